//! Moves samples between lanes: eight rows into frames with a row in each lane, and back.
//!
//! Wide registers take byte shuffles, which compile to one instruction each. Narrow ones do without, as
//! SSE2 has none.

use fearless_simd::{f32x4, f32x8, f32x16, mask32x8, mask32x16, prelude::*, u8x32, u8x64};

use crate::dsp::lanes::{HALF, LANES, is_wide, load};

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

/// Interleaves within each half.
#[inline(always)]
fn zipped<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    if !is_wide(a.simd) {
        let ((a, c), (b, d)) = (a.split(), b.split());
        return [a.zip_low(b).combine(c.zip_low(d)), a.zip_high(b).combine(c.zip_high(d))];
    }
    let (odd, mut both) = (mask32x8::from_bitmask(a.simd, 0b1010_1010), [a; 2]);
    for (to, start) in both.iter_mut().zip([0, 8]) {
        let twice = u8x32::from_fn(a.simd, |byte| (start + byte % 16 / 8 * 4 + byte % 4) as u8);
        *to = odd.select(b.swizzle_dyn_within_blocks(twice), a.swizzle_dyn_within_blocks(twice));
    }
    both
}

/// The rows that start at each of the first four of `x`. Wide loads cross cache lines, so the inner rows
/// are made from the outer: each four of them is two of each.
#[inline(always)]
pub fn four_rows<S: Simd>(simd: S, x: &[f32]) -> [f32x16<S>; 4] {
    let x = &x[..LANES + 3];
    let mut rows = [load(simd, x, 0), load(simd, x, 1), load(simd, x, 2), load(simd, x, 3)];
    if is_wide(simd) {
        let ([first, .., last], is_late) = (rows, mask32x16::from_bitmask(simd, 0xCCCC));
        for (row, lanes) in rows[1..].iter_mut().zip([[1, 2, 0, 1], [2, 3, 1, 2]]) {
            let bytes = u8x64::from_fn(simd, |byte| 4 * lanes[byte / 4 % 4] + byte as u8 % 4);
            *row = is_late.select(
                last.swizzle_dyn_within_blocks(bytes),
                first.swizzle_dyn_within_blocks(bytes),
            );
        }
    }
    rows
}
