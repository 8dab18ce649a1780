//! The gain with which the sidechain drives one string.
//!
//! A loop that loses L nepers a trip multiplies the power of noise by 1 / 2L, so the input is scaled
//! by √(2L), and noise comes out as loud as it went in, whatever the decay. A tone in tune would
//! still come out √(2 / L) times as loud, so the gain also backs off as the string gets loud.

use super::ramp::GainRamp;
use crate::dsp::lanes::flush;
use crate::dsp::string::waveguide::LoopSpec;

/// When the string's peak level reaches this, the sidechain's gain into the string is halved. At
/// higher levels, that gain falls with the fourth power of the level.
const LOUD: f32 = 0.25;
/// The factor by which the remembered peak decays in a tick. It comes to about 10 dB in a tenth of
/// a second.
const PEAK_KEPT: f32 = 0.985;
/// The share of the distance to its target that the gain covers in a tick.
const GAIN_STEP: f32 = 0.25;
/// A gain that is falling to zero is set to zero once it is under this.
const LEAST_GAIN: f32 = 1e-7;

#[derive(Default)]
pub struct Excitation {
    gain: GainRamp,
    /// The string's recent peak.
    peak: f32,
}

impl Excitation {
    pub fn is_on(&self) -> bool {
        self.gain != GainRamp::default()
    }

    pub fn tick(&mut self, amount: f64, spec: &LoopSpec, tick_samples: usize) {
        let for_noise = amount * (2.0 * spec.loss_for(spec.t60_seconds)).min(1.0).sqrt();
        let wanted = for_noise as f32 / (1.0 + (self.peak / LOUD).powi(4));
        let next = self.gain.end + GAIN_STEP * (wanted - self.gain.end);
        let is_shut = next < LEAST_GAIN && amount == 0.0;
        self.gain.go_to(if is_shut { 0.0 } else { flush(next) }, tick_samples);
        self.peak = flush(self.peak * PEAK_KEPT);
    }

    /// Records the peak of what the string has just played.
    pub fn measure(&mut self, peak: f32) {
        self.peak = self.peak.max(peak);
    }

    /// Applies the gain to the string's `input`, in place.
    #[inline(always)]
    pub fn apply(&self, until_tick: usize, input: &mut [f32]) {
        for (sample, time) in input.iter_mut().zip(GainRamp::times(until_tick)) {
            *sample = flush(*sample * (self.gain.end + self.gain.slope * time));
        }
    }
}
