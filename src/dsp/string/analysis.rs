//! Works out a string's partials, by finding the poles of its loop.

use std::f64::consts::TAU;

use super::StringSettings;
use super::voice::Pairing;
use super::waveguide::{LoopDesign, LoopSpec, T60_NEPERS};
use crate::dsp::design::Complex64;
use crate::dsp::resonance::pole;
use crate::dsp::stage::Stage;
use crate::dsp::usable_rate;

const MOST_PARTIALS: u32 = 32;
/// No partial is listed above this share of the sample rate.
const HIGHEST_PARTIAL: f64 = 0.45;

/// One partial of a string: its frequency and its decay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// The partial's frequency.
    pub hz: f64,
    /// How far the partial lies above the exact harmonic.
    pub cents: f64,
    /// How long the partial takes to fall by 60 dB. With `beating`, the string has two slightly
    /// detuned vibrations, and this is the decay time of their sum.
    pub t60_seconds: f64,
}

/// How a string's period is shared among the parts of its loop, and how its partials ring.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringAnalysis {
    /// The period of the note.
    pub period_samples: f64,
    /// The loop's delay, as a whole number of samples plus an interpolator for the rest. The whole
    /// number includes the damping filter's delay.
    pub stage: Stage,
    /// The damping filter's delay. It is included in the whole-sample delay of `stage`.
    pub damping_samples: usize,
    /// The phase delay of the stiffness allpasses at the fundamental.
    pub stiffness_samples: f64,
    /// The partials from the fundamental up: at most 32, and none near Nyquist.
    pub partials: Vec<Partial>,
}

impl StringSettings {
    /// Designs the loop for a note at `hz`, and finds its partials. They are those of a quiet
    /// string that rings freely, and of the first string of a course. This allocates.
    pub fn analyse(&self, rate_hz: f64, hz: f64) -> StringAnalysis {
        let rate_hz = usable_rate(rate_hz);
        let period_samples = LoopSpec::playable(rate_hz / hz, rate_hz);
        let spec = LoopSpec::new(self, rate_hz, period_samples);
        let design = LoopDesign::new(&spec);
        let pairing = Pairing::new(self, &spec);
        let [first, second] = pairing.specs(spec);
        // The partials are listed at the note's own pitch, and not at a detuned loop's.
        let first = LoopSpec { period_samples, ..first };
        let mut partials = partials_of(&first, &LoopDesign::new(&first));
        if let Pairing::Planes { .. } = pairing {
            let slower = partials_of(&second, &LoopDesign::new(&second));
            for (partial, slower) in partials.iter_mut().zip(slower) {
                partial.t60_seconds = t60_of_both(partial.t60_seconds, slower.t60_seconds);
            }
        }
        StringAnalysis {
            period_samples,
            stage: design.stage,
            damping_samples: design.parts.damping.radius(),
            stiffness_samples: design.parts.stiffness.phase_delay(TAU / period_samples),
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

/// The T60 of a string that vibrates in two slightly detuned planes, given each plane's own T60.
/// The planes start at equal levels and beat, so the decay is measured at the peaks of the beats.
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
