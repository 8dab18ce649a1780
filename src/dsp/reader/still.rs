//! The reader's filter for a delay that does not move. It computes sixteen outputs at a time.
//!
//! An FIR is a plain convolution. An allpass is the recursion in block form, **y** = B**x** + P**p**,
//! where **x** holds the 16 + N inputs, **p** the N last outputs, and each column of B and P is the
//! response to one of them alone. The filters are Smith's "First-Order Allpass Interpolation" and
//! "Thiran Allpass Interpolators".

use fearless_simd::{Level, dispatch, f32x8, f32x16, f64x8, prelude::*};

use super::transpose::four_rows;
use crate::dsp::lanes::{
    HALF, LANES, SMALLEST_COEFFICIENT, Vector, fill, flush_lanes, masked, padded, splat,
};
use crate::dsp::line::Line;
use crate::dsp::stage::{FIR_96_LEN, Interpolator, MAX_AUDIO_ORDER, Stage};

/// A coefficient smaller than this is rounding error. It is set to zero, so that it cannot make a
/// denormal.
const SMALLEST_WEIGHT: f64 = 1e-10;

#[derive(Clone)]
pub struct StillFilter {
    stage: Stage,
    /// The numerator's coefficients, starting with the one for the oldest input. An allpass's
    /// denominator is its numerator reversed, so for an allpass these are also a_0 to a_N.
    weights: [f32; FIR_96_LEN],
    /// What each input, oldest first, adds to an allpass's next sixteen outputs. These are the
    /// columns of B in the block form **y** = B**x** + P**p**. The last eight columns are not
    /// stored, as each equals the column eight places before it, delayed by eight samples.
    from_input: [Vector; HALF + MAX_AUDIO_ORDER],
    /// What each past output, oldest first, adds to an allpass's next sixteen outputs. These are
    /// the columns of P in the block form **y** = B**x** + P**p**.
    from_past: [Vector; MAX_AUDIO_ORDER],
}

impl StillFilter {
    pub fn new() -> Self {
        let mut filter = Self {
            stage: Interpolator::Farrow(1).stage(0.0),
            weights: [0.0; _],
            from_input: [Vector([0.0; _]); _],
            from_past: [Vector([0.0; _]); _],
        };
        filter.redesign(Level::baseline());
        filter
    }

    #[inline(always)]
    pub fn design(&mut self, simd_level: Level, stage: &Stage) {
        if self.stage != *stage {
            self.stage = *stage;
            self.redesign(simd_level);
        }
    }

    fn redesign(&mut self, simd_level: Level) {
        let coefficients = self.stage.coefficients();
        let b = coefficients.b();
        let a = coefficients.a();
        for (weight, &b) in self.weights.iter_mut().zip(b.iter().rev()) {
            *weight = if b.abs() < SMALLEST_WEIGHT { 0.0 } else { b as f32 };
        }
        let order = a.len() - 1;
        if order == 0 {
            return;
        }
        // `impulse` holds sixteen zeros, and then the impulse response of the allpass's feedback
        // part alone, 1 / A(z).
        let mut impulse = [0.0; 2 * LANES];
        impulse[LANES] = 1.0;
        for n in LANES + 1..2 * LANES {
            impulse[n] = (1..order + 1).rev().fold(0.0, |sum, k| sum - a[k] * impulse[n - k]);
        }
        dispatch!(simd_level, simd => {
            fill_columns(simd, &impulse, b, 1.0, &mut self.from_input);
            fill_columns(simd, &impulse, &a[1..], -1.0, &mut self.from_past);
        });
        // Each remaining column of `from_input` is the whole filter's impulse response, delayed by
        // one sample more than in the column before.
        let mut late = [0.0; HALF + LANES];
        late[HALF..].copy_from_slice(&self.from_input[order].0);
        for by in 1..HALF {
            self.from_input[order + by].0.copy_from_slice(&late[HALF - by..][..LANES]);
        }
    }

