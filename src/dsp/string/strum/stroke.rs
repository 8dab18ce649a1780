//! One pass of the hand across the strings.

use crate::dsp::string::allocation::Strike;

/// What started a stroke.
#[derive(Clone, Copy, PartialEq)]
pub enum Hand {
    /// The keys of a chord started it.
    Chord,
    /// A strum key started it.
    StrumKey { is_muted: bool },
    /// A key of a guitar's chord went down under Strum Keys. This stroke plucks nothing, and only
    /// changes the shape once all the chord's keys have come.
    Fretting,
}

/// How far a stroke is with settling what it plays.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// Its first turn has not come, and it is still gathering keys.
    Gathering,
    Playing,
    /// Its chord has changed since it began to play, so a guitar's shape must be chosen again.
    Changed,
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub id: u32,
    /// The channel of the key that started the stroke.
    pub channel: u8,
    pub hand: Hand,
    pub stage: Stage,
    pub is_up: bool,
    /// The velocity of all the stroke's notes, unless they are a chord's own keys.
    pub velocity: f64,
    /// The palm on all the stroke's notes, unless they are a chord's own keys.
    pub palm: f64,
    /// The time of the key that started the stroke, in samples.
    pub start: i64,
    /// The time of the stroke's first turn.
    pub first_turn: i64,
    /// The time of the stroke's latest turn, or `None` before its first.
    pub last_turn: Option<i64>,
    /// One bit for each key that the stroke has plucked, and that has not been damped since.
    plucked: u128,
}

impl Stroke {
    pub fn new(id: u32, hand: Hand, key: &Strike, start: i64, first_turn: i64) -> Self {
        Self {
            id,
            channel: key.note.channel,
            hand,
            stage: Stage::Gathering,
            is_up: false,
            velocity: key.velocity,
            palm: if hand == (Hand::StrumKey { is_muted: true }) { 1.0 } else { key.palm },
            start,
            first_turn,
            last_turn: None,
            plucked: 0,
        }
    }

    pub fn is_by_strum_key(&self) -> bool {
        matches!(self.hand, Hand::StrumKey { .. })
    }

    /// Notes that a key has come to the stroke's chord, or has left it.
    pub fn change(&mut self) {
        if self.stage == Stage::Playing {
            self.stage = Stage::Changed;
        }
    }

    /// The strike with this stroke's velocity and palm.
    pub fn touch(&self, strike: Strike) -> Strike {
        let Self { velocity, palm, .. } = *self;
        Strike { velocity, palm, is_strummed: self.is_by_strum_key(), ..strike }
    }

    pub fn has_plucked(&self, key: u8) -> bool {
        self.plucked & bit(key) != 0
    }

    pub fn note_pluck(&mut self, key: u8) {
        self.plucked |= bit(key);
    }

    /// Forgets the plucks of all keys but these.
    pub fn keep_plucks(&mut self, keys: impl Iterator<Item = u8>) {
        self.plucked &= keys.fold(0, |bits, key| bits | bit(key));
    }
}

fn bit(key: u8) -> u128 {
    1u128.unbounded_shl(key.into())
}
