//! One channel of fractional delay.

use std::fmt;

use fearless_simd::Level;

use super::lanes::{best_simd_level, sanitise, vectorised};
use super::line::Line;
use super::reader::{ReadSpec, Reader};
use super::stage::{Interpolator, Stage};
use super::{CHUNK, bound};

/// The longest delay, in samples. Whole samples are counted in `f32`, which holds every integer up
/// to this one.
const LONGEST: usize = 1 << 24;

/// A delay line and an interpolator. Delays are clamped between 0 and the line's length.
///
/// ```
/// use sliver::dsp::{Delay, Interpolator};
///
/// let mut delay = Delay::new(100, Interpolator::Farrow(1));
/// delay.set_delay(1.25);
/// let mut samples = [1.0, 0.0, 0.0, 0.0];
/// delay.process(&mut samples);
/// assert_eq!(samples, [0.0, 0.75, 0.25, 0.0]);
/// ```
#[derive(Clone)]
pub struct Delay {
    simd_level: Level,
    interpolator: Interpolator,
    longest: f64,
    delay_samples: f64,
    /// Whether the reader's fixed filter has been designed for `delay_samples`.
    is_designed: bool,
    /// Whether the reader has read all that has been written. A plain `write` leaves it behind.
    is_warm: bool,
    line: Line,
    reader: Reader,
}

impl fmt::Debug for Delay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Delay")
            .field("interpolator", &self.interpolator)
            .field("delay_samples", &self.delay_samples)
            .field("longest_samples", &self.longest)
            .finish_non_exhaustive()
    }
}

impl Delay {
    /// Makes a delay line with room for `longest_samples`, up to 2²⁴. The delay starts at zero.
    pub fn new(longest_samples: usize, interpolator: Interpolator) -> Self {
        let simd_level = best_simd_level();
        let longest = longest_samples.min(LONGEST);
        Self {
            simd_level,
            interpolator,
            longest: longest as f64,
            delay_samples: 0.0,
            is_designed: false,
            is_warm: true,
            line: Line::new(longest),
            reader: Reader::new(simd_level),
        }
    }

    /// Jumps to a new delay. The output goes on as if the delay had always had this length, so a
    /// sound that is playing can click.
    pub fn set_delay(&mut self, delay_samples: f64) {
        self.delay_samples = bound(delay_samples, 0.0, self.longest);
        self.reader.warm_up(&self.line, &self.stage());
        self.is_designed = true;
        self.is_warm = true;
    }

    /// The present delay, as its whole samples and the filter that makes its fraction.
    pub fn stage(&self) -> Stage {
        self.interpolator.stage(self.delay_samples)
    }

    /// Forgets the audio and keeps the delay.
    pub fn reset(&mut self) {
        self.line.clear();
        self.reader.clear(&self.stage());
    }

    /// Delays `samples` in place. NaN and infinity are taken as silence.
    pub fn process(&mut self, samples: &mut [f32]) {
        self.keep_warm();
        for chunk in samples.chunks_mut(CHUNK) {
            let now = self.write_chunk(chunk);
            self.read_still(now, chunk);
        }
    }

    /// Delays `input` into `output`, as [`process`](Self::process) does in place. If their lengths
    /// differ, only the shorter length is processed.
    pub fn process_into(&mut self, input: &[f32], output: &mut [f32]) {
        self.keep_warm();
        let len = input.len().min(output.len());
        let mut done = 0;
        while done < len {
            let span = done..len.min(done + CHUNK);
            done = span.end;
            let now = self.write_chunk(&input[span.clone()]);
            self.read_still(now, &mut output[span]);
        }
    }

    /// Delays each of `samples` in place by its own entry in `delays_samples`, which should change
    /// smoothly. The last delay then stays set, and applies to any samples that are left over.
    pub fn process_moving(&mut self, samples: &mut [f32], delays_samples: &[f64]) {
        self.keep_warm();
        let (moving, rest) = samples.split_at_mut(delays_samples.len().min(samples.len()));
        for (chunk, delays) in moving.chunks_mut(CHUNK).zip(delays_samples.chunks(CHUNK)) {
            let now = self.write_chunk(chunk);
            self.read_moving(now, delays, chunk);
        }
        self.process(rest);
    }

    /// Delays `input` into `output`, as [`process_moving`](Self::process_moving) does in place. If
    /// their lengths differ, only the shorter length is processed.
    pub fn process_moving_into(
        &mut self,
        input: &[f32],
        delays_samples: &[f64],
        output: &mut [f32],
    ) {
        self.keep_warm();
        let len = delays_samples.len().min(input.len()).min(output.len());
        let chunks = input[..len].chunks(CHUNK).zip(output[..len].chunks_mut(CHUNK));
        for ((input, output), delays) in chunks.zip(delays_samples.chunks(CHUNK)) {
            let now = self.write_chunk(input);
            self.read_moving(now, delays, output);
        }
        self.process_into(&input[len..], &mut output[len..]);
    }

    /// Delays one sample by `delay_samples`, which should change smoothly from call to call.
    ///
    /// This suits a loop that works a sample at a time. It gives the same output as
    /// [`process_moving`](Self::process_moving), but costs many times as much for each sample.
    pub fn process_sample(&mut self, input: f32, delay_samples: f64) -> f32 {
        let mut samples = [input];
        self.process_moving(&mut samples, &[delay_samples]);
        samples[0]
    }

