//! Reading a line at another speed than it is written, which has to jump now and then.
//!
//! At a **splice** the reading jumps, and a second one runs on from where it was and fades out.

use crate::dsp::lanes::is_silent;
use crate::dsp::line::Line;
use crate::dsp::tap::{ReadSpec, Tap};
use crate::dsp::{CHUNK, smoothstep};

/// A change of pace is rounded off with a time constant that goes so many times into the crossfade.
const ROUNDING: f64 = 14.0;

/// The delays of the two readings.
#[derive(Clone, Copy)]
pub struct Splicer {
    delay: f64,
    outgoing_delay: f64,
    /// Of the crossfade, from 0 to 1.
    progress: f64,
    /// The progress that is heard, and what the last sample added to it. If the crossfade is hurried, this
    /// rounds off the corner, which would click, and still ends with it.
    heard: f64,
    heard_step: f64,
}

impl Splicer {
    pub fn at(delay: f64) -> Self {
        Self { delay, outgoing_delay: delay, progress: 1.0, heard: 1.0, heard_step: 0.0 }
    }

    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// That of either reading.
    pub fn shortest_delay(&self) -> f64 {
        self.delay.min(self.outgoing_delay)
    }

    pub fn is_fading(&self) -> bool {
        self.progress < 1.0
    }

    /// Only for one that is not fading.
    pub fn splice_to(&mut self, delay: f64) {
        self.outgoing_delay = self.delay;
        self.delay = delay;
        self.progress = 0.0;
        self.heard = 0.0;
    }

    /// Moves on by a sample, in which the delays grow `by` this much.
    #[inline(always)]
    pub fn step(&mut self, by: f64, fade_step: f64) {
        self.delay += by;
        if self.progress == 0.0 {
            self.heard_step = fade_step;
        }
        // A critically damped follower, which is exact for as long as the pace is steady.
        let rate = (ROUNDING * fade_step).min(0.5);
        let lag = self.progress - self.heard;
        self.heard_step += rate * (rate * lag + 2.0 * (fade_step - self.heard_step));
        self.progress = (self.progress + fade_step).min(1.0);
        self.heard = if self.is_fading() { (self.heard + self.heard_step).min(1.0) } else { 1.0 };
        self.outgoing_delay = if self.is_fading() { self.outgoing_delay + by } else { self.delay };
    }
}

/// The curve of a crossfade.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Its slope is continuous.
    Smooth,
    /// So is its curvature, which keeps a short one out of the treble.
    Smoother,
}

impl Shape {
    #[inline(always)]
    fn gain(self, x: f64) -> f64 {
        match self {
            Self::Smooth => smoothstep(x),
            Self::Smoother => x * x * x * (10.0 + x * (6.0 * x - 15.0)),
        }
    }
}

/// Where a [`Splicer`] was at each sample of a span.
pub struct Course {
    delays: [f64; CHUNK],
    outgoing_delays: [f64; CHUNK],
    /// What is left of the crossfade at each sample, from 1 to 0.
    fades: [f32; CHUNK],
    /// Turns that into a gain.
    pub shape: Shape,
}

impl Course {
    pub fn new() -> Self {
        Self { delays: [0.0; _], outgoing_delays: [0.0; _], fades: [0.0; _], shape: Shape::Smooth }
    }

    /// Notes sample `n`, with both its delays `adjusted`.
    #[inline(always)]
    pub fn put(&mut self, n: usize, splicer: &Splicer, adjusted: impl Fn(f64) -> f64) {
        self.delays[n] = adjusted(splicer.delay);
        self.outgoing_delays[n] = adjusted(splicer.outgoing_delay);
        self.fades[n] = (1.0 - splicer.heard) as f32;
    }

    /// Reads `line` along it, for the last `out.len()` samples written. One tap serves both
    /// readings, so the interpolator must not be an allpass.
    #[inline(always)]
    pub fn read(&self, tap: &mut Tap, spec: ReadSpec, line: &Line, out: &mut [f32]) {
        let len = out.len();
        let start = line.now() - len as i64;
        tap.read_moving(line, start, spec, &self.delays[..len], out);
        if !is_silent(&self.fades[..len]) {
            let outgoing = &mut [0.0; CHUNK];
            tap.read_moving(line, start, spec, &self.outgoing_delays[..len], outgoing);
            for ((out, outgoing), &fade) in out.iter_mut().zip(outgoing).zip(&self.fades) {
                *out += self.shape.gain(fade.into()) as f32 * (*outgoing - *out);
            }
        }
    }
}
