//! Rings that carry the delay's recent sound from the audio thread to the editor's live pictures.
//!
//! The audio thread is the only writer, and never waits. A reader may meet a value that is just
//! being overwritten, which at worst spoils one column of one frame.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::{AtomicF32, AtomicF64};

/// A trace keeps one peak for each step of this many samples.
pub const STEP_SAMPLES: usize = 128;
/// How many steps a trace keeps. That is over the longest delay at 192 kHz.
const STEPS: usize = 1 << 14;
/// How many samples of the output are kept.
pub const OUTPUT_SAMPLES: usize = 1 << 14;

struct Ring {
    slots: Box<[AtomicF32]>,
    /// How many samples have been given to the ring.
    written: AtomicUsize,
}

impl Ring {
    fn new(len: usize) -> Self {
        Self { slots: (0..len).map(|_| AtomicF32::default()).collect(), written: 0.into() }
    }

    fn slot(&self, index: usize) -> &AtomicF32 {
        &self.slots[index % self.slots.len()]
    }

    fn clear(&self) {
        self.slots.iter().for_each(|slot| slot.store(0.0, Relaxed));
    }
}

/// The level of a sound over its last [`STEPS`] steps.
pub struct Trace(Ring);

impl Trace {
    /// Adds a block of `len` samples. `peak_of` gives the peak of a part of that block.
    pub fn write(&self, len: usize, peak_of: impl Fn(Range<usize>) -> f32) {
        let start = self.0.written.load(Relaxed);
        let mut done = 0;
        while done < len {
            let into_step = (start + done) % STEP_SAMPLES;
            let end = len.min(done + STEP_SAMPLES - into_step);
            let slot = self.0.slot((start + done) / STEP_SAMPLES);
            let earlier = if into_step == 0 { 0.0 } else { slot.load(Relaxed) };
            slot.store(earlier.max(peak_of(done..end)), Relaxed);
            done = end;
        }
        self.0.written.store(start + len, Release);
    }

    /// The peak over these samples, which are counted as by [`Scope::now`]. What is too old to have
    /// been kept is silent.
    pub fn peak(&self, samples: Range<usize>) -> f32 {
        if samples.is_empty() {
            return 0.0;
        }
        let oldest = (self.0.written.load(Acquire) / STEP_SAMPLES + 1).saturating_sub(STEPS);
        let steps = oldest.max(samples.start / STEP_SAMPLES)..samples.end.div_ceil(STEP_SAMPLES);
        steps.map(|step| self.0.slot(step).load(Relaxed)).fold(0.0, f32::max)
    }
}

/// The latest samples of a sound.
pub struct Wave(Ring);

impl Wave {
    pub fn write(&self, samples: &[f32]) {
        let start = self.0.written.load(Relaxed);
        (start..).zip(samples).for_each(|(index, &x)| self.0.slot(index).store(x, Relaxed));
        self.0.written.store(start + samples.len(), Release);
    }

    /// The last `len` samples, which must be no more than [`OUTPUT_SAMPLES`].
    pub fn latest(&self, len: usize) -> impl Iterator<Item = f32> {
        let start = self.0.written.load(Acquire) + OUTPUT_SAMPLES - len;
        (start..start + len).map(|index| self.0.slot(index).load(Relaxed))
    }
}

pub struct Scope {
    /// What is sent into the loop, on either side.
    pub sent: Trace,
    /// What enters each side's line, which is what is sent and the repeats together.
    pub lines: [Trace; 2],
    /// How many samples have entered the lines since they were last empty.
    pub filled_samples: AtomicUsize,
    /// The delay of each side's main echo at this moment, with its glide and its swing.
    pub delay_samples: [AtomicF64; 2],
    pub output: [Wave; 2],
}

impl Scope {
    pub fn new() -> Self {
        let trace = || Trace(Ring::new(STEPS));
        Self {
            sent: trace(),
            lines: [trace(), trace()],
            filled_samples: 0.into(),
            delay_samples: Default::default(),
            output: [(); 2].map(|()| Wave(Ring::new(OUTPUT_SAMPLES))),
        }
    }

    /// Forgets the sound, which is stale once the editor has been closed.
    pub fn clear(&self) {
        let traces = self.lines.iter().chain([&self.sent]).map(|trace| &trace.0);
        traces.chain(self.output.iter().map(|wave| &wave.0)).for_each(Ring::clear);
    }

    /// How many samples have been recorded in every ring.
    pub fn now(&self) -> usize {
        self.output[1].0.written.load(Acquire)
    }
}
