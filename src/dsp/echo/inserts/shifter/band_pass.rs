//! Keeps from the grains what they cannot shift, with two Butterworth filters.
//!
//! | Filter | Takes out |
//! |---|---|
//! | Low-pass, of order 8 | What a shift upwards would lift past Nyquist and fold back |
//! | High-pass, of order 2 | Waves that are much longer than any jump |
//!
//! Such a wave is most like itself at its crests, so the grains linger there and square it off. That adds
//! energy, which the diffuser turns back into height, and the loop would grow into a rumble.

use std::f64::consts::PI;
use std::ops::Range;

use crate::dsp::CHUNK;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::inserts::cuts::{LOW_CUT, Svf, flush_state};
use crate::dsp::lanes::flush;
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

/// The low-pass's cutoff as a share of the rate, with no shift and with an octave's.
const CUTOFFS: [f64; 2] = [0.49, 0.2];
/// 2 sin((2k + 1) π / 16), for each of its four sections.
const DAMPINGS: [f32; 4] = [1.961_570_5, 1.662_939_2, 1.111_140_5, 0.390_180_64];
/// The period of the high-pass's cutoff, in lengths of the stretch.
const LONGEST_PERIOD: f64 = 3.0;

#[derive(Default)]
pub struct BandPass {
    /// tan(π · cutoff / rate), for the high-pass and the low-pass.
    pub cutoffs: [Control; 2],
    /// Left and right.
    states: [[[f32; 2]; 5]; 2],
}

impl BandPass {
    pub fn set_shift(&mut self, shift_ratio: f64, when: When) {
        let octaves = shift_ratio.log2().max(0.0);
        let share = CUTOFFS[0] * (CUTOFFS[1] / CUTOFFS[0]).powf(octaves);
        self.cutoffs[1].set_target((PI * share).tan(), when);
    }

    pub fn set_stretch(&mut self, samples: usize) {
        self.cutoffs[0].set_target((PI / (LONGEST_PERIOD * samples as f64)).tan(), When::ALONE);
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
        let [lows, highs] = self.cutoffs.each_ref().map(|cutoff| &cutoff.values()[piece.clone()]);
        for (n, (&low, &high)) in lows.iter().zip(highs).enumerate() {
            let [a, b, c, d] = DAMPINGS.map(|damping| Svf::low_pass(high, damping));
            let sections = [Svf::new(LOW_CUT, low), a, b, c, d];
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
