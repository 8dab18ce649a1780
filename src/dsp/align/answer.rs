//! The result of an alignment: a match, or a reason to doubt it.

use std::fmt;

/// A delay at which two recordings match.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// The delay to add to the input. It is negative if the input is late.
    pub delay_samples: f64,
    /// Whether the input's polarity has to be flipped.
    pub invert: bool,
    /// How well the recordings match at this delay, relative to the best match: 0 to 1.
    pub strength: f64,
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
    /// The sound is a steady tone, and so matches at many delays.
    SteadyTone,
    /// No match stands clear of the rest.
    Unsure,
    /// The sound loops, and matches as well at another repeat.
    Repeats,
    /// The sound loops, and matches better at a repeat that is out of reach.
    FurtherRepeat,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::TooShort => "there is too little sound to compare",
            Self::SilentReference => "the reference is silent",
            Self::SilentInput => "the input is silent",
            Self::SteadyTone => "the sound is a steady tone, which matches at many delays",
            Self::Repeats => {
                "the sound loops, and matches as well at another repeat"
            }
            Self::FurtherRepeat => "the sound loops, and matches better at a repeat that is out of reach; start the takes nearer together",
            Self::Unsure => {
                "no delay stands out: the sounds are unrelated, too far apart, or too unlike"
            }
        })
    }
}

impl std::error::Error for Doubt {}
