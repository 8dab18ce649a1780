//! A crossfade whose two gains add up to 1, so that the mix is never louder than the louder of its
//! two signals.

use crate::dsp::{CHUNK, smoothstep};

/// A smoothstep has risen by 99 % after this share of its length.
const SHARE_AT_99_PERCENT: f64 = 0.941;
/// If a fade's length changes while it runs, its speed eases to the new one. The time constant is
/// this share of the shorter length. A sudden change of speed would put a corner in the gain, which
/// clicks.
const EASING: f64 = 0.25;

#[derive(Clone)]
pub struct Fade {
    /// How far the fade has got, from 0 to 1.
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

    /// Works out the next `len` gains. The fade is 99 % done after `fade_samples`.
    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        let wanted = (SHARE_AT_99_PERCENT / fade_samples).min(1.0);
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

    /// The share of the fade that one sample covers, at its latest speed.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The gain of the incoming signal, at each sample that the last call to
    /// [`advance`](Self::advance) covered.
    #[inline(always)]
    pub fn rise(&self) -> &[f32; CHUNK] {
        &self.rise
    }

    /// Crossfades from `old` to `new`, and leaves the result in `new`. `start` is the index of
    /// their first sample in the gains that `advance` last worked out.
    #[inline(always)]
    pub fn blend(&self, start: usize, old: &[f32], new: &mut [f32]) {
        for ((new, old), rise) in new.iter_mut().zip(old).zip(&self.rise[start..]) {
            *new = old * (1.0 - rise) + *new * rise;
        }
    }
}
