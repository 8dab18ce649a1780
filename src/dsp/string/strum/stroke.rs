//! One pass of the hand across the strings.

use crate::dsp::string::allocation::Strike;

/// What started a stroke.
#[derive(Clone, Copy, PartialEq)]
pub enum Hand {
    /// The keys of a chord started it, so each note has its own velocity.
    Chord,
    /// A strum key started it, and gives every note its velocity and its palm.
    StrumKey { velocity: f64, palm: f64 },
    /// A key of a guitar's chord went down under Strum Keys. This stroke plucks nothing, and only
    /// changes the shape once all the chord's keys have come.
    Fretting,
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub id: u32,
    /// The channel of the key that started the stroke.
    pub channel: u8,
    pub player: usize,
    pub hand: Hand,
    pub is_up: bool,
    /// Whether the stroke is a muted one that has yet to scratch the strings.
    pub may_scratch: bool,
    /// The last time at which a new key can join this stroke, in samples.
    pub open_until: i64,
    /// The time of the stroke's first turn.
    pub first_turn: i64,
    /// The time of the stroke's latest turn, or `None` before its first.
    pub last_turn: Option<i64>,
    /// Whether the stroke has been prepared for its notes since the last of them joined it.
    pub is_ready: bool,
    /// One bit for each key that the stroke has plucked.
    plucked: u128,
}

impl Stroke {
    pub fn new(id: u32, channel: u8, player: usize, hand: Hand, now: i64, open_until: i64) -> Self {
        let is_by_strum_key = matches!(hand, Hand::StrumKey { .. });
        Self {
            id,
            channel,
            player,
            hand,
            is_up: false,
            may_scratch: false,
            open_until,
            first_turn: if is_by_strum_key { now } else { open_until },
            last_turn: None,
            is_ready: false,
            plucked: 0,
        }
    }

    pub fn is_by_strum_key(&self) -> bool {
        matches!(self.hand, Hand::StrumKey { .. })
    }

    /// The strike as this stroke plays it.
    pub fn touch(&self, strike: Strike) -> Strike {
        match self.hand {
            Hand::StrumKey { velocity, palm } => {
                Strike { velocity, palm, is_strummed: true, ..strike }
            }
            Hand::Chord | Hand::Fretting => strike,
        }
    }

    pub fn has_plucked(&self, key: u8) -> bool {
        self.plucked & bit(key) != 0
    }

    pub fn note_pluck(&mut self, key: u8) {
        self.plucked |= bit(key);
    }
}

fn bit(key: u8) -> u128 {
    1u128.unbounded_shl(key.into())
}
