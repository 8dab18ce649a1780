//! Plays the voices in turns, so that taps which move can be read together.
//!
//! A voice plays on until its tap takes a seat in the bank. Once the seats are full they are read, and
//! those voices play on. They need not be at the same sample of the block.

use fearless_simd::Level;

use super::voice::{Block, Voice};
use crate::dsp::tap::bank::Bank;

pub struct Turns {
    level: Level,
    bank: Box<Bank>,
    /// The voices that have a seat.
    seated: Vec<usize>,
}

impl Turns {
    pub fn new(level: Level) -> Self {
        Self { level, bank: Box::new(Bank::new()), seated: Vec::with_capacity(Bank::SEATS) }
    }

    /// Adds every voice that sounds to the block.
    pub fn play(&mut self, voices: &mut [Voice], block: &mut Block) {
        for index in 0..voices.len() {
            if voices[index].strike.is_some() && voices[index].play(block, Some(&mut self.bank)) {
                self.seated.push(index);
                self.read_while(Bank::SEATS, voices, block);
            }
        }
        self.read_while(Bank::FEWEST, voices, block);
        self.bank.clear();
        self.seated.drain(..).for_each(|index| _ = voices[index].play(block, None));
    }

    fn read_while(&mut self, fewest: usize, voices: &mut [Voice], block: &mut Block) {
        while self.bank.seated() >= fewest {
            self.bank.read(
                self.level,
                self.seated.iter().flat_map(|&index| voices[index].seated_lines()),
            );
            self.seated.retain(|&index| voices[index].play(block, Some(&mut self.bank)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::controllers::Context;
    use super::super::notes::{Expressed, Strike};
    use super::super::{Note, StringSettings};
    use super::*;
    use crate::dsp::{key_hz, largest_difference, levels};

    const LEN: usize = 12_000;

    /// Eleven notes that start apart, of which all but the last two have vibrato.
    fn chord(
        level: Level,
        settings: &StringSettings,
        mut play: impl FnMut(&mut [Voice], &mut Block),
        blocks: &[usize],
    ) -> Vec<f32> {
        let mut voices: Vec<Voice> = (0..11).map(|_| Voice::new(level, 48e3)).collect();
        let ([mut left, mut right], mut done) = ([vec![0.0; LEN], vec![0.0; LEN]], 0);
        for (index, until) in (1..11).map(|n| n * 203).chain([LEN]).enumerate() {
            let note = Note {
                channel: 0,
                key: [30, 41, 45, 50, 55, 60, 64, 70, 90, 48, 84][index],
                id: None,
            };
            let strike = Strike {
                note,
                hz: key_hz(note.key.into()),
                velocity: 0.8,
                expressed: Expressed::PLAIN,
            };
            let shared = Expressed { vibrato: f64::from(index < 9), ..Expressed::PLAIN };
            let context = Context { settings, shared, own: Expressed::PLAIN, pedal: false };
            voices[index].pluck(strike, None, (0, index as u32), &context);
            for len in blocks.iter().cycle() {
                let span = done..until.min(done + len);
                done = span.end;
                play(
                    &mut voices[..=index],
                    &mut Block {
                        channels: [&mut left[span.clone()], &mut right[span]],
                        sidechain: None,
                    },
                );
                if done == until {
                    break;
                }
            }
        }
        [left, right].concat()
    }

    /// Under a vector at a time and with no bank, a voice takes no fast path.
    #[test]
    fn voices_sound_the_same_in_turns_and_in_one_pass_as_alone_and_in_pieces() {
        let plain = StringSettings::default();
        let dark =
            StringSettings { brightness: 0.2, beating: 0.5, vibrato_depth_cents: 90.0, ..plain };
        for settings in [
            plain,
            dark,
            StringSettings { material: 0.4, ..plain },
            StringSettings { stiffness: 0.4, ..plain },
        ] {
            for level in levels() {
                let alone = |voices: &mut [Voice], block: &mut Block| {
                    voices.iter_mut().for_each(|voice| _ = voice.play(block, None))
                };
                let (expected, mut turns) =
                    (chord(level, &settings, alone, &[15]), Turns::new(level));
                let out = chord(
                    level,
                    &settings,
                    |voices, block| turns.play(voices, block),
                    &[256, 37, 1000, 32],
                );
                let difference = largest_difference(&out, &expected);
                assert!(difference < 5e-6, "{settings:?} {level:?}: {difference}");
            }
        }
    }
}
