//! The factory presets. Whatever one leaves out is at its default.

use super::params::*;
use crate::product::param::Id;

#[rustfmt::skip]
pub const FACTORY: &[(&str, &[(Id, &str)])] = &[
    ("Default", &[]),
    ("Steel Guitar", &[(DECAY, "5"), (BRIGHTNESS, "78"), (STIFFNESS, "18"),
        (PICK_POSITION, "11"), (HARDNESS, "72")]),
    ("Nylon Guitar", &[(DECAY, "2.6"), (BRIGHTNESS, "42"), (PICK_POSITION, "21"),
        (HARDNESS, "28"), (RELEASE, "220")]),
    ("Harp", &[(DECAY, "3.5"), (DECAY_TRACKING, "75"), (BRIGHTNESS, "38"), (PICK_POSITION, "42"),
        (HARDNESS, "22"), (RELEASE, "5 s"), (VOICES, "32"), (WIDTH, "75")]),
    ("Koto", &[(DECAY, "1.9"), (BRIGHTNESS, "56"), (STIFFNESS, "25"), (PICK_POSITION, "6"),
        (HARDNESS, "80"), (RELEASE, "1.5 s"), (VIBRATO_DEPTH, "55"), (BEND_RANGE, "3")]),
    ("Finger Bass", &[(DECAY, "2.2"), (BRIGHTNESS, "30"), (STIFFNESS, "35"),
        (PICK_POSITION, "22"), (HARDNESS, "12"), (RELEASE, "70"), (TRANSPOSE, "-12"),
        (WIDTH, "0"), (OUTPUT, "3")]),
    ("Fretless Bass", &[(DECAY, "3"), (BRIGHTNESS, "40"), (PICK_POSITION, "15"),
        (HARDNESS, "18"), (RELEASE, "90"), (TRANSPOSE, "-12"), (VOICES, "1"), (SLIDE, "90"),
        (WIDTH, "0"), (OUTPUT, "6")]),
    ("Harpsichord", &[(DECAY, "6"), (BRIGHTNESS, "92"), (STIFFNESS, "12"), (PICK_POSITION, "8"),
        (HARDNESS, "100"), (RELEASE, "90"), (TUNING, "415"), (WIDTH, "60"), (OUTPUT, "-2")]),
    ("Banjo", &[(DECAY, "1.1"), (DECAY_TRACKING, "30"), (BRIGHTNESS, "64"), (PICK_POSITION, "7"),
        (HARDNESS, "90"), (RELEASE, "300")]),
    ("Palm Mute", &[(DECAY, "0.22"), (DECAY_TRACKING, "25"), (BRIGHTNESS, "12"),
        (HARDNESS, "45"), (RELEASE, "60"), (OUTPUT, "2")]),
    ("Piano Wire", &[(DECAY, "9"), (DECAY_TRACKING, "65"), (BRIGHTNESS, "74"), (STIFFNESS, "85"),
        (PICK_POSITION, "12"), (HARDNESS, "40"), (RELEASE, "260"), (VOICES, "24"), (WIDTH, "65")]),
    ("Lap Steel", &[(DECAY, "14"), (BRIGHTNESS, "76"), (PICK_POSITION, "9"), (VOICES, "1"),
        (SLIDE, "220"), (VIBRATO_RATE, "5.8"), (BEND_RANGE, "12"), (RELEASE, "400"),
        (OUTPUT, "5")]),
    ("Endless Glass", &[(DECAY, "45"), (DECAY_TRACKING, "0"), (BRIGHTNESS, "100"),
        (STIFFNESS, "100"), (PICK_POSITION, "33"), (HARDNESS, "35"), (RELEASE, "4 s"),
        (WIDTH, "100"), (OUTPUT, "-3")]),
];
