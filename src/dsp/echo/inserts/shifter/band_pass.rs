//! Two filters that take out of the shifter's input what its grains cannot shift.
//!
//! | Filter | Takes out |
//! |---|---|
//! | An inverse Chebyshev low-pass, of order 8 | What a shift upwards would lift past Nyquist and fold back |
//! | A Butterworth high-pass, of order 2 | Waves that are much longer than any jump |
//!
//! A very long wave matches itself best at its crests, so the grains would linger there and square
//! it off. That adds energy, which the diffuser turns into level, and the loop would grow into a
//! rumble.

use std::f32::consts::SQRT_2;
use std::f64::consts::PI;
use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::dsp::CHUNK;
use crate::dsp::echo::control::Control;
use crate::dsp::line::Line;
use crate::dsp::sections::{self, Integrators, Section};
use crate::dsp::smoother::Pace;

/// The low-pass's cutoff as a share of the sample rate: with no shift, and with a shift of an
/// octave up.
const CUTOFFS: [f64; 2] = [0.4871, 0.2];
/// The frequency, 1 / Q and notch frequency of each section of the low-pass, for a cutoff of 1. The
/// filter is 66 dB down at 1.59 times its cutoff and above. At 44.1 kHz, that stopband covers all
/// that a shift of an octave up would alias to under 20 kHz.
const LOW_PASS: [[f32; 3]; 4] = [
    [1.272_01, 1.937_439_7, 8.134_506],
    [1.174_044_1, 1.515_983_8, 2.856_458_6],
    [1.067_556_7, 0.921_072_2, 1.908_624_6],
    [1.007_643, 0.305_285_5, 1.618_053_8],
];
/// The period of the high-pass's cutoff frequency, as a multiple of the region's length.
const LONGEST_PERIOD: f64 = 3.0;

pub struct BandPass {
    simd_level: Level,
    /// tan(π · cutoff / rate), for the high-pass and the low-pass.
    pub cutoffs: [Control; 2],
    states: [Integrators; 5],
    /// The piece that is being filtered.
    sides: [[f32; CHUNK]; 2],
}

impl BandPass {
    pub fn new(simd_level: Level) -> Self {
        Self {
            simd_level,
            cutoffs: Default::default(),
            states: Default::default(),
            sides: [[0.0; _]; _],
        }
    }

    pub fn set_shift(&mut self, shift_ratio: f64, pace: Pace) {
        let octaves = shift_ratio.log2().max(0.0);
        let share = CUTOFFS[0] * (CUTOFFS[1] / CUTOFFS[0]).powf(octaves);
        self.cutoffs[1].set_target((PI * share).tan(), pace);
    }

    pub fn set_region(&mut self, samples: usize) {
        self.cutoffs[0].set_target((PI / (LONGEST_PERIOD * samples as f64)).tan(), Pace::Step);
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    /// Filters the `piece` that was last written to the `lines`, and appends the result to their
    /// `histories`.
    #[inline(always)]
    pub fn process(&mut self, lines: &[Line], histories: &mut [Line], piece: Range<usize>) {
        let len = piece.len();
        let [left, right] = self.sides.each_mut().map(|side| &mut side[..len]);
        left.copy_from_slice(lines[0].latest(len));
        right.copy_from_slice(lines[lines.len() - 1].latest(len));
        let [lows, highs] = self.cutoffs.each_ref().map(|cutoff| &cutoff.values()[piece.clone()]);
        // While a cutoff moves, the sections are designed anew for every sample.
        let step = if self.cutoffs.iter().all(Control::is_still) { CHUNK } else { 1 };
        dispatch!(self.simd_level, simd => {
            for n in (0..len).step_by(step) {
                let [a, b, c, d] = LOW_PASS.map(|[frequency, k, null]| {
                    Section::low_pass_with_null(highs[n] * frequency, k, null / frequency)
                });
                let row = [Section::high_pass(lows[n], SQRT_2), a, b, c, d];
                let sides = [&mut *left, &mut *right].map(|side| &mut side[n..len.min(n + step)]);
                sections::run(simd, &row, &mut self.states, sides);
            }
        });
        for (history, output) in histories.iter_mut().zip([left, right]) {
            history.write_each(output.iter().copied());
        }
    }
}
