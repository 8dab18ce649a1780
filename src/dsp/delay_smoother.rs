//! `DelaySmoother`, which lets users of the library move a delay as the plugin does.

use std::fmt;

use super::glide::pole_for;
use super::smoother::{Slopes, Smoother};
use super::{CHUNK, Change, bound, usable_rate};

/// A glide that is this near its target, in samples, has arrived.
const TOLERANCE_SAMPLES: f64 = 1e-7;
/// Delays are clamped to this, which is longer than any line.
const LONGEST_SAMPLES: f64 = 1e9;
/// Smoothing times are clamped to this.
const LONGEST_SECONDS: f64 = 1e3;

/// Turns a delay that is set in steps into one that glides, as Sliver Delay's Smoothing does.
///
/// Give its output to [`Delay::process_moving`](super::Delay::process_moving), or to any other
/// method that takes a delay for each sample.
///
/// ```
/// use sliver::dsp::{Delay, DelaySmoother, Interpolator};
///
/// let mut delay = Delay::new(1000, Interpolator::Thiran(4));
/// delay.set_delay(480.0);
/// let mut smoother = DelaySmoother::new(48_000.0, 0.15, 480.0);
/// smoother.set(600.0);
///
/// let mut block = [0.0; 256];
/// let mut delays = [0.0; 256];
/// smoother.fill(&mut delays);
/// delay.process_moving(&mut block, &delays);
/// assert!(delays[255] > 480.0 && delays[255] < 481.0);
/// ```
#[derive(Clone)]
pub struct DelaySmoother {
    rate_hz: f64,
    pole: f64,
    /// How many samples the smoother has produced since it was made.
    now: i64,
    smoother: Smoother,
}

impl fmt::Debug for DelaySmoother {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("DelaySmoother")
            .field("delay_samples", &self.smoother.value())
            .field("target_samples", &self.smoother.target())
            .finish_non_exhaustive()
    }
}

impl DelaySmoother {
    /// Makes a smoother that rests at `delay_samples`. It covers 99 % of a step in
    /// `smoothing_seconds`, for which the plugin's default is 0.15.
    ///
    /// This does not allocate, so make a new one to jump to a delay or to change the time.
    pub fn new(rate_hz: f64, smoothing_seconds: f64, delay_samples: f64) -> Self {
        let rate_hz = usable_rate(rate_hz);
        Self {
            rate_hz,
            pole: pole_for(bound(smoothing_seconds, 0.0, LONGEST_SECONDS) * rate_hz),
            now: 0,
            smoother: Smoother::at(bound(delay_samples, 0.0, LONGEST_SAMPLES)),
        }
    }

    /// Starts gliding to a new delay. This is [`set_with`](Self::set_with) with
    /// [`Change::Inferred`], which suits a delay that is set once a block.
    pub fn set(&mut self, delay_samples: f64) {
        self.set_with(delay_samples, Change::Inferred);
    }

    /// Starts gliding to a new delay, in the way that `change` says. A smoother cannot crossfade,
    /// so [`Change::Note`] and [`Change::Crossfade`] act as [`Change::Step`] does.
    pub fn set_with(&mut self, delay_samples: f64, change: Change) {
        let pace = change.pace(self.now, self.rate_hz, 1);
        self.smoother.set_target(bound(delay_samples, 0.0, LONGEST_SAMPLES), pace);
    }

    /// Overwrites `delays_samples` with the delay at each of the next samples.
    pub fn fill(&mut self, mut delays_samples: &mut [f64]) {
        // The work is split on a fixed grid of `CHUNK` samples, and a glide snaps to its target
        // only on that grid. The caller's block size then makes no difference to the output.
        while !delays_samples.is_empty() {
            let until_chunk_end = CHUNK - self.now as usize % CHUNK;
            let len = until_chunk_end.min(delays_samples.len());
            let (span, rest) = delays_samples.split_at_mut(len);
            self.smoother.fill(self.pole, Slopes::ANY, span);
            if len == until_chunk_end {
                self.smoother.settle(TOLERANCE_SAMPLES);
            }
            self.now += len as i64;
            delays_samples = rest;
        }
    }

    /// Returns the delay at the next sample.
    pub fn next_delay(&mut self) -> f64 {
        let mut delays = [0.0];
        self.fill(&mut delays);
        delays[0]
    }

    /// Whether the glide has ended exactly on its target. A `Delay` that was last set or run at
    /// that delay can then use the cheaper [`process`](super::Delay::process).
    pub fn is_still(&self) -> bool {
        self.smoother.is_still()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{Delay, Echo, EchoSettings, Interpolator, Length, largest_difference};

    #[test]
    fn a_smoothed_delay_sounds_as_the_echo_does_for_steps_ramps_and_inferred_changes() {
        let tone: Vec<f32> = (0..24_000).map(|n| (0.05 * n as f32).sin()).collect();
        for change in [Change::Step, Change::Ramp(480), Change::Inferred] {
            let mut settings = EchoSettings { feedback: 0.0, mix: 1.0, ..Default::default() };
            let mut echo = Echo::new(48e3);
            let mut delay = Delay::new(1000, Interpolator::Thiran(4));
            let mut smoother = DelaySmoother::new(48e3, settings.smoothing_seconds, 300.0);
            let mut expected = tone.clone();
            let mut output = tone.clone();
            let blocks = expected.chunks_mut(480).zip(output.chunks_mut(480));
            for (index, (expected, output)) in blocks.enumerate() {
                let delay_samples = 300.0 + 7.3 * index.min(10) as f64;
                settings.length = Length::Samples(delay_samples);
                echo.set_with(&settings, change);
                echo.process(expected, None);

                let mut delays = [0.0; 480];
                smoother.set_with(delay_samples, change);
                smoother.fill(&mut delays);
                delay.process_moving(output, &delays);
            }
            assert!(largest_difference(&output, &expected) < 1e-5, "{change:?}");
            assert!(largest_difference(&output[23_000..], &tone[22_627..23_627]) < 1e-3);
        }
    }

    #[test]
    fn a_step_is_99_percent_done_in_its_time_and_then_lands_whatever_the_blocks() {
        let mut smoother = DelaySmoother::new(48e3, 0.1, 100.0);
        smoother.set(200.0);
        let mut in_one_block = vec![0.0; 24_000];
        smoother.clone().fill(&mut in_one_block);
        assert!(!smoother.is_still());
        let one_by_one: Vec<f64> = (0..24_000).map(|_| smoother.next_delay()).collect();
        assert_eq!(in_one_block, one_by_one);
        assert!((one_by_one[4799] - 199.0).abs() < 0.01);
        assert!(smoother.is_still() && smoother.next_delay() == 200.0);
    }

    #[test]
    fn wild_numbers_give_finite_delays() {
        for wild in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 1e300] {
            let mut smoother = DelaySmoother::new(wild, wild, wild);
            for target in [5.0, wild] {
                smoother.set(target);
                assert!(smoother.next_delay().is_finite(), "{wild}");
            }
        }
    }
}
