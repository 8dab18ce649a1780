//! One voice, the key that it has been given, and what holds that key.

use fearless_simd::Level;

use crate::dsp::midi::{ChannelState, Expressed, Expression, Note};
use crate::dsp::string::StringSettings;
use crate::dsp::string::voice::{Performance, Voice};

/// A key that has gone down.
#[derive(Clone, Copy)]
pub struct Strike {
    pub note: Note,
    /// The key's pitch, before any bend or transposition.
    pub hz: f64,
    pub velocity: f64,
    /// What the host has set for this note alone.
    pub expressed: Expressed,
    /// 1 in a muted stroke, and otherwise 0.
    pub palm: f64,
    /// A strum key plays it, so it is plucked even where a key would slide.
    pub is_strummed: bool,
    /// What its own channel did to it in MPE, if its key has gone up before its pluck.
    pub last_own: Option<Expressed>,
}

fn is_playable(hz: f64) -> bool {
    hz > 0.0 && hz.is_finite()
}

impl Strike {
    pub fn new(note: Note, hz: f64, velocity: f64) -> Self {
        Self {
            note,
            hz,
            velocity,
            expressed: Expressed::PLAIN,
            palm: 0.0,
            is_strummed: false,
            last_own: None,
        }
    }

    pub fn is_playable(&self) -> bool {
        is_playable(self.hz)
    }

    /// Takes another pitch, unless that is silence. Returns whether it has changed.
    pub fn retune(&mut self, hz: f64) -> bool {
        is_playable(hz) && std::mem::replace(&mut self.hz, hz) != hz
    }
}

/// How much a voice would be missed if it were stolen. Any held key counts for more than any level.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Priority {
    Dormant,
    KeyUp { loudness: f64 },
    KeyDown { serial: u64 },
}

pub struct Slot {
    voice: Voice,
    /// This and what follows mean nothing while the voice is free.
    strike: Strike,
    /// Which of all plucks this was.
    serial: u64,
    is_key_down: bool,
    /// The sostenuto pedal holds it.
    is_latched: bool,
    /// What its own channel does to it in MPE. That stays as it is once the key is up.
    own: Expressed,
}

impl Slot {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        Self {
            voice: Voice::new(simd_level, rate_hz),
            strike: Strike::new(Note { channel: 0, key: 0, id: None }, 0.0, 0.0),
            serial: 0,
            is_key_down: false,
            is_latched: false,
            own: Expressed::PLAIN,
        }
    }

    pub fn voice(&self) -> &Voice {
        &self.voice
    }

    pub fn voice_mut(&mut self) -> &mut Voice {
        &mut self.voice
    }

    /// The key that it plays, unless it is free.
    pub fn strike(&self) -> Option<&Strike> {
        (!self.voice.is_free()).then_some(&self.strike)
    }

    pub fn note(&self) -> Option<Note> {
        self.strike().map(|strike| strike.note)
    }

    /// Whether it plays a note that passes `test`.
    pub fn plays(&self, test: impl Fn(&Note) -> bool) -> bool {
        self.strike().is_some_and(|strike| test(&strike.note))
    }

    /// Whether it has a note, and that has not died away under its key.
    pub fn is_running(&self) -> bool {
        !self.voice.is_free() && !self.voice.is_dormant()
    }

    pub fn serial(&self) -> u64 {
        self.serial
    }

    pub fn is_key_down(&self) -> bool {
        self.is_key_down
    }

    /// How far its own channel has bent it.
    pub fn own_semitones(&self) -> f64 {
        self.own.semitones
    }

    pub fn priority(&mut self) -> Priority {
        if self.voice.is_dormant() {
            Priority::Dormant
        } else if self.is_key_down {
            Priority::KeyDown { serial: self.serial }
        } else {
            Priority::KeyUp { loudness: self.voice.loudness() }
        }
    }

    /// Takes a free voice for the pluck with this number. The caller arms it.
    pub fn begin(&mut self, serial: u64) {
        self.serial = serial;
        self.is_latched = false;
    }

    /// A muted stroke stops what still rings on its string.
    pub fn lay_palm(&mut self, palm: f64) {
        self.strike.palm = self.strike.palm.max(palm);
    }

    /// Gives the voice a key that is down, to which it slides.
    pub fn slide_to(&mut self, strike: Strike, settings: &StringSettings) {
        self.strike = strike;
        self.is_key_down = true;
        self.voice.slide_to(strike.hz, strike.velocity, settings.slide_seconds);
    }

    pub fn lift_key(&mut self) {
        self.is_key_down = false;
    }

    /// The pedal catches only a key that is down.
    pub fn set_sostenuto(&mut self, is_down: bool) {
        self.is_latched = is_down && self.is_key_down;
    }

    pub fn express(&mut self, expression: Expression) {
        self.strike.expressed.change(expression);
    }

    /// As [`Strike::retune`].
    pub fn retune(&mut self, hz: f64) -> bool {
        let has_changed = self.strike.retune(hz);
        if has_changed {
            self.voice.retune(hz);
        }
        has_changed
    }

    /// Tells the voice of the settings, its channel's controllers and all the changes above.
    pub fn update(&mut self, settings: &StringSettings, channel: &ChannelState) {
        if self.is_key_down {
            self.own = self.strike.last_own.unwrap_or(channel.own);
        }
        let performance = Performance {
            key: self.strike.note.key,
            expressed: channel.shared.and(&self.own).and(&self.strike.expressed),
            is_released: !(self.is_key_down || self.is_latched || channel.sustain),
            palm: self.strike.palm,
        };
        self.voice.update(settings, &performance);
    }
}
