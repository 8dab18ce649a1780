//! Tunes the delay from MIDI notes. The last key down sets the pitch, which stays after the key is
//! up.

use super::length_id;
use super::params::{NOTES, PITCH};
use crate::dsp::{Expression, Note, key_hz};
use crate::product::event::Event;
use crate::product::param::Values;

/// The furthest that a host's tuning expression can bend a note.
const MOST_SEMITONES: f64 = 120.0;

pub fn takes_notes(values: &Values) -> bool {
    values.is_on(NOTES) && length_id(values) == PITCH
}

/// Returns the event if it is of a kind that can change the pitch.
pub fn pitch_event(event: Event) -> Option<Event<'static>> {
    match event {
        Event::NoteOn(note, velocity) => Some(Event::NoteOn(note, velocity)),
        Event::Express(notes, tuning @ Expression::Tuning(_)) => {
            Some(Event::Express(notes, tuning))
        }
        _ => None,
    }
}

/// How an event has changed the pitch.
#[derive(Clone, Copy, PartialEq)]
pub enum Played {
    /// A new note has stepped the pitch.
    Note,
    /// A per-note tuning event from the host has bent the note that is playing.
    Tuning,
}

struct Playing {
    note: Note,
    semitones: f64,
    /// The Pitch parameter's value when the note began.
    parameter_hz: f64,
}

#[derive(Default)]
pub struct Keyboard(Option<Playing>);

impl Keyboard {
    pub fn play(&mut self, event: Event, values: &Values) -> Option<Played> {
        match event {
            Event::NoteOn(note, _) if takes_notes(values) => {
                self.0 = Some(Playing { note, semitones: 0.0, parameter_hz: values[PITCH] });
                Some(Played::Note)
            }
            Event::Express(notes, Expression::Tuning(semitones)) if semitones.is_finite() => {
                let playing = self.0.as_mut().filter(|playing| notes.matches(&playing.note))?;
                playing.semitones = semitones.clamp(-MOST_SEMITONES, MOST_SEMITONES);
                Some(Played::Tuning)
            }
            _ => None,
        }
    }

    /// The pitch of the note, if there is one.
    pub fn hz(&self) -> Option<f64> {
        self.0.as_ref().map(|playing| key_hz(f64::from(playing.note.key) + playing.semitones))
    }

    /// Returns `values` with the note's pitch in place of Pitch. The note is dropped once Notes is
    /// off, or Pitch has been moved.
    pub fn apply(&mut self, mut values: Values) -> Values {
        self.0.take_if(|playing| !takes_notes(&values) || playing.parameter_hz != values[PITCH]);
        values[PITCH] = self.hz().unwrap_or(values[PITCH]);
        values
    }
}
