//! How notes are named, and what can be done to one while it sounds.

use crate::dsp::{bound, within};

/// A note as a host names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// The MIDI channel, from 0 to 15.
    pub channel: u8,
    /// The MIDI key, from 0 to 127.
    pub key: u8,
    /// The host's own number for the note, if it has one.
    pub id: Option<i32>,
}

/// Picks out notes. What is left as `None` matches any, so the default matches all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteFilter {
    /// The channel to match.
    pub channel: Option<u8>,
    /// The key to match.
    pub key: Option<u8>,
    /// The host's number to match.
    pub id: Option<i32>,
}

impl NoteFilter {
    pub(crate) fn matches(&self, note: &Note) -> bool {
        // Some hosts number a note's end but not its start; its key then decides.
        let id_matches =
            self.id.is_none() || self.id == note.id || (note.id.is_none() && self.key.is_some());
        id_matches
            && self.channel.is_none_or(|channel| channel == note.channel)
            && self.key.is_none_or(|key| key == note.key)
    }
}

impl From<Note> for NoteFilter {
    fn from(note: Note) -> Self {
        Self { channel: Some(note.channel), key: Some(note.key), id: note.id }
    }
}

/// A change to one note while it sounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expression {
    /// Semitones added to the pitch: ±120.
    Tuning(f64),
    /// The level, from 0 to 4.
    Gain(f64),
    /// From −1, left, to 1, right, added to the key's own place.
    Pan(f64),
    /// From 0 to 1, added to the mod wheel.
    Vibrato(f64),
    /// From 0 to 1. At 0.5 the brightness is the setting's.
    Brightness(f64),
    /// From 0 to 1. The settings say what it does.
    Pressure(f64),
    /// From 0 to 1, as the expression pedal: the level is multiplied by its square.
    Swell(f64),
}

/// The sum of the expressions on one note, or of the controllers on its channel.
#[derive(Clone, Copy)]
pub struct Expressed {
    pub semitones: f64,
    pub gain: f64,
    /// A second gain, which a host sets apart from the first.
    pub swell: f64,
    pub pan: f64,
    pub vibrato: f64,
    pub brightness: f64,
    pub pressure: f64,
}

impl Expressed {
    pub const PLAIN: Self = Self {
        semitones: 0.0,
        gain: 1.0,
        swell: 1.0,
        pan: 0.0,
        vibrato: 0.0,
        brightness: 0.0,
        pressure: 0.0,
    };

    pub fn change(&mut self, expression: Expression) {
        match expression {
            Expression::Tuning(semitones) => self.semitones = within(semitones, 120.0),
            Expression::Gain(gain) => self.gain = bound(gain, 0.0, 4.0),
            Expression::Pan(pan) => self.pan = within(pan, 1.0),
            Expression::Vibrato(amount) => self.vibrato = bound(amount, 0.0, 1.0),
            Expression::Brightness(amount) => self.brightness = bound(amount, 0.0, 1.0) - 0.5,
            Expression::Pressure(amount) => self.pressure = bound(amount, 0.0, 1.0),
            Expression::Swell(amount) => self.swell = bound(amount, 0.0, 1.0).powi(2),
        }
    }

    /// Both at once.
    pub fn and(&self, other: &Self) -> Self {
        Self {
            semitones: self.semitones + other.semitones,
            gain: self.gain * other.gain,
            swell: self.swell * other.swell,
            pan: self.pan + other.pan,
            vibrato: self.vibrato + other.vibrato,
            brightness: self.brightness + other.brightness,
            pressure: self.pressure.max(other.pressure),
        }
    }
}
