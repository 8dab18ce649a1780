//! `DelayTap`, which lets users of the library read one delay line at several delays.

use std::fmt;

use super::delay::Delay;
use super::lanes::best_simd_level;
use super::line::Line;
use super::reader::{ReadSpec, Reader};
use super::stage::{Interpolator, Stage};
use super::{CHUNK, bound};

/// Reads a [`Delay`]'s line at a delay of its own. Any number can read one line.
///
/// To build a feedback loop, [read ahead](Self::read_sample_ahead) for the samples that you are about to
/// [write](Delay::write_sample):
///
/// ```
/// use sliver::dsp::{Delay, DelayTap, Interpolator};
///
/// let mut line = Delay::new(100, Interpolator::Thiran(4));
/// let mut tap = DelayTap::new(Interpolator::Thiran(4));
/// let mut samples = [1.0, 0.0, 0.0, 0.0, 0.0];
/// for sample in &mut samples {
///     *sample += 0.5 * tap.read_sample_ahead(&line, 2.0);
///     line.write_sample(*sample);
/// }
/// assert_eq!(samples, [1.0, 0.0, 0.5, 0.0, 0.25]);
/// ```
///
/// Reading a sample at a time is the simplest way. Reading blocks is many times quicker, and
/// `examples/own_loop.rs` shows how.
#[derive(Clone)]
pub struct DelayTap {
    interpolator: Interpolator,
    reader: Reader,
    /// The time at which the last read ended. A read that starts anywhere else needs a warm-up.
    next_time: Option<i64>,
    /// The delay and filter of the last read, or `None` if that read was at a moving delay.
    stage: Option<Stage>,
}

impl fmt::Debug for DelayTap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("DelayTap").field("interpolator", &self.interpolator).finish_non_exhaustive()
    }
}

impl DelayTap {
    /// Makes a tap. Its first read sounds as if it had been reading the line all along.
    pub fn new(interpolator: Interpolator) -> Self {
        Self { interpolator, reader: Reader::new(best_simd_level()), next_time: None, stage: None }
    }

    /// Forgets the tap's filter state. Call this when the line is reset, or before the tap reads
    /// another line.
    pub fn reset(&mut self) {
        self.next_time = None;
    }

    /// Fills `out` with the samples that were last written to `delay`, delayed by `delay_samples`.
    /// If that differs from the last call's, the tap jumps to it.
    ///
    /// The line must be as long as the delay plus `out`. Samples that it no longer holds are
    /// silent.
    pub fn read(&mut self, delay: &Delay, delay_samples: f64, out: &mut [f32]) {
        let (line, longest) = delay.line();
        let delay_samples = bound(delay_samples, 0.0, longest);
        let out = silence_what_is_lost(out, longest - delay_samples);
        self.read_still(
            line,
            line.now() - out.len() as i64,
            self.interpolator.stage(delay_samples),
            out,
        );
    }

    /// Fills `out` with the samples that were last written to `delay`, each delayed by its own
    /// entry in `delays_samples`. The delays should change smoothly.
    ///
    /// If the two slices differ in length, only the shorter length is read. The line must be as
    /// long as the longest delay plus that length.
    pub fn read_moving(&mut self, delay: &Delay, delays_samples: &[f64], out: &mut [f32]) {
        let (line, longest) = delay.line();
        let len = out.len().min(delays_samples.len());
        let most = delays_samples[..len].iter().copied().fold(0.0, f64::max).min(longest);
        let out = silence_what_is_lost(&mut out[..len], longest - most);
        let delays = &delays_samples[len - out.len()..len];
        let spec = ReadSpec { longest, ..ReadSpec::new(self.interpolator, 0) };
        self.read_along(line, line.now() - out.len() as i64, spec, delays, out);
    }

    /// Reads the output that belongs to the samples that will be written next, as a feedback loop
    /// needs. The delay is at least one sample.
    ///
    /// Returns how many samples of `out` were filled, which is at most about as many as the delay.
    /// Write that many samples to the line, and then call this again for the rest.
    pub fn read_ahead(&mut self, delay: &Delay, delay_samples: f64, out: &mut [f32]) -> usize {
        let (line, longest) = delay.line();
        let stage = Stage::new(self.interpolator, bound(delay_samples, 1.0, longest.max(1.0)), 1);
        let len = out.len().min(stage.whole_samples());
        self.read_still(line, line.now(), stage, &mut out[..len]);
        len
    }

