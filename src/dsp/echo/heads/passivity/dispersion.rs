//! Which movements a loop can turn into growth.
//!
//! A slow head draws a sound out, and makes it no higher. In a bare loop, later trips only draw it out further or
//! push it together again. It takes **dispersion**, which delays each frequency by its own time, to turn that
//! length into height. The limits here are those up to which a search has found no growth.

use super::movement::Extremes;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::fit::Fit;

/// Without dispersion, a loop bears a head that slows to this speed, and whose speed changes by this much in a sample.
pub const BORNE_SPEED: f64 = 0.65;
const BORNE_TURN: f64 = 0.05;
/// A cut that lies so many times as high as the modulation's rate does not disperse what that pumps.
const CUT_CLEARANCE: f64 = 10.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dispersion {
    /// The loop has no cuts, Diffusion or Shift. An allpass still disperses its treble, which quick crossfades can pump.
    #[default]
    None,
    /// The same at 100 % or frozen, where the loop is there to hold its sound through any crossfade.
    NoneAndHeld,
    /// It has only cuts, which lie far above the frequencies that the modulation pumps.
    AboveTheSwing,
    Everywhere,
}

impl Dispersion {
    pub fn new(settings: &EchoSettings, fit: &Fit) -> Self {
        let cuts_hz = [settings.low_cut_hz, settings.high_cut_hz].into_iter().flatten();
        match cuts_hz.filter(|_| !settings.freeze).reduce(f64::min) {
            _ if fit.zone().samples > 0 => Self::Everywhere,
            None if settings.loop_gain().abs() == 1.0 => Self::NoneAndHeld,
            None => Self::None,
            Some(hz) if hz >= CUT_CLEARANCE * settings.mod_rate().hz => Self::AboveTheSwing,
            Some(_) => Self::Everywhere,
        }
    }

    /// The speed at which a movement counts as drawing the sound out. It is 1 if the movement is harmless.
    pub fn counted_speed(self, movement: Extremes, is_only_the_swing: bool) -> f64 {
        let Extremes { slowest_speed, sharpest_turn, fade_slope, .. } = movement;
        let speed = slowest_speed - fade_slope;
        let judged_speed = match self {
            Self::None => Some(speed),
            Self::NoneAndHeld => Some(slowest_speed),
            Self::AboveTheSwing => is_only_the_swing.then_some(speed),
            Self::Everywhere => None,
        };
        let is_harmless =
            judged_speed.is_some_and(|it| it >= BORNE_SPEED) && sharpest_turn <= BORNE_TURN;
        if is_harmless { 1.0 } else { speed }
    }
}
