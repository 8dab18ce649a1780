//! The ring buffer. Its start is mirrored past its end, so every read is one contiguous slice.

use super::CHUNK;
use super::lanes::{LANES, Vector, flush};

/// The longest slice that can be read or written at once: a chunk, and a filter round it.
const MIRROR: usize = CHUNK + 128;
/// How far beyond its delay a reader looks back: a filter's length and a warm-up.
const LOOK_BACK: usize = 256;
/// What a ring holds beyond its longest delay.
const SPARE: usize = LOOK_BACK + 2 * MIRROR;

/// The samples over which a copy that is cut short fades in.
const FADE_IN: i64 = 512;

static SILENCE: [f32; MIRROR] = [0.0; MIRROR];

/// Samples addressed by their time since the last [`Line::clear`]. Times before its first are silent.
pub struct Line {
    samples: Box<[f32]>,
    /// Where the ring starts: on a cache line, which makes whole-vector writes cheaper.
    base: usize,
    /// One less than the capacity in use, which is a power of two.
    mask: usize,
    /// The time of the oldest sample that counts. A mirror's length of ring before it is zero.
    first: i64,
    written: i64,
}

impl Line {
    pub fn new(longest_delay_samples: usize) -> Self {
        let capacity = capacity_for(longest_delay_samples);
        let mut samples = vec![0.0; capacity + MIRROR + LANES].into_boxed_slice();
        // Touch every page now, or the audio thread would wait for the system to map them.
        std::hint::black_box(&mut samples).fill(0.0);
        let base = samples.as_ptr().align_offset(align_of::<Vector>()).min(LANES);
        Self { samples, base, mask: capacity - 1, first: 0, written: 0 }
    }

    /// Forgets the past, in a time that does not depend on the line's length.
    pub fn clear(&mut self) {
        self.samples[self.base + self.mask + 1 - MIRROR..][..2 * MIRROR].fill(0.0);
        self.first = 0;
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

    /// Goes on with a copy of `other`, by at most `most` samples. Returns whether that has reached
    /// the time `until`. A line that is empty starts from as far back as both can hold.
    pub fn copy_from(&mut self, other: &Self, until: i64, most: i64) -> bool {
        let oldest = self.oldest_to_copy(other);
        if self.written == self.first || self.written < oldest {
            self.begin_at(oldest);
            self.written = oldest;
        }
        let end = until.min(self.written.saturating_add(most));
        while self.written < end {
            let len = CHUNK.min((end - self.written) as usize);
            // Sound that has lost its start fades in, as Reverse would find the edge.
            let age = if self.first > other.first { self.written - self.first } else { FADE_IN };
            let gain = |n: usize| ((age + n as i64) as f32 / FADE_IN as f32).min(1.0);
            let samples = other.window(self.written, len).iter().enumerate();
            self.write_each(samples.map(|(n, sample)| flush(gain(n) * sample)));
        }
        self.written >= until
    }

    /// Copies what has been written to `other` since the last call, as far back as both can hold.
    #[inline]
    pub fn keep_up_with(&mut self, other: &Self) {
        let oldest = self.oldest_to_copy(other);
        if self.written < oldest {
            self.begin_at(oldest);
            self.written = oldest;
        }
        while self.written < other.written {
            let len = CHUNK.min((other.written - self.written) as usize);
            self.write_each(other.window(self.written, len).iter().copied());
        }
    }

    fn oldest_to_copy(&self, other: &Self) -> i64 {
        other.first.max(other.written - (self.mask.min(other.mask) - MIRROR) as i64)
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
        if start < self.first - MIRROR as i64 {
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
        self.mirror(self.written, len);
        self.written += len as i64;
    }

    /// Has `change` rewrite `len` samples from each of `times`. They must lie apart, and not before
    /// the [first](Self::extend_back).
    #[inline(always)]
    pub fn edit<const N: usize>(
        &mut self,
        times: [i64; N],
        len: usize,
        change: impl FnOnce([&mut [f32]; N]),
    ) {
        let starts = times.map(|time| self.base + (time as usize & self.mask));
        if let Ok(parts) = self.samples.get_disjoint_mut(starts.map(|start| start..start + len)) {
            change(parts);
            times.into_iter().for_each(|time| self.mirror(time, len));
        }
    }

    /// Lets the silence before the first sample be edited, as far back as this delay.
    #[inline(always)]
    pub fn extend_back(&mut self, delay_samples: usize) {
        while self.first > self.written - delay_samples as i64 {
            self.begin_at(self.first - MIRROR as i64);
        }
    }

    fn begin_at(&mut self, first: i64) {
        self.first = first;
        self.edit([first - MIRROR as i64], MIRROR, |[before]| before.fill(0.0));
    }

    /// Repeats `len` samples that have been written from `time`, if they have a second place.
    #[inline(always)]
    fn mirror(&mut self, time: i64, len: usize) {
        let capacity = self.mask + 1;
        let start = time as usize & self.mask;
        let end = start + len;
        if end > capacity {
            self.samples[self.base..].copy_within(capacity..end, 0);
        } else if start < MIRROR {
            self.samples[self.base..].copy_within(start..end.min(MIRROR), capacity + start);
        }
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
