//! Doubles and halves the sample rate, once or twice, with linear-phase low-passes.
//!
//! ```text
//! h[n] = 2c · sinc(2cn) · I₀(β √(1 − (n / D)²)) / I₀(β)        n = −D … D
//! ```
//!
//! These are Kaiser's windowed sincs, with his formulas for β and D (Smith, *Spectral Audio Signal
//! Processing*, "Kaiser Window"), each run as its two phases at the lower rate.
//!
//! Going up, images lie where an interpolator is at its worst, so they are put 135 dB down. Coming
//! down, all that lies above the host's Nyquist frequency is put 80 dB down.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, prelude::*};

use super::CHUNK;
use super::lanes::{LANES, Scratch, flush_lanes, load, padded, splat};
use super::line::Line;

/// How many times the host's rate a delay line runs at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Oversampling {
    /// The host's own rate.
    #[default]
    Off,
    /// Twice that.
    Double,
    /// Four times that.
    Quadruple,
}

/// Up and down again, at either factor and any rate. It is what the filters need at 44.1 kHz.
const LATENCY_SAMPLES: usize = 112;

impl Oversampling {
    /// 1, 2 or 4.
    pub fn factor(self) -> usize {
        1 << self.stages()
    }

    /// What the filters add, in the host's samples: 0 or 112.
    pub fn latency_samples(self) -> usize {
        if self == Self::Off { 0 } else { LATENCY_SAMPLES }
    }

    /// The gain of the filters at each of `frequencies_hz`. Allocates.
    #[cfg(feature = "plugin")]
    pub(crate) fn gains(self, rate_hz: f64, frequencies_hz: impl Iterator<Item = f64>) -> Vec<f64> {
        let [Octave { up, down, .. }, _] = Resampler::new(Level::new(), rate_hz).octaves;
        let gain = |filter: &LowPass, omega: f64| -> f64 {
            let taps = filter
                .phases
                .iter()
                .flat_map(|phase| phase.half.iter().zip((1..=phase.len).rev().step_by(2)));
            taps.map(|(&tap, span)| 2.0 * f64::from(tap) * (omega * (span - 1) as f64 / 2.0).cos())
                .sum()
        };
        let both = |omega: f64| gain(&up, omega) * gain(&down, omega) / 2.0;
        frequencies_hz
            .map(|hz| if self == Self::Off { 1.0 } else { both(2.0 * PI * hz / rate_hz) })
            .collect()
    }

    fn stages(self) -> usize {
        match self {
            Self::Off => 0,
            Self::Double => 1,
            Self::Quadruple => 2,
        }
    }
}

fn bessel_i0(x: f64) -> f64 {
    (1..60).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}

/// Every other tap of a low-pass. Each phase is symmetric, so only its first half is kept.
#[derive(Clone)]
struct Phase {
    half: Vec<f32>,
    len: usize,
    /// The age of the sample under its last tap.
    age: usize,
}

/// A low-pass as its even and odd phases, and its delay in samples of the lower rate.
#[derive(Clone)]
struct LowPass {
    phases: [Phase; 2],
    delay: usize,
}

impl LowPass {
    /// The band's edges are shares of the higher rate.
    fn new(pass: f64, stop: f64, rejection_db: f64, gain: f64) -> Self {
        let length = (rejection_db - 8.0) / (2.285 * 2.0 * PI * (stop - pass));
        let (delay, beta) = ((length / 4.0).ceil() as usize, 0.1102 * (rejection_db - 8.7));
        let tap = |index: usize| {
            let n = index as f64 - 2.0 * delay as f64;
            let sinc =
                if n == 0.0 { pass + stop } else { (PI * (pass + stop) * n).sin() / (PI * n) };
            gain * sinc * bessel_i0(beta * (1.0 - (n / (2 * delay) as f64).powi(2)).sqrt())
                / bessel_i0(beta)
        };
        let phase = |first: usize| {
            let taps: Vec<f64> = (first..=4 * delay).step_by(2).map(tap).collect();
            // One phase of a half-band filter is all zeros but its middle.
            let age = taps.iter().take_while(|tap| tap.abs() < 1e-12).count();
            let len = taps.len() - 2 * age;
            // The middle tap meets its sample twice.
            let share = |j: usize| if 2 * j + 1 == len { 0.5 } else { 1.0 };
            let half = (0..len.div_ceil(2)).map(|j| (share(j) * taps[age + j]) as f32).collect();
            Phase { half, len, age }
        };
        Self { phases: [0, 1].map(phase), delay }
    }
}

impl Phase {
    /// Adds its outputs for the last `len` samples of `line`, `late` samples late, to `out`.
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, line: &Line, late: usize, len: usize, out: &mut Scratch) {
        let start = line.now() - (len + late + self.age + self.len - 1) as i64;
        let (x, mut at) = (line.window(start, padded(len) + self.len - 1), 0);
        while at + 3 * LANES < len {
            self.add_vectors::<S, 4>(simd, &x[at..], &mut out[at..]);
            at += 4 * LANES;
        }
        while at < len {
            self.add_vectors::<S, 1>(simd, &x[at..], &mut out[at..]);
            at += LANES;
        }
    }

    /// The smallest taps come first, which keeps the rounding small.
    #[inline(always)]
    fn add_vectors<S: Simd, const N: usize>(&self, simd: S, x: &[f32], out: &mut [f32]) {
        let (x, mut sums) = (&x[..N * LANES + self.len - 1], [splat(simd, 0.0); N]);
        let pairs = x.windows(N * LANES).zip(x.windows(N * LANES).rev());
        for (&tap, (early, late)) in self.half.iter().zip(pairs) {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum =
                    (load(simd, early, i * LANES) + load(simd, late, i * LANES)).mul_add(tap, *sum);
            }
        }
        for (sum, out) in sums.into_iter().zip(out.as_chunks_mut::<LANES>().0) {
            *out = *flush_lanes(sum + load(simd, out, 0));
        }
    }
}

