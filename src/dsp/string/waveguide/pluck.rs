//! The waveform of a pluck. It is made as it is needed, so that starting a note costs little.
//!
//! An ideal string that is plucked at β of its length pushes on its bridge with a pulse wave, whose
//! harmonics are sin(nπβ) / n. That is one period of a sawtooth, minus the same sawtooth delayed by
//! β periods. A little noise adds the scrape of the pick, and a low-pass its softness.
//!
//! A finger is wider than a pick, so its second sawtooth is weaker, and the notches at nβ = 1, 2, …
//! are shallower.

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
/// High notes die sooner, so a pluck's gain rises with its pitch. At this pitch the boost is 6 dB.
const TREBLE_HZ: f64 = 11e3;
/// The level of the noise that imitates the pick's scrape, relative to the pluck's sawtooth wave.
const SCRAPE: f64 = 0.04;
/// The sample rate at which the pick's scraping noise has the level `SCRAPE`. At other rates the
/// noise is scaled so that it sounds as loud.
const SCRAPE_RATE_HZ: f64 = 48e3;
/// The softest pick's cutoff lies this far above the second harmonic.
const SOFTEST_HZ: f64 = 400.0;
/// Hardness and velocity together raise the pick's cutoff by up to this many octaves.
const OCTAVES: f64 = 5.7;
/// The share of the pick's range of cutoffs, in octaves, that the Hardness setting controls.
/// Velocity controls the rest.
const HARDNESS_SHARE: f64 = 0.65;
/// The share of the pick's range of cutoffs, in octaves, that velocity controls.
const VELOCITY_SHARE: f64 = 0.35;
/// Narrow pulses are amplified to keep their RMS level. Below this width, as a share of the period,
/// the gain stops rising, which limits the peak.
const NARROWEST_PULSE: f64 = 0.13;

/// At A4, a finger's cutoff is this many octaves under a pick's.
const FINGER_OCTAVES: f64 = 2.5;
/// A pluck is a sawtooth minus a delayed copy. For a finger, that copy is weaker by this share than
/// for a pick, which imitates the finger's greater width.
const FINGER_WIDTH: f64 = 0.7;
/// When a finger plucks, the cutoff of the pluck's low-pass rises by this many octaves for each
/// octave of pitch.
const FINGER_TRACKING: f64 = 0.5;

/// The share by which the pick's position varies either way between plucks, even with no Variation.
const POSITION_SPREAD: f64 = 0.01;
/// The share by which the pick's cutoff varies either way between plucks, even with no Variation.
const CUTOFF_SPREAD: f64 = 0.06;
/// What full Variation adds to the spread of the pick's position.
const POSITION_VARIATION: f64 = 0.2;
/// What full Variation adds to the spread of the pick's cutoff.
const CUTOFF_VARIATION: f64 = 0.35;
/// How far full Variation moves a pluck's level either way.
const LEVEL_VARIATION_DB: f64 = 2.8;
/// A multiplier that spreads the seeds far apart, so that each pluck has its own noise.
const SEED_STRIDE: u32 = 0x0100_0193;
/// How many time constants the pick's low-pass rings on for after the pulse.
const RING_TIME_CONSTANTS: f64 = 20.0;
/// A few more samples for the pick's low-pass to ring on, which matter when its cutoff is high.
const RING_SAMPLES: u32 = 4;

/// How hard a string is plucked.
#[derive(Clone, Copy, Default)]
pub struct Touch {
    pub velocity: f64,
    /// A factor on the level that the velocity gives: 1 for a pluck, and less for a hammer-on.
    pub share: f64,
}

impl Touch {
    pub fn pluck(velocity: f64) -> Self {
        Self { velocity, share: 1.0 }
    }

    /// The amplitude, relative to the hardest pluck.
    pub fn strength(self, settings: &StringSettings) -> f64 {
        self.velocity * self.velocity.sqrt() * bound(settings.pluck, 0.0, 1.0) * self.share
    }

    /// Roughly the RMS level that this touch gives a string.
    pub fn rms(self, settings: &StringSettings) -> f64 {
        HARDEST_RMS * self.strength(settings)
    }
}

/// The pick's position as a share of the vibrating length, measured from the nearer end. When a
/// harmonic is played, the vibrating length is the distance between two neighbouring nodes.
pub(super) fn position_in_part(settings: &StringSettings) -> f64 {
    let parts = limits::PICK_POSITION.bound(settings.pick_position) * settings.harmonic_number();
    limits::PICK_POSITION.bound((parts - parts.round()).abs())
}

/// A pluck is a sawtooth minus a delayed copy. Returns the gain of that copy, relative to the first
/// sawtooth.
pub(super) fn second_gain(settings: &StringSettings) -> f64 {
    1.0 - FINGER_WIDTH * bound(settings.pick_tracking, 0.0, 1.0)
}

/// The cutoff of the pick's low-pass, in radians a sample. `factor` is its random variation.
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
    /// A pluck is a sawtooth minus a delayed copy. This is the gain of that copy, relative to the
    /// first sawtooth.
    second_gain: f32,
    /// The gain of the pick's scraping noise, relative to the pluck's first sawtooth.
    scrape_gain: f32,
    period_samples: f64,
    /// A pluck is a sawtooth minus a delayed copy. This is that copy's delay, which the pick's
    /// position sets.
    pick_samples: f64,
    seed: u32,
    /// The low-pass, which is applied twice, and the state of each pass.
    low_pass: OnePole,
    states: [f32; 2],
    time: u32,
    end: u32,
}

impl Pluck {
    /// Designs a pluck. Each `seed` gives a slightly different one.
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
        // The low-pass rounds off each edge, which takes a larger share of the energy from a short
        // pulse.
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

    /// Adds the next part of the pluck to `samples`, which are a chunk at most.
    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let period = self.period_samples as f32;
        let pick = self.pick_samples as f32;
        let whole_period = self.period_samples.ceil() as u32;
        let whole_pick = self.pick_samples.round() as i32;
        // `saw` integrates the sawtooth over one sample, which lets its edges fall between samples.
        let saw = |time: f32| {
            let from = time.clamp(0.0, period);
            let to = (time + 1.0).clamp(0.0, period);
            (to - from) * (0.5 - (from + to) * (0.5 / period))
        };
        // `scrape` gives noise for one period from time 0, and silence after that. A negative time
        // wraps round to a large `u32`, so it gives silence too.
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
