//! Notes and controllers, in one form whether they come from a host or from a MIDI file.

use crate::dsp::{Expression, Note, NoteFilter};

/// A note or a controller change. Velocities, controller values and the wheel's position all run
/// from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event<'a> {
    NoteOn(Note, f32),
    NoteOff(NoteFilter),
    Choke(NoteFilter),
    Express(NoteFilter, Expression),
    Wheel { channel: u8, position: f32 },
    Control { channel: u8, controller: u8, value: f32 },
    Pressure { channel: u8, amount: f32 },
    SystemExclusive(&'a [u8]),
}

impl Event<'_> {
    /// Decodes a MIDI 1.0 channel message, if it is of a kind that the plugins use.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 15;
        let value = f32::from(second) / 127.0;
        let note = Note { channel, key: first, id: None };
        Some(match status >> 4 {
            0x9 if second > 0 => Self::NoteOn(note, value),
            0x8 | 0x9 => Self::NoteOff(note.into()),
            0xA => Self::Express(note.into(), Expression::Pressure(value.into())),
            0xD => Self::Pressure { channel, amount: f32::from(first) / 127.0 },
            0xB => Self::Control { channel, controller: first, value },
            0xE => {
                let steps = f32::from(first) + 128.0 * f32::from(second);
                Self::Wheel { channel, position: steps / 16383.0 }
            }
            _ => return None,
        })
    }
}
