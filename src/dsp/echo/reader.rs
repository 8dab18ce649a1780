//! A reader: one channel's delay, where it is going, and the taps that read the line there.

use std::ops::Range;

use fearless_simd::Level;

use super::analysis::{EchoAnalysis, ROOMY_SAMPLES};
use super::pace::Pace;
use super::settings::EchoSettings;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Aligned, Scratch, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::{ANY_SLOPE, Smoother, When};
use crate::dsp::stage::{Interpolator, Stage};
use crate::dsp::tap::{self, Reach, Tap};

/// A glide this near its end, in samples, is over.
const NEAR_ENOUGH: f64 = 1e-7;

/// What one channel is asked for, in samples of the line.
#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    delay_samples: f64,
    depth_samples: f64,
    /// The loop goes round without the modulation.
    frozen: bool,
    first: Stage,
    repeat: Stage,
}

impl Target {
    pub fn new(settings: &EchoSettings, analysis: &EchoAnalysis, side: usize) -> Self {
        let factor = settings.oversampling.factor() as f64;
        Self {
            delay_samples: analysis.delay_samples[side] * factor,
            depth_samples: analysis.depth_samples[side] * factor,
            frozen: settings.freeze && analysis.depth_samples[side] > 0.0,
            first: analysis.first[side],
            repeat: analysis.repeat[side],
        }
    }

    /// The swing of both taps, and what only the first has.
    fn depths(&self) -> [f64; 2] {
        if self.frozen { [0.0, self.depth_samples] } else { [self.depth_samples, 0.0] }
    }

    pub fn differs_in_delay(&self, other: &Self) -> bool {
        (self.delay_samples, self.depth_samples) != (other.delay_samples, other.depth_samples)
    }
}

/// How the line is read. A reader cannot change this while it is heard.
#[derive(Clone, Copy, PartialEq)]
pub struct Taps {
    first: Interpolator,
    repeat: Interpolator,
    lookahead_samples: f64,
}

impl Taps {
    pub fn new(settings: &EchoSettings) -> Self {
        let (first, repeat) = (settings.interpolator, settings.loop_interpolator());
        let lookahead_samples =
            (settings.lookahead_samples() * settings.oversampling.factor()) as f64;
        Self { first, repeat, lookahead_samples }
    }
}

/// The output's tap reads after the line is written, so it reaches down to zero and takes the
/// lookahead. The loop's tap has to read before. When both would give the same, only one runs.
#[derive(Clone)]
pub struct Reader {
    level: Level,
    pub taps: Taps,
    pub target: Target,
    delay: Smoother,
    /// As [`Target::depths`].
    depths: [Smoother; 2],
    first: Tap,
    repeat: Tap,
    /// The delay at each sample of the chunk, if it is moving.
    path: [f64; CHUNK],
    moving: bool,
    /// No delay in the chunk is shorter than this.
    least: f64,
    /// What the loop has read in this chunk, and then the wet signal.
    pub heard: Aligned<Scratch>,
}

impl Reader {
    pub fn new(level: Level, taps: Taps, target: Target) -> Self {
        Self {
            level,
            taps,
            target,
            delay: Smoother::default(),
            depths: Default::default(),
            first: Tap::new(level),
            repeat: Tap::new(level),
            path: [0.0; _],
            moving: false,
            least: 0.0,
            heard: Aligned([0.0; _]),
        }
    }

    pub fn glide_to(&mut self, target: Target, when: When) {
        self.target = target;
        self.delay.set_target(target.delay_samples, when);
        self.depths
            .iter_mut()
            .zip(target.depths())
            .for_each(|(depth, to)| depth.set_target(to, when));
    }

    pub fn jump_to(&mut self, target: Target) {
        self.target = target;
        (self.delay, self.depths) =
            (Smoother::at(target.delay_samples), target.depths().map(Smoother::at));
    }

    /// Readies the taps to be heard, with the modulation at `lfo`.
    pub fn warm_up(&mut self, line: &Line, lfo: f64) {
        let (mut first, mut repeat) = (self.target.first, self.target.repeat);
        let [shared, own] = self.depths.map(|depth| depth.value() * lfo);
        let delay = self.delay.value() + shared;
        if self.is_modulated() || self.is_gliding() {
            first = self.taps.first.stage(delay + own + self.taps.lookahead_samples);
        }
        if self.swings(0) || self.is_gliding() {
            repeat = Stage::new(self.taps.repeat, delay, 1);
        }
        self.first.jump(line, &first);
        self.repeat.jump(line, &repeat);
    }

    pub fn settle(&mut self) {
        self.delay.settle(NEAR_ENOUGH);
        self.depths.iter_mut().for_each(|depth| depth.settle(NEAR_ENOUGH));
    }

    pub fn is_gliding(&self) -> bool {
        !self.delay.is_still()
    }

    pub fn is_still(&self) -> bool {
        self.delay.is_still() && self.depths.iter().all(Smoother::is_still)
    }

