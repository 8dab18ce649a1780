//! Splits a moving delay D[n] into whole samples M[n] and a fraction, and fetches the samples round it.
//!
//! ```text
//! M[n] = ⌊D[n] − d_min⌋        fraction = D[n] − d_min − M[n]
//! ```
//!
//! where d_min is the filter's shortest delay. M seldom steps within sixteen samples, so the usual
//! fetch is N + 1 contiguous loads.

use fearless_simd::{f32x16, f64x8, prelude::*};

use super::Run;
use crate::dsp::lanes::{LANES, load, splat};
use crate::dsp::stage::MAX_ORDER;

/// Row m holds x[n − M − m] for sixteen values of n, where M is the whole samples at n.
pub type Rows<S> = [f32x16<S>];

/// Sixteen samples of a moving delay.
pub struct Place<S: Simd> {
    /// The filter's delay, less its shortest.
    pub fraction: f32x16<S>,
    /// The change of delay from the sample before.
    pub speed: f32x16<S>,
}

pub struct Cursor<'a, S: Simd> {
    run: &'a Run<'a>,
    shortest: f64,
    /// The whole samples at the last delay, and its fraction in the last lane.
    whole: i64,
    fractions: f32x16<S>,
}

impl<'a, S: Simd> Cursor<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, run: &'a Run) -> Self {
        let shortest = run.interpolator.shortest();
        let whole = ((run.last_delay - shortest) as i64).max(run.min_whole as i64);
        Self {
            run,
            shortest,
            whole,
            fractions: splat(simd, (run.last_delay - shortest - whole as f64) as f32),
        }
    }

    /// Moves on to the sixteen samples from `at`, and fills `order + 1` rows for them.
    #[inline(always)]
    pub fn advance(&mut self, at: usize, order: usize, rows: &mut Rows<S>) -> Place<S> {
        let (simd, rest) = (self.fractions.simd, &self.run.delays[at..]);
        let delays: [f64; LANES] = match rest.first_chunk() {
            Some(delays) => *delays,
            None => std::array::from_fn(|i| rest[i.min(rest.len() - 1)]),
        };
        let origin = self.whole as f64 + self.shortest;
        let (low, high) = (
            f64x8::from_slice(simd, &delays[..8]) - origin,
            f64x8::from_slice(simd, &delays[8..]) - origin,
        );
        let mut fraction = low.narrow(high);
        let speed = fraction - self.fractions.slide::<15>(fraction);
        let oldest = self.run.now + at as i64 - order as i64 - self.whole;

        let x = self.run.line.window(oldest, LANES + order);
        for (m, row) in rows[..order + 1].iter_mut().enumerate() {
            *row = load(simd, x, order - m);
        }
        if !(fraction.simd_ge(0.0) & fraction.simd_lt(1.0)).all_true() {
            let least = (self.run.min_whole as i64 - self.whole) as f64;
            let (low_steps, high_steps) = (low.floor().max(least), high.floor().max(least));
            fraction = (low - low_steps).narrow(high - high_steps);
            self.refetch(oldest, low_steps.narrow(high_steps), order, rows);
            self.whole += high_steps[7] as i64;
        }
        self.fractions = fraction;
        Place { fraction, speed }
    }

    /// Corrects the lanes whose whole samples have moved, by `steps`.
    #[inline(always)]
    fn refetch(&self, oldest: i64, steps: f32x16<S>, order: usize, rows: &mut Rows<S>) {
        let (line, rows, last) = (self.run.line, &mut rows[..order + 1], steps[LANES - 1]);
        let unmoved = steps.simd_eq(0.0);
        if (unmoved | steps.simd_eq(last)).all_true() {
            let x = line.window(oldest - last as i64, LANES + order);
            for (m, row) in rows.iter_mut().enumerate() {
                *row = unmoved.select(*row, load(steps.simd, x, order - m));
            }
            return;
        }
        let mut scattered = [[0.0; LANES]; MAX_ORDER + 1];
        for lane in 0..LANES {
            let x = line.window(oldest + lane as i64 - steps[lane] as i64, order + 1);
            scattered.iter_mut().zip(x.iter().rev()).for_each(|(row, &x)| row[lane] = x);
        }
        for (row, scattered) in rows.iter_mut().zip(&scattered) {
            *row = load(steps.simd, scattered, 0);
        }
    }
}
