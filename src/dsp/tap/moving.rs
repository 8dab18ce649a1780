//! The tap's filter at a delay that moves: it is designed afresh for every sample, sixteen at a time.
//!
//! | Kernel | Computes | Source |
//! |---|---|---|
//! | `farrow` | y = Σ_p μ^p Σ_m c_pm x_m, by Horner's rule in the fraction μ | Smith, "Farrow Structure" |
//! | `tabulated` | y = Σ_m h_m(μ) x_m, with h between two stored designs | Smith, "Use of a Transition Band" |
//! | `allpass` | y = Σ_m b_m x_m − Σ_k a_k y[n − k], as in `moving_thiran` | Smith, "Thiran Allpass Interpolators", extended here to a moving delay |
//!
//! Ranges here are half open, as the compiler does not unroll inclusive ones.

use fearless_simd::{f32x4, f32x16, prelude::*};

use super::cursor::{Cursor, Place, Rows};
use super::{Past, Run};
use crate::dsp::design::fir;
use crate::dsp::lanes::{LANES, fill, flush, flush_lanes, load, splat};
use crate::dsp::stage::{Interpolator, MAX_ORDER, TABLES};

#[inline(always)]
pub fn read<S: Simd>(simd: S, run: &Run, past: &Past, out: &mut [f32]) {
    // Naming the usual orders lets the compiler unroll them into registers.
    match (run.interpolator, run.interpolator.order()) {
        (Interpolator::Fir, _) => tabulated(simd, run, out),
        (Interpolator::Farrow(_), 3) => farrow::<S, 4>(simd, 3, run, out),
        (Interpolator::Farrow(_), order) => farrow::<S, { MAX_ORDER + 1 }>(simd, order, run, out),
        (_, 1) => allpass::<S, 2>(simd, 1, run, past, out),
        (_, 4) => allpass::<S, 5>(simd, 4, run, past, out),
        (_, 8) => allpass::<S, 9>(simd, 8, run, past, out),
        (_, order) => allpass::<S, { MAX_ORDER + 1 }>(simd, order, run, past, out),
    }
}

/// `ROWS` is more than the order, here and below.
#[inline(always)]
fn farrow<S: Simd, const ROWS: usize>(simd: S, order: usize, run: &Run, out: &mut [f32]) {
    let sub_filters = &TABLES.sub_filters[order - 1][..(order + 1) * (order + 1)];
    let (zero, mut cursor) = (splat(simd, 0.0), Cursor::new(simd, run));
    let mut x = [zero; ROWS];
    fill(
        out,
        run.delays.len(),
        #[inline(always)]
        |at| {
            let Place { fraction, .. } = cursor.advance(at, order, &mut x);
            let mu = if order.is_multiple_of(2) { fraction - 0.5 } else { fraction };
            let mut y = zero;
            for power in (1..order + 1).rev() {
                let mut sub_filter = zero;
                for m in 0..order + 1 {
                    sub_filter = x[m].mul_add(sub_filters[power * (order + 1) + m], sub_filter);
                }
                y = y.mul_add(mu, sub_filter);
            }
            // The first sub-filter is the middle tap alone.
            flush_lanes(y.mul_add(mu, x[order / 2]) * run.farrow_gain)
        },
    );
}

/// The FIR, with its taps in the lanes.
#[inline(always)]
fn tabulated<S: Simd>(simd: S, run: &Run, out: &mut [f32]) {
    let table = &TABLES.fir;
    for ((&delay, out), now) in run.delays.iter().zip(out).zip(run.now..) {
        let whole = (delay - fir::SHORTEST) as i64;
        let (below, above, blend) = table.around(delay - fir::SHORTEST - whole as f64);
        let x = run.line.window(now - whole + 1 - fir::TAPS as i64, fir::TAPS);
        let mut sum = splat(simd, 0.0);
        for at in [0, LANES] {
            let (below, above) = (load(simd, below, at), load(simd, above, at));
            sum = (above - below).mul_add(blend as f32, below).mul_add(load(simd, x, at), sum);
        }
        *out = flush(sum.reduce_sum());
    }
}

/// Designs a group of vectors before it runs them, so that the design never waits for the recursion.
#[inline(always)]
fn allpass<S: Simd, const ROWS: usize>(
    simd: S,
    order: usize,
    run: &Run,
    past: &Past,
    out: &mut [f32],
) {
    const GROUP: usize = 4;
    let (zero, one, mut cursor) = (splat(simd, 0.0), splat(simd, 1.0), Cursor::new(simd, run));
    let (mut x, mut fed, mut minus_a) = ([zero; ROWS], [zero; GROUP], [[zero; ROWS]; GROUP]);
    let mut y = f32x16::simd_from(simd, *past);
    for start in (0..run.delays.len()).step_by(GROUP * LANES) {
        let len = (run.delays.len() - start).min(GROUP * LANES);
        for i in 0..len.div_ceil(LANES) {
            let Place { fraction, speed } = cursor.advance(start + i * LANES, order, &mut x);
            // Under half a sample the speed is left out: there it could cancel a denominator.
            let q = fraction.simd_ge(0.0).select(one - speed, one);
            fed[i] = moving_thiran(order, fraction - 0.5, q, &x, &mut minus_a[i]);
        }
        fill(
            &mut out[start..],
            len,
            #[inline(always)]
            |at| {
                let (fed, gains) = (&fed[at / LANES], &minus_a[at / LANES]);
                y = if order == 1 { scan(*fed, gains[1], y) } else { recur(order, fed, gains, y) };
                flush_lanes(y)
            },
        );
    }
}