    /// Reads ahead as [`read_ahead`](Self::read_ahead) does, with a delay for each sample.
    ///
    /// A moving allpass can add a little level. For a loop whose gain is near 1, choose a Farrow or
    /// an FIR.
    pub fn read_ahead_moving(
        &mut self,
        delay: &Delay,
        delays_samples: &[f64],
        out: &mut [f32],
    ) -> usize {
        let (line, longest) = delay.line();
        let spec = ReadSpec { longest: longest.max(1.0), ..ReadSpec::new(self.interpolator, 1) };
        let mut delays = [0.0; CHUNK];
        let most = CHUNK.min(out.len()).min(delays_samples.len());
        for (delay, &wanted) in delays[..most].iter_mut().zip(delays_samples) {
            *delay = bound(wanted, 1.0, spec.longest);
        }
        let len = spec.readable(1.0, &delays[..most]).min(most);
        self.read_along(line, line.now(), spec, &delays[..len], &mut out[..len]);
        len
    }

    /// Returns the sample that was last written to `delay`, delayed by `delay_samples`. The delay
    /// should change smoothly from call to call.
    pub fn read_sample(&mut self, delay: &Delay, delay_samples: f64) -> f32 {
        let mut out = [0.0];
        self.read_moving(delay, &[delay_samples], &mut out);
        out[0]
    }

    /// Returns the output that belongs to the sample that will be written next, as a feedback loop
    /// needs. The delay is at least one sample, and should change smoothly from call to call.
    pub fn read_sample_ahead(&mut self, delay: &Delay, delay_samples: f64) -> f32 {
        let mut out = [0.0];
        self.read_ahead_moving(delay, &[delay_samples], &mut out);
        out[0]
    }

    fn read_still(&mut self, line: &Line, start: i64, stage: Stage, out: &mut [f32]) {
        if self.next_time != Some(start) || self.stage != Some(stage) {
            self.reader.warm_up_until(line, start, &stage);
        }
        for (chunk, time) in out.chunks_mut(CHUNK).zip((start..).step_by(CHUNK)) {
            self.reader.read_still(line, time, &stage, chunk.len(), chunk);
        }
        self.next_time = Some(start + out.len() as i64);
        self.stage = Some(stage);
    }

    fn read_along(
        &mut self,
        line: &Line,
        start: i64,
        spec: ReadSpec,
        delays: &[f64],
        out: &mut [f32],
    ) {
        let Some(&first) = delays.first() else { return };
        if self.next_time != Some(start) {
            let first = bound(first, spec.min_whole as f64, spec.longest);
            self.reader.warm_up_until(line, start, &spec.stage(first));
        }
        let chunks = out.chunks_mut(CHUNK).zip(delays.chunks(CHUNK));
        for ((chunk, delays), time) in chunks.zip((start..).step_by(CHUNK)) {
            self.reader.read_moving(line, time, spec, delays, chunk);
        }
        self.next_time = Some(start + out.len() as i64);
        self.stage = None;
    }
}

