//! A smoothed gain or cutoff, a chunk at a time.

use crate::dsp::CHUNK;
use crate::dsp::smoother::{ANY_SLOPE, Smoother, When};

/// How long 99 % of a change of gain, filter or interpolator takes.
pub const SWITCHING_SECONDS: f64 = 0.03;

/// A smoothed value for each sample of the chunk. It costs nothing while it is still.
pub struct Control {
    smoother: Smoother,
    pub values: [f32; CHUNK],
}

impl Default for Control {
    fn default() -> Self {
        Self { smoother: Smoother::default(), values: [0.0; _] }
    }
}

impl Control {
    pub fn set_target(&mut self, target: f64, when: When) {
        self.smoother.set_target(target, when);
    }

    pub fn value(&self) -> f64 {
        self.smoother.value()
    }

    pub fn jump_to(&mut self, value: f64) {
        self.smoother = Smoother::at(value);
        self.values.fill(value as f32);
    }

    pub fn jump(&mut self) {
        self.jump_to(self.smoother.target());
    }

    pub fn settle(&mut self) {
        if !self.smoother.is_still() {
            self.smoother.settle(1e-8);
            if self.smoother.is_still() {
                self.values.fill(self.smoother.target() as f32);
            }
        }
    }

    /// Its value, unless it is moving.
    #[inline(always)]
    pub fn steady(&self) -> Option<f64> {
        self.smoother.is_still().then_some(self.smoother.target())
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.steady() == Some(0.0)
    }

    #[inline(always)]
    pub fn advance(&mut self, pole: f64, len: usize) {
        if !self.smoother.is_still() {
            self.fill(pole, len);
        }
    }

    fn fill(&mut self, pole: f64, len: usize) {
        self.smoother.run(pole, ANY_SLOPE, &mut self.values[..len], |to, value| *to = value as f32);
    }
}

/// The rising gain of a crossfade. The other is 1 less it, so a loop cannot grow meanwhile.
#[derive(Clone)]
pub struct Fade {
    progress: f64,
    pub rise: [f32; CHUNK],
}

impl Fade {
    pub fn new() -> Self {
        Self { progress: 0.0, rise: [0.0; _] }
    }

    pub fn is_done(&self) -> bool {
        self.progress >= 1.0
    }

    /// `samples` is how long 99 % of the fade takes.
    pub fn advance(&mut self, samples: f64, len: usize) {
        /// The share of a smoothstep that covers 99 % of its rise.
        const MOST_OF_A_FADE: f64 = 0.941;
        let step = (MOST_OF_A_FADE / samples).min(1.0);
        for rise in &mut self.rise[..len] {
            self.progress += step;
            *rise = crate::dsp::smoothstep(self.progress.min(1.0)) as f32;
        }
    }

    /// Mixes from `old` to `new`, which start `at` samples into the chunk.
    #[inline(always)]
    pub fn mix<'a>(&self, old: &[f32], new: &[f32], at: usize, out: &'a mut [f32]) -> &'a [f32] {
        for (((out, old), new), rise) in out.iter_mut().zip(old).zip(new).zip(&self.rise[at..]) {
            *out = old * (1.0 - rise) + new * rise;
        }
        &out[..new.len()]
    }
}
