//! Measures a string now and then, to find that it has died away.

use crate::dsp::CHUNK;
use crate::dsp::string::waveguide::LoopSpec;

/// Even the shortest note rings for this many periods and seconds, so that its pitch can be measured.
const FIRST_PERIODS: f64 = 32.0;
const FIRST_SECONDS: f64 = 0.2;
/// After that it is checked this often.
const CHECKS_PER_SECOND: f64 = 20.0;
/// The periods before each check that are measured, which hold a peak of the wave.
const MEASURED_PERIODS: usize = 2;

#[derive(Default)]
pub struct SilenceCheck {
    until_check: usize,
    peak: f32,
}

impl SilenceCheck {
    pub fn new(spec: &LoopSpec) -> Self {
        let samples = FIRST_PERIODS * spec.period_samples + FIRST_SECONDS * spec.rate_hz;
        Self { until_check: (samples as usize).next_multiple_of(CHUNK), peak: 0.0 }
    }

    pub fn until_check(&self) -> usize {
        self.until_check
    }

    /// Moves on by `len` samples, whose `peak` it asks for only if it needs it. At a check, returns
    /// the string's peak.
    #[inline(always)]
    pub fn advance(&mut self, len: usize, spec: &LoopSpec, peak: impl Fn() -> f32) -> Option<f32> {
        self.until_check -= len;
        if self.until_check <= MEASURED_PERIODS * spec.period_samples as usize {
            self.peak = self.peak.max(peak());
        }
        if self.until_check > 0 {
            return None;
        }
        let samples =
            MEASURED_PERIODS as f64 * spec.period_samples + spec.rate_hz / CHECKS_PER_SECOND;
        self.until_check = (samples as usize).next_multiple_of(CHUNK);
        Some(std::mem::take(&mut self.peak))
    }
}
