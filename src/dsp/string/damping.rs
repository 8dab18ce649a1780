//! The loop's low-pass: a symmetric kernel, so that it delays every partial alike.
//!
//! ```text
//! H(ω) = 1 − 2 Σ h_k (1 − cos kω)
//! ```
//!
//! A narrow core of variance v = 2 Σ h_k k² loses vω² / 2. It widens the three-tap damping filter of
//! Smith's extended Karplus-Strong string. For a loss of ω^p with p under 2, the taps fall off as
//! k^(−1−p) beyond the core, and half-octave steps of k are enough to sample that tail.

use std::f64::consts::{FRAC_PI_2, PI};

use fearless_simd::{f32x16, prelude::*};

use crate::dsp::design::Complex64;
use crate::dsp::lanes::{LANES, flush_lanes, load};
use crate::dsp::math::ln;

/// The most taps on each side of the core. It limits how dark the lowest notes get at high rates.
pub const CORE_REACH: usize = 48;
const TAIL: [usize; 18] = [2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724];
pub const MOST_REACH: usize = TAIL[TAIL.len() - 1];
/// The most of the kernel that lies in its tail.
const MOST_TAIL: f64 = 0.3;

/// The core is a blend of two triangles, one tap apart in width. All taps are positive and add up
/// to 1, so the gain never exceeds 1, and they change smoothly with the loss.
#[derive(Clone, Copy)]
pub struct Damping {
    core_reach: usize,
    /// The share of the wider triangle.
    blend: f64,
    /// The first of the taps at [`TAIL`].
    tail: [f32; TAIL.len()],
    tail_len: usize,
}

impl Damping {
    /// A core alone.
    pub fn new(variance: f64, most_reach: usize) -> Self {
        // A triangle with k taps each side has a variance of k (k + 2) / 6.
        let of = |reach: u32| f64::from(reach * (reach + 2));
        let narrower = ((6.0 * variance + 1.0).sqrt() - 1.0) as u32;
        let (most_reach, tail, tail_len) = (most_reach.min(CORE_REACH), [0.0; _], 0);
        if narrower as usize >= most_reach {
            return Self { core_reach: most_reach, blend: 1.0, tail, tail_len };
        }
        let blend = (6.0 * variance - of(narrower)) / (of(narrower + 1) - of(narrower));
        Self { core_reach: narrower as usize + 1, blend, tail, tail_len }
    }

    /// Loses about `scale` · ω^`power` nepers, for a power from 1 to under 2. The law holds where
    /// ω is over 1 / `most_reach`.
    pub fn with_tail(scale: f64, power: f64, least_variance: f64, most_reach: f64) -> Self {
        // ∫ x^(−1−p) (1 − cos x) dx = π / (2 Γ(1 + p) sin(πp / 2)), and Γ is nearly a parabola here.
        let gamma = 1.0 + (power - 1.0) * (0.316 + 0.684 * (power - 1.0));
        let density = scale * gamma * (FRAC_PI_2 * power).sin() * 2.0 / PI;
        let radius = (density / (power * MOST_TAIL)).powf(power.recip()).max(1.5);
        let variance = density * radius.powf(2.0 - power) / (2.0 - power);
        let mut damping = Self::new(variance.max(least_variance), (most_reach as usize).max(1));
        // One side's share of the kernel beyond k. A tap takes what lies nearest to it.
        let beyond = |k: f64| 0.5 * density / power * k.powf(-power);
        let mut left = beyond(radius);
        for (tap, k) in
            damping.tail.iter_mut().zip(TAIL.map(|k| k as f64)).take_while(|it| it.1 < most_reach)
        {
            let next = beyond((1.2 * k).max(radius));
            // The furthest tap fades in as the string grows long enough for it.
            *tap = ((left - next) * (3.0 * (most_reach / k - 1.0)).min(1.0)) as f32;
            (left, damping.tail_len) = (next, damping.tail_len + 1);
        }
        damping
    }

    /// The taps on each side of the centre.
    pub fn reach(&self) -> usize {
        TAIL[..self.tail_len].last().map_or(self.core_reach, |&last| last.max(self.core_reach))
    }

    fn tail_taps(&self) -> impl Iterator<Item = (usize, f32)> {
        TAIL.into_iter().zip(self.tail).take(self.tail_len)
    }

