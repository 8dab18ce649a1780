//! The plucked-string instrument: an extended Karplus-Strong loop for each note.
//!
//! ```text
//! pluck, sidechain ─ string ─ pan ─ + ─ body's colour ─ + ─ DC blocker ─ output
//!                    other voices ──┘      body's knock ─┘
//! ```

mod analysis;
mod automation;
mod body;
mod colour;
mod contour;
mod controllers;
mod damping;
mod drive;
mod engine;
mod exclusive;
mod keys;
mod knock;
mod loop_design;
mod mixdown;
mod notes;
mod pluck;
mod registered;
mod settings;
mod stiffness;
mod voice;
mod voices;
mod waveguide;
mod zones;

pub use analysis::{Partial, StringAnalysis};
pub use body::Body;
pub use engine::Strings;
pub use notes::{Expression, Note, NoteFilter};
pub use settings::{Pressure, StringSettings};
