//! A reader: one channel's delay, where it is going, and the taps that read it.

use std::ops::Range;

use fearless_simd::Level;

use super::analysis::{EchoAnalysis, ROOMY_SAMPLES};
use crate::dsp::CHUNK;
use crate::dsp::glide::Glide;
use crate::dsp::lanes::{Scratch, vectorised};
use crate::dsp::line::Line;
use crate::dsp::stage::{Interpolator, Stage};
use crate::dsp::tap::{self, Tap};

/// A glide this near its end, in samples, lands.
const LANDING: f64 = 1e-7;

/// What one channel is asked for.
#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    delay_samples: f64,
    depth_samples: f64,
    first: Stage,
    repeat: Stage,
}

impl Target {
    pub fn new(analysis: &EchoAnalysis, side: usize) -> Self {
        Self {
            delay_samples: analysis.delay_samples[side],
            depth_samples: analysis.depth_samples[side],
            first: analysis.first[side],
            repeat: analysis.repeat[side],
        }
    }

    pub fn differs_in_delay(&self, other: &Self) -> bool {
        (self.delay_samples, self.depth_samples) != (other.delay_samples, other.depth_samples)
    }
}

/// The output's tap reads after the line is written, so it reaches down to zero and takes the
/// latency. The loop's tap has to read before. When both would give the same, only one runs.
#[derive(Clone)]
pub struct Reader {
    level: Level,
    interpolator: Interpolator,
    latency: f64,
    pub target: Target,
    delay: Glide,
    depth: Glide,
    first: Tap,
    repeat: Tap,
    /// The delay at each sample of the chunk, if it is moving.
    path: [f64; CHUNK],
    moving: bool,
    /// No delay in the chunk is shorter than this.
    least: f64,
    /// What the loop has read in this chunk, and then the wet signal.
    pub heard: Scratch,
}

impl Reader {
    pub fn new(level: Level, target: Target) -> Self {
        Self {
            level,
            interpolator: target.repeat.interpolator(),
            latency: 0.0,
            target,
            delay: Glide::default(),
            depth: Glide::default(),
            first: Tap::new(level),
            repeat: Tap::new(level),
            path: [0.0; _],
            moving: false,
            least: 0.0,
            heard: [0.0; _],
        }
    }

    /// Changes how the line is read, and keeps the delay and its motion.
    pub fn rebuild(&mut self, interpolator: Interpolator, latency_samples: usize) {
        (self.interpolator, self.latency) = (interpolator, latency_samples as f64);
    }

    pub fn glide_to(&mut self, target: Target) {
        self.target = target;
        self.delay.set_target(target.delay_samples);
        self.depth.set_target(target.depth_samples);
    }

    pub fn jump_to(&mut self, target: Target) {
        self.target = target;
        (self.delay, self.depth) =
            (Glide::at(target.delay_samples), Glide::at(target.depth_samples));
    }

    /// Readies the taps to be heard, with the modulating sine at `lfo`.
    pub fn warm_up(&mut self, line: &Line, lfo: f64) {
        let (mut first, mut repeat) = (self.target.first, self.target.repeat);
        if self.is_modulated() || self.is_gliding() {
            let delay = self.delay.value() + self.depth.value() * lfo;
            first = self.interpolator.stage(delay + self.latency);
            repeat = Stage::new(self.interpolator, delay, 1);
        }
        self.first.jump(line, &first);
        self.repeat.jump(line, &repeat);
    }

    pub fn settle(&mut self) {
        self.delay.settle(LANDING);
        self.depth.settle(LANDING);
    }

    pub fn is_gliding(&self) -> bool {
        !self.delay.is_still()
    }

    pub fn is_modulated(&self) -> bool {
        !self.depth.is_still() || self.depth.target() != 0.0
    }

    /// The longest delay between here and the end of the glide.
    pub fn longest(&self) -> f64 {
        let most = |glide: &Glide| glide.value().max(glide.target());
        most(&self.delay) + most(&self.depth)
    }

    /// Works out the delays of a chunk as long as `lfo`.
    pub fn plan(&mut self, pole: f64, lfo: &[f64]) {
        let modulated = self.is_modulated();
        self.moving = modulated || self.is_gliding();
        self.least = self.target.delay_samples;
        if !self.moving {
            return;
        }
        let path = &mut self.path[..lfo.len()];
        vectorised!(self.level, {
            self.delay.fill(pole, path);
            if !self.depth.is_still() {
                path.iter_mut()
                    .zip(lfo)
                    .for_each(|(delay, lfo)| *delay += self.depth.next(pole) * lfo);
            } else if modulated {
                let depth = self.depth.target();
                path.iter_mut().zip(lfo).for_each(|(delay, lfo)| *delay += depth * lfo);
            }
            self.least = path.iter().copied().fold(f64::INFINITY, f64::min);
        });
    }

    /// How much of `span` the loop can read before it has to write.
    pub fn readable(&self, span: Range<usize>) -> usize {
        if !self.moving {
            self.target.repeat.whole_samples().min(span.len())
        } else if self.least >= span.len() as f64 + ROOMY_SAMPLES {
            span.len()
        } else {
            let most = span.len().min(self.path[span.start] as usize + 1);
            tap::readable(self.interpolator, 1, &self.path[span.start..][..most])
        }
    }

    /// Reads `span` of the chunk for the loop, before it is written.
    pub fn read_repeat(&mut self, line: &Line, span: Range<usize>) {
        let (now, out) = (line.now(), &mut self.heard[span.start..]);
        if !self.moving {
            self.repeat.read_still(line, now, &self.target.repeat, span.len(), out);
        } else if self.least >= 1.0 {
            self.repeat.read_moving(line, now, (self.interpolator, 1), &self.path[span], out);
        } else {
            let mut path = [0.0; CHUNK];
            let path = &mut path[..span.len()];
            path.iter_mut().zip(&self.path[span]).for_each(|(to, delay)| *to = delay.max(1.0));
            self.repeat.read_moving(line, now, (self.interpolator, 1), path, out);
        }
    }

    /// Reads the wet signal for the `len` samples just written.
    pub fn read_first(&mut self, line: &Line, len: usize, looping: bool) {
        if looping && self.latency == 0.0 && self.least >= ROOMY_SAMPLES {
            return self.first.follow(&self.repeat);
        }
        let now = line.now() - len as i64;
        if self.moving {
            let (path, latency) = (&mut self.path[..len], self.latency);
            vectorised!(
                self.level,
                path.iter_mut().for_each(|delay| *delay = (*delay + latency).max(0.0))
            );
            self.first.read_moving(line, now, (self.interpolator, 0), path, &mut self.heard);
        } else {
            self.first.read_still(line, now, &self.target.first, len, &mut self.heard);
        }
        if !looping {
            self.repeat.follow(&self.first);
        }
    }
}
