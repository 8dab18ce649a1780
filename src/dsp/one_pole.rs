//! A one-pole low-pass, sixteen samples at a time.
//!
//! ```text
//! y[n] = p y[n − 1] + (1 − p) x[n]
//! ```

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{LANES, Vector, splat};

#[derive(Clone, Copy, Default)]
pub struct OnePole {
    /// 1 − pⁿ for n from 1, as p itself can be too near 1 for an `f32`.
    falls: Vector,
}

impl OnePole {
    /// `rate` is 1 − p.
    pub fn new(rate: f64) -> Self {
        let mut kept = 1.0;
        let fall = |_| {
            kept *= 1.0 - rate;
            (1.0 - kept) as f32
        };
        Self { falls: Vector(std::array::from_fn(fall)) }
    }

    /// The outputs for `x`, after the output `last`. The new `last` is the one that is `len` on.
    #[inline(always)]
    pub fn run<S: Simd>(&self, x: f32x16<S>, last: &mut f32, len: usize) -> f32x16<S> {
        let (falls, zero, before) = (&self.falls.0, splat(x.simd, 0.0), *last);
        // What `x` adds by itself. Each step reaches twice as far back.
        let mut added = x * falls[0];
        added = zero.slide::<15>(added).mul_add(1.0 - falls[0], added);
        added = zero.slide::<14>(added).mul_add(1.0 - falls[1], added);
        added = zero.slide::<12>(added).mul_add(1.0 - falls[3], added);
        added = zero.slide::<8>(added).mul_add(1.0 - falls[7], added);
        *last += added[len.min(LANES) - 1] - falls[len.min(LANES) - 1] * before;
        self.falls.load(x.simd).mul_add(-before, added) + before
    }

    /// Takes from each of `samples` the output before it, which leaves a high-pass.
    #[inline(always)]
    pub fn take_away<S: Simd>(&self, simd: S, last: &mut f32, samples: &mut [f32]) {
        let ((vectors, rest), mut low) = (samples.as_chunks_mut::<LANES>(), *last);
        for vector in vectors {
            let (x, before) = (f32x16::simd_from(simd, *vector), splat(simd, low));
            *vector = *(x - before.slide::<15>(self.run(x, &mut low, LANES)));
        }
        for sample in rest {
            *sample -= low;
            low += self.falls.0[0] * *sample;
        }
        *last = low;
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::lanes::load;
    use crate::dsp::{largest_difference, levels, noise};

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
            for (level, len) in levels().into_iter().flat_map(|it| [(it, 1), (it, 7), (it, 16)]) {
                let (filter, mut last, mut output) = (OnePole::new(rate), 0.0, Vec::new());
                for at in (0..3920).step_by(len) {
                    let y = dispatch!(level, simd => *filter.run(load(simd, &input, at), &mut last, len));
                    output.extend(&y[..len]);
                }
                assert!(largest_difference(&output, &expected) < 2e-6, "{rate} {len}");

                let (mut last, mut high) = (0.0, input[..3920].to_vec());
                for block in high.chunks_mut(5 * len) {
                    dispatch!(level, simd => filter.take_away(simd, &mut last, block));
                }
                let low: Vec<f32> = input.iter().zip(high).map(|(x, high)| x - high).collect();
                assert!(largest_difference(&low[1..], &expected[..3919]) < 2e-6, "{rate} {len}");
            }
        }
    }
}
