//! Sliver Delay's parameters. Ids, ranges, curves and choices are what projects are saved in.

use crate::dsp::{EchoSettings, Length, Limit, Motion};
use crate::plugin::Product;
use crate::plugin::param::{Curve, Id, Quantity, Role, Spec, Values, parameters, shared};

/// From short to long.
const DIVISIONS: [&str; 24] = [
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

pub static DELAY: Product = Product {
    name: "Sliver Delay",
    slug: "delay",
    specs: SPECS,
    presets: super::presets::FACTORY,
    pages: &[
        ("Echo", &[TIME, DIVISION, FEEDBACK, LOW_CUT, HIGH_CUT, FREEZE, MIX, OUTPUT]),
        ("Length", &[UNIT, SAMPLES, PITCH, DISTANCE, TEMPERATURE, OFFSET, INTERPOLATOR, ORDER]),
        ("Motion", &[MOTION, SMOOTHING, MOD_RATE, MOD_DEPTH, SPREAD, PING_PONG, INVERT]),
    ],
};

pub fn length_id(values: &Values) -> Id {
    LENGTHS[values[UNIT] as usize]
}

/// The quarter notes in one of [`DIVISIONS`].
fn beats(division: &str) -> f64 {
    let plain = division.trim_end_matches(['.', 'T']);
    let mut terms = plain.split('/').flat_map(str::parse::<f64>);
    let beats = 4.0 * terms.next().unwrap_or(1.0) / terms.next().unwrap_or(1.0);
    match &division[plain.len()..] {
        "." => beats * 1.5,
        "T" => beats / 1.5,
        _ => beats,
    }
}

pub fn settings(values: &Values, tempo_bpm: f64) -> EchoSettings {
    let cut = |id: Id| Some(values[id]).filter(|&hz| Some(hz) != DELAY.spec(id).off());
    EchoSettings {
        length: match length_id(values) {
            TIME => Length::Seconds(values[TIME] / 1e3),
            SAMPLES => Length::Samples(values[SAMPLES]),
            DIVISION => {
                Length::Beats { beats: beats(DIVISIONS[values[DIVISION] as usize]), tempo_bpm }
            }
            PITCH => Length::Pitch(values[PITCH]),
            _ => Length::Distance { metres: values[DISTANCE], celsius: values[TEMPERATURE] },
        },
        offset_samples: values[OFFSET],
        spread_seconds: values[SPREAD] / 1e3,
        lookahead: values.is_on(LOOKAHEAD),
        interpolator: values.interpolator(INTERPOLATOR, ORDER),
        motion: if values.is_on(MOTION) { Motion::Fade } else { Motion::Glide },
        smoothing_seconds: values[SMOOTHING] / 1e3,
        mod_rate_hz: values[MOD_RATE],
        mod_depth_seconds: values[MOD_DEPTH] / 1e3,
        feedback: values[FEEDBACK] / 100.0,
        low_cut_hz: cut(LOW_CUT),
        high_cut_hz: cut(HIGH_CUT),
        ping_pong: values.is_on(PING_PONG),
        freeze: values.is_on(FREEZE),
        invert: values.is_on(INVERT),
        mix: values[MIX] / 100.0,
        output_db: values[OUTPUT],
        bypass: values.is_on(BYPASS),
    }
}

/// What a limit means to the user.
pub fn explain(limit: Limit, settings: &EchoSettings) -> &'static str {
    match limit {
        Limit::TooLong => "At this tempo that is over 10 seconds, so 10 seconds is used.",
        Limit::Negative if settings.lookahead => {
            "Lookahead reaches back 1000 samples, so that is used."
        }
        Limit::Negative => "A delay below zero needs Lookahead, so zero is used.",
        Limit::LoopTooShort => {
            "Feedback needs at least one sample, so the repeats are one sample apart."
        }
        Limit::PitchTooHigh => {
            "That pitch is too high for this sample rate, so the highest possible is used."
        }
        Limit::DepthTooLarge => "Mod Depth is more than the delay has room for, so it is reduced.",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divisions_rise_and_have_their_musical_lengths() {
        assert!(DIVISIONS.map(beats).is_sorted_by(|a, b| a < b));
        assert_eq!(["1/4", "1/8.", "1/2T", "2/1"].map(beats), [1.0, 0.75, 4.0 / 3.0, 8.0]);
    }
}
