//! How a note is identified, and the expressions that can change it while it sounds.

use crate::dsp::{bound, within};

/// The identity of a note, as a host gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// The MIDI channel, from 0 to 15.
    pub channel: u8,
    /// The MIDI key, from 0 to 127.
    pub key: u8,
    /// The host's own number for the note, if it has one.
    pub id: Option<i32>,
}

/// A pattern that selects notes. A field that is `None` matches any value, so the default matches
/// every note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteFilter {
    /// The channel to match.
    pub channel: Option<u8>,
    /// The key to match.
    pub key: Option<u8>,
    /// The host's note id to match.
    pub id: Option<i32>,
}

impl NoteFilter {
    pub(crate) fn matches(&self, note: &Note) -> bool {
        // Some hosts give an id with a note-off but not with its note-on. The key then decides.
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
    /// A gain on the note, from 0 to 4.
    Gain(f64),
    /// A pan from −1, left, to 1, right. It is added to the key's own position.
    Pan(f64),
    /// An amount of vibrato from 0 to 1, which is added to the mod wheel's.
    Vibrato(f64),
    /// A brightness from 0 to 1. At 0.5 the note has the brightness of the settings.
    Brightness(f64),
    /// Aftertouch from 0 to 1. The `pressure` setting says what it does.
    Pressure(f64),
    /// A swell from 0 to 1, like the expression pedal. The level is multiplied by its square.
    Swell(f64),
}

/// The present value of every expression on one note, or of the controllers on its channel.
#[derive(Clone, Copy)]
pub struct Expressed {
    pub semitones: f64,
    pub gain: f64,
    /// A second gain, for the expression pedal, which hosts set separately from the volume.
    pub swell: f64,
    pub pan: f64,
    pub vibrato: f64,
    pub brightness: f64,
    pub pressure: f64,
}

impl Expressed {
    pub const NEUTRAL: Self = Self {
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

    /// Combines two sets of values. Offsets add, gains multiply, and the higher pressure wins.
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
