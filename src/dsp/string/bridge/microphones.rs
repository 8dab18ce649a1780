//! Makes the two sides differ, as two microphones at one instrument do.
//!
//! Each resonance of a body turns the phase of the sound, and turns it differently in each
//! direction. So one microphone hears more of some partials, and the other more of the rest. A chain
//! of allpasses stands in for the resonances:
//!
//! ```text
//! side = amount · Allpasses((left + right) / 2)        left += side        right −= side
//! ```
//!
//! What one side gains the other loses, so their sum is untouched.

use std::f64::consts::{PI, SQRT_2};

use fearless_simd::{Level, dispatch};

use crate::dsp::sections::{self, Integrators, Section};
use crate::dsp::smoother::{Pace, Slopes, Smoother};
use crate::dsp::{CHUNK, bound};

/// The T60 of the filters. It is longest at the lowest resonance.
pub const MICROPHONE_DECAY_SECONDS: f64 = 0.05;
/// The level of the difference between the sides at full Stereo, relative to what they share.
const MOST_SIDE: f64 = 0.5;
/// Below this frequency the sides stay alike, so that the bass keeps its place.
const BASS_HZ: f64 = 90.0;
/// The centres of the allpasses. They are a little under an octave apart, and unevenly so, so that
/// the octaves of a note do not all fall on one side.
const RESONANCES_HZ: [f64; 7] = [190.0, 330.0, 560.0, 1010.0, 1700.0, 3100.0, 5600.0];
const RESONANCE_Q: f64 = 1.6;
const SECTIONS: usize = 1 + RESONANCES_HZ.len();
/// No filter is centred above this share of the sample rate.
const HIGHEST_CENTRE: f64 = 0.4;
/// A gain that is this near its target has reached it.
const TOLERANCE: f64 = 1e-9;

pub struct Microphones {
    simd_level: Level,
    amount: Smoother,
    sections: [Section; SECTIONS],
    states: [Integrators; SECTIONS],
}

impl Microphones {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        let g = |hz: f64| (PI * (hz / rate_hz).min(HIGHEST_CENTRE)).tan() as f32;
        let mut sections = [Section::high_pass(g(BASS_HZ), SQRT_2 as f32); SECTIONS];
        for (section, hz) in sections[1..].iter_mut().zip(RESONANCES_HZ) {
            *section = Section::allpass(g(hz), RESONANCE_Q.recip() as f32);
        }
        Self { simd_level, amount: Smoother::at(0.0), sections, states: Default::default() }
    }

    pub fn set(&mut self, stereo: f64, pace: Pace) {
        self.amount.set_target(MOST_SIDE * bound(stereo, 0.0, 1.0), pace);
    }

    /// Jumps to the amount that was last set.
    pub fn jump(&mut self) {
        self.amount.jump();
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    pub fn is_silent(&self) -> bool {
        sections::have_rung_out(&self.states)
    }

    /// Spreads both channels in place. `pole` smooths a change of the amount.
    pub fn process(&mut self, pole: f64, [left, right]: [&mut [f32]; 2]) {
        if self.amount.is_zero() && self.is_silent() {
            return;
        }
        for (left, right) in left.chunks_mut(CHUNK).zip(right.chunks_mut(CHUNK)) {
            let [side, unused] = &mut [[0.0; CHUNK]; 2];
            let side = &mut side[..left.len()];
            // The amount is applied before the filters, so that they start and end in silence.
            let frames = side.iter_mut().zip(left.iter().zip(&*right));
            self.amount.run(pole, Slopes::ANY, frames, |(side, (left, right)), amount| {
                *side = amount as f32 * left.midpoint(*right);
            });
            dispatch!(self.simd_level, simd => {
                sections::run(simd, &self.sections, &mut self.states, [side, unused])
            });
            for ((left, right), side) in left.iter_mut().zip(right).zip(side) {
                *left += *side;
                *right -= *side;
            }
        }
        self.amount.settle(TOLERANCE);
    }
}
