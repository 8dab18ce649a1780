//! Doubles and halves the sample rate, once or twice, with linear-phase low-passes.
//!
//! ```text
//! h[n] = 2c · sinc(2cn) · I₀(β √(1 − (n / D)²)) / I₀(β)        n = −D … D
//! ```
//!
//! These are Kaiser's windowed sincs, with his formulas for β and D (Smith, *Spectral Audio Signal
//! Processing*, "Kaiser Window"). Each runs at the lower rate, as two polyphase branches.
//!
//! Upsampling attenuates the spectral images by 135 dB, because they lie where an interpolator is
//! least accurate. Downsampling attenuates all that lies above the host's Nyquist frequency by
//! 80 dB.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, prelude::*};

use super::CHUNK;
use super::lanes::{LANES, Scratch, flush_lanes, load, padded, splat};
use super::line::Line;
use super::math::bessel_i0;

/// How many times the host's rate a delay line runs at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Oversampling {
    /// The host's own rate.
    #[default]
    Off,
    /// Twice the host's rate.
    Double,
    /// Four times the host's rate.
    Quadruple,
}

/// The latency of upsampling and downsampling together, in the host's samples. It is what the
/// filters need at 44.1 kHz, and they are padded to it at every factor and rate.
const LATENCY_SAMPLES: usize = 112;
const PASSBAND_HZ: f64 = 20e3;
/// A weight smaller than this is one of the zeros of a half-band filter, and is skipped.
const ZERO_WEIGHT: f64 = 1e-12;

impl Oversampling {
    /// The ratio of the line's rate to the host's: 1, 2 or 4.
    pub fn factor(self) -> usize {
        1 << self.octaves()
    }

    /// The latency that the filters add, in the host's samples: 0 or 112.
    pub fn latency_samples(self) -> usize {
        if self == Self::Off { 0 } else { LATENCY_SAMPLES }
    }

    /// The gain of the filters at each of `frequencies_hz`. Allocates.
    #[cfg(feature = "plugin")]
    pub(crate) fn gains(self, rate_hz: f64, frequencies_hz: impl Iterator<Item = f64>) -> Vec<f64> {
        let [Octave { up, down }, _] = Octave::both(rate_hz);
        let both = |omega: f64| up.gain(omega) * down.gain(omega) / 2.0;
        frequencies_hz
            .map(|hz| if self == Self::Off { 1.0 } else { both(2.0 * PI * hz / rate_hz) })
            .collect()
    }

    fn octaves(self) -> usize {
        match self {
            Self::Off => 0,
            Self::Double => 1,
            Self::Quadruple => 2,
        }
    }
}

/// One polyphase branch of a low-pass: every other coefficient. It is symmetric, so only its first
/// half is kept.
struct Phase {
    half: Vec<f32>,
    len: usize,
    /// How many zero coefficients were dropped from each end.
    skipped: usize,
}

/// A low-pass FIR, split into two polyphase branches: its even coefficients and its odd ones.
/// `delay` is the filter's delay, in samples of the lower rate.
struct LowPass {
    phases: [Phase; 2],
    delay: usize,
}

impl LowPass {
    /// Designs a low-pass. The band edges, `pass` and `stop`, are fractions of the higher sample
    /// rate.
    fn new(pass: f64, stop: f64, rejection_db: f64, gain: f64) -> Self {
        // These are Kaiser's formulas for the length and for β.
        let length = (rejection_db - 8.0) / (2.285 * 2.0 * PI * (stop - pass));
        let delay = (length / 4.0).ceil() as usize;
        let beta = 0.1102 * (rejection_db - 8.7);
        let weight = |index: usize| {
            let n = index as f64 - 2.0 * delay as f64;
            let sinc =
                if n == 0.0 { pass + stop } else { (PI * (pass + stop) * n).sin() / (PI * n) };
            gain * sinc * bessel_i0(beta * (1.0 - (n / (2 * delay) as f64).powi(2)).sqrt())
                / bessel_i0(beta)
        };
        let phase = |first: usize| {
            let weights: Vec<f64> = (first..=4 * delay).step_by(2).map(weight).collect();
            // In a half-band filter, one polyphase branch is all zeros except its middle
            // coefficient. The zeros at each end are dropped.
            let skipped = weights.iter().take_while(|weight| weight.abs() < ZERO_WEIGHT).count();
            let len = weights.len() - 2 * skipped;
            // The branch is symmetric, so each coefficient multiplies the sum of two mirrored
            // samples. The middle sample is added to itself, so its coefficient is halved.
            let share = |j: usize| if 2 * j + 1 == len { 0.5 } else { 1.0 };
            let half =
                (0..len.div_ceil(2)).map(|j| (share(j) * weights[skipped + j]) as f32).collect();
            Phase { half, len, skipped }
        };
        Self { phases: [0, 1].map(phase), delay }
    }

