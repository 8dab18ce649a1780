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

/// How many past samples the filter is run over, to rebuild its state after the delay jumps. That
/// is long enough for the slowest pole, that of Thiran 16, to decay below rounding error.
const WARM_UP: usize = 128;

/// Reads a line at a fractional delay, which is either still or different at every sample.
#[derive(Clone)]
pub struct Reader {
    simd_level: Level,
    still: StillFilter,
    /// The last outputs, oldest first.
    past: Vector,
    last_delay: f64,
}

impl Reader {
    pub fn new(simd_level: Level) -> Self {
        LazyLock::force(&TABLES);
        Self { simd_level, still: StillFilter::new(), past: Vector::default(), last_delay: 0.0 }
    }

    /// Resets the reader to the delay of `stage`, for a line that is silent.
    pub fn clear(&mut self, stage: &Stage) {
        self.past = Vector::default();
        self.last_delay = stage.delay_samples();
    }

    /// Jumps to the delay of `stage`. The filter is run over the line's recent past, so that its
    /// state is as if it had always been at that delay.
    pub fn warm_up(&mut self, line: &Line, stage: &Stage) {
        self.warm_up_until(line, line.now(), stage);
    }

    /// Warms up as [`warm_up`](Self::warm_up) does, for reading to go on from an earlier `time`
    /// than the line's present.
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

    /// Takes over the filter state of another reader that has been reading the same signal.
    pub fn copy_state(&mut self, other: &Self) {
        self.past = other.past;
        self.last_delay = other.last_delay;
    }

    /// Reads `len` samples from time `now` into `out`, at the still delay of `stage`. Up to 15 more
    /// samples of `out` may be overwritten.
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

    /// Designs the filter for reading at the constant delay of `stage`, unless that is already
    /// done.
    #[inline(always)]
    pub fn design(&mut self, stage: &Stage) {
        self.still.design(self.simd_level, stage);
        self.last_delay = stage.delay_samples();
    }

    /// Reads as [`read_still`](Self::read_still) does, at the stage that was last given to
    /// [`design`](Self::design).
    #[inline(always)]
    pub fn read_designed(&mut self, line: &Line, now: i64, len: usize, out: &mut [f32]) {
        self.still.run(self.simd_level, line, now, &mut self.past, len, out);
    }

    /// Prepares the reader for [`read_vector`](Self::read_vector), which reads sixteen samples at a
    /// time through an allpass, at the constant delay of `stage`.
    #[inline(always)]
    pub fn prepare_vectors(&mut self, stage: &Stage) {
        self.design(stage);
        self.past.0 = self.past.0.map(flush);
    }

    /// Filters the inputs `x` into the next sixteen outputs, without flushing denormals. The caller
    /// passes the `order`, so that it can be a compile-time constant.
    #[inline(always)]
    pub fn read_vector<S: Simd>(&mut self, simd: S, order: usize, x: &[f32]) -> f32x16<S> {
        let y = self.still.block(simd, order, x, &self.past);
        self.past = y.into();
        y
    }

    /// Reads from time `now` into `out`, with one of `delays` for each sample.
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
        // The interpolator that suits the first sample usually suits them all, so it is tried on
        // the whole run first.
        let starts_well =
            run.most_whole >= run.least_whole && spec.choose(self.last_delay, delays[0]) == wanted;
        if starts_well && self.read(&run, out) {
            self.finish(delays, out);
        } else {
            self.read_in_runs(run, spec, out);
        }
    }

    /// Reads at a moving delay by changing only the filter's share of it. The interpolator and the
    /// whole samples of delay stay those of `stage`. The delays must change at a constant `speed`,
    /// and the stage must be [able to move to](Stage::can_move_to) all of them.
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

    /// Lengthens the delay at once by `samples`, and shifts the filter's state to match, so that
    /// those samples are played again.
    pub fn rewind(&mut self, samples: f64) {
        let whole = (samples.round() as usize).min(LANES);
        self.past.0.rotate_right(whole);
        self.past.0[..whole].fill(0.0);
        self.last_delay += samples;
    }

    /// Splits the delays into runs that each suit one interpolator, and reads them in turn. The
    /// choice is made for each sample, so it does not depend on where blocks begin.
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

    /// Reads a run of samples through the run's interpolator. Returns false if the delay at any
    /// sample may have been out of that interpolator's range, or changing too fast for it.
    #[inline(always)]
    fn read(&self, run: &Run, out: &mut [f32]) -> bool {
        if run.interpolator.is_allpass() {
            let top_speed = recursive::read(self.simd_level, run, &self.past, out);
            top_speed < (1.0 - SPEED_MARGIN) as f32 * ALLPASS_TOP_SPEED as f32
        } else {
            moving::read(self.simd_level, run, out)
        }
    }

    /// Stores the last outputs and the last delay, ready for the next read.
    #[inline(always)]
    fn finish(&mut self, delays: &[f64], out: &[f32]) {
        remember(&mut self.past, &out[..delays.len()]);
        self.last_delay = delays[delays.len() - 1];
    }
}

#[cfg(test)]
mod tests;
