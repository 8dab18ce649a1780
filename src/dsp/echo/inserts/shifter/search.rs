//! Finds the jump in delay at which a new grain best matches the last, so that the two are in phase
//! during their crossfade.
//!
//! ```text
//! unlikeness(jump) = Σ (x[t_k] − x[t_k − jump])²
//! ```
//!
//! The t_k are the times at which the grains are compared. When the jump is a whole period, the sum
//! is zero however few times there are, so only a few are used. They are unevenly spaced, so that
//! no pitch gives a false match by repeating at their spacing. The sum covers both channels, and
//! both make the same jump.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::dsp::hash_noise;
use crate::dsp::lanes::{LANES, load, splat};
use crate::dsp::line::Line;

const POINTS: usize = 64;
/// How many jumps are measured at once. This many sums fit in registers.
const JUMPS_AT_ONCE: usize = 64;
/// The penalty on a jump that is `error_scale` samples from the wanted jump, as a share of the
/// energy of the samples being compared. Among jumps that match equally well, it picks the nearest
/// to the wanted one. Without it, rounding errors would decide.
const ERROR_COST: f32 = 0.05;
const MOST_URGENCY: f32 = 1e4;
/// A floor under the energy of the samples being compared. The penalty on a badly timed jump is in
/// proportion to that energy, so the floor keeps it working in silence.
const LEAST_ENERGY: f32 = 1e-25;
/// The largest correction, in samples, that sub-sample refinement may make to a jump between
/// grains. The penalty on badly timed jumps can pull a low note's best whole-sample jump this far
/// from its period.
const MOST_REFINEMENT: f64 = 2.0;
/// Jumps between grains are rounded to a multiple of this, in samples. Otherwise they would vary
/// with the sound's rounding errors, which depend on the block size, and each trip round the loop
/// would magnify the differences.
const FRACTION_STEP: f64 = 1.0 / 32.0;

/// The times at which the old and the new grain are compared.
type Points = [i64; POINTS];

/// How many samples back the comparison reaches, when the shifter has this many samples of the
/// line.
pub fn window_for(region_samples: usize) -> usize {
    region_samples / 2
}

/// A search for the best jump. Jumps are in samples, and a positive one goes back in time.
pub struct Search {
    pub simd_level: Level,
    /// The time that the present grain is reading. The `window` of samples before it is what is
    /// compared.
    pub from: i64,
    pub window: usize,
    /// The smallest and the largest jump to try.
    pub jumps: [f64; 2],
    /// The jump that would give the new grain the best timing. Other jumps are penalised by their
    /// distance from it.
    pub wanted_jump: f64,
    pub error_scale: f64,
    /// Multiplies the penalty on a jump's distance from `wanted_jump`. A higher value favours good
    /// timing over a good match of the waveform.
    pub urgency: f32,
}

pub struct Found {
    pub jump: f64,
    score: f32,
    score_of_none: f32,
}

impl Search {
    /// Narrows the search to jumps that go at least as far as `jump`, in the same direction.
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

    /// Narrows the search to jumps that go no further back than `jump`.
    #[inline(always)]
    pub fn at_most(mut self, jump: f64) -> Self {
        self.jumps[1] = self.jumps[1].min(jump);
        self
    }

    /// The best jump, or `None` if it scores no better than not jumping.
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

    /// The fraction to add to a whole `jump`. It is the minimum of a parabola through the mismatch
    /// there and at its two neighbours.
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

    /// The sum of squared differences between the old grain and the new, for each of
    /// `JUMPS_AT_ONCE` whole-sample jumps from `longest` down.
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
