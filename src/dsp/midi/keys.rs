//! The pitch of each key. It comes from the instrument's own tuning, unless a MIDI tuning message
//! overrides that.

use super::Note;
use super::channels::{CHANNELS, Channels, index};
use super::key_tuning::{KEYS, KeyTuning, Temperament};
use crate::dsp::key_hz;

/// How many tuning programs are stored. A further one replaces the one that was changed longest
/// ago.
const MOST_PROGRAMS: usize = 16;

/// A tuning bank, and a program number within it.
pub type Program = [u8; 2];

struct Tuning {
    program: Program,
    /// Each key's pitch as a fractional key number, where a message has given one.
    pitches: [Option<f64>; KEYS],
}

#[derive(Clone, Copy, Default)]
struct Channel {
    /// The tuning program that the channel has chosen. Without one, it uses whichever was changed
    /// last.
    program: Option<Program>,
    /// An offset in semitones for each of the twelve notes of the octave. It overrides any program.
    octave: Option<[f64; 12]>,
}

impl Channel {
    fn takes(&self, program: Program) -> bool {
        self.program.is_none_or(|chosen| chosen == program)
    }
}

pub struct Keys {
    own: KeyTuning,
    temperament: Temperament,
    /// The pitches that an outside source, such as an MTS-ESP master, last gave the keys.
    given_hz: [Option<f64>; KEYS],
    /// The stored tuning programs. The one that was changed most recently is last.
    tunings: Vec<Tuning>,
    channels: [Channel; CHANNELS],
}

impl Keys {
    pub fn new(temperament: Temperament) -> Self {
        Self {
            own: KeyTuning::default(),
            temperament,
            given_hz: [None; _],
            tunings: Vec::with_capacity(MOST_PROGRAMS),
            channels: Default::default(),
        }
    }

    pub fn set_own(&mut self, tuning: &KeyTuning) {
        self.own = *tuning;
    }

    /// Sets the equal steps and the root, and returns whether they have changed.
    pub fn set_temperament(&mut self, temperament: Temperament) -> bool {
        std::mem::replace(&mut self.temperament, temperament) != temperament
    }

    pub fn give(&mut self, hz: impl FnMut(usize) -> Option<f64>) {
        self.given_hz = std::array::from_fn(hz);
    }

    /// The key that the scale starts on, and how many keys it spans before it repeats.
    pub fn root_and_period(&self) -> (i32, usize) {
        (self.own.root_key(self.temperament), self.own.period_keys(self.temperament))
    }

    /// The pitch of a note's key: the one that an outside source has [given](Self::give) it, or
    /// else [`Self::hz`].
    pub fn heard_hz(&self, note: Note) -> f64 {
        self.given_hz.get(usize::from(note.key)).copied().flatten().unwrap_or_else(|| self.hz(note))
    }

    /// Converts a pitch bend of `note` from scale steps to semitones. One step is the interval to
    /// the next key that is not silent. Beyond the last such key, the last interval repeats.
    pub fn semitones_in(&self, steps: f64, note: Note) -> f64 {
        let direction = if steps < 0.0 { -1 } else { 1 };
        let pitches = |direction: i8| {
            std::iter::successors(Some(note.key), move |key| key.checked_add_signed(direction))
                .take_while(|&key| usize::from(key) < KEYS)
                .map(|key| self.heard_hz(Note { key, ..note }))
                .filter(|hz| hz.is_normal() && *hz > 0.0)
                .map(|hz| 12.0 * hz.log2())
        };
        let behind = pitches(-direction).nth(1);
        let mut pitches = pitches(direction);
        let Some(start) = pitches.next() else { return steps };
        let mut reached = start;
        let mut step = behind.map_or(f64::from(direction), |behind| start - behind);
        let mut left = steps.abs();
        while left > 0.0 {
            step = pitches.next().map_or(step, |next| next - reached);
            reached += step * left.min(1.0);
            left -= 1.0;
        }
        reached - start
    }

    pub fn forget_messages(&mut self) {
        self.tunings.clear();
        self.given_hz = [None; _];
        self.channels = Default::default();
    }

    /// The pitch of a note's key, or 0 if that key is silent.
    pub fn hz(&self, note: Note) -> f64 {
        let key = usize::from(note.key);
        if key >= KEYS {
            return 0.0;
        }
        let channel = &self.channels[index(note.channel)];
        let by_octave = channel.octave.map(|offsets| key as f64 + offsets[key % 12]);
        let by_program = || self.tunings.iter().rfind(|it| channel.takes(it.program))?.pitches[key];
        by_octave.or_else(by_program).map_or_else(|| self.own.hz(key, self.temperament), key_hz)
    }

    pub fn choose(&mut self, channel: u8, program: Program) {
        self.channels[index(channel)] = Channel { program: Some(program), octave: None };
    }

    pub fn tune_octaves(&mut self, channels: Channels, offsets: [f64; 12]) {
        channels.indices().for_each(|index| self.channels[index].octave = Some(offsets));
    }

    /// Sets the `pitches` of some keys in a tuning program.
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
