//! The running [`Cuts`]: state-variable filters with trapezoidal integrators, which stay stable while
//! the cutoffs move (Zavalishin, *The Art of VA Filter Design*).
//!
//! While they stand still, sixteen outputs and the next states are a matrix times sixteen inputs and
//! the four states. Each column is found by running the plain filter on one of those alone.

use std::f64::consts::SQRT_2;

use fearless_simd::{Level, dispatch, f32x4, f32x16, prelude::*};

use super::control::Control;
use super::cut::Cuts;
use crate::dsp::lanes::{LANES, flush};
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
    outputs: [[f32; LANES]; LANES + 4],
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
            for (n, output) in matrix.outputs[column].iter_mut().enumerate() {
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

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, states: &mut States, samples: &mut [[f32; LANES]]) {
        let mut state = f32x4::from_slice(simd, states.as_flattened());
        for x in samples {
            let (mut sums, mut changes) =
                ([f32x16::splat(simd, 0.0); 2], [f32x4::splat(simd, 0.0); 4]);
            for column in 0..LANES + 4 {
                let value = if column < LANES { x[column] } else { state[column - LANES] };
                sums[column % 2] =
                    f32x16::simd_from(simd, self.outputs[column]).mul_add(value, sums[column % 2]);
                changes[column % 4] = f32x4::simd_from(simd, self.changes[column])
                    .mul_add(value, changes[column % 4]);
            }
            *x = *(sums[0] + sums[1]);
            state += (changes[0] + changes[1]) + (changes[2] + changes[3]);
            if state.abs().simd_lt(1e-20).any_true() {
                state = f32x4::from_slice(
                    simd,
                    quieted([[state[0], state[1]], [state[2], state[3]]]).as_flattened(),
                );
            }
        }
        states.as_flattened_mut().copy_from_slice(state.as_slice());
    }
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
    states: [States; 2],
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
            for (channel, states) in [&mut *left, &mut *right].into_iter().zip(&mut self.states) {
                dispatch!(level, simd => self.matrix.run(simd, states, channel.as_chunks_mut().0));
            }
            done = left.len() - left.len() % LANES;
        }
        self.plain(at + done, [&mut left[done..], &mut right[done..]]);
    }

    #[inline(always)]
    fn plain(&mut self, at: usize, [left, right]: [&mut [f32]; 2]) {
        for cut in (0..2).filter(|&cut| !self.amounts[cut].is_zero()) {
            let controls =
                self.cutoffs[cut].values[at..].iter().zip(&self.amounts[cut].values[at..]);
            let mut states = [self.states[0][cut], self.states[1][cut]];
            for ((&g, &amount), (left, right)) in
                controls.zip(left.iter_mut().zip(right.iter_mut()))
            {
                let scale = 1.0 / (1.0 + g * (g + SQRT_2 as f32));
                for (x, states) in [left, right].into_iter().zip(&mut states) {
                    *x += amount * (step!(cut, g, scale, *x, states, SQRT_2 as f32) - *x);
                }
            }
            [self.states[0][cut], self.states[1][cut]] = quieted(states);
        }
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
