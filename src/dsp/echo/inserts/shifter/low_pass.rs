//! Takes out what a shift upwards would lift past Nyquist and fold back: a Butterworth filter of order 8.

use std::f64::consts::PI;
use std::ops::Range;

use crate::dsp::CHUNK;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::inserts::cuts::{Svf, flush_state};
use crate::dsp::lanes::flush;
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

/// The cutoff as a share of the rate, with no shift and with an octave's.
const CUTOFFS: [f64; 2] = [0.49, 0.2];
/// 2 sin((2k + 1) π / 16), for each of its four sections.
const DAMPINGS: [f32; 4] = [1.961_570_5, 1.662_939_2, 1.111_140_5, 0.390_180_64];

#[derive(Default)]
pub struct LowPass {
    /// tan(π · cutoff / rate).
    pub cutoff: Control,
    /// Left and right.
    states: [[[f32; 2]; 4]; 2],
}

impl LowPass {
    pub fn set(&mut self, shift_ratio: f64, when: When) {
        let octaves = shift_ratio.log2().max(0.0);
        let share = CUTOFFS[0] * (CUTOFFS[1] / CUTOFFS[0]).powf(octaves);
        self.cutoff.set_target((PI * share).tan(), when);
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    /// Filters the `piece` that was last written to the `lines`, into their `histories`.
    #[inline(always)]
    pub fn process(&mut self, lines: &[Line], histories: &mut [Line], piece: Range<usize>) {
        let len = piece.len();
        let inputs = [&lines[0], &lines[lines.len() - 1]].map(|line| line.latest(len));
        let mut outputs = [[0.0; CHUNK]; 2];
        let mut states = self.states;
        for (n, &g) in self.cutoff.values()[piece].iter().enumerate() {
            let sections = DAMPINGS.map(|damping| Svf::low_pass(g, damping));
            for side in 0..2 {
                let mut x = inputs[side][n];
                for (section, state) in sections.iter().zip(&mut states[side]) {
                    x = section.next(x, state);
                }
                outputs[side][n] = flush(x);
            }
        }
        self.states = states.map(|side| side.map(flush_state));
        for (history, output) in histories.iter_mut().zip(&outputs) {
            history.write_each(output[..len].iter().copied());
        }
    }
}
