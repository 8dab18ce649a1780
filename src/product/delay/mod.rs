//! Sliver Delay.

pub mod params;
mod presets;
mod settings;

use super::Product;
use params::*;
pub use settings::{explain, length_id, settings};

pub static DELAY: Product = Product {
    name: "Sliver Delay",
    slug: "delay",
    specs: SPECS,
    presets: presets::FACTORY,
    pages: &[
        ("Echo", &[TIME, DIVISION, FEEDBACK, LOW_CUT, HIGH_CUT, FREEZE, MIX, OUTPUT]),
        ("Length", &[UNIT, SAMPLES, PITCH, DISTANCE, TEMPERATURE, OFFSET, INTERPOLATOR, ORDER]),
        ("Motion", &[MOTION, SMOOTHING, MOD_RATE, MOD_DEPTH, SPREAD, PING_PONG, INVERT]),
    ],
};
