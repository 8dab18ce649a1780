//! What an echo is asked for.

use crate::dsp::stage::Interpolator;
use crate::dsp::within;

/// The most negative offset, and the longest filter after it.
pub const LOOKAHEAD_SAMPLES: usize = 1024;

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

impl EchoSettings {
    /// How late the whole output is: 1024 with lookahead, or else 0.
    pub fn latency_samples(&self) -> usize {
        if self.lookahead { LOOKAHEAD_SAMPLES } else { 0 }
    }

    pub(super) fn loop_gain(&self) -> f64 {
        let feedback = within(self.feedback, 1.0);
        if self.freeze { if feedback < 0.0 { -1.0 } else { 1.0 } } else { feedback }
    }
}