    /// Puts one sample in the line without reading it, for [`DelayTap`](super::DelayTap)s to read.
    pub fn write_sample(&mut self, input: f32) {
        self.write(&[input]);
    }

    /// Puts `samples` in the line without reading it, for [`DelayTap`](super::DelayTap)s to read.
    pub fn write(&mut self, samples: &[f32]) {
        samples.chunks(CHUNK).for_each(|chunk| _ = self.write_chunk(chunk));
        self.is_warm = false;
    }

    /// The ring buffer, and the longest delay in samples that it holds.
    pub(super) fn line(&self) -> (&Line, f64) {
        (&self.line, self.longest)
    }

    /// Brings the reader's filter state up to date, if samples were written without being read.
    #[inline(always)]
    fn keep_warm(&mut self) {
        if !self.is_warm {
            self.set_delay(self.delay_samples);
        }
    }

    #[inline(always)]
    fn read_still(&mut self, now: i64, out: &mut [f32]) {
        if !self.is_designed {
            self.reader.design(&self.stage());
            self.is_designed = true;
        }
        self.reader.read_designed(&self.line, now, out.len(), out);
    }

    #[inline(always)]
    fn read_moving(&mut self, now: i64, delays: &[f64], out: &mut [f32]) {
        let spec = ReadSpec { longest: self.longest, ..ReadSpec::new(self.interpolator, 0) };
        self.reader.read_moving(&self.line, now, spec, &delays[..out.len()], out);
        self.delay_samples = bound(delays[out.len() - 1], 0.0, self.longest);
        self.is_designed = false;
    }

    /// Writes up to a chunk of samples to the line, and returns the time of the first of them.
    #[inline(always)]
    fn write_chunk(&mut self, chunk: &[f32]) -> i64 {
        let now = self.line.now();
        vectorised!(self.simd_level, self.line.write_each(chunk.iter().map(|&x| sanitise(x))));
        now
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::stage::{MAX_AUDIO_ORDER, every_interpolator};
    use crate::dsp::{largest_difference, noise};

    #[test]
    fn whole_samples_pass_bit_for_bit() {
        let input = noise(700);
        for interpolator in every_interpolator().filter(|kind| kind.order() <= MAX_AUDIO_ORDER) {
            for whole in [0, 1, 2, 7, 16, 300] {
                let mut delay = Delay::new(300, interpolator);
                let mut out = input.clone();
                delay.set_delay(whole as f64);
                let (start, end) = out.split_at_mut(333);
                delay.process(start);
                delay.process_into(&input[333..], end);
                assert_eq!(out[whole..], input[..700 - whole], "{interpolator:?} {whole}");
            }
        }
    }

    #[test]
    fn a_moving_delay_stops_at_both_ends_and_then_holds_in_either_form() {
        let input = noise(1500);
        let delays: Vec<f64> = (0..1200)
            .map(|n| 20.0 + 22.0 * (f64::from(n) * 0.002).cos() - f64::from(n) * 0.004)
            .collect();
        let kept: Vec<f64> = (0..1500).map(|n| delays[n.min(1199)].clamp(0.0, 40.0)).collect();
        for interpolator in every_interpolator() {
            let fresh = |longest| {
                let mut delay = Delay::new(longest, interpolator);
                delay.set_delay(40.0);
                delay
            };
            let mut expected = input.clone();
            let mut in_place = input.clone();
            let mut beside = vec![0.0; 1500];
            fresh(100).process_moving(&mut expected, &kept);
            fresh(40).process_moving(&mut in_place, &delays);
            fresh(40).process_moving_into(&input, &delays, &mut beside);
            assert!(largest_difference(&in_place, &expected) < 1e-5, "{interpolator:?}");
            assert_eq!(in_place, beside);
        }
    }

    #[test]
    fn a_sample_at_a_time_gives_what_a_block_does_and_so_does_a_clone() {
        let input = noise(1000);
        let delays: Vec<f64> =
            (0..1000).map(|n| 60.3 + 5.0 * (f64::from(n) / 200.0).sin()).collect();
        for interpolator in every_interpolator() {
            let mut delay = Delay::new(100, interpolator);
            let mut expected = input.clone();
            delay.clone().process_moving(&mut expected, &delays);
            let mut output = Vec::new();
            for (&sample, &delay_samples) in input.iter().zip(&delays) {
                output.push(delay.process_sample(sample, delay_samples));
                delay = delay.clone();
            }
            assert!(crate::dsp::lanes::peak(&output) > 0.5);
            assert!(crate::dsp::largest_difference(&output, &expected) < 1e-4, "{interpolator:?}");
        }
    }

    #[test]
    fn wild_samples_and_delays_give_finite_output_and_then_silence() {
        let wild = [f32::NAN, f32::INFINITY, f32::MIN, 1e-40, 0.5];
        let delays = [f64::NAN, -3.0, f64::INFINITY, 1e300, 20.3, 20.31];
        for interpolator in every_interpolator() {
            let mut delay = Delay::new(50, interpolator);
            let mut samples: Vec<f32> = wild.into_iter().cycle().take(300).collect();
            samples.resize(2000, 0.0);
            delay.process_moving(&mut samples, &delays.repeat(40));
            assert!(samples.iter().all(|x| x.is_normal() || *x == 0.0));
            assert_eq!(samples[1500..], [0.0; 500]);
        }
    }
}
