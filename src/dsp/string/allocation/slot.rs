//! One voice, and the key that it plays.

use fearless_simd::Level;

use super::hold::Hold;
use crate::dsp::midi::{ChannelState, Expressed, Expression, Note};
use crate::dsp::string::StringSettings;
use crate::dsp::string::voice::{Performance, Voice};

/// One press of a key, with all that is needed to pluck it.
#[derive(Clone, Copy)]
pub struct Strike {
    /// The note as the host knows it.
    pub note: Note,
    /// The key that sounds. It is the note's own, unless a guitar's shape has moved it by octaves.
    pub key: u8,
    /// The pitch of the key that sounds, before any bend or transposition.
    pub hz: f64,
    pub velocity: f64,
    /// The note expressions that the host has set for this note alone.
    pub expressed: Expressed,
    /// How hard the palm mutes this note, from 0 to 1, by a muted stroke or by Velocity Mute.
    pub palm: f64,
    /// Whether a strum key plays this note. If so it is plucked, even where it would otherwise
    /// slide.
    pub is_strummed: bool,
    pub hold: Hold,
}

fn is_playable(hz: f64) -> bool {
    hz > 0.0 && hz.is_finite()
}

impl Strike {
    pub fn new(note: Note, hz: f64, velocity: f64) -> Self {
        Self {
            note,
            key: note.key,
            hz,
            velocity,
            expressed: Expressed::NEUTRAL,
            palm: 0.0,
            is_strummed: false,
            hold: Hold::KEY_DOWN,
        }
    }

    /// The note, with the key that sounds in place of the host's.
    pub fn sounded(&self) -> Note {
        Note { key: self.key, ..self.note }
    }

    /// Whether both strikes sound the same key on the same channel.
    pub fn is_on_string_of(&self, other: &Self) -> bool {
        self.note.channel == other.note.channel && self.key == other.key
    }

    pub fn is_playable(&self) -> bool {
        is_playable(self.hz)
    }

    /// Changes the pitch, unless `hz` is zero, negative or not finite. Returns whether it has
    /// changed.
    pub fn retune(&mut self, hz: f64) -> bool {
        is_playable(hz) && std::mem::replace(&mut self.hz, hz) != hz
    }
}

/// How much a voice would be missed if it were stolen. A held key ranks above a released one at any
/// level.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Priority {
    Dormant,
    KeyUp { loudness: f64 },
    KeyDown { serial: u64 },
}

pub struct Slot {
    voice: Voice,
    /// The key press that the voice plays. This and all the later fields hold stale values while
    /// the voice is free.
    strike: Strike,
    /// The number of this pluck, counted over all plucks. A higher one is newer.
    serial: u64,
    /// The pitch wheel's bend in semitones, when the note last followed it.
    bend_semitones: Option<f64>,
}

impl Slot {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        Self {
            voice: Voice::new(simd_level, rate_hz),
            strike: Strike::new(Note { channel: 0, key: 0, id: None }, 0.0, 0.0),
            serial: 0,
            bend_semitones: None,
        }
    }

    pub fn voice(&self) -> &Voice {
        &self.voice
    }

    pub fn voice_mut(&mut self) -> &mut Voice {
        &mut self.voice
    }

    /// The key that the slot plays, or `None` if it is free.
    pub fn strike(&self) -> Option<&Strike> {
        (!self.voice.is_free()).then_some(&self.strike)
    }

    pub fn note(&self) -> Option<Note> {
        self.strike().map(|strike| strike.note)
    }

    /// Whether the slot plays a strike that passes `test`.
    pub fn plays(&self, test: impl Fn(&Strike) -> bool) -> bool {
        self.strike().is_some_and(test)
    }

    /// Whether the slot has a note that still sounds. A note that has died away under a held key
    /// does not count.
    pub fn is_running(&self) -> bool {
        !self.voice.is_free() && !self.voice.is_dormant()
    }

    pub fn serial(&self) -> u64 {
        self.serial
    }

    pub fn is_key_down(&self) -> bool {
        self.strike.hold.is_key_down()
    }

    /// The note's own MPE pitch bend, in semitones.
    pub fn own_semitones(&self, channel: &ChannelState) -> f64 {
        self.strike.hold.own(channel).semitones
    }

    pub fn priority(&mut self) -> Priority {
        if self.voice.is_dormant() {
            Priority::Dormant
        } else if self.is_key_down() {
            Priority::KeyDown { serial: self.serial }
        } else {
            Priority::KeyUp { loudness: self.voice.loudness() }
        }
    }

    /// Claims this free slot for the pluck with number `serial`. The caller must then prepare the
    /// voice for the pluck, with `Voice::arm`.
    pub fn begin(&mut self, serial: u64) {
        self.serial = serial;
        self.strike.hold = Hold::KEY_DOWN;
        self.bend_semitones = None;
    }

    /// The note's bend: the wheel's if the note `follows` it, and otherwise what it was before.
    pub fn bend(&mut self, wheel_semitones: f64, follows: bool) -> f64 {
        let kept = self.bend_semitones.filter(|_| !follows);
        *self.bend_semitones.insert(kept.unwrap_or(wheel_semitones))
    }

    /// Raises the note's palm muting to at least `palm`. A muted note uses this to damp the
    /// earlier notes that still ring on its string.
    pub fn lay_palm(&mut self, palm: f64) {
        self.strike.palm = self.strike.palm.max(palm);
    }

    /// Gives the slot a key, and slides its voice to that key's pitch. If the sostenuto pedal held
    /// the last key, it holds this one too.
    pub fn slide_to(&mut self, mut strike: Strike, seconds: f64) {
        strike.hold.is_latched |= self.strike.hold.is_latched;
        self.strike = strike;
        self.voice.slide_to(strike.hz, strike.velocity, seconds);
    }

    pub fn hold_mut(&mut self) -> &mut Hold {
        &mut self.strike.hold
    }

    pub fn express(&mut self, expression: Expression) {
        self.strike.expressed.change(expression);
    }

    /// Changes the key's pitch, unless `hz` is zero, negative or not finite. Returns whether it has
    /// changed.
    pub fn retune(&mut self, hz: f64) -> bool {
        let has_changed = self.strike.retune(hz);
        if has_changed {
            self.voice.retune(hz);
        }
        has_changed
    }

    /// Passes the settings, the channel's controllers and the state of the key to the voice.
    pub fn update(&mut self, settings: &StringSettings, channel: &ChannelState) {
        let hold = &self.strike.hold;
        let performance = Performance {
            key: self.strike.key,
            expressed: channel.shared.and(&hold.own(channel)).and(&self.strike.expressed),
            is_released: hold.is_released(channel),
            palm: self.strike.palm,
        };
        self.voice.update(settings, &performance);
    }
}
