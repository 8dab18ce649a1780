//! A smoothed gain or cutoff, whose value at each sample is worked out for up to a chunk at a time.

use crate::dsp::CHUNK;
use crate::dsp::smoother::{Pace, Slopes, Smoother};

/// How long 99 % of a change of gain, filter or interpolator takes.
pub const SWITCHING_SECONDS: f64 = 0.03;

/// A control that is this near its target has reached it.
const TOLERANCE: f64 = 1e-8;

/// A smoothed parameter, with a buffer of its value at each sample. It costs nothing while it is
/// still.
pub struct Control {
    smoother: Smoother,
    values: [f32; CHUNK],
}

impl Default for Control {
    fn default() -> Self {
        Self { smoother: Smoother::default(), values: [0.0; _] }
    }
}

impl Control {
    pub fn set_target(&mut self, target: f64, pace: Pace) {
        self.smoother.set_target(target, pace);
    }

    pub fn target(&self) -> f64 {
        self.smoother.target()
    }

    /// The value at the last sample.
    pub fn value(&self) -> f64 {
        self.smoother.value()
    }

    /// The values that the last call to [`advance`](Self::advance) worked out, one for each sample.
    #[inline(always)]
    pub fn values(&self) -> &[f32; CHUNK] {
        &self.values
    }

    pub fn jump_to(&mut self, value: f64) {
        self.smoother = Smoother::at(value);
        self.values.fill(value as f32);
    }

    /// Jumps to the present target.
    pub fn jump(&mut self) {
        self.jump_to(self.target());
    }

    /// Snaps the value to its target and stops moving, if it is near enough.
    pub fn settle(&mut self) {
        if !self.is_still() {
            self.smoother.settle(TOLERANCE);
            if self.is_still() {
                self.values.fill(self.smoother.target() as f32);
            }
        }
    }

    #[inline(always)]
    pub fn is_still(&self) -> bool {
        self.smoother.is_still()
    }

    /// Whether the value has settled at zero.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.smoother.is_zero()
    }

    /// Works out the next `len` values.
    pub fn advance(&mut self, pole: f64, len: usize) {
        if !self.is_still() {
            let values = &mut self.values[..len];
            self.smoother.run(pole, Slopes::ANY, values, |slot, value| *slot = value as f32);
        }
    }
}
