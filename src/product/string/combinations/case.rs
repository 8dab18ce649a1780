//! A random test case: a value for every parameter of the string, at times a fit, a note, and a few
//! things that move while it sounds.

use std::fmt;

use fastrand::Rng;

use crate::dsp::{Change, Fit, FittedNote, Note, Strings, key_hz};
use crate::product::param::{Id, Values};
use crate::product::string::params::*;
use crate::product::string::{STRING, settings};

const RATES_HZ: [f64; 6] = [44_100.0, 44_100.0, 48e3, 48e3, 96e3, 192e3];
const KEYS: std::ops::RangeInclusive<u8> = 21..=108;
/// The parameters that act inside a sounding loop, and so are the likeliest to upset it.
const IN_THE_LOOP: [Id; 7] = [DECAY, BRIGHTNESS, MATERIAL, MUTE, BUZZ, COUPLING, SUSTAINER];
const MOST_MOVES: usize = 3;

/// Something that can move while a note sounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    Parameter(Id),
    /// The pitch wheel, from −1 to 1.
    Wheel,
    ModWheel,
    Pressure,
    /// The note's pitch, in semitones from its key's, as a tuning master would move it.
    Retuning,
}

/// A control that goes from one value to another and back, again and again.
#[derive(Clone, Copy)]
pub struct Move {
    pub control: Control,
    pub values: [f64; 2],
    /// The time from one change to the next.
    pub samples: usize,
    /// Whether a parameter ramps all the way to each value, rather than stepping there.
    pub ramps: bool,
}

#[derive(Clone)]
pub struct Case {
    pub rate_hz: f64,
    pub values: Values,
    pub fit: Option<Fit>,
    pub key: u8,
    pub velocity: f64,
    pub moves: Vec<Move>,
}

/// A share from 0 to 1. The ends are drawn far more often than chance would have it.
fn any_share(random: &mut Rng) -> f64 {
    (1.3 * random.f64() - 0.15).clamp(0.0, 1.0)
}

pub fn any_value(id: Id, random: &mut Rng) -> f64 {
    SPECS[id.0].exact_value(any_share(random))
}

/// A fit that no recording would give, with each figure anywhere in its range.
fn any_fit(random: &mut Rng) -> Fit {
    let any_note = |random: &mut Rng| FittedNote {
        hz: key_hz(20.0 + 88.0 * any_share(random)),
        decay_seconds: any_value(DECAY, random),
        brightness: any_share(random),
        material: any_share(random),
        stiffness: any_share(random),
        beating: any_share(random),
        knock_db: std::array::from_fn(|_| random.i8(-100..=0)),
        partials_db: (0..1 << random.u8(..8)).map(|_| random.i8(-100..=0)).collect(),
    };
    Fit::new((0..random.usize(1..=4)).map(|_| any_note(random)).collect()).unwrap()
}

impl Case {
    pub fn new(random: &mut Rng) -> Self {
        let mut values = Values::defaults(&STRING);
        for id in STRING.ids() {
            if random.bool() {
                values[id] = any_value(id, random);
            }
        }
        // A chord's key is silent until a strum key plays it.
        values[STRUM_KEYS] = 0.0;
        let rate_hz = RATES_HZ[random.usize(..RATES_HZ.len())];
        let mut case = Self {
            rate_hz,
            values,
            fit: (random.u8(..3) == 0).then(|| any_fit(random)),
            key: random.u8(KEYS),
            velocity: (0.1 + 1.2 * random.f64()).min(1.0),
            moves: Vec::new(),
        };
        for _ in 0..random.usize(1..=MOST_MOVES) {
            let new = case.any_move(random);
            case.moves.retain(|old| old.control != new.control);
            case.moves.push(new);
        }
        case
    }