/// Zeroes the start of `out`, where the line no longer holds the input, and returns the rest of it.
/// `spare` is how many samples the line holds beyond the delay.
fn silence_what_is_lost(out: &mut [f32], spare: f64) -> &mut [f32] {
    // Every line holds one chunk more than its stated length.
    let (lost, rest) = out.split_at_mut(out.len().saturating_sub(spare as usize + CHUNK));
    lost.fill(0.0);
    rest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::stage::every_interpolator;
    use crate::dsp::{largest_difference, noise};

    fn swing() -> Vec<f64> {
        (0..3000).map(|n| 70.3 + 9.0 * (f64::from(n) * 0.004).cos()).collect()
    }

    /// The outputs of a separate `Delay`, at a still delay and at a moving one.
    fn expected(interpolator: Interpolator, input: &[f32]) -> [Vec<f32>; 2] {
        [vec![70.3; 3000], swing()].map(|delays| {
            let mut delay = Delay::new(100, interpolator);
            let mut samples = input.to_vec();
            delay.set_delay(delays[0]);
            delay.process_moving(&mut samples, &delays);
            samples
        })
    }

    #[test]
    fn after_the_line_is_written_it_reads_what_a_delay_of_its_own_would() {
        let input = noise(3000);
        for interpolator in every_interpolator() {
            let mut line = Delay::new(800, Interpolator::Allpass);
            let [mut still, mut moving] = [(); 2].map(|()| DelayTap::new(interpolator));
            let mut outputs = [vec![0.0; 3000], vec![0.0; 3000]];
            for start in (0..3000).step_by(600) {
                line.write(&input[start..][..600]);
                still.read(&line, 70.3, &mut outputs[0][start..][..600]);
                moving.read_moving(&line, &swing()[start..], &mut outputs[1][start..][..600]);
            }
            let error =
                largest_difference(&outputs.concat(), &expected(interpolator, &input).concat());
            assert!(error < 1e-4, "{interpolator:?}: {error}");
        }
    }

    #[test]
    fn and_before_it_is_written_too() {
        let input = noise(3000);
        let delays = swing();
        for interpolator in every_interpolator() {
            for (moves, expected) in [false, true].into_iter().zip(expected(interpolator, &input)) {
                let mut line = Delay::new(100, interpolator);
                let mut tap = DelayTap::new(interpolator);
                let mut output = vec![0.0; 3000];
                let mut done = 0;
                while done < 3000 {
                    let len = match moves {
                        true => tap.read_ahead_moving(&line, &delays[done..], &mut output[done..]),
                        false => tap.read_ahead(&line, 70.3, &mut output[done..]),
                    };
                    line.write(&input[done..][..len]);
                    done += len;
                }
                assert!(largest_difference(&output, &expected) < 1e-4, "{interpolator:?} {moves}");
            }
        }
    }

    #[test]
    fn and_a_sample_at_a_time_on_either_side_of_the_write() {
        let input = noise(3000);
        for interpolator in every_interpolator() {
            let [_, expected] = expected(interpolator, &input);
            let mut line = Delay::new(100, interpolator);
            let mut before = DelayTap::new(interpolator);
            let mut after = before.clone();
            let mut outputs = [Vec::new(), Vec::new()];
            for (&sample, delay_samples) in input.iter().zip(swing()) {
                outputs[0].push(before.read_sample_ahead(&line, delay_samples));
                line.write_sample(sample);
                outputs[1].push(after.read_sample(&line, delay_samples));
            }
            for output in outputs {
                assert!(largest_difference(&output, &expected) < 1e-4, "{interpolator:?}");
            }
        }
    }

    #[test]
    fn what_the_line_has_lost_is_silent_and_wild_delays_give_finite_output() {
        let input = noise(5000);
        let mut line = Delay::new(100, Interpolator::Thiran(4));
        let mut tap = DelayTap::new(Interpolator::Thiran(4));
        let mut out = vec![1.0; 5000];
        line.write(&input);
        tap.read(&line, 60.0, &mut out);
        assert!(out[..4704] == [0.0; 4704] && out[4704..] == input[4644..4940]);
        for wild in [f64::NAN, -1.0, f64::INFINITY] {
            tap.read(&line, wild, &mut out);
            tap.read_moving(&line, &[wild; 300], &mut out);
            assert!(tap.read_ahead(&line, wild, &mut out) >= 1);
            assert!(tap.read_ahead_moving(&line, &[wild; 300], &mut out) >= 1);
            assert!(out.iter().all(|x| x.is_finite()));
        }
        assert_eq!(tap.read_ahead_moving(&line, &[], &mut out), 0);
    }

    #[test]
    fn a_delay_goes_on_from_what_was_written_without_it() {
        let input = noise(3000);
        let mut delay = Delay::new(100, Interpolator::Thiran(4));
        let mut rest = input[1000..].to_vec();
        delay.set_delay(70.3);
        delay.write(&input[..1000]);
        delay.process(&mut rest);
        let [expected, _] = expected(Interpolator::Thiran(4), &input);
        assert!(largest_difference(&rest, &expected[1000..]) < 1e-5);
    }
}
