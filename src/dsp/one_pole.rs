//! A one-pole low-pass, sixteen samples at a time.
//!
//! ```text
//! y[n] = p y[n − 1] + (1 − p) x[n]
//! ```

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, Vector, splat};

#[derive(Clone, Copy, Default)]
pub struct OnePole {
    /// 1 − pⁿ for n from 1 to 16, where p is the filter's pole. This form is stored because p
    /// itself can be too near 1 for an `f32`.
    decays: Vector,
}

impl OnePole {
    /// Makes the low-pass whose pole p is 1 − `rate`.
    pub fn new(rate: f64) -> Self {
        let mut kept = 1.0;
        let decay = |_| {
            kept *= 1.0 - rate;
            (1.0 - kept) as f32
        };
        Self { decays: Vector(std::array::from_fn(decay)) }
    }

    /// Filters the sixteen samples of `x`. `last` holds the output before them, and is advanced by
    /// `len` samples.
    #[inline(always)]
    pub fn run<S: Simd>(&self, x: f32x16<S>, last: &mut f32, len: usize) -> f32x16<S> {
        let decays = &self.decays.0;
        let zero = splat(x.simd, 0.0);
        let before = *last;
        // This finds the response to `x` alone as a prefix sum, in which each step looks twice as
        // far back.
        let mut added = x * decays[0];
        added = zero.slide::<15>(added).mul_add(1.0 - decays[0], added);
        added = zero.slide::<14>(added).mul_add(1.0 - decays[1], added);
        added = zero.slide::<12>(added).mul_add(1.0 - decays[3], added);
        added = zero.slide::<8>(added).mul_add(1.0 - decays[7], added);
        *last += added[len.min(LANES) - 1] - decays[len.min(LANES) - 1] * before;
        self.decays.load(x.simd).mul_add(-before, added) + before
    }

    /// High-passes `samples` in place, by subtracting from each the low-pass's previous output.
    /// `last` is the low-pass's state.
    #[inline(always)]
    pub fn high_pass<S: Simd>(&self, simd: S, last: &mut f32, samples: &mut [f32]) {
        let (vectors, rest) = samples.as_chunks_mut::<LANES>();
        let mut low = *last;
        for vector in vectors {
            let x = f32x16::simd_from(simd, *vector);
            let before = splat(simd, low);
            *vector = *(x - before.slide::<15>(self.run(x, &mut low, LANES)));
        }
        for sample in rest {
            *sample -= low;
            low += self.decays.0[0] * *sample;
        }
        *last = low;
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::lanes::load;
    use crate::dsp::{largest_difference, noise, simd_levels};

    #[test]
    fn it_is_the_plain_recursion_in_steps_of_any_length() {
        let input: Vec<f32> = noise(4000).iter().map(|x| 0.3 + 0.5 * x).collect();
        for rate in [0.001, 0.3, 0.9999] {
            let mut y = 0.0;
            let plain = |&x: &f32| {
                y += rate * (f64::from(x) - y);
                y as f32
            };
            let expected: Vec<f32> = input[..3920].iter().map(plain).collect();
            for (simd_level, len) in
                simd_levels().into_iter().flat_map(|it| [(it, 1), (it, 7), (it, 16)])
            {
                let filter = OnePole::new(rate);
                let mut last = 0.0;
                let mut output = Vec::new();
                for at in (0..3920).step_by(len) {
                    let y = dispatch!(simd_level, simd => *filter.run(load(simd, &input, at), &mut last, len));
                    output.extend(&y[..len]);
                }
                assert!(largest_difference(&output, &expected) < 2e-6, "{rate} {len}");

                let mut last = 0.0;
                let mut high = input[..3920].to_vec();
                for block in high.chunks_mut(5 * len) {
                    dispatch!(simd_level, simd => filter.high_pass(simd, &mut last, block));
                }
                let low: Vec<f32> = input.iter().zip(high).map(|(x, high)| x - high).collect();
                assert!(largest_difference(&low[1..], &expected[..3919]) < 2e-6, "{rate} {len}");
            }
        }
    }
}
