//! A string's latest output, kept in one contiguous slice for the damping kernel.

use super::damping::{CORE_RADIUS, MOST_RADIUS};
use super::losses::TAIL_SECONDS;
use super::spec::LoopSpec;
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
    /// How many of the latest samples are kept when room is made.
    kept: usize,
}

impl History {
    pub fn new() -> Self {
        Self { samples: Aligned([0.0; _]), end: MOST_KEPT, kept: 0 }
    }

    /// Empties the history, and leaves enough silence in it for a loop of this `spec`.
    pub fn clear(&mut self, spec: &LoopSpec) {
        self.keep_enough_for(spec);
        self.end = MOST_KEPT;
        self.samples.0[MOST_KEPT - self.kept..MOST_KEPT].fill(0.0);
    }

    /// Keeps enough samples for the widest damping kernel that a loop of this `spec` could come to
    /// have. A kernel's radius is a quarter of the period at most, and twice that leaves room for
    /// the period to grow.
    pub fn keep_enough_for(&mut self, spec: &LoopSpec) {
        let radius = (spec.period_samples / 2.0).min(TAIL_SECONDS * spec.rate_hz);
        self.kept = 2 * (radius as usize).clamp(CORE_RADIUS, MOST_RADIUS);
    }

    /// Makes room for `len` more samples.
    #[inline(always)]
    pub fn make_room(&mut self, len: usize) {
        if self.end + len + OVERRUN > CAPACITY {
            self.samples.0.copy_within(self.end - self.kept..self.end, MOST_KEPT - self.kept);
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
