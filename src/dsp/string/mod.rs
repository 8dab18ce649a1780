//! The plucked-string instrument: an extended Karplus-Strong loop for each note.
//!
//! ```text
//! pluck, sidechain ─ string ─ pan ─ + ─ body's colour ─ + ─ microphones ─ DC blocker ─ output
//!                    other voices ──┘      body's knock ─┘
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | [`engine`] | Takes settings and events, and splits a block where something is due |
//! | [`strum`] | Holds back the notes of a chord, and plucks them in turn |
//! | [`guitar`] | Turns held keys into a shape on six strings |
//! | [`allocation`] | Says which voice plays which key, and how keys and pedals hold it |
//! | [`voice`] | One pluck, in mono: its slow controls, and its one or two loops |
//! | [`waveguide`] | One loop, and what tunes it |
//! | [`bridge`] | Where the voices meet: panning, the fades of stolen ones, the open strings, the body and the microphones |
//! | [`fit`] | A recorded instrument as a few figures, and the string that they give for any pitch |
//! | [`fitting`] | Finds those figures in recordings |

mod allocation;
mod analysis;
mod body;
mod bridge;
mod engine;
mod fit;
mod fitting;
mod guitar;
mod open_tuning;
#[cfg(feature = "plugin")]
mod pluck_shape;
mod ramps;
mod settings;
mod sidechain;
mod strum;
mod tail;
#[cfg(test)]
mod tests;
mod voice;
mod waveguide;

pub use analysis::{Partial, StringAnalysis};
pub use body::Body;
pub use engine::Strings;
pub use fit::{Fit, FitError, FittedNote};
pub use fitting::{Fitter, Fitting, FittingError, Flaw, Likeness, Sound};
#[cfg(feature = "plugin")]
pub use guitar::{OPEN_KEYS, chord_diagram};
#[cfg(feature = "plugin")]
pub use pluck_shape::PluckShape;
pub use settings::{
    BendBy, BendNotes, Course, OpenStrings, Pressure, StringSettings, Stroke, Voicing,
};
#[cfg(feature = "product")]
pub use strum::STRUM_KEYS;
