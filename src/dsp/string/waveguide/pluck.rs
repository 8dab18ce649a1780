//! The excitation, made as it is needed so that starting a note costs little.
//!
//! An ideal plucked string pushes on its bridge with a pulse wave, whose harmonics are
//! sin(nπβ) / n for a pluck at β of its length. That is one period of a sawtooth, less the same
//! delayed by β periods. A little noise is the scrape, and a low-pass the softness of the pick.
//!
//! A finger is wide, so its second sawtooth is weaker, and the notches at nβ = 1, 2, … are shallower.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::spec::LoopSpec;
use crate::dsp::lanes::{LANES, load, padded};
use crate::dsp::math::A4_HZ;
use crate::dsp::one_pole::OnePole;
use crate::dsp::string::StringSettings;
use crate::dsp::string::settings::limits;
use crate::dsp::{CHUNK, bound, db_to_gain, hash_noise};

/// The RMS level of the hardest pluck.
pub const HARDEST_RMS: f64 = 0.07;
/// High notes die sooner, so they start louder: by 6 dB at this pitch.
const TREBLE_HZ: f64 = 11e3;
/// The scrape beside the sawtooth, at this rate.
const SCRAPE: f64 = 0.04;
const SCRAPE_RATE_HZ: f64 = 48e3;
/// The pick's cutoff starts here above the second harmonic, and spans this many octaves.
const SOFTEST_HZ: f64 = 400.0;
const OCTAVES: f64 = 5.7;
/// The shares of that span that Hardness and the velocity have.
const HARDNESS_SHARE: f64 = 0.65;
const VELOCITY_SHARE: f64 = 0.35;
/// A narrower pulse is not raised further to keep its RMS level, which limits its peak.
const NARROWEST_PULSE: f64 = 0.13;

/// Against a pick, a finger's cutoff at A4 is this many octaves lower, and its second sawtooth
/// this much weaker. Its cutoff rises by half an octave with each octave of key.
const FINGER_OCTAVES: f64 = 2.5;
const FINGER_WIDTH: f64 = 0.7;
const FINGER_TRACKING: f64 = 0.5;

/// How much the position and the cutoff differ from one pluck to the next, either way.
const POSITION_SPREAD: f64 = 0.01;
const CUTOFF_SPREAD: f64 = 0.06;
/// What full Variation adds to those, and how far it moves the level.
const POSITION_VARIATION: f64 = 0.2;
const CUTOFF_VARIATION: f64 = 0.35;
const LEVEL_VARIATION_DB: f64 = 2.8;
/// Spaces the plucks' stretches of noise far apart.
const SEED_STRIDE: u32 = 0x0100_0193;
/// The low-pass has rung out after this many time constants, and a few samples more.
const RING_TIME_CONSTANTS: f64 = 20.0;
const RING_SAMPLES: u32 = 4;

/// How a string is struck.
#[derive(Clone, Copy, Default)]
pub struct Touch {
    pub velocity: f64,
    /// How much of that velocity's level it has: 1, or less for a hammer-on.
    pub share: f64,
}

impl Touch {
    pub fn pluck(velocity: f64) -> Self {
        Self { velocity, share: 1.0 }
    }

    /// Its amplitude beside the hardest.
    pub fn strength(self, settings: &StringSettings) -> f64 {
        self.velocity * self.velocity.sqrt() * bound(settings.pluck, 0.0, 1.0) * self.share
    }

    /// About the RMS level that it gives a string.
    pub fn rms(self, settings: &StringSettings) -> f64 {
        HARDEST_RMS * self.strength(settings)
    }
}

/// Where the pick is along the part of the string that it falls on, from that part's nearer end.
pub(super) fn position_in_part(settings: &StringSettings) -> f64 {
    let parts = limits::PICK_POSITION.bound(settings.pick_position) * settings.harmonic_number();
    limits::PICK_POSITION.bound((parts - parts.round()).abs())
}

/// The second sawtooth beside the first.
pub(super) fn second_gain(settings: &StringSettings) -> f64 {
    1.0 - FINGER_WIDTH * bound(settings.pick_tracking, 0.0, 1.0)
}

/// The cutoff of the pick's low-pass, in radians a sample. Chance moves it by `factor`.
pub(super) fn low_pass_omega(
    settings: &StringSettings,
    spec: &LoopSpec,
    velocity: f64,
    factor: f64,
) -> f64 {
    let hz = spec.rate_hz / spec.period_samples;
    let tone = HARDNESS_SHARE * bound(settings.hardness, 0.0, 1.0) + VELOCITY_SHARE * velocity;
    let finger = bound(settings.pick_tracking, 0.0, 1.0);
    let finger_octaves = finger * (FINGER_TRACKING * (hz / A4_HZ).log2() - FINGER_OCTAVES);
    let cutoff_hz = SOFTEST_HZ * (OCTAVES * tone + finger_octaves).exp2() * factor;
    TAU * (cutoff_hz / spec.rate_hz + (2.0 - finger) / spec.period_samples)
}

