//! The Farrow and FIR kernels for a moving delay. They compute a new filter for every sample.
//!
//! | Kernel | Computes | Source |
//! |---|---|---|
//! | `farrow` | y = Σ_p μ^p Σ_m c_pm x_m, by Horner's rule in the fraction μ | Smith, "Farrow Structure" |
//! | `long_fir` | The `farrow` sum, with the sub-filters of a windowed sinc | Smith, "Farrow Structure" and "Use of a Transition Band" |
//! | `tabulated` | y = Σ_m h_m(μ) x_m, with h between two stored designs | Smith, "Use of a Transition Band" |
//!
//! Ranges here are half open, as the compiler does not unroll inclusive ones.

use fearless_simd::{Level, dispatch, prelude::*};

use super::cursor::{Cursor, Run};
use crate::dsp::design::fir;
use crate::dsp::design::long_fir::POWERS;
use crate::dsp::lanes::{LANES, fill, flush, flush_lanes, load, splat, vectorised};
use crate::dsp::stage::{FIR_48_LEN, FIR_96_LEN, Interpolator, MAX_AUDIO_ORDER, TABLES};

/// Reads a run through a Farrow or an FIR. Returns false if any delay was out of the filter's
/// range.
pub fn read(simd_level: Level, run: &Run, out: &mut [f32]) -> bool {
    match run.interpolator {
        // At a delay of whole samples, a Farrow filter just copies its input, so the filtering is
        // skipped. The Reverse effect reads only at such delays, unless it is modulated.
        Interpolator::Farrow(_)
            if is_whole(run.delays[0]) && vectorised!(simd_level, are_whole(run)) =>
        {
            copy(run, out);
            true
        }
        Interpolator::Farrow(3) => dispatch!(simd_level, simd => cubic(simd, run, out)),
        // Order 9 has its own arm, as Farrow 9 replaces Thiran 4 in fast sweeps. A constant order
        // lets the compiler unroll the loops.
        Interpolator::Farrow(9) => dispatch!(simd_level, simd => farrow(simd, 9, run, out)),
        it @ Interpolator::Farrow(_) => {
            dispatch!(simd_level, simd => farrow(simd, it.order(), run, out))
        }
        it @ Interpolator::LongFir(_) if it.order() < FIR_48_LEN => {
            dispatch!(simd_level, simd => long_fir::<_, FIR_48_LEN>(simd, run, out))
        }
        Interpolator::LongFir(_) => {
            dispatch!(simd_level, simd => long_fir::<_, FIR_96_LEN>(simd, run, out))
        }
        _ => dispatch!(simd_level, simd => tabulated(simd, run, out)),
    }
}

#[inline(always)]
fn is_whole(delay: f64) -> bool {
    delay == delay.trunc()
}

/// Whether every delay in the run is a whole number of samples, and within the filter's range.
#[inline(always)]
fn are_whole(run: &Run) -> bool {
    let [least, most] =
        [run.least_whole, run.most_whole].map(|it| it + run.interpolator.shortest());
    run.delays
        .iter()
        .fold(true, |all, &delay| all & is_whole(delay) & (delay >= least) & (delay <= most))
}

fn copy(run: &Run, out: &mut [f32]) {
    for ((out, &delay), now) in out.iter_mut().zip(run.delays).zip(run.now..) {
        *out = flush(run.farrow_gain * run.line.window(now - delay as i64, 1)[0]);
    }
}

/// The Farrow kernel for any order. With μ measured from the filter's centre, the sub-filters are
/// symmetric and antisymmetric in turn, so each needs only the sums or the differences of mirrored
/// inputs.
#[inline(always)]
fn farrow<S: Simd>(simd: S, order: usize, run: &Run, out: &mut [f32]) -> bool {
    let sub_filters = &TABLES.sub_filters[order - 1];
    let zero = splat(simd, 0.0);
    let mut cursor = Cursor::new(simd, run);
    let mut pairs = [[zero; 2]; MAX_AUDIO_ORDER / 2];
    let mut spare = [[0.0; LANES]; MAX_AUDIO_ORDER + 1];
    fill(
        out,
        run.delays.len(),
        #[inline(always)]
        |at| {
            let position = cursor.advance(at, &mut spare[..order + 1]);
            // Filtering the differences from the middle input keeps the gain at DC exactly 1.
            let middle = position.row(order / 2);
            let pairs = &mut pairs[..order.div_ceil(2)];
            for (m, pair) in pairs.iter_mut().enumerate() {
                let newer = position.row(order - m) - middle;
                let older = position.row(m) - middle;
                *pair = [newer - older, newer + older];
            }
            let mu = position.fraction - 0.5;
            let mut y = zero;
            // Four sub-filters are summed side by side, to hide the latency of the multiply-adds.
            for group in sub_filters.chunks_exact(pairs.len()) {
                let mut sums = [zero; 4];
                for (pair, weights) in pairs.iter().zip(group) {
                    for i in 0..4 {
                        sums[i] = pair[i % 2].mul_add(weights[i], sums[i]);
                    }
                }
                let high = sums[0].mul_add(mu, sums[1]);
                let low = sums[2].mul_add(mu, sums[3]);
                y = y.mul_add(mu * mu, high).mul_add(mu * mu, low);
            }
            flush_lanes((y + middle) * run.farrow_gain)
        },
    );
    cursor.fits()
}

