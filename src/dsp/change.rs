//! How an engine is to reach new settings.

use super::smoother::Pace;

/// Changes that follow each other within this are inferred to be a run of automation.
const RUN_SECONDS: f64 = 0.1;

/// How an engine goes from its settings to new ones. Smoothing acts after each of these, so none clicks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// For a caller that does not know what is coming. A value that last changed under 100 ms ago ramps
    /// to its new place over that gap, and any other steps there.
    #[default]
    Inferred,
    /// Values move in straight lines, and arrive on the last of this many samples. Switches step.
    Ramp(usize),
    /// Values step on the next sample. A delay that has to crossfade waits for any crossfade under way.
    Step,
    /// A step that cannot wait, so it cuts short any crossfade of the delay that is under way.
    Note,
    /// A step whose delay is reached by a quick crossfade, whatever the motion. That suits a preset.
    Crossfade,
}

impl Change {
    /// The pace of this change at sample `now`, for values that run at `factor` times the host's rate.
    pub(super) fn pace(self, now: i64, rate_hz: f64, factor: usize) -> Pace {
        match self {
            Self::Inferred => Pace::Inferred {
                sample: now * factor as i64,
                run_samples: (RUN_SECONDS * (rate_hz * factor as f64)) as i64,
            },
            Self::Ramp(0) | Self::Step | Self::Note | Self::Crossfade => Pace::Step,
            Self::Ramp(samples) => Pace::Ramp(samples.saturating_mul(factor)),
        }
    }
}
