//! Smoothing for values that hosts change in steps: four equal one-pole low-passes in a row.
//!
//! ```text
//! H(z) = ((1 − p) / (1 − p z⁻¹))⁴
//! ```
//!
//! The poles are real, so a step never overshoots, and its first three derivatives are continuous.

/// Four equal poles in a row cover 99 % of a step in this many time constants.
const TIME_CONSTANTS: f64 = 10.045;

/// The pole at which a glide covers 99 % of a change in `steps` updates.
pub fn pole_for(steps: f64) -> f64 {
    // Four discrete one-pole filters reach 99 % two updates sooner than continuous ones would, so 2
    // is added to `steps` to make up for that.
    if steps > 0.0 { (-TIME_CONSTANTS / (steps + 2.0)).exp() } else { 0.0 }
}

/// Four one-pole smoothers in a row. For a delay that is set every 256 samples, they leave 58 dB
/// less zipper noise than a single pole does.
#[derive(Clone, Copy, Default)]
pub struct Glide {
    target: f64,
    /// Each one-pole smoother's output minus the target. The difference is stored because it keeps
    /// its precision as it shrinks, which the output itself would not.
    lags: [f64; 4],
}

impl Glide {
    pub fn at(value: f64) -> Self {
        Self { target: value, lags: [0.0; 4] }
    }

    pub fn set_target(&mut self, target: f64) {
        self.lags = self.lags.map(|lag| lag + (self.target - target));
        self.target = target;
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn value(&self) -> f64 {
        self.target + self.lags[3]
    }

    /// The lowest and the highest of the target and the four smoothers' outputs. The glide stays
    /// between these.
    pub fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.target + self.lags.into_iter().fold(0.0, pick))
    }

    pub fn is_still(&self) -> bool {
        self.lags == [0.0; 4]
    }

    /// Ends the glide exactly on its target, once it is within `tolerance`.
    pub fn settle(&mut self, tolerance: f64) {
        if self.lags.iter().all(|lag| lag.abs() < tolerance) {
            self.lags = [0.0; 4];
        }
    }

    #[inline(always)]
    pub fn next(&mut self, pole: f64) -> f64 {
        self.next_from(pole, 0.0)
    }

    /// Advances by one update and returns the new value. `input` is the first smoother's input
    /// minus the target. It is zero unless a ramp is still on its way to the target.
    #[inline(always)]
    pub fn next_from(&mut self, pole: f64, mut input: f64) -> f64 {
        for lag in &mut self.lags {
            *lag = pole * *lag + (1.0 - pole) * input;
            input = *lag;
        }
        self.value()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glide_covers_99_percent_in_its_time_without_overshoot_and_then_lands() {
        let mut glide = Glide::at(0.0);
        let mut path = vec![0.0; 4000];
        glide.set_target(1.0);
        path.fill_with(|| glide.next(pole_for(1000.0)));
        assert!((path[999] - 0.99).abs() < 1e-4 && path.is_sorted());
        glide.settle(1e-9);
        assert!(glide.is_still() && glide.value() == 1.0);
    }
}
