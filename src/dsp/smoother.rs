//! Smoothing for automation, which hosts send as one step a block.
//!
//! ```text
//! steps ─ straight ramp over the gap since the last step ─ slope limit ─ four poles
//! ```
//!
//! The ramps join the steps into a polygon, one block late. Its error from the curve that was drawn
//! falls as the square of frequency, where that of the stairs falls only in proportion.

use super::glide::Glide;

/// Changes that follow each other within this are a run of automation.
const RUN_SECONDS: f64 = 0.1;

/// When a change is made.
#[derive(Clone, Copy)]
pub struct When {
    sample: i64,
    run_samples: i64,
}

impl When {
    /// A change that is no part of a run, whatever came before it.
    pub const ALONE: Self = Self { sample: i64::MIN / 2, run_samples: -1 };

    pub fn new(sample: i64, rate_hz: f64) -> Self {
        Self { sample, run_samples: (RUN_SECONDS * rate_hz) as i64 }
    }
}

/// The distance that a value has still to go, in a straight line.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub distance: f64,
    step: f64,
    last_change: i64,
    gap: i64,
}

impl Default for Ramp {
    fn default() -> Self {
        Self { distance: 0.0, step: 0.0, last_change: When::ALONE.sample, gap: 0 }
    }
}

impl Ramp {
    /// The value's target has moved `by` this much.
    pub fn extend(&mut self, by: f64, when: When) {
        // A second change at one sample only corrects the first.
        if when.sample != self.last_change {
            self.gap = when.sample - std::mem::replace(&mut self.last_change, when.sample);
        }
        self.distance -= by;
        let in_a_run = (1..=when.run_samples).contains(&self.gap);
        self.step = if in_a_run { self.distance.abs() / self.gap as f64 } else { f64::INFINITY };
    }

    /// Moves on by `samples`, and returns the distance that is left.
    pub fn advance(&mut self, samples: f64) -> f64 {
        self.advance_within([-self.step * samples, self.step * samples])
    }

    #[inline(always)]
    fn advance_within(&mut self, [fall, rise]: [f64; 2]) -> f64 {
        self.distance += (-self.distance).max(fall).min(rise);
        self.distance
    }
}

/// The steepest fall and rise of a value, a sample.
pub type Slopes = [f64; 2];

pub const ANY_SLOPE: Slopes = [f64::NEG_INFINITY, f64::INFINITY];

#[derive(Clone, Copy, Default)]
pub struct Smoother {
    ramp: Ramp,
    glide: Glide,
    moving: bool,
}

impl Smoother {
    pub fn at(value: f64) -> Self {
        Self { glide: Glide::at(value), ..Self::default() }
    }

    pub fn set_target(&mut self, target: f64, when: When) {
        if target != self.target() {
            self.ramp.extend(target - self.target(), when);
            self.glide.set_target(target);
            self.moving = true;
        }
    }

    pub fn target(&self) -> f64 {
        self.glide.target()
    }

    pub fn value(&self) -> f64 {
        self.glide.value()
    }

    #[inline(always)]
    pub fn is_still(&self) -> bool {
        !self.moving
    }

    /// Ends exactly on the target, once it is within `tolerance`.
    pub fn settle(&mut self, tolerance: f64) {
        if self.moving && self.ramp.distance.abs() < tolerance {
            self.glide.settle(tolerance);
            if self.glide.is_still() {
                (self.ramp.distance, self.moving) = (0.0, false);
            }
        }
    }

    /// Hands each of `out` its value. The poles only average, so they keep to `slopes` too.
    #[inline(always)]
    pub fn run<T>(
        &mut self,
        pole: f64,
        slopes: Slopes,
        out: impl IntoIterator<Item = T>,
        mut put: impl FnMut(T, f64),
    ) {
        let Self { mut ramp, mut glide, moving } = *self;
        let steps = [slopes[0].max(-ramp.step), slopes[1].min(ramp.step)];
        for slot in out {
            put(slot, glide.next_from(pole, ramp.advance_within(steps)));
        }
        *self = Self { ramp, glide, moving };
    }

    #[inline(always)]
    pub fn fill(&mut self, pole: f64, slopes: Slopes, out: &mut [f64]) {
        if self.moving {
            self.run(pole, slopes, out, |to, value| *to = value);
        } else {
            out.fill(self.target());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Four samples after each change, without the poles, at a rate where a run is 10 samples.
    fn path(changes: &[(i64, f64)], slopes: Slopes) -> [f64; 4] {
        let (mut smoother, mut out) = (Smoother::at(0.0), [0.0; 4]);
        for &(sample, target) in changes {
            smoother.set_target(target, When::new(sample, 100.0));
            smoother.fill(0.0, slopes, &mut out);
        }
        out
    }

    #[test]
    fn a_lone_change_steps_and_one_in_a_run_ramps_over_its_gap() {
        assert_eq!(path(&[(0, 4.0)], ANY_SLOPE), [4.0; 4]);
        assert_eq!(path(&[(0, 4.0), (11, 8.0)], ANY_SLOPE), [8.0; 4]);
        assert_eq!(path(&[(0, 4.0), (4, 8.0)], ANY_SLOPE), [5.0, 6.0, 7.0, 8.0]);
    }

    #[test]
    fn a_slope_limit_makes_a_change_take_longer() {
        assert_eq!(path(&[(0, 5.0)], [-1.0, 2.0]), [2.0, 4.0, 5.0, 5.0]);
        assert_eq!(path(&[(0, -5.0)], [-1.0, 2.0]), [-1.0, -2.0, -3.0, -4.0]);
    }
}
