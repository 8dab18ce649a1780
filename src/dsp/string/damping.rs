//! The loop's low-pass: a symmetric kernel, so that it delays every partial alike.
//!
//! ```text
//! H(ω) = 1 + 2 Σ h_k (cos kω − 1) ≈ 1 − vω² / 2        v = 2 Σ h_k k²
//! ```
//!
//! It widens the three-tap damping filter of Smith's extended Karplus-Strong string to any variance v.

use fearless_simd::{f32x16, prelude::*};

use crate::dsp::design::Complex64;
use crate::dsp::lanes::{LANES, flush_lanes, load};

/// The most taps on each side of the centre. It limits how dark the lowest notes get at high rates.
pub const MOST_REACH: usize = 48;

/// A blend of two triangles, one tap apart in width. Its taps are positive and add up to 1, so
/// its gain never exceeds 1, and it changes smoothly with its variance.
#[derive(Clone, Copy)]
pub struct Damping {
    reach: usize,
    /// The share of the wider triangle.
    blend: f64,
}

impl Damping {
    pub fn new(variance: f64, most_reach: usize) -> Self {
        // A triangle with k taps each side has a variance of k (k + 2) / 6.
        let of = |reach: f64| reach * (reach + 2.0) / 6.0;
        let narrower = ((6.0 * variance + 1.0).sqrt() - 1.0).floor();
        let most_reach = most_reach.min(MOST_REACH);
        if narrower >= most_reach as f64 {
            return Self { reach: most_reach, blend: 1.0 };
        }
        let blend = (variance - of(narrower)) / (of(narrower + 1.0) - of(narrower));
        Self { reach: narrower as usize + 1, blend }
    }

    /// The taps on each side of the centre.
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// The taps from 1 to `reach` places off centre.
    fn side_taps(&self) -> impl Iterator<Item = f64> {
        let (narrow, wide) = (self.reach as f64, self.reach as f64 + 1.0);
        let scales = ((1.0 - self.blend) / (narrow * narrow), self.blend / (wide * wide));
        (1..=self.reach).map(move |k| scales.0 * (narrow - k as f64) + scales.1 * (wide - k as f64))
    }

    /// The logarithm of the gain at z = e^s, with the centre at time zero.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        let first = s.cosh();
        let (mut before, mut cosh, mut gain) = (Complex64::ONE, first, Complex64::ONE);
        for tap in self.side_taps() {
            gain += 2.0 * tap * (cosh - 1.0);
            (before, cosh) = (cosh, 2.0 * first * cosh - before);
        }
        gain.ln()
    }

    pub fn kernel(&self) -> Kernel {
        let mut taps = [0.0; MOST_REACH];
        taps.iter_mut().zip(self.side_taps()).for_each(|(to, tap)| *to = tap as f32);
        Kernel { taps, reach: self.reach }
    }
}

pub struct Kernel {
    taps: [f32; MOST_REACH],
    reach: usize,
}

impl Kernel {
    /// Filters `x`, which has `reach` more samples at each end than `out` has. `gain` is the first
    /// sample's, and its rise with every sample.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, x: &[f32], gain: (f32, f32), out: &mut [f32]) {
        // Naming the usual reach lets the compiler unroll it.
        match self.reach {
            1 => self.run(simd, 1, x, gain, out),
            reach => self.run(simd, reach, x, gain, out),
        }
    }

    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        reach: usize,
        x: &[f32],
        (gain, slope): (f32, f32),
        out: &mut [f32],
    ) {
        let mut time = f32x16::from_fn(simd, |i| i as f32);
        for (block, out) in out.chunks_exact_mut(LANES).enumerate() {
            let x = &x[block * LANES..][..LANES + 2 * reach];
            let centre = load(simd, x, reach);
            // Differences from the centre keep the gain at DC exactly 1.
            let mut sum = centre;
            for (k, &tap) in self.taps[..reach].iter().enumerate() {
                let sides = load(simd, x, reach - 1 - k) + load(simd, x, reach + 1 + k);
                sum = centre.mul_add(-2.0, sides).mul_add(tap, sum);
            }
            flush_lanes(sum * time.mul_add(slope, gain)).store_slice(out);
            time += LANES as f32;
        }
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
            dispatch!(Level::new(), simd => damping.kernel().apply(simd, &impulse, (1.0, 0.0), &mut taps));
            let weigh = |by: fn(f64) -> f64| {
                (-32..).zip(taps).map(|(k, tap)| f64::from(tap) * by(f64::from(k))).sum::<f64>()
            };
            assert!(taps.iter().all(|&tap| tap >= 0.0) && (weigh(|_| 1.0) - 1.0).abs() < 1e-6);
            assert!((weigh(|k| k * k) / variance - 1.0).abs() < 1e-5);
            let claimed = damping.log_response(Complex64::new(0.0, 0.1)).exp();
            assert!((claimed - weigh(|k| (0.1 * k).cos())).norm() < 1e-6);
        }
    }
}
