//! Property tests that play random streams of keys, chords, pedals and strums, with all the
//! parameters drawn at random.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use crate::dsp::{Change, Note, Strings};
use crate::product::param::{Id, Values};
use crate::product::string::params::*;
use crate::product::string::{STRING, settings};
use crate::product::trial::{peak_db, trial};

const RATE_HZ: f64 = 16e3;
/// The parameters that decide where a note goes. A stream may change them at any moment.
const OF_THE_HANDS: [Id; 7] = [VOICING, STRUM, STRUM_KEYS, STROKE, VOICES, MPE, EQUAL_STEPS];
/// All keys are lifted once more than this many are down, so that the voices seldom run out.
const FINGERS: usize = 10;
const MOST_VOICES: usize = 32;
const PEDALS: [u8; 2] = [64, 66];
const CHORDS: [&[u8]; 7] =
    [&[0], &[0, 7], &[0, 4, 7], &[0, 3, 8], &[0, 4, 7, 10], &[0, 1, 2], &[0, 12, 17, 21, 24]];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    On(Note, f64),
    Off(Note),
    Pedal(u8, bool),
    Set(Id, f64),
    Wait(usize),
}

#[derive(Clone)]
struct Stream {
    values: Values,
    steps: Vec<Step>,
}

/// Any value of a parameter that leaves every key over 8 Hz. A slower string may not finish its
/// first period within the tail.
fn any_value(id: Id, random: &mut Rng) -> f64 {
    let value = super::case::any_value(id, random);
    if id == EQUAL_STEPS { value.max(12.0) } else { value }
}

impl Stream {
    /// Makes a stream. The `fixed` parameters never change.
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
            if down.len() > FINGERS {
                steps.extend(down.drain(..).map(Step::Off));
            }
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
        Self { values, steps }
    }

    /// Leaves out every step and setting that the stream can do without, and still have a fault.
    fn shrink(mut self, has_fault: impl Fn(&Self) -> bool, fixed: &[(Id, f64)]) -> Self {
        for index in (0..self.steps.len()).rev() {
            let mut simpler = self.clone();
            simpler.steps.remove(index);
            self = if has_fault(&simpler) { simpler } else { self };
        }
        for id in STRING.ids().filter(|&id| fixed.iter().all(|it| it.0 != id)) {
            let mut simpler = self.clone();
            simpler.values[id] = SPECS[id.0].default;
            self = if has_fault(&simpler) { simpler } else { self };
        }
        self
    }

    fn notes(&self) -> impl Iterator<Item = Note> {
        self.steps.iter().filter_map(|step| match step {
            Step::On(note, _) => Some(*note),
            _ => None,
        })
    }

    /// Plays the stream in blocks of at most this length. Then lifts the keys and pedals that are
    /// still down, and plays the tail.
    fn play(&self, block: usize) -> Played {
        let mut values = self.values;
        let mut played = Played::new();
        played.strings.set(&settings(&values));
        let lifts = self.notes().map(Step::Off).filter(|off| !self.steps.contains(off));
        let pedals = PEDALS.map(|pedal| Step::Pedal(pedal, false));
        for step in self.steps.iter().copied().chain(lifts).chain(pedals) {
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

impl fmt::Display for Stream {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (spec, id) in SPECS.iter().zip(STRING.ids()) {
            if self.values[id] != spec.default {
                write!(out, "{}={}; ", spec.name, spec.text(self.values[id]))?;
            }
        }
        self.steps.iter().try_for_each(|step| write!(out, "\n    {step:?}"))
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
            // With every voice in use, a note may be stolen before it is heard.
            if self.strings.sounding().count() == MOST_VOICES {
                self.unheard_keys.clear();
            }
            for (note, _) in self.strings.sounding() {
                self.unheard_keys.remove(&note.key);
            }
        }
        self.sound.extend(left);
    }
}

/// Fails if `fault` finds something wrong in any random stream, and shows the simplest that has it.
fn check_streams(fixed: &[(Id, f64)], fault: impl Fn(&Stream) -> Option<String>) {
    let (cases, mut random) = trial();
    let mut streams = (0..cases).map(|_| Stream::new(&mut random, fixed));
    if let Some(faulty) = streams.find(|stream| fault(stream).is_some()) {
        let simplest = faulty.shrink(|stream| fault(stream).is_some(), fixed);
        panic!("{}: {simplest}", fault(&simplest).unwrap());
    }
}

#[test]
fn no_stream_leaves_a_note_stuck_and_each_note_s_end_is_reported_once() {
    let heard = std::cell::Cell::new(0);
    check_streams(&[], |stream| {
        let mut played = stream.play(64);
        heard.set(heard.get() + usize::from(peak_db(&played.sound) > -60.0));
        let tail_end = played.sound.len();
        played.wait(RATE_HZ as usize, 64);
        // A string is first checked for silence after 32 periods, which for the lowest is 4 s.
        played.wait(if played.strings.is_silent() { 0 } else { 10 * RATE_HZ as usize }, 64);
        let after_db = peak_db(&played.sound[tail_end..]);
        if after_db > -100.0 || !played.strings.is_silent() {
            return Some(format!("{after_db:.1} dB after the tail"));
        }
        let ends = |note| played.ended.iter().filter(|&&ended| ended == note).count();
        let wrong = stream.notes().find(|&note| ends(note) != 1)?;
        Some(format!("{wrong:?} ends {} times", ends(wrong)))
    });
    assert!(heard.get() > trial().0 / 2, "only {heard:?} were heard");
}

#[test]
fn no_stream_of_strummed_chords_loses_a_note() {
    let as_played = [(VOICING, 0.0), (STRUM_KEYS, 0.0), (VOICES, 32.0), (PLUCK, 100.0)];
    check_streams(&as_played, |stream| {
        stream.play(16).unheard_keys.first().map(|key| format!("key {key} is lost"))
    });
}

#[test]
fn no_stream_depends_on_the_block_size() {
    check_streams(&[], |stream| {
        let [whole, cut] = [4096, 37].map(|block| stream.play(block).sound);
        let errors: Vec<f32> = whole.iter().zip(&cut).map(|(a, b)| a - b).collect();
        let [sound_db, error_db] = [&whole, &errors].map(|it| peak_db(it));
        (error_db > sound_db.max(-40.0) - 80.0)
            .then(|| format!("{error_db:.1} in {sound_db:.1} dB"))
    });
}
