//! The parameters that both plugins have.

use super::{Place, Quantity, Spec};
use crate::dsp::Interpolator;

pub const INTERPOLATOR: Spec = Spec::choice("interpolator", "Interpolator", &INTERPOLATOR_NAMES, 1)
    .help("The filter that takes the fraction of a sample");
pub const ORDER: Spec = Spec::whole("order", "Order", Quantity::Count, 1..=16, 4)
    .help("For Thiran and Farrow: higher orders stay accurate further up");
pub const FIR_LENGTH: Spec = Spec::choice("fir-length", "FIR Length", &["32", "48", "96"], 0).help(
    "The FIR's length: 48 keeps a moving delay clean to 20 kHz at 48 kHz, and 96 at 44.1 kHz",
);
pub const OUTPUT: Spec = Spec::number("output", "Output", Quantity::Decibels, -24.0..=12.0, 0.0)
    .place(Place::Output)
    .help("The output level");

pub const INTERPOLATOR_NAMES: [&str; 4] = ["Allpass", "Thiran", "Farrow", "FIR"];

/// The four interpolators at this order, listed as in [`INTERPOLATOR_NAMES`].
pub fn interpolators(order: usize) -> [Interpolator; 4] {
    [
        Interpolator::Allpass,
        Interpolator::Thiran(order),
        Interpolator::Farrow(order),
        Interpolator::Fir,
    ]
}

/// The three FIRs, listed as in [`FIR_LENGTH`]'s choices.
pub const FIRS: [Interpolator; 3] =
    [Interpolator::Fir, Interpolator::LongFir(48), Interpolator::LongFir(96)];

/// Whether Order does anything to this interpolator.
pub fn has_order(interpolator: Interpolator) -> bool {
    matches!(interpolator, Interpolator::Thiran(_) | Interpolator::Farrow(_))
}

pub fn interpolator_name(interpolator: Interpolator) -> String {
    match interpolator {
        Interpolator::Allpass => "Allpass".into(),
        Interpolator::Thiran(order) => format!("Thiran {order}"),
        Interpolator::Farrow(order) => format!("Farrow {order}"),
        Interpolator::Fir => "FIR".into(),
        Interpolator::LongFir(length) => format!("FIR {length}"),
    }
}
