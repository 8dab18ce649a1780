//! Takes a value to each new target without a click.
//!
//! ```text
//! targets ─ straight ramp ─ slope limit ─ four poles
//! ```
//!
//! The ramps join the targets into a polygon. Its error from the curve that was drawn falls as the
//! square of frequency, where that of stairs falls only in proportion.

use super::glide::Glide;

/// A sample so long ago that no change follows it closely.
const LONG_AGO: i64 = i64::MIN / 2;

/// How quickly a value's ramp takes it to a new target.
#[derive(Clone, Copy)]
pub enum Pace {
    /// At once.
    Step,
    /// Over this many samples, which is at least one.
    Ramp(usize),
    /// Over the gap from the value's last change to `sample`, if that is `run_samples` at most, and
    /// otherwise at once.
    Inferred { sample: i64, run_samples: i64 },
}

impl Pace {
    /// The sample from which the gap to the next inferred change is counted.
    fn sample(self) -> i64 {
        if let Self::Inferred { sample, .. } = self { sample } else { LONG_AGO }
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
        Self { distance: 0.0, speed: 0.0, last_change: LONG_AGO, gap: 0 }
    }
}

impl Ramp {
    /// The value's target has moved `by` this much.
    pub fn extend(&mut self, by: f64, pace: Pace) {
        // A second change at one sample only corrects the first.
        if pace.sample() != self.last_change {
            self.gap = pace.sample() - self.last_change;
            self.last_change = pace.sample();
        }
        self.distance -= by;
        self.speed = match pace {
            Pace::Ramp(samples) => self.distance.abs() / samples as f64,
            Pace::Inferred { run_samples, .. } if (1..=run_samples).contains(&self.gap) => {
                self.distance.abs() / self.gap as f64
            }
            _ => f64::INFINITY,
        };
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
    pub fn jump_to(&mut self, target: f64, pace: Pace) {
        *self = Self::at(target);
        self.ramp.last_change = pace.sample();
    }

    /// Whether a change at this pace would be a ramp.
    pub fn would_ramp(&self, pace: Pace) -> bool {
        match pace {
            Pace::Step => false,
            Pace::Ramp(_) => true,
            Pace::Inferred { sample, run_samples } => {
                (0..=run_samples).contains(&(sample - self.ramp.last_change))
            }
        }
    }

    pub fn set_target(&mut self, target: f64, pace: Pace) {
        if target != self.target() {
            self.ramp.extend(target - self.target(), pace);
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

    /// Four samples after each change, without the poles. Changes within 10 samples are a run.
    fn path(changes: &[(i64, f64)], slopes: Slopes) -> [f64; 4] {
        let mut smoother = Smoother::at(0.0);
        let mut out = [0.0; 4];
        for &(sample, target) in changes {
            smoother.set_target(target, Pace::Inferred { sample, run_samples: 10 });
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
    fn a_ramp_arrives_on_its_last_sample() {
        let mut smoother = Smoother::at(1.0);
        let mut out = [0.0; 4];
        smoother.set_target(7.0, Pace::Ramp(3));
        smoother.fill(0.0, Slopes::ANY, &mut out);
        assert_eq!(out, [3.0, 5.0, 7.0, 7.0]);
    }

    #[test]
    fn a_slope_limit_makes_a_change_take_longer() {
        let slopes = Slopes { fall: -1.0, rise: 2.0 };
        assert_eq!(path(&[(0, 5.0)], slopes), [2.0, 4.0, 5.0, 5.0]);
        assert_eq!(path(&[(0, -5.0)], slopes), [-1.0, -2.0, -3.0, -4.0]);
    }
}
