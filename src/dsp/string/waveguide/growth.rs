//! Watches a very short loop for growth. A moving tap is not passive, and can pump such a loop.

use crate::dsp::lanes::energy;

/// How many of the latest samples are measured. A loop is watched if two periods fit in them.
pub const WATCHED: usize = 96;
/// A loop is growing at this many times its least energy.
const GROWTH: f32 = 2.0;
/// A driven one may grow, but not past this power, which is an RMS level of 0.5.
const MOST_POWER: f32 = 0.25;

pub struct GrowthWatch {
    /// The least that the loop has been seen to hold since anything was put in.
    least_energy: f32,
}

impl GrowthWatch {
    pub fn new() -> Self {
        Self { least_energy: f32::INFINITY }
    }

    /// `latest` is None while the pluck is going in.
    pub fn is_growing(&mut self, period_samples: f64, latest: Option<&[f32]>) -> bool {
        let Some(latest) = latest.filter(|_| 2.0 * period_samples <= WATCHED as f64) else {
            *self = Self::new();
            return false;
        };
        let energy = energy(latest);
        self.least_energy = self.least_energy.min(energy);
        energy > (GROWTH * self.least_energy).min(MOST_POWER * WATCHED as f32)
    }
}
