//! Note events, from a host or a MIDI file, as calls on the instrument.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

use crate::dsp::{Expression, Note, NoteFilter, Strings};

/// Returns the note that the event starts, if it starts one.
pub fn play(strings: &mut Strings, event: NoteEvent<()>) -> Option<Note> {
    let notes = match event {
        NoteEvent::NoteOn { voice_id, channel, key, .. }
        | NoteEvent::NoteOff { voice_id, channel, key, .. }
        | NoteEvent::Choke { voice_id, channel, key, .. }
        | NoteEvent::PolyTuning { voice_id, channel, key, .. }
        | NoteEvent::PolyVolume { voice_id, channel, key, .. }
        | NoteEvent::PolyPan { voice_id, channel, key, .. }
        | NoteEvent::PolyVibrato { voice_id, channel, key, .. }
        | NoteEvent::PolyBrightness { voice_id, channel, key, .. } => {
            NoteFilter { channel: channel.number(), key: key.number(), id: voice_id.id() }
        }
        _ => NoteFilter::default(),
    };
    let mut express =
        |kind: fn(f64) -> Expression, value: f32| strings.express(notes, kind(value.into()));
    match event {
        NoteEvent::NoteOn { velocity, .. } => {
            let note = Note { channel: notes.channel.unwrap_or(0), key: notes.key?, id: notes.id };
            strings.note_on(note, velocity.into());
            return (velocity > 0.0).then_some(note);
        }
        NoteEvent::NoteOff { .. } => strings.note_off(notes),
        NoteEvent::Choke { .. } => strings.choke(notes),
        NoteEvent::PolyTuning { tuning, .. } => express(Expression::Tuning, tuning),
        NoteEvent::PolyVolume { gain, .. } => express(Expression::Gain, gain),
        NoteEvent::PolyPan { pan, .. } => express(Expression::Pan, pan),
        NoteEvent::PolyVibrato { vibrato, .. } => express(Expression::Vibrato, vibrato),
        NoteEvent::PolyBrightness { brightness, .. } => express(Expression::Brightness, brightness),
        NoteEvent::MidiPitchBend { channel, value, .. } => strings.bend(channel, bend(value)),
        NoteEvent::MidiCC { channel, cc, value, .. } => strings.control(channel, cc, value.into()),
        _ => {}
    }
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
