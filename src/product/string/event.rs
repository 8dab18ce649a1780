//! Plays a note or controller event on the string engine.

use super::master::{self, MasterHz};
use crate::dsp::{Note, Strings, bend_amount};
use crate::product::event::Event;

impl Event<'_> {
    /// Plays this event on `strings`. The tuning master's `master_hz` may override a new note's
    /// pitch. Returns the note for a note-on, except on a strum key, which only strums the held
    /// chord. Any other event returns `None`.
    pub fn play(self, strings: &mut Strings, master_hz: impl MasterHz) -> Option<Note> {
        match self {
            Self::NoteOn(note, velocity) => {
                let hz = master::by_note(strings, master_hz)(note);
                let hz = hz.unwrap_or_else(|| strings.key_hz(note));
                // The engine would take a velocity of 0 as a note-off, but a host's note-on at 0 is
                // a real note.
                strings.note_on_at(note, velocity.max(1e-6).into(), hz);
                return (!strings.is_strum_key(note.key)).then_some(note);
            }
            Self::NoteOff(notes) => strings.note_off(notes),
            Self::Choke(notes) => strings.choke(notes),
            Self::Express(notes, expression) => strings.express(notes, expression),
            Self::Pressure { channel, amount } => strings.press(channel, amount.into()),
            Self::SystemExclusive(message) => strings.system_exclusive(message),
            Self::Wheel { channel, position } => strings.bend(channel, bend(position)),
            Self::Control { channel, controller, value } => {
                strings.control(channel, controller, value.into())
            }
        }
        None
    }
}

/// Converts a wheel's position from 0 to 1 into a bend from −1 to 1. Its centre arrives as
/// 8192/16383 or as 0.5, depending on the host, and both must give exactly no bend.
fn bend(position: f32) -> f64 {
    bend_amount((f64::from(position) * 16383.0).round())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_wheel_reaches_both_ends_and_rests_at_zero() {
        assert_eq!([0.0, 0.5, 8192.0 / 16383.0, 1.0].map(super::bend), [-1.0, 0.0, 0.0, 1.0]);
    }
}
