//! Takes DC out of both channels.
//!
//! ```text
//! y[n] = x[n] − m[n]        m[n + 1] = p m[n] + (1 − p) x[n]
//! ```

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::dsp::lanes::{LANES, Vector, load, splat};

pub struct Blocker {
    /// 1 − pⁿ for n from 0 to 16, as p itself is too near 1 for an `f32`.
    falls: Vector,
    last_fall: f32,
    means: [f32; 2],
}

impl Blocker {
    pub fn new(cutoff_hz: f64, rate_hz: f64) -> Self {
        let fall = |n: usize| (1.0 - (1.0 - TAU * cutoff_hz / rate_hz).powi(n as i32)) as f32;
        Self { falls: Vector(std::array::from_fn(fall)), last_fall: fall(LANES), means: [0.0; 2] }
    }

    pub fn clear(&mut self) {
        self.means = [0.0; 2];
    }

    pub fn is_silent(&self) -> bool {
        self.means == [0.0; 2]
    }

    /// A mean that is left under the `floor` is dropped.
    pub fn process(&mut self, level: Level, channels: [&mut [f32]; 2], floor: f32) {
        for (side, samples) in channels.into_iter().enumerate() {
            let mean = dispatch!(level, simd => self.run(simd, self.means[side], samples));
            self.means[side] = if mean.abs() < floor { 0.0 } else { mean };
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, mut mean: f32, samples: &mut [f32]) -> f32 {
        let (falls, zero, (vectors, rest)) =
            (&self.falls.0, splat(simd, 0.0), samples.as_chunks_mut::<LANES>());
        for vector in vectors {
            // What this vector adds to the mean. Each step reaches twice as far back.
            let x: f32x16<S> = load(simd, vector, 0);
            let mut added = x * falls[1];
            added = zero.slide::<15>(added).mul_add(1.0 - falls[1], added);
            added = zero.slide::<14>(added).mul_add(1.0 - falls[2], added);
            added = zero.slide::<12>(added).mul_add(1.0 - falls[4], added);
            added = zero.slide::<8>(added).mul_add(1.0 - falls[8], added);
            let kept = self.falls.load(simd).mul_add(-mean, mean);
            *vector = *(x - zero.slide::<15>(added) - kept);
            mean += added[LANES - 1] - self.last_fall * mean;
        }
        for sample in rest {
            *sample -= mean;
            mean += falls[1] * *sample;
        }
        mean
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{largest_difference, levels, noise};

    #[test]
    fn it_is_the_plain_recursion_in_blocks_of_any_size() {
        let input: Vec<f32> = noise(6000).iter().map(|x| 0.3 + 0.5 * x).collect();
        let (mut mean, rate) = (0.0, TAU * 10.0 / 48e3);
        let plain = |&x: &f32| {
            let y = f64::from(x) - mean;
            mean += rate * y;
            y as f32
        };
        let expected: Vec<f32> = input.iter().map(plain).collect();
        for (level, block) in levels().into_iter().flat_map(|it| [(it, 1), (it, 37), (it, 6000)]) {
            let (mut blocker, mut output) = (Blocker::new(10.0, 48e3), input.clone());
            output.chunks_mut(block).for_each(|it| blocker.process(level, [&mut [], it], 0.0));
            assert!(largest_difference(&output, &expected) < 2e-6, "{block}");
        }
    }
}
