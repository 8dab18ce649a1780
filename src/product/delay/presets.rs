//! The factory presets. Whatever one leaves out is at its default.
//!
//! Each with high positive feedback has a Low Cut, as DC piles up without one.

use super::params::*;
use crate::product::param::Id;

#[rustfmt::skip]
pub const FACTORY: &[(&str, &[(Id, &str)])] = &[
    ("Default", &[]),
    ("Slapback", &[(TIME, "95"), (FEEDBACK, "8"), (LOW_CUT, "120"), (HIGH_CUT, "4.5k"),
        (MIX, "32"), (OUTPUT, "2")]),
    ("Dotted Eighth", &[(UNIT, "Sync"), (DIVISION, "1/8."), (MOTION, "Fade"), (FEEDBACK, "42"),
        (LOW_CUT, "160"), (HIGH_CUT, "7k"), (TRAILS, "On"), (MIX, "35"), (OUTPUT, "2")]),
    ("Ducked Vocal", &[(UNIT, "Sync"), (MOTION, "Fade"), (FEEDBACK, "45"), (LOW_CUT, "220"),
        (HIGH_CUT, "5k"), (DUCKING, "14"), (DUCK_RELEASE, "500"), (TRAILS, "On"), (MIX, "38"),
        (OUTPUT, "3")]),
    ("Word Throw", &[(UNIT, "Sync"), (DIVISION, "1/4."), (MOTION, "Fade"), (SEND, "25"),
        (FEEDBACK, "68"), (LOW_CUT, "300"), (HIGH_CUT, "4k"), (PING_PONG, "On"),
        (PING_PONG_WIDTH, "-70"), (TRAILS, "On"), (OUTPUT, "6")]),
    ("Ping-Pong Quarters", &[(UNIT, "Sync"), (MOTION, "Fade"), (PING_PONG, "On"),
        (PING_PONG_WIDTH, "85"), (FEEDBACK, "55"), (LOW_CUT, "200"), (HIGH_CUT, "6k"),
        (TRAILS, "On"), (MIX, "35"), (OUTPUT, "2")]),
    ("Three Against Four", &[(UNIT, "Sync"), (RATIO, "3:4"), (MOTION, "Fade"), (FEEDBACK, "50"),
        (LOW_CUT, "180"), (HIGH_CUT, "8k"), (DUCKING, "5"), (TRAILS, "On"), (MIX, "35"),
        (OUTPUT, "2")]),
    ("Tape Glide", &[(TIME, "380"), (SMOOTHING, "900"), (GLIDE_LIMIT, "5"), (MOD_SHAPE, "Drift"),
        (MOD_RATE, "0.9"), (MOD_DEPTH, "1.1"), (FEEDBACK, "58"), (LOW_CUT, "90"),
        (HIGH_CUT, "3.2k"), (TRAILS, "On"), (MIX, "38"), (OUTPUT, "2")]),
    ("Dub Siren", &[(TIME, "440"), (SMOOTHING, "1400"), (GLIDE_LIMIT, "12"), (FEEDBACK, "88"),
        (LOW_CUT, "260"), (HIGH_CUT, "2.4k"), (SPREAD, "9"), (TRAILS, "On"), (MIX, "40")]),
    ("Chorus", &[(TIME, "14"), (SPREAD, "2"), (MOD_RATE, "0.6"), (MOD_DEPTH, "2.2"),
        (MOD_SHAPE, "Triangle"), (MOD_STEREO, "180"), (FEEDBACK, "0"), (INTERPOLATOR, "FIR"),
        (FIR_LENGTH, "48"), (OUTPUT, "3")]),
    ("Flanger", &[(TIME, "2.4"), (MOD_RATE, "0.18"), (MOD_DEPTH, "2"), (MOD_STEREO, "30"),
        (FEEDBACK, "70"), (LOW_CUT, "30"), (OVERSAMPLING, "2x"), (ORDER, "8")]),
    ("Two-Bar Sweep", &[(TIME, "3.2"), (MOD_SYNC, "2/1"), (MOD_SHAPE, "Triangle"),
        (MOD_PHASE, "90"), (MOD_DEPTH, "2.9"), (FEEDBACK, "-65"), (LOW_CUT, "30"),
        (OVERSAMPLING, "4x")]),
    ("Through-Zero Flanger", &[(TIME, "0"), (LOOKAHEAD, "On"), (MOD_RATE, "0.12"),
        (MOD_DEPTH, "2.5"), (FEEDBACK, "0"), (INVERT, "On"), (INTERPOLATOR, "FIR"),
        (FIR_LENGTH, "96"), (OUTPUT, "3")]),
    ("Vibrato", &[(TIME, "3"), (MOD_RATE, "5.5"), (MOD_DEPTH, "0.45"), (FEEDBACK, "0"),
        (INTERPOLATOR, "FIR"), (FIR_LENGTH, "96"), (MIX, "100")]),
    ("Tuned Comb", &[(UNIT, "Pitch"), (PITCH, "A2"), (SMOOTHING, "60"), (FEEDBACK, "96"),
        (LOW_CUT, "6"), (HIGH_CUT, "6k"), (OUTPUT, "-6")]),
    ("Hollow Tube", &[(UNIT, "Pitch"), (PITCH, "D3"), (FEEDBACK, "-92"), (LOW_CUT, "6"),
        (HIGH_CUT, "3k"), (OUTPUT, "-4")]),
    ("Haas Widener", &[(TIME, "0"), (SPREAD, "13"), (FEEDBACK, "0"), (MIX, "100")]),
    ("Microphone Alignment", &[(UNIT, "Distance"), (DISTANCE, "35 cm"), (LOOKAHEAD, "On"),
        (ORDER, "16"), (FEEDBACK, "0"), (MIX, "100")]),
];
