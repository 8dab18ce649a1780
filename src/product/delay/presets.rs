//! The factory presets. Whatever one leaves out is at its default.

use super::params::*;
use crate::product::param::Id;

#[rustfmt::skip]
pub const FACTORY: &[(&str, &[(Id, &str)])] = &[
    ("Default", &[]),
    ("Slapback", &[(TIME, "95"), (FEEDBACK, "8"), (LOW_CUT, "120"), (HIGH_CUT, "4.5k"),
        (MIX, "32"), (OUTPUT, "2")]),
    ("Dotted Eighth", &[(UNIT, "Sync"), (DIVISION, "1/8."), (MOTION, "Fade"), (FEEDBACK, "42"),
        (LOW_CUT, "160"), (HIGH_CUT, "7k"), (MIX, "35"), (OUTPUT, "2")]),
    ("Ping-Pong Quarters", &[(UNIT, "Sync"), (MOTION, "Fade"), (PING_PONG, "On"),
        (FEEDBACK, "55"), (LOW_CUT, "200"), (HIGH_CUT, "6k"), (MIX, "35"), (OUTPUT, "2")]),
    ("Tape Glide", &[(TIME, "380"), (SMOOTHING, "900"), (MOD_RATE, "0.7"), (MOD_DEPTH, "0.6"),
        (FEEDBACK, "58"), (LOW_CUT, "90"), (HIGH_CUT, "3.2k"), (MIX, "38"), (OUTPUT, "2")]),
    ("Dub Siren", &[(TIME, "440"), (SMOOTHING, "1400"), (FEEDBACK, "88"), (LOW_CUT, "260"),
        (HIGH_CUT, "2.4k"), (SPREAD, "9"), (MIX, "40")]),
    ("Chorus", &[(TIME, "14"), (SPREAD, "5"), (MOD_RATE, "0.6"), (MOD_DEPTH, "2.2"),
        (FEEDBACK, "0"), (ORDER, "8"), (OUTPUT, "3")]),
    ("Flanger", &[(TIME, "2.4"), (SPREAD, "0.3"), (MOD_RATE, "0.18"), (MOD_DEPTH, "2"),
        (FEEDBACK, "70")]),
    ("Through-Zero Flanger", &[(TIME, "0"), (LOOKAHEAD, "On"), (MOD_RATE, "0.12"),
        (MOD_DEPTH, "2.5"), (FEEDBACK, "0"), (INVERT, "On"), (OUTPUT, "3")]),
    ("Vibrato", &[(TIME, "3"), (MOD_RATE, "5.5"), (MOD_DEPTH, "0.45"), (FEEDBACK, "0"),
        (ORDER, "8"), (MIX, "100")]),
    ("Tuned Comb", &[(UNIT, "Pitch"), (PITCH, "A2"), (SMOOTHING, "60"), (FEEDBACK, "96"),
        (HIGH_CUT, "6k"), (OUTPUT, "-6")]),
    ("Hollow Tube", &[(UNIT, "Pitch"), (PITCH, "D3"), (FEEDBACK, "-92"), (HIGH_CUT, "3k"),
        (OUTPUT, "-4")]),
    ("Haas Widener", &[(TIME, "0"), (SPREAD, "13"), (FEEDBACK, "0"), (MIX, "100")]),
    ("Microphone Alignment", &[(UNIT, "Distance"), (DISTANCE, "35 cm"), (LOOKAHEAD, "On"),
        (ORDER, "16"), (FEEDBACK, "0"), (MIX, "100")]),
];
