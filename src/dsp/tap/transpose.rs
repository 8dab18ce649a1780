//! Turns eight rows of samples into frames with a row in each lane, and back.

use fearless_simd::{f32x4, f32x8, mask32x8, prelude::*, u8x32};

use crate::dsp::lanes::HALF;

/// Four frames from `at`, with a row in each lane.
#[inline(always)]
pub fn across<S: Simd, const N: usize>(
    simd: S,
    rows: [&[f32; N]; HALF],
    at: usize,
) -> [f32x8<S>; 4] {
    let mut pairs = [f32x8::splat(simd, 0.0); 4];
    for seat in 0..4 {
        let low = f32x4::from_slice(simd, &rows[seat][at..at + 4]);
        pairs[seat] = low.combine(f32x4::from_slice(simd, &rows[seat + 4][at..at + 4]));
    }
    transposed(pairs)
}

/// Exchanges rows and lanes, in each half by itself.
#[inline(always)]
pub fn transposed<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let ([ac_low, ac_high], [bd_low, bd_high]) = (zipped(a, c), zipped(b, d));
    let ([first, second], [third, fourth]) = (zipped(ac_low, bd_low), zipped(ac_high, bd_high));
    [first, second, third, fourth]
}

/// Interleaves within each half. Written so, each result compiles to one instruction.
#[inline(always)]
fn zipped<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    let (odd, mut both) = (mask32x8::from_bitmask(a.simd, 0b1010_1010), [a; 2]);
    for (to, start) in both.iter_mut().zip([0, 8]) {
        let twice = u8x32::from_fn(a.simd, |byte| (start + byte % 16 / 8 * 4 + byte % 4) as u8);
        *to = odd.select(b.swizzle_dyn_within_blocks(twice), a.swizzle_dyn_within_blocks(twice));
    }
    both
}
