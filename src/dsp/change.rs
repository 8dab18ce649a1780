//! `Change`, which tells an engine how to reach new settings.

use super::smoother::Pace;

/// Two changes to a value that are at most this far apart are taken to be automation, and are
/// joined by a ramp.
const RUN_SECONDS: f64 = 0.1;

/// How an engine goes from its present settings to new ones. Smoothing is applied after every kind
/// of change, so none of them clicks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// Lets the engine guess, for a caller that does not know what is coming. A value that last
    /// changed under 100 ms ago ramps to its new setting over that same gap. Any other value steps.
    #[default]
    Inferred,
    /// Values move in straight lines, and arrive on the last of this many samples. Switches step.
    Ramp(usize),
    /// Values step on the next sample. If the delay changes by crossfading, its new crossfade waits
    /// until any that is under way has ended.
    Step,
    /// A step for a new note, which must not be late. It cuts short any crossfade of the delay that
    /// is under way.
    Note,
    /// A step that reaches the new delay by a quick crossfade, whatever [`Motion`](super::Motion)
    /// is set. Use it to load a preset.
    Crossfade,
}

impl Change {
    /// Converts this change, made at sample `now`, to the pace of a smoother that runs at `factor`
    /// times the host's rate.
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
