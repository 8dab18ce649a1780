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
    /// peak of as many of the latest samples as it is asked for.
    #[inline(always)]
    pub fn advance(
        &mut self,
        len: usize,
        spec: &LoopSpec,
        peak: impl Fn(usize) -> f32,
    ) -> Option<f32> {
        self.until_check -= len;
        // Only the measured periods count, however long the piece, so that a string dies at the
        // same check in any block size.
        let measured_len = MEASURED_PERIODS * spec.period_samples as usize;
        if self.until_check < measured_len {
            self.peak = self.peak.max(peak(len.min(measured_len - self.until_check)));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::string::StringSettings;

    #[test]
    fn a_check_sees_the_last_two_periods_in_pieces_of_any_length() {
        let spec = LoopSpec::new(&StringSettings::default(), 48e3, 20.0);
        for most in [1, 37, CHUNK] {
            let mut check = SilenceCheck::new(&spec);
            let peak = loop {
                let len = most.min(check.until_check());
                // The string's level is the number of samples that are left before the check.
                let left = check.until_check() - len;
                if let Some(peak) = check.advance(len, &spec, |len| (left + len) as f32) {
                    break peak;
                }
            };
            assert_eq!(peak, 40.0, "{most}");
        }
    }
}
