//! A string's latest output, kept in one contiguous slice for the damping kernel.

use super::damping::MOST_RADIUS;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Aligned, LANES};

/// The furthest that any damping kernel looks back, in samples.
const MOST_KEPT: usize = (2 * MOST_RADIUS).next_multiple_of(LANES);
/// How far a vector kernel may write past the samples that it was asked for.
const OVERRUN: usize = 2 * LANES;
/// The buffer's length. It has room for two chunks of new samples, so the kept samples have to be
/// copied back to the start only after every second chunk.
const CAPACITY: usize = MOST_KEPT + 2 * CHUNK + OVERRUN;

pub struct History {
    samples: Aligned<[f32; CAPACITY]>,
    /// The index at which the next sample will be written.
    end: usize,
}

impl History {
    pub fn new() -> Self {
        Self { samples: Aligned([0.0; _]), end: MOST_KEPT }
    }

    /// Empties the history, and leaves `kept` samples of silence before the next one.
    pub fn clear(&mut self, kept: usize) {
        self.end = MOST_KEPT;
        self.samples.0[MOST_KEPT - kept..MOST_KEPT].fill(0.0);
    }

    /// Makes room for `len` more samples, and keeps at least the last `kept`.
    #[inline(always)]
    pub fn make_room(&mut self, len: usize, kept: usize) {
        if self.end + len + OVERRUN > CAPACITY {
            self.samples.0.copy_within(self.end - kept..self.end, MOST_KEPT - kept);
            self.end = MOST_KEPT;
        }
    }

    /// The last `len` samples, followed by the unwritten space after them.
    #[inline(always)]
    pub fn since(&self, len: usize) -> &[f32] {
        &self.samples.0[self.end - len..]
    }

    #[inline(always)]
    pub fn since_mut(&mut self, len: usize) -> &mut [f32] {
        &mut self.samples.0[self.end - len..]
    }

    /// The space for the next samples. Write to it, and then [commit](Self::commit) what was
    /// written.
    #[inline(always)]
    pub fn unwritten(&mut self) -> &mut [f32] {
        self.since_mut(0)
    }

    #[inline(always)]
    pub fn commit(&mut self, len: usize) {
        self.end += len;
    }
}
