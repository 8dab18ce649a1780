//! Tunes the loop to a pitch, and gives it the gain that Ring asks for.

use std::f64::consts::LN_10;

use super::inserts::{Insert, Inserts};
use super::settings::{EchoSettings, Length, limits};
use crate::dsp::bound;
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD, Tuned};
use crate::dsp::stage::Stage;

/// A loop with less gain than this has no pitch, and is tuned as if it had this gain.
const LEAST_TUNED_GAIN: f64 = 1e-3;
/// The fall of 60 dB that Ring is measured over, in nepers.
const RING_NEPERS: f64 = 3.0 * LN_10;
/// Ring raises the feedback to offset the filters' loss. This caps the rise: unfiltered frequencies
/// decay at most 10 times as slowly as Ring.
const MOST_RING_RATIO: f64 = 10.0;

/// In these methods, rates and samples are the loop's, oversampling included.
impl EchoSettings {
    /// Clamps a period to what can be tuned. The longest is one second, which leaves room for the
    /// half period that a low cut can add to the line.
    pub(super) fn tunable_period(&self, samples: f64, rate_hz: f64) -> f64 {
        bound(samples, SHORTEST_PERIOD * self.oversampling.factor() as f64, rate_hz)
    }

    pub(super) fn tuned_stage(&self, rate_hz: f64, period_samples: f64) -> Stage {
        self.tune(rate_hz, period_samples, 0.0, self.loop_gain().abs().max(LEAST_TUNED_GAIN)).stage
    }

    /// The feedback that gives the fundamental the decay time of Ring. It is `None` unless Ring is
    /// on and the length is a pitch.
    pub(super) fn ring_feedback(&self, host_rate_hz: f64) -> Option<f64> {
        let Length::Pitch(hz) = self.length else { return None };
        let seconds = limits::RING_SECONDS.bound(self.ring_seconds?);
        let rate_hz = host_rate_hz * self.oversampling.factor() as f64;
        let period = self.tunable_period(rate_hz / hz, rate_hz);
        let sign = if self.feedback < 0.0 { -1.0 } else { 1.0 };
        let sigma = |seconds: f64| -RING_NEPERS / (seconds * rate_hz);
        let unfiltered_gain = |seconds| (sigma(seconds) * period * self.turns()).exp();
        // The gain decides which interpolator a modulated loop uses, so the tuning needs a first
        // guess at it.
        let guess = Self { feedback: sign * unfiltered_gain(seconds), ..*self };
        let tuned =
            guess.tune(rate_hz, period, sigma(seconds), unfiltered_gain(MOST_RING_RATIO * seconds));
        Some(sign * tuned.gain)
    }

    /// How many periods one trip lasts: a half if the feedback inverts, and otherwise one.
    fn turns(&self) -> f64 {
        if self.loop_gain() < 0.0 { 0.5 } else { 1.0 }
    }

    fn tune(&self, rate_hz: f64, period_samples: f64, sigma: f64, max_gain: f64) -> Tuned {
        let resonator = Loop {
            interpolator: self.repeat_interpolator(),
            min_whole: 1,
            period_samples,
            turns: self.turns(),
            sigma,
            max_gain,
            rest: Inserts::log_response(self, rate_hz),
        };
        resonator.tune()
    }
}
