//! Keeps heads that move from adding energy to the loop. They can do so in two ways, whatever the interpolator.
//!
//! | What the head does | How that adds energy | The cure |
//! |---|---|---|
//! | It slows down or goes back | It plays the same sound for longer | Its repeats are **scaled** by the square root of its speed, and are silent where they would play twice |
//! | It speeds up, or changes speed suddenly | It aliases the top of the band onto lower frequencies | Its repeats go through the **narrow** FIR, which leaves out the top of the band |
//!
//! Both cures change the sound, so each is used only while its [`account`] says that the loop could
//! grow.

mod account;
mod dispersion;
mod movement;
mod scale;

use std::f64::consts::TAU;

use super::bank::Bank;
use super::request::Request;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::fade::Fade;
use crate::dsp::echo::layout::Layout;
use crate::dsp::echo::settings::limits;
use crate::dsp::echo::{EchoSettings, ModShape};
use crate::dsp::smoother::Pace;
use crate::dsp::{CHUNK, bound};
use account::Account;
use dispersion::{Dispersion, SAFE_SPEED};
use movement::{Extremes, Movement};
use scale::{ALIAS_FREE_SPEED, REJOIN_SECONDS, Scale, Scaling};

/// A sudden change of a head's speed adds energy at the top of the band. It is counted as a
/// slowdown of this many times its size, which covers the worst that a numerical search has found.
const SPEED_CHANGE_WEIGHT: f64 = 12.0;
/// The largest slowdown that a sudden change of speed is counted as. It too covers the worst that
/// was found.
const MOST_FOR_A_SPEED_CHANGE: f64 = 0.15;
/// Above this modulation rate, a triangle's corners count as sudden changes of speed.
const SHARP_TRIANGLE_HZ: f64 = 10.0;

/// The highest effective gain of one trip while the modulation moves the delay. It sets how long
/// the tail can be.
pub fn slowest_dying_gain(settings: &EchoSettings, layout: &Layout) -> f64 {
    // `swing` is how far a sine takes the head's speed from 1. No other shape of modulation is steeper.
    let depth_seconds = limits::MOD_DEPTH_SECONDS.bound(settings.mod_depth_seconds);
    let swing = TAU * settings.mod_rate().hz * depth_seconds;
    // `weight` scales the swing to the energy that a numerical search found it to add on a trip.
    let weight = match settings.mod_shape {
        ModShape::Triangle if settings.mod_rate().hz > SHARP_TRIANGLE_HZ => 2.5,
        _ if swing > 1.0 - SAFE_SPEED
            || Dispersion::new(settings, layout) == Dispersion::Everywhere =>
        {
            1.0
        }
        _ => 0.5,
    };
    account::slowest_dying_gain(settings.moving_trip_gain(), 1.0 - weight * swing)
}

/// The measured movement and the protective scaling of one head that feeds the loop.
#[derive(Clone, Default)]
struct Track {
    movement: Movement,
    scale: Scale,
}

#[derive(Default)]
pub struct Passivity {
    /// The left and right tracks of the present bank of heads, and then those of the outgoing bank.
    tracks: [[Track; 2]; 2],
    /// The left and right accounts of energy added by slowing down. When one is overdrawn, the
    /// repeats are scaled.
    slowing: [Account; 2],
    /// The left and right accounts that also count energy added by aliasing. When one is overdrawn,
    /// the repeats go through the narrow FIR.
    aliasing: [Account; 2],
    /// How much debt the feedback's loss pays off on each trip.
    repayment_nepers: f64,
    /// How far the scaling is faded in when an account is overdrawn, from 0 to 1.
    needed_amount: f64,
    dispersion: Dispersion,
    rejoin_step: f64,
    /// How far the scaling is faded in, from 0 to 1.
    amount: Control,
    /// The highest speed for which the scaling raises a fast head's repeats.
    top_speed: Control,
}

impl Passivity {
    pub fn set(&mut self, &Request { settings, analysis, rate_hz, pace, .. }: &Request) {
        self.repayment_nepers = account::repayment_nepers(settings);
        self.needed_amount = account::needed_share(settings);
        self.dispersion = Dispersion::new(settings, &analysis.layout);
        self.rejoin_step = (REJOIN_SECONDS * rate_hz).recip();
        // Raising the repeats of a fast head gives back the level that a slow one lost. That is
        // safe only with Diffusion. Without it, the raised repeats would pile up into a peak.
        let diffusion = if analysis.layout.diffuser_samples > 0 { settings.diffusion } else { 0.0 };
        let top_speed = 1.0 + (ALIAS_FREE_SPEED - 1.0) * bound(diffusion, 0.0, 1.0);
        self.top_speed.set_target(top_speed, pace);
    }

