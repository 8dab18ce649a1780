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

mod cursor;
mod moving;
mod recursive;
mod spec;
mod still;
mod transpose;

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, f32x16};

use super::lanes::{LANES, Vector, flush, peak, vectorised};
use super::line::Line;
use super::stage::{Stage, TABLES};
use super::{CHUNK, bound};
use cursor::Run;
pub use spec::{ALLPASS_TOP_SPEED, ReadSpec, stand_in};
use spec::{ENDLESS, SPEED_MARGIN};
use still::{StillFilter, remember};

/// Enough samples for the slowest pole, that of order 16, to fall below rounding.
const WARM_UP: usize = 128;

#[derive(Clone)]
pub struct Tap {
    simd_level: Level,
    still: StillFilter,
    /// The last outputs, oldest first.
    past: Vector,
    last_delay: f64,
}

impl Tap {
    pub fn new(simd_level: Level) -> Self {
        LazyLock::force(&TABLES);
        Self { simd_level, still: StillFilter::new(), past: Vector::default(), last_delay: 0.0 }
    }

    /// Starts at `stage` on a line that is silent.
    pub fn clear(&mut self, stage: &Stage) {
        self.past = Vector::default();
        self.last_delay = stage.delay_samples();
    }

    /// Random access: runs over the line's past, so as to sound as if it had always been at `stage`.
    pub fn warm_up(&mut self, line: &Line, stage: &Stage) {
        self.warm_up_until(line, line.now(), stage);
    }

    /// The same, to go on from an earlier `time`.
    pub fn warm_up_until(&mut self, line: &Line, time: i64, stage: &Stage) {
        let start = time - WARM_UP as i64;
        let nearest_whole = stage.delay_samples().round() as i64;
        self.past.0.copy_from_slice(line.window(start - nearest_whole - LANES as i64, LANES));
        self.read_still(line, start, stage, WARM_UP, &mut [0.0; WARM_UP]);
    }

    /// The largest magnitude among the last outputs.
    pub fn recent_peak(&self) -> f32 {
        peak(&self.past.0)
    }

    /// Takes over from a tap that has been reading the same signal.
    pub fn copy_state(&mut self, other: &Self) {
        self.past = other.past;
        self.last_delay = other.last_delay;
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
        self.read_designed(line, now, len, out);
    }

    /// Makes the still filter for `stage`, unless it has that already.
    #[inline(always)]
    pub fn design(&mut self, stage: &Stage) {
        self.still.design(self.simd_level, stage);
        self.last_delay = stage.delay_samples();
    }

    /// As [`Tap::read_still`], at the stage that it was last designed for.
    #[inline(always)]
    pub fn read_designed(&mut self, line: &Line, now: i64, len: usize, out: &mut [f32]) {
        self.still.run(self.simd_level, line, now, &mut self.past, len, out);
    }

    /// Readies a still allpass to be read [a vector at a time](Self::read_vector).
    #[inline(always)]
    pub fn prepare_vectors(&mut self, stage: &Stage) {
        self.design(stage);
        self.past.0 = self.past.0.map(flush);
    }

    /// The next sixteen outputs, not flushed, from the inputs `x`. The caller gives the `order`, so
    /// that it can be a constant.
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
        spec: ReadSpec,
        delays: &[f64],
        out: &mut [f32],
    ) {
        let wanted = spec.interpolator;
        let run = Run {
            line,
            now,
            interpolator: wanted,
            farrow_gain: wanted.stand_in_gain() as f32,
            is_narrow: spec.is_narrow,
            least_whole: spec.min_whole as f64,
            most_whole: f64::from((spec.longest - wanted.shortest()) as i32 - 1),
            last_delay: self.last_delay,
            delays,
        };
        // What suits the first sample usually suits them all, so that is tried first.
        let starts_well =
            run.most_whole >= run.least_whole && spec.choose(self.last_delay, delays[0]) == wanted;
        if starts_well && self.read(&run, out) {
            self.finish(delays, out);
        } else {
            self.read_in_runs(run, spec, out);
        }
    }

    /// As [`Tap::read_moving`], with the interpolator and the whole samples of `stage` throughout. The
    /// delays change at one `speed`, and the stage [can move to](Stage::can_move_to) them all.
    pub fn read_within(
        &mut self,
        line: &Line,
        now: i64,
        stage: &Stage,
        speed: f64,
        delays: &[f64],
        out: &mut [f32],
    ) {
        let run = Run {
            line,
            now,
            interpolator: stage.interpolator(),
            farrow_gain: 1.0,
            is_narrow: false,
            least_whole: stage.whole_samples() as f64,
            most_whole: stage.whole_samples() as f64,
            last_delay: delays[0] - speed,
            delays,
        };
        self.read(&run, out);
        self.finish(delays, out);
    }

    /// Makes its delay longer by these samples at once, so that it plays them again.
    pub fn rewind(&mut self, samples: f64) {
        let whole = (samples.round() as usize).min(LANES);
        self.past.0.rotate_right(whole);
        self.past.0[..whole].fill(0.0);
        self.last_delay += samples;
    }

    /// Chooses an interpolator sample by sample, so that it does not matter where blocks begin.
    fn read_in_runs(&mut self, all: Run, spec: ReadSpec, out: &mut [f32]) {
        let clamped = &mut [0.0; CHUNK][..all.delays.len()];
        vectorised!(self.simd_level, {
            for (clamped, &delay) in clamped.iter_mut().zip(all.delays) {
                *clamped = bound(delay, all.least_whole, spec.longest);
            }
        });
        let mut done = 0;
        while done < clamped.len() {
            let last_delay = self.last_delay;
            let rest = &clamped[done..];
            let (interpolator, len) =
                vectorised!(self.simd_level, spec.first_run(last_delay, rest));
            let now = all.now + done as i64;
            let delays = &rest[..len];
            let run = Run { now, interpolator, most_whole: ENDLESS, last_delay, delays, ..all };
            self.read(&run, &mut out[done..]);
            self.finish(delays, &out[done..]);
            done += len;
        }
    }

    /// Returns whether the run's interpolator certainly suited every sample.
    #[inline(always)]
    fn read(&self, run: &Run, out: &mut [f32]) -> bool {
        if run.interpolator.is_allpass() {
            let top_speed = recursive::read(self.simd_level, run, &self.past, out);
            top_speed < (1.0 - SPEED_MARGIN) as f32 * ALLPASS_TOP_SPEED as f32
        } else {
            moving::read(self.simd_level, run, out)
        }
    }

    /// Moves on past what has been read at these delays.
    #[inline(always)]
    fn finish(&mut self, delays: &[f64], out: &[f32]) {
        remember(&mut self.past, &out[..delays.len()]);
        self.last_delay = delays[delays.len() - 1];
    }
}

#[cfg(test)]
mod tests;
