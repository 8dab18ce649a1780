//! The running [`Cuts`]: state-variable filters with trapezoidal integrators, which stay stable while
//! the cutoffs move (Zavalishin, *The Art of VA Filter Design*).
//!
//! While they stand still, sixteen outputs and the next states are a matrix times sixteen inputs and
//! the four states. Each column is found by running the plain filter on one of those alone.

use std::f64::consts::SQRT_2;
use std::hint::black_box;

use fearless_simd::{Level, dispatch, f32x4, f32x8, prelude::*};

use super::control::Control;
use super::cut::Cuts;
use crate::dsp::lanes::{HALF, LANES, Vector, flush, flush_lanes};
use crate::dsp::smoother::When;

/// Two integrators for each cut.
type States = [[f32; 2]; 2];

/// One sample through the low cut (0) or the high cut (1). `scale` is 1 / (1 + g (g + √2)).
macro_rules! step {
    ($cut:expr, $g:expr, $scale:expr, $x:expr, $states:expr, $root_2:expr) => {{
        let [s1, s2] = $states;
        let band = $scale * *s1 + $g * $scale * ($x - *s2);
        let low = *s2 + $g * band;
        (*s1, *s2) = (2.0 * band - *s1, 2.0 * low - *s2);
        if $cut == 0 { $x - $root_2 * band - low } else { low }
    }};
}

#[derive(Default)]
struct Matrix {
    cutoffs: [Option<f64>; 2],
    /// What each input, and then each state, adds to the outputs and to the states.
    outputs: [Vector; LANES + 4],
    changes: [[f32; 4]; LANES + 4],
}

impl Matrix {
    fn new(cutoffs: [Option<f64>; 2]) -> Self {
        let mut matrix = Self { cutoffs, ..Self::default() };
        let scales = cutoffs.map(|g| g.map_or(0.0, |g| 1.0 / (1.0 + g * (g + SQRT_2))));
        // A smaller entry could make a denormal of the quietest sample.
        let entry = |x: f64| if x.abs() < 1e-15 { 0.0 } else { x as f32 };
        for column in 0..LANES + 4 {
            let start = |state: usize| f64::from(column == LANES + state);
            let mut states = [[start(0), start(1)], [start(2), start(3)]];
            for (n, output) in matrix.outputs[column].0.iter_mut().enumerate() {
                let mut x = f64::from(n == column);
                for (cut, g) in cutoffs.into_iter().enumerate() {
                    x = g.map_or(x, |g| step!(cut, g, scales[cut], x, &mut states[cut], SQRT_2));
                }
                *output = entry(x);
            }
            matrix.changes[column] =
                std::array::from_fn(|state| entry(states.as_flattened()[state] - start(state)));
        }
        matrix
    }

    /// The channels go together, so that each column is fetched once.
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, states: &mut [States; 2], [left, right]: [&mut [f32]; 2]) {
        for (left, right) in left.as_chunks_mut::<LANES>().0.iter_mut().zip(right.as_chunks_mut().0)
        {
            // Or the compiler would first copy the whole matrix to the stack.
            let (matrix, states) = black_box((self, &mut *states));
            let zero = f32x8::splat(simd, 0.0);
            // Two sets of sums wait half as long as one.
            let [mut ones, mut others] =
                [[Sums { early: zero, late: zero, changes: zero.split().0 }; 2]; 2];
            for j in 0..HALF {
                matrix.add(j, [left[j], right[j]], true, &mut ones);
                matrix.add(HALF + j, [left[HALF + j], right[HALF + j]], false, &mut others);
            }
            let [[low_left, high_left], [low_right, high_right]] = *states;
            for j in 0..2 {
                matrix.add(LANES + j, [low_left[j], low_right[j]], true, &mut ones);
                matrix.add(LANES + 2 + j, [high_left[j], high_right[j]], true, &mut others);
            }
            for (side, (x, states)) in [left, right].into_iter().zip(states).enumerate() {
                let (one, other) = (ones[side], others[side]);
                let next =
                    f32x4::from_slice(simd, states.as_flattened()) + (one.changes + other.changes);
                *x = *flush_lanes((one.early + other.early).combine(one.late + other.late));
                next.store_slice(states.as_flattened_mut());
                if next.abs().simd_lt(1e-20).any_true() {
                    *states = quieted(*states);
                }
            }
        }
    }

    /// Adds a column for each channel. The last eight inputs come too late for the first eight outputs.
    #[inline(always)]
    fn add<S: Simd>(&self, column: usize, values: [f32; 2], is_early: bool, to: &mut [Sums<S>; 2]) {
        let simd = to[0].late.simd;
        let (outputs, changes) =
            (self.outputs[column].load(simd).split(), f32x4::simd_from(simd, self.changes[column]));
        for (to, value) in to.iter_mut().zip(values) {
            if is_early {
                to.early = outputs.0.mul_add(value, to.early);
            }
            to.late = outputs.1.mul_add(value, to.late);
            to.changes = changes.mul_add(value, to.changes);
        }
    }
}

