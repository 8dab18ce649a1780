//! The allpass kernels for a moving delay. Thiran's filter is designed anew for every sample, and
//! allows for its past outputs having been read at other delays. This extends Smith's "Thiran
//! Allpass Interpolators".
//!
//! With the filter's delay d = N + e, and q = 1 − (the change of delay in one sample):
//!
//! ```text
//! a_k     = (−1)^k C(N, k) P(e) / P(e + kq)              P(t) = t (t + 1) … (t + N)
//! b_(N−k) = (−1)^k C(N, k) P(e) / P((e + k) / q) / q
//! ```
//!
//! This is exact for polynomials of degree 2N at a steady speed, and is Thiran's own filter at
//! rest. b_N follows from the gain at DC being 1. The other inputs are taken as differences from
//! b_N's, which keeps the rounding small.
//!
//! Ranges here are half open, as the compiler does not unroll inclusive ones.

use std::hint::black_box;

use fearless_simd::{Level, dispatch, f32x4, f32x8, f32x16, prelude::*};

use super::cursor::{Cursor, Run};
use crate::dsp::CHUNK;
use crate::dsp::lanes::{HALF, LANES, Vector, fill, flush_lanes, fused, load, masked, splat};
use crate::dsp::stage::MAX_AUDIO_ORDER;

/// Reads a run through an allpass. Returns the fastest change of delay, or infinity if any delay
/// was out of the filter's range.
pub fn read(simd_level: Level, run: &Run, past: &Vector, out: &mut [f32]) -> f32 {
    // A constant order lets the compiler unroll the loops, so the usual orders each get an arm.
    match run.interpolator.order() {
        1 => dispatch!(simd_level, simd => first_order(simd, run, past, out)),
        4 => dispatch!(simd_level, simd => thiran::<_, 5>(simd, 4, run, past, out)),
        8 => dispatch!(simd_level, simd => thiran::<_, 9>(simd, 8, run, past, out)),
        16 => dispatch!(simd_level, simd => thiran::<_, 17>(simd, 16, run, past, out)),
        order @ ..4 => dispatch!(simd_level, simd => thiran::<_, 5>(simd, order, run, past, out)),
        order => dispatch!(simd_level, simd => thiran::<_, 17>(simd, order, run, past, out)),
    }
}

/// The kernel for a moving first-order allpass. At this order most factors in the coefficients'
/// formulas cancel, and the recursion can advance four samples at a time.
#[inline(always)]
fn first_order<S: Simd>(simd: S, run: &Run, past: &Vector, out: &mut [f32]) -> f32 {
    let mut cursor = Cursor::new(simd, run);
    let mut spare = [[0.0; LANES]; 2];
    let len = run.delays.len();
    let mut y = f32x4::splat(simd, past.0[LANES - 1]);
    let mut next = one_pole(&mut cursor, 0, &mut spare);
    fill(
        out,
        len,
        #[inline(always)]
        |at| {
            let [mut fed, mut gain] = next;
            let zero = splat(simd, 0.0);
            let one = splat(simd, 1.0);
            // This is a prefix sum within each group of four samples. Each step looks twice as far
            // back.
            fed = gain.mul_add(zero.slide_within_blocks::<3>(fed), fed);
            gain *= one.slide_within_blocks::<3>(gain);
            fed = gain.mul_add(zero.slide_within_blocks::<2>(fed), fed);
            gain *= one.slide_within_blocks::<2>(gain);
            if at + LANES < len {
                next = one_pole(&mut cursor, at + LANES, &mut spare);
            }
            let mut ys = [y; 4];
            for i in 0..4 {
                let four = |lanes: &[f32]| f32x4::from_slice(simd, &lanes[4 * i..][..4]);
                y = four(&*gain).mul_add(y[3], four(&*fed));
                ys[i] = y;
            }
            flush_lanes(ys[0].combine(ys[1]).combine(ys[2].combine(ys[3])))
        },
    );
    cursor.top_speed()
}

/// Computes the terms of the first-order allpass's recursion, `y[n] = fed[n] + gain[n] · y[n − 1]`,
/// for sixteen samples. Returns `fed`, the inputs filtered by the numerator, and `gain`, the
/// feedback coefficient −a_1.
#[inline(always)]
fn one_pole<S: Simd>(
    cursor: &mut Cursor<S>,
    at: usize,
    spare: &mut [[f32; LANES]; 2],
) -> [f32x16<S>; 2] {
    let position = cursor.advance(at, spare);
    // `q` is 1 minus the change of delay in one sample. A negative `fraction` means that the
    // filter's delay is under half a sample. There `q` is set to 1, as for a still delay, because
    // the formula could otherwise divide by zero.
    let q = 1.0 - masked(position.fraction.simd_ge(0.0), position.speed);
    let excess = position.fraction - 0.5;
    let older = position.row(0);
    let newer = position.row(1);
    let t = excess + q;
    let d = excess + 1.0;
    let scale = excess / t.mul_add(t, t);
    [scale.mul_add((t * q).mul_sub(older - newer, d * older), older), scale * d]
}

