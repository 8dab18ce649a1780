//! Scales a head's repeats, so that no part of the line feeds back more energy than it holds.
//!
//! The **frontier** is the newest sample that has been read so far. A head that falls behind it
//! would play samples twice, so it is silent until it passes the frontier again, and then fades in.
//! After a crossfade, it fades in over the same samples on which the old head faded out.

use crate::dsp::echo::fade::Fade;
use crate::dsp::{CHUNK, smoothstep};

/// How long a head that ran backwards takes to fade in again, once it reaches samples that it has
/// not read before.
pub const REJOIN_SECONDS: f64 = 0.003;
/// A slow head's repeats are scaled by the square root of its speed. Below this speed that gain is
/// also eased down to zero, as the square root alone would fall steeply enough to click.
const EASED_SPEED: f64 = 0.5;
/// Up to this head speed, the FIR that cuts the top of the band from the repeats leaves too little
/// treble to alias.
pub const ALIAS_FREE_SPEED: f64 = 1.15;
/// From this speed up, two frequencies can alias onto one at full level, which doubles their
/// energy.
const FULLY_ALIASED_SPEED: f64 = 1.3;

/// How the repeats are scaled, at each sample of a span.
pub struct Scaling<'a> {
    /// How much of the scaling is applied, from 0 for none to 1 for all.
    pub amounts: &'a [f32],
    /// At each sample, the head speed at which the boost to the repeats stops rising. They are
    /// scaled by the square root of the speed, and so are boosted at speeds over 1.
    pub top_speeds: &'a [f32],
    /// How far a head that ran backwards fades back in at each sample. It is one sample as a share
    /// of [`REJOIN_SECONDS`].
    pub rejoin_step: f64,
}

#[derive(Clone)]
pub struct Scale {
    /// How many samples the head is behind the newest sample that has been read so far.
    behind_samples: f64,
    /// `progress` is how far the head has faded in, from 0 to 1, since it reached samples that had
    /// not been read before. `step` is how much each sample adds to that.
    progress: f64,
    step: f64,
    gains: [f32; CHUNK],
}

impl Default for Scale {
    fn default() -> Self {
        Self { behind_samples: 0.0, progress: 1.0, step: 1.0, gains: [1.0; _] }
    }
}

/// The gain that keeps a head at this speed from adding energy, while it reads samples that it has
/// not read before.
#[inline(always)]
fn gain_for(speed: f64, top_speed: f64) -> f64 {
    let share_of = |from: f64, to: f64| smoothstep(((speed - from) / (to - from)).clamp(0.0, 1.0));
    let alias_free_power = speed.min(top_speed);
    let aliased_power = (0.5 * speed).min(1.0);
    let aliasing = share_of(ALIAS_FREE_SPEED, FULLY_ALIASED_SPEED);
    share_of(0.0, EASED_SPEED)
        * (alias_free_power + aliasing * (aliased_power - alias_free_power)).sqrt()
}

impl Scale {
    /// Treats everything ahead of the head as not yet read, so that the head is heard in full and
    /// is not muted for playing samples twice.
    pub fn restart(&mut self) {
        self.behind_samples = 0.0;
        self.progress = 1.0;
    }

    /// Records that a crossfade has lengthened the delay by `samples`, so that the head is muted
    /// while it replays them. It will then fade in by the crossfade's own `fade_step` at each
    /// sample.
    pub fn jump(&mut self, samples: f64, fade_step: f64) {
        self.behind_samples = (self.behind_samples + samples).max(0.0);
        self.step = fade_step;
    }

    /// The gain at each sample of the span.
    #[inline(always)]
    pub fn gains(&self) -> &[f32; CHUNK] {
        &self.gains
    }

    /// Works out the gain at each sample of the span. `speeds` starts with the sample before the
    /// span, and `fade` is the head's fade-in, if it has one.
    pub fn advance(&mut self, speeds: &[f64], fade: Option<&Fade>, scaling: &Scaling) {
        for (n, amount) in scaling.amounts.iter().enumerate() {
            self.move_by(speeds[n + 1], scaling.rejoin_step);
            // Each output sample covers the line for half a step before and after it, but its
            // measured speed is that of the step before. The speed is therefore extrapolated by
            // half a sample.
            let speed = (speeds[n + 1] + 0.5 * (speeds[n + 1] - speeds[n])).max(0.0);
            let for_speed = gain_for(speed, scaling.top_speeds[n].into());
            // The crossfade will multiply the repeats by its own gain, so that is divided out here.
            let rise = fade.map_or(1.0, |fade| fade.rise()[n].into());
            let for_frontier = (smoothstep(self.progress) / rise).min(1.0);
            self.gains[n] = 1.0 + amount * ((for_speed * for_frontier) as f32 - 1.0);
        }
    }

    #[inline(always)]
    fn move_by(&mut self, speed: f64, rejoin_step: f64) {
        let is_fresh = speed > self.behind_samples;
        self.behind_samples = (self.behind_samples - speed).max(0.0);
        if speed <= 0.0 {
            self.step = rejoin_step;
        }
        self.progress = if is_fresh { (self.progress + self.step).min(1.0) } else { 0.0 };
    }
}
