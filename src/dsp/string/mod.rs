//! The plucked-string instrument: an extended Karplus-Strong loop for each note.

mod analysis;
mod contour;
mod controllers;
mod damping;
mod engine;
mod loop_design;
mod mixdown;
mod notes;
mod pluck;
mod settings;
mod stiffness;
mod voice;
mod waveguide;

pub use analysis::{Partial, StringAnalysis};
pub use engine::Strings;
pub use notes::{Expression, Note, NoteFilter};
pub use settings::StringSettings;
