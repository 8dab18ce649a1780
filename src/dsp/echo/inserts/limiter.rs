//! A soft ceiling on the repeats, which holds a loop at full feedback that keeps being fed.

use fearless_simd::Level;

use super::insert::Insert;

/// The amplitude (+6 dBFS) up to which the repeats pass unchanged.
const KNEE: f32 = 2.0;
/// From the knee to this amplitude the curve is a parabola, which ends flat at 3.
const FLAT: f32 = 4.0;
const CURVATURE: f32 = 0.5 / (FLAT - KNEE);

pub struct Limiter;

impl Insert for Limiter {
    fn new(_: Level) -> Self {
        Self
    }

    #[inline(always)]
    fn process(&mut self, _: usize, sides: [&mut [f32]; 2]) {
        for side in sides {
            for sample in side {
                let x = sample.clamp(-FLAT, FLAT);
                let excess = x - x.clamp(-KNEE, KNEE);
                *sample = x - CURVATURE * excess * excess.abs();
            }
        }
    }
}