/// Thiran's filter redesigned for past outputs that were read at other delays.
///
/// With d = N + `excess`, `q` one less the change of delay a sample, and t_k = d + kq:
///
/// ```text
/// a_k = (−1)^k C(N, k) Π_m (d − m) / (t_k − m)
/// b_m = Π_{j≠m} (d − j) / (m − j) · Π_{k≥1} kq / (t_k − m)
/// ```
///
/// This is exact for polynomials of degree 2N at a steady speed, and is Thiran's own at rest.
/// Returns Σ b_m x_m, and leaves −a_k in `minus_a`.
#[inline(always)]
fn moving_thiran<S: Simd>(
    order: usize,
    excess: f32x16<S>,
    q: f32x16<S>,
    x: &Rows<S>,
    minus_a: &mut Rows<S>,
) -> f32x16<S> {
    if order == 1 {
        // Here most factors cancel, and one division is enough.
        let t = excess + q;
        let scale = excess / t.mul_add(t, t);
        minus_a[1] = scale.mul_add(excess, scale);
        return (scale * t * q).mul_add(x[1] - x[0], x[1] - minus_a[1] * x[1]);
    }
    // Both formulas divide by products of t_k − m: a_k along m, and b_m along k, from k = 0.
    let mut along_k = [excess; MAX_ORDER];
    let mut numerator = excess;
    for m in 0..order {
        along_k[m] = excess + (order - m) as f32;
        numerator *= along_k[m];
    }
    let (mut t, mut q_power) = (excess, numerator);
    let (mut a_sum, mut binomial) = (splat(q.simd, 0.0), 1.0);
    for k in 1..order + 1 {
        (t, q_power) = (t + q, q_power * q);
        let mut along_m = t;
        for m in 0..order {
            let gap = t + (order - m) as f32;
            along_m *= gap;
            along_k[m] *= gap;
        }
        binomial *= -((order + 1 - k) as f32) / k as f32;
        minus_a[k] = numerator * -binomial / along_m;
        a_sum -= minus_a[k];
    }
    // The gain at DC is 1, which gives b_N, and differences keep the rounding small.
    let mut sum = a_sum * x[order];
    binomial = 1.0;
    for m in (0..order).rev() {
        binomial *= -((m + 1) as f32) / (order - m) as f32;
        sum = (q_power * binomial / along_k[m]).mul_add(x[m] - x[order], sum);
    }
    sum + x[order]
}

/// y[n] = fed[n] + Σ gains[k][n] · y[n − k], the newest output last so the rest need not wait.
#[inline(always)]
fn recur<S: Simd>(order: usize, fed: &f32x16<S>, gains: &Rows<S>, past: f32x16<S>) -> f32x16<S> {
    // A short vector stands in for a scalar, to get a fused multiply-add only where one exists.
    let one = |value: f32| f32x4::splat(fed.simd, value);
    let mut y = [0.0; 2 * LANES];
    y[..LANES].copy_from_slice(&*past);
    let mut newest: [_; 4] = std::array::from_fn(|k| one(past[LANES - 1 - k]));
    for n in 0..LANES {
        let mut sum = one(fed[n]);
        for k in (0..order).rev() {
            let earlier = if k < 4 { newest[k] } else { one(y[LANES + n - 1 - k]) };
            sum = one(gains[k + 1][n]).mul_add(earlier, sum);
        }
        (newest, y[LANES + n]) = ([sum, newest[0], newest[1], newest[2]], sum[0]);
    }
    load(fed.simd, &y, LANES)
}

/// [`recur`] for one pole, as a prefix scan: four doubling steps instead of sixteen.
#[inline(always)]
fn scan<S: Simd>(mut fed: f32x16<S>, mut gain: f32x16<S>, past: f32x16<S>) -> f32x16<S> {
    macro_rules! reach_back {
        ($($lanes:literal),*) => {$(
            fed = gain.mul_add(fed.shift_elements_right::<$lanes>(0.0), fed);
            gain *= gain.shift_elements_right::<$lanes>(1.0);
        )*};
    }
    reach_back!(1, 2);
    // Products of more than four small gains could be denormal.
    gain = gain.abs().simd_ge(1e-9).select(gain, splat(gain.simd, 0.0));
    reach_back!(4, 8);
    gain.mul_add(past[LANES - 1], fed)
}
