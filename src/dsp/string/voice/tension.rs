//! The sharp start of a hard pluck.
//!
//! A string that swings widely is stretched, and so sharp, in proportion to its energy. The energy
//! is not measured, as the pitch would then waver with the beats. An envelope stands in for it,
//! which falls twice as fast as the string's amplitude and ends at exactly zero.

use std::f64::consts::LN_2;

use crate::dsp::bound;
use crate::dsp::string::waveguide::{HARDEST_RMS, Pick, T60_NEPERS};

/// How sharp the hardest pluck starts, at full Tension.
const MOST_CENTS: f64 = 40.0;
/// The longest time constant of the envelope. Even a string that rings for a minute is in tune
/// within a few seconds.
const LONGEST_SECONDS: f64 = 0.4;
/// The envelope falls towards this many cents flat, and stops where it passes zero.
const OVERSHOOT_CENTS: f64 = 0.01;

#[derive(Clone, Copy, Default)]
pub struct Tension {
    cents: f64,
}

impl Tension {
    pub fn new(amount: f64, pick: &Pick) -> Self {
        let strength = (pick.rms / HARDEST_RMS).min(1.0);
        Self { cents: MOST_CENTS * bound(amount, 0.0, 1.0) * strength * strength }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.cents > 0.0
    }

    /// The factor by which the tension shortens the string's period.
    #[inline(always)]
    pub fn swing(&self) -> f64 {
        if self.is_on() { (-LN_2 / 1200.0 * self.cents).exp() } else { 1.0 }
    }

    /// Lets the tension fall for `seconds`, on a string that has this T60.
    pub fn fall(&mut self, seconds: f64, t60_seconds: f64) {
        let time_constant = (t60_seconds / (2.0 * T60_NEPERS)).min(LONGEST_SECONDS);
        let kept = (-seconds / time_constant).exp();
        self.cents = ((self.cents + OVERSHOOT_CENTS) * kept - OVERSHOOT_CENTS).max(0.0);
    }
}
