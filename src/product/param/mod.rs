//! Parameters as data: their ranges, their place on a host's 0 to 1 scale, and their text.

mod quantity;
pub mod shared;
mod spec;
mod table;
mod values;

pub use quantity::{Quantity, nearest_note, note_name, note_text, parse_note, significant};
pub use shared::{INTERPOLATOR_NAMES, interpolator_name, interpolators};
pub use spec::{Curve, Kind, Role, Spec};
pub(crate) use table::parameters;
pub use table::{Id, Product};
pub use values::{MOST, Values};

#[cfg(test)]
mod tests;
