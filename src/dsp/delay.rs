//! One channel of fractional delay.

use fearless_simd::Level;

use super::lanes::{best_level, clean, vectorised};
use super::line::Line;
use super::stage::{Interpolator, Stage};
use super::tap::Tap;
use super::{CHUNK, bound};

/// Whole samples are counted in `f32`, which holds every integer up to here.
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
pub struct Delay {
    level: Level,
    interpolator: Interpolator,
    longest: f64,
    stage: Stage,
    line: Line,
    tap: Tap,
    path: [f64; CHUNK],
}

impl Delay {
    /// A delay of zero, with room for `longest_samples` (at most 2²⁴).
    pub fn new(longest_samples: usize, interpolator: Interpolator) -> Self {
        let (level, longest) = (best_level(), longest_samples.min(LONGEST));
        Self {
            level,
            interpolator,
            longest: longest as f64,
            stage: interpolator.stage(0.0),
            line: Line::new(longest),
            tap: Tap::new(level),
            path: [0.0; _],
        }
    }

    /// Jumps to a delay. What follows is as if it had always been so.
    pub fn set_delay(&mut self, delay_samples: f64) {
        self.stage = self.interpolator.stage(bound(delay_samples, 0.0, self.longest));
        self.tap.jump(&self.line, &self.stage);
    }

    /// The present delay, and the filter that makes it.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Forgets the audio and keeps the delay.
    pub fn reset(&mut self) {
        self.line.clear();
        self.tap.clear(&self.stage);
    }

    /// Delays `samples` in place. NaN and infinity are taken as silence.
    pub fn process(&mut self, samples: &mut [f32]) {
        for chunk in samples.chunks_mut(CHUNK) {
            let (now, len) = (self.write(chunk), chunk.len());
            self.tap.read_still(&self.line, now, &self.stage, len, chunk);
        }
    }

    /// As [`process`](Self::process), from one buffer to another. The shorter counts.
    pub fn process_into(&mut self, input: &[f32], output: &mut [f32]) {
        for (input, output) in input.chunks(CHUNK).zip(output.chunks_mut(CHUNK)) {
            let len = input.len().min(output.len());
            let now = self.write(&input[..len]);
            self.tap.read_still(&self.line, now, &self.stage, len, &mut output[..len]);
        }
    }

    /// Delays each of `samples` by its own entry in `delays_samples`, which should change smoothly.
    /// The last delay then holds, also for any samples left over.
    pub fn process_moving(&mut self, samples: &mut [f32], delays_samples: &[f64]) {
        let (moving, rest) = samples.split_at_mut(delays_samples.len().min(samples.len()));
        for (chunk, delays) in moving.chunks_mut(CHUNK).zip(delays_samples.chunks(CHUNK)) {
            let now = self.write(chunk);
            let (path, longest) = (&mut self.path[..chunk.len()], self.longest);
            vectorised!(self.level, {
                path.iter_mut()
                    .zip(delays)
                    .for_each(|(to, &delay)| *to = bound(delay, 0.0, longest));
            });
            self.tap.read_moving(&self.line, now, (self.interpolator, 0), path, chunk);
            self.stage = self.interpolator.stage(path[path.len() - 1]);
        }
        self.process(rest);
    }

    /// Returns the time of the first sample.
    #[inline(always)]
    fn write(&mut self, chunk: &[f32]) -> i64 {
        let now = self.line.now();
        vectorised!(self.level, self.line.write_each(chunk.iter().map(|&x| clean(x))));
        now
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::noise;
    use crate::dsp::stage::every_interpolator;

    #[test]
    fn whole_samples_pass_bit_for_bit() {
        let input = noise(700);
        for interpolator in every_interpolator().filter(|&kind| kind != Interpolator::Fir) {
            for whole in [0, 1, 2, 7, 16, 300] {
                let (mut delay, mut out) = (Delay::new(300, interpolator), input.clone());
                delay.set_delay(whole as f64);
                let (start, end) = out.split_at_mut(333);
                delay.process(start);
                delay.process_into(&input[333..], end);
                assert_eq!(out[whole..], input[..700 - whole], "{interpolator:?} {whole}");
            }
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
