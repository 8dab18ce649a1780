//! The low cut and the high cut, on both channels. Each is faded in and out, as a switch would
//! click.
//!
//! The fade's gain is split in two, with its square root applied both before and after the filter.
//! The filter then gives out no more energy than it took in, however the fade moves. A fade at the
//! output alone could make the loop grow.
//!
//! A cutoff that keeps falling and rising could do so too, because a filter stores the energy
//! (s₁² + s₂²) / g. At a high loop gain, the integrators are therefore scaled down with the square
//! root of g as it falls.

mod cut;
mod design;
mod matrix;

use fearless_simd::{Level, dispatch};

use super::insert::Insert;
use crate::dsp::design::Complex64;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::layout::Layout;
use crate::dsp::lanes::{LANES, flush};
use crate::dsp::smoother::Pace;
use cut::{Cut, States, flush_states};
use design::{Cutoffs, HIGH_CUT, LOW_CUT};
use matrix::Matrix;

pub struct Cuts {
    simd_level: Level,
    cutoffs: [Control; 2],
    /// How far each cut is faded in, from 0 to 1.
    amounts: [Control; 2],
    /// The filters' state, on the left and on the right.
    states: [States; 2],
    /// The coefficient g of each cut at the last sample.
    last_cutoffs: [f32; 2],
    has_high_gain: bool,
    matrix: Matrix,
}

impl Insert for Cuts {
    fn new(simd_level: Level) -> Self {
        Self {
            simd_level,
            cutoffs: Default::default(),
            amounts: Default::default(),
            states: Default::default(),
            last_cutoffs: [0.0; 2],
            has_high_gain: false,
            matrix: Matrix::default(),
        }
    }

    #[inline(always)]
    fn process(&mut self, start: usize, [left, right]: [&mut [f32]; 2]) {
        if self.amounts.iter().all(Control::is_zero) {
            return;
        }
        let done = self.process_vectors([left, right]);
        if done < left.len() {
            self.process_samples(start + done, [&mut left[done..], &mut right[done..]]);
        }
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, pace: Pace) {
        self.has_high_gain = settings.has_high_gain();
        for (cut, cutoff) in Cutoffs::new(settings, rate_hz).0.into_iter().enumerate() {
            if let Some(cutoff) = cutoff {
                self.cutoffs[cut].set_target(cutoff, pace);
                // A cut that was off starts at its new cutoff, with its state cleared.
                if self.amounts[cut].is_zero() {
                    self.cutoffs[cut].jump();
                    self.states.iter_mut().for_each(|states| states[cut] = [0.0; 2]);
                }
            }
            self.amounts[cut].set_target(f64::from(cutoff.is_some()), Pace::Step);
        }
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.cutoffs.iter_mut().chain(&mut self.amounts)
    }

    fn clear(&mut self) {
        self.states = Default::default();
    }

    fn log_response(settings: &EchoSettings, rate_hz: f64) -> impl Fn(Complex64) -> Complex64 {
        let cutoffs = Cutoffs::new(settings, rate_hz);
        move |s| cutoffs.log_response(s)
    }

    fn longest_delay(settings: &EchoSettings, _: &Layout, rate_hz: f64) -> f64 {
        Cutoffs::new(settings, rate_hz).longest_delay()
    }
}

impl Cuts {
    /// Runs the fast path on whole vectors, if the cuts are still. Returns how many samples it has
    /// filtered.
    #[inline(always)]
    fn process_vectors(&mut self, sides: [&mut [f32]; 2]) -> usize {
        let len = sides[0].len() / LANES * LANES;
        if len == 0 || !self.controls().all(|control| control.is_still()) {
            return 0;
        }
        let cutoff =
            |cut: usize| (!self.amounts[cut].is_zero()).then(|| self.cutoffs[cut].target());
        self.matrix.design(Cutoffs([LOW_CUT, HIGH_CUT].map(cutoff)));
        self.last_cutoffs = self.cutoffs.each_ref().map(|cutoff| cutoff.values()[0]);
        dispatch!(self.simd_level, simd => self.matrix.run(simd, &mut self.states, sides));
        len
    }

    /// Filters a sample at a time, with cutoffs and fades that may move.
    #[inline(always)]
    fn process_samples(&mut self, start: usize, [left, right]: [&mut [f32]; 2]) {
        let is_on = self.amounts.each_ref().map(|amount| !amount.is_zero());
        let mut states = self.states;
        for (n, (left, right)) in (start..).zip(left.iter_mut().zip(right)) {
            let mut frame = [*left, *right];
            for cut in [LOW_CUT, HIGH_CUT] {
                if is_on[cut] {
                    let g = self.cutoffs[cut].values()[n];
                    let last_g = std::mem::replace(&mut self.last_cutoffs[cut], g);
                    if g < last_g && self.has_high_gain {
                        let kept = (g / last_g).sqrt();
                        states.iter_mut().for_each(|side| side[cut] = side[cut].map(|s| kept * s));
                    }
                    let filter = Cut::new(cut, g);
                    let amount = self.amounts[cut].values()[n];
                    let root = amount.sqrt();
                    for (x, states) in frame.iter_mut().zip(&mut states) {
                        let filtered = filter.next(root * *x, &mut states[cut]);
                        *x = (1.0 - amount) * *x + root * filtered;
                    }
                }
            }
            [*left, *right] = frame.map(flush);
        }
        self.states = states.map(flush_states);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{largest_difference, noise};

    #[test]
    fn the_matrix_gives_what_the_plain_filter_does() {
        for (low_cut_hz, high_cut_hz) in [
            (Some(4.6), None),
            (None, Some(23_490.0)),
            (Some(153.0), Some(4450.0)),
            (Some(9330.0), Some(46.0)),
        ] {
            let settings = EchoSettings { low_cut_hz, high_cut_hz, ..EchoSettings::default() };
            // Pieces of ten samples are shorter than a vector, so they never take the fast path.
            let [fast, plain] = [250, 10].map(|len| {
                let mut cuts = Cuts::new(Level::new());
                cuts.set(&settings, 48e3, Pace::Step);
                cuts.controls().for_each(Control::jump);
                let mut sounds = [noise(5000), noise(5000)];
                let [left, right] = sounds.each_mut().map(|sound| sound.chunks_mut(len));
                left.zip(right).for_each(|(left, right)| cuts.process(0, [left, right]));
                sounds.concat()
            });
            assert!(largest_difference(&fast, &plain) < 5e-6, "{low_cut_hz:?} {high_cut_hz:?}");
            assert!(largest_difference(&fast[..5000], &noise(5000)) > 1e-3);
        }
    }
}
