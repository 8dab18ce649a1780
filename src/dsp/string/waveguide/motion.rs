//! Ramps a loop's delay from one tick's design to the next.
//!
//! While a delay changes, the reader usually splits it afresh at every sample into whole samples
//! and a fraction for the interpolator. In a short loop, a new split could give a different filter
//! from the one in the design, and so a slightly different pitch. The loop's gain can exceed 1 to
//! make up for the damping at the designed pitch, so at any other pitch the sound could grow. A
//! short loop therefore keeps the split that its design chose.
//!
//! Even with a fixed split, an allpass whose delay changes fast can add energy. A Farrow
//! interpolator cannot, so it is used for fast changes.

use std::f64::consts::TAU;

use super::design::LoopDesign;
use super::kind::Kind;
use crate::dsp::CHUNK;
use crate::dsp::line::Line;
use crate::dsp::reader::{ReadSpec, Reader};
use crate::dsp::stage::{Interpolator, MAX_AUDIO_ORDER, Stage};

/// A short loop keeps its allpass interpolator while its delay changes by less than this many
/// samples per sample. Faster changes use a Farrow. A Farrow would damp the top keys heavily, but
/// there every vibrato stays under this speed.
const TOP_SPEED: f64 = 0.002;
/// The interpolator for a short loop whose delay changes faster than `TOP_SPEED`. It is the Farrow
/// of the highest odd order, and a lower order is used if the loop is too short for it.
const FAST_INTERPOLATOR: Interpolator = Interpolator::Farrow(MAX_AUDIO_ORDER - 1);

/// The time of each sample of a chunk, counted so that the last is 0. Loading these is quicker than
/// converting a counter.
static TIMES: [f64; CHUNK] = {
    let mut times = [0.0; CHUNK];
    let mut n = 0;
    while n < CHUNK {
        times[n] = (n + 1) as f64 - CHUNK as f64;
        n += 1;
    }
    times
};

/// How the line is read during one tick.
#[derive(Clone, Copy)]
enum Reading {
    /// The loop's own interpolator is used, and the delay is divided into whole samples and a
    /// fraction afresh at every sample.
    Usual,
    /// This stage's interpolator and its whole samples of delay are kept throughout the tick, so
    /// that only the fractional delay changes.
    FixedStage(Stage),
    /// `FAST_INTERPOLATOR` replaces the design's interpolator. The delay is corrected to the phase
    /// delay that the design's interpolator has at the fundamental.
    Fast,
}

pub struct LoopMotion {
    samples_left: usize,
    /// The design's delay at the end of the tick, as whole samples and an interpolator. It leaves
    /// out any swing that `delay_samples` adds.
    stage: Stage,
    /// The delay at the end of the tick, with any swing added.
    delay_samples: f64,
    /// How much the delay changes in each sample.
    speed: f64,
    reading: Reading,
    /// How far the reader has been moved back since the last tick, to make up for the delay of any
    /// allpass sections that were dropped from the stiffness filter.
    rewound_samples: f64,
    /// The delay at each sample of the tick. The tick's last sample is the array's last entry.
    delays: [f64; CHUNK],
}

impl LoopMotion {
    pub fn new() -> Self {
        Self {
            samples_left: 0,
            stage: Interpolator::Allpass.stage(0.0),
            delay_samples: 0.0,
            speed: 0.0,
            reading: Reading::Usual,
            rewound_samples: 0.0,
            delays: [0.0; _],
        }
    }

    pub fn stop_at(&mut self, design: &LoopDesign) {
        self.samples_left = 0;
        self.stage = design.stage;
        self.delay_samples = design.stage.delay_samples();
        self.speed = 0.0;
    }

    /// Records that the reader has been rewound by this many samples, so that the next tick starts
    /// from there.
    pub fn rewind(&mut self, samples: f64) {
        self.rewound_samples = samples;
    }

