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

/// When a change is made, which tells automation from a single step.
#[derive(Clone, Copy)]
pub struct When {
    sample: i64,
    /// The longest gap since the last change that makes this one part of a run.
    run_samples: i64,
}

impl When {
    /// A change that is no part of a run, whatever came before it.
    pub const ALONE: Self = Self { sample: i64::MIN / 2, run_samples: -1 };

    pub fn new(sample: i64, rate_hz: f64) -> Self {
        Self { sample, run_samples: (RUN_SECONDS * rate_hz) as i64 }
    }
}

/// The steepest fall (negative) and rise of a value, in a step.
#[derive(Clone, Copy)]
pub struct Slopes {
    pub fall: f64,
    pub rise: f64,
}

impl Slopes {
    pub const ANY: Self = Self { fall: f64::NEG_INFINITY, rise: f64::INFINITY };
}

/// How far a value is from its target, which it nears in a straight line.
#[derive(Clone, Copy)]
pub struct Ramp {
    distance: f64,
    /// How much of that it covers in a sample.
    speed: f64,
    /// The sample of the last change, and the gap before it.
    last_change: i64,
    gap: i64,
}

impl Default for Ramp {
    fn default() -> Self {
        Self { distance: 0.0, speed: 0.0, last_change: When::ALONE.sample, gap: 0 }
    }
}

impl Ramp {
    /// The value's target has moved `by` this much.
    pub fn extend(&mut self, by: f64, when: When) {
        // A second change at one sample only corrects the first.
        if when.sample != self.last_change {
            self.gap = when.sample - self.last_change;
            self.last_change = when.sample;
        }
        self.distance -= by;
        let is_in_a_run = (1..=when.run_samples).contains(&self.gap);
        self.speed =
            if is_in_a_run { self.distance.abs() / self.gap as f64 } else { f64::INFINITY };
    }

    pub fn is_still(&self) -> bool {
        self.distance == 0.0
    }

    /// Moves on by `samples`, and returns the distance that is left.
    pub fn advance(&mut self, samples: f64) -> f64 {
        self.step(Slopes { fall: -self.speed * samples, rise: self.speed * samples })
    }

    #[inline(always)]
    fn step(&mut self, slopes: Slopes) -> f64 {
        self.distance += (-self.distance).max(slopes.fall).min(slopes.rise);
        self.distance
    }
}

/// A ramp, and a glide after it.
#[derive(Clone, Copy, Default)]
pub struct Smoother {
    ramp: Ramp,
    glide: Glide,
    /// From a new target until it [settles](Self::settle).
    is_moving: bool,
}

impl Smoother {
    pub fn at(value: f64) -> Self {
        Self { glide: Glide::at(value), ..Self::default() }
    }

    /// Goes straight to its target.
    pub fn jump(&mut self) {
        *self = Self::at(self.target());
    }

    /// Goes straight to a new one. A change soon afterwards is part of a run.
    pub fn jump_to(&mut self, target: f64, when: When) {
        *self = Self::at(target);
        self.ramp.last_change = when.sample;
    }

    /// Whether a change now would be joined to the last by a ramp.
    pub fn is_in_a_run(&self, when: When) -> bool {
        (0..=when.run_samples).contains(&(when.sample - self.ramp.last_change))
    }

    pub fn set_target(&mut self, target: f64, when: When) {
        if target != self.target() {
            self.ramp.extend(target - self.target(), when);
            self.glide.set_target(target);
            self.is_moving = true;
        }
    }

    pub fn target(&self) -> f64 {
        self.glide.target()
    }

    pub fn value(&self) -> f64 {
        self.glide.value()
    }

    /// The least that it can come to on the way to its target.
    pub fn least(&self) -> f64 {
        self.glide.range()[0].min(self.target() + self.ramp.distance)
    }

    /// The most.
    pub fn most(&self) -> f64 {
        self.glide.range()[1].max(self.target() + self.ramp.distance)
    }

    #[inline(always)]
    pub fn is_still(&self) -> bool {
        !self.is_moving
    }

    /// Whether it is still, and at zero.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.is_still() && self.target() == 0.0
    }

    /// Ends exactly on the target, once it is within `tolerance`.
    pub fn settle(&mut self, tolerance: f64) {
        if self.is_moving && self.ramp.distance.abs() < tolerance {
            self.glide.settle(tolerance);
            if self.glide.is_still() {
                self.ramp.distance = 0.0;
                self.is_moving = false;
            }
        }
    }

    /// Takes a step for each of `slots`, and hands it its value. The poles only average, so they keep
    /// to `slopes` too.
    #[inline(always)]
    pub fn run<T>(
        &mut self,
        pole: f64,
        slopes: Slopes,
        slots: impl IntoIterator<Item = T>,
        mut put: impl FnMut(T, f64),
    ) {
        // Copies stay in registers.
        let Self { mut ramp, mut glide, .. } = *self;
        let slopes =
            Slopes { fall: slopes.fall.max(-ramp.speed), rise: slopes.rise.min(ramp.speed) };
        for slot in slots {
            put(slot, glide.next_from(pole, ramp.step(slopes)));
        }
        self.ramp = ramp;
        self.glide = glide;
    }

    /// Overwrites `out` with the next values.
    #[inline(always)]
    pub fn fill(&mut self, pole: f64, slopes: Slopes, out: &mut [f64]) {
        if self.is_moving {
            self.run(pole, slopes, out, |slot, value| *slot = value);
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
        let mut smoother = Smoother::at(0.0);
        let mut out = [0.0; 4];
        for &(sample, target) in changes {
            smoother.set_target(target, When::new(sample, 100.0));
            smoother.fill(0.0, slopes, &mut out);
        }
        out
    }

    #[test]
    fn a_lone_change_steps_and_one_in_a_run_ramps_over_its_gap() {
        assert_eq!(path(&[(0, 4.0)], Slopes::ANY), [4.0; 4]);
        assert_eq!(path(&[(0, 4.0), (11, 8.0)], Slopes::ANY), [8.0; 4]);
        assert_eq!(path(&[(0, 4.0), (4, 8.0)], Slopes::ANY), [5.0, 6.0, 7.0, 8.0]);
    }

    #[test]
    fn a_slope_limit_makes_a_change_take_longer() {
        let slopes = Slopes { fall: -1.0, rise: 2.0 };
        assert_eq!(path(&[(0, 5.0)], slopes), [2.0, 4.0, 5.0, 5.0]);
        assert_eq!(path(&[(0, -5.0)], slopes), [-1.0, -2.0, -3.0, -4.0]);
    }
}
