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
mod run;
mod still;

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

use super::lanes::{LANES, vectorised};
use super::line::Line;
use super::stage::{Interpolator, MAX_ORDER, Stage, TABLES};
use run::{Past, Run};
use still::StillFilter;

/// The fastest change of delay, in samples a sample, that an allpass follows. At 0.25, order 16
/// can peak at thousands of times its input.
const ALLPASS_TOP_SPEED: f64 = 0.05;

/// Enough for the slowest pole, that of order 16, to fall below rounding.
const WARM_UP: usize = 128;

#[derive(Clone)]
pub struct Tap {
    level: Level,
    still: StillFilter,
    past: Past,
    last_delay: f64,
}

impl Tap {
    pub fn new(level: Level) -> Self {
        LazyLock::force(&TABLES);
        Self { level, still: StillFilter::new(), past: [0.0; LANES], last_delay: 0.0 }
    }

    /// Starts at `stage` on a line that is silent.
    pub fn clear(&mut self, stage: &Stage) {
        (self.past, self.last_delay) = ([0.0; LANES], stage.delay_samples());
    }

    /// Random access: runs over the line's past, so as to sound as if always at `stage`.
    pub fn jump(&mut self, line: &Line, stage: &Stage) {
        let start = line.now() - WARM_UP as i64;
        let nearest = start - stage.delay_samples().round() as i64;
        self.past.copy_from_slice(line.window(nearest - LANES as i64, LANES));
        self.read_still(line, start, stage, WARM_UP, &mut [0.0; WARM_UP]);
    }

    /// The size of the largest of the last outputs.
    pub fn ringing(&self) -> f32 {
        super::lanes::peak(&self.past)
    }

    /// Takes over from a tap that has been reading the same signal.
    pub fn follow(&mut self, other: &Self) {
        (self.past, self.last_delay) = (other.past, other.last_delay);
    }

    /// Puts the `len` outputs from time `now` in `out`, and may overwrite 15 samples more.
    #[inline]
    pub fn read_still(
        &mut self,
        line: &Line,
        now: i64,
        stage: &Stage,
        len: usize,
        out: &mut [f32],
    ) {
        self.still.design(stage);
        dispatch!(self.level, simd => {
            self.still.run(simd, line, now, &self.past, len, out);
            remember(&mut self.past, &out[..len]);
        });
        self.last_delay = stage.delay_samples();
    }

    /// As [`Tap::read_still`], with a delay of at least `min_whole` for every sample.
    pub fn read_moving(
        &mut self,
        line: &Line,
        now: i64,
        (wanted, min_whole): (Interpolator, usize),
        delays: &[f64],
        out: &mut [f32],
    ) {
        let mut done = 0;
        while done < delays.len() {
            let (interpolator, len) = self.next_run(wanted, min_whole as f64, &delays[done..]);
            let (delays, out) = (&delays[done..done + len], &mut out[done..]);
            let run = Run {
                line,
                now: now + done as i64,
                interpolator,
                farrow_gain: wanted.stand_in_gain() as f32,
                min_whole,
                last_delay: self.last_delay,
                delays,
            };
            dispatch!(self.level, simd => {
                moving::read(simd, &run, &self.past, out);
                remember(&mut self.past, &out[..len]);
            });
            self.last_delay = delays[len - 1];
            done += len;
        }
    }

    /// The interpolator for the first of `delays`, and for how many it holds. The choice is made
    /// sample by sample, so that it does not depend on where blocks begin.
    fn next_run(
        &self,
        wanted: Interpolator,
        min_whole: f64,
        delays: &[f64],
    ) -> (Interpolator, usize) {
        let choose = |before: f64, delay: f64| {
            let too_fast = (delay - before).abs() > ALLPASS_TOP_SPEED;
            if too_fast { at_speed(wanted) } else { wanted }.fit(delay - min_whole)
        };
        let first = choose(self.last_delay, delays[0]);
        let steps = || delays.iter().zip(&delays[1..]);
        if first == wanted {
            let shortest = min_whole + wanted.shortest();
            let top_speed = if wanted.is_allpass() { ALLPASS_TOP_SPEED } else { f64::INFINITY };
            let usual = |all, (before, &delay): (&f64, &f64)| {
                all & (delay >= shortest) & ((delay - before).abs() <= top_speed)
            };
            if vectorised!(self.level, steps().fold(true, usual)) {
                return (wanted, delays.len());
            }
        }
        (first, 1 + steps().take_while(|&(&before, &delay)| choose(before, delay) == first).count())
    }
}

/// What runs when the delay moves too fast for an allpass: a Farrow that is as accurate.
fn at_speed(wanted: Interpolator) -> Interpolator {
    if wanted.is_allpass() {
        Interpolator::Farrow((2 * wanted.order() + 1).min(MAX_ORDER - 1))
    } else {
        wanted
    }
}

/// How many of `delays` a loop can read before it has to write. At least one.
pub fn readable(wanted: Interpolator, newest_age: usize, delays: &[f64]) -> usize {
    let reach = wanted.shortest().max(at_speed(wanted).shortest()) + newest_age as f64;
    if delays.iter().fold(true, |all, &delay| all & (delay >= reach + delays.len() as f64)) {
        return delays.len();
    }
    let written = |&(i, &delay): &(usize, &f64)| delay - reach >= i as f64;
    delays.iter().enumerate().take_while(written).count().max(1)
}

#[inline(always)]
fn remember(past: &mut Past, outputs: &[f32]) {
    if let Some(last) = outputs.last_chunk() {
        *past = *last;
    } else {
        past.copy_within(outputs.len().., 0);
        past[LANES - outputs.len()..].copy_from_slice(outputs);
    }
}

#[cfg(test)]
mod tests;
