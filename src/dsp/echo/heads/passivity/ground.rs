//! Follows a repeat head along its line, and scales its repeats so that no ground is fed back twice.
//!
//! ```text
//! speed[n] = 1 − (delay[n] − delay[n − 1])
//! ```
//!
//! The **frontier** is the furthest place that has been read. A head behind it is silent. It fades in once it has
//! passed the frontier again. After a crossfade it does so over the very ground on which the old head faded out.

use crate::dsp::echo::fade::Fade;
use crate::dsp::echo::heads::path::Path;
use crate::dsp::{CHUNK, smoothstep};

/// How long a head that ran backwards takes to fade in past the frontier.
const REJOIN_SECONDS: f64 = 0.003;
/// Below this speed the scale leaves its square root, whose end is so steep that it would click.
const EASED_SPEED: f64 = 0.5;
/// The slope of a smoothstep, half way.
const STEEPEST_FADE: f64 = 1.5;

/// How the repeats are scaled, at each sample of a span.
pub struct Scaling<'a> {
    /// From 0, for not at all, to 1.
    pub amounts: &'a [f32],
    pub top_speeds: &'a [f32],
    pub rate_hz: f64,
}

#[derive(Clone)]
pub struct Ground {
    last_delay: f64,
    /// The next delay is the one that a crossfade goes to.
    will_jump: bool,
    /// How much longer the last crossfade made the delay.
    jump_samples: f64,
    /// The most that the delay has grown in one sample, since this was last taken.
    steepest: f64,
    /// How far the head is behind the frontier.
    behind_samples: f64,
    /// How far it has faded in since it passed the frontier, from 0 to 1, and what each sample adds to that.
    progress: f64,
    progress_step: f64,
    scales: [f32; CHUNK],
}

impl Default for Ground {
    fn default() -> Self {
        Self {
            last_delay: 0.0,
            will_jump: false,
            jump_samples: 0.0,
            steepest: 0.0,
            behind_samples: 0.0,
            progress: 1.0,
            progress_step: 1.0,
            scales: [1.0; _],
        }
    }
}

impl Ground {
    pub fn expect_jump(&mut self) {
        self.will_jump = true;
    }

    pub fn take_steepest(&mut self) -> f64 {
        std::mem::take(&mut self.steepest)
    }

    #[inline(always)]
    pub fn scales(&self) -> &[f32; CHUNK] {
        &self.scales
    }

    /// Follows a head that may `fade` in, along `len` samples of its `path`.
    #[inline(always)]
    pub fn advance(
        &mut self,
        path: &Path,
        len: usize,
        fade: Option<&Fade>,
        scaling: Option<&Scaling>,
    ) {
        if std::mem::take(&mut self.will_jump) {
            self.jump_to(path.repeat_delay_at(0), fade.map_or(1.0, Fade::step));
        }
        // The middle of two heads that are crossfaded moves as one head would.
        let fade_slope = fade.map_or(0.0, |fade| STEEPEST_FADE * fade.step() * self.jump_samples);
        let slope = path.steepest(self.last_delay, len);
        self.steepest = self.steepest.max(slope + fade_slope.max(0.0));

        match scaling {
            Some(scaling) => self.scale(path, fade, scaling),
            None => {
                self.behind_samples = 0.0;
                self.progress = 1.0;
            }
        }
        self.last_delay = path.repeat_delay_at(len - 1);
    }

    fn jump_to(&mut self, delay: f64, fade_step: f64) {
        self.jump_samples = delay - self.last_delay;
        self.last_delay = delay;
        self.behind_samples = (self.behind_samples + self.jump_samples).max(0.0);
        self.progress_step = fade_step;
    }

    fn scale(&mut self, path: &Path, fade: Option<&Fade>, scaling: &Scaling) {
        let rejoin_step = (REJOIN_SECONDS * scaling.rate_hz).recip();
        for (n, (amount, &top_speed)) in scaling.amounts.iter().zip(scaling.top_speeds).enumerate()
        {
            let speed = self.fresh_speed(path.repeat_delay_at(n), rejoin_step);
            let eased = smoothstep((speed / EASED_SPEED).min(1.0));
            let for_speed = eased * speed.min(top_speed.into()).sqrt();
            // The crossfade multiplies the repeats by its rise, which is not to count twice.
            let rise = fade.map_or(1.0, |fade| fade.rise()[n].into());
            let for_frontier = (smoothstep(self.progress) / rise).min(1.0);
            self.scales[n] = 1.0 + amount * ((for_speed * for_frontier) as f32 - 1.0);
        }
    }

    /// Moves on by a sample to this delay, and returns how much of the ground that it covered was fresh.
    #[inline(always)]
    fn fresh_speed(&mut self, delay: f64, rejoin_step: f64) -> f64 {
        let speed = 1.0 - (delay - self.last_delay);
        self.last_delay = delay;
        let fresh = (speed - self.behind_samples).max(0.0);
        self.behind_samples = (self.behind_samples - speed).max(0.0);
        if speed <= 0.0 {
            self.progress_step = rejoin_step;
        }
        let progress = (self.progress + self.progress_step).min(1.0);
        self.progress = if fresh > 0.0 { progress } else { 0.0 };
        fresh
    }
}
