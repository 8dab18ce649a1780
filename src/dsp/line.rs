//! The ring buffer. Its start is mirrored past its end, so every read is one contiguous slice.

use super::CHUNK;
use super::lanes::{LANES, Vector};

/// The longest slice that can be read or written at once: a chunk, and a filter round it.
const MIRROR: usize = CHUNK + 128;
/// How far beyond its delay a reader looks back: a filter's length and a warm-up.
const LOOK_BACK: usize = 256;
/// What a ring holds beyond its longest delay.
const SPARE: usize = LOOK_BACK + 2 * MIRROR;

static SILENCE: [f32; MIRROR] = [0.0; MIRROR];

/// Samples addressed by their time since the last [`Line::clear`]. Earlier times are silent.
pub struct Line {
    samples: Box<[f32]>,
    /// Where the ring starts: on a cache line, which makes whole-vector writes cheaper.
    base: usize,
    /// One less than the capacity in use, which is a power of two.
    mask: usize,
    written: i64,
}

impl Line {
    pub fn new(longest_delay_samples: usize) -> Self {
        let capacity = capacity_for(longest_delay_samples);
        let mut samples = vec![0.0; capacity + MIRROR + LANES].into_boxed_slice();
        // Touch every page now, or the audio thread would wait for the system to map them.
        std::hint::black_box(&mut samples).fill(0.0);
        let base = samples.as_ptr().align_offset(align_of::<Vector>()).min(LANES);
        Self { samples, base, mask: capacity - 1, written: 0 }
    }

    /// Forgets the past, in a time that does not depend on the line's length.
    pub fn clear(&mut self) {
        self.samples[self.base + self.mask + 1 - MIRROR..][..2 * MIRROR].fill(0.0);
        self.written = 0;
    }

    /// Clears the line, and uses only as much of it as this delay needs, to stay in the cache.
    pub fn clear_for(&mut self, delay_samples: usize) {
        self.mask = capacity_for(delay_samples).min(self.most_capacity()) - 1;
        self.clear();
    }

    /// Makes room for a longer delay. What had already left the ring is not brought back.
    #[inline(always)]
    pub fn grow_for(&mut self, delay_samples: usize) {
        while self.mask + 1 < (delay_samples + SPARE).min(self.most_capacity()) {
            // With the ring in both halves, every time keeps its sample under the wider mask.
            let capacity = self.mask + 1;
            let ring = &mut self.samples[self.base..];
            ring.copy_within(..capacity + MIRROR, capacity);
            self.mask = 2 * capacity - 1;
        }
    }

    /// Takes over the clock of `other`, and as much of its past as fits. This line must be silent.
    pub fn continue_from(&mut self, other: &Self) {
        let kept = other.written.min((self.mask.min(other.mask) - MIRROR) as i64);
        self.written = other.written - kept;
        while self.written < other.written {
            let len = CHUNK.min((other.written - self.written) as usize);
            self.write_each(other.window(self.written, len).iter().copied());
        }
    }

    fn most_capacity(&self) -> usize {
        self.samples.len() - MIRROR - LANES
    }

    /// The time of the next sample to be written.
    #[inline(always)]
    pub fn now(&self) -> i64 {
        self.written
    }

    /// `len` samples from time `start`. Those not yet written are stale, but finite.
    #[inline(always)]
    pub fn window(&self, start: i64, len: usize) -> &[f32] {
        if start < -(MIRROR as i64) {
            return &SILENCE[..len];
        }
        &self.samples[self.base + (start as usize & self.mask)..][..len]
    }

    /// The last `len` samples, as they were `delay` samples ago.
    #[inline(always)]
    pub fn delayed(&self, delay: usize, len: usize) -> &[f32] {
        self.window(self.written - (delay + len) as i64, len)
    }

    /// The last `len` samples.
    #[inline(always)]
    pub fn latest(&self, len: usize) -> &[f32] {
        self.delayed(0, len)
    }

    /// Where the next samples go, with room to spare. They count once they are [committed](Self::commit).
    #[inline(always)]
    pub fn unwritten(&mut self) -> &mut [f32] {
        &mut self.samples[self.base + (self.written as usize & self.mask)..][..MIRROR]
    }

    /// The whole ring, for a loop that reads and writes it together, with the places of time `start`
    /// and of the next sample. What is written reaches the mirror only when it is committed.
    #[inline(always)]
    pub fn ring_from(&mut self, start: i64) -> (&mut [f32], [usize; 2]) {
        let places = [start, self.written].map(|time| time as usize & self.mask);
        (&mut self.samples[self.base..], places)
    }

    /// Moves the clock on over `len` samples that have been written, and mirrors them.
    #[inline(always)]
    pub fn commit(&mut self, len: usize) {
        let capacity = self.mask + 1;
        let start = self.written as usize & self.mask;
        let end = start + len;
        if end > capacity {
            self.samples[self.base..].copy_within(capacity..end, 0);
        } else if start < MIRROR {
            self.samples[self.base..].copy_within(start..end.min(MIRROR), capacity + start);
        }
        self.written += len as i64;
    }

    #[inline(always)]
    pub fn write_each(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        let len = samples.len();
        self.unwritten().iter_mut().zip(samples).for_each(|(to, sample)| *to = sample);
        self.commit(len);
    }
}

/// The length of the ring that such a delay needs.
pub fn capacity_for(delay_samples: usize) -> usize {
    (delay_samples + SPARE).next_power_of_two()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(line: &mut Line, len: usize) {
        let first = line.now() as usize + 1;
        line.write_each((first..first + len).map(|n| n as f32));
    }

    #[test]
    fn a_window_holds_what_was_written_across_wraps_clears_and_growth() {
        let mut line = Line::new(9000);
        for len in [1, 37, 256] {
            line.clear_for(900);
            for round in 0..19_000 / len {
                line.grow_for(round * len / 3);
                count(&mut line, len);
                for age in [300, 1100] {
                    let start = line.now() - age;
                    let expected: Vec<f32> =
                        (start..start + 300).map(|time| (time + 1).max(0) as f32).collect();
                    assert_eq!(line.window(start, 300), expected);
                }
            }
        }
    }
}