    /// Reads `len` samples from time `now` into `out`, and updates `past`, which holds the last
    /// sixteen outputs.
    #[inline(always)]
    pub fn run(
        &self,
        simd_level: Level,
        line: &Line,
        now: i64,
        past: &mut Vector,
        len: usize,
        out: &mut [f32],
    ) {
        let order = self.stage.interpolator().order();
        let oldest = now - (self.stage.whole_samples() + order) as i64;
        let x = line.window(oldest, padded(len) + order);
        // Each kernel is dispatched as a function of its own, which keeps the overhead low for
        // short reads.
        macro_rules! run {
            ($simd:ident => $kernel:expr) => {
                dispatch!(simd_level, $simd => {
                    $kernel;
                    remember(past, &out[..len]);
                })
            };
        }
        // A constant order lets the compiler unroll the loops, so the usual orders each get an arm.
        match (self.stage.interpolator().is_allpass(), order) {
            (false, 3) => run!(simd => cubic(simd, &self.weights, x, len, out)),
            (false, _) => run!(simd => convolve(simd, &self.weights[..=order], x, len, out)),
            (true, 1) => run!(simd => self.first_order(simd, x, past, len, out)),
            (true, 4) => run!(simd => self.block_allpass(simd, 4, x, past, len, out)),
            (true, _) => run!(simd => self.block_allpass(simd, order, x, past, len, out)),
        }
    }

    /// Runs the first-order allpass, whose pole is p. The first sixteen outputs come from `block`.
    /// After those, the recursion is rewritten so that each output depends only on the output eight
    /// samples before it, and eight can be computed at once:
    ///
    /// 1 / (1 − pz⁻¹) = (1 + pz⁻¹ + p²z⁻² + p³z⁻³)(1 + p⁴z⁻⁴) / (1 − p⁸z⁻⁸).
    #[inline(always)]
    fn first_order<S: Simd>(&self, simd: S, x: &[f32], past: &Vector, len: usize, out: &mut [f32]) {
        let first = self.block(simd, 1, x, past);
        let response = &self.from_input[1].0;
        let powers = &self.from_past[0].0;
        let weights = [powers[2], response[3], response[2], response[1], response[0]];
        let fourth = powers[3];
        let eighth = powers[7];
        // `near!` filters the input for the eight outputs from index `at`. It applies the allpass's
        // numerator times (1 + pz⁻¹ + p²z⁻² + p³z⁻³), where p is the pole.
        macro_rules! near {
            ($at:expr) => {{
                let x = &x[$at - 3..][..HALF + 4];
                let term = |j: usize| f32x8::from_slice(simd, &x[j..][..HALF]);
                let older = term(0) * weights[0];
                let newer = term(2) * weights[2];
                term(1).mul_add(weights[1], older)
                    + term(4).mul_add(weights[4], term(3).mul_add(weights[3], newer))
            }};
        }
        let mut before = near!(HALF);
        let mut y = first.split().1;
        fill(
            out,
            len,
            #[inline(always)]
            |at| {
                if at == 0 {
                    return flush_lanes(first);
                }
                let early = near!(at);
                let late = near!(at + HALF);
                let early_y = y.mul_add(eighth, before.slide::<4>(early).mul_add(fourth, early));
                before = late;
                y = early_y.mul_add(eighth, early.slide::<4>(late).mul_add(fourth, late));
                flush_lanes(early_y.combine(y))
            },
        );
    }

    #[inline(always)]
    fn block_allpass<S: Simd>(
        &self,
        simd: S,
        order: usize,
        x: &[f32],
        past: &Vector,
        len: usize,
        out: &mut [f32],
    ) {
        let mut y = *past;
        fill(
            out,
            len,
            #[inline(always)]
            |at| {
                let next = self.block(simd, order, &x[at..], &y);
                y = next.into();
                flush_lanes(next)
            },
        );
    }

