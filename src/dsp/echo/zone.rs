//! The start of the line, where the inserts that take time rewrite the sound. No head reads there:
//! the echo waits for the inserts to make way, and an **early** tap reads a plain copy of the line instead.

use crate::dsp::stage::Interpolator;
use crate::dsp::tap::ReadSpec;

/// How much nearer than its delay a head's interpolator can read, with room to spare.
pub const HEAD_CLEARANCE: usize = 64;

/// How far down the line the inserts work. The default is no distance at all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct InsertZone {
    pub samples: usize,
}

impl InsertZone {
    /// The shortest delay at which any interpolator reads clear of the zone.
    pub fn nearest_head(self) -> f64 {
        (self.samples + HEAD_CLEARANCE) as f64
    }

    /// Whether a head at this delay could read inside the zone.
    pub fn is_entered_by(self, delay_samples: f64) -> bool {
        self.samples > 0 && delay_samples < self.nearest_head()
    }

    /// How many samples of finished sound lie between the zone and a delay.
    #[inline(always)]
    pub fn finished_before(self, delay_samples: usize) -> usize {
        delay_samples.saturating_sub(self.samples)
    }

    /// How a tap reads once the span has been written.
    #[inline(always)]
    pub fn first_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples)
    }

    /// How a tap reads before the span is written, which takes one more sample of delay.
    #[inline(always)]
    pub fn repeat_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples + 1)
    }
}
