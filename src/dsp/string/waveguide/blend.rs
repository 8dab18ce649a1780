//! The crossfade from one tick's filters and gains to the next tick's.

/// A straight crossfade, counted in samples that are written to the line.
#[derive(Clone, Copy, Default)]
pub struct Blend {
    samples_left: usize,
    /// The share of the crossfade that one sample takes.
    step: f32,
}

impl Blend {
    pub fn over(samples: usize) -> Self {
        Self { samples_left: samples, step: (samples as f32).recip() }
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.samples_left == 0
    }

    /// Mixes an `old` value with a `new` one, for the sample that is `ahead` samples from now.
    #[inline(always)]
    pub fn mix(&self, ahead: usize, old: f32, new: f32) -> f32 {
        let samples_left = (self.samples_left as i32 - ahead as i32).max(0);
        new + (old - new) * (samples_left as f32 * self.step)
    }

    #[inline(always)]
    pub fn advance(&mut self, len: usize) {
        self.samples_left = self.samples_left.saturating_sub(len);
    }
}
