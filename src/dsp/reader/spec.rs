//! Which interpolator reads each sample of a moving delay, and how far back it has to look.

use crate::dsp::lanes::LANES;
use crate::dsp::stage::{Interpolator, MAX_AUDIO_ORDER, Stage};

/// The fastest change of delay that an allpass is used for, in samples a sample. A faster one is
/// unsafe: at 0.25 samples a sample, Thiran 16 can peak at thousands of times its input.
pub const ALLPASS_TOP_SPEED: f64 = 0.05;
/// A safety margin on either side of `ALLPASS_TOP_SPEED`, as a share of it. The speed of the delay
/// is compared with that limit in both `f32` and `f64`, and the margin stops the two from
/// disagreeing.
pub const SPEED_MARGIN: f64 = 0.01;

/// A delay that stands for "no limit". It is more samples than any line holds.
pub const ENDLESS: f64 = 1e9;

/// How to read a moving delay: the wanted interpolator, and the limits that the delay is clamped
/// to.
#[derive(Clone, Copy)]
pub struct ReadSpec {
    pub interpolator: Interpolator,
    /// The fewest whole samples of delay. A feedback loop needs at least one.
    pub min_whole: usize,
    pub longest: f64,
    /// Whether FIR 48 uses its narrow design. That leaves out the top of the band, which a moving
    /// delay could alias.
    pub is_narrow: bool,
}

impl ReadSpec {
    /// A spec with no upper limit, for delays that are known to fit in the line.
    pub fn new(interpolator: Interpolator, min_whole: usize) -> Self {
        Self { interpolator, min_whole, longest: ENDLESS, is_narrow: false }
    }

    /// Chooses in advance between an allpass and the Farrow that replaces it in fast sweeps, for a
    /// delay that changes at a constant `speed`. This leaves the output unchanged, and saves the
    /// reader from choosing at each sample.
    pub fn at_constant_speed(self, speed: f64) -> Self {
        let is_fast = speed.abs() > (1.0 + SPEED_MARGIN) * ALLPASS_TOP_SPEED;
        if is_fast { Self { interpolator: stand_in(self.interpolator), ..self } } else { self }
    }

    /// Splits a constant delay into whole samples and a filter, using this spec's interpolator and
    /// its `min_whole`.
    pub fn stage(self, delay_samples: f64) -> Stage {
        Stage::new(self.interpolator, delay_samples, self.min_whole)
    }

    /// The interpolator that suits one sample, given its `delay` and the delay at the sample
    /// `before`.
    #[inline(always)]
    pub fn choose(self, before: f64, delay: f64) -> Interpolator {
        let wanted = self.interpolator;
        let for_speed = if is_too_fast(before, delay) { stand_in(wanted) } else { wanted };
        for_speed.fit(delay - self.min_whole as f64)
    }

    /// The interpolator for the first of `delays`, and how many delays in a row it suits.
    #[inline(always)]
    pub fn first_run(self, before: f64, delays: &[f64]) -> (Interpolator, usize) {
        let first = self.choose(before, delays[0]);
        let steps = || delays.iter().zip(&delays[1..]).map(|(&before, &delay)| (before, delay));
        // Usually the delay is sweeping too fast for an allpass at every sample, so one Farrow
        // filter suits them all. That case is tested first, as its test vectorises.
        let shortest = self.min_whole as f64 + first.shortest();
        let sweeps = |all, (before, delay)| all & (delay >= shortest) & is_too_fast(before, delay);
        if first == stand_in(self.interpolator) && steps().fold(true, sweeps) {
            return (first, delays.len());
        }
        let alike = steps().take_while(|&(before, delay)| self.choose(before, delay) == first);
        (first, 1 + alike.count())
    }

    /// How many of `delays` a feedback loop can read before it needs a sample that it has not yet
    /// written. The answer is at least one. No delay may be under `shortest`.
    #[inline(always)]
    pub fn readable(self, shortest: f64, delays: &[f64]) -> usize {
        let min_whole = self.min_whole as f64;
        let most_lead = self.lead(ENDLESS) + min_whole;
        if shortest - most_lead >= delays.len() as f64 {
            return delays.len();
        }
        // This counts the samples that are sure to be readable. The count is rounded down to whole
        // SIMD vectors where it can be, so that no lanes are wasted.
        let is_surely_written = |&(&delay, n): &(&f64, i32)| delay - most_lead >= f64::from(n);
        match delays.iter().zip(0..).take_while(is_surely_written).count() {
            all if all == delays.len() => return all,
            some @ LANES.. => return some - some % LANES,
            _ => {}
        }
        let is_written = |&(&delay, n): &(&f64, i32)| {
            delay - self.lead(delay - min_whole) >= f64::from(n) + min_whole
        };
        delays.iter().zip(0..).take_while(is_written).count().max(1)
    }

    /// How many samples newer than the nominal read position the filter's newest input can be, when
    /// the filter may have at most `room` samples of delay.
    #[inline(always)]
    fn lead(self, room: f64) -> f64 {
        let wanted = self.interpolator;
        wanted.fit(room).shortest().max(stand_in(wanted).fit(room).shortest())
    }
}

#[inline(always)]
fn is_too_fast(before: f64, delay: f64) -> bool {
    (delay - before).abs() > ALLPASS_TOP_SPEED
}

/// The interpolator to use when the delay moves too fast for an allpass. An allpass is replaced by
/// an equally accurate Farrow, and any other interpolator is returned unchanged.
pub fn stand_in(wanted: Interpolator) -> Interpolator {
    if wanted.is_allpass() {
        Interpolator::Farrow((2 * wanted.order() + 1).min(MAX_AUDIO_ORDER - 1))
    } else {
        wanted
    }
}