    /// Starts a tick of `samples`, over which the loop's delay ramps to `delay`. The reader must
    /// stay at least `least_whole` samples behind the output.
    #[inline(always)]
    pub fn go_to(&mut self, design: &LoopDesign, delay: f64, least_whole: usize, samples: usize) {
        let per_sample = (samples as f64).recip();
        // While the delay changes, the reader covers 1 − speed samples of the line per output
        // sample, so the distance that it was rewound is scaled by that factor.
        let rewound = std::mem::take(&mut self.rewound_samples) * (1.0 - self.speed);
        let start = self.delay_samples + rewound;
        let (reading, [start, end]) =
            self.choose_reading(design, [start, delay], least_whole, samples);
        self.reading = reading;
        self.samples_left = samples;
        self.stage = design.stage;
        self.delay_samples = delay;
        self.speed = (end - start) * per_sample;
        let speed = self.speed;
        let start = CHUNK - samples;
        for (slot, time) in self.delays[start..].iter_mut().zip(&TIMES[start..]) {
            *slot = end + speed * time;
        }
    }

    /// Chooses how to read the line while the delay ramps from the last design's to this
    /// `design`'s. Also returns the ramp's first and last delay, corrected for the interpolator
    /// that is chosen.
    #[inline(always)]
    fn choose_reading(
        &self,
        design: &LoopDesign,
        [start, end]: [f64; 2],
        least_whole: usize,
        samples: usize,
    ) -> (Reading, [f64; 2]) {
        let LoopDesign { period_samples, kind, ref stage, .. } = *design;
        if !matches!(kind, Kind::Short | Kind::ShortPlain) || stage.stretched_to(end).is_none() {
            return (Reading::Usual, [start, end]);
        }
        let errors = || [&self.stage, stage].map(|stage| stage.delay_error(TAU / period_samples));
        let split = |stage: &Stage| (stage.interpolator(), stage.whole_samples());
        let mut held = *stage;
        let mut delays = [start, end];
        if split(stage) != split(&self.stage) {
            // The two designs split the delay differently between whole samples and the
            // interpolator. Each split has its own phase error, so the same pitch needs a different
            // delay in each. The tick uses the split of the shorter delay, whether the pitch rises
            // or falls. Otherwise the two directions would differ, and every cycle of vibrato would
            // leave a little gain or loss.
            let [old_error, new_error] = errors();
            if end > start && self.stage.whole_samples() >= least_whole {
                held = self.stage;
                delays[1] += new_error - old_error;
            } else {
                delays[0] += old_error - new_error;
            }
        }
        let is_slow = (delays[1] - delays[0]).abs() < TOP_SPEED * samples as f64;
        if is_slow && delays.iter().all(|&delay| held.can_move_to(delay)) {
            return (Reading::FixedStage(held), delays);
        }
        let [old_error, new_error] = errors();
        (Reading::Fast, [start + old_error, end + new_error])
    }

    /// The delay at the end of the tick.
    #[inline(always)]
    pub fn delay(&self) -> f64 {
        self.delay_samples
    }

    #[inline(always)]
    pub fn samples_left(&self) -> usize {
        self.samples_left
    }

    #[inline(always)]
    pub fn advance(&mut self, len: usize) {
        self.samples_left = self.samples_left.saturating_sub(len);
    }

    /// The delays of the tick's next `len` samples, and the spec to read them with.
    #[inline(always)]
    fn next(&self, spec: ReadSpec, len: usize) -> (&[f64], ReadSpec) {
        let spec = match self.reading {
            Reading::Fast => ReadSpec { interpolator: FAST_INTERPOLATOR, ..spec },
            _ => spec,
        };
        (&self.delays[CHUNK - self.samples_left..][..len], spec)
    }

    /// How many of the tick's next `most` samples can be read from what the line already holds.
    #[inline(never)]
    pub fn readable(&self, spec: ReadSpec, most: usize) -> usize {
        let (delays, spec) = self.next(spec, most);
        match &self.reading {
            Reading::FixedStage(stage) => most.min(stage.whole_samples() + 1 - spec.min_whole),
            // The delays lie on a straight line, so the shortest is at one end.
            _ => spec.readable(delays[0].min(delays[most - 1]), delays),
        }
    }

    #[inline(never)]
    pub fn read(
        &self,
        reader: &mut Reader,
        line: &Line,
        now: i64,
        spec: ReadSpec,
        len: usize,
        out: &mut [f32],
    ) {
        let (delays, spec) = self.next(spec, len);
        match &self.reading {
            Reading::FixedStage(stage) => {
                reader.read_within(line, now, stage, self.speed, delays, out)
            }
            _ => reader.read_moving(line, now, spec.at_constant_speed(self.speed), delays, out),
        }
    }
}
