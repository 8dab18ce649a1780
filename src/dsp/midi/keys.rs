//! The pitch of each key: the instrument's own table, unless a tuning message overrules it.

use super::Note;
use super::channels::{CHANNELS, Channels, index};
use crate::dsp::{equal_temperament, key_hz};

pub const KEYS: usize = 128;

/// The oldest tuning program makes way for a seventeenth.
const MOST_PROGRAMS: usize = 16;

/// A tuning bank and a program in it.
pub type Program = [u8; 2];

struct Tuning {
    program: Program,
    /// Each key's pitch as a key of equal temperament, where a message has given one.
    pitches: [Option<f64>; KEYS],
}

#[derive(Clone, Copy, Default)]
struct Channel {
    /// A channel that has chosen no program takes the one that was changed last.
    program: Option<Program>,
    /// Semitones added to each pitch class, in place of a program.
    octave: Option<[f64; 12]>,
}

impl Channel {
    fn takes(&self, program: Program) -> bool {
        self.program.is_none_or(|chosen| chosen == program)
    }
}

pub struct Keys {
    own_hz: [f64; KEYS],
    /// The one that was changed last comes last.
    tunings: Vec<Tuning>,
    channels: [Channel; CHANNELS],
}

impl Keys {
    pub fn new() -> Self {
        Self {
            own_hz: equal_temperament(),
            tunings: Vec::with_capacity(MOST_PROGRAMS),
            channels: Default::default(),
        }
    }

    pub fn set_own(&mut self, key_hz: &[f64; KEYS]) {
        self.own_hz = *key_hz;
    }

    pub fn forget_messages(&mut self) {
        self.tunings.clear();
        self.channels = Default::default();
    }

    /// 0 for a key that is silent.
    pub fn hz(&self, note: Note) -> f64 {
        let key = usize::from(note.key);
        let Some(&own_hz) = self.own_hz.get(key) else { return 0.0 };
        let channel = &self.channels[index(note.channel)];
        let by_octave = channel.octave.map(|offsets| key as f64 + offsets[key % 12]);
        let by_program = || self.tunings.iter().rfind(|it| channel.takes(it.program))?.pitches[key];
        by_octave.or_else(by_program).map_or(own_hz, key_hz)
    }

    pub fn choose(&mut self, channel: u8, program: Program) {
        self.channels[index(channel)] = Channel { program: Some(program), octave: None };
    }

    pub fn tune_octaves(&mut self, channels: Channels, offsets: [f64; 12]) {
        channels.indices().for_each(|index| self.channels[index].octave = Some(offsets));
    }

    /// Gives some keys of a program new `pitches`.
    pub fn tune(&mut self, program: Program, pitches: impl Iterator<Item = (u8, f64)>) {
        let mut tuning = match self.tunings.iter().position(|it| it.program == program) {
            Some(known) => self.tunings.remove(known),
            None => Tuning { program, pitches: [None; _] },
        };
        if self.tunings.len() == MOST_PROGRAMS {
            self.tunings.remove(0);
        }
        pitches.for_each(|(key, pitch)| tuning.pitches[usize::from(key) % KEYS] = Some(pitch));
        self.tunings.push(tuning);
        for channel in self.channels.iter_mut().filter(|channel| channel.takes(program)) {
            channel.octave = None;
        }
    }
}
