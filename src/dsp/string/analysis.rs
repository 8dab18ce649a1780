//! The modes of a string, found as the poles of its loop.

use std::f64::consts::TAU;

use super::StringSettings;
use super::voice::second_plane;
use super::waveguide::{LoopDesign, LoopSpec, T60_NEPERS};
use crate::dsp::design::Complex64;
use crate::dsp::resonance::pole;
use crate::dsp::stage::Stage;
use crate::dsp::usable_rate;

const MOST_PARTIALS: u32 = 32;
/// No partial is given above this share of the rate.
const HIGHEST_PARTIAL: f64 = 0.45;

/// One mode of a string.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// Its frequency.
    pub hz: f64,
    /// How far above its harmonic it lies.
    pub cents: f64,
    /// How long it takes to fall by 60 dB. With beating, that is for both planes together.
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
        let period_samples = LoopSpec::playable(rate_hz / hz, rate_hz);
        let spec = LoopSpec::new(self, rate_hz, period_samples);
        let design = LoopDesign::new(&spec);
        let mut partials = partials_of(&spec, &design);
        if let Some(second) = second_plane(spec, self.beating) {
            let slower = partials_of(&second, &LoopDesign::new(&second));
            for (partial, slower) in partials.iter_mut().zip(slower) {
                partial.t60_seconds = t60_of_both(partial.t60_seconds, slower.t60_seconds);
            }
        }
        let omega = TAU / period_samples;
        StringAnalysis {
            period_samples,
            stage: design.stage,
            damping_samples: design.damping.radius(),
            stiffness_samples: -design.stiffness.log_response(Complex64::I * omega).im / omega,
            partials,
        }
    }
}

fn partials_of(spec: &LoopSpec, design: &LoopDesign) -> Vec<Partial> {
    let omega = TAU / spec.period_samples;
    let mut s = Complex64::ZERO;
    let mut spacing = omega;
    let partials = (1..=MOST_PARTIALS).map(f64::from).map_while(|n| {
        let guess = s + Complex64::I * spacing;
        let next =
            pole(|s| design.log_trip(s), n, guess).filter(|s| s.im < HIGHEST_PARTIAL * TAU)?;
        spacing = next.im - s.im;
        s = next;
        Some(Partial {
            hz: s.im * spec.rate_hz / TAU,
            cents: 1200.0 * (s.im / (n * omega)).log2(),
            t60_seconds: -T60_NEPERS / (s.re * spec.rate_hz),
        })
    });
    partials.collect()
}

/// When the crests of two planes' beats have fallen 60 dB. Each has half the pluck.
fn t60_of_both(first_seconds: f64, second_seconds: f64) -> f64 {
    const BISECTIONS: usize = 30;
    let mut early = first_seconds.min(second_seconds);
    let mut late = first_seconds.max(second_seconds);
    for _ in 0..BISECTIONS {
        let time = early.midpoint(late);
        let left = |t60_seconds: f64| (-T60_NEPERS * time / t60_seconds).exp();
        if left(first_seconds).midpoint(left(second_seconds)) > (-T60_NEPERS).exp() {
            early = time;
        } else {
            late = time;
        }
    }
    late
}
