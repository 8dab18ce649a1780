//! A delay that moves: coefficients come from the delay at every sample, sixteen at a time.
//!
//! Ranges here are half open, as the compiler does not unroll inclusive ones.

use fearless_simd::{f32x4, f32x16, f64x8, prelude::*};

use super::Past;
use crate::dsp::design::fir;
use crate::dsp::lanes::{LANES, fill, flush, flush_lanes, load, splat};
use crate::dsp::line::Line;
use crate::dsp::stage::{Interpolator, MAX_ORDER, TABLES};

/// Consecutive samples that use one interpolator.
pub struct Run<'a> {
    pub interpolator: Interpolator,
    pub farrow_gain: f32,
    pub min_whole: usize,
    pub last_delay: f64,
    pub delays: &'a [f64],
}

impl Run<'_> {
    /// Sixteen delays from `at`, as whole samples and as the filter's delay less its shortest.
    #[inline(always)]
    fn split<S: Simd>(&self, simd: S, at: usize) -> (f32x16<S>, f32x16<S>) {
        let rest = &self.delays[at..];
        let delays: [f64; LANES] = match rest.first_chunk() {
            Some(delays) => *delays,
            None => std::array::from_fn(|i| rest[i.min(rest.len() - 1)]),
        };
        let shortest = self.interpolator.shortest();
        let low = f64x8::from_slice(simd, &delays[..8]) - shortest;
        let high = f64x8::from_slice(simd, &delays[8..]) - shortest;
        let least = self.min_whole as f64;
        let (low_whole, high_whole) = (low.floor().max(least), high.floor().max(least));
        (low_whole.narrow(high_whole), (low - low_whole).narrow(high - high_whole))
    }
}

pub struct Reader<'a, S> {
    pub simd: S,
    pub line: &'a Line,
    pub now: i64,
}

/// Row m holds x[n − M − m] for sixteen values of n.
type Rows<S> = [f32x16<S>; MAX_ORDER + 1];

