//! The notes of a MIDI file that play the delay's comb.

use anyhow::Result;
use clap::ArgMatches;

use super::score::Score;
use crate::dsp::{Note, key_hz};
use crate::product::event::Event;

/// The seconds and the key of each note, in order.
#[derive(Default)]
pub struct Melody(Vec<(f64, u8)>);

impl Melody {
    /// It is empty without `--midi`.
    pub fn from_flags(matches: &ArgMatches) -> Result<Self> {
        let mut notes = Vec::new();
        if let Some(score) = Score::from_flags(matches, &mut Vec::new())? {
            score.perform(|seconds, _, event| {
                if let Event::NoteOn(note, _) = event {
                    notes.push((seconds, note.key));
                }
                Ok(())
            })?;
        }
        Ok(Self(notes))
    }

    /// The frame and the start of the note at this place in it.
    pub fn note(&self, index: usize, rate_hz: f64) -> Option<(i64, Event<'static>)> {
        let &(seconds, key) = self.0.get(index)?;
        Some((
            (seconds * rate_hz).round() as i64,
            Event::NoteOn(Note { channel: 0, key, id: None }, 1.0),
        ))
    }

    /// The pitches of its lowest note and its highest.
    pub fn extremes_hz(&self) -> impl Iterator<Item = f64> {
        let keys = || self.0.iter().map(|note| note.1);
        [keys().min(), keys().max()].into_iter().flatten().map(|key| key_hz(key.into()))
    }
}
