//! The factory presets. Whatever one leaves out is at its default.
//!
//! Each with high positive feedback has a Low Cut, as DC piles up without one.

use super::params::*;
use crate::product::param::{PresetGroup, preset};

#[rustfmt::skip]
pub const FACTORY: &[PresetGroup] = &[
    PresetGroup { name: "Echoes", presets: &[
        preset("Default", "A plain, clean quarter-second echo to start from", &[]),
        preset("Slapback", "One short, dark repeat for a voice or a guitar", &[
            (TIME, "95"), (FEEDBACK, "8"), (LOW_CUT, "120"), (HIGH_CUT, "4.5k"), (MIX, "32"),
            (OUTPUT, "2")]),
        preset("Wide Slap", "A slap that lands at a different time on each side", &[
            (TIME, "85"), (SPREAD, "24"), (WIDTH, "160"), (DRIVE, "30"), (FEEDBACK, "12"),
            (LOW_CUT, "200"), (HIGH_CUT, "6k"), (MIX, "28"), (OUTPUT, "2")]),
        preset("Dotted Eighth", "Fills the gaps in a line of straight eighths", &[
            (UNIT, "Sync"), (DIVISION, "1/8."), (MOTION, "Fade"), (FEEDBACK, "42"), (LOW_CUT, "160"),
            (HIGH_CUT, "7k"), (TRAILS, "On"), (MIX, "35"), (OUTPUT, "2")]),
        preset("Ping-Pong Quarters", "Repeats on the beat, from side to side", &[
            (UNIT, "Sync"), (MOTION, "Fade"), (PING_PONG, "On"), (PING_PONG_WIDTH, "85"),
            (FEEDBACK, "55"), (LOW_CUT, "200"), (HIGH_CUT, "6k"), (TRAILS, "On"), (MIX, "35"),
            (OUTPUT, "2")]),
        preset("Three Against Four", "A cross-rhythm between left and right", &[
            (UNIT, "Sync"), (RATIO, "3:4"), (MOTION, "Fade"), (FEEDBACK, "50"), (LOW_CUT, "180"),
            (HIGH_CUT, "8k"), (DUCKING, "5"), (TRAILS, "On"), (MIX, "35"), (OUTPUT, "2")]),
    ] },
    PresetGroup { name: "Vocals and ducking", presets: &[
        preset("Ducked Vocal", "Keeps out of the way of the words, and blooms between them", &[
            (UNIT, "Sync"), (MOTION, "Fade"), (FEEDBACK, "45"), (LOW_CUT, "220"), (HIGH_CUT, "5k"),
            (DUCKING, "14"), (DUCK_RELEASE, "500"), (TRAILS, "On"), (MIX, "38"), (OUTPUT, "3")]),
        preset("Word Throw", "Silent until you automate Send up for one word", &[
            (UNIT, "Sync"), (DIVISION, "1/4."), (MOTION, "Fade"), (SEND, "0"), (FEEDBACK, "68"),
            (LOW_CUT, "300"), (HIGH_CUT, "4k"), (PING_PONG, "On"), (PING_PONG_WIDTH, "-70"),
            (TRAILS, "On"), (OUTPUT, "6")]),
        preset("Sidechain Pump", "Echoes that duck under a kick in the sidechain", &[
            (UNIT, "Sync"), (DIVISION, "1/8"), (MOTION, "Fade"), (FEEDBACK, "65"), (LOW_CUT, "150"),
            (HIGH_CUT, "8k"), (DUCKING, "24"), (DUCK_KEY, "Sidechain"), (DUCK_THRESHOLD, "-12"),
            (DUCK_RELEASE, "300"), (TRAILS, "On"), (MIX, "38"), (OUTPUT, "2")]),
    ] },
    PresetGroup { name: "Patterns", presets: &[
        preset("Swung Eighths", "A shuffle, with a tap on the last third of each beat", &[
            (UNIT, "Sync"), (MOTION, "Fade"), (TAP_1_POSITION, "2/3"), (TAP_1_LEVEL, "60"),
            (FEEDBACK, "45"), (LOW_CUT, "180"), (HIGH_CUT, "6k"), (TRAILS, "On"), (MIX, "33"),
            (OUTPUT, "2")]),
        preset("Gallop", "An eighth and two sixteenths, panned apart", &[
            (UNIT, "Sync"), (MOTION, "Fade"), (TAP_1_POSITION, "1/2"), (TAP_1_LEVEL, "50"),
            (TAP_1_PAN, "-45"), (TAP_2_POSITION, "3/4"), (TAP_2_LEVEL, "65"), (TAP_2_PAN, "45"),
            (FEEDBACK, "40"), (LOW_CUT, "200"), (HIGH_CUT, "7k"), (TRAILS, "On"), (MIX, "30"),
            (OUTPUT, "2")]),
        preset("Widening Pattern", "Six taps that fan out over half a bar", &[
            (UNIT, "Sync"), (DIVISION, "1/2"), (MOTION, "Fade"),
            (TAP_1_POSITION, "1/8"), (TAP_1_LEVEL, "70"), (TAP_1_PAN, "-15"),
            (TAP_2_POSITION, "2/8"), (TAP_2_LEVEL, "62"), (TAP_2_PAN, "30"),
            (TAP_3_POSITION, "3/8"), (TAP_3_LEVEL, "55"), (TAP_3_PAN, "-50"),
            (TAP_4_POSITION, "5/8"), (TAP_4_LEVEL, "48"), (TAP_4_PAN, "70"),
            (TAP_5_POSITION, "6/8"), (TAP_5_LEVEL, "42"), (TAP_5_PAN, "-100"),
            (TAP_6_POSITION, "7/8"), (TAP_6_LEVEL, "36"), (TAP_6_PAN, "100"), (ECHO_LEVEL, "0"),
            (FEEDBACK, "30"), (LOW_CUT, "200"), (HIGH_CUT, "8k"), (TRAILS, "On"), (MIX, "30"),
            (OUTPUT, "2")]),
        preset("Early Reflections", "A small room's first echoes, without its tail", &[
            (TIME, "79"), (RATIO, "109"), (MOTION, "Fade"),
            (TAP_1_POSITION, "13.9"), (TAP_1_LEVEL, "72"), (TAP_1_PAN, "-60"),
            (TAP_2_POSITION, "21.7"), (TAP_2_LEVEL, "64"), (TAP_2_PAN, "70"),
            (TAP_3_POSITION, "30.1"), (TAP_3_LEVEL, "52"), (TAP_3_PAN, "-25"),
            (TAP_4_POSITION, "41.3"), (TAP_4_LEVEL, "46"), (TAP_4_PAN, "35"),
            (TAP_5_POSITION, "52.9"), (TAP_5_LEVEL, "38"), (TAP_5_PAN, "-85"),
            (TAP_6_POSITION, "66.1"), (TAP_6_LEVEL, "32"), (TAP_6_PAN, "90"),
            (TAP_7_POSITION, "76.7"), (TAP_7_LEVEL, "26"), (TAP_7_PAN, "-45"),
            (TAP_8_POSITION, "89.3"), (TAP_8_LEVEL, "22"), (TAP_8_PAN, "50"), (ECHO_LEVEL, "18"),
            (FEEDBACK, "12"), (LOW_CUT, "140"), (HIGH_CUT, "6.5k"), (MIX, "30"), (OUTPUT, "2")]),
    ] },
    PresetGroup { name: "Tape and dub", presets: &[
        preset("Tape Glide", "Bends the pitch as you move Time, as a tape machine does", &[
            (TIME, "380"), (SMOOTHING, "900"), (GLIDE_LIMIT, "5"), (MOD_SHAPE, "Drift"),
            (MOD_RATE, "0.9"), (MOD_DEPTH, "1.1"), (FEEDBACK, "58"), (LOW_CUT, "90"),
            (HIGH_CUT, "3.2k"), (TRAILS, "On"), (MIX, "38"), (OUTPUT, "2")]),
        preset("Worn Tape", "Dark, saturated repeats that waver", &[
            (TIME, "310"), (SMOOTHING, "600"), (DRIVE, "60"), (MOD_SHAPE, "Drift"),
            (MOD_RATE, "2.5"), (MOD_DEPTH, "0.7"), (FEEDBACK, "62"), (LOW_CUT, "110"),
            (HIGH_CUT, "2.8k"), (TRAILS, "On"), (MIX, "38"), (OUTPUT, "3")]),
        preset("Three-Head Tape", "The dense repeats of a tape echo with three heads on", &[
            (TIME, "480"), (SMOOTHING, "800"), (TAP_1_POSITION, "1/3"), (TAP_1_LEVEL, "85"),
            (TAP_2_POSITION, "2/3"), (TAP_2_LEVEL, "75"), (ECHO_LEVEL, "70"), (DRIVE, "40"),
            (MOD_SHAPE, "Drift"), (MOD_RATE, "1.4"), (MOD_DEPTH, "0.9"), (FEEDBACK, "48"),
            (LOW_CUT, "120"), (HIGH_CUT, "3.4k"), (TRAILS, "On"), (MIX, "30"), (OUTPUT, "2")]),
        preset("Dub Howl", "Builds into a howl; lower Feedback to bring it down", &[
            (UNIT, "Sync"), (DIVISION, "1/8."), (SMOOTHING, "700"), (FEEDBACK, "92"), (BOOST, "3"),
            (DRIVE, "75"), (LOW_CUT, "260"), (HIGH_CUT, "2.4k"), (SPREAD, "9"), (MIX, "32"),
            (OUTPUT, "2")]),
        preset("Dub Siren", "A swept howl that any sound sets off; Clear stops it", &[
            (TIME, "1.6"), (MOD_RATE, "2"), (MOD_DEPTH, "0.45"), (MOD_SHAPE, "Triangle"),
            (FEEDBACK, "100"), (BOOST, "2"), (DRIVE, "80"), (LOW_CUT, "200"), (HIGH_CUT, "2.4k"),
            (MIX, "35"), (OUTPUT, "1")]),
    ] },
    PresetGroup { name: "Textures", presets: &[
        preset("Shimmer", "A wash that climbs an octave with each repeat", &[
            (TIME, "620"), (MOTION, "Fade"), (SHIFT, "12"), (DIFFUSION, "100"), (SIZE, "200"),
            (FEEDBACK, "80"), (LOW_CUT, "140"), (HIGH_CUT, "5k"), (TRAILS, "On"), (MIX, "35"),
            (OUTPUT, "3")]),
        preset("Wash", "Echoes smeared until they are nearly a reverb", &[
            (TIME, "340"), (RATIO, "118"), (MOTION, "Fade"), (DIFFUSION, "100"), (SIZE, "165"),
            (MOD_SHAPE, "Drift"), (MOD_RATE, "0.5"), (MOD_DEPTH, "1.5"), (MOD_STEREO, "180"),
            (FEEDBACK, "74"), (LOW_CUT, "140"), (HIGH_CUT, "6k"), (TRAILS, "On"), (MIX, "36"),
            (OUTPUT, "2")]),
        preset("Reverse Swell", "Each half bar comes back backwards", &[
            (UNIT, "Sync"), (DIVISION, "1/2"), (MOTION, "Fade"), (REVERSE, "On"), (DIFFUSION, "35"),
            (SIZE, "80"), (FEEDBACK, "30"), (LOW_CUT, "120"), (HIGH_CUT, "9k"), (TRAILS, "On"),
            (MIX, "45"), (OUTPUT, "3")]),
        preset("Crystals", "Reversed slices that rise in fifths, from side to side", &[
            (UNIT, "Sync"), (MOTION, "Fade"), (REVERSE, "On"), (SHIFT, "7"), (PING_PONG, "On"),
            (FEEDBACK, "55"), (LOW_CUT, "250"), (HIGH_CUT, "7k"), (TRAILS, "On"), (MIX, "36"),
            (OUTPUT, "3")]),
        preset("Falling Echoes", "Each repeat is a whole tone lower", &[
            (UNIT, "Sync"), (DIVISION, "1/8"), (MOTION, "Fade"), (SHIFT, "-2"), (FEEDBACK, "62"),
            (LOW_CUT, "140"), (HIGH_CUT, "7k"), (TRAILS, "On"), (MIX, "33"), (OUTPUT, "2")]),
    ] },
    PresetGroup { name: "Modulation and width", presets: &[
        preset("Chorus", "Thickens and widens, and keeps the treble clean", &[
            (TIME, "14"), (SPREAD, "2"), (MOD_RATE, "0.6"), (MOD_DEPTH, "2.2"),
            (MOD_SHAPE, "Triangle"), (MOD_STEREO, "180"), (FEEDBACK, "0"), (INTERPOLATOR, "FIR"),
            (FIR_LENGTH, "48"), (OUTPUT, "3")]),
        preset("Flanger", "A slow, resonant jet sweep", &[
            (TIME, "2.4"), (MOD_RATE, "0.18"), (MOD_DEPTH, "2"), (MOD_STEREO, "30"),
            (FEEDBACK, "70"), (LOW_CUT, "30"), (OVERSAMPLING, "2x"), (ORDER, "8")]),
        preset("Two-Bar Sweep", "A hollow flange that keeps time with the song", &[
            (TIME, "3.2"), (MOD_SYNC, "2/1"), (MOD_SHAPE, "Triangle"), (MOD_PHASE, "90"),
            (MOD_DEPTH, "2.9"), (FEEDBACK, "-65"), (INVERT, "On"), (LOW_CUT, "30"),
            (OVERSAMPLING, "4x")]),
        preset("Through-Zero Flanger", "Tape flanging, which cancels as it passes through zero", &[
            (TIME, "0"), (LOOKAHEAD, "On"), (MOD_RATE, "0.12"), (MOD_DEPTH, "2.5"), (FEEDBACK, "0"),
            (INVERT, "On"), (INTERPOLATOR, "FIR"), (FIR_LENGTH, "96"), (OUTPUT, "3")]),
        preset("Vibrato", "Wavers the pitch, with no dry signal", &[
            (TIME, "3"), (MOD_RATE, "5.5"), (MOD_DEPTH, "0.45"), (FEEDBACK, "0"),
            (INTERPOLATOR, "FIR"), (FIR_LENGTH, "96"), (MIX, "100")]),
        preset("Micro-Pitch Doubler", "A late, slightly sharp double on either side", &[
            (TIME, "20"), (SPREAD, "9"), (SHIFT, "0.09"), (WIDTH, "140"), (FEEDBACK, "0"),
            (LOW_CUT, "140"), (MIX, "40"), (OUTPUT, "2.5")]),
        preset("Haas Widener", "Widens by making the right side 13 ms late", &[
            (TIME, "0"), (SPREAD, "13"), (FEEDBACK, "0"), (MIX, "100")]),
    ] },
    PresetGroup { name: "Resonators", presets: &[
        preset("Tuned Comb", "Rings at the note that you set", &[
            (UNIT, "Pitch"), (PITCH, "A2"), (SMOOTHING, "60"), (FEEDBACK, "96"), (LOW_CUT, "6"),
            (HIGH_CUT, "6k"), (OUTPUT, "-6")]),
        preset("Hollow Tube", "Rings with odd harmonics only, as a closed pipe does", &[
            (UNIT, "Pitch"), (PITCH, "D3"), (FEEDBACK, "-92"), (LOW_CUT, "6"), (HIGH_CUT, "3k"),
            (OUTPUT, "-4")]),
        preset("Drum Resonator", "Gives drums a bass line, played from a MIDI track", &[
            (UNIT, "Pitch"), (PITCH, "A2"), (NOTES, "On"), (RING, "0.6"), (MOTION, "Fade"),
            (SMOOTHING, "15"), (LOW_CUT, "6"), (HIGH_CUT, "12k"), (MIX, "45"), (OUTPUT, "-0.5")]),
        preset("Voice Resonator", "Rings a voice at the notes of a MIDI track", &[
            (UNIT, "Pitch"), (PITCH, "A3"), (NOTES, "On"), (RING, "1.2"), (SMOOTHING, "50"),
            (DRIVE, "20"), (LOW_CUT, "6"), (HIGH_CUT, "12k"), (MIX, "45"), (OUTPUT, "-1.5")]),
    ] },
    PresetGroup { name: "Tools", presets: &[
        preset("Microphone Alignment", "Delays a close microphone by its distance from another", &[
            (UNIT, "Distance"), (DISTANCE, "35 cm"), (LOOKAHEAD, "On"), (ORDER, "16"),
            (FEEDBACK, "0"), (MIX, "100")]),
    ] },
];
