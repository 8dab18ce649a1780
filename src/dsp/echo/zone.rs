//! The insert zone: the newest part of the line, where the pitch shifter and the diffuser rewrite
//! the sound in place.
//!
//! No head reads there. If the main echo's new delay lies in the zone, its head waits for the zone
//! to shrink. A tap whose delay lies in the zone is called **early**, and reads an unprocessed copy
//! of the line.

use crate::dsp::reader::ReadSpec;
use crate::dsp::stage::Interpolator;

/// A safe margin, in samples, for how much newer than a read head's position the samples that its
/// interpolator uses can be.
pub const HEAD_CLEARANCE: usize = 64;

/// The part of the line in which the inserts work, from a delay of zero up to `samples`. The
/// default is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct InsertZone {
    pub samples: usize,
}

impl InsertZone {
    /// The shortest delay at which no interpolator touches the part of the line that the shifter
    /// and the diffuser are rewriting.
    pub fn nearest_head(self) -> f64 {
        (self.samples + HEAD_CLEARANCE) as f64
    }

    /// Whether a read head at this delay could touch samples that the shifter or the diffuser is
    /// still rewriting.
    pub fn is_entered_by(self, delay_samples: f64) -> bool {
        self.samples > 0 && delay_samples < self.nearest_head()
    }

    /// How many of the line's newest `delay_samples` samples the shifter and the diffuser have
    /// finished rewriting.
    #[inline(always)]
    pub fn finished_before(self, delay_samples: usize) -> usize {
        delay_samples.saturating_sub(self.samples)
    }

    /// The interpolator and the least delay for reading the first echoes, which are read after the
    /// new input is written. The least delay keeps the reader out of the part of the line that is
    /// being rewritten.
    #[inline(always)]
    pub fn first_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples)
    }

    /// The interpolator and the least delay for reading the repeats. The least delay keeps the
    /// reader out of the part of the line that is being rewritten. It has one extra sample, because
    /// repeats are read before the new input is written.
    #[inline(always)]
    pub fn repeat_spec(self, interpolator: Interpolator) -> ReadSpec {
        ReadSpec::new(interpolator, self.samples + 1)
    }
}