/// The terms for eight samples of the recursion `y[n] = fed[n] + Σ gains[k][n] · y[n − k]`.
#[derive(Clone, Copy)]
struct Design<S: Simd, const ROWS: usize> {
    fed: f32x8<S>,
    gains: [f32x8<S>; ROWS],
}

/// The kernel for a moving Thiran allpass of order 2 or more. `ROWS` is the room for the filter's
/// inputs: it is 5, 9 or 17, and must exceed the order.
///
/// The coefficients are computed eight samples ahead of the recursion that uses them, so that the
/// processor can work on either task while it waits for the other.
#[inline(always)]
fn thiran<S: Simd, const ROWS: usize>(
    simd: S,
    order: usize,
    run: &Run,
    past: &Vector,
    out: &mut [f32],
) -> f32 {
    let zero = f32x8::splat(simd, 0.0);
    let len = run.delays.len();
    let mut cursor = Cursor::new(simd, run);
    let mut spare = [[0.0; LANES]; ROWS];
    let [mut early, mut late] = [Design { fed: zero, gains: [zero; ROWS] }; 2];
    let mut ys = [0.0; LANES + CHUNK];
    let mut x = [[zero; ROWS]; 2];
    ys[..LANES].copy_from_slice(&past.0);
    let mut newest = [past.0[12], past.0[13], past.0[14], past.0[15]];
    for at in (0..len).step_by(LANES) {
        let position = cursor.advance(at, &mut spare[..order + 1]);
        let oldest = position.row(0);
        (x[0][0], x[1][0]) = oldest.split();
        for k in 1..order + 1 {
            (x[0][k], x[1][k]) = (oldest - position.row(k)).split();
        }
        let q = 1.0 - position.speed;
        let e = (position.fraction - 0.5).split();
        let per_q = q.recip().split();
        let q = q.split();
        let p = rising_factorial(order, [e.0, e.1]);
        early.make(order, [e.0, p[0], q.0, per_q.0], &x[0]);
        if at > 0 {
            late.run(&mut newest, &mut ys[at - HALF..]);
        }
        late.make(order, [e.1, p[1], q.1, per_q.1], &x[1]);
        early.run(&mut newest, &mut ys[at..]);
    }
    late.run(&mut newest, &mut ys[len.next_multiple_of(LANES) - HALF..]);
    fill(
        out,
        len,
        #[inline(always)]
        |at| flush_lanes(load(simd, &ys, LANES + at)),
    );
    cursor.top_speed()
}

impl<S: Simd, const ROWS: usize> Design<S, ROWS> {
    /// Designs the filter for eight samples, and applies its numerator. `x[0]` is the oldest input,
    /// and `x[k]` is the oldest input minus the one k samples newer.
    #[inline(always)]
    fn make(&mut self, order: usize, [e, p_of_e, q, per_q]: [f32x8<S>; 4], x: &[f32x8<S>; ROWS]) {
        let zero = f32x8::splat(q.simd, 0.0);
        let mut a_sum = -zero;
        let mut b_sum = -zero;
        // At order 4, the arguments of the rising factorial P are offset by 2, because
        // `rising_from_middle` takes the middle one of P's five factors.
        let middle = if order == 4 { 2.0 } else { 0.0 };
        let mut last = [e + middle, e.mul_add(per_q, middle)];
        for first in (1..ROWS.min(order + 1)).step_by(4) {
            // `ts` holds the arguments of the rising factorial P for the next four coefficients:
            // four for the denominator's a_k, and then four for the numerator's b_(N−k).
            let mut ts = [zero; 8];
            for (side, step) in [q, per_q].into_iter().enumerate() {
                let ts = &mut ts[4 * side..];
                let two_steps = step + step;
                ts[0] = last[side] + step;
                ts[1] = last[side] + two_steps;
                ts[2] = ts[0] + two_steps;
                ts[3] = ts[1] + two_steps;
                last[side] = ts[3];
            }
            let ps = if order == 4 { rising_from_middle(ts) } else { rising_factorial(order, ts) };
            for i in 0..4 {
                // One division, by the product of both divisors, gives the denominator's
                // coefficient a_k and the numerator's b_(N−k).
                let k = first + i;
                let for_a = ps[i];
                let for_b = ps[4 + i];
                let share = p_of_e * BINOMIALS[order][k] / (for_a * for_b);
                self.gains[k] = share * for_b;
                a_sum += self.gains[k];
                b_sum = share.mul_add(for_a * x[k], b_sum);
            }
        }
        self.fed = b_sum.mul_add(per_q, (-a_sum).mul_add(x[0], x[0]));
    }

