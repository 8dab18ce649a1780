//! The pitch of each key: the instrument's own table, under the MIDI Tuning Standard's.

use super::Note;
use crate::dsp::equal_temperament;
use crate::dsp::math::key_hz;

/// The oldest tuning program makes way for a seventeenth.
const MOST_PROGRAMS: usize = 16;

/// A bank and a program in it.
pub type Program = [u8; 2];

/// Each key's pitch as a key of equal temperament, where a message has given one.
type Table = [Option<f64>; 128];

pub struct Keys {
    pub own_hz: [f64; 128],
    /// The one that was changed last comes last.
    programs: Vec<(Program, Table)>,
    /// A channel that has chosen no program follows the last.
    chosen: [Option<Program>; 16],
    /// Semitones added to each pitch class, in place of a program.
    octaves: [Option<[f64; 12]>; 16],
}

impl Keys {
    pub fn new() -> Self {
        let programs = Vec::with_capacity(MOST_PROGRAMS);
        Self { own_hz: equal_temperament(), programs, chosen: [None; 16], octaves: [None; 16] }
    }

    pub fn forget_messages(&mut self) {
        self.programs.clear();
        (self.chosen, self.octaves) = ([None; 16], [None; 16]);
    }

    /// 0 for a key that is silent.
    pub fn hz(&self, Note { channel, key, .. }: Note) -> f64 {
        let (channel, key) = (usize::from(channel % 16), usize::from(key));
        let Some(&own_hz) = self.own_hz.get(key) else { return 0.0 };
        let program = self
            .programs
            .iter()
            .rfind(|it| self.chosen[channel].is_none_or(|chosen| chosen == it.0));
        let by_octave = self.octaves[channel].map(|offsets| key as f64 + offsets[key % 12]);
        by_octave.or_else(|| program?.1[key]).map_or(own_hz, key_hz)
    }

    pub fn choose(&mut self, channel: u8, program: Program) {
        let channel = usize::from(channel % 16);
        (self.chosen[channel], self.octaves[channel]) = (Some(program), None);
    }

    pub fn tune_octaves(&mut self, channels: u16, offsets: [f64; 12]) {
        (0..16)
            .filter(|index| channels >> index & 1 == 1)
            .for_each(|index| self.octaves[index] = Some(offsets));
    }

    pub fn tune(&mut self, program: Program, pitches: impl Iterator<Item = (u8, f64)>) {
        let known = self.programs.iter().position(|it| it.0 == program);
        let mut table = known.map_or([None; 128], |index| self.programs.remove(index).1);
        if self.programs.len() == MOST_PROGRAMS {
            self.programs.remove(0);
        }
        pitches.for_each(|(key, pitch)| table[usize::from(key % 128)] = Some(pitch));
        self.programs.push((program, table));
        for (octave, chosen) in self.octaves.iter_mut().zip(self.chosen) {
            octave.take_if(|_| chosen.is_none_or(|chosen| chosen == program));
        }
    }
}
