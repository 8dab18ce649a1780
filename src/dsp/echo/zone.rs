//! The newest part of the line, where the shifter and the diffuser rewrite the sound.
//!
//! No head reads there. The main echo waits for the inserts to make way, and an **early** tap reads
//! an unprocessed copy of the line.

use crate::dsp::reader::ReadSpec;
use crate::dsp::stage::Interpolator;

/// A generous bound on how far ahead of its delay a head's interpolator reads, in samples.
pub const HEAD_CLEARANCE: usize = 64;

/// The part of the line in which the inserts work, from a delay of zero up to `samples`. The
/// default is empty.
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

    /// How many samples lie between the end of the zone and this delay. The inserts have finished
    /// with those.
    #[inline(always)]
    pub fn finished_before(self, delay_samples: usize) -> usize {
        delay_samples.saturating_sub(self.samples)
    }

    /// How to read the first echoes, after the span is written, while keeping clear of the zone.
    #[inline(always)]
    pub fn first_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples)
    }

    /// How to read the repeats, before the span is written, while keeping clear of the zone. That
    /// takes one more sample of delay.
    #[inline(always)]
    pub fn repeat_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples + 1)
    }
}