/// The first eight outputs, the last eight, and what is added to the states.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    early: f32x8<S>,
    late: f32x8<S>,
    changes: f32x4<S>,
}

/// Zeroing one integrator alone would leave the other to leak away very slowly.
#[inline(always)]
fn quieted(states: States) -> States {
    states.map(
        |state| if flush(state[0]) == 0.0 && flush(state[1]) == 0.0 { [0.0; 2] } else { state },
    )
}

/// Both cuts on both channels. Each fades in and out, as a switch would click.
#[derive(Default)]
pub struct CutFilters {
    cutoffs: [Control; 2],
    amounts: [Control; 2],
    pub states: [States; 2],
    matrix: Matrix,
}

impl CutFilters {
    pub fn set_target(&mut self, cuts: Cuts, when: When) {
        for (cut, cutoff) in cuts.0.into_iter().enumerate() {
            if let Some(cutoff) = cutoff {
                self.cutoffs[cut].set_target(cutoff, when);
                if self.amounts[cut].is_zero() {
                    self.cutoffs[cut].jump();
                    self.states.iter_mut().for_each(|states| states[cut] = [0.0; 2]);
                }
            }
            self.amounts[cut].set_target(f64::from(cutoff.is_some()), When::ALONE);
        }
    }

    #[inline(always)]
    pub fn are_off(&self) -> bool {
        self.amounts.iter().all(Control::is_zero)
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    pub fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.cutoffs.iter_mut().chain(&mut self.amounts)
    }

    /// Filters both channels, which start `at` samples into the chunk.
    #[inline(always)]
    pub fn process(&mut self, level: Level, at: usize, [left, right]: [&mut [f32]; 2]) {
        let mut done = 0;
        if left.len() >= LANES
            && !self.are_off()
            && self.controls().all(|control| control.steady().is_some())
        {
            let cutoffs = [0, 1]
                .map(|cut| self.cutoffs[cut].steady().filter(|_| !self.amounts[cut].is_zero()));
            if self.matrix.cutoffs != cutoffs {
                self.matrix = Matrix::new(cutoffs);
            }
            dispatch!(level, simd => self.matrix.run(simd, &mut self.states, [left, right]));
            done = left.len() - left.len() % LANES;
        }
        if done < left.len() && !self.are_off() {
            let mut running = self.start();
            for (n, (left, right)) in (at..).zip(left.iter_mut().zip(right)).skip(done) {
                [*left, *right] = running.next(n, [*left, *right]).map(flush);
            }
            self.states = running.finish();
        }
    }

    #[inline(always)]
    pub fn start(&self) -> Running<'_> {
        Running {
            filters: self,
            are_on: [0, 1].map(|cut| !self.amounts[cut].is_zero()),
            states: self.states,
        }
    }
}

/// The plain filters, part of the way through a chunk.
pub struct Running<'a> {
    filters: &'a CutFilters,
    are_on: [bool; 2],
    states: [States; 2],
}

impl Running<'_> {
    /// Filters frame `n` of the chunk.
    #[inline(always)]
    pub fn next(&mut self, n: usize, mut frame: [f32; 2]) -> [f32; 2] {
        for cut in 0..2 {
            if self.are_on[cut] {
                let (g, amount) =
                    (self.filters.cutoffs[cut].values[n], self.filters.amounts[cut].values[n]);
                let scale = 1.0 / (1.0 + g * (g + SQRT_2 as f32));
                for (x, states) in frame.iter_mut().zip(&mut self.states) {
                    *x += amount * (step!(cut, g, scale, *x, &mut states[cut], SQRT_2 as f32) - *x);
                }
            }
        }
        frame
    }

    /// The states to keep.
    #[inline(always)]
    pub fn finish(self) -> [States; 2] {
        self.states.map(quieted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{largest_difference, noise};

    #[test]
    fn the_matrix_gives_what_the_plain_filter_does() {
        for cutoffs in [
            [Some(3e-4), None],
            [None, Some(30.0)],
            [Some(0.01), Some(0.3)],
            [Some(0.7), Some(0.003)],
        ] {
            let [fast, plain] = [250, 10].map(|len| {
                let (mut filters, mut sounds) = (CutFilters::default(), [noise(5000), noise(5000)]);
                filters.set_target(Cuts(cutoffs), When::ALONE);
                filters.controls().for_each(Control::jump);
                let [left, right] = sounds.each_mut().map(|sound| sound.chunks_mut(len));
                left.zip(right)
                    .for_each(|(left, right)| filters.process(Level::new(), 0, [left, right]));
                sounds.concat()
            });
            assert!(largest_difference(&fast, &plain) < 5e-6, "{cutoffs:?}");
        }
    }
}
