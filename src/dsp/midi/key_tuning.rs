//! The pitches of an instrument's keys before any MIDI tuning message, and how the Root setting
//! moves them.

use crate::dsp::key_hz;

pub const KEYS: usize = 128;
/// The key on which a scale starts when its root is C.
const ROOT_KEY: i32 = 60;
/// The highest root, in semitones above C. The root moves a scale up by as many keys, so a scale's
/// table of pitches extends this many keys below key 0.
const MOST_ROOT: i32 = 11;
const SCALE_KEYS: usize = KEYS + MOST_ROOT as usize;
const SEMITONES: usize = 12;

/// The settings that affect the keys' pitches.
#[derive(Clone, Copy, PartialEq)]
pub struct Temperament {
    pub equal_steps: usize,
    /// The root of the scale, in semitones above C.
    pub root: i32,
}

impl Temperament {
    pub fn new(equal_steps: usize, root: usize) -> Self {
        Self { equal_steps: equal_steps.clamp(5, 72), root: root.min(MOST_ROOT as usize) as i32 }
    }
}

/// The pitch of every key. The default is an equal temperament, whose steps and root come from the
/// settings. [`key_tuning`](crate::tuning::key_tuning) makes one from Scala files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KeyTuning(Kind);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Kind {
    #[default]
    Equal,
    /// A scale that is transposed by the Root setting. `hz` holds each key's pitch for a root of C,
    /// starting `MOST_ROOT` keys below key 0 to leave room for the transposition.
    Scale { hz: [f64; SCALE_KEYS], period_keys: usize },
    /// A fixed pitch for each key, which the root does not move.
    Mapped { hz: [f64; KEYS], period_keys: usize, root_key: i32 },
}

impl KeyTuning {
    /// Makes a scale that moves with the root. `hz` gives the pitch of any key for a root of C,
    /// even a key below 0.
    pub(crate) fn of_scale(period_keys: usize, hz: impl Fn(i32) -> f64) -> Self {
        Self(Kind::Scale {
            hz: std::array::from_fn(|index| hz(index as i32 - MOST_ROOT)),
            period_keys,
        })
    }

    pub(crate) fn mapped(hz: [f64; KEYS], period_keys: usize, root_key: i32) -> Self {
        Self(Kind::Mapped { hz, period_keys, root_key })
    }

    /// Makes a tuning from a pitch for each key, taken to have twelve keys an octave.
    pub(crate) fn of_keys(hz: [f64; KEYS]) -> Self {
        Self::mapped(hz, SEMITONES, ROOT_KEY)
    }

    /// The pitch of a key, or 0 if it is silent or out of range.
    pub(crate) fn hz(&self, key: usize, Temperament { equal_steps, root }: Temperament) -> f64 {
        let from_root = key as i32 - ROOT_KEY - root;
        match &self.0 {
            _ if key >= KEYS => 0.0,
            Kind::Equal if equal_steps == SEMITONES => key_hz(key as f64),
            Kind::Equal => {
                key_hz(f64::from(ROOT_KEY + root) + f64::from(12 * from_root) / equal_steps as f64)
            }
            Kind::Scale { hz, .. } => {
                hz[key + (MOST_ROOT - root) as usize] * (f64::from(root) / 12.0).exp2()
            }
            Kind::Mapped { hz, .. } => hz[key],
        }
    }

    /// The key that the scale starts on.
    pub(crate) fn root_key(&self, temperament: Temperament) -> i32 {
        match self.0 {
            Kind::Mapped { root_key, .. } => root_key,
            _ => ROOT_KEY + temperament.root,
        }
    }

    /// How many keys the scale spans before it repeats. It is at least one.
    pub(crate) fn period_keys(&self, temperament: Temperament) -> usize {
        match self.0 {
            Kind::Equal => temperament.equal_steps,
            Kind::Scale { period_keys, .. } | Kind::Mapped { period_keys, .. } => {
                period_keys.max(1)
            }
        }
    }
}
