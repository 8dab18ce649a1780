//! A gain that moves in a straight line over each tick.

#[derive(Clone, Copy, Default, PartialEq)]
pub struct GainRamp {
    /// The gain at the last sample of the tick.
    pub end: f32,
    /// How much the gain rises in each sample of the tick.
    pub slope: f32,
}

impl GainRamp {
    pub fn still(gain: f32) -> Self {
        Self { end: gain, slope: 0.0 }
    }

    pub fn negated(self) -> Self {
        Self { end: -self.end, slope: -self.slope }
    }

    /// Starts the next tick, which will end at this `gain`.
    pub fn go_to(&mut self, gain: f32, tick_samples: usize) {
        self.slope = (gain - self.end) / tick_samples as f32;
        self.end = gain;
    }

    /// Yields the time of each coming sample, counted in samples from the end of the ramp: negative
    /// at first, and 0 at the ramp's last sample. `until_tick` is how many samples of the ramp are
    /// left.
    #[inline(always)]
    pub fn times(until_tick: usize) -> impl Iterator<Item = f32> {
        (1 - until_tick as i32..).map(|time| time as f32)
    }
}
