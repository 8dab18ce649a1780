//! Reads a line at a fractional delay, M whole samples and a filter of order N:
//!
//! ```text
//! y[n] = Σ b_m x[n − M − m] − Σ a_k y[n − k]        m = 0 … N,  k = 1 … N
//! ```
//!
//! This is direct form I, with its inputs taken straight from the line. The only state is then the
//! last outputs, which stay valid when M steps or the order changes. The coefficients are those of
//! [`design`](super::design).

#![allow(clippy::needless_range_loop, reason = "the indices are those of the formulas")]

mod choice;
mod cursor;
mod moving;
mod recursive;
mod still;
mod transpose;

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, f32x16};

use super::lanes::{LANES, Vector, flush, vectorised};
use super::line::Line;
use super::stage::{Stage, TABLES};
use super::{CHUNK, bound};
use choice::{ALLPASS_TOP_SPEED, ENDLESS, choose, first_run};
pub use choice::{Reach, readable};
use cursor::Run;
use still::{StillFilter, remember};

/// Enough for the slowest pole, that of order 16, to fall below rounding.
const WARM_UP: usize = 128;

#[derive(Clone)]
pub struct Tap {
    level: Level,
    still: StillFilter,
    /// The last outputs, oldest first.
    past: Vector,
    last_delay: f64,
}

impl Tap {
    pub fn new(level: Level) -> Self {
        LazyLock::force(&TABLES);
        Self { level, still: StillFilter::new(), past: Vector::default(), last_delay: 0.0 }
    }

    /// Starts at `stage` on a line that is silent.
    pub fn clear(&mut self, stage: &Stage) {
        (self.past, self.last_delay) = (Vector::default(), stage.delay_samples());
    }

    /// Random access: runs over the line's past, so as to sound as if always at `stage`.
    pub fn jump(&mut self, line: &Line, stage: &Stage) {
        let start = line.now() - WARM_UP as i64;
        let nearest = start - stage.delay_samples().round() as i64;
        self.past.0.copy_from_slice(line.window(nearest - LANES as i64, LANES));
        self.read_still(line, start, stage, WARM_UP, &mut [0.0; WARM_UP]);
    }

    /// The size of the largest of the last outputs.
    pub fn ringing(&self) -> f32 {
        super::lanes::peak(&self.past.0)
    }

    /// Takes over from a tap that has been reading the same signal.
    pub fn follow(&mut self, other: &Self) {
        (self.past, self.last_delay) = (other.past, other.last_delay);
    }

    /// Moves on past `outputs`, which another has read for it.
    #[inline(always)]
    pub fn take_outputs(&mut self, outputs: &[f32]) {
        remember(&mut self.past, outputs);
    }

    /// Puts the `len` outputs from time `now` in `out`, and may overwrite 15 samples more.
    #[inline(always)]
    pub fn read_still(
        &mut self,
        line: &Line,
        now: i64,
        stage: &Stage,
        len: usize,
        out: &mut [f32],
    ) {
        self.design(stage);
        self.read_on(line, now, len, out);
    }

    /// Stops at `stage`.
    #[inline(always)]
    pub fn design(&mut self, stage: &Stage) {
        self.still.design(self.level, stage);
        self.last_delay = stage.delay_samples();
    }

    /// As [`Tap::read_still`], at the stage where it stopped.
    #[inline(always)]
    pub fn read_on(&mut self, line: &Line, now: i64, len: usize, out: &mut [f32]) {
        self.still.run(self.level, line, now, &mut self.past, len, out);
    }

    /// Readies an allpass to be read [a vector at a time](Self::read_vector).
    #[inline(always)]
    pub fn stand_at(&mut self, stage: &Stage) {
        self.design(stage);
        self.past.0 = self.past.0.map(flush);
    }

    /// The next sixteen outputs, not flushed, from the inputs `x`. The caller names the `order`.
    #[inline(always)]
    pub fn read_vector<S: Simd>(&mut self, simd: S, order: usize, x: &[f32]) -> f32x16<S> {
        let y = self.still.block(simd, order, x, &self.past);
        self.past = y.into();
        y
    }

    /// As [`Tap::read_still`], with a delay for every sample.
    #[inline]
    pub fn read_moving(
        &mut self,
        line: &Line,
        now: i64,
        reach: Reach,
        delays: &[f64],
        out: &mut [f32],
    ) {
        let (wanted, least) = (reach.interpolator, reach.min_whole as f64);
        let most = f64::from((reach.longest - wanted.shortest()) as i32 - 1);
        let run = Run {
            line,
            now,
            interpolator: wanted,
            farrow_gain: wanted.stand_in_gain() as f32,
            wholes: [least, most],
            last_delay: self.last_delay,
            delays,
        };
        // What suits the first sample usually suits them all.
        let starts_well =
            most >= least && choose(wanted, least, [self.last_delay, delays[0]]) == wanted;
        if starts_well && self.read(&run, out) {
            self.finish(delays, out);
        } else {
            self.read_in_runs(run, reach.longest, out);
        }
    }

    /// Chooses an interpolator sample by sample, so that it does not matter where blocks begin.
    fn read_in_runs(&mut self, whole: Run, longest: f64, out: &mut [f32]) {
        let (wanted, [least, _], mut kept) = (whole.interpolator, whole.wholes, [0.0; CHUNK]);
        let (kept, mut done) = (&mut kept[..whole.delays.len()], 0);
        vectorised!(
            self.level,
            kept.iter_mut()
                .zip(whole.delays)
                .for_each(|(to, &delay)| *to = bound(delay, least, longest))
        );
        while done < kept.len() {
            let (last_delay, rest) = (self.last_delay, &kept[done..]);
            let (interpolator, len) =
                vectorised!(self.level, first_run(wanted, least, last_delay, rest));
            let (now, delays) = (whole.now + done as i64, &rest[..len]);
            let run =
                Run { now, interpolator, wholes: [least, ENDLESS], last_delay, delays, ..whole };
            self.read(&run, &mut out[done..]);
            self.finish(delays, &out[done..]);
            done += delays.len();
        }
    }

    /// Returns whether the run's interpolator certainly suited every sample.
    #[inline(always)]
    fn read(&self, run: &Run, out: &mut [f32]) -> bool {
        if run.interpolator.is_allpass() {
            recursive::read(self.level, run, &self.past, out) < 0.99 * ALLPASS_TOP_SPEED as f32
        } else {
            moving::read(self.level, run, out)
        }
    }

    #[inline(always)]
    fn finish(&mut self, delays: &[f64], out: &[f32]) {
        self.take_outputs(&out[..delays.len()]);
        self.last_delay = delays[delays.len() - 1];
    }
}

#[cfg(test)]
mod tests;
