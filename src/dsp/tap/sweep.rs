//! A delay that moves in a straight line, too fast for Thiran 4: the Farrow 9 that stands in for it.
//!
//! The read then steps evenly through the line, so it needs no [cursor](super::cursor). Lagrange's
//! polynomial is built from five chords, each through the two inputs at ±a_k from the filter's centre:
//!
//! ```text
//! y = t_0 + Σ (t_k − t_0) Π_{i≠k} (μ² − a_i²) / (a_k² − a_i²)        a_k = k + ½
//! ```
//!
//! where t_k is chord k at μ. That takes half the work of the sub-filters.

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*};

use super::Tap;
use super::choice::{Reach, is_surely_fast};
use super::transpose::across;
use crate::dsp::lanes::{HALF, QUIETEST};
use crate::dsp::line::Line;
use crate::dsp::stage::Interpolator;

const CHORDS: usize = 5;
/// Π (a_k² − a_i²), over all other chords i.
const SPREADS: [f32; CHORDS] = [2880.0, -1440.0, 2016.0, -5760.0, 40320.0];
/// A filter's inputs, in whole fours.
const INPUTS: usize = (2 * CHORDS).next_multiple_of(4);
/// The most samples that are read at once, and how far through the line they may step.
const PIECE: usize = 64;
const SPAN: usize = 256;
/// A sample, in the fixed point that places are counted in.
const ONE: f64 = (1u64 << 32) as f64;

/// The `len` samples from time `now`, over which a delay moves in a straight line.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub now: i64,
    pub len: usize,
    /// The delay at the last of them, and its change a sample.
    pub last_delay: f64,
    pub speed: f64,
}

impl Tap {
    /// Reads as much of a `sweep` as the line already holds, and says how much: none, unless it is
    /// of this kind. It may overwrite 7 samples more of `out`.
    #[inline(always)]
    pub fn read_sweep(
        &mut self,
        line: &Line,
        reach: Reach,
        sweep: Sweep,
        out: &mut [f32],
    ) -> usize {
        let Sweep { now, len, last_delay, speed } = sweep;
        let (first, step) = (last_delay - speed * f64::from(len as i32 - 1), 1.0 - speed);
        let room = first.min(last_delay) as i32 - (CHORDS - 1 + reach.min_whole) as i32;
        let suits = reach.interpolator == Interpolator::Thiran(CHORDS - 1)
            && is_surely_fast(speed)
            && (0.0..(SPAN / PIECE) as f64).contains(&step);
        if !suits || room < 1 {
            return 0;
        }
        let (len, back) = (len.min(PIECE).min(room as usize), first as i32 + 1);
        let x = line.fixed_window(now - i64::from(back) - (CHORDS - 1) as i64);
        let [place, step] = [f64::from(back) - first, step].map(|it| (it * ONE) as i64);
        let out = &mut out[..len.next_multiple_of(HALF)];
        dispatch!(self.level, simd => resample(simd, x, place, step, out));
        self.take_outputs(&out[..len]);
        self.last_delay = first + speed * f64::from(len as i32 - 1);
        len
    }
}

/// Each output lies a `step` further through `x`. The first is `place` past the middle of its inputs.
#[inline(always)]
fn resample<S: Simd>(
    simd: S,
    x: &[f32; SPAN + INPUTS],
    mut place: i64,
    step: i64,
    out: &mut [f32],
) {
    let steps = i32x8::from_fn(simd, |lane| (lane as i64 * step) as i32);
    for out in out.as_chunks_mut::<HALF>().0 {
        // The low half of a place is its fraction, and with the top bit flipped that is signed.
        let mu = (steps + (place as i32 ^ i32::MIN)).to_float::<f32x8<S>>() * ONE.recip() as f32;
        let mut windows = [&[0.0; INPUTS]; HALF];
        for window in &mut windows {
            *window = &x[(place >> 32) as usize % SPAN..].as_chunks().0[0];
            place += step;
        }
        let rows = [across(simd, windows, 0), across(simd, windows, 4), across(simd, windows, 8)];
        let y = lagrange(rows.as_flattened(), mu);
        *out = *y.abs().simd_ge(QUIETEST).select(y, f32x8::splat(simd, 0.0));
    }
}

#[inline(always)]
fn lagrange<S: Simd>(rows: &[f32x8<S>], mu: f32x8<S>) -> f32x8<S> {
    let (mut chords, mut factors) = ([mu; CHORDS], [mu; CHORDS]);
    for k in 0..CHORDS {
        let (older, newer, a) = (rows[CHORDS - 1 - k], rows[CHORDS + k], k as f32 + 0.5);
        chords[k] = (newer - older).mul_add(mu.mul_add(0.5 / a, 0.5), older);
        factors[k] = mu * mu - a * a;
    }
    let (mut sum, mut product) = ((chords[1] - chords[0]) * SPREADS[1].recip(), factors[1]);
    for k in 2..CHORDS {
        sum = (chords[k] - chords[0]).mul_add(product * SPREADS[k].recip(), sum * factors[k]);
        product *= factors[k];
    }
    sum.mul_add(factors[0], chords[0])
}
