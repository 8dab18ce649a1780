//! Measures how a repeat head passes over its line.
//!
//! ```text
//! speed[n] = 1 − (delay[n] − delay[n − 1])
//! ```

use crate::dsp::CHUNK;
use crate::dsp::echo::fade::Fade;
use crate::dsp::echo::heads::path::{Path, minimum};

/// The slope of a smoothstep, half way.
const STEEPEST_FADE: f64 = 1.5;

/// The worst of some movement.
#[derive(Clone, Copy)]
pub struct Extremes {
    pub slowest_speed: f64,
    /// The most that the speed has changed from one sample to the next.
    pub sharpest_turn: f64,
    /// The most that a crossfade has lengthened the delay in a sample. The middle of its two heads moves as one
    /// head would.
    pub fade_slope: f64,
    pub shortest_delay: f64,
}

impl Extremes {
    pub const NONE: Self = Self::still_at(f64::INFINITY);

    const fn still_at(delay: f64) -> Self {
        Self { slowest_speed: 1.0, sharpest_turn: 0.0, fade_slope: 0.0, shortest_delay: delay }
    }

    pub fn or_worse(self, other: Self) -> Self {
        Self {
            slowest_speed: self.slowest_speed.min(other.slowest_speed),
            sharpest_turn: self.sharpest_turn.max(other.sharpest_turn),
            fade_slope: self.fade_slope.max(other.fade_slope),
            shortest_delay: self.shortest_delay.min(other.shortest_delay),
        }
    }
}

#[derive(Clone)]
pub struct Movement {
    last_delay: f64,
    last_speed: f64,
    /// The next delay is the one that a crossfade goes to.
    will_jump: bool,
    /// How much longer the last crossfade made the delay.
    jump_samples: f64,
    /// The speed before the span, and then at each of its samples. They are worked out only if it `moves`.
    speeds: [f64; CHUNK + 1],
    moves: bool,
    /// Since they were last taken.
    extremes: Extremes,
}

impl Default for Movement {
    fn default() -> Self {
        Self {
            last_delay: 0.0,
            last_speed: 1.0,
            will_jump: false,
            jump_samples: 0.0,
            speeds: [1.0; _],
            moves: false,
            extremes: Extremes::NONE,
        }
    }
}

impl Movement {
    pub fn expect_jump(&mut self) {
        self.will_jump = true;
    }

    pub fn take_extremes(&mut self) -> Extremes {
        std::mem::replace(&mut self.extremes, Extremes::NONE)
    }

    /// The speed before the span, and then at each of its samples.
    #[inline(always)]
    pub fn speeds(&self) -> &[f64; CHUNK + 1] {
        if self.moves { &self.speeds } else { &[1.0; _] }
    }

    /// Passes over `len` samples of the `path` without measuring them.
    #[inline(always)]
    pub fn skip(&mut self, path: &Path, len: usize) {
        self.extremes = self.extremes.or_worse(Extremes::still_at(path.shortest()));
        self.last_delay = path.repeat_delay_at(len - 1);
        self.last_speed = 1.0;
        self.will_jump = false;
    }

    /// Measures `len` samples of the `path` of a head that may `fade` in. If a crossfade has just begun, this
    /// returns how much longer it makes the delay.
    #[inline(always)]
    pub fn advance(&mut self, path: &Path, len: usize, fade: Option<&Fade>) -> Option<f64> {
        let has_jumped = std::mem::take(&mut self.will_jump);
        if has_jumped {
            // It is taken to have come at the speed that it had.
            let delay_before = path.repeat_delay_at(0) - (1.0 - self.last_speed);
            self.jump_samples = delay_before - self.last_delay;
            self.last_delay = delay_before;
        }
        self.moves = path.delays().is_some();
        let mut extremes = Extremes::still_at(path.shortest());
        if let Some(delays) = path.delays() {
            self.measure(&delays[..len], &mut extremes);
        }
        if let Some(fade) = fade {
            extremes.fade_slope = STEEPEST_FADE * fade.step() * self.jump_samples;
        }
        self.extremes = self.extremes.or_worse(extremes);
        self.last_delay = path.repeat_delay_at(len - 1);
        self.last_speed = self.speeds()[len];
        has_jumped.then_some(self.jump_samples)
    }

    #[inline(always)]
    fn measure(&mut self, delays: &[f64], extremes: &mut Extremes) {
        let speeds = &mut self.speeds[..=delays.len()];
        speeds[0] = self.last_speed;
        speeds[1] = 1.0 - (delays[0] - self.last_delay);
        for (speed, pair) in speeds[2..].iter_mut().zip(delays.windows(2)) {
            *speed = 1.0 - (pair[1] - pair[0]);
        }
        let negated_turns = &mut [0.0; CHUNK][..delays.len()];
        for (turn, pair) in negated_turns.iter_mut().zip(speeds.windows(2)) {
            *turn = -(pair[1] - pair[0]).abs();
        }
        extremes.slowest_speed = minimum(&speeds[1..]);
        extremes.sharpest_turn = -minimum(negated_turns);
    }
}
