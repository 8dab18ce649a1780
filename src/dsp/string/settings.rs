//! What the instrument is asked for, and the loop that comes of it for one pitch.

use std::f64::consts::{LN_10, TAU};

use super::model::{Model, Request};
use crate::dsp::design::Complex64;
use crate::dsp::resonance::pole;
use crate::dsp::stage::{Interpolator, Stage};
use crate::dsp::{bound, usable_rate};

/// The inharmonicity coefficient at full stiffness: that of a piano's middle octaves.
const MOST_INHARMONICITY: f64 = 1e-3;

/// A decay of 60 dB, in nepers.
pub const T60_NEPERS: f64 = 3.0 * LN_10;

/// Everything that [`Strings`](super::Strings) can be told. Start from the default, which is the
/// plugin's. Values out of range are taken as the nearest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringSettings {
    /// What tunes the loop, from the next pluck.
    pub interpolator: Interpolator,
    /// The T60 of the fundamental at 440 Hz: 0.05 to 60.
    pub decay_seconds: f64,
    /// At 1 the T60 halves with each octave up; at 0 it is the same on every key.
    pub decay_tracking: f64,
    /// How long the upper partials last: 0 to 1.
    pub brightness: f64,
    /// Stretches the partials, from the next pluck: 0 to 1. The inharmonicity coefficient is
    /// 0.001 times its square.
    pub stiffness: f64,
    /// Where the string is plucked, as a share of its length: 0.02 to 0.5.
    pub pick_position: f64,
    /// The tone of the pick: 0 to 1.
    pub hardness: f64,
    /// The longest T60 once the key and the pedal are up: 0.01 to 5.
    pub release_seconds: f64,
    /// Every pitch is scaled by this over 440.
    pub a4_hz: f64,
    /// Added to every pitch.
    pub transpose_semitones: f64,
    /// The reach of a full bend.
    pub bend_range_semitones: f64,
    /// Channels after the first bend only their own notes, by up to 48 semitones.
    pub mpe: bool,
    /// The speed of the vibrato: 0 to 12.
    pub vibrato_rate_hz: f64,
    /// Its peak swing at full mod wheel: 0 to 100.
    pub vibrato_depth_cents: f64,
    /// How many notes sound at once: 1 to 32. At 1, overlapping notes slide.
    pub voices: usize,
    /// How long a slide takes: 0 to 2.
    pub slide_seconds: f64,
    /// How far keys are panned, low to the left: 0 to 1.
    pub width: f64,
    /// The output level: −24 to 12.
    pub output_db: f64,
}

impl Default for StringSettings {
    fn default() -> Self {
        Self {
            interpolator: Interpolator::Thiran(4),
            decay_seconds: 4.0,
            decay_tracking: 0.5,
            brightness: 0.7,
            stiffness: 0.0,
            pick_position: 0.13,
            hardness: 0.6,
            release_seconds: 0.15,
            a4_hz: 440.0,
            transpose_semitones: 0.0,
            bend_range_semitones: 2.0,
            mpe: false,
            vibrato_rate_hz: 5.0,
            vibrato_depth_cents: 30.0,
            voices: 16,
            slide_seconds: 0.06,
            width: 0.4,
            output_db: 0.0,
        }
    }
}

/// One mode of a string.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// Its frequency.
    pub hz: f64,
    /// How far above its harmonic it lies.
    pub cents: f64,
    /// How long it takes to fall by 60 dB.
    pub t60_seconds: f64,
}

/// How a string's period is made up, and how it rings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringAnalysis {
    /// The period.
    pub period_samples: f64,
    /// The line and the tuning stage. The damping filter is centred within the whole samples.
    pub stage: Stage,
    /// How many of the whole samples the damping filter takes.
    pub damping_samples: usize,
    /// The delay of the stiffness sections at the fundamental.
    pub stiffness_samples: f64,
    /// The poles of the loop from the fundamental up: at most 32, and none near Nyquist.
    pub partials: Vec<Partial>,
}

impl StringSettings {
    /// The loop that a note at `hz` is played on.
    pub fn analyse(&self, rate_hz: f64, hz: f64) -> StringAnalysis {
        let rate_hz = usable_rate(rate_hz);
        let period_samples = Request::playable(rate_hz / hz, rate_hz);
        let model = Model::new(&self.request(rate_hz, period_samples));
        let omega = TAU / period_samples;
        let (mut s, mut spacing) = (Complex64::ZERO, omega);
        let partials = (1..=32).map(f64::from).map_while(|n| {
            let guess = s + Complex64::I * spacing;
            let next = pole(|s| model.log_trip(s), n, guess).filter(|s| s.im < 0.45 * TAU)?;
            (s, spacing) = (next, next.im - s.im);
            Some(Partial {
                hz: s.im * rate_hz / TAU,
                cents: 1200.0 * (s.im / (n * omega)).log2(),
                t60_seconds: -T60_NEPERS / (s.re * rate_hz),
            })
        });
        StringAnalysis {
            period_samples,
            stage: model.stage,
            damping_samples: model.damping.reach(),
            stiffness_samples: -model.stiffness.log_response(Complex64::I * omega).im / omega,
            partials: partials.collect(),
        }
    }

    /// The loop for a new pluck.
    pub(super) fn request(&self, rate_hz: f64, period_samples: f64) -> Request {
        let inharmonicity = MOST_INHARMONICITY * bound(self.stiffness, 0.0, 1.0).powi(2);
        Request {
            rate_hz,
            interpolator: self.interpolator,
            period_samples,
            t60_seconds: self.t60_seconds(rate_hz / period_samples),
            brightness: bound(self.brightness, 0.0, 1.0),
            inharmonicity,
            sections: super::stiffness::sections_for(inharmonicity, period_samples),
        }
    }

    pub(super) fn t60_seconds(&self, hz: f64) -> f64 {
        bound(self.decay_seconds, 0.05, 60.0)
            * (440.0 / hz).powf(bound(self.decay_tracking, 0.0, 1.0))
    }
}
