//! A cascade of second-order filters, run on both stereo channels at once.
//!
//! Each section mixes its input with the outputs of a [state-variable filter](super::svf):
//!
//! ```text
//! H(p) = dry + (band · p + low) / (p² + kp + 1)        p = (z − 1) / ((z + 1) g)
//! ```

use fearless_simd::{f32x4, prelude::*};

use super::lanes::flush;
use super::svf::{Outputs, Svf, flush_integrators};

#[derive(Clone, Copy, Default)]
pub struct Section {
    /// The cutoff as g = tan(πf / rate), and the damping as k = 1 / Q.
    pub g: f32,
    pub k: f32,
    /// The shares of the input, the band-pass and the low-pass in the output.
    pub dry: f32,
    pub band: f32,
    pub low: f32,
}

impl Section {
    /// A low-pass with a notch in its stopband. The notch lies at `null` times the cutoff, on the
    /// warped frequency scale of g.
    pub fn low_pass_with_null(g: f32, k: f32, null: f32) -> Self {
        let dry = (null * null).recip();
        Self { g, k, dry, band: -dry * k, low: 1.0 - dry }
    }

    pub fn high_pass(g: f32, k: f32) -> Self {
        Self { g, k, dry: 1.0, band: -k, low: -1.0 }
    }

    pub fn allpass(g: f32, k: f32) -> Self {
        Self { g, k, dry: 1.0, band: -2.0 * k, low: 0.0 }
    }
}

/// The state of one section's two integrators. Lane 0 of each is the left channel, and lane 1 the
/// right.
pub type Integrators = [[f32; 4]; 2];

/// Filters both channels in place.
#[inline(always)]
pub fn run<S: Simd, const N: usize>(
    simd: S,
    sections: &[Section; N],
    integrators: &mut [Integrators; N],
    [left, right]: [&mut [f32]; 2],
) {
    let load = |lanes: [f32; 4]| f32x4::simd_from(simd, lanes);
    let filters = sections.map(|it| Svf::side_by_side([Svf::new(it.g, it.k); 4], load));
    let mut states = integrators.map(|pair| pair.map(load));
    for (left, right) in left.iter_mut().zip(right) {
        let mut x = load([*left, *right, 0.0, 0.0]);
        for ((section, filter), states) in sections.iter().zip(&filters).zip(&mut states) {
            let Outputs { band, low } = filter.next(x, states);
            x = low.mul_add(section.low, band.mul_add(section.band, x * section.dry));
        }
        *left = flush(x[0]);
        *right = flush(x[1]);
    }
    for (saved, [s1, s2]) in integrators.iter_mut().zip(states) {
        *saved = [*s1, *s2];
        for side in 0..2 {
            [saved[0][side], saved[1][side]] = flush_integrators([s1[side], s2[side]]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::lanes::peak;
    use crate::dsp::simd_levels;

    #[test]
    fn butterworth_sections_are_3_db_down_at_their_cutoff_and_ring_out_to_nothing() {
        let g = (PI / 400.0).tan();
        let sections =
            [Section::high_pass(g, SQRT_2), Section::low_pass_with_null(g, SQRT_2, f32::INFINITY)];
        for simd_level in simd_levels() {
            let tone = |n: u16| if n < 8000 { (PI * f32::from(n) / 200.0).sin() } else { 0.0 };
            let mut left: Vec<f32> = (0..16_000).map(tone).collect();
            let mut right: Vec<f32> = left.iter().map(|x| 0.5 * x).collect();
            let mut integrators = Default::default();
            for (left, right) in left.chunks_mut(100).zip(right.chunks_mut(100)) {
                dispatch!(simd_level, simd => run(simd, &sections, &mut integrators, [left, right]));
            }
            let expected = FRAC_1_SQRT_2 * FRAC_1_SQRT_2;
            assert!((peak(&left[7000..8000]) - expected).abs() < 1e-4);
            assert!((peak(&right[7000..8000]) - 0.5 * expected).abs() < 1e-4);
            assert_eq!(integrators, [[[0.0; 4]; 2]; 2]);
        }
    }
}
