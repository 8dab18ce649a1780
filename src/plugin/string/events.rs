//! Note events, from a host or a MIDI file, as calls on the instrument.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

use crate::dsp::{Expression, Note, NoteFilter, Strings};

/// Returns the note that the event starts, if it starts one.
pub fn play(strings: &mut Strings, event: NoteEvent<()>) -> Option<Note> {
    let filter = |id: VoiceID, channel: Channel, key: Key| NoteFilter {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    };
    let (notes, expression) = match event {
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => {
            let note = Note {
                channel: channel.number().unwrap_or(0),
                key: key.number()?,
                id: voice_id.id(),
            };
            strings.note_on(note, velocity.into());
            return (velocity > 0.0).then_some(note);
        }
        NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => {
            (filter(voice_id, channel, key), Expression::Tuning(tuning.into()))
        }
        NoteEvent::PolyVolume { voice_id, channel, key, gain, .. } => {
            (filter(voice_id, channel, key), Expression::Gain(gain.into()))
        }
        NoteEvent::PolyPan { voice_id, channel, key, pan, .. } => {
            (filter(voice_id, channel, key), Expression::Pan(pan.into()))
        }
        NoteEvent::PolyVibrato { voice_id, channel, key, vibrato, .. } => {
            (filter(voice_id, channel, key), Expression::Vibrato(vibrato.into()))
        }
        NoteEvent::PolyBrightness { voice_id, channel, key, brightness, .. } => {
            (filter(voice_id, channel, key), Expression::Brightness(brightness.into()))
        }
        _ => {
            match event {
                NoteEvent::NoteOff { voice_id, channel, key, .. } => {
                    strings.note_off(filter(voice_id, channel, key))
                }
                NoteEvent::Choke { voice_id, channel, key, .. } => {
                    strings.choke(filter(voice_id, channel, key))
                }
                NoteEvent::MidiPitchBend { channel, value, .. } => {
                    strings.bend(channel, bend(value))
                }
                NoteEvent::MidiCC { channel, cc, value, .. } => {
                    strings.control(channel, cc, value.into())
                }
                _ => {}
            }
            return None;
        }
    };
    strings.express(notes, expression);
    None
}

/// A wheel from 0 to 1 as −1 to 1. Its centre arrives as 8192/16383 or as 0.5, depending on the
/// host, and both must be exactly no bend.
fn bend(value: f32) -> f64 {
    let steps = (f64::from(value) * 16383.0).round() - 8192.0;
    steps / if steps > 0.0 { 8191.0 } else { 8192.0 }
}

pub fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_wheel_reaches_both_ends_and_rests_at_zero() {
        assert_eq!([0.0, 0.5, 8192.0 / 16383.0, 1.0].map(super::bend), [-1.0, 0.0, 0.0, 1.0]);
    }
}
