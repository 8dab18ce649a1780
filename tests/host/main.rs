//! Plays the built library in a real CLAP host.

mod clap;
mod delay;
mod delay_motion;
mod meters;
mod state;
mod string_playing;
mod string_tuning;

const RATE: f64 = 48_000.0;

const INTERPOLATORS: [&str; 4] = [
    "Interpolator=Allpass",
    "Interpolator=Thiran; Order=4",
    "Interpolator=Farrow; Order=3",
    "Interpolator=FIR",
];
const HIGH_ORDERS: [&str; 2] = ["Interpolator=Thiran; Order=16", "Interpolator=Farrow; Order=16"];
const UNEVEN_BLOCKS: [usize; 8] = [1, 8192, 7, 255, 2, 1000, 33, 16];
