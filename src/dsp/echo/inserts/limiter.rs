//! A soft ceiling on the repeats. It bounds a loop at full feedback whose input never stops.

use fearless_simd::Level;

use super::insert::Insert;

/// The amplitude (+6 dBFS) up to which the repeats pass unchanged.
const KNEE: f32 = 2.0;
/// The input amplitude at which the curve becomes flat, with an output of 3. Between the knee and
/// here it is a parabola.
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