    /// The core's taps from 1 place off centre.
    #[inline(always)]
    fn core_taps(&self) -> impl Iterator<Item = f64> {
        let reach = self.core_reach as i32;
        let (narrow, wide) = (f64::from(reach), f64::from(reach + 1));
        let share = 1.0 - 2.0 * self.tail_taps().map(|tap| f64::from(tap.1)).sum::<f64>();
        let scales =
            (share * (1.0 - self.blend) / (narrow * narrow), share * self.blend / (wide * wide));
        (1..reach + 1).map(f64::from).map(move |k| scales.0 * (narrow - k) + scales.1 * (wide - k))
    }

    /// The logarithm of the gain at z = e^s, with the centre at time zero.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        let first = cosh(s);
        let (mut before, mut term, mut gain) = (Complex64::ONE, first, Complex64::ONE);
        for tap in self.core_taps() {
            gain += 2.0 * tap * (term - 1.0);
            (before, term) = (term, 2.0 * first * term - before);
        }
        for (k, tap) in self.tail_taps() {
            gain += 2.0 * f64::from(tap) * (cosh(s * k as f64) - 1.0);
        }
        ln(gain)
    }

    /// The gain at a frequency. It is real.
    pub fn gain(&self, omega: f64) -> f64 {
        let first = omega.cos();
        let (mut before, mut cos, mut loss) = (1.0, first, 0.0);
        for tap in self.core_taps() {
            loss += tap * (1.0 - cos);
            (before, cos) = (cos, 2.0 * first * cos - before);
        }
        let tail =
            self.tail_taps().map(|(k, tap)| f64::from(tap) * (1.0 - (omega * k as f64).cos()));
        1.0 - 2.0 * (loss + tail.sum::<f64>())
    }
}

/// With one exponential, where the library's takes four functions.
fn cosh(s: Complex64) -> Complex64 {
    let (size, (sin, cos)) = (s.re.exp(), s.im.sin_cos());
    0.5 * Complex64::new((size + size.recip()) * cos, (size - size.recip()) * sin)
}

/// The usual [shape](Kernel::shape). Naming it lets the compiler unroll it.
pub const NARROW: [usize; 3] = [1, 1, 0];

pub struct Kernel {
    pub reach: usize,
    core: [f32; CORE_REACH],
    design: Damping,
}

impl Kernel {
    pub fn new(design: &Damping) -> Self {
        let mut kernel = Self { reach: 0, core: [0.0; _], design: *design };
        kernel.redesign(design);
        kernel
    }

    pub fn redesign(&mut self, design: &Damping) {
        self.core.iter_mut().zip(design.core_taps()).for_each(|(to, tap)| *to = tap as f32);
        (self.reach, self.design) = (design.reach(), *design);
    }

    /// Filters `x`, which has the reach more samples at each end than `out` has. `gain` is the
    /// first sample's, and its rise with every sample.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, x: &[f32], gain: (f32, f32), out: &mut [f32]) {
        let (mut time, shape) = (f32x16::from_fn(simd, |i| i as f32), self.shape());
        for (block, out) in out.chunks_exact_mut(LANES).enumerate() {
            let x = &x[block * LANES..];
            let sum =
                if shape == NARROW { self.sum(simd, NARROW, x) } else { self.sum(simd, shape, x) };
            flush_lanes(sum * time.mul_add(gain.1, gain.0)).store_slice(out);
            time += LANES as f32;
        }
    }

    /// Its reach, and the taps of its core and tail on each side.
    #[inline(always)]
    pub fn shape(&self) -> [usize; 3] {
        [self.reach, self.design.core_reach, self.design.tail_len]
    }

    /// One vector of that, before any gain. The caller gives the shape, so that it can name it.
    #[inline(always)]
    pub fn sum<S: Simd>(&self, simd: S, [reach, core, tail]: [usize; 3], x: &[f32]) -> f32x16<S> {
        let x = &x[..LANES + 2 * reach];
        let centre = load(simd, x, reach);
        // Differences from the centre keep the gain at DC exactly 1.
        let mut sum = centre;
        for (k, &tap) in (1..).zip(&self.core[..core]) {
            let sides = load(simd, x, reach - k) + load(simd, x, reach + k);
            sum = centre.mul_add(-2.0, sides).mul_add(tap, sum);
        }
        for (k, &tap) in TAIL.into_iter().zip(&self.design.tail[..tail]) {
            let sides = load(simd, x, reach - k) + load(simd, x, reach + k);
            sum = centre.mul_add(-2.0, sides).mul_add(tap, sum);
        }
        sum
    }
}