#[derive(Clone, Default)]
pub struct Pluck {
    rms: f64,
    gain: f32,
    /// The second sawtooth and the scrape, beside the first sawtooth.
    second_gain: f32,
    scrape_gain: f32,
    period_samples: f64,
    /// How much later the second sawtooth is.
    pick_samples: f64,
    seed: u32,
    /// The low-pass, which runs twice, and its two states.
    low_pass: OnePole,
    states: [f32; 2],
    time: u32,
    end: u32,
}

impl Pluck {
    /// Each `seed` makes a slightly different pluck.
    pub fn new(settings: &StringSettings, spec: &LoopSpec, touch: Touch, seed: u32) -> Self {
        let LoopSpec { rate_hz, period_samples, .. } = *spec;
        let hz = rate_hz / period_samples;
        let seed = seed.wrapping_mul(SEED_STRIDE);
        let variation = bound(settings.variation, 0.0, 1.0);
        let dice = |which: u32| f64::from(hash_noise(seed.wrapping_sub(which)));
        let position_factor = 1.0 + (POSITION_SPREAD + variation * POSITION_VARIATION) * dice(1);
        let cutoff_factor = 1.0 + (CUTOFF_SPREAD + variation * CUTOFF_VARIATION) * dice(2);
        let level_factor = db_to_gain(variation * LEVEL_VARIATION_DB * dice(3));
        let position = position_in_part(settings) * position_factor;

        let omega = low_pass_omega(settings, spec, touch.velocity, cutoff_factor);

        let width = position.max(NARROWEST_PULSE);
        // The low-pass rounds off each edge, which takes a larger share of a short pulse.
        let rounding = 1.0 + 2.0 / (width * period_samples * omega);
        let pulse_rms = (width * (1.0 - position) / rounding).sqrt();
        let rms = touch.rms(settings) * level_factor;
        let samples = period_samples * (1.0 + position) + RING_TIME_CONSTANTS / omega;
        Self {
            rms,
            gain: (rms * (1.0 + hz / TREBLE_HZ) / pulse_rms) as f32,
            second_gain: second_gain(settings) as f32,
            scrape_gain: (SCRAPE * (rate_hz / SCRAPE_RATE_HZ).sqrt()) as f32,
            period_samples,
            pick_samples: position * period_samples,
            seed,
            low_pass: OnePole::new(1.0 - (-omega).exp()),
            states: [0.0; 2],
            time: 0,
            end: samples as u32 + RING_SAMPLES,
        }
    }

    pub fn rms(&self) -> f64 {
        self.rms
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.time >= self.end
    }

    /// Adds the next stretch of the pluck to `samples`, which are a chunk at most.
    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let period = self.period_samples as f32;
        let pick = self.pick_samples as f32;
        let whole_period = self.period_samples.ceil() as u32;
        let whole_pick = self.pick_samples.round() as i32;
        // The area under the sawtooth in one sample, which places its edges between samples.
        let saw = |time: f32| {
            let from = time.clamp(0.0, period);
            let to = (time + 1.0).clamp(0.0, period);
            (to - from) * (0.5 - (from + to) * (0.5 / period))
        };
        // One period of noise. A negative time wraps round to a large one, so it is silent too.
        let scrape = |time: i32| {
            hash_noise(self.seed.wrapping_add(time as u32))
                * f32::from((time as u32) < whole_period)
        };
        let len = samples.len().min((self.end - self.time) as usize);
        let mut forces = [0.0; CHUNK];
        for (force, time) in forces[..padded(len)].iter_mut().zip(self.time as i32..) {
            let pulse = saw(time as f32) - self.second_gain * saw(time as f32 - pick);
            *force = pulse + self.scrape_gain * (scrape(time) - scrape(time - whole_pick));
        }
        for state in &mut self.states {
            let mut last = *state;
            for at in (0..len).step_by(LANES) {
                let softer = self.low_pass.run(load(simd, &forces, at), &mut last, len - at);
                softer.store_slice(&mut forces[at..at + LANES]);
            }
            *state = last;
        }
        for (sample, force) in samples.iter_mut().zip(&forces[..len]) {
            *sample += self.gain * force;
        }
        self.time += len as u32;
    }
}
