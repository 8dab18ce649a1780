//! Tunes a feedback loop by placing its pole.
//!
//! A loop rings as e^(st), with s = σ + jω, where its gain is exactly 1. In logarithms:
//! ln g + ln Stage(s) + ln Rest(s) + 2πj · turns = 0. Matching phase on the unit circle alone
//! (σ = 0) would leave a decaying note out of tune wherever the loss depends on frequency.

use std::f64::consts::TAU;

use super::design::Complex64;
use super::stage::{Interpolator, Stage};

/// The shortest period that can be tuned. Under it, an allpass cannot supply the phase.
pub const SHORTEST_PERIOD: f64 = 2.5;

/// A loop that loses more nepers than this in a period has no pitch, and is tuned as if it did not.
const MOST_LOSS: f64 = 4.0;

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

pub struct Tuned {
    pub stage: Stage,
    pub gain: f64,
}

impl<F: Fn(Complex64) -> Complex64> Loop<F> {
    /// Newton's method on the delay, and on σ as well once the gain is at its limit.
    pub fn tune(&self) -> Tuned {
        const NUDGE: f64 = 1e-6;
        let omega = TAU / self.period_samples;
        let fastest = self.sigma.min(-MOST_LOSS / self.period_samples);
        let rest_at =
            |sigma| (self.rest)(Complex64::new(sigma, omega)) + Complex64::I * TAU * self.turns;
        let stage_at = |stage: Stage, sigma| stage.log_response(Complex64::new(sigma, omega));
        let moved = |stage: Stage, by: f64| {
            let delay = stage.delay_samples() + by;
            stage
                .stretched_to(delay)
                .unwrap_or_else(|| Stage::new(self.interpolator, delay, self.min_whole))
        };

        let (mut sigma, mut rest) = (self.sigma, rest_at(self.sigma));
        let mut stage = Stage::new(self.interpolator, rest.im / omega, self.min_whole);
        let mut trip = stage_at(stage, sigma) + rest;
        for _ in 0..12 {
            let shortfall = -trip.re - self.max_gain.ln();
            let limited = if sigma < self.sigma {
                sigma > fastest || shortfall < 0.0
            } else {
                shortfall > 0.0
            };
            if trip.im.abs() < 1e-9 && !(limited && shortfall.abs() > 1e-8) {
                break;
            }
            let by_delay = (stage_at(moved(stage, NUDGE), sigma) + rest - trip) / NUDGE;
            let mut phase = trip.im;
            if limited {
                let nudge = NUDGE * omega;
                let by_sigma =
                    (stage_at(stage, sigma + nudge) + rest_at(sigma + nudge) - trip) / nudge;
                let step = (shortfall * by_delay.im + trip.im * by_delay.re)
                    / (by_sigma.re * by_delay.im - by_sigma.im * by_delay.re);
                let next = (sigma + step).max(fastest).min(self.sigma);
                phase += by_sigma.im * (next - sigma);
                (sigma, rest) = (next, rest_at(next));
            }
            let most = self.period_samples / 8.0;
            stage = moved(stage, super::bound(-phase / by_delay.im, -most, most));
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
    let error = |s| log_trip(s) + Complex64::I * TAU * turns;
    let mut s = guess;
    for _ in 0..30 {
        let here = error(s);
        if here.norm() < 1e-10 {
            return Some(s);
        }
        s -= here * 1e-8 / (error(s + 1e-8) - here);
    }
    None
}
