//! The ring buffer. Its start is mirrored past its end, so every read is one contiguous slice.

use super::CHUNK;
use super::lanes::{LANES, Vector, flush};

/// How many samples of the ring's start are repeated past its end. This is the longest slice that
/// can be read or written at once: a chunk, plus the length of a filter.
const MIRROR: usize = CHUNK + 128;
/// How many samples further back than its delay a reader may look. This covers its filter's length,
/// and the past samples that it reads to rebuild the filter's state after a jump.
const LOOK_BACK: usize = 256;
/// How many samples a ring holds beyond its longest delay.
const SPARE: usize = LOOK_BACK + 2 * MIRROR;

/// The length, in samples, of the fade-in that `copy_from` applies when it cannot copy the oldest
/// part of the other line's sound.
const FADE_IN: i64 = 512;

static SILENCE: [f32; MIRROR] = [0.0; MIRROR];

/// A delay line: a ring buffer whose samples are addressed by their time since the last
/// [`Line::clear`]. Any time before the first sample reads as silence.
#[derive(Clone)]
pub struct Line {
    samples: Box<[f32]>,
    /// The index in `samples` at which the ring starts. `Line::new` aligns that start to a CPU
    /// cache line, which makes it cheaper to write whole vectors.
    base: usize,
    /// One less than the capacity in use, which is a power of two.
    mask: usize,
    /// The time of the oldest valid sample. The `MIRROR` samples before it are kept at zero, so a
    /// read may straddle it.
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

    /// Forgets all that was written. This takes the same short time however long the line is.
    pub fn clear(&mut self) {
        self.samples[self.base + self.mask + 1 - MIRROR..][..2 * MIRROR].fill(0.0);
        self.first = 0;
        self.written = 0;
    }

    /// Clears the line, and uses only as much of its buffer as this delay needs, so that the ring
    /// stays in the CPU's cache.
    pub fn clear_for(&mut self, delay_samples: usize) {
        self.mask = capacity_for(delay_samples).min(self.most_capacity()) - 1;
        self.clear();
    }

    /// Enlarges the ring, within the buffer already allocated, to hold a longer delay. Samples that
    /// have already been overwritten do not come back.
    #[inline(always)]
    pub fn grow_for(&mut self, delay_samples: usize) {
        while self.mask + 1 < (delay_samples + SPARE).min(self.most_capacity()) {
            // The ring doubles, and the wider index mask may map a sample's time to either half. So
            // the old ring is copied into the new half, and every sample is in both.
            let capacity = self.mask + 1;
            let ring = &mut self.samples[self.base..];
            ring.copy_within(..capacity + MIRROR, capacity);
            self.mask = 2 * capacity - 1;
        }
    }

    /// Copies up to `most` more samples from `other`, and returns whether the copy has reached the
    /// time `until`. An empty line starts from the oldest sample that both lines can hold.
    pub fn copy_from(&mut self, other: &Self, until: i64, most: i64) -> bool {
        let oldest = self.oldest_to_copy(other);
        if self.written == self.first || self.written < oldest {
            self.begin_at(oldest);
            self.written = oldest;
        }
        let end = until.min(self.written.saturating_add(most));
        while self.written < end {
            let len = CHUNK.min((end - self.written) as usize);
            // If the start of the sound could not be copied, the copy fades in. The Reverse effect,
            // which plays the line backwards, could otherwise reach that abrupt edge and click.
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

    /// The `len` samples from time `start`. Any that have not been written yet hold old, finite
    /// values.
    #[inline(always)]
    pub fn window(&self, start: i64, len: usize) -> &[f32] {
        if start < self.first - MIRROR as i64 {
            return &SILENCE[..len];
        }
        &self.samples[self.base + (start as usize & self.mask)..][..len]
    }

    /// The last `len` samples written, delayed by `delay` whole samples.
    #[inline(always)]
    pub fn delayed(&self, delay: usize, len: usize) -> &[f32] {
        self.window(self.written - (delay + len) as i64, len)
    }

    /// The last `len` samples.
    #[inline(always)]
    pub fn latest(&self, len: usize) -> &[f32] {
        self.delayed(0, len)
    }

    /// The space for the next samples, which is longer than a chunk. Write to it, and then
    /// [commit](Self::commit) what was written.
    #[inline(always)]
    pub fn unwritten(&mut self) -> &mut [f32] {
        &mut self.samples[self.base + (self.written as usize & self.mask)..][..MIRROR]
    }

    /// The whole ring, and the indices in it of time `start` and of the next sample to be written.
    /// This serves a loop that reads and writes in one pass. [Commit](Self::commit) what was
    /// written afterwards.
    #[inline(always)]
    pub fn ring_from(&mut self, start: i64) -> (&mut [f32], [usize; 2]) {
        let places = [start, self.written].map(|time| time as usize & self.mask);
        (&mut self.samples[self.base..], places)
    }

    /// Completes a write of `len` samples that are already in the ring. It updates the mirror, the
    /// copy of the ring's start that lies past its end, and advances the write position.
    #[inline(always)]
    pub fn commit(&mut self, len: usize) {
        self.mirror(self.written, len);
        self.written += len as i64;
    }

    /// Lets `change` rewrite the `len` samples from each of `times`, in place. The ranges must not
    /// overlap. To edit more than a chunk before the first sample, call
    /// [`extend_back`](Self::extend_back) first.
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

    /// Stores zeros before the first sample, back to `delay_samples` ago, so that this part of the
    /// line can be edited. Until then it reads as silence, but is not really stored.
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

    /// Keeps the ring's start equal to its mirror, the copy past the ring's end, after `len`
    /// samples were written from `time`. Any that landed in one are copied to the other.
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

/// The length of the ring, in samples, that a delay of this length needs.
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
