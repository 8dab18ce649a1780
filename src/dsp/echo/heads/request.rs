//! What the loop and its heads are asked for.

use crate::dsp::echo::{EchoAnalysis, EchoSettings};
use crate::dsp::smoother::Pace;

/// How new settings are reached. Of two that are asked for together, the later in this list counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Transition {
    /// As Motion and Smoothing say.
    #[default]
    Smooth,
    /// By a quick crossfade, whatever they say.
    Crossfade,
    /// At once, as the line is silent.
    Jump,
}

pub struct Request<'a> {
    pub settings: &'a EchoSettings,
    pub analysis: &'a EchoAnalysis,
    /// The line's rate, oversampling included.
    pub rate_hz: f64,
    /// The modulation's rate, with what keeps it in step.
    pub mod_rate_hz: f64,
    /// A phase in turns, if the modulation is to go there.
    pub mod_phase: Option<f64>,
    pub transition: Transition,
    /// The change is a note, which should not be kept waiting.
    pub is_note: bool,
    pub pace: Pace,
}
