//! Parameters as data: their ranges, their place on a host's 0 to 1 scale, and their text.

mod quantity;
mod spec;

use std::ops::{Index, IndexMut};

use super::Product;
use crate::dsp::Interpolator;
#[cfg(feature = "cli")]
pub use quantity::parse_note;
pub use quantity::{Quantity, nearest_note, note_name, note_text, significant};
pub use spec::{Curve, Kind, Role, Spec};

/// A parameter's place in its product's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub usize);

/// Declares `SPECS`, and a constant [`Id`] for each of its rows.
macro_rules! parameters {
    ($($name:ident = $spec:expr;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Row { $($name),* }
        $(pub const $name: Id = Id(Row::$name as usize);)*
        const SPECS: &[Spec] = &[$($spec),*];
    };
}
pub(super) use parameters;

/// Room for either product's parameters.
pub const MOST: usize = 32;

/// A value for every parameter of one product, in its own unit. Choices count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Values([f64; MOST]);

impl Values {
    pub fn from_fn(product: &Product, value: impl Fn(Id) -> f64) -> Self {
        let mut values = Self([0.0; MOST]);
        product.ids().for_each(|id| values[id] = value(id));
        values
    }

    pub fn defaults(product: &Product) -> Self {
        Self::from_fn(product, |id| product.spec(id).default)
    }

    pub fn is_on(&self, id: Id) -> bool {
        self[id] != 0.0
    }

    pub fn interpolator(&self, kind: Id, order: Id) -> Interpolator {
        interpolators(self[order] as usize)[self[kind] as usize]
    }
}

impl Index<Id> for Values {
    type Output = f64;

    fn index(&self, id: Id) -> &f64 {
        &self.0[id.0]
    }
}

impl IndexMut<Id> for Values {
    fn index_mut(&mut self, id: Id) -> &mut f64 {
        &mut self.0[id.0]
    }
}

pub const INTERPOLATOR_NAMES: [&str; 4] = ["Allpass", "Thiran", "Farrow", "FIR"];

/// In the order of [`INTERPOLATOR_NAMES`].
pub fn interpolators(order: usize) -> [Interpolator; 4] {
    [
        Interpolator::Allpass,
        Interpolator::Thiran(order),
        Interpolator::Farrow(order),
        Interpolator::Fir,
    ]
}

pub fn interpolator_name(interpolator: Interpolator) -> String {
    match interpolator {
        Interpolator::Allpass => "Allpass".into(),
        Interpolator::Thiran(order) => format!("Thiran {order}"),
        Interpolator::Farrow(order) => format!("Farrow {order}"),
        Interpolator::Fir => "FIR".into(),
    }
}

/// The rows that both products have.
pub mod shared {
    use super::{INTERPOLATOR_NAMES, Quantity, Spec};

    pub const INTERPOLATOR: Spec =
        Spec::choice("interpolator", "Interpolator", &INTERPOLATOR_NAMES, 1)
            .help("The filter that takes the fraction of a sample");
    pub const ORDER: Spec = Spec::whole("order", "Order", Quantity::Count, 1..=16, 4)
        .help("For Thiran and Farrow: higher orders stay accurate further up");
    pub const OUTPUT: Spec =
        Spec::number("output", "Output", Quantity::Decibels, -24.0..=12.0, 0.0)
            .help("The output level");
}

#[cfg(test)]
mod tests;
