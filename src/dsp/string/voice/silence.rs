//! Measures a string's level now and then, to find out when it has died away.

use crate::dsp::CHUNK;
use crate::dsp::string::waveguide::LoopSpec;

/// A note rings for at least this many periods before it is first checked for silence, so that even
/// the shortest note lasts long enough for its pitch to be measured.
const FIRST_PERIODS: f64 = 32.0;
/// The first check for silence waits this long, on top of `FIRST_PERIODS` periods of the note.
const FIRST_SECONDS: f64 = 0.2;
/// The most often that a string is checked for silence, after the first time.
const CHECKS_PER_SECOND: f64 = 20.0;
/// The string's peak is measured over this many periods before each check for silence. That is long
/// enough to be sure of including a peak of the waveform.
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

    /// Advances by `len` samples, and returns the string's peak if a check is due. `peak` gives the
    /// peak of those samples, and is called only when it is needed.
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
