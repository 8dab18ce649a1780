//! Transposes samples between SIMD lanes.
//!
//! Wide registers use byte shuffles, which compile to one instruction each. Narrow ones do without,
//! as SSE2 has no such instruction.

use fearless_simd::{f32x4, f32x8, f32x16, mask32x8, mask32x16, prelude::*, u8x32, u8x64};

use crate::dsp::lanes::{HALF, LANES, is_wide, load};

/// Reads four columns of `rows`, starting at index `at`. Each column is a vector with one row in
/// each lane.
#[inline(always)]
pub fn columns<S: Simd, const N: usize>(
    simd: S,
    rows: [&[f32; N]; HALF],
    at: usize,
) -> [f32x8<S>; 4] {
    let mut pairs = [f32x8::splat(simd, 0.0); 4];
    for row in 0..4 {
        let low = f32x4::from_slice(simd, &rows[row][at..at + 4]);
        pairs[row] = low.combine(f32x4::from_slice(simd, &rows[row + 4][at..at + 4]));
    }
    transposed(pairs)
}

/// Transposes four rows of four lanes, in each half of the vectors.
#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [ac_low, ac_high] = zipped(a, c);
    let [bd_low, bd_high] = zipped(b, d);
    let [first, second] = zipped(ac_low, bd_low);
    let [third, fourth] = zipped(ac_high, bd_high);
    [first, second, third, fourth]
}

/// Interleaves the lanes of `a` and `b`, separately in each half of the vectors.
#[inline(always)]
fn zipped<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> [f32x8<S>; 2] {
    if !is_wide(a.simd) {
        let (a, c) = a.split();
        let (b, d) = b.split();
        return [a.zip_low(b).combine(c.zip_low(d)), a.zip_high(b).combine(c.zip_high(d))];
    }
    let odd = mask32x8::from_bitmask(a.simd, 0b1010_1010);
    let mut both = [a; 2];
    for (to, start) in both.iter_mut().zip([0, 8]) {
        let twice = u8x32::from_fn(a.simd, |byte| (start + byte % 16 / 8 * 4 + byte % 4) as u8);
        *to = odd.select(b.swizzle_dyn_within_blocks(twice), a.swizzle_dyn_within_blocks(twice));
    }
    both
}

/// Loads the four vectors that start at `x[0]` to `x[3]`. A wide load that crosses a cache line is
/// slow, so the middle two vectors are shuffled together from the first and the last.
#[inline(always)]
pub fn four_rows<S: Simd>(simd: S, x: &[f32]) -> [f32x16<S>; 4] {
    let x = &x[..LANES + 3];
    let mut rows = [load(simd, x, 0), load(simd, x, 1), load(simd, x, 2), load(simd, x, 3)];
    if is_wide(simd) {
        let [first, .., last] = rows;
        let is_late = mask32x16::from_bitmask(simd, 0xCCCC);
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
