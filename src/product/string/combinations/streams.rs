//! Property tests that play random streams of keys, chords, pedals and strums, with all the
//! parameters drawn at random.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::case::any_value;
use crate::dsp::{Change, Note, Strings};
use crate::product::param::{Id, Values};
use crate::product::string::params::*;
use crate::product::string::{STRING, settings};
use crate::product::trial::{peak_db, trial};

const RATE_HZ: f64 = 16e3;
/// The parameters that decide where a note goes. A stream may change them at any moment.
const OF_THE_HANDS: [Id; 7] = [VOICING, STRUM, STRUM_KEYS, STROKE, VOICES, MPE, EQUAL_STEPS];
const PEDALS: [u8; 2] = [64, 66];
const CHORDS: [&[u8]; 7] =
    [&[0], &[0, 7], &[0, 4, 7], &[0, 3, 8], &[0, 4, 7, 10], &[0, 1, 2], &[0, 12, 17, 21, 24]];

#[derive(Clone, Copy, Debug)]
enum Step {
    On(Note, f64),
    Off(Note),
    Pedal(u8, bool),
    Set(Id, f64),
    Wait(usize),
}

#[derive(Debug)]
struct Stream {
    values: Vec<f64>,
    steps: Vec<Step>,
}

impl Stream {
    /// Makes a stream that ends with every key and pedal up. The `fixed` parameters never change.
    fn new(random: &mut Rng, fixed: &[(Id, f64)]) -> Self {
        let mut values = Values::defaults(&STRING);
        for id in STRING.ids() {
            if random.bool() {
                values[id] = any_value(id, random);
            }
        }
        values[VOICING] = f64::from(random.u8(..2));
        values[STRUM_KEYS] = f64::from(random.u8(..2));
        // A short tail keeps the test quick.
        values[RELEASE] = values[RELEASE].min(200.0);
        values[SYMPATHY] = 0.0;
        fixed.iter().for_each(|&(id, value)| values[id] = value);

        let mut steps = Vec::new();
        let mut down: Vec<Note> = Vec::new();
        for _ in 0..60 {
            let mut press = |key: u8, random: &mut Rng| {
                let note = Note { channel: random.u8(..3), key, id: Some(steps.len() as i32) };
                down.push(note);
                steps.push(Step::On(note, 0.1 + 0.9 * random.f64()));
                steps.push(Step::Wait(random.usize(..3) * random.usize(..80)));
            };
            match random.u8(..12) {
                0..3 => {
                    let root = random.u8(52..64);
                    let chord = CHORDS[random.usize(..CHORDS.len())];
                    chord.iter().for_each(|&above| press(root + above, random));
                }
                3..5 => press(random.u8(24..28), random),
                5..7 => steps.extend(down.drain(..).map(Step::Off)),
                7..9 if !down.is_empty() => {
                    steps.push(Step::Off(down.remove(random.usize(..down.len()))));
                }
                9..11 => steps.push(Step::Pedal(PEDALS[random.usize(..2)], random.bool())),
                _ => {
                    let id = OF_THE_HANDS[random.usize(..OF_THE_HANDS.len())];
                    let is_free = fixed.iter().all(|it| it.0 != id);
                    let usual = SPECS[id.0].default;
                    let value = if random.bool() { any_value(id, random) } else { usual };
                    steps.extend(is_free.then_some(Step::Set(id, value)));
                }
            }
            steps.push(Step::Wait(random.usize(..3) * random.usize(..800)));
        }
        steps.extend(down.into_iter().map(Step::Off));
        steps.extend(PEDALS.map(|pedal| Step::Pedal(pedal, false)));
        Self { values: STRING.ids().map(|id| values[id]).collect(), steps }
    }

    fn notes(&self) -> impl Iterator<Item = Note> {
        self.steps.iter().filter_map(|step| match step {
            Step::On(note, _) => Some(*note),
            _ => None,
        })
    }

    /// Plays the stream and its tail, in blocks of at most this length.
    fn play(&self, block: usize) -> Played {
        let mut values = Values::from_fn(&STRING, |id| self.values[id.0]);
        let mut played = Played::new();
        played.strings.set(&settings(&values));
        for &step in &self.steps {
            match step {
                Step::On(note, velocity) => {
                    played.unheard_keys.insert(note.key);
                    played.strings.note_on(note, velocity);
                }
                Step::Off(note) => played.strings.note_off(note.into()),
                Step::Pedal(pedal, is_down) => played.strings.control(0, pedal, is_down.into()),
                Step::Set(id, value) => {
                    values[id] = value;
                    played.strings.set_with(&settings(&values), Change::Step);
                }
                Step::Wait(samples) => played.wait(samples, block),
            }
        }
        played.wait(played.strings.tail_samples() as usize, block);
        played
    }
}

struct Played {
    strings: Strings,
    sound: Vec<f32>,
    ended: Vec<Note>,
    /// The keys that have not sounded since they last went down.
    unheard_keys: BTreeSet<u8>,
}

impl Played {
    fn new() -> Self {
        let strings = Strings::new(RATE_HZ);
        Self { strings, sound: Vec::new(), ended: Vec::new(), unheard_keys: BTreeSet::new() }
    }

    fn wait(&mut self, samples: usize, block: usize) {
        let [mut left, mut right] = [vec![0.0; samples], vec![0.0; samples]];
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            self.strings.process(left, right);
            self.ended.extend(self.strings.take_ended());
            for (note, _) in self.strings.sounding() {
                assert!(!self.ended.contains(&note), "{note:?} sounds after its end");
                self.unheard_keys.remove(&note.key);
            }
        }
        self.sound.extend(left);
    }
}

#[test]
fn no_stream_leaves_a_note_stuck_and_each_note_s_end_is_reported_once() {
    let (cases, mut random) = trial();
    let mut heard = 0;
    for _ in 0..cases {
        let stream = Stream::new(&mut random, &[]);
        let mut played = stream.play(64);
        heard += usize::from(peak_db(&played.sound) > -60.0);
        let tail_end = played.sound.len();
        played.wait(RATE_HZ as usize, 64);
        assert!(peak_db(&played.sound[tail_end..]) < -100.0, "{stream:?}");
        assert!(played.strings.is_silent(), "{stream:?}");
        for note in stream.notes() {
            let ends = played.ended.iter().filter(|&&ended| ended == note).count();
            assert_eq!(ends, 1, "{note:?} in {stream:?}");
        }
    }
    assert!(heard > cases / 2, "only {heard} of {cases} were heard");
}

#[test]
fn no_stream_of_strummed_chords_loses_a_note() {
    let (cases, mut random) = trial();
    for _ in 0..cases {
        let as_played = [(VOICING, 0.0), (STRUM_KEYS, 0.0), (VOICES, 32.0), (PLUCK, 100.0)];
        let stream = Stream::new(&mut random, &as_played);
        assert_eq!(stream.play(16).unheard_keys, BTreeSet::new(), "{stream:?}");
    }
}

#[test]
fn no_stream_depends_on_the_block_size() {
    let (cases, mut random) = trial();
    for _ in 0..cases {
        let stream = Stream::new(&mut random, &[]);
        let [whole, cut] = [4096, random.usize(5..100)].map(|block| stream.play(block).sound);
        let errors: Vec<f32> = whole.iter().zip(&cut).map(|(a, b)| a - b).collect();
        let [sound_db, error_db] = [&whole, &errors].map(|it| peak_db(it));
        assert!(error_db <= sound_db.max(-40.0) - 80.0, "{error_db:.1} dB: {stream:?}");
    }
}
