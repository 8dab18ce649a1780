//! A gain that moves in a straight line over each tick.

#[derive(Clone, Copy, Default, PartialEq)]
pub struct GainRamp {
    /// The gain at the last sample of the tick.
    pub end: f32,
    /// Its rise a sample on the way there.
    pub slope: f32,
}

impl GainRamp {
    pub fn still(gain: f32) -> Self {
        Self { end: gain, slope: 0.0 }
    }

    /// Starts the next tick.
    pub fn go_to(&mut self, gain: f32, tick_samples: usize) {
        self.slope = (gain - self.end) / tick_samples as f32;
        self.end = gain;
    }

    /// The times of the samples that follow, when `until_tick` of the tick are left. Its last is 0.
    #[inline(always)]
    pub fn times(until_tick: usize) -> impl Iterator<Item = f32> {
        (1 - until_tick as i32..).map(|time| time as f32)
    }
}
