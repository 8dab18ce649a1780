//! Parameters as data: their ranges, their place on a host's 0 to 1 scale, and their text.
//! [`delay`] and [`string`] are the two plugins' tables.

pub mod delay;
mod quantity;
pub mod shared;
mod spec;
pub mod string;
mod table;
mod values;

pub use quantity::{
    NOTE_NAMES, Quantity, nearest_note, note_name, note_text, parse_note, significant,
};
pub use shared::{FIRS, INTERPOLATOR_NAMES, has_order, interpolator_name, interpolators};
pub use spec::{Curve, Kind, Place, Role, Spec};
use table::parameters;
pub use table::{FactoryPreset, Id, PresetGroup, Product, preset};
pub use values::{MOST_PARAMETERS, Values};

#[cfg(test)]
mod tests;
