//! A voice's vibrato: a sine that moves on once a tick.

use std::f64::consts::{LN_2, TAU};

use crate::dsp::design::Complex64;

pub struct Vibrato {
    /// Where it is on the unit circle, and its rotation a tick.
    phasor: Complex64,
    rotation: Complex64,
}

impl Vibrato {
    pub fn new() -> Self {
        Self { phasor: Complex64::ONE, rotation: Complex64::ONE }
    }

    pub fn set_rate(&mut self, hz: f64, tick_seconds: f64) {
        self.rotation = Complex64::cis(TAU * hz * tick_seconds);
    }

    /// Moves on by a tick, and returns the factor that it puts on the period.
    #[inline(always)]
    pub fn next(&mut self, depth_semitones: f64) -> f64 {
        self.phasor *= self.rotation;
        // Within a semitone, this much of the series for e^x is right to 10⁻⁵ cent.
        let x = depth_semitones * (-LN_2 / 12.0) * self.phasor.im;
        1.0 + x + x * x * (0.5 + x * (1.0 / 6.0) + x * x * (1.0 / 24.0))
    }
}