impl<S: Simd> Reader<'_, S> {
    #[inline(always)]
    pub fn read(&self, run: &Run, past: &Past, out: &mut [f32]) {
        // Naming the usual orders lets the compiler unroll them into registers.
        match (run.interpolator, run.interpolator.order()) {
            (Interpolator::Fir, _) => self.fir(run, out),
            (Interpolator::Farrow(_), 3) => self.farrow(3, run, out),
            (Interpolator::Farrow(_), order) => self.farrow(order, run, out),
            (_, 1) => self.allpass(1, run, past, out),
            (_, 4) => self.allpass(4, run, past, out),
            (_, order) => self.allpass(order, run, past, out),
        }
    }

    #[inline(always)]
    fn gather(&self, at: usize, whole: f32x16<S>, order: usize, rows: &mut Rows<S>) {
        let oldest = self.now + at as i64 - order as i64;
        let (first, last) = (whole[0], whole[LANES - 1]);
        let as_first = whole.simd_eq(first);
        let x = self.line.window(oldest - first as i64, LANES + order);
        for m in 0..order + 1 {
            rows[m] = load(self.simd, x, order - m);
        }
        if as_first.all_true() {
            return;
        }
        if (as_first | whole.simd_eq(last)).all_true() {
            let x = self.line.window(oldest - last as i64, LANES + order);
            for m in 0..order + 1 {
                rows[m] = as_first.select(rows[m], load(self.simd, x, order - m));
            }
            return;
        }
        let mut scattered = [[0.0; LANES]; MAX_ORDER + 1];
        for lane in 0..LANES {
            let x = self.line.window(oldest + lane as i64 - whole[lane] as i64, order + 1);
            (0..order + 1).for_each(|m| scattered[m][lane] = x[order - m]);
        }
        for m in 0..order + 1 {
            rows[m] = f32x16::simd_from(self.simd, scattered[m]);
        }
    }

    #[inline(always)]
    fn farrow(&self, order: usize, run: &Run, out: &mut [f32]) {
        let sub_filters = &TABLES.sub_filters[order - 1][..(order + 1) * (order + 1)];
        let zero = splat(self.simd, 0.0);
        let mut x = [zero; _];
        fill(
            out,
            run.delays.len(),
            #[inline(always)]
            |at| {
                let (whole, fraction) = run.split(self.simd, at);
                self.gather(at, whole, order, &mut x);
                let mu = if order.is_multiple_of(2) { fraction - 0.5 } else { fraction };
                let mut y = zero;
                for power in (1..order + 1).rev() {
                    let mut sub_filter = zero;
                    for m in 0..order + 1 {
                        sub_filter = x[m].mul_add(sub_filters[power * (order + 1) + m], sub_filter);
                    }
                    y = (y + sub_filter) * mu;
                }
                // The first sub-filter is the middle tap alone.
                flush_lanes((y + x[order / 2]) * run.farrow_gain)
            },
        );
    }

    #[inline(always)]
    fn fir(&self, run: &Run, out: &mut [f32]) {
        let (simd, table) = (self.simd, &TABLES.fir);
        for (i, (&delay, out)) in run.delays.iter().zip(out).enumerate() {
            let whole = (delay - fir::SHORTEST) as i64;
            let (below, above, blend) = table.around(delay - fir::SHORTEST - whole as f64);
            let x = self.line.window(self.now + i as i64 - whole + 1 - fir::TAPS as i64, fir::TAPS);
            let mut sum = splat(simd, 0.0);
            for at in [0, LANES] {
                let (below, above) = (load(simd, below, at), load(simd, above, at));
                sum = (above - below).mul_add(blend as f32, below).mul_add(load(simd, x, at), sum);
            }
            *out = flush(sum.reduce_sum());
        }
    }

    #[inline(always)]
    fn allpass(&self, order: usize, run: &Run, past: &Past, out: &mut [f32]) {
        let simd = self.simd;
        let zero = splat(simd, 0.0);
        let (mut x, mut minus_a) = ([zero; _], [zero; _]);
        let mut y = f32x16::simd_from(simd, *past);
        let (mut last_whole, mut last_fraction) =
            Run { delays: &[run.last_delay], ..*run }.split(simd, 0);
        fill(
            out,
            run.delays.len(),
            #[inline(always)]
            |at| {
                let (whole, fraction) = run.split(simd, at);
                self.gather(at, whole, order, &mut x);
                let speed = (whole - last_whole.slide::<15>(whole))
                    + (fraction - last_fraction.slide::<15>(fraction));
                (last_whole, last_fraction) = (whole, fraction);
                // Under half a sample the speed is left out: there it could cancel a denominator.
                let q = fraction.simd_ge(0.0).select(splat(simd, 1.0) - speed, splat(simd, 1.0));
                let fed = moving_thiran(order, fraction - 0.5, q, &x, &mut minus_a);
                y = if order == 1 {
                    scan(fed, minus_a[1], y)
                } else {
                    recur(order, fed, &minus_a, y)
                };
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
fn recur<S: Simd>(order: usize, fed: f32x16<S>, gains: &Rows<S>, past: f32x16<S>) -> f32x16<S> {
    // A short vector stands in for a scalar, to get a fused multiply-add only where one exists.
    let one = |value: f32| f32x4::splat(fed.simd, value);
    // Through memory, each lane is a plain load instead of a shuffle.
    let (fed, gains) = std::hint::black_box((&fed, gains));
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
            // Products of small gains would otherwise become denormal.
            let kept = gain.abs().simd_ge(1e-9);
            gain = kept.select(gain * gain.shift_elements_right::<$lanes>(1.0), splat(gain.simd, 0.0));
        )*};
    }
    reach_back!(1, 2, 4, 8);
    gain.mul_add(past[LANES - 1], fed)
}
