//! The tap's filter at a delay that does not move, sixteen outputs at a time.
//!
//! An FIR is a plain convolution. An allpass is the recursion in block form, **y** = B**x** + P**p**,
//! where **x** holds the 16 + N inputs, **p** the N last outputs, and each column of B and P is the
//! response to one of them alone. The filters are Smith's "First-Order Allpass Interpolation" and
//! "Thiran Allpass Interpolators"; `plain_allpass` is the same sum a sample at a time.

use fearless_simd::{f32x16, prelude::*};

use super::Past;
use crate::dsp::design::fir;
use crate::dsp::lanes::{LANES, fill, flush, flush_lanes, load, padded, splat};
use crate::dsp::line::Line;
use crate::dsp::stage::{Interpolator, MAX_ORDER, Stage};

/// Up to this many samples, the plain recursion costs less than a vector.
const FEW: usize = 3;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([f32; LANES]);

#[derive(Clone)]
pub struct StillFilter {
    stage: Stage,
    /// The numerator, for inputs oldest first. For an allpass that is also the denominator.
    taps: [f32; fir::TAPS],
    /// What each input, oldest first, adds to an allpass's next sixteen outputs.
    from_input: [Column; LANES + MAX_ORDER],
    /// The same for each past output, newest first.
    from_past: [Column; MAX_ORDER],
}

impl StillFilter {
    pub fn new() -> Self {
        let mut filter = Self {
            stage: Interpolator::Farrow(1).stage(0.0),
            taps: [0.0; _],
            from_input: [Column([0.0; _]); _],
            from_past: [Column([0.0; _]); _],
        };
        filter.redesign();
        filter
    }

    #[inline(always)]
    pub fn design(&mut self, stage: &Stage) {
        if self.stage != *stage {
            self.stage = *stage;
            self.redesign();
        }
    }

    fn redesign(&mut self) {
        let coefficients = self.stage.coefficients();
        let (b, a) = (coefficients.b(), coefficients.a());
        for (tap, &b) in self.taps.iter_mut().zip(b.iter().rev()) {
            // A smaller tap could make a denormal of the quietest sample in a line.
            *tap = if b.abs() < 1e-10 { 0.0 } else { b as f32 };
        }
        let order = a.len() - 1;
        if order == 0 {
            return;
        }
        // The impulse response of 1 / A, after a vector of silence.
        let mut ring = [0.0; 2 * LANES];
        ring[LANES] = 1.0;
        for n in LANES + 1..2 * LANES {
            ring[n] = -(1..=order).map(|k| a[k] * ring[n - k]).sum::<f64>();
        }
        // The outputs when `weights` enter the recursion one by one, the first at sample `start`.
        let column = |weights: &[f64], start: usize, sign: f64| {
            let mut sum = [0.0; LANES];
            for (time, weight) in (start..LANES).zip(weights) {
                for (sum, ring) in sum.iter_mut().zip(&ring[LANES - time..]) {
                    *sum += sign * weight * ring;
                }
            }
            Column(sum.map(|sum| if sum.abs() < 1e-15 { 0.0 } else { sum as f32 }))
        };
        for j in 0..LANES + order {
            self.from_input[j] =
                column(&b[order.saturating_sub(j)..], j.saturating_sub(order), 1.0);
        }
        for k in 0..order {
            self.from_past[k] = column(&a[k + 1..], 0, -1.0);
        }
    }

    #[inline(always)]
    pub fn run<S: Simd>(
        &self,
        simd: S,
        line: &Line,
        now: i64,
        past: &Past,
        len: usize,
        out: &mut [f32],
    ) {
        let order = self.stage.interpolator().order();
        let oldest = now - (self.stage.whole_samples() + order) as i64;
        let x = line.window(oldest, padded(len) + order);
        // Naming the usual orders lets the compiler unroll them into registers.
        match (self.stage.interpolator().is_allpass(), order) {
            (false, 3) => convolve(simd, &self.taps[..4], x, len, out),
            (false, _) => convolve(simd, &self.taps[..=order], x, len, out),
            (true, _) if len <= FEW => self.plain_allpass(order, x, past, &mut out[..len]),
            (true, 1) => self.first_order(simd, x, past, len, out),
            (true, 4) => self.block_allpass(simd, 4, x, past, len, out),
            (true, _) => self.block_allpass(simd, order, x, past, len, out),
        }
    }

