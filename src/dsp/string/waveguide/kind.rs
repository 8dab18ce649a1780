//! Sorts loops into kinds, once for each design. Every shortcut names the kinds that it serves, so
//! a loop with a new part takes the general path until someone decides otherwise.

use super::parts::Parts;
use crate::dsp::stage::{Interpolator, Stage};

/// A loop counts as short if its period is under this many samples. That is twice the period at
/// which the interpolator starts to put the second partial out of tune, so no vibrato takes a
/// longer loop there.
const SHORT_PERIOD: f64 = 80.0;
/// The largest share by which a swing can change a period. The widest swing is a semitone of
/// vibrato on top of the sharpest start that Tension gives.
pub const WIDEST_SWING: f64 = 1.0 / 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A long loop of a delay, an allpass interpolator and the damping, with room for any swing.
    Plain,
    /// A loop that would be plain, but has further parts that never add energy, such as stiffness.
    Passive,
    /// Any other long loop. Its gain may make up for a loss that is right for one pitch only.
    General,
    /// A short loop of a delay, an allpass interpolator and the damping.
    ShortPlain,
    /// Any other short loop.
    Short,
}

impl Kind {
    /// The kind of a loop with these `parts`, whose `stage` was solved for the `wanted`
    /// interpolator.
    pub fn of(period_samples: f64, wanted: Interpolator, stage: &Stage, parts: &Parts) -> Self {
        // Every part is named here, so that a new one does not compile until it has been sorted.
        let Parts { damping: _, dip, stiffness, ripple, contact } = parts;
        let is_passive = wanted.is_allpass() && !dip.is_on();
        let is_plain =
            is_passive && stiffness.sections() == 0 && !ripple.is_on() && contact.samples == 0;

        let shortest_samples = stage.delay_samples() - WIDEST_SWING * period_samples;
        let has_room = shortest_samples > parts.least_whole() as f64 + wanted.shortest();
        match period_samples < SHORT_PERIOD {
            true if is_plain => Self::ShortPlain,
            true => Self::Short,
            false if is_plain && has_room => Self::Plain,
            false if is_passive && has_room => Self::Passive,
            false => Self::General,
        }
    }
}
