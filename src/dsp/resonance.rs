//! Tunes a feedback loop by placing its pole.
//!
//! A loop rings as e^(st), with s = σ + jω, where its gain is exactly 1. In logarithms:
//! ln g + ln Stage(s) + ln Rest(s) + 2πj · turns = 0. Matching phase on the unit circle alone
//! (σ = 0) would leave a decaying note out of tune wherever the loss depends on frequency.

use std::f64::consts::TAU;

use super::bound;
use super::design::Complex64;
use super::stage::{Interpolator, Stage};

/// The shortest period that can be tuned. Under it, an allpass cannot supply the phase.
pub const SHORTEST_PERIOD: f64 = 2.5;

/// A loop that loses more nepers than this in a period has no pitch, and is tuned as if it did not.
const MOST_LOSS: f64 = 4.0;

/// Newton's method stops once the phase and the gain are this near, in radians and nepers.
const PHASE_TOLERANCE: f64 = 1e-9;
const GAIN_TOLERANCE: f64 = 1e-8;
const MOST_STEPS: usize = 12;
/// A step changes the delay by at most this share of the period.
const LONGEST_STEP: f64 = 1.0 / 8.0;
/// Derivatives are taken over this many samples, and this share of ω.
const DELTA: f64 = 1e-6;

/// A loop to tune.
pub struct Loop<F> {
    pub interpolator: Interpolator,
    pub min_whole: usize,
    pub period_samples: f64,
    /// Turns of phase in one trip: 1, or ½ if the loop inverts.
    pub turns: f64,
    /// The σ wanted, in nepers a sample. The loop decays faster if that needs over `max_gain`.
    pub sigma: f64,
    pub max_gain: f64,
    /// The logarithm of the gain of everything else in the loop, at s.
    pub rest: F,
}

/// The delay and the gain that put the pole there.
pub struct Tuned {
    pub stage: Stage,
    pub gain: f64,
}

impl<F: Fn(Complex64) -> Complex64> Loop<F> {
    /// Newton's method on the delay, and on σ as well once the gain is at its limit.
    pub fn tune(&self) -> Tuned {
        let omega = TAU / self.period_samples;
        let least_sigma = self.sigma.min(-MOST_LOSS / self.period_samples);
        let rest_at =
            |sigma| (self.rest)(Complex64::new(sigma, omega)) + Complex64::I * TAU * self.turns;
        let stage_at = |stage: Stage, sigma| stage.log_response(Complex64::new(sigma, omega));
        let moved = |stage: Stage, by: f64| {
            let delay = stage.delay_samples() + by;
            stage
                .stretched_to(delay)
                .unwrap_or_else(|| Stage::new(self.interpolator, delay, self.min_whole))
        };

        let mut sigma = self.sigma;
        let mut rest = rest_at(self.sigma);
        let mut stage = Stage::new(self.interpolator, rest.im / omega, self.min_whole);
        // The logarithm of one trip's gain, without g. Its phase is the error.
        let mut trip = stage_at(stage, sigma) + rest;
        for _ in 0..MOST_STEPS {
            // The nepers that a trip still loses at the highest gain. σ is free while that binds.
            let shortfall = -trip.re - self.max_gain.ln();
            let is_gain_limited = if sigma < self.sigma {
                sigma > least_sigma || shortfall < 0.0
            } else {
                shortfall > 0.0
            };
            if trip.im.abs() < PHASE_TOLERANCE
                && !(is_gain_limited && shortfall.abs() > GAIN_TOLERANCE)
            {
                break;
            }
            let per_delay = (stage_at(moved(stage, DELTA), sigma) + rest - trip) / DELTA;
            let mut phase = trip.im;
            if is_gain_limited {
                let delta = DELTA * omega;
                let per_sigma =
                    (stage_at(stage, sigma + delta) + rest_at(sigma + delta) - trip) / delta;
                let step = (shortfall * per_delay.im + trip.im * per_delay.re)
                    / (per_sigma.re * per_delay.im - per_sigma.im * per_delay.re);
                let next = (sigma + step).max(least_sigma).min(self.sigma);
                phase += per_sigma.im * (next - sigma);
                sigma = next;
                rest = rest_at(sigma);
            }
            let most = LONGEST_STEP * self.period_samples;
            stage = moved(stage, bound(-phase / per_delay.im, -most, most));
            trip = stage_at(stage, sigma) + rest;
        }
        Tuned { stage, gain: (-trip.re).exp().min(self.max_gain) }
    }
}

/// The pole near `guess` of a loop whose trip has the logarithm `log_trip`, after `turns` turns.
pub fn pole(
    log_trip: impl Fn(Complex64) -> Complex64,
    turns: f64,
    guess: Complex64,
) -> Option<Complex64> {
    const MOST_STEPS: usize = 30;
    const TOLERANCE: f64 = 1e-10;
    const DELTA: f64 = 1e-8;
    let error = |s| log_trip(s) + Complex64::I * TAU * turns;
    let mut s = guess;
    for _ in 0..MOST_STEPS {
        let here = error(s);
        if here.norm() < TOLERANCE {
            return Some(s);
        }
        s -= here * DELTA / (error(s + DELTA) - here);
    }
    None
}
