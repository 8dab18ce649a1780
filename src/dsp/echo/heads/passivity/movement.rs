//! Measures the speed at which a head passes over its line. A still head has a speed of 1.
//!
//! ```text
//! speed[n] = 1 − (delay[n] − delay[n − 1])
//! ```

use crate::dsp::CHUNK;
use crate::dsp::echo::fade::Fade;
use crate::dsp::echo::heads::path::{Path, minimum};

/// The steepest slope of a smoothstep, which is at its middle.
const STEEPEST_FADE: f64 = 1.5;

/// The worst values that a head's movement reached over some time.
#[derive(Clone, Copy)]
pub struct Extremes {
    pub slowest_speed: f64,
    /// The largest change of speed from one sample to the next.
    pub largest_speed_change: f64,
    /// The fastest that a crossfade has lengthened the delay, in samples per sample. A crossfade
    /// between two heads acts like one head that moves from the old delay to the new.
    pub fade_slope: f64,
    pub shortest_delay: f64,
}

impl Extremes {
    pub const NONE: Self = Self::still_at(f64::INFINITY);

    const fn still_at(delay: f64) -> Self {
        Self {
            slowest_speed: 1.0,
            largest_speed_change: 0.0,
            fade_slope: 0.0,
            shortest_delay: delay,
        }
    }

    pub fn or_worse(self, other: Self) -> Self {
        Self {
            slowest_speed: self.slowest_speed.min(other.slowest_speed),
            largest_speed_change: self.largest_speed_change.max(other.largest_speed_change),
            fade_slope: self.fade_slope.max(other.fade_slope),
            shortest_delay: self.shortest_delay.min(other.shortest_delay),
        }
    }
}

#[derive(Clone)]
pub struct Movement {
    last_delay: f64,
    last_speed: f64,
    /// Whether a crossfade has just begun, so that the head's next delay may jump away from its
    /// last.
    will_jump: bool,
    /// How much longer the last crossfade made the delay.
    jump_samples: f64,
    /// The speed at the sample before the span, and then at each of its samples. They are valid
    /// only if `moves` is set.
    speeds: [f64; CHUNK + 1],
    moves: bool,
    /// The worst movement since [`take_extremes`](Self::take_extremes) was last called.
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

    /// The speed at the sample before the span, and then at each of its samples.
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

    /// Measures `len` samples of a head's `path`. `fade` is the head's fade-in, if it has one. If a
    /// crossfade has just begun, this returns how much longer it makes the delay.
    #[inline(always)]
    pub fn advance(&mut self, path: &Path, len: usize, fade: Option<&Fade>) -> Option<f64> {
        let has_jumped = std::mem::take(&mut self.will_jump);
        if has_jumped {
            // The new head is taken to have been moving at the old one's speed.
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
        let negated_changes = &mut [0.0; CHUNK][..delays.len()];
        for (change, pair) in negated_changes.iter_mut().zip(speeds.windows(2)) {
            *change = -(pair[1] - pair[0]).abs();
        }
        extremes.slowest_speed = minimum(&speeds[1..]);
        extremes.largest_speed_change = -minimum(negated_changes);
    }
}
