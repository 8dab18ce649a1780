//! Low-passed, downsampled copies of two whole recordings. The delay is measured on short passages,
//! so these copies are needed to detect music that loops over a longer time.

use std::f64::consts::TAU;

use super::Match;
use super::prepare::prepared;
use super::repeats::{Rival, best_rival};

/// Roughly the sample rate of the downsampled copies.
const RATE_HZ: f64 = 4000.0;
/// The cutoff of the four one-pole low-pass filters that run before downsampling. Together they
/// attenuate the frequencies that would alias by 66 dB.
const CUTOFF_HZ: f64 = 300.0;
const MOST_SECONDS: f64 = 600.0;

#[derive(Default)]
struct Track {
    poles: [f64; 4],
    /// How many samples of the recording have been given so far.
    count: usize,
    kept: Vec<f32>,
}

pub struct Overview {
    rate_hz: f64,
    /// One sample in this many is kept.
    step: usize,
    tracks: [Track; 2],
}

impl Overview {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, step: (rate_hz / RATE_HZ).max(1.0) as usize, tracks: Default::default() }
    }

    /// Appends samples to the reference, if `which` is 0, or to the input, if it is 1.
    pub fn extend(&mut self, which: usize, samples: &[f32]) {
        let Track { poles, count, kept } = &mut self.tracks[which];
        let share = 1.0 - (-TAU * CUTOFF_HZ / self.rate_hz).exp();
        let room = ((MOST_SECONDS * self.rate_hz) as usize).saturating_sub(*count);
        for &x in samples.iter().take(room) {
            // Adding 1e-20 stops the filters' states from decaying into subnormal numbers during
            // silence.
            let mut low = if x.is_finite() { f64::from(x) + 1e-20 } else { 1e-20 };
            for pole in poles.iter_mut() {
                *pole += share * (low - *pole);
                low = *pole;
            }
            if count.is_multiple_of(self.step) {
                kept.push(low as f32);
            }
            *count += 1;
        }
    }

    /// Whether the recordings match better at another repeat of a loop than at `found`.
    pub fn has_a_better_repeat(&self, found: Match) -> bool {
        let step = self.step as f64;
        let rate_hz = self.rate_hz / step;
        let found = Match { delay_samples: found.delay_samples / step, ..found };
        prepared(&self.tracks[0].kept, &self.tracks[1].kept, rate_hz)
            .is_ok_and(|sounds| best_rival(&sounds, &found, rate_hz) == Rival::Better)
    }
}