    /// The filter's gain at `omega`, in radians a sample of the lower rate.
    #[cfg(feature = "plugin")]
    fn gain(&self, omega: f64) -> f64 {
        let mut gain = 0.0;
        for phase in &self.phases {
            for (j, &weight) in phase.half.iter().enumerate() {
                let from_centre = (phase.len - 1 - 2 * j) as f64 / 2.0;
                gain += 2.0 * f64::from(weight) * (omega * from_centre).cos();
            }
        }
        gain
    }
}

impl Phase {
    /// Filters the last `len` samples of `line`, delays the result by `late` samples, and adds it
    /// to `out`.
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, line: &Line, late: usize, len: usize, out: &mut Scratch) {
        let start = line.now() - (len + late + self.skipped + self.len - 1) as i64;
        let x = line.window(start, padded(len) + self.len - 1);
        let mut at = 0;
        while at + 3 * LANES < len {
            self.add_vectors::<S, 4>(simd, &x[at..], &mut out[at..]);
            at += 4 * LANES;
        }
        while at < len {
            self.add_vectors::<S, 1>(simd, &x[at..], &mut out[at..]);
            at += LANES;
        }
    }

    /// Adds `N` vectors of output to `out`. The smallest coefficients are summed first, which keeps
    /// the rounding small.
    #[inline(always)]
    fn add_vectors<S: Simd, const N: usize>(&self, simd: S, x: &[f32], out: &mut [f32]) {
        let x = &x[..N * LANES + self.len - 1];
        let mut sums = [splat(simd, 0.0); N];
        let pairs = x.windows(N * LANES).zip(x.windows(N * LANES).rev());
        for (&weight, (early, late)) in self.half.iter().zip(pairs) {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = (load(simd, early, i * LANES) + load(simd, late, i * LANES))
                    .mul_add(weight, *sum);
            }
        }
        for (sum, out) in sums.into_iter().zip(out.as_chunks_mut::<LANES>().0) {
            *out = *flush_lanes(sum + load(simd, out, 0));
        }
    }
}

/// The filters of one doubling on the way up, and of the halving that undoes it.
struct Octave {
    up: LowPass,
    down: LowPass,
}

impl Octave {
    /// Designs the filters from 1x to 2x, and those from 2x to 4x. They are flat to 20 kHz from
    /// 44.1 kHz up, and to the same share of the band at lower rates.
    fn both(rate_hz: f64) -> [Self; 2] {
        let pass = PASSBAND_HZ / rate_hz.clamp(44.1e3, 48e3) / 2.0;
        // The arguments are the band edges, the rejection in dB, and the gain.
        let first = Self {
            up: LowPass::new(pass, 0.5 - pass, 135.0, 2.0),
            down: LowPass::new(pass, 0.25, 82.0, 1.0),
        };
        let second = Self {
            up: LowPass::new(0.125, 0.375, 145.0, 2.0),
            down: LowPass::new(0.125, 0.375, 90.0, 1.0),
        };
        [first, second]
    }

    /// The delay of the two filters together, in samples of the lower rate.
    fn delay(&self) -> usize {
        self.up.delay + self.down.delay
    }
}

fn filter_line() -> Line {
    Line::new(2 * LATENCY_SAMPLES)
}

struct Doubler {
    filter: LowPass,
    input: Line,
    /// Buffers for the even-numbered and the odd-numbered output samples, before they are
    /// interleaved.
    phases: Box<[Scratch; 2]>,
}

impl Doubler {
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, len: usize, samples: &mut Scratch) {
        self.input.write_each(samples[..len].iter().copied());
        for (phase, out) in self.filter.phases.iter().zip(self.phases.iter_mut()) {
            out[..padded(len)].fill(0.0);
            phase.add_to(simd, &self.input, 0, len, out);
        }
        let pairs = self.phases[0].iter().zip(&self.phases[1]);
        for (slot, (&even, &odd)) in samples.as_chunks_mut().0[..len].iter_mut().zip(pairs) {
            *slot = [even, odd];
        }
    }
}

