//! A delay that does not move: coefficients are made once, and the recursion is unrolled.

use fearless_simd::{f32x16, prelude::*};

use super::Past;
use crate::dsp::design::fir;
use crate::dsp::lanes::{LANES, flush, flush_lanes, load, padded, splat, store};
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
            *tap = b as f32;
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
        let room = padded(len).min(out.len());
        let out = &mut out[..room];
        // Naming the usual orders lets the compiler unroll them into registers.
        match (self.stage.interpolator().is_allpass(), order) {
            (false, 3) => convolve(simd, &self.taps[..4], x, out),
            (false, _) => convolve(simd, &self.taps[..=order], x, out),
            (true, _) if len <= FEW => self.plain_allpass(order, x, past, &mut out[..len]),
            (true, 1) => self.first_order(simd, x, past, out),
            (true, 4) => self.block_allpass(simd, 4, x, past, out),
            (true, _) => self.block_allpass(simd, order, x, past, out),
        }
    }

    /// y[n] = x[n − N] + Σ a_k (x[n − N + k] − y[n − k]): one multiply a sample for each order.
    #[inline(always)]
    fn plain_allpass(&self, order: usize, x: &[f32], past: &Past, out: &mut [f32]) {
        for n in 0..out.len() {
            let y = |k: usize| if k <= n { out[n - k] } else { past[LANES + n - k] };
            let terms = (1..=order).map(|k| self.taps[k] * (x[n + k] - y(k)));
            out[n] = flush(x[n] + terms.sum::<f32>());
        }
    }

    /// One pole needs no matrix. Each doubling step reaches twice as far back along the vector.
    #[inline(always)]
    fn first_order<S: Simd>(&self, simd: S, x: &[f32], past: &Past, out: &mut [f32]) {
        // Powers of the pole, from the first.
        let powers = f32x16::simd_from(simd, self.from_past[0].0);
        let mut last = splat(simd, past[LANES - 1]);
        for (block, out) in out.chunks_mut(LANES).enumerate() {
            let x = &x[block * LANES..][..LANES + 1];
            let mut y = load(simd, x, 1).mul_add(self.taps[1], load(simd, x, 0));
            y = y.shift_elements_right::<1>(0.0).mul_add(powers[0], y);
            y = y.shift_elements_right::<2>(0.0).mul_add(powers[1], y);
            y = y.shift_elements_right::<4>(0.0).mul_add(powers[3], y);
            y = y.shift_elements_right::<8>(0.0).mul_add(powers[7], y);
            store(flush_lanes(powers.mul_add(last, y)), out);
            last = last.mul_add(powers[LANES - 1], y[LANES - 1]);
        }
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
        out: &mut [f32],
    ) {
        let mut y = f32x16::simd_from(simd, *past);
        for (block, out) in out.chunks_mut(LANES).enumerate() {
            let x = &x[block * LANES..][..LANES + order];
            let column = |column: &Column| f32x16::simd_from(simd, column.0);
            let mut sums = [splat(simd, 0.0); 4];
            for j in 0..LANES {
                sums[j % 4] = column(&self.from_input[j]).mul_add(x[j], sums[j % 4]);
            }
            let (mut fresh, mut fed_back) = (sums[0] + sums[1], sums[2] + sums[3]);
            for k in 0..order {
                fresh = column(&self.from_input[LANES + k]).mul_add(x[LANES + k], fresh);
                fed_back = column(&self.from_past[k]).mul_add(y[LANES - 1 - k], fed_back);
            }
            y = fresh + fed_back;
            store(flush_lanes(y), out);
        }
    }
}

#[inline(always)]
fn convolve<S: Simd>(simd: S, taps: &[f32], x: &[f32], out: &mut [f32]) {
    for (block, out) in out.chunks_mut(LANES).enumerate() {
        let x = &x[block * LANES..][..LANES + taps.len() - 1];
        let mut sum = splat(simd, 0.0);
        for (j, &tap) in taps.iter().enumerate() {
            sum = load(simd, x, j).mul_add(tap, sum);
        }
        store(flush_lanes(sum), out);
    }
}
