//! The framework's note events, to and from the product's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};

use crate::dsp::{Expression, Note, NoteFilter};
use crate::product::string::Event;

pub fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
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
    let express =
        |kind: fn(f64) -> Expression, value: f32| Event::Express(notes, kind(value.into()));
    Some(match event {
        // Only in CLAP is a velocity of 0 a note.
        NoteEvent::NoteOn { velocity, .. } if velocity > 0.0 || api == PluginApi::Clap => {
            let note = Note { channel: notes.channel.unwrap_or(0), key: notes.key?, id: notes.id };
            Event::NoteOn(note, velocity)
        }
        NoteEvent::NoteOn { .. } | NoteEvent::NoteOff { .. } => Event::NoteOff(notes),
        NoteEvent::Choke { .. } => Event::Choke(notes),
        NoteEvent::PolyTuning { tuning, .. } => express(Expression::Tuning, tuning),
        NoteEvent::PolyVolume { gain, .. } => express(Expression::Gain, gain),
        NoteEvent::PolyPan { pan, .. } => express(Expression::Pan, pan),
        NoteEvent::PolyVibrato { vibrato, .. } => express(Expression::Vibrato, vibrato),
        NoteEvent::PolyBrightness { brightness, .. } => express(Expression::Brightness, brightness),
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Wheel { channel, position: value }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::Control { channel, controller: cc, value }
        }
        _ => return None,
    })
}

pub fn ended(note: Note, timing: u32) -> NoteEvent<()> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}
