//! The design of one string's loop: a pure function from pitch and decay to coefficients.
//!
//! ```text
//! g · Damping(s) · Line(s) · Tap(s) · Stiffness(s) = 1        s = −ln 1000 / T60 + j 2π / P
//! ```
//!
//! with T60 and the period P in samples. Damping and stiffness are chosen first, and
//! [`resonance`](crate::dsp::resonance) then solves for the gain g and the delay.

use std::f64::consts::{LN_10, TAU};

use super::StringSettings;
use super::damping::Damping;
use super::stiffness::{Stiffness, sections_for};
use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD};
use crate::dsp::stage::{Interpolator, Stage};

/// A decay of 60 dB, in nepers.
pub const T60_NEPERS: f64 = 3.0 * LN_10;

/// The inharmonicity coefficient at full stiffness: that of a piano's middle octaves.
const MOST_INHARMONICITY: f64 = 1e-3;

/// The lowest pitch, which sets the length of each voice's line.
pub const LOWEST_HZ: f64 = 1.0;

/// Brightness sets the T60 that damping alone gives at this frequency, between these two.
const BRIGHTNESS_HZ: f64 = 4000.0;
const DARKEST_SECONDS: f64 = 0.03;
const BRIGHTEST_SECONDS: f64 = 6.0;

/// The most of the fundamental's loss that damping may take. The loop's gain makes up the rest,
/// so it stays under 1 and DC decays too.
const DAMPING_SHARE: f64 = 0.7;

/// A string cannot lose more nepers than this (70 dB) in one period.
const MOST_LOSS: f64 = 8.0;

#[derive(Clone, Copy, PartialEq)]
pub struct LoopSpec {
    pub rate_hz: f64,
    pub interpolator: Interpolator,
    pub period_samples: f64,
    pub t60_seconds: f64,
    pub brightness: f64,
    pub inharmonicity: f64,
    pub sections: usize,
}

impl LoopSpec {
    /// The nearest period that a string can have.
    pub fn playable(period_samples: f64, rate_hz: f64) -> f64 {
        bound(period_samples, SHORTEST_PERIOD, rate_hz / LOWEST_HZ)
    }
}

impl StringSettings {
    /// The loop for a new pluck.
    pub(super) fn loop_spec(&self, rate_hz: f64, period_samples: f64) -> LoopSpec {
        let inharmonicity = MOST_INHARMONICITY * bound(self.stiffness, 0.0, 1.0).powi(2);
        LoopSpec {
            rate_hz,
            interpolator: self.interpolator,
            period_samples,
            t60_seconds: self.t60_seconds(rate_hz / period_samples),
            brightness: bound(self.brightness, 0.0, 1.0),
            inharmonicity,
            sections: sections_for(inharmonicity, period_samples),
        }
    }
}

#[derive(Clone, Copy)]
pub struct LoopDesign {
    pub stage: Stage,
    pub gain: f64,
    pub damping: Damping,
    pub stiffness: Stiffness,
}

impl LoopDesign {
    pub fn new(spec: &LoopSpec) -> Self {
        let LoopSpec { rate_hz, period_samples, .. } = *spec;
        let loss_for = |t60_seconds: f64| T60_NEPERS * period_samples / (t60_seconds * rate_hz);
        let loss = loss_for(spec.t60_seconds).min(MOST_LOSS);

        // A kernel of variance v loses vω² / 2 a trip: loss rises as frequency squared, as in air.
        let variance_for = |loss: f64, omega: f64| 2.0 * loss / (omega * omega);
        let upper_t60 =
            DARKEST_SECONDS * (BRIGHTEST_SECONDS / DARKEST_SECONDS).powf(spec.brightness);
        let variance = variance_for(loss_for(upper_t60), TAU * BRIGHTNESS_HZ / rate_hz)
            .min(variance_for(DAMPING_SHARE * loss.min(0.5), TAU / period_samples));
        let damping = Damping::new(variance, ((period_samples - 2.0) / 4.0) as usize);
        let stiffness = Stiffness::new(spec.inharmonicity, spec.sections, period_samples);

        let ring = Loop {
            interpolator: spec.interpolator,
            min_whole: damping.reach() + 1,
            period_samples,
            turns: 1.0,
            sigma: -loss / period_samples,
            max_gain: (-0.8 * (1.0 - DAMPING_SHARE) * loss).exp(),
            rest: |s| damping.log_response(s) + stiffness.log_response(s),
        };
        let tuned = ring.tune();
        Self { stage: tuned.stage, gain: tuned.gain, damping, stiffness }
    }

    /// The logarithm of the gain of one trip round the loop, at z = e^s.
    pub fn log_trip(&self, s: Complex64) -> Complex64 {
        let filters = self.damping.log_response(s) + self.stiffness.log_response(s);
        self.gain.ln() + self.stage.log_response(s) + filters
    }
}
