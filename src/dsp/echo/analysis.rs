//! The delays that an echo's settings come to.

use super::cut::Cuts;
use super::settings::{EchoSettings, LOOKAHEAD_SAMPLES, Length};
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD};
use crate::dsp::stage::Stage;
use crate::dsp::{bound, usable_rate, within};

const LONGEST_SECONDS: f64 = 10.0;
const MOST_OFFSET_SAMPLES: f64 = 1000.0;
const MOST_SPREAD_SECONDS: f64 = 0.05;
const MOST_DEPTH_SECONDS: f64 = 0.02;

/// A request that cannot be met. The nearest possible is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The length is over 10 seconds.
    TooLong,
    /// The total is below zero, or below −1000 samples with lookahead.
    Negative,
    /// Repeats cannot be less than one sample apart.
    LoopTooShort,
    /// The pitch is over 40 % of the sample rate.
    PitchTooHigh,
    /// The modulation would swing below the shortest delay.
    DepthTooLarge,
}

/// The delays that some settings come to, left and right.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EchoAnalysis {
    /// The delay of the first echo behind the dry signal.
    pub delay_samples: [f64; 2],
    /// The peak swing of the modulation.
    pub depth_samples: [f64; 2],
    /// What makes the first echo, latency included.
    pub first: [Stage; 2],
    /// What makes each repeat.
    pub repeat: [Stage; 2],
    /// The first request that could not be met.
    pub limit: Option<Limit>,
}

/// From this delay up, a loop has room for every interpolator, so one tap can make both the first
/// echo and the repeats.
pub const ROOMY_SAMPLES: f64 = 17.0;

pub fn longest_samples(rate_hz: f64) -> usize {
    let seconds = LONGEST_SECONDS + MOST_SPREAD_SECONDS + MOST_DEPTH_SECONDS;
    (seconds * rate_hz + MOST_OFFSET_SAMPLES) as usize + LOOKAHEAD_SAMPLES + 1
}

impl EchoSettings {
    /// The delays that these settings come to. Does not allocate.
    pub fn analyse(&self, rate_hz: f64) -> EchoAnalysis {
        let rate_hz = usable_rate(rate_hz);
        let mut limit = None;
        let mut note = |reached: bool, which| limit = limit.or(reached.then_some(which));

        let asked = self.length.samples(rate_hz);
        note(asked > LONGEST_SECONDS * rate_hz, Limit::TooLong);
        let mut length = bound(asked, 0.0, LONGEST_SECONDS * rate_hz);
        let mut tuned = None;
        if let Length::Pitch(_) = self.length {
            note(length < SHORTEST_PERIOD, Limit::PitchTooHigh);
            // A low cut lengthens the line by up to half a period, which must still fit.
            let stage = self.tuned(rate_hz, bound(length, SHORTEST_PERIOD, rate_hz));
            (length, tuned) = (stage.delay_samples(), Some(stage));
        }

        let floor = if self.lookahead { -MOST_OFFSET_SAMPLES } else { 0.0 };
        let depth = bound(self.mod_depth_seconds, 0.0, MOST_DEPTH_SECONDS) * rate_hz;
        let spread = within(self.spread_seconds, MOST_SPREAD_SECONDS) * rate_hz;
        let delay_samples = [0.0, spread].map(|spread| {
            let total = length + within(self.offset_samples, MOST_OFFSET_SAMPLES) + spread;
            // 10 ms at 48 kHz is 480 samples, whatever the last bit of the product says.
            let total = if (total - total.round()).abs() < 1e-9 { total.round() } else { total };
            note(total < floor, Limit::Negative);
            note(total < 1.0 && self.loop_gain() != 0.0, Limit::LoopTooShort);
            note(depth > (total - floor).max(0.0), Limit::DepthTooLarge);
            total.max(floor)
        });
        let repeat = delay_samples.map(|delay| match tuned {
            Some(stage) if delay == length => stage,
            _ => Stage::new(self.interpolator, delay, 1),
        });
        let first = [0, 1].map(|side| match delay_samples[side] {
            delay if delay >= ROOMY_SAMPLES && !self.lookahead => repeat[side],
            delay => self.interpolator.stage(delay + self.latency_samples() as f64),
        });
        let depth_samples = delay_samples.map(|delay| depth.min(delay - floor));
        EchoAnalysis { delay_samples, depth_samples, first, repeat, limit }
    }

    fn tuned(&self, rate_hz: f64, period_samples: f64) -> Stage {
        let (cuts, gain) = (Cuts::new(self, rate_hz), self.loop_gain());
        let ring = Loop {
            interpolator: self.interpolator,
            min_whole: 1,
            period_samples,
            turns: if gain < 0.0 { 0.5 } else { 1.0 },
            sigma: 0.0,
            max_gain: gain.abs().max(1e-3),
            rest: |s| cuts.log_response(s),
        };
        ring.tune().stage
    }
}