struct Halver {
    filter: LowPass,
    /// The even-numbered and the odd-numbered input samples, each in a delay line of their own.
    inputs: [Line; 2],
}

impl Halver {
    /// Halves the rate of `samples` in place, leaving `len` of them. The result is delayed by
    /// `padding` more samples.
    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, len: usize, padding: usize, samples: &mut Scratch) {
        let [evens, odds] = self.inputs.each_mut().map(Line::unwritten);
        for at in (0..len).step_by(LANES) {
            let [early, late] = [0, LANES].map(|by| load(simd, samples, 2 * at + by));
            early.unzip_low(late).store_slice(&mut evens[at..at + LANES]);
            early.unzip_high(late).store_slice(&mut odds[at..at + LANES]);
        }
        self.inputs.iter_mut().for_each(|input| input.commit(len));
        samples[..padded(len)].fill(0.0);
        for (odd, (phase, input)) in self.filter.phases.iter().zip(&self.inputs).enumerate() {
            phase.add_to(simd, input, padding + odd, len, samples);
        }
    }
}

/// Raises one channel from the host's rate to the line's.
pub struct Upsampler {
    simd_level: Level,
    doublers: [Doubler; 2],
}

impl Upsampler {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        let doubler = |octave: Octave| Doubler {
            filter: octave.up,
            input: filter_line(),
            phases: Box::new([[0.0; _]; 2]),
        };
        Self { simd_level, doublers: Octave::both(rate_hz).map(doubler) }
    }

    pub fn clear(&mut self) {
        self.doublers.iter_mut().for_each(|doubler| doubler.input.clear());
    }

    /// The delay that upsampling adds, in the host's samples.
    pub fn delay_samples(&self, by: Oversampling) -> f64 {
        let doublers = self.doublers[..by.octaves()].iter().zip([1.0, 2.0]);
        doublers.map(|(doubler, factor)| doubler.filter.delay as f64 / factor).sum()
    }

    /// Upsamples the first `len` of `samples` in place. The result must fit in a chunk.
    #[inline]
    pub fn process(&mut self, by: Oversampling, len: usize, samples: &mut Scratch) {
        debug_assert!(len * by.factor() <= CHUNK);
        for (octave, doubler) in self.doublers[..by.octaves()].iter_mut().enumerate() {
            dispatch!(self.simd_level, simd => doubler.process(simd, len << octave, samples));
        }
    }
}

/// Lowers one channel from the line's rate to the host's.
pub struct Downsampler {
    simd_level: Level,
    halvers: [Halver; 2],
    /// The delay of the upsampling and downsampling filters together, for the step from 1x to 2x
    /// and the step from 2x to 4x. Each is in samples of that step's lower rate.
    delays: [usize; 2],
}

impl Downsampler {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        let octaves = Octave::both(rate_hz);
        let delays = octaves.each_ref().map(Octave::delay);
        let halver =
            |octave: Octave| Halver { filter: octave.down, inputs: [filter_line(), filter_line()] };
        Self { simd_level, halvers: octaves.map(halver), delays }
    }

    pub fn clear(&mut self) {
        self.halvers.iter_mut().flat_map(|halver| &mut halver.inputs).for_each(Line::clear);
    }

    /// Undoes [`Upsampler::process`] in place, leaving `len` samples at the host's rate. It adds
    /// enough delay to make the latency of the round trip exactly `LATENCY_SAMPLES`.
    #[inline]
    pub fn process(&mut self, by: Oversampling, len: usize, samples: &mut Scratch) {
        if by == Oversampling::Off {
            return;
        }
        let [first, second] = &mut self.halvers;
        let [first_delay, second_delay] = self.delays;
        let mut padding = LATENCY_SAMPLES - first_delay;
        dispatch!(self.simd_level, simd => {
            if by == Oversampling::Quadruple {
                padding -= second_delay.div_ceil(2);
                second.process(simd, 2 * len, second_delay % 2, samples);
            }
            first.process(simd, len, padding, samples);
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
                let mut up = Upsampler::new(Level::new(), rate_hz);
                let mut down = Downsampler::new(Level::new(), rate_hz);
                let mut done = 0;
                for len in [1, 64, 17, 50].repeat(8) {
                    let mut samples: Scratch =
                        std::array::from_fn(|n| tone(hz, rate_hz, (done + n) as f64));
                    up.process(by, len, &mut samples);
                    down.process(by, len, &mut samples);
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