/// A shallow dip at DC, 1 − depth · rate / (1 − (1 − rate) z⁻¹).
///
/// On a high key, damping alone takes more from the fundamental than its decay allows, so the
/// loop's gain has to exceed 1. The only mode under the fundamental is DC, and this keeps it dying.
#[derive(Clone, Copy, Default)]
pub struct DcDip {
    pub depth: f32,
    pub rate: f32,
}

impl DcDip {
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        if self.depth == 0.0 {
            return Complex64::ZERO;
        }
        let (depth, rate) = (f64::from(self.depth), f64::from(self.rate));
        ln(1.0 - depth * rate / (1.0 - (1.0 - rate) * (-s).exp()))
    }

    /// The nepers that it takes from a frequency, given the cosine of that.
    pub fn loss(&self, cos: f64) -> f64 {
        let (depth, rate) = (f64::from(self.depth), f64::from(self.rate));
        let power = |dc: f64| dc * dc + 2.0 * (1.0 - rate + dc) * (1.0 - rate) * (1.0 - cos);
        0.5 * (power(rate) / power(rate - depth * rate)).ln()
    }

    #[inline(always)]
    pub fn apply(&self, mean: &mut f32, samples: &mut [f32]) {
        let mut low = *mean;
        for sample in samples {
            low += self.rate * (*sample - low);
            *sample = crate::dsp::lanes::flush(*sample - self.depth * low);
        }
        *mean = crate::dsp::lanes::flush(low);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_kernel_has_the_variance_asked_for_and_the_response_claimed() {
        for variance in [0.01, 0.5, 0.9, 37.0] {
            let damping = Damping::new(variance, MOST_REACH);
            let reach = damping.reach();
            let (mut impulse, mut taps) = (vec![0.0; 64 + 2 * reach], [0.0; 64]);
            impulse[32 + reach] = 1.0;
            dispatch!(Level::new(), simd => Kernel::new(&damping).apply(simd, &impulse, (1.0, 0.0), &mut taps));
            let weigh = |by: fn(f64) -> f64| {
                (-32..).zip(taps).map(|(k, tap)| f64::from(tap) * by(f64::from(k))).sum::<f64>()
            };
            assert!(taps.iter().all(|&tap| tap >= 0.0) && (weigh(|_| 1.0) - 1.0).abs() < 1e-6);
            assert!((weigh(|k| k * k) / variance - 1.0).abs() < 1e-5);
            let claimed = damping.log_response(Complex64::new(0.0, 0.1)).exp();
            assert!((claimed - weigh(|k| (0.1 * k).cos())).norm() < 1e-6);
            assert!((damping.gain(0.1) - claimed.re).abs() < 1e-12);
        }
    }

    #[test]
    fn a_dip_takes_from_a_tone_what_it_claims() {
        for (depth, rate, period) in [(0.1, 0.02, 20.0), (0.003, 0.0005, 64.0), (0.12, 0.2, 4.0)] {
            let (dip, omega) = (DcDip { depth, rate }, 2.0 * PI / period);
            let mut tone: Vec<f32> =
                (0..64_000).map(|n| (omega * f64::from(n)).sin() as f32).collect();
            dip.apply(&mut 0.0, &mut tone);
            let power = tone[32_000..].iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / 16e3;
            let loss = dip.loss(omega.cos());
            assert!((loss + 0.5 * power.ln()).abs() < 1e-7, "{period}: {loss} {power}");
            assert!((loss + dip.log_response(Complex64::I * omega).re).abs() < 1e-12);
        }
    }

    #[test]
    fn with_a_tail_the_loss_follows_its_power() {
        for power in [1.0, 1.3, 1.7, 1.99] {
            let damping = Damping::with_tail(0.02, power, 0.0, 400.0);
            let loss = |omega: f64| -damping.gain(omega).ln();
            assert!((loss(0.1) + damping.log_response(Complex64::I * 0.1).re).abs() < 1e-12);
            for omega in [0.03, 0.06, 0.13, 0.27, 0.52] {
                let share = loss(omega) / (0.02 * f64::powf(omega, power));
                assert!((0.75..1.25).contains(&share), "{power} at {omega}: {share}");
            }
        }
    }
}