    #[inline(always)]
    pub fn is_modulated(&self) -> bool {
        self.swings(0) || self.swings(1)
    }

    #[inline(always)]
    fn swings(&self, which: usize) -> bool {
        !self.depths[which].is_still() || self.depths[which].target() != 0.0
    }

    /// How far the loop's tap swings.
    pub fn loop_depth(&self) -> f64 {
        self.depths[0].target()
    }

    /// The longest delay between here and the end of the glide.
    pub fn longest(&self) -> f64 {
        let most = |smoother: &Smoother| smoother.value().max(smoother.target());
        most(&self.delay) + self.depths.iter().map(most).sum::<f64>()
    }

    /// The size of the last outputs.
    pub fn ringing(&self) -> f32 {
        self.first.ringing()
    }

    /// Works out the loop's delays for a chunk as long as `lfo`.
    #[inline(always)]
    pub fn plan(&mut self, pace: &Pace, lfo: &[f64]) {
        self.moving = self.swings(0) || self.is_gliding();
        self.least = self.target.delay_samples;
        if self.moving {
            vectorised!(self.level, {
                self.delay.fill(pace.smoothing_pole, pace.slopes, &mut self.path[..lfo.len()]);
                if self.swings(0) {
                    self.modulate(0, pace, lfo);
                }
                self.least = least(&self.path[..lfo.len()]);
            });
        }
    }

    #[inline(always)]
    fn modulate(&mut self, which: usize, pace: &Pace, lfo: &[f64]) {
        // Freeze is a switch, so the swing does not leave the loop in less than a switch's time.
        let least_pole = if self.swings(1) { pace.switching_pole } else { 0.0 };
        let (path, depth) = (self.path.iter_mut().zip(lfo), &mut self.depths[which]);
        if depth.is_still() {
            let depth = depth.target();
            path.for_each(|(delay, lfo)| *delay += depth * lfo);
        } else {
            let pole = pace.smoothing_pole.max(least_pole);
            depth.run(pole, ANY_SLOPE, path, |(delay, lfo), depth| *delay += depth * lfo);
        }
    }

    /// Adds the modulation that a frozen loop was spared, once that has been read.
    #[inline(always)]
    pub fn plan_first(&mut self, pace: &Pace, lfo: &[f64]) {
        if self.swings(1) {
            if !std::mem::replace(&mut self.moving, true) {
                self.path[..lfo.len()].fill(self.delay.target());
            }
            vectorised!(self.level, self.modulate(1, pace, lfo));
        }
    }

    /// How much of `span` the loop can read before it has to write.
    #[inline(always)]
    pub fn readable(&self, span: Range<usize>) -> usize {
        if !self.moving {
            self.target.repeat.whole_samples().min(span.len())
        } else {
            tap::readable(Reach::new(self.taps.repeat, 1), self.least, &self.path[span])
        }
    }

    /// Reads `span` of the chunk for the loop, before it is written.
    #[inline(always)]
    pub fn read_repeat(&mut self, line: &Line, span: Range<usize>) {
        let (now, out) = (line.now(), &mut self.heard.0[span.start..]);
        if self.moving {
            self.repeat.read_moving(
                line,
                now,
                Reach::new(self.taps.repeat, 1),
                &self.path[span],
                out,
            );
        } else {
            self.repeat.read_still(line, now, &self.target.repeat, span.len(), out);
        }
    }

    /// Reads the wet signal for the `len` samples just written.
    #[inline(always)]
    pub fn read_first(&mut self, line: &Line, len: usize, looping: bool) {
        let lookahead = self.taps.lookahead_samples;
        let alike = lookahead == 0.0 && self.taps.first == self.taps.repeat && !self.swings(1);
        let same_stage = || !self.moving && self.target.first == self.target.repeat;
        if looping && alike && (self.least >= ROOMY_SAMPLES || same_stage()) {
            return self.first.follow(&self.repeat);
        }
        let now = line.now() - len as i64;
        if self.moving {
            let path = &mut self.path[..len];
            vectorised!(self.level, path.iter_mut().for_each(|delay| *delay += lookahead));
            self.first.read_moving(
                line,
                now,
                Reach::new(self.taps.first, 0),
                path,
                &mut self.heard.0,
            );
        } else {
            self.first.read_still(line, now, &self.target.first, len, &mut self.heard.0);
        }
        if !looping {
            self.repeat.follow(&self.first);
        }
    }
}

/// The smallest of `delays`, taken eight at a time so that it vectorises.
#[inline(always)]
fn least(delays: &[f64]) -> f64 {
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let ((groups, rest), mut lanes) = (delays.as_chunks::<8>(), [f64::INFINITY; 8]);
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &delay)| *lane = smaller(*lane, delay));
    }
    lanes.iter().chain(rest).copied().fold(f64::INFINITY, smaller)
}
