//! A string's latest output, in one piece, as the damping kernel needs it.

use super::damping::MOST_RADIUS;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Aligned, LANES};

/// The most that any kernel looks back.
const MOST_KEPT: usize = (2 * MOST_RADIUS).next_multiple_of(LANES);
/// What a kernel may write past the samples that it was asked for.
const OVERRUN: usize = 2 * LANES;
/// With room for two chunks, the past is moved back only every other time.
const CAPACITY: usize = MOST_KEPT + 2 * CHUNK + OVERRUN;

pub struct History {
    samples: Aligned<[f32; CAPACITY]>,
    /// Where the next sample goes.
    end: usize,
}

impl History {
    pub fn new() -> Self {
        Self { samples: Aligned([0.0; _]), end: MOST_KEPT }
    }

    /// Starts again, after `kept` samples of silence.
    pub fn clear(&mut self, kept: usize) {
        self.end = MOST_KEPT;
        self.samples.0[MOST_KEPT - kept..MOST_KEPT].fill(0.0);
    }

    /// Makes room for `len` samples, and holds on to at least the last `kept`.
    #[inline(always)]
    pub fn make_room(&mut self, len: usize, kept: usize) {
        if self.end + len + OVERRUN > CAPACITY {
            self.samples.0.copy_within(self.end - kept..self.end, MOST_KEPT - kept);
            self.end = MOST_KEPT;
        }
    }

    /// The last `len` samples, and then the room after them.
    #[inline(always)]
    pub fn since(&self, len: usize) -> &[f32] {
        &self.samples.0[self.end - len..]
    }

    #[inline(always)]
    pub fn since_mut(&mut self, len: usize) -> &mut [f32] {
        &mut self.samples.0[self.end - len..]
    }

    /// Where the next samples go. They count once they are [committed](Self::commit).
    #[inline(always)]
    pub fn unwritten(&mut self) -> &mut [f32] {
        self.since_mut(0)
    }

    #[inline(always)]
    pub fn commit(&mut self, len: usize) {
        self.end += len;
    }
}
