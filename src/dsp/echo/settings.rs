//! What an echo is asked for, and the delays that come of it.

use super::cut::Cuts;
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD};
use crate::dsp::stage::{Interpolator, Stage};
use crate::dsp::{bound, usable_rate};

const LONGEST_SECONDS: f64 = 10.0;
const MOST_OFFSET_SAMPLES: f64 = 1000.0;
const MOST_SPREAD_SECONDS: f64 = 0.05;
const MOST_DEPTH_SECONDS: f64 = 0.02;
/// The most negative offset, and the longest filter after it.
const LOOKAHEAD_SAMPLES: usize = 1024;

/// The length of a delay, in one of five units. At most 10 seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Length {
    /// A time.
    Seconds(f64),
    /// A number of samples.
    Samples(f64),
    /// A note value.
    Beats {
        /// How many quarter notes.
        beats: f64,
        /// Quarter notes a minute.
        tempo_bpm: f64,
    },
    /// The pitch in Hz at which the loop rings. Negative feedback halves the delay to keep it.
    Pitch(f64),
    /// The time that sound takes to travel.
    Distance {
        /// How far.
        metres: f64,
        /// The temperature of the air.
        celsius: f64,
    },
}

impl Length {
    /// The length in samples, before any limit. For a pitch, its period.
    pub fn samples(self, rate_hz: f64) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds * rate_hz,
            Self::Samples(samples) => samples,
            Self::Beats { beats, tempo_bpm } => beats * 60.0 * rate_hz / tempo_bpm,
            Self::Pitch(hz) => rate_hz / hz,
            Self::Distance { metres, celsius } => {
                metres * rate_hz / (331.3 * (1.0 + celsius / 273.15).sqrt())
            }
        }
    }
}

/// How a new delay is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// The tap moves, and bends the pitch.
    Glide,
    /// A second tap fades in.
    Fade,
}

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

/// Everything that an [`Echo`](super::Echo) can be told. Start from the default, which is the
/// plugin's. Values out of range are taken as the nearest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EchoSettings {
    /// The delay.
    pub length: Length,
    /// Added to the length: ±1000.
    pub offset_samples: f64,
    /// Added to the right channel: ±0.05.
    pub spread_seconds: f64,
    /// Delays everything by [`latency_samples`](Self::latency_samples), so totals can be negative.
    pub lookahead: bool,
    /// What takes the fraction of a sample.
    pub interpolator: Interpolator,
    /// How a new delay is reached. A change of unit always fades.
    pub motion: Motion,
    /// How long 99 % of a change of delay takes: 0 to 2.
    pub smoothing_seconds: f64,
    /// The frequency of the modulating sine: 0 to 20.
    pub mod_rate_hz: f64,
    /// Its peak swing: 0 to 0.02.
    pub mod_depth_seconds: f64,
    /// The gain of each repeat: ±1.
    pub feedback: f64,
    /// A 12 dB an octave high-pass in the loop.
    pub low_cut_hz: Option<f64>,
    /// A 12 dB an octave low-pass in the loop.
    pub high_cut_hz: Option<f64>,
    /// Repeats alternate left and right.
    pub ping_pong: bool,
    /// Holds what is in the loop, and lets nothing in.
    pub freeze: bool,
    /// Flips the polarity of the wet signal.
    pub invert: bool,
    /// From dry at 0 to wet at 1, in a straight line.
    pub mix: f64,
    /// The output level: −24 to 12.
    pub output_db: f64,
    /// Passes the input, with the same latency.
    pub bypass: bool,
}

impl Default for EchoSettings {
    fn default() -> Self {
        Self {
            length: Length::Seconds(0.25),
            offset_samples: 0.0,
            spread_seconds: 0.0,
            lookahead: false,
            interpolator: Interpolator::Thiran(4),
            motion: Motion::Glide,
            smoothing_seconds: 0.15,
            mod_rate_hz: 1.0,
            mod_depth_seconds: 0.0,
            feedback: 0.3,
            low_cut_hz: None,
            high_cut_hz: None,
            ping_pong: false,
            freeze: false,
            invert: false,
            mix: 0.5,
            output_db: 0.0,
            bypass: false,
        }
    }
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

/// `value` within ±`most`, and NaN as 0.
fn within(value: f64, most: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(-most, most) }
}

impl EchoSettings {
    /// How late the whole output is: 1024 with lookahead, or else 0.
    pub fn latency_samples(&self) -> usize {
        if self.lookahead { LOOKAHEAD_SAMPLES } else { 0 }
    }

    pub(super) fn loop_gain(&self) -> f64 {
        let feedback = within(self.feedback, 1.0);
        if self.freeze { if feedback < 0.0 { -1.0 } else { 1.0 } } else { feedback }
    }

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
