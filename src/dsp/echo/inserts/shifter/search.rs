//! Finds where a new grain is most like the last, so that the two cross in phase.
//!
//! ```text
//! unlikeness(jump) = Σ (x[t_k] − x[t_k − jump])²
//! ```
//!
//! That is zero at a whole period however few the points t_k are, so there are few. They are unevenly
//! spaced, so that no pitch is hidden from them. Both sides count, and jump together.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::dsp::hash_noise;
use crate::dsp::lanes::{LANES, load, splat};
use crate::dsp::line::Line;

const POINTS: usize = 64;
/// The sums of so many stay in registers.
const JUMPS_AT_ONCE: usize = 64;
/// What an error of one `error_scale` is charged, as a share of the points' energy. Of periods that
/// are equally good this picks the one most on time, where rounding would pick any.
const ERROR_COST: f32 = 0.05;
const MOST_URGENCY: f32 = 1e4;
/// Gives silence an energy, so that it is on time too.
const LEAST_ENERGY: f32 = 1e-25;
/// That charge can leave the best whole jump of a low note this far from its period.
const MOST_REFINEMENT: f64 = 2.0;
/// A jump is a multiple of this. If it followed the sound's last bits, every trip would magnify their
/// rounding, which depends on the blocks.
const FRACTION_STEP: f64 = 1.0 / 32.0;

/// The times that are compared.
type Points = [i64; POINTS];

/// The samples that are compared, in a stretch of this length.
pub fn window_for(stretch_samples: usize) -> usize {
    stretch_samples / 2
}

/// Jumps are in samples, and back in time if they are positive.
pub struct Search {
    pub simd_level: Level,
    /// The time that the last grain is reading. The `window` that led up to it is compared.
    pub from: i64,
    pub window: usize,
    /// The least and the most.
    pub jumps: [f64; 2],
    /// The one that would be on time.
    pub wanted_jump: f64,
    pub error_scale: f64,
    /// Multiplies the charge for an error.
    pub urgency: f32,
}

pub struct Found {
    pub jump: f64,
    score: f32,
    score_of_none: f32,
}

impl Search {
    /// Keeps only the jumps that go as far as `jump`, and the same way.
    #[inline(always)]
    pub fn at_least(mut self, jump: f64) -> Self {
        let [least, most] = &mut self.jumps;
        if jump > 0.0 {
            *least = least.max(jump)
        } else {
            *most = most.min(jump)
        }
        self
    }

    /// Keeps only the jumps that go no further back than `jump`.
    #[inline(always)]
    pub fn at_most(mut self, jump: f64) -> Self {
        self.jumps[1] = self.jumps[1].min(jump);
        self
    }

    /// The best jump, if that is better than going on as before.
    #[inline(always)]
    pub fn better_than_none(&self, histories: &[Line]) -> Option<f64> {
        let found = self.best(histories);
        (found.score < found.score_of_none).then_some(found.jump)
    }

    #[inline(always)]
    pub fn best(&self, histories: &[Line]) -> Found {
        let points = self.points();
        let cost = ERROR_COST * self.urgency.min(MOST_URGENCY) * energy(histories, &points);
        let charge =
            |jump: i64| cost * ((jump as f64 - self.wanted_jump) / self.error_scale).powi(2) as f32;
        let least = self.jumps[0].ceil() as i64;
        let most = self.jumps[1].floor() as i64;
        let (mut best, mut best_score) = (most, f32::INFINITY);
        for longest in (least..=most).rev().step_by(JUMPS_AT_ONCE) {
            let sums = self.measure(histories, &points, longest);
            for (sum, jump) in sums.as_flattened().iter().zip((least..=longest).rev()) {
                let score = sum + charge(jump);
                if score < best_score {
                    best = jump;
                    best_score = score;
                }
            }
        }
        let jump = best as f64 + self.fraction(histories, &points, best);
        Found { jump, score: best_score, score_of_none: charge(0) }
    }

    /// What to add to a `jump`: the bottom of a parabola through it and its neighbours.
    #[inline(always)]
    fn fraction(&self, histories: &[Line], points: &Points, jump: i64) -> f64 {
        let mut sums = [0.0; 3];
        for history in histories {
            for &time in points {
                let here = history.window(time, 1)[0];
                for (sum, there) in sums.iter_mut().zip(history.window(time - jump - 1, 3)) {
                    *sum += f64::from(here - there).powi(2);
                }
            }
        }
        let [longer, middle, shorter] = sums;
        let bend = longer + shorter - 2.0 * middle;
        let fraction = 0.5 * (shorter - longer) / bend;
        let is_near = bend > 0.0 && fraction.abs() < MOST_REFINEMENT;
        if is_near { (fraction / FRACTION_STEP).round() * FRACTION_STEP } else { 0.0 }
    }

    /// The unlikeness of each jump from `longest` down.
    #[inline(always)]
    fn measure(
        &self,
        histories: &[Line],
        points: &Points,
        longest: i64,
    ) -> [[f32; LANES]; JUMPS_AT_ONCE / LANES] {
        dispatch!(self.simd_level, simd => {
            let mut sums = [splat(simd, 0.0); JUMPS_AT_ONCE / LANES];
            for history in histories {
                for &time in points {
                    let here = history.window(time, 1)[0];
                    let others = history.window(time - longest, JUMPS_AT_ONCE);
                    for (index, sum) in sums.iter_mut().enumerate() {
                        let difference = load(simd, others, index * LANES) - here;
                        *sum = difference.mul_add(difference, *sum);
                    }
                }
            }
            sums.map(|sum| *sum)
        })
    }

    #[inline(always)]
    fn points(&self) -> Points {
        let spacing = self.window as f32 / POINTS as f32;
        let back = |k: usize| spacing * (k as f32 + 0.5 + 0.5 * hash_noise(k as u32));
        std::array::from_fn(|k| self.from - back(k) as i64)
    }
}

#[inline(always)]
fn energy(histories: &[Line], points: &Points) -> f32 {
    let of_side =
        |history: &Line| points.iter().map(|&time| history.window(time, 1)[0].powi(2)).sum::<f32>();
    histories.iter().map(of_side).sum::<f32>() + LEAST_ENERGY
}
