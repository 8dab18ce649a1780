//! The excitation, made as it is needed so that starting a note costs little.
//!
//! An ideal plucked string pushes on its bridge with a pulse wave, whose harmonics are
//! sin(nπβ) / n for a pluck at β of its length. That is one period of a sawtooth, less the same
//! delayed by β periods. A little noise is the scrape, and a low-pass the softness of the pick.
//!
//! A finger is wide, so its second sawtooth is weaker, and the notches at nβ = 1, 2, … are shallower.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::StringSettings;
use crate::dsp::lanes::{LANES, load, padded};
use crate::dsp::one_pole::OnePole;
use crate::dsp::{CHUNK, bound, hash_noise};

/// The RMS level of the hardest pluck. Six together stay under full scale.
pub const LEVEL: f64 = 0.07;
/// High notes die sooner, so they start louder: by 6 dB at this pitch.
const TREBLE_HZ: f64 = 11e3;
/// The scrape beside the sawtooth, at 48 kHz.
const NOISE: f64 = 0.04;
/// The pick's cutoff starts here above the second harmonic, and spans this many octaves.
const SOFTEST_HZ: f64 = 400.0;
const OCTAVES: f64 = 5.7;

/// Against a pick, a finger's cutoff at A4 is this many octaves lower, and its second sawtooth
/// this much weaker.
const FINGER_OCTAVES: f64 = 2.5;
const FINGER_WIDTH: f64 = 0.7;

/// The level of a pluck beside the hardest.
pub fn strength(settings: &StringSettings, velocity: f64) -> f64 {
    velocity * velocity.sqrt() * bound(settings.pluck, 0.0, 1.0)
}

/// About the RMS level that such a pluck gives a string.
pub fn rms(settings: &StringSettings, velocity: f64) -> f64 {
    LEVEL * strength(settings, velocity)
}

#[derive(Clone, Default)]
pub struct Pluck {
    pub rms: f64,
    second: f32,
    time: u32,
    end: u32,
    seed: u32,
    period_samples: f64,
    pick_samples: f64,
    level: f32,
    noise: f32,
    smoothing: OnePole,
    low_pass: [f32; 2],
}

impl Pluck {
    /// `count` numbers the plucks, and makes each a little different.
    pub fn new(
        settings: &StringSettings,
        rate_hz: f64,
        period_samples: f64,
        velocity: f64,
        count: u32,
    ) -> Self {
        let seed = count.wrapping_mul(0x0100_0193);
        let vary = |which: u32, by: f64| 1.0 + by * f64::from(hash_noise(seed.wrapping_sub(which)));
        let position = bound(settings.pick_position, 0.02, 0.5) * vary(1, 0.01);
        let tone = 0.65 * bound(settings.hardness, 0.0, 1.0) + 0.35 * velocity;
        let finger = bound(settings.pick_tracking, 0.0, 1.0);
        let by_key = finger * (0.5 * (rate_hz / period_samples / 440.0).log2() - FINGER_OCTAVES);
        let cutoff_hz = SOFTEST_HZ * (OCTAVES * tone + by_key).exp2() * vary(2, 0.06);
        let omega = TAU * (cutoff_hz / rate_hz + (2.0 - finger) / period_samples);
        // Narrow pulses are let be quieter, or their peaks would be very high.
        let width = position.max(0.13);
        // The low-pass rounds off each edge, which takes a larger share of a short pulse.
        let pulse_rms =
            (width * (1.0 - position) / (1.0 + 2.0 / (width * period_samples * omega))).sqrt();
        let treble = 1.0 + rate_hz / period_samples / TREBLE_HZ;
        Self {
            end: (period_samples * (1.0 + position) + 20.0 / omega) as u32 + 4,
            seed,
            rms: rms(settings, velocity),
            second: (1.0 - FINGER_WIDTH * finger) as f32,
            period_samples,
            pick_samples: position * period_samples,
            level: (rms(settings, velocity) * treble / pulse_rms) as f32,
            noise: (NOISE * (rate_hz / 48e3).sqrt()) as f32,
            smoothing: OnePole::new(1.0 - (-omega).exp()),
            ..Self::default()
        }
    }

    pub fn is_done(&self) -> bool {
        self.time >= self.end
    }

    /// Adds the next stretch of the pluck to `samples`, which are a chunk at most.
    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        let (period, pick) = (self.period_samples as f32, self.pick_samples as f32);
        let (whole_pick, scraped) =
            (self.pick_samples.round() as i32, self.period_samples.ceil() as u32);
        // The area under the sawtooth in one sample, which places its edges between samples.
        let saw = |time: f32| {
            let (from, to) = (time.clamp(0.0, period), (time + 1.0).clamp(0.0, period));
            (to - from) * (0.5 - (from + to) * (0.5 / period))
        };
        let scrape = |time: i32| {
            hash_noise(self.seed.wrapping_add(time as u32)) * f32::from((time as u32) < scraped)
        };
        let (mut pushes, len) = ([0.0; CHUNK], samples.len().min((self.end - self.time) as usize));
        for (push, time) in pushes[..padded(len)].iter_mut().zip(self.time as i32..) {
            let pulse = saw(time as f32) - self.second * saw(time as f32 - pick);
            *push = pulse + self.noise * (scrape(time) - scrape(time - whole_pick));
        }
        for last in &mut self.low_pass {
            let mut low = *last;
            for at in (0..len).step_by(LANES) {
                let softer = self.smoothing.run(load(simd, &pushes, at), &mut low, len - at);
                softer.store_slice(&mut pushes[at..at + LANES]);
            }
            *last = low;
        }
        samples
            .iter_mut()
            .zip(&pushes[..len])
            .for_each(|(sample, push)| *sample += self.level * push);
        self.time += len as u32;
    }
}
