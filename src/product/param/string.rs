//! Sliver String's parameters. Projects are saved in terms of their ids, ranges, curves and
//! choices, so those must never change.

use super::quantity::NOTE_NAMES;
use super::{Curve, Id, Quantity, Spec, parameters, shared};

parameters! {
    INTERPOLATOR = shared::INTERPOLATOR;
    ORDER = shared::ORDER;
    DECAY = Spec::number("decay", "Decay", Quantity::Seconds, 0.05..=60.0, 4.0)
        .curve(Curve::Logarithmic).help("How long A4 takes to fall by 60 dB; Beating adds a slower part");
    DECAY_TRACKING = Spec::number("decay-tracking", "Decay Tracking", Quantity::Percent, 0.0..=100.0, 50.0)
        .help("How much sooner higher notes die");
    BRIGHTNESS = Spec::number("brightness", "Brightness", Quantity::Percent, 0.0..=100.0, 70.0)
        .help("How long the upper partials last");
    STIFFNESS = Spec::number("stiffness", "Stiffness", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("Stretches the partials as in a piano wire, from the next pluck");
    PICK_POSITION = Spec::number("pick-position", "Pick Position", Quantity::Percent, 2.0..=50.0, 13.0)
        .help("From the bridge, thin, to the middle, hollow");
    HARDNESS = Spec::number("hardness", "Hardness", Quantity::Percent, 0.0..=100.0, 60.0)
        .help("From a soft thumb to a hard pick");
    RELEASE = Spec::number("release", "Release", Quantity::Millis, 10.0..=5000.0, 150.0)
        .curve(Curve::Logarithmic).help("How long a note lasts once the key and the pedal are up");
    TUNING = Spec::number("tuning", "Tuning", Quantity::Hertz, 400.0..=480.0, 440.0)
        .help("The pitch of A4");
    TRANSPOSE = Spec::whole("transpose", "Transpose", Quantity::Semitones, -24..=24, 0)
        .help("Shifts every note by semitones");
    FINE = Spec::number("fine", "Fine", Quantity::Cents, -100.0..=100.0, 0.0)
        .help("Shifts every note by cents");
    BEND_RANGE = Spec::number("bend-range", "Bend Range", Quantity::Semitones, 0.0..=48.0, 2.0)
        .curve(Curve::Power(2)).help("How far the pitch wheel bends");
    MPE = Spec::switch("mpe", "MPE").help("Each note bends by its own channel");
    VIBRATO_RATE = Spec::number("vibrato-rate", "Vibrato Rate", Quantity::Hertz, 0.1..=12.0, 5.0)
        .help("How fast the vibrato swings");
    VIBRATO_DEPTH = Spec::number("vibrato-depth", "Vibrato Depth", Quantity::Cents, 0.0..=100.0, 30.0)
        .help("How far the vibrato swings at full mod wheel");
    VOICES = Spec::whole("voices", "Voices", Quantity::Count, 1..=32, 16)
        .help("How many notes sound at once; at 1, overlapping notes slide");
    SLIDE = Spec::number("slide", "Slide", Quantity::Millis, 0.0..=2000.0, 60.0)
        .curve(Curve::Power(3)).help("How long a slide takes, with one voice");
    WIDTH = Spec::number("width", "Width", Quantity::Percent, 0.0..=100.0, 40.0)
        .help("Pans low keys left and high keys right");
    OUTPUT = shared::OUTPUT;
    RETRIGGER = Spec::switch("retrigger", "Retrigger").help("With one voice, every note plucks, and still slides");
    DYNAMICS = Spec::number("dynamics", "Dynamics", Quantity::Percent, 0.0..=100.0, 100.0)
        .help("How much velocity moves level and tone");
    MPE_RANGE = Spec::number("mpe-range", "MPE Range", Quantity::Semitones, 0.0..=96.0, 48.0)
        .help("How far a note's own channel bends it, until a message sets that");
    PRESSURE = Spec::choice("pressure", "Pressure", &["Off", "Vibrato", "Mute"], 0)
        .help("What aftertouch does; Mute is a palm on the string");
    BODY = Spec::choice("body", "Body", &["Off", "Nylon", "Steel", "Harp", "Solid", "Skin"], 0)
        .help("What the strings stand on: a colour, and a knock at each pluck");
    KNOCK = Spec::number("knock", "Knock", Quantity::Decibels, -24.0..=12.0, 0.0)
        .help("The level of the body's knock");
    BEATING = Spec::number("beating", "Beating", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("A second plane of vibration, detuned and slower to die, from the next pluck");
    MATERIAL = Spec::number("material", "Material", Quantity::Percent, 0.0..=100.0, 100.0)
        .help("How sharply the loss rises with frequency; lower keeps more of the top");
    PICK_TRACKING = Spec::number("pick-tracking", "Pick Tracking", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("From a pick to a finger: softer, and with a tone that follows the key");
    PLUCK = Spec::number("pluck", "Pluck", Quantity::Percent, 0.0..=100.0, 100.0)
        .help("The level of the pluck itself");
    EXCITE = Spec::number("excite", "Excite", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("How much of the sidechain drives the held strings, scaled by each key's velocity");
    STRUM = Spec::number("strum", "Strum", Quantity::Millis, 0.0..=200.0, 0.0)
        .curve(Curve::Power(2)).help("The time from one string of a chord to the next");
    STROKE = Spec::choice("stroke", "Stroke", &["Down", "Up", "Alternate"], 0)
        .help("Which way a chord is strummed; Down starts at its lowest note");
    STRUM_KEYS = Spec::switch("strum-keys", "Strum Keys")
        .help("Keys only finger the chord: C1 strums it down and D1 up, and C#1 and D#1 do so muted");
    MUTE = Spec::number("mute", "Mute", Quantity::Percent, 0.0..=100.0, 0.0).help("A palm on the strings");
    HARMONIC = Spec::whole("harmonic", "Harmonic", Quantity::Count, 1..=8, 1)
        .help("A finger on the string as it is plucked, which leaves this partial and its multiples");
    HAMMER = Spec::number("hammer", "Hammer", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("With one voice, how much a legato note strikes the string anew");
    VARIATION = Spec::number("variation", "Variation", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("How much plucks differ in level, place and tone; 50 % is like a player");
    SYMPATHY = Spec::number("sympathy", "Sympathy", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("How loudly the open strings answer what is played");
    OPEN_STRINGS = Spec::choice("open-strings", "Open Strings", &["Guitar", "Scale"], 0)
        .help("What they are tuned to: a guitar's six, or up to twelve degrees of the scale");
    EQUAL_STEPS = Spec::whole("equal-steps", "Equal Steps", Quantity::Count, 5..=72, 12)
        .help("The steps in an octave, when no scale or master sets the tuning");
    ROOT = Spec::choice("root", "Root", &NOTE_NAMES, 0)
        .help("The key on which the scale starts, at its usual pitch");
    BEND_BY = Spec::choice("bend-by", "Bend By", &["Semitones", "Steps"], 0)
        .help("What Bend Range counts: semitones, or steps of the scale");
    BUZZ = Spec::number("buzz", "Buzz", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("The string slaps a wide bridge, so a hard pluck grows brighter after its start");
    TENSION = Spec::number("tension", "Tension", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("A hard pluck starts sharp, by up to 40 cents, and settles");
    SUSTAINER = Spec::number("sustainer", "Sustainer", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("Keeps a held note at this level; with Pluck at 0 it swells in");
    SUSTAINER_PRESSURE = Spec::number("sustainer-pressure", "Sustainer Pressure", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("How much a note's aftertouch adds to Sustainer");
    COUPLING = Spec::number("coupling", "Coupling", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("Makes some partials die sooner than their neighbours, differently on each key");
    COURSE = Spec::choice("course", "Course", &["Single", "Unison", "Octave"], 0)
        .help("A second string for each key, as on a mandolin or a twelve-string, from the next pluck");
    STEREO = Spec::number("stereo", "Stereo", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("Makes the sides differ as two microphones do, and leaves their sum as it is");
    RELEASE_TRACKING = Spec::number("release-tracking", "Release Tracking", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("How much longer low notes ring once the key is up, as on a harp");
    VOICING = Spec::choice("voicing", "Voicing", &["As Played", "Guitar"], 0)
        .help("Guitar turns the chord that you hold, in any inversion, into its shape on six strings");
    VELOCITY_MUTE = Spec::number("velocity-mute", "Velocity Mute", Quantity::Percent, 0.0..=100.0, 0.0)
        .help("Soft notes are palm-muted, and the hardest are open");
    BEND_NOTES = Spec::choice("bend-notes", "Bend Notes", &["All", "Held"], 0)
        .help("Which notes the pitch wheel bends; Held leaves those that only ring where they are");
}
