//! Sliver Delay's parameters. Ids, ranges, curves and choices are what projects are saved in.

use crate::product::param::{Curve, Id, Quantity, Role, Spec, parameters, shared};

/// From short to long.
pub const DIVISIONS: [&str; 24] = [
    "1/64T", "1/64", "1/32T", "1/64.", "1/32", "1/16T", "1/32.", "1/16", "1/8T", "1/16.", "1/8",
    "1/4T", "1/8.", "1/4", "1/2T", "1/4.", "1/2", "1/1T", "1/2.", "1/1", "2/1T", "1/1.", "2/1",
    "2/1.",
];

parameters! {
    UNIT = Spec::choice("unit", "Unit", &["Time", "Samples", "Sync", "Pitch", "Distance"], 0)
        .help("What the delay is set in");
    TIME = Spec::number("time", "Time", Quantity::Millis, 0.0..=10_000.0, 250.0)
        .curve(Curve::Power(4)).help("The delay as a time");
    SAMPLES = Spec::number("samples", "Samples", Quantity::Samples, 0.0..=10_000.0, 100.0)
        .curve(Curve::Power(4)).help("The delay in samples, fractions included");
    DIVISION = Spec::choice("division", "Division", &DIVISIONS, 13)
        .help("The delay as a note value at the song's tempo");
    PITCH = Spec::number("pitch", "Pitch", Quantity::Pitch, 20.0..=8000.0, 220.0)
        .curve(Curve::Logarithmic).help("The frequency or note at which the feedback rings");
    DISTANCE = Spec::number("distance", "Distance", Quantity::Metres, 0.0..=100.0, 1.0)
        .curve(Curve::Power(4)).help("The delay as the distance that sound travels");
    TEMPERATURE = Spec::number("temperature", "Temperature", Quantity::Celsius, -20.0..=50.0, 20.0)
        .help("The air's temperature, which sets the speed of sound");
    OFFSET = Spec::number("offset", "Offset", Quantity::Samples, -1000.0..=1000.0, 0.0)
        .curve(Curve::Centred(3)).help("Samples added to the delay, in every unit");
    LOOKAHEAD = Spec::switch("lookahead", "Lookahead").role(Role::NotAutomatable)
        .help("Adds 1024 samples of latency, so the delay can be zero or negative");
    INTERPOLATOR = shared::INTERPOLATOR;
    ORDER = shared::ORDER;
    MOTION = Spec::choice("motion", "Motion", &["Glide", "Fade"], 0)
        .help("Reach a new delay by bending the pitch, or by crossfading");
    SMOOTHING = Spec::number("smoothing", "Smoothing", Quantity::Millis, 0.0..=2000.0, 150.0)
        .curve(Curve::Power(3)).help("How long a change of delay takes");
    MOD_RATE = Spec::number("mod-rate", "Mod Rate", Quantity::Hertz, 0.01..=20.0, 1.0)
        .curve(Curve::Logarithmic).help("How fast the delay swings");
    MOD_DEPTH = Spec::number("mod-depth", "Mod Depth", Quantity::Millis, 0.0..=20.0, 0.0)
        .curve(Curve::Power(3)).help("How far the delay swings each way");
    FEEDBACK = Spec::number("feedback", "Feedback", Quantity::Percent, -100.0..=100.0, 30.0)
        .help("How much of each echo is repeated; negative flips it");
    LOW_CUT = Spec::number("low-cut", "Low Cut", Quantity::LowCut, 5.0..=10_000.0, 5.0)
        .curve(Curve::Logarithmic).help("Takes bass from every echo");
    HIGH_CUT = Spec::number("high-cut", "High Cut", Quantity::HighCut, 50.0..=24_000.0, 24_000.0)
        .curve(Curve::Logarithmic).help("Takes treble from every echo");
    SPREAD = Spec::number("spread", "Spread", Quantity::Millis, -50.0..=50.0, 0.0)
        .curve(Curve::Centred(2)).help("Time added to the right channel");
    PING_PONG = Spec::switch("ping-pong", "Ping-Pong").help("Echoes alternate left and right");
    FREEZE = Spec::switch("freeze", "Freeze")
        .help("Repeats what is in the loop for ever, and lets nothing in");
    INVERT = Spec::switch("invert", "Invert").help("Flips the polarity of the echoes");
    MIX = Spec::number("mix", "Mix", Quantity::Percent, 0.0..=100.0, 50.0).help("From dry to wet");
    OUTPUT = shared::OUTPUT;
    BYPASS = Spec::switch("bypass", "Bypass").role(Role::Bypass)
        .help("Passes the input, and keeps the latency");
}

/// The parameter that sets the delay, for each choice of unit.
pub const LENGTHS: [Id; 5] = [TIME, SAMPLES, DIVISION, PITCH, DISTANCE];