    /// y[n] = x[n − N] + Σ a_k (x[n − N + k] − y[n − k]): one multiply a sample for each order.
    #[inline(always)]
    fn plain_allpass(&self, order: usize, x: &[f32], past: &Past, out: &mut [f32]) {
        for n in 0..out.len() {
            let y = |k: usize| if k <= n { out[n - k] } else { past[LANES + n - k] };
            let terms = (1..order + 1).map(|k| self.taps[k] * (x[n + k] - y(k)));
            out[n] = flush(x[n] + terms.sum::<f32>());
        }
    }

    #[inline(always)]
    fn first_order<S: Simd>(&self, simd: S, x: &[f32], past: &Past, len: usize, out: &mut [f32]) {
        let mut last = splat(simd, past[LANES - 1]);
        let (grouped, rest) = out.split_at_mut(len - len % (4 * LANES));
        for (index, group) in grouped.as_chunks_mut().0.chunks_exact_mut(4).enumerate() {
            let ys: [_; 4] = self.scan(&x[4 * LANES * index..], &mut last);
            group.iter_mut().zip(ys).for_each(|(out, y)| *out = *y);
        }
        fill(
            rest,
            len - grouped.len(),
            #[inline(always)]
            |at| self.scan::<_, 1>(&x[grouped.len() + at..], &mut last)[0],
        );
    }

    /// One pole needs no matrix: each doubling step reaches twice as far back along a vector.
    /// Taking each step on `N` vectors together gives the processor work while it waits.
    #[inline(always)]
    fn scan<S: Simd, const N: usize>(&self, x: &[f32], last: &mut f32x16<S>) -> [f32x16<S>; N] {
        let (simd, x) = (last.simd, &x[..N * LANES + 1]);
        // Powers of the pole, from the first.
        let powers = &self.from_past[0].0;
        let mut ys = [*last; N];
        for (i, y) in ys.iter_mut().enumerate() {
            *y = load(simd, x, i * LANES + 1).mul_add(self.taps[1], load(simd, x, i * LANES));
        }
        macro_rules! reach_back {
            ($($lanes:literal),*) => {$(
                // The lanes that wrap round are given no gain.
                let gain = splat(simd, powers[$lanes - 1]).shift_elements_right::<$lanes>(0.0);
                for y in &mut ys {
                    *y = y.slide::<{ LANES - $lanes }>(*y).mul_add(gain, *y);
                }
            )*};
        }
        reach_back!(1, 2, 4, 8);
        for y in &mut ys {
            let next = last.mul_add(powers[LANES - 1], y[LANES - 1]);
            (*y, *last) = (flush_lanes(load(simd, powers, 0).mul_add(*last, *y)), next);
        }
        ys
    }

    /// Sixteen outputs are a matrix times the inputs and past outputs, so they wait for the
    /// recursion once instead of sixteen times.
    #[inline(always)]
    fn block_allpass<S: Simd>(
        &self,
        simd: S,
        order: usize,
        x: &[f32],
        past: &Past,
        len: usize,
        out: &mut [f32],
    ) {
        let column = |column: &Column| f32x16::simd_from(simd, column.0);
        let mut y = f32x16::simd_from(simd, *past);
        fill(
            out,
            len,
            #[inline(always)]
            |at| {
                let x = &x[at..][..LANES + order];
                let mut sums = [splat(simd, 0.0); 4];
                for j in 0..LANES {
                    sums[j % 4] = column(&self.from_input[j]).mul_add(x[j], sums[j % 4]);
                }
                let (mut one, mut other) = (sums[0] + sums[1], sums[2] + sums[3]);
                for j in LANES..LANES + order {
                    (one, other) = (other, column(&self.from_input[j]).mul_add(x[j], one));
                }
                for k in 0..order {
                    (one, other) =
                        (other, column(&self.from_past[k]).mul_add(y[LANES - 1 - k], one));
                }
                y = one + other;
                flush_lanes(y)
            },
        );
    }
}

#[inline(always)]
fn convolve<S: Simd>(simd: S, taps: &[f32], x: &[f32], len: usize, out: &mut [f32]) {
    fill(
        out,
        len,
        #[inline(always)]
        |at| {
            let x = &x[at..][..LANES + taps.len() - 1];
            let mut sum = splat(simd, 0.0);
            for (j, &tap) in taps.iter().enumerate() {
                sum = load(simd, x, j).mul_add(tap, sum);
            }
            sum
        },
    );
}
