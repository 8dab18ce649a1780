//! The factory presets. Whatever one leaves out is at its default.

use super::params::*;
use crate::product::param::{PresetGroup, preset};

#[rustfmt::skip]
pub const FACTORY: &[PresetGroup] = &[
    PresetGroup { name: "Plain", presets: &[
        preset("Default", "A bare string with no body, to start from", &[]),
    ] },
    PresetGroup { name: "Acoustic guitars", presets: &[
        preset("Steel Guitar", "A steel-strung acoustic, played with a pick", &[
            (BODY, "Steel"), (DECAY, "2.5"), (DECAY_TRACKING, "67"), (BRIGHTNESS, "65"),
            (MATERIAL, "23"), (STIFFNESS, "28"), (BEATING, "36"), (PICK_POSITION, "14.2"),
            (HARDNESS, "85"), (VARIATION, "25"), (COUPLING, "20"), (STEREO, "60"), (OUTPUT, "2")]),
        preset("Strummed Steel", "Strums each chord that you play, down and then up", &[
            (BODY, "Steel"), (DECAY, "3.5"), (DECAY_TRACKING, "37"), (BRIGHTNESS, "72"),
            (MATERIAL, "42"), (STIFFNESS, "28"), (BEATING, "38"), (PICK_POSITION, "14.8"),
            (HARDNESS, "80"), (STRUM, "12"), (STROKE, "Alternate"), (VARIATION, "50"),
            (SYMPATHY, "25"), (RELEASE, "250"), (COUPLING, "55"), (STEREO, "70"), (OUTPUT, "1.5")]),
        preset("Steel with Strum Keys", "Hold a chord, and strum it with C1 and D1", &[
            (BODY, "Steel"), (DECAY, "3.5"), (DECAY_TRACKING, "37"), (BRIGHTNESS, "72"),
            (MATERIAL, "42"), (STIFFNESS, "28"), (BEATING, "38"), (PICK_POSITION, "14.8"),
            (HARDNESS, "80"), (STRUM, "10"), (STRUM_KEYS, "On"), (VARIATION, "50"),
            (COUPLING, "55"), (STEREO, "70"), (OUTPUT, "2")]),
        preset("Songwriter", "Play any triad, and hear a guitar's shape for it", &[
            (BODY, "Steel"), (VOICING, "Guitar"), (DECAY, "3.5"), (DECAY_TRACKING, "37"),
            (BRIGHTNESS, "72"), (MATERIAL, "42"), (STIFFNESS, "28"), (BEATING, "38"),
            (PICK_POSITION, "14.8"), (HARDNESS, "80"), (STRUM, "12"),
            (VARIATION, "50"), (RELEASE, "300"), (COUPLING, "55"), (STEREO, "70"), (OUTPUT, "1.5")]),
        preset("Rhythm Guitar", "Hold a triad; C1 and D1 strum, and C#1 scratches", &[
            (BODY, "Steel"), (VOICING, "Guitar"), (STRUM_KEYS, "On"), (VELOCITY_MUTE, "45"),
            (DECAY, "3.5"), (DECAY_TRACKING, "37"), (BRIGHTNESS, "74"), (MATERIAL, "42"),
            (STIFFNESS, "28"), (BEATING, "38"), (PICK_POSITION, "13.5"), (HARDNESS, "84"),
            (STRUM, "8"), (VARIATION, "50"), (RELEASE, "200"), (COUPLING, "55"), (STEREO, "70"),
            (OUTPUT, "2")]),
        preset("Nylon Guitar", "A classical guitar, played with the fingers", &[
            (BODY, "Nylon"), (DECAY, "2"), (DECAY_TRACKING, "100"), (BRIGHTNESS, "56"),
            (STIFFNESS, "34"), (BEATING, "36"), (PICK_POSITION, "18.4"), (HARDNESS, "100"),
            (PICK_TRACKING, "93"), (RELEASE, "220"), (VARIATION, "25"), (COUPLING, "60"),
            (STEREO, "55"), (OUTPUT, "4.3")]),
        preset("Strummed Nylon", "Slow, soft downstrokes on each chord", &[
            (BODY, "Nylon"), (DECAY, "2.2"), (DECAY_TRACKING, "100"), (BRIGHTNESS, "56"),
            (STIFFNESS, "34"), (BEATING, "40"), (PICK_POSITION, "18.4"), (HARDNESS, "100"),
            (PICK_TRACKING, "80"), (RELEASE, "300"), (STRUM, "24"), (VARIATION, "50"),
            (SYMPATHY, "30"), (COUPLING, "60"), (STEREO, "65"), (OUTPUT, "3")]),
        preset("Harmonics", "Bell tones an octave above each key", &[
            (BODY, "Steel"), (KNOCK, "-4"), (HARMONIC, "2"), (DECAY, "6"), (BRIGHTNESS, "55"),
            (MATERIAL, "60"), (BEATING, "25"), (PICK_POSITION, "19"), (HARDNESS, "55"),
            (RELEASE, "1.5s"), (VARIATION, "35"), (SYMPATHY, "35"), (COUPLING, "40"),
            (STEREO, "70"), (OUTPUT, "0.5")]),
        preset("Touch Guitar", "For MPE: bend each note, and press to mute it", &[
            (BODY, "Steel"), (DECAY, "7"), (BRIGHTNESS, "70"), (MATERIAL, "50"),
            (PICK_POSITION, "17"), (PICK_TRACKING, "40"), (MPE, "On"), (MPE_RANGE, "24"),
            (PRESSURE, "Mute"), (VARIATION, "30"), (COUPLING, "45"), (STEREO, "50"),
            (OUTPUT, "1")]),
        preset("Twelve-String", "Each string has a partner an octave up; chords are strummed", &[
            (BODY, "Steel"), (COURSE, "Octave"), (DECAY, "3"), (DECAY_TRACKING, "45"),
            (BRIGHTNESS, "72"), (MATERIAL, "48"), (STIFFNESS, "24"), (BEATING, "35"),
            (COUPLING, "60"), (PICK_POSITION, "14"), (HARDNESS, "84"), (STRUM, "14"),
            (VARIATION, "50"), (RELEASE, "300"), (STEREO, "80"), (PICK_TRACKING, "20"),
            (OUTPUT, "1")]),
    ] },
    PresetGroup { name: "Electric guitars", presets: &[
        preset("Picked Electric", "A clean electric; pressure adds vibrato", &[
            (BODY, "Solid"), (DECAY, "7"), (DECAY_TRACKING, "45"), (BRIGHTNESS, "72"),
            (MATERIAL, "60"), (STIFFNESS, "22"), (BEATING, "28"), (PICK_POSITION, "11"),
            (HARDNESS, "78"), (RELEASE, "110"), (VARIATION, "45"), (PRESSURE, "Vibrato"),
            (WIDTH, "15"), (COUPLING, "45"), (TENSION, "15"), (OUTPUT, "-4")]),
        preset("Palm Mute", "Short, dark chugs for riffs", &[
            (BODY, "Solid"), (KNOCK, "9"), (DECAY, "0.35"), (DECAY_TRACKING, "25"),
            (BRIGHTNESS, "12"), (PICK_POSITION, "25"), (HARDNESS, "45"), (DYNAMICS, "60"),
            (RELEASE, "60"), (VARIATION, "60"), (TENSION, "25"), (OUTPUT, "3")]),
        preset("Riff Guitar", "Soft notes chug under the palm, and hard ones ring", &[
            (BODY, "Solid"), (KNOCK, "5"), (VELOCITY_MUTE, "90"), (DYNAMICS, "30"), (DECAY, "6"),
            (DECAY_TRACKING, "45"), (BRIGHTNESS, "72"), (MATERIAL, "55"), (STIFFNESS, "22"),
            (BEATING, "25"), (PICK_POSITION, "12"), (HARDNESS, "78"), (RELEASE, "70"),
            (VARIATION, "50"), (WIDTH, "0"), (COUPLING, "45"), (TENSION, "25"), (OUTPUT, "-3.5")]),
        preset("Country Bends", "With the pedal down, the wheel bends only held keys", &[
            (BODY, "Solid"), (BEND_NOTES, "Held"), (DECAY, "9"), (DECAY_TRACKING, "40"),
            (BRIGHTNESS, "80"), (MATERIAL, "50"), (STIFFNESS, "18"), (BEATING, "22"),
            (PICK_POSITION, "9"), (HARDNESS, "82"), (RELEASE, "350"), (VARIATION, "40"),
            (WIDTH, "20"), (COUPLING, "45"), (TENSION, "20"), (OUTPUT, "-3")]),
        preset("Lap Steel", "One voice that slides between overlapping notes", &[
            (BODY, "Solid"), (DECAY, "14"), (BRIGHTNESS, "76"), (MATERIAL, "60"),
            (PICK_POSITION, "9"), (VOICES, "1"), (SLIDE, "220"), (RETRIGGER, "On"),
            (VIBRATO_RATE, "5.8"), (BEND_RANGE, "12"), (RELEASE, "400"), (VARIATION, "35"),
            (COUPLING, "40"), (OUTPUT, "-3.5")]),
        preset("Sustained Lead", "One voice that sings for as long as you hold it", &[
            (SUSTAINER, "55"), (DECAY, "6"), (BRIGHTNESS, "74"), (MATERIAL, "60"), (BUZZ, "15"),
            (COUPLING, "50"), (TENSION, "15"), (PICK_POSITION, "12"), (HARDNESS, "72"),
            (VOICES, "1"), (SLIDE, "70"), (HAMMER, "30"), (VARIATION, "35"), (PRESSURE, "Vibrato"),
            (VIBRATO_RATE, "5.6"), (RELEASE, "200"), (WIDTH, "0"), (OUTPUT, "0")]),
    ] },
    PresetGroup { name: "Basses", presets: &[
        preset("Finger Bass", "A fingered electric bass, an octave below the keys", &[
            (BODY, "Solid"), (DECAY, "10.9"), (DECAY_TRACKING, "35"), (BRIGHTNESS, "47"),
            (MATERIAL, "66"), (STIFFNESS, "41"), (BEATING, "27"), (PICK_POSITION, "10"),
            (HARDNESS, "86"), (PICK_TRACKING, "75"), (RELEASE, "70"), (TRANSPOSE, "-12"),
            (WIDTH, "0"), (VARIATION, "20"), (COUPLING, "40"), (TENSION, "15"), (OUTPUT, "-1")]),
        preset("Muted Bass Line", "An octave down and muted; overlap for hammer-ons", &[
            (BODY, "Solid"), (KNOCK, "4"), (DECAY, "8"), (DECAY_TRACKING, "40"), (BRIGHTNESS, "55"),
            (MATERIAL, "71"), (PICK_POSITION, "12"), (HARDNESS, "75"), (PICK_TRACKING, "40"),
            (MUTE, "75"), (VOICES, "1"), (SLIDE, "0"), (HAMMER, "80"), (RELEASE, "60"),
            (TRANSPOSE, "-12"), (VARIATION, "40"), (WIDTH, "0"), (TENSION, "20"), (OUTPUT, "4")]),
        preset("Fretless Bass", "An octave down; overlap notes to slide", &[
            (BODY, "Solid"), (DECAY, "5"), (BRIGHTNESS, "40"), (MATERIAL, "70"),
            (PICK_POSITION, "15"), (HARDNESS, "50"), (PICK_TRACKING, "70"), (RELEASE, "90"),
            (TRANSPOSE, "-12"), (VOICES, "1"), (SLIDE, "90"), (WIDTH, "0"), (VARIATION, "50"),
            (COUPLING, "40"), (TENSION, "10"), (BUZZ, "12"), (OUTPUT, "-0.5")]),
        preset("Slack Bass", "An octave down; a hard pick starts it sharp and rattling", &[
            (BODY, "Solid"), (KNOCK, "3"), (TENSION, "85"), (BUZZ, "85"), (COUPLING, "50"),
            (DECAY, "5"), (DECAY_TRACKING, "40"), (BRIGHTNESS, "82"), (MATERIAL, "40"),
            (PICK_POSITION, "13"), (HARDNESS, "66"), (RELEASE, "70"), (TRANSPOSE, "-12"),
            (VARIATION, "45"), (WIDTH, "0"), (OUTPUT, "-2.5")]),
    ] },
    PresetGroup { name: "Harps and folk", presets: &[
        preset("Harp", "A concert harp whose notes ring on", &[
            (BODY, "Harp"), (DECAY, "3.1"), (DECAY_TRACKING, "100"), (BRIGHTNESS, "48"),
            (MATERIAL, "56"), (STIFFNESS, "51"), (BEATING, "47"), (PICK_POSITION, "48.7"),
            (HARDNESS, "84"), (PICK_TRACKING, "98"), (RELEASE, "5s"), (VOICES, "32"), (WIDTH, "75"),
            (VARIATION, "20"), (COUPLING, "50"), (RELEASE_TRACKING, "100"), (STEREO, "55"),
            (OUTPUT, "-0.5")]),
        preset("Seven-Step Zither", "Seven equal steps from D, with strings in sympathy", &[
            (BODY, "Harp"), (EQUAL_STEPS, "7"), (ROOT, "D"), (BEND_BY, "Steps"), (BEND_RANGE, "1"),
            (DECAY, "4.6"), (BRIGHTNESS, "68"), (MATERIAL, "55"), (BEATING, "32"),
            (PICK_POSITION, "12"), (HARDNESS, "70"), (RELEASE, "1.2s"), (VARIATION, "40"),
            (SYMPATHY, "55"), (OPEN_STRINGS, "Scale"), (WIDTH, "60"), (COUPLING, "50"),
            (STEREO, "50"), (OUTPUT, "-3")]),
        preset("Koto", "A bright, woody pluck; pressure adds a wide vibrato", &[
            (BODY, "Harp"), (KNOCK, "1"), (DECAY, "3.1"), (BRIGHTNESS, "56"), (MATERIAL, "50"),
            (STIFFNESS, "25"), (BEATING, "32"), (PICK_POSITION, "13"), (HARDNESS, "72"),
            (PICK_TRACKING, "20"), (RELEASE, "1.5s"), (VIBRATO_DEPTH, "55"), (PRESSURE, "Vibrato"),
            (BEND_RANGE, "3"), (VARIATION, "55"), (TENSION, "35"), (COUPLING, "65"), (STEREO, "50"),
            (OUTPUT, "-1.5")]),
        preset("Banjo", "Short and sharp, on a skin head", &[
            (BODY, "Skin"), (DECAY, "1.7"), (DECAY_TRACKING, "30"), (BRIGHTNESS, "64"),
            (MATERIAL, "40"), (STIFFNESS, "20"), (BEATING, "38"), (PICK_POSITION, "12"),
            (HARDNESS, "85"), (RELEASE, "300"), (VARIATION, "50"), (TENSION, "25"),
            (COUPLING, "75"), (STEREO, "45"), (OUTPUT, "-1")]),
        preset("Mandolin", "Short, bright pairs of strings, made for tremolo", &[
            (BODY, "Steel"), (KNOCK, "-2"), (COURSE, "Unison"), (DECAY, "2"),
            (DECAY_TRACKING, "40"), (BRIGHTNESS, "68"), (MATERIAL, "45"), (STIFFNESS, "25"),
            (COUPLING, "75"), (TENSION, "10"), (PICK_POSITION, "17"), (HARDNESS, "92"),
            (VARIATION, "55"), (RELEASE, "200"), (STEREO, "60"), (PICK_TRACKING, "15"),
            (OUTPUT, "0")]),
        preset("Oud", "Dark, woody pairs of gut strings", &[
            (BODY, "Harp"), (KNOCK, "1"), (COURSE, "Unison"), (DECAY, "1.8"),
            (DECAY_TRACKING, "60"), (BRIGHTNESS, "52"), (MATERIAL, "65"), (STIFFNESS, "15"),
            (COUPLING, "70"), (TENSION, "30"), (PICK_POSITION, "19"), (HARDNESS, "74"),
            (VARIATION, "50"), (RELEASE, "260"), (STEREO, "50"), (PICK_TRACKING, "25"),
            (OUTPUT, "-2")]),
        preset("Drone Lute", "A buzzing bridge that blooms, over strings in sympathy", &[
            (BODY, "Harp"), (KNOCK, "-2"), (BUZZ, "75"), (DECAY, "9"), (DECAY_TRACKING, "35"),
            (BRIGHTNESS, "90"), (MATERIAL, "80"), (BEATING, "20"), (COUPLING, "50"),
            (TENSION, "20"), (PICK_POSITION, "12"), (HARDNESS, "62"), (VARIATION, "40"),
            (RELEASE, "1.5s"), (SYMPATHY, "45"), (OPEN_STRINGS, "Scale"), (PRESSURE, "Vibrato"),
            (BEND_RANGE, "5"), (STEREO, "60"), (OUTPUT, "-3")]),
    ] },
    PresetGroup { name: "Fitted to recordings", presets: &[
        preset("Fitted Nylon", "A classical guitar, fitted to eleven of its notes", &[
            (DECAY, "2.44"), (DECAY_TRACKING, "97"), (BRIGHTNESS, "62"), (MATERIAL, "68"),
            (STIFFNESS, "27"), (BEATING, "15"), (RELEASE, "220"), (VARIATION, "25"), (STEREO, "55"),
            (OUTPUT, "-1")]).fitted(include_str!("fits/nylon.json")),
        preset("Fitted Steel", "A steel-strung acoustic, fitted to eleven of its notes", &[
            (DECAY, "3.2"), (DECAY_TRACKING, "90"), (BRIGHTNESS, "55"), (MATERIAL, "76"),
            (STIFFNESS, "27"), (BEATING, "6"), (VARIATION, "25"), (STEREO, "60"),
            (OUTPUT, "-0.5")]).fitted(include_str!("fits/steel.json")),
        preset("Fitted Harp", "A concert harp that rings on, fitted to eleven of its notes", &[
            (DECAY, "2.92"), (DECAY_TRACKING, "100"), (BRIGHTNESS, "43"), (MATERIAL, "63"),
            (STIFFNESS, "43"), (BEATING, "34"), (RELEASE, "5s"), (RELEASE_TRACKING, "100"),
            (VOICES, "32"), (WIDTH, "75"), (VARIATION, "20"), (STEREO, "55"),
            (OUTPUT, "-1.5")]).fitted(include_str!("fits/harp.json")),
        preset("Fitted Bass", "An electric bass an octave down, fitted to ten of its notes", &[
            (DECAY, "5.16"), (DECAY_TRACKING, "67"), (BRIGHTNESS, "75"), (MATERIAL, "19"),
            (STIFFNESS, "35"), (BEATING, "18"), (RELEASE, "70"), (TRANSPOSE, "-12"), (WIDTH, "0"),
            (VARIATION, "20"), (OUTPUT, "-1.8")]).fitted(include_str!("fits/bass.json")),
    ] },
    PresetGroup { name: "Keys and textures", presets: &[
        preset("Harpsichord", "Even at any velocity, and at baroque pitch", &[
            (BODY, "Harp"), (KNOCK, "-3"), (DECAY, "6"), (BRIGHTNESS, "88"), (MATERIAL, "60"),
            (STIFFNESS, "12"), (BEATING, "36"), (PICK_POSITION, "11"), (HARDNESS, "100"),
            (DYNAMICS, "10"), (RELEASE, "90"), (TUNING, "415"), (WIDTH, "60"), (COUPLING, "45"),
            (STEREO, "55"), (OUTPUT, "-1")]),
        preset("Piano Wire", "Stiff strings whose partials are stretched", &[
            (BODY, "Harp"), (KNOCK, "-2"), (DECAY, "8"), (DECAY_TRACKING, "65"), (BRIGHTNESS, "70"),
            (MATERIAL, "70"), (STIFFNESS, "85"), (BEATING, "52"), (PICK_POSITION, "12"),
            (HARDNESS, "40"), (RELEASE, "260"), (VOICES, "24"), (WIDTH, "65"), (VARIATION, "20"),
            (COUPLING, "55"), (RELEASE_TRACKING, "40"), (STEREO, "55"), (OUTPUT, "-1.5")]),
        preset("Endless Glass", "A glassy pad that rings for most of a minute", &[
            (DECAY, "45"), (DECAY_TRACKING, "0"), (BRIGHTNESS, "100"), (STIFFNESS, "100"),
            (BEATING, "80"), (PICK_POSITION, "33"), (HARDNESS, "35"), (RELEASE, "4s"),
            (WIDTH, "100"), (COUPLING, "50"), (STEREO, "40"), (OUTPUT, "-2")]),
        preset("Sympathetic Strings", "A halo of open strings; a sidechain can ring it too", &[
            (DECAY, "12"), (DECAY_TRACKING, "20"), (BRIGHTNESS, "65"), (BEATING, "40"),
            (PLUCK, "80"), (EXCITE, "70"), (HARDNESS, "20"), (PICK_POSITION, "30"),
            (RELEASE, "600"), (SYMPATHY, "100"), (OPEN_STRINGS, "Scale"), (WIDTH, "90"),
            (STEREO, "40"), (OUTPUT, "-2")]),
        preset("Slow Pad", "No pluck: pairs of strings swell in, and hold", &[
            (PLUCK, "0"), (SUSTAINER, "100"), (COURSE, "Unison"), (BEATING, "70"), (COUPLING, "60"),
            (DECAY, "8"), (DECAY_TRACKING, "20"), (BRIGHTNESS, "75"), (PICK_POSITION, "21"),
            (HARDNESS, "35"), (VARIATION, "50"), (RELEASE, "2.5s"), (WIDTH, "50"), (STEREO, "100"),
            (OUTPUT, "2.5")]),
        preset("Pressure Swell", "A soft pluck that aftertouch brings back to life", &[
            (BODY, "Steel"), (KNOCK, "-6"), (SUSTAINER_PRESSURE, "80"), (DECAY, "6"),
            (BRIGHTNESS, "72"), (MATERIAL, "60"), (BEATING, "30"), (COUPLING, "50"),
            (PICK_POSITION, "18"), (HARDNESS, "55"), (VARIATION, "35"), (RELEASE, "700"),
            (STEREO, "70"), (OUTPUT, "0")]),
    ] },
];
