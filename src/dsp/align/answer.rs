//! What an alignment comes to.

use std::fmt;

/// A delay at which two recordings match.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// What to add to the input. It is negative if the input is late.
    pub delay_samples: f64,
    /// Whether the input has to be flipped.
    pub invert: bool,
    /// How well they match there, beside the best match: 0 to 1.
    pub strength: f64,
}

impl Match {
    /// Whether two microphones in one room could be this far apart.
    pub(crate) fn is_within_a_room(&self, rate_hz: f64) -> bool {
        const ROOM_SECONDS: f64 = 0.05;
        self.delay_samples.abs() < ROOM_SECONDS * rate_hz
    }
}

/// Why the best match is not to be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// There is less than 50 ms of sound.
    TooShort,
    /// The reference is silent.
    SilentReference,
    /// The input is silent.
    SilentInput,
    /// The sound repeats, and so matches at many delays.
    SteadyTone,
    /// No match stands clear of the rest.
    Unsure,
    /// The sound loops, and the best match may be a repeat of the true one.
    Repeats,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::TooShort => "there is too little sound to compare",
            Self::SilentReference => "the reference is silent",
            Self::SilentInput => "the input is silent",
            Self::SteadyTone => "the sound is a steady tone, which matches at many delays",
            Self::Repeats => {
                "the sound loops, and the best match in reach may be a repeat of the true one"
            }
            Self::Unsure => {
                "no delay stands out: the sounds are unrelated, too far apart, or too unlike"
            }
        })
    }
}

impl std::error::Error for Doubt {}