    /// Computes sixteen outputs of an allpass at once, as one matrix times the inputs `x` plus
    /// another times the `past` outputs. The processor then waits on the recursion once in sixteen
    /// samples, and not at every one.
    #[inline(always)]
    pub fn block<S: Simd>(&self, simd: S, order: usize, x: &[f32], past: &Vector) -> f32x16<S> {
        let x = &x[..LANES + order];
        let columns = &self.from_input[..HALF + order];
        let mut old = columns[0].load(simd) * x[0];
        for k in 1..order {
            old = columns[k].load(simd).mul_add(x[k], old);
        }
        let mut new = [splat(simd, -0.0); 2];
        let mut newest = [f32x8::splat(simd, -0.0); 2];
        for j in 0..HALF {
            let column = columns[order + j].load(simd);
            new[j % 2] = column.mul_add(x[order + j], new[j % 2]);
            newest[j % 2] = column.split().0.mul_add(x[order + HALF + j], newest[j % 2]);
        }
        let (early, late) = (new[0] + new[1]).split();
        let mut sums = [early.combine(late + (newest[0] + newest[1])), old];
        for k in 0..order {
            sums =
                [sums[1], self.from_past[k].load(simd).mul_add(past.0[LANES - order + k], sums[0])];
        }
        sums[0] + sums[1]
    }
}

/// Fills the columns of one of the allpass's two matrices: B for its inputs, or P for its past
/// outputs. A column is what one such sample, entering the recursion through `weights`, adds to the
/// next sixteen outputs. The oldest sample's column comes first.
///
/// Each column is the previous column delayed by one sample, plus the next weight times `impulse`.
/// `impulse` is the response of the recursion alone.
#[inline(always)]
fn fill_columns<S: Simd>(
    simd: S,
    impulse: &[f64; 2 * LANES],
    weights: &[f64],
    sign: f64,
    columns: &mut [Vector],
) {
    let zero = f64x8::splat(simd, 0.0);
    let (early, late) = impulse[LANES..].split_at(HALF);
    let signed = [f64x8::from_slice(simd, early) * sign, f64x8::from_slice(simd, late) * sign];
    let mut sums = [zero; 2];
    for (column, &weight) in columns.iter_mut().zip(weights.iter().rev()) {
        let later = [zero.slide::<{ HALF - 1 }>(sums[0]), sums[0].slide::<{ HALF - 1 }>(sums[1])];
        sums = [signed[0].mul_add(weight, later[0]), signed[1].mul_add(weight, later[1])];
        let response = sums[0].narrow(sums[1]);
        *column = masked(response.abs().simd_ge(SMALLEST_COEFFICIENT as f32), response).into();
    }
}

/// Appends `outputs` to a history of the last sixteen.
#[inline(always)]
pub fn remember(Vector(past): &mut Vector, outputs: &[f32]) {
    if let Some(last) = outputs.last_chunk() {
        *past = *last;
    } else {
        past.copy_within(outputs.len().., 0);
        past[LANES - outputs.len()..].copy_from_slice(outputs);
    }
}

/// Convolves `x` with four coefficients. It does the job of [`convolve`] with as few as half the
/// loads from memory.
#[inline(always)]
fn cubic<S: Simd>(simd: S, weights: &[f32; FIR_96_LEN], x: &[f32], len: usize, out: &mut [f32]) {
    let [first, second, third, fourth, ..] = *weights;
    fill(
        out,
        len,
        #[inline(always)]
        |at| {
            let [oldest, older, newer, newest] = four_rows(simd, &x[at..at + LANES + 3]);
            newest.mul_add(fourth, newer.mul_add(third, older.mul_add(second, oldest * first)))
        },
    );
}

/// Convolves `x` with the coefficients. Two separate sums halve the wait for the additions.
#[inline(always)]
fn convolve<S: Simd>(simd: S, weights: &[f32], x: &[f32], len: usize, out: &mut [f32]) {
    fill(
        out,
        len,
        #[inline(always)]
        |at| {
            let x = &x[at..at + LANES + weights.len() - 1];
            let rows =
                x.array_windows::<LANES>().map(|row| f32x16::simd_from(simd, *row)).zip(weights);
            let mut sums = [splat(simd, -0.0); 2];
            for (row, &weight) in rows {
                sums[0] = row.mul_add(weight, sums[0]);
                sums.swap(0, 1);
            }
            sums[0] + sums[1]
        },
    );
}
