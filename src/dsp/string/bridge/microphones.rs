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
//! What one side gains the other loses, so their sum is untouched. Each filter of the chain has a
//! SIMD lane, and takes what the one before it gave a sample ago, so that all can run at once.

use std::f64::consts::{PI, SQRT_2};

use fearless_simd::{f32x16, prelude::*};

use crate::dsp::lanes::{LANES, flush_lanes, peak, splat};
use crate::dsp::sections::Section;
use crate::dsp::smoother::{Pace, Slopes, Smoother};
use crate::dsp::svf::{Outputs, Svf};
use crate::dsp::{CHUNK, bound};

/// The T60 of the filters. It is longest at the lowest resonance.
pub const MICROPHONE_DECAY_SECONDS: f64 = 0.06;
/// The level of the difference between the sides at full Stereo, relative to what they share.
const MOST_SIDE: f64 = 0.5;
/// Below this frequency the sides stay alike, so that the bass keeps its place.
const BASS_HZ: f64 = 90.0;
const RESONANCES: usize = 12;
const LOWEST_RESONANCE_HZ: f64 = 125.0;
/// Each allpass turns the phase once. At about a turn and a half in each octave, the lowest partials
/// of a note lean to opposite sides, and so the note as a whole stays near its place.
const RESONANCES_PER_OCTAVE: f64 = 1.55;
const RESONANCE_Q: f64 = 1.6;
/// No filter is centred above this share of the sample rate.
const HIGHEST_CENTRE: f64 = 0.4;
/// A gain that is this near its target has reached it.
const TOLERANCE: f64 = 1e-9;
/// Filters whose states are all under this (−200 dBFS) have rung out.
const RUNG_OUT: f32 = 1e-10;

pub struct Microphones {
    amount: Smoother,
    /// A high-pass, and then the allpasses. The remaining lanes pass nothing.
    sections: [Section; LANES],
    /// The two integrators of each filter, and its last output.
    states: [[f32; LANES]; 3],
}

impl Microphones {
    pub fn new(rate_hz: f64) -> Self {
        let g = |hz: f64| (PI * (hz / rate_hz).min(HIGHEST_CENTRE)).tan() as f32;
        let mut sections = [Section::default(); LANES];
        sections[0] = Section::high_pass(g(BASS_HZ), SQRT_2 as f32);
        for (index, section) in sections[1..=RESONANCES].iter_mut().enumerate() {
            let hz = LOWEST_RESONANCE_HZ * (index as f64 / RESONANCES_PER_OCTAVE).exp2();
            *section = Section::allpass(g(hz), RESONANCE_Q.recip() as f32);
        }
        Self { amount: Smoother::at(0.0), sections, states: Default::default() }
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
        peak(self.states.as_flattened()) < RUNG_OUT
    }

    /// Whether [`process`](Self::process) would change the sound.
    pub fn is_on(&self) -> bool {
        !(self.amount.is_zero() && self.is_silent())
    }

    /// Spreads both channels in place. `pole` smooths a change of the amount.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, pole: f64, [left, right]: [&mut [f32]; 2]) {
        let load = |lanes: [f32; LANES]| f32x16::simd_from(simd, lanes);
        let filters = Svf::side_by_side(self.sections.map(|it| Svf::new(it.g, it.k)), load);
        let dry_share = load(self.sections.map(|it| it.dry));
        let band_share = load(self.sections.map(|it| it.band));
        let low_share = load(self.sections.map(|it| it.low));
        let [s1, s2, mut outputs] = self.states.map(load);
        let mut integrators = [s1, s2];
        for (left, right) in left.chunks_mut(CHUNK).zip(right.chunks_mut(CHUNK)) {
            let amounts = &mut [0.0; CHUNK][..left.len()];
            self.amount.fill(pole, Slopes::ANY, amounts);
            for ((left, right), amount) in left.iter_mut().zip(right).zip(amounts) {
                // The amount is applied before the filters, so that they start and end in silence.
                let mid = *amount as f32 * 0.5 * (*left + *right);
                let x = splat(simd, mid).slide::<{ LANES - 1 }>(outputs);
                let Outputs { band, low } = filters.next(x, &mut integrators);
                outputs = low.mul_add(low_share, band.mul_add(band_share, x * dry_share));
                *left += outputs[RESONANCES];
                *right -= outputs[RESONANCES];
            }
            integrators = integrators.map(flush_lanes);
        }
        self.states = [*integrators[0], *integrators[1], *flush_lanes(outputs)];
        self.amount.settle(TOLERANCE);
    }
}