    /// Runs the recursion for eight samples. `ys` starts with the last sixteen outputs, and the
    /// eight new ones replace the zeros after those. `newest` holds the last four outputs.
    #[inline(always)]
    fn run(&self, newest: &mut [f32; 4], ys: &mut [f32]) {
        // `black_box` forces the terms into memory, from where single lanes are cheaper to read
        // than from a register.
        let Self { fed, gains } = black_box(self);
        let simd = self.fed.simd;
        let mut sums = **fed;
        let ys = &mut ys[..LANES + HALF];
        if ROWS == 5 {
            for j in 0..4 {
                for n in 0..j + 1 {
                    sums[n] = fused(simd, gains[4 - j + n][n], newest[j], sums[n]);
                }
            }
        } else {
            // At a high order, computing the coefficients takes so long that the earlier outputs
            // have reached memory by now. They can therefore be loaded from `ys` as vectors.
            let zero = f32x8::splat(simd, 0.0);
            let mut parts = [*fed, zero, zero, zero];
            for k in 1..ROWS {
                let earlier = f32x8::from_slice(simd, &ys[LANES - k..][..HALF]);
                parts[k % 4] = gains[k].mul_add(earlier, parts[k % 4]);
            }
            sums = black_box(*(parts[0] + parts[1] + (parts[2] + parts[3])));
        }
        for j in 0..HALF {
            for n in 0..HALF {
                if n > j && n - j < ROWS {
                    sums[n] = fused(simd, gains[n - j][n], sums[j], sums[n]);
                }
            }
        }
        newest.copy_from_slice(&sums[4..]);
        ys[LANES..].copy_from_slice(&sums);
    }
}

/// The rising factorial P(t) = t (t + 1) … (t + N), for several t at once. High orders are scaled
/// down, so that the square of P fits in an `f32`.
///
/// The factors are paired from both ends, as (t + j)(t + N − j) = u + j (N − j) with u = t (t + N).
/// All pairs but the first are multiplied out into a polynomial in u. Its coefficients are all
/// positive, so little is lost to cancellation.
#[inline(always)]
fn rising_factorial<S: Simd, const W: usize>(order: usize, ts: [f32x8<S>; W]) -> [f32x8<S>; W] {
    let n = order as f32;
    let terms = &RISING_TERMS[order];
    let mut us = ts;
    let mut products = [f32x8::splat(ts[0].simd, terms[0]); W];
    for i in 0..W {
        us[i] = ts[i] * (ts[i] + n);
    }
    // `black_box` stops a long loop from being unrolled, which would compute the products one after
    // another and not side by side.
    let pairs = if order > 4 { black_box(order.div_ceil(2)) } else { order.div_ceil(2) };
    for &term in &terms[1..pairs] {
        for i in 0..W {
            products[i] = products[i].mul_add(us[i], term);
        }
    }
    // At an even order N, pairing the factors from both ends leaves the middle one, t + N / 2, to
    // be multiplied in. At an odd order, 1 takes its place.
    let middle = if order.is_multiple_of(2) { [1.0, n / 2.0] } else { [0.0, 1.0] };
    for i in 0..W {
        products[i] *= us[i] * ts[i].mul_add(middle[0], middle[1]);
    }
    products
}

/// The rising factorial t (t + 1) … (t + 4) for order 4, computed from its middle factor s = t + 2
/// as s (s² − 1)(s² − 4). At higher orders this form would lose too much to rounding.
#[inline(always)]
fn rising_from_middle<S: Simd, const W: usize>(mut ss: [f32x8<S>; W]) -> [f32x8<S>; W] {
    for s in &mut ss {
        let w = s.mul_add(*s, -2.5);
        *s *= w.mul_add(w, -2.25);
    }
    ss
}

type Triangle = [[f32; MAX_AUDIO_ORDER + 1]; MAX_AUDIO_ORDER + 1];

/// The signed binomial coefficients: entry `[N][k]` is −(−1)^k C(N, k).
const BINOMIALS: &Triangle = &{
    let mut rows: Triangle = [[0.0; _]; _];
    let mut n = 0;
    while n <= MAX_AUDIO_ORDER {
        rows[n][0] = -1.0;
        let mut k = 1;
        while k <= n {
            rows[n][k] = rows[n - 1][k] - rows[n - 1][k - 1];
            k += 1;
        }
        n += 1;
    }
    rows
};

/// The polynomials that `rising_factorial` evaluates. Row N, for order N, holds the coefficients of
/// Π (u + j (N − j)) over 0 < j < N / 2, from the highest power of u down.
const RISING_TERMS: &Triangle = &{
    /// Above this order the terms are multiplied by `SCALE`, or the square of the rising factorial
    /// would overflow an `f32`.
    const LAST_UNSCALED_ORDER: usize = 8;
    const SCALE: f32 = 1.0 / (1u64 << 36) as f32;
    let mut rows = [[0.0; _]; _];
    let mut n = 0;
    while n <= MAX_AUDIO_ORDER {
        let row: &mut [f32; MAX_AUDIO_ORDER + 1] = &mut rows[n];
        let scale = if n > LAST_UNSCALED_ORDER { SCALE } else { 1.0 };
        let mut terms = [0; MAX_AUDIO_ORDER + 1];
        terms[0] = 1;
        row[0] = scale;
        let mut j = 1;
        while 2 * j < n {
            let mut term = j;
            while term > 0 {
                terms[term] += terms[term - 1] * (j * (n - j)) as u64;
                row[term] = scale * terms[term] as f32;
                term -= 1;
            }
            j += 1;
        }
        n += 1;
    }
    rows
};
