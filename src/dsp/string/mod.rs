//! The plucked-string instrument: an extended Karplus-Strong loop for each note.
//!
//! ```text
//! pluck, sidechain ─ string ─ pan ─ + ─ body's colour ─ + ─ DC blocker ─ output
//!                    other voices ──┘      body's knock ─┘
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | [`engine`] | Takes settings and events, and splits a block where something is due |
//! | [`allocation`] | Says which voice plays which key, and how keys and pedals hold it |
//! | [`voice`] | One pluck, in mono: its slow controls, and its one or two planes of vibration |
//! | [`waveguide`] | The loop of one plane, and what tunes it |
//! | [`bridge`] | Where the voices meet: panning, the fades of stolen ones, and the body |

mod allocation;
mod analysis;
mod automation;
mod body;
mod bridge;
mod engine;
mod settings;
mod sidechain;
mod voice;
mod waveguide;

pub use analysis::{Partial, StringAnalysis};
pub use body::Body;
pub use engine::Strings;
pub use settings::{Pressure, StringSettings};
