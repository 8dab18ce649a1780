//! A voice's vibrato: a sine that advances once a tick.

use std::f64::consts::{LN_2, TAU};

use crate::dsp::design::Complex64;

pub struct Vibrato {
    /// The sine's phase as a point on the unit circle, and how far that turns in a tick.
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

    /// Advances by a tick, and returns the factor by which the vibrato changes the period.
    #[inline(always)]
    pub fn next(&mut self, depth_semitones: f64) -> f64 {
        self.phasor *= self.rotation;
        // For a depth of up to a semitone, these terms of the series for e^x are accurate to 10⁻⁵
        // cent.
        let x = depth_semitones * (-LN_2 / 12.0) * self.phasor.im;
        1.0 + x + x * x * (0.5 + x * (1.0 / 6.0) + x * x * (1.0 / 24.0))
    }
}
