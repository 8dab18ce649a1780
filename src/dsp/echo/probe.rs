//! Reads what an echo's loop holds, without changing it.

use super::EchoAnalysis;
use super::feedback::FeedbackLoop;
use crate::dsp::lanes::peak;

/// A view of the loop between two blocks. All its times are in samples of the host's rate.
pub struct Probe<'a> {
    feedback: &'a FeedbackLoop,
    analysis: &'a EchoAnalysis,
    /// How many of the loop's samples there are to one of the host's.
    factor: usize,
}

impl<'a> Probe<'a> {
    pub(super) fn new(
        feedback: &'a FeedbackLoop,
        analysis: &'a EchoAnalysis,
        factor: usize,
    ) -> Self {
        Self { feedback, analysis, factor }
    }

    /// The peak of `len` samples of one side's line, of which the last entered it `age` samples
    /// ago. `len` is at most a chunk.
    pub fn line_peak(&self, side: usize, age: usize, len: usize) -> f32 {
        let line = &self.feedback.memory().lines[side];
        let parts = (0..self.factor).map(|part| line.delayed(age * self.factor + part * len, len));
        parts.map(peak).fold(0.0, f32::max)
    }

    /// How many samples have entered the lines since they were last empty.
    pub fn filled_samples(&self) -> usize {
        self.feedback.memory().lines[0].now() as usize / self.factor
    }

    /// The delay at which one side's main echo is heard at this moment, with its glide and its swing.
    pub fn delay_samples(&self, side: usize) -> f64 {
        // The head reads a little sooner than the echo is heard, to make up for a machine's filters.
        let stray =
            self.feedback.heads().present_delay(side) - self.analysis.reaches[side].length();
        self.analysis.delay_samples[side] + stray / self.factor as f64
    }
}