    fn any_move(&self, random: &mut Rng) -> Move {
        let in_the_loop = Control::Parameter(IN_THE_LOOP[random.usize(..IN_THE_LOOP.len())]);
        let any = Some(Id(random.usize(..SPECS.len()))).filter(|&id| id != STRUM_KEYS);
        let any = any.map_or(in_the_loop, Control::Parameter);
        let hands = [Control::Wheel, Control::ModWheel, Control::Pressure, Control::Retuning];
        let hand = hands[random.usize(..hands.len())];
        let control = [in_the_loop, any, hand][random.usize(..3)];
        let values = match control {
            Control::Parameter(id) => [self.values[id], any_value(id, random)],
            Control::Wheel => [0.0, 2.0 * random.f64() - 1.0],
            Control::ModWheel | Control::Pressure => [random.f64(), 1.0],
            Control::Retuning => [0.0, 24.0 * (random.f64() - 0.5)],
        };
        let seconds = 0.005 * 50f64.powf(random.f64());
        Move { control, values, samples: self.samples(seconds), ramps: random.bool() }
    }

    /// Gives a parameter this value, and keeps it from moving.
    pub fn fix(&mut self, id: Id, value: f64) {
        self.values[id] = value;
        self.moves.retain(|it| it.control != Control::Parameter(id));
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz) as usize
    }
}

/// An instrument that plays a case.
pub struct Take<'a> {
    case: &'a Case,
    values: Values,
    pub strings: Strings,
    /// The longest block that the instrument is given.
    pub block: usize,
}

impl<'a> Take<'a> {
    /// Plucks the case's note, with each control at the first or the second of its values.
    pub fn new(case: &'a Case, which_value: usize) -> Self {
        let strings = Strings::new(case.rate_hz);
        let mut take = Self { case, values: case.values, strings, block: usize::MAX };
        take.strings.set(&settings(&take.values));
        take.strings.set_fit(case.fit.as_ref());
        let set_all = |take: &mut Self| {
            case.moves
                .iter()
                .for_each(|it| take.set(it.control, it.values[which_value], Change::Step));
        };
        set_all(&mut take);
        take.strings.note_on(Note { channel: 0, key: case.key, id: None }, case.velocity);
        // A retuning acts only on notes that have begun.
        set_all(&mut take);
        take
    }

    fn set(&mut self, control: Control, value: f64, change: Change) {
        match control {
            Control::Parameter(id) => {
                self.values[id] = value;
                self.strings.set_with(&settings(&self.values), change);
            }
            Control::Wheel => self.strings.bend(0, value),
            Control::ModWheel => self.strings.control(0, 1, value),
            Control::Pressure => self.strings.press(0, value),
            Control::Retuning => self.strings.retune(|it| Some(key_hz(f64::from(it.key) + value))),
        }
    }

    /// Plays on with nothing moving, and returns the left channel.
    pub fn hold(&mut self, samples: usize) -> Vec<f32> {
        let [mut left, mut right] = [vec![0.0; samples], vec![0.0; samples]];
        for (left, right) in left.chunks_mut(self.block).zip(right.chunks_mut(self.block)) {
            self.strings.process(left, right);
        }
        left
    }

    /// Plays on while the case's controls move, and returns the left channel.
    pub fn wobble(&mut self, samples: usize) -> Vec<f32> {
        let mut sound = Vec::new();
        while sound.len() < samples {
            let now = sound.len();
            let mut end = samples;
            for it in &self.case.moves {
                let turn = now / it.samples + 1;
                if now.is_multiple_of(it.samples) {
                    let change = if it.ramps { Change::Ramp(it.samples) } else { Change::Step };
                    self.set(it.control, it.values[turn % 2], change);
                }
                end = end.min(turn * it.samples);
            }
            sound.extend(self.hold(end - now));
        }
        sound
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} Hz, key {}, velocity {:.2}", self.rate_hz, self.key, self.velocity)?;
        for (spec, id) in SPECS.iter().zip(STRING.ids()) {
            if self.values[id] != spec.default {
                write!(out, "; {}={}", spec.name, spec.text(self.values[id]))?;
            }
        }
        for Move { control, values, samples, ramps } in &self.moves {
            match control {
                Control::Parameter(id) => write!(out, "\n    {}", SPECS[id.0].name)?,
                other => write!(out, "\n    {other:?}")?,
            }
            let verb = if *ramps { "ramps" } else { "steps" };
            write!(out, " {verb} between {values:.3?} every {samples} samples")?;
        }
        self.fit.iter().try_for_each(|fit| write!(out, "\n    {fit:?}"))
    }
}
