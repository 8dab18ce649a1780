//! A crossfade whose two gains add up to 1, so that it is never louder than its louder side.

use crate::dsp::{CHUNK, smoothstep};

/// The share of a smoothstep's time that covers 99 % of its rise.
const MOST_OF_A_FADE: f64 = 0.941;
/// A fade that is given another length takes up its new pace with a time constant of this share of the
/// shorter length. A sudden change of pace would be a corner in the gain, which clicks.
const EASING: f64 = 0.25;

#[derive(Clone)]
pub struct Fade {
    /// From 0 to 1.
    progress: f64,
    /// What each sample adds to the progress.
    step: f64,
    rise: [f32; CHUNK],
}

impl Fade {
    pub fn new() -> Self {
        Self { progress: 0.0, step: 0.0, rise: [0.0; _] }
    }

    pub fn is_done(&self) -> bool {
        self.progress >= 1.0
    }

    /// Works out the next `len` gains, of a fade that covers 99 % in `fade_samples`.
    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        let wanted = (MOST_OF_A_FADE / fade_samples).min(1.0);
        if self.progress == 0.0 {
            self.step = wanted;
        }
        for rise in &mut self.rise[..len] {
            if self.step != wanted {
                self.step += (wanted - self.step) * (self.step.max(wanted) / EASING).min(1.0);
            }
            self.progress += self.step;
            *rise = smoothstep(self.progress.min(1.0)) as f32;
        }
    }

    /// The share of its length that each sample covered, when it last advanced.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The rising gain at each sample since it last advanced.
    #[inline(always)]
    pub fn rise(&self) -> &[f32; CHUNK] {
        &self.rise
    }

    /// Fades from `old` into `new`, in place. Both begin `start` samples into the span.
    #[inline(always)]
    pub fn blend(&self, start: usize, old: &[f32], new: &mut [f32]) {
        for ((new, old), rise) in new.iter_mut().zip(old).zip(&self.rise[start..]) {
            *new = old * (1.0 - rise) + *new * rise;
        }
    }
}
