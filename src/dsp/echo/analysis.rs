//! The delays that an echo's settings come to.

use super::cut::Cuts;
use super::settings::{EchoSettings, LOOKAHEAD_SAMPLES, Length};
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD};
use crate::dsp::stage::Stage;
use crate::dsp::{bound, usable_rate, within};

pub const LONGEST_SECONDS: f64 = 10.0;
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
    /// What makes the first echo, lookahead included, at the oversampled rate.
    pub first: [Stage; 2],
    /// What makes each repeat, at that rate.
    pub repeat: [Stage; 2],
    /// The first request that could not be met.
    pub limit: Option<Limit>,
}

/// From this delay up, a loop has room for every interpolator, so one tap can make both the first
/// echo and the repeats.
pub const ROOMY_SAMPLES: f64 = 17.0;

/// The samples of line that a length needs, with all that can be added to it.
pub fn room_for(length_seconds: f64, rate_hz: f64) -> usize {
    let seconds =
        bound(length_seconds, 0.0, LONGEST_SECONDS) + MOST_SPREAD_SECONDS + MOST_DEPTH_SECONDS;
    (seconds * rate_hz + MOST_OFFSET_SAMPLES) as usize + LOOKAHEAD_SAMPLES + 1
}

impl EchoSettings {
    /// The delays that these settings come to. Does not allocate.
    pub fn analyse(&self, rate_hz: f64) -> EchoAnalysis {
        self.analyse_within(usable_rate(rate_hz), LONGEST_SECONDS)
    }

    pub(super) fn analyse_within(&self, rate_hz: f64, longest_seconds: f64) -> EchoAnalysis {
        let mut limit = None;
        let mut note = |reached: bool, which| limit = limit.or(reached.then_some(which));
        // From here on, samples are the line's.
        let factor = self.oversampling.factor() as f64;
        let (asked, rate_hz) = (self.length.samples(rate_hz) * factor, rate_hz * factor);
        let (longest, ratio) =
            (longest_seconds.min(LONGEST_SECONDS) * rate_hz, bound(self.ratio, 0.25, 4.0));

        let mut fit = |asked: f64| {
            note(asked > longest, Limit::TooLong);
            let length = bound(asked, 0.0, longest);
            let Length::Pitch(_) = self.length else { return (length, None) };
            note(length < SHORTEST_PERIOD * factor, Limit::PitchTooHigh);
            // A low cut lengthens the line by up to half a period, which must still fit.
            let stage = self.tuned(rate_hz, bound(length, SHORTEST_PERIOD * factor, rate_hz));
            (stage.delay_samples(), Some(stage))
        };
        let left = fit(asked);
        let lengths = [left, if ratio == 1.0 { left } else { fit(asked * ratio) }];

        let floor = if self.lookahead { -MOST_OFFSET_SAMPLES * factor } else { 0.0 };
        let depth = bound(self.mod_depth_seconds, 0.0, MOST_DEPTH_SECONDS) * rate_hz;
        let offset = within(self.offset_samples, MOST_OFFSET_SAMPLES) * factor;
        let spreads = [0.0, within(self.spread_seconds, MOST_SPREAD_SECONDS) * rate_hz];
        let delays = [0, 1].map(|side| {
            let total = lengths[side].0 + offset + spreads[side];
            // 10 ms at 48 kHz is 480 samples, whatever the last bit of the product says.
            let total = if (total - total.round()).abs() < 1e-9 { total.round() } else { total };
            note(total < floor, Limit::Negative);
            note(total < 1.0 && self.loop_gain() != 0.0, Limit::LoopTooShort);
            note(depth > (total - floor).max(0.0), Limit::DepthTooLarge);
            total.max(floor)
        });
        let repeat = [0, 1].map(|side| match lengths[side] {
            (length, Some(stage)) if delays[side] == length => stage,
            _ => Stage::new(self.loop_interpolator(), delays[side], 1),
        });
        let one_tap = !self.lookahead && self.loop_interpolator() == self.interpolator;
        let first = [0, 1].map(|side| match delays[side] {
            delay if delay >= ROOMY_SAMPLES && one_tap => repeat[side],
            delay => self.interpolator.stage(delay + self.lookahead_samples() as f64 * factor),
        });
        EchoAnalysis {
            delay_samples: delays.map(|delay| delay / factor),
            depth_samples: delays.map(|delay| depth.min(delay - floor) / factor),
            first,
            repeat,
            limit,
        }
    }

    fn tuned(&self, rate_hz: f64, period_samples: f64) -> Stage {
        let (cuts, gain) = (Cuts::new(self, rate_hz), self.loop_gain());
        let ring = Loop {
            interpolator: self.loop_interpolator(),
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
