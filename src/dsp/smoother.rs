//! Takes a value to each new target without a click.
//!
//! ```text
//! targets ─ straight ramp ─ slope limit ─ four poles
//! ```
//!
//! The ramps join successive targets with straight lines, which follow a smooth automation curve
//! more closely than steps do. The ramps' error falls with the square of frequency, whereas that of
//! steps falls only in proportion to frequency.

use super::glide::Glide;

/// The time that stands for "never changed". The next change after it is always a step.
const LONG_AGO: i64 = i64::MIN / 2;

/// How quickly a value ramps to a new target, before it is smoothed.
#[derive(Clone, Copy)]
pub enum Pace {
    /// The value steps at once.
    Step,
    /// The value ramps over this many samples, which is at least one.
    Ramp(usize),
    /// The change is made at time `sample`, and the value ramps for as long as the gap since its
    /// previous change. If that gap is over `run_samples`, the value steps instead.
    Inferred { sample: i64, run_samples: i64 },
}

impl Pace {
    /// The time of this change, in samples, from which the gap to the next change is measured. Only
    /// an `Inferred` pace has a time, so the others give `LONG_AGO`.
    fn sample(self) -> i64 {
        if let Self::Inferred { sample, .. } = self { sample } else { LONG_AGO }
    }
}

/// Limits on how far a value may move in one sample. `fall` is negative.
#[derive(Clone, Copy)]
pub struct Slopes {
    pub fall: f64,
    pub rise: f64,
}

impl Slopes {
    pub const ANY: Self = Self { fall: f64::NEG_INFINITY, rise: f64::INFINITY };
}

/// A straight ramp, held as the distance that is left to its target.
#[derive(Clone, Copy)]
pub struct Ramp {
    distance: f64,
    /// The distance that the ramp covers in one sample.
    speed: f64,
    /// The time, in samples, at which the target last changed.
    last_change: i64,
    /// The number of samples between the last two changes of target.
    gap: i64,
}

impl Default for Ramp {
    fn default() -> Self {
        Self { distance: 0.0, speed: 0.0, last_change: LONG_AGO, gap: 0 }
    }
}

impl Ramp {
    /// Updates the ramp after its target has moved `by` this much.
    pub fn extend(&mut self, by: f64, pace: Pace) {
        // A second change of target on the same sample replaces the first, so it keeps the first
        // one's `gap`, the time since the change before.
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

/// A value that follows its target through a straight ramp and then a four-pole glide.
#[derive(Clone, Copy, Default)]
pub struct Smoother {
    ramp: Ramp,
    glide: Glide,
    /// True from when a new target is set until the value [settles](Self::settle) on it.
    is_moving: bool,
}

impl Smoother {
    pub fn at(value: f64) -> Self {
        Self { glide: Glide::at(value), ..Self::default() }
    }

    /// Jumps to the present target.
    pub fn jump(&mut self) {
        *self = Self::at(self.target());
    }

    /// Jumps to a new target. The time in `pace` is recorded, so that a change soon afterwards with
    /// `Pace::Inferred` ramps instead of stepping.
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

    /// The lowest value that the smoother can pass through on the way to its target.
    pub fn least(&self) -> f64 {
        self.glide.range()[0].min(self.target() + self.ramp.distance)
    }

    /// The highest value that the smoother can pass through on the way to its target.
    pub fn most(&self) -> f64 {
        self.glide.range()[1].max(self.target() + self.ramp.distance)
    }

    #[inline(always)]
    pub fn is_still(&self) -> bool {
        !self.is_moving
    }

    /// Whether the value has settled at zero.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.is_still() && self.target() == 0.0
    }

    /// Snaps the value to its target and stops moving, if it is within `tolerance`.
    pub fn settle(&mut self, tolerance: f64) {
        if self.is_moving && self.ramp.distance.abs() < tolerance {
            self.glide.settle(tolerance);
            if self.glide.is_still() {
                self.ramp.distance = 0.0;
                self.is_moving = false;
            }
        }
    }

    /// Advances one sample for each of `slots`, and calls `put` with the slot and the value. The
    /// value never moves faster than `slopes` allows: the ramp is held to those limits, and the
    /// low-passes after it only average the ramp.
    #[inline(always)]
    pub fn run<T>(
        &mut self,
        pole: f64,
        slopes: Slopes,
        slots: impl IntoIterator<Item = T>,
        mut put: impl FnMut(T, f64),
    ) {
        // Working on copies lets the compiler keep them in registers.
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

    /// Applies `changes`, each a time and a target, and returns the four samples after the last.
    /// The low-pass smoothing is off. A change within 10 samples of the one before it ramps.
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
