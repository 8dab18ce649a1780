//! How hard the sidechain drives one string.
//!
//! A loop that loses L nepers a trip multiplies the power of noise by 1 / 2L, so the input is scaled
//! by √(2L), and noise comes out as loud as it went in, whatever the decay. A tone in tune would
//! still come out √(2 / L) times as loud, so the drive also backs off as the string gets loud.

use super::loop_design::{LoopSpec, T60_NEPERS};
use crate::dsp::CHUNK;
use crate::dsp::lanes::{flush, peak};

/// The peak at which the drive is halved. It falls with the fourth power from there.
const LOUD: f32 = 0.25;
/// What the remembered peak keeps from one tick to the next: about 10 dB a tenth of a second.
const PEAK_KEPT: f32 = 0.985;

#[derive(Default)]
pub struct Drive {
    /// The gain at the end of this tick, and its slope on the way there.
    gain: (f32, f32),
    peak: f32,
}

impl Drive {
    pub fn is_on(&self) -> bool {
        self.gain != (0.0, 0.0)
    }

    pub fn tick(&mut self, amount: f64, spec: &LoopSpec, tick_samples: usize) {
        let loss = T60_NEPERS * spec.period_samples / (spec.t60_seconds * spec.rate_hz);
        let wanted =
            (amount * (2.0 * loss).min(1.0).sqrt()) as f32 / (1.0 + (self.peak / LOUD).powi(4));
        let next = self.gain.0 + 0.25 * (wanted - self.gain.0);
        let next = if next < 1e-7 && amount == 0.0 { 0.0 } else { flush(next) };
        (self.gain, self.peak) =
            ((next, (next - self.gain.0) / tick_samples as f32), flush(self.peak * PEAK_KEPT));
    }

    pub fn hear(&mut self, samples: &[f32]) {
        self.peak = self.peak.max(peak(samples));
    }

    /// The input for a string at `pan`, the share of the right side, `to_go` samples from a tick.
    pub fn mix(&self, [left, right]: [&[f32]; 2], pan: f32, to_go: usize) -> [f32; CHUNK] {
        let mut input = [0.0; CHUNK];
        for ((to, (left, right)), n) in
            input.iter_mut().zip(left.iter().zip(right)).zip(1 - to_go as i32..)
        {
            *to = flush((left + pan * (right - left)) * (self.gain.0 + self.gain.1 * n as f32));
        }
        input
    }
}