    /// Call this when the present bank of heads has been copied to the outgoing one, and is about
    /// to jump.
    pub fn start_crossfade(&mut self) {
        let [present, outgoing] = &mut self.tracks;
        outgoing.clone_from(present);
        present.iter_mut().for_each(|track| track.movement.expect_jump());
    }

    /// Measures the movement of the `banks` that are heard over a span of `len` samples, and works
    /// out their scaling. `fade` is the first bank's fade-in, during a crossfade.
    #[inline(always)]
    pub fn advance(&mut self, banks: &[Box<Bank>], fade: Option<&Fade>, sides: usize, len: usize) {
        let is_scaling = self.is_scaling();
        let is_watched = is_scaling || account::can_run_up(self.repayment_nepers);
        let scaling = Scaling {
            amounts: &self.amount.values()[..len],
            top_speeds: &self.top_speed.values()[..len],
            rejoin_step: self.rejoin_step,
        };
        for ((bank, tracks), fade) in banks.iter().zip(&mut self.tracks).zip([fade, None]) {
            for (side, Track { movement, scale }) in tracks[..sides].iter_mut().enumerate() {
                if !is_watched {
                    movement.skip(bank.path(side), len);
                } else if let Some(samples) = movement.advance(bank.path(side), len, fade) {
                    scale.jump(samples, fade.map_or(1.0, Fade::step));
                }
                match is_scaling {
                    true => scale.advance(movement.speeds(), fade, &scaling),
                    false => scale.restart(),
                }
            }
        }
    }

    #[inline(always)]
    pub fn is_scaling(&self) -> bool {
        !self.amount.is_zero()
    }

    pub fn is_narrow(&self) -> bool {
        self.aliasing.iter().any(Account::is_overdrawn)
    }

    /// The protective gain at each sample of the span, for the present bank (0) or the outgoing one
    /// (1).
    #[inline(always)]
    pub fn gains(&self, bank: usize, side: usize) -> &[f32; CHUNK] {
        self.tracks[bank][side].scale.gains()
    }

    /// Enters the last chunk's movement in the accounts. Returns whether the scaling begins to fade in or out.
    pub fn end_chunk(&mut self, banks: &[Box<Bank>]) -> bool {
        let owes = self.slowing.iter().chain(&self.aliasing).any(Account::owes);
        if !owes && !account::can_run_up(self.repayment_nepers) {
            self.tracks.iter_mut().flatten().for_each(|track| _ = track.movement.take_extremes());
            return false;
        }
        let is_only_modulated = matches!(banks, [bank] if bank.is_only_modulated());
        for side in 0..2 {
            let mut worst = Extremes::NONE;
            let mut longest_delay = 0.0;
            for (bank, tracks) in banks.iter().zip(&mut self.tracks) {
                worst = worst.or_worse(tracks[side].movement.take_extremes());
                longest_delay = bank.path(side).longest().max(longest_delay);
            }
            let delays = [worst.shortest_delay, longest_delay];
            let speed = self.dispersion.counted_speed(worst, is_only_modulated);
            self.slowing[side].enter_chunk(speed, self.repayment_nepers, delays);
            let speed = speed.min(worst.slowest_speed)
                - MOST_FOR_A_SPEED_CHANGE.min(SPEED_CHANGE_WEIGHT * worst.largest_speed_change);
            self.aliasing[side].enter_chunk(speed, self.repayment_nepers, delays);
        }
        let is_overdrawn = self.slowing.iter().any(Account::is_overdrawn);
        let amount = if is_overdrawn { self.needed_amount } else { 0.0 };
        let has_changed = amount != self.amount.target();
        self.amount.set_target(amount, Pace::Step);
        has_changed
    }

    /// Clears the debts and ends the scaling. Call this when the loop is emptied.
    pub fn clear(&mut self) {
        self.slowing = Default::default();
        self.aliasing = Default::default();
        self.amount.jump_to(0.0);
    }

    pub fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        [&mut self.amount, &mut self.top_speed].into_iter()
    }
}
