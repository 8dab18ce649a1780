//! The effect while nothing moves. A small block would otherwise spend most of its time finding that out.
//!
//! The taps read a whole piece ahead, and the loop is fed once that is played. A block within the piece
//! has only to be mixed.

use std::ops::Range;

use super::join::limit;
use crate::dsp::lanes::{clean, flush, is_silent};

pub struct Steady {
    pub feedback: f32,
    /// The dry gain and the wet.
    pub gains: [f32; 2],
    /// The most that the loop can read before it writes.
    pub longest: usize,
    /// What is left to play of the piece that has been read.
    pub piece: Range<usize>,
}

/// Mixes what is `heard` into one channel, whose input goes to `kept`.
#[inline(always)]
pub fn mix([dry, wet]: [f32; 2], channel: &mut [f32], heard: &[f32], kept: &mut [f32]) {
    for ((sample, heard), kept) in channel.iter_mut().zip(heard).zip(kept) {
        *kept = clean(*sample);
        *sample = flush(dry * *kept + wet * heard);
    }
}

/// Puts the `input` and its feedback in the `line`. Returns whether there was any input.
#[inline(always)]
pub fn feed(feedback: f32, input: &[f32], heard: &[f32], line: &mut [f32]) -> bool {
    for ((input, heard), to) in input.iter().zip(heard).zip(line) {
        *to = flush(input + limit(feedback * heard));
    }
    !is_silent(input)
}
