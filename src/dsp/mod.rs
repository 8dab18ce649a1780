//! Fractional delays, an echo and a plucked string. Nothing here knows a host or a window.
//!
//! - [`Echo`] is the engine of Sliver Delay, and [`Strings`] that of Sliver String.
//! - [`Delay`] is one channel of delay through an [`Interpolator`]. A [`DelayTap`] reads it at
//!   other delays, and a [`DelaySmoother`] makes its delay glide.
//! - [`Fitting`] turns recorded notes into a [`Fit`], which the strings can play.
//! - [`Alignment`] measures the delay between two recordings.
//! - [`design`] has the filter designs by themselves, and their analysis.
//!
//! Once they are made, the types in the first two points never allocate, lock or panic, so they
//! suit an audio thread. Cloning a [`Delay`] allocates. The two engines are not `Clone`, as a copy
//! would lack the spare capacity that keeps them from allocating: clone their settings instead.
//!
//! Time is `f64` and audio is `f32`.

mod align;
mod change;
mod delay;
mod delay_smoother;
mod delay_tap;
pub mod design;
mod echo;
mod glide;
mod lanes;
mod line;
mod math;
mod midi;
mod one_pole;
mod oversample;
mod reader;
mod resonance;
mod sections;
mod smoother;
mod stage;
mod string;
mod svf;
#[cfg(test)]
mod testing;

#[cfg(feature = "cli")]
pub(crate) use align::Overview;
pub use align::{Alignment, Candidate, Doubt, Match, Shortlist};
pub use change::Change;
pub use delay::Delay;
pub use delay_smoother::DelaySmoother;
pub use delay_tap::DelayTap;
#[cfg(feature = "cli")]
pub(crate) use echo::MemorySize;
pub use echo::{
    DuckKey, Echo, EchoAnalysis, EchoMemory, EchoSettings, EchoTap, Length, Limit, Machine, MixLaw,
    ModShape, Motion, ShiftStereo, SongPosition,
};
#[cfg(feature = "product")]
pub(crate) use echo::{JUMP_SECONDS, Latencies};
use math::{CHUNK, bound, boxed, hash_noise, smoothstep, usable_rate, within};
pub(crate) use math::{db_to_gain, equal_temperament, key_hz};
#[cfg(feature = "product")]
pub(crate) use midi::message::bend_amount;
pub use midi::{Expression, KeyTuning, Note, NoteFilter};
pub use oversample::Oversampling;
pub use stage::{Interpolator, Stage};
#[cfg(feature = "product")]
pub(crate) use string::STRUM_KEYS;
pub use string::{
    BendBy, BendNotes, Body, Course, Fit, FitError, FittedNote, Fitter, Fitting, FittingError,
    Flaw, Likeness, OpenStrings, Partial, Pressure, Sound, StringAnalysis, StringSettings, Strings,
    Stroke, Voicing,
};
#[cfg(feature = "plugin")]
pub(crate) use string::{OPEN_KEYS, PluckShape, chord_diagram};
#[cfg(test)]
use testing::{largest_difference, noise, simd_levels};
