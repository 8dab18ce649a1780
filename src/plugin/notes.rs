//! The framework's note events, to and from the product's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, SysExMessage};

use crate::dsp::{Expression, Note, NoteFilter};
use crate::product::event::Event;

/// The longest message of the MIDI Tuning Standard changes 127 keys.
const LONGEST_MESSAGE: usize = 520;

/// A universal system-exclusive message.
#[derive(Clone, Debug, PartialEq)]
pub struct Exclusive([u8; LONGEST_MESSAGE], u16);

impl SysExMessage for Exclusive {
    type Buffer = [u8; LONGEST_MESSAGE];

    fn from_buffer(bytes: &[u8]) -> Option<Self> {
        let mut message = Self([0; _], bytes.len() as u16);
        message.0.get_mut(..bytes.len())?.copy_from_slice(bytes);
        matches!(bytes, [0xF0, 0x7E | 0x7F, ..] | [0x7E | 0x7F, ..]).then_some(message)
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.0, self.1.into())
    }
}

/// What a plugin keeps of a system-exclusive message.
pub trait Bytes {
    fn bytes(&self) -> &[u8];
}

impl Bytes for Exclusive {
    fn bytes(&self) -> &[u8] {
        &self.0[..self.1.into()]
    }
}

/// For a plugin that takes none.
impl Bytes for () {
    fn bytes(&self) -> &[u8] {
        &[]
    }
}

/// Whether this is what a VST3 host kept from a release whose controllers all read back 0.5. No
/// MIDI value is exactly that. The controllers which that release obeyed still get it.
fn is_left_over<S>(event: &NoteEvent<S>) -> bool {
    match *event {
        NoteEvent::MidiCC { cc: 1 | 64 | 74 | 120 | 121 | 123, .. } => false,
        NoteEvent::MidiCC { value, .. }
        | NoteEvent::MidiChannelPressure { pressure: value, .. } => value == 0.5,
        _ => false,
    }
}

pub fn translate(event: &NoteEvent<impl Bytes>, api: PluginApi) -> Option<Event<'_>> {
    if api == PluginApi::Vst3 && is_left_over(event) {
        return None;
    }
    let notes = match *event {
        NoteEvent::NoteOn { voice_id, channel, key, .. }
        | NoteEvent::NoteOff { voice_id, channel, key, .. }
        | NoteEvent::Choke { voice_id, channel, key, .. }
        | NoteEvent::PolyTuning { voice_id, channel, key, .. }
        | NoteEvent::PolyVolume { voice_id, channel, key, .. }
        | NoteEvent::PolyExpression { voice_id, channel, key, .. }
        | NoteEvent::PolyPan { voice_id, channel, key, .. }
        | NoteEvent::PolyPressure { voice_id, channel, key, .. }
        | NoteEvent::PolyVibrato { voice_id, channel, key, .. }
        | NoteEvent::PolyBrightness { voice_id, channel, key, .. } => {
            NoteFilter { channel: channel.number(), key: key.number(), id: voice_id.id() }
        }
        _ => NoteFilter::default(),
    };
    let express =
        |kind: fn(f64) -> Expression, value: f32| Event::Express(notes, kind(value.into()));
    Some(match *event {
        // Only in CLAP is a velocity of 0 a note.
        NoteEvent::NoteOn { velocity, .. } if velocity > 0.0 || api == PluginApi::Clap => {
            let note = Note { channel: notes.channel.unwrap_or(0), key: notes.key?, id: notes.id };
            Event::NoteOn(note, velocity)
        }
        NoteEvent::NoteOn { .. } | NoteEvent::NoteOff { .. } => Event::NoteOff(notes),
        NoteEvent::Choke { .. } => Event::Choke(notes),
        NoteEvent::PolyTuning { tuning, .. } => express(Expression::Tuning, tuning),
        NoteEvent::PolyVolume { gain, .. } => express(Expression::Gain, gain),
        NoteEvent::PolyExpression { expression, .. } => express(Expression::Swell, expression),
        NoteEvent::PolyPan { pan, .. } => express(Expression::Pan, pan),
        NoteEvent::PolyVibrato { vibrato, .. } => express(Expression::Vibrato, vibrato),
        NoteEvent::PolyBrightness { brightness, .. } => express(Expression::Brightness, brightness),
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Wheel { channel, position: value }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::Control { channel, controller: cc, value }
        }
        NoteEvent::PolyPressure { pressure, .. } => express(Expression::Pressure, pressure),
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::Pressure { channel, amount: pressure }
        }
        NoteEvent::MidiSysEx { ref message, .. } => Event::SystemExclusive(message.bytes()),
        _ => return None,
    })
}

pub fn ended(note: Note, timing: u32) -> NoteEvent<Exclusive> {
    NoteEvent::VoiceTerminated {
        timing,
        voice_id: note.id.map_or(VoiceID::Wildcard, VoiceID::ID),
        channel: Channel::Number(note.channel),
        key: Key::Number(note.key),
    }
}
