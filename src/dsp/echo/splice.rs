//! Reading a line at another speed than it is written, as Reverse and the pitch shifter do.
//!
//! Such a reading has to jump now and then. At this **splice**, a second reading carries on from
//! the old place and fades out.

use crate::dsp::lanes::is_silent;
use crate::dsp::line::Line;
use crate::dsp::reader::{ReadSpec, Reader};
use crate::dsp::{CHUNK, smoothstep};

/// A change in the crossfade's speed is smoothed with a time constant of its length divided by
/// this.
const ROUNDING: f64 = 14.0;

/// The delays of the present reading and of the one that is fading out, and the crossfade between
/// them.
#[derive(Clone, Copy)]
pub struct Splicer {
    delay: f64,
    outgoing_delay: f64,
    /// How far the crossfade has got, from 0 to 1.
    progress: f64,
    /// A smoothed copy of `progress`, which sets the gains. If the crossfade is hurried, this
    /// rounds off the corner that would click, and still ends when the crossfade does.
    heard: f64,
    /// What the last sample added to `heard`.
    heard_step: f64,
}

impl Splicer {
    pub fn at(delay: f64) -> Self {
        Self { delay, outgoing_delay: delay, progress: 1.0, heard: 1.0, heard_step: 0.0 }
    }

    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// The shorter of the two readings' delays.
    pub fn shortest_delay(&self) -> f64 {
        self.delay.min(self.outgoing_delay)
    }

    pub fn is_fading(&self) -> bool {
        self.progress < 1.0
    }

    /// Jumps to a new delay, and starts the crossfade. The last crossfade must have ended.
    pub fn splice_to(&mut self, delay: f64) {
        self.outgoing_delay = self.delay;
        self.delay = delay;
        self.progress = 0.0;
        self.heard = 0.0;
    }

    /// Advances one sample. Both delays grow `by` this much, and the crossfade moves on by
    /// `fade_step`.
    #[inline(always)]
    pub fn step(&mut self, by: f64, fade_step: f64) {
        self.delay += by;
        if self.progress == 0.0 {
            self.heard_step = fade_step;
        }
        // `heard` follows `progress` through a critically damped filter, which is exact while the
        // speed is steady.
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
    /// A smoothstep, whose slope is continuous.
    Smooth,
    /// A curve whose curvature is continuous too. It keeps a short crossfade from adding treble.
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

/// The two delays and the crossfade of a [`Splicer`], recorded for each sample of a span.
pub struct Trajectory {
    delays: [f64; CHUNK],
    outgoing_delays: [f64; CHUNK],
    /// What is left of the crossfade at each sample, from 1 to 0.
    fades: [f32; CHUNK],
    /// The curve that turns the crossfade's progress into a gain.
    pub shape: Shape,
}

impl Trajectory {
    pub fn new() -> Self {
        Self { delays: [0.0; _], outgoing_delays: [0.0; _], fades: [0.0; _], shape: Shape::Smooth }
    }

    /// Records the splicer's state as sample `n`, after passing both its delays through `adjusted`.
    #[inline(always)]
    pub fn put(&mut self, n: usize, splicer: &Splicer, adjusted: impl Fn(f64) -> f64) {
        self.delays[n] = adjusted(splicer.delay);
        self.outgoing_delays[n] = adjusted(splicer.outgoing_delay);
        self.fades[n] = (1.0 - splicer.heard) as f32;
    }

    /// Reads the last `out.len()` samples of `line` at the recorded delays. One reader serves both
    /// readings, so the interpolator must have no state, which rules out an allpass.
    #[inline(always)]
    pub fn read(&self, reader: &mut Reader, spec: ReadSpec, line: &Line, out: &mut [f32]) {
        let len = out.len();
        let start = line.now() - len as i64;
        reader.read_moving(line, start, spec, &self.delays[..len], out);
        if !is_silent(&self.fades[..len]) {
            let outgoing = &mut [0.0; CHUNK];
            reader.read_moving(line, start, spec, &self.outgoing_delays[..len], outgoing);
            for ((out, outgoing), &fade) in out.iter_mut().zip(outgoing).zip(&self.fades) {
                *out += self.shape.gain(fade.into()) as f32 * (*outgoing - *out);
            }
        }
    }
}