/// The Farrow kernel for order 3, in Newton's nested form, which takes half the multiplies.
#[inline(always)]
fn cubic<S: Simd>(simd: S, run: &Run, out: &mut [f32]) -> bool {
    let mut cursor = Cursor::new(simd, run);
    let mut spare = [[0.0; LANES]; 4];
    fill(
        out,
        run.delays.len(),
        #[inline(always)]
        |at| {
            let position = cursor.advance(at, &mut spare);
            let mu = position.fraction;
            let x = [position.row(3), position.row(2), position.row(1), position.row(0)];
            let first = x[2] - x[1];
            let second = first + (x[0] - x[1]);
            let third = first.mul_add(-3.0, x[3] - x[0]);
            let bend = third.mul_add(mu.mul_add(1.0 / 3.0, 1.0 / 3.0), second);
            let y = bend.mul_add(mu.mul_add(0.5, -0.5), first).mul_add(mu, x[1]);
            flush_lanes(y * run.farrow_gain)
        },
    );
    cursor.fits()
}

/// The long FIR's kernel: y = even(μ²) + μ · odd(μ²). The even sub-filters need only the sums of
/// mirrored inputs, and the odd ones only their differences.
#[inline(always)]
fn long_fir<S: Simd, const LEN: usize>(simd: S, run: &Run, out: &mut [f32]) -> bool {
    let half_filters = TABLES.half_filters(LEN, run.is_narrow);
    let mut cursor = Cursor::new(simd, run);
    let mut spare = [[0.0; LANES]; LEN];
    fill(
        out,
        run.delays.len(),
        #[inline(always)]
        |at| {
            let position = cursor.advance(at, &mut spare);
            let mu = position.fraction - 0.5;
            let mut parts = [mu; 2];
            for (parity, part) in parts.iter_mut().enumerate() {
                // The outer coefficients are the smallest, and are summed first to keep the
                // rounding small.
                let mut sums = [splat(simd, 0.0); POWERS / 2];
                for (m, terms) in half_filters[parity][..LEN / 2].iter().enumerate() {
                    let newer = position.row(LEN - 1 - m);
                    let older = position.row(m);
                    let pair = if parity == 0 { newer + older } else { newer - older };
                    for k in 0..POWERS / 2 {
                        sums[k] = pair.mul_add(terms[k], sums[k]);
                    }
                }
                *part = sums[0];
                for k in 1..POWERS / 2 {
                    *part = part.mul_add(mu * mu, sums[k]);
                }
            }
            flush_lanes(parts[1].mul_add(mu, parts[0]))
        },
    );
    cursor.fits()
}

/// The kernel of FIR 32. It computes one output at a time, with the coefficients across the lanes.
#[inline(always)]
fn tabulated<S: Simd>(simd: S, run: &Run, out: &mut [f32]) -> bool {
    let table = &TABLES.fir;
    for ((&delay, out), now) in run.delays.iter().zip(out).zip(run.now..) {
        if !(run.least_whole..run.most_whole + 1.0).contains(&(delay - fir::SHORTEST)) {
            return false;
        }
        let whole = (delay - fir::SHORTEST) as i64;
        let (below, above, blend) = table.around(delay - fir::SHORTEST - whole as f64);
        let x = run.line.window(now - whole + 1 - fir::LEN as i64, fir::LEN);
        let mut sum = splat(simd, 0.0);
        for at in [0, LANES] {
            let below = load(simd, below, at);
            let above = load(simd, above, at);
            sum = (above - below).mul_add(blend as f32, below).mul_add(load(simd, x, at), sum);
        }
        *out = flush(sum.reduce_sum());
    }
    true
}
