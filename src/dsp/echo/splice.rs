//! Reads a line at a different speed from the one it is written at, as Reverse and the pitch
//! shifter do.
//!
//! The read position drifts, so it has to jump now and then. At this **splice**, a second read
//! position carries on from the old place and fades out.

use crate::dsp::lanes::is_silent;
use crate::dsp::line::Line;
use crate::dsp::reader::{ReadSpec, Reader};
use crate::dsp::{CHUNK, smoothstep};

/// Sets how quickly a change in a crossfade's speed is smoothed. The time constant is the
/// crossfade's length divided by this number.
const ROUNDING: f64 = 14.0;

/// Two read positions in a line, each held as a delay, and the crossfade between them. One is the
/// present position, and the other is fading out after a jump.
#[derive(Clone, Copy)]
pub struct Splicer {
    delay: f64,
    outgoing_delay: f64,
    /// How far the crossfade has got, from 0 to 1.
    progress: f64,
    /// A smoothed copy of `progress`, from which the crossfade's gains are worked out. If the
    /// crossfade speeds up part of the way through, the smoothing removes the corner in the gain,
    /// which would click. This copy still reaches 1 when `progress` does.
    heard: f64,
    /// How much `heard`, the crossfade's smoothed progress, rose on the last sample.
    heard_step: f64,
}

impl Splicer {
    pub fn at(delay: f64) -> Self {
        Self { delay, outgoing_delay: delay, progress: 1.0, heard: 1.0, heard_step: 0.0 }
    }

    pub fn delay(&self) -> f64 {
        self.delay
    }

    /// The shorter of two delays: the present one, and the one that is fading out.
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

    /// Advances one sample. `by` is added to the present delay and to the one that is fading out,
    /// and `fade_step` is added to the crossfade's progress.
    #[inline(always)]
    pub fn step(&mut self, by: f64, fade_step: f64) {
        self.delay += by;
        if self.progress == 0.0 {
            self.heard_step = fade_step;
        }
        // `heard` follows `progress` through a critically damped filter, which has no lag while
        // `fade_step` is constant.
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
    /// A smootherstep, whose slope and curvature are both continuous. It keeps a short crossfade
    /// from adding treble.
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

/// A record of a [`Splicer`]'s present delay, outgoing delay and crossfade at each sample, for up
/// to one chunk.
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

    /// Fills `out` by reading the latest stretch of `line` at the recorded delays. The incoming and
    /// the outgoing delay share one `reader`, so its interpolator must have no state, which rules
    /// out an allpass.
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