/// One doubling on the way up, and the halving that undoes it.
struct Octave {
    up: LowPass,
    down: LowPass,
    input: Line,
    /// The even and the odd samples on the way down.
    halves: [Line; 2],
}

impl Octave {
    fn new(up: LowPass, down: LowPass) -> Self {
        let line = || Line::new(2 * LATENCY_SAMPLES);
        Self { up, down, input: line(), halves: [line(), line()] }
    }

    fn delay(&self) -> usize {
        self.up.delay + self.down.delay
    }

    #[inline(always)]
    fn double<S: Simd>(&mut self, simd: S, len: usize, samples: &mut Scratch) {
        self.input.write_each(samples[..len].iter().copied());
        let mut phases: [Scratch; 2] = [[0.0; _]; 2];
        for (phase, out) in self.up.phases.iter().zip(&mut phases) {
            phase.add_to(simd, &self.input, 0, len, out);
        }
        let pairs = phases[0].iter().zip(&phases[1]);
        samples.as_chunks_mut().0[..len]
            .iter_mut()
            .zip(pairs)
            .for_each(|(to, (&a, &b))| *to = [a, b]);
    }

    /// `len` is that of the result.
    #[inline(always)]
    fn halve<S: Simd>(&mut self, simd: S, len: usize, late: usize, samples: &mut Scratch) {
        let pairs = &samples.as_chunks::<2>().0[..len];
        self.halves[0].write_each(pairs.iter().map(|pair| pair[0]));
        self.halves[1].write_each(pairs.iter().map(|pair| pair[1]));
        samples[..padded(len)].fill(0.0);
        for (odd, (phase, line)) in self.down.phases.iter().zip(&self.halves).enumerate() {
            phase.add_to(simd, line, late + odd, len, samples);
        }
    }
}

/// One channel's way up and back down.
pub struct Resampler {
    level: Level,
    octaves: [Octave; 2],
}

impl Resampler {
    /// Flat to 20 kHz from 44.1 kHz up, and to the same share of the band at lower rates.
    pub fn new(level: Level, rate_hz: f64) -> Self {
        let pass = 20e3 / rate_hz.clamp(44.1e3, 48e3) / 2.0;
        let first = Octave::new(
            LowPass::new(pass, 0.5 - pass, 135.0, 2.0),
            LowPass::new(pass, 0.25, 82.0, 1.0),
        );
        let second = Octave::new(
            LowPass::new(0.125, 0.375, 145.0, 2.0),
            LowPass::new(0.125, 0.375, 90.0, 1.0),
        );
        Self { level, octaves: [first, second] }
    }

    pub fn clear(&mut self) {
        for Octave { input, halves: [even, odd], .. } in &mut self.octaves {
            [input, even, odd].into_iter().for_each(Line::clear);
        }
    }

    /// Turns the first `len` of `samples` into as many times that as the factor, a chunk at most.
    pub fn up(&mut self, by: Oversampling, len: usize, samples: &mut Scratch) {
        debug_assert!(len * by.factor() <= CHUNK);
        dispatch!(self.level, simd => {
            for (stage, octave) in self.octaves[..by.stages()].iter_mut().enumerate() {
                octave.double(simd, len << stage, samples);
            }
        });
    }

    /// Undoes [`Self::up`], and makes the latency up to its stated length.
    pub fn down(&mut self, by: Oversampling, len: usize, samples: &mut Scratch) {
        let [first, second] = &mut self.octaves;
        let mut late = LATENCY_SAMPLES - first.delay();
        dispatch!(self.level, simd => {
            if by == Oversampling::Quadruple {
                late -= second.delay().div_ceil(2);
                second.halve(simd, 2 * len, second.delay() % 2, samples);
            }
            first.halve(simd, len, late, samples);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(hz: f64, rate_hz: f64, time: f64) -> f32 {
        (2.0 * PI * hz / rate_hz * time).sin() as f32
    }

    #[test]
    fn a_tone_comes_back_whole_and_as_late_as_is_stated() {
        for by in [Oversampling::Double, Oversampling::Quadruple] {
            for (rate_hz, hz) in
                [(8e3, 3e3), (44.1e3, 20e3), (48e3, 20e3), (48e3, 50.0), (96e3, 9e3)]
            {
                let (mut resampler, mut done) = (Resampler::new(Level::new(), rate_hz), 0);
                for len in [1, 64, 17, 50].repeat(8) {
                    let mut samples: Scratch =
                        std::array::from_fn(|n| tone(hz, rate_hz, (done + n) as f64));
                    resampler.up(by, len, &mut samples);
                    resampler.down(by, len, &mut samples);
                    for (n, sample) in (done..).zip(&samples[..len]).filter(|(n, _)| *n > 300) {
                        let expected = tone(hz, rate_hz, (n - by.latency_samples()) as f64);
                        assert!((sample - expected).abs() < 3e-4, "{by:?} {rate_hz} {hz}");
                    }
                    done += len;
                }
            }
        }
    }
}
