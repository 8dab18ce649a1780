//! The Guitar voicing, which turns held keys into a shape on six strings.
//!
//! The host knows only its own keys. So each string of a shape belongs to the nearest held key that
//! has its note's name, and takes its release, its expressions and its channel from that key.

mod chord;
mod shape;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use super::Voicing;
use super::allocation::{Context, Strike};
use crate::dsp::midi::Note;
use chord::{Chord, OCTAVE, PitchClasses};
pub use shape::OPEN_KEYS;
use shape::{STRINGS, Shape};

/// The share of its velocity that an upstroke gives each string, from the highest down. It misses
/// any lower strings.
const UPSTROKE: [f64; 4] = [0.9, 0.86, 0.8, 0.72];
/// An upstroke that reaches the bass string only brushes it, with this share of the velocity again.
const BRUSHED_BASS: f64 = 0.65;
/// A tuning has twelve keys to the octave if they span one to within this.
const OCTAVE_TOLERANCE_SEMITONES: f64 = 0.5;

static SHAPES: LazyLock<Vec<(Chord, Shape)>> =
    LazyLock::new(|| Chord::all().filter_map(|chord| Some((chord, Shape::of(chord)?))).collect());

/// The shape of every chord that the voicing knows.
pub struct Guitar(&'static [(Chord, Shape)]);

impl Guitar {
    /// The first call works the shapes out, and allocates.
    pub fn new() -> Self {
        Self(&SHAPES)
    }

    /// Whether the voicing applies to this note. It needs more than one voice, and a tuning in
    /// which keys that have the same name are octaves apart.
    pub fn takes(note: Note, context: &Context) -> bool {
        let has_octaves = || {
            let key = note.key.checked_sub(OCTAVE).unwrap_or_else(|| note.key + OCTAVE);
            let ratio = context.keys.heard_hz(note) / context.keys.heard_hz(Note { key, ..note });
            12.0 * (ratio.log2().abs() - 1.0).abs() < OCTAVE_TOLERANCE_SEMITONES
        };
        context.settings.voicing == Voicing::Guitar
            && context.most_strings(note.channel) > 1
            && has_octaves()
    }

    /// The number of the chord that these keys make. If they make more than one, as C6 and Am7 do,
    /// the lowest key is taken as the root where it can be.
    fn find(&self, keys: impl Iterator<Item = u8> + Clone) -> Option<usize> {
        let lowest = keys.clone().min()?;
        let notes = PitchClasses::of(keys);
        let known = (0..self.0.len()).filter(|&number| self.0[number].0.notes == notes);
        known.min_by_key(|&number| !self.0[number].0.has_root(lowest))
    }

    /// Frets the chord that these keys make. Returns `None` if they make none, or if the voicing
    /// does not apply to them.
    pub fn fret<'a>(
        &self,
        keys: impl Iterator<Item = &'a Strike> + Clone,
        context: &Context,
    ) -> Option<Fretted> {
        if !keys.clone().all(|held| Self::takes(held.note, context)) {
            return None;
        }
        let chord = self.find(keys.clone().map(|held| held.note.key))?;
        let (_, shape) = self.0[chord];
        let string = |key: u8| {
            let namesakes = keys.clone().filter(|held| held.note.key % OCTAVE == key % OCTAVE);
            // Of two keys that are as near as each other, this takes the later.
            let owner = namesakes.max_by_key(|held| u8::MAX - held.note.key.abs_diff(key))?;
            let mut string = Strike { key, ..*owner };
            let [hz, owners_hz] = [&string, owner].map(|it| context.keys.heard_hz(it.sounded()));
            string.hz *= hz / owners_hz;
            string.is_playable().then_some(string)
        };
        let mut strings = shape.keys().filter_map(string);
        Some(Fretted { chord, strings: std::array::from_fn(|_| strings.next()) })
    }
}

/// The symbol of the chord with this number, and its fret on each string from the low E up. A string
/// that is not played has `None`.
#[cfg(feature = "plugin")]
pub fn chord_diagram(number: usize) -> Option<(String, [Option<u8>; STRINGS])> {
    SHAPES.get(number).map(|(chord, shape)| (chord.to_string(), shape.diagram()))
}

/// A chord on the guitar's strings.
pub struct Fretted {
    /// The chord's number among all that the voicing knows.
    pub chord: usize,
    /// The strings from the bass up, each as a strike of the key that it belongs to.
    strings: [Option<Strike>; STRINGS],
}

impl Fretted {
    pub fn strings(&self) -> impl DoubleEndedIterator<Item = &Strike> {
        self.strings.iter().flatten()
    }

    /// Whether the shape has no note but its root and its fifth.
    pub fn is_power_chord(&self) -> bool {
        PitchClasses::of(self.strings().map(|string| string.key)).count() == 2
    }

    pub fn sounds(&self, key: u8) -> bool {
        self.strings().any(|string| string.key == key)
    }

    /// The strings that a stroke reaches, each with its share of the stroke's velocity.
    pub fn reached(&self, is_up: bool) -> impl Iterator<Item = (&Strike, f64)> {
        let bass_key = self.strings().next().map(|string| string.key);
        let shares: &[f64] = if is_up { &UPSTROKE } else { &[1.0; STRINGS] };
        self.strings().rev().zip(shares).map(move |(string, &share)| {
            let is_brushed = is_up && Some(string.key) == bass_key;
            (string, if is_brushed { BRUSHED_BASS * share } else { share })
        })
    }
}
