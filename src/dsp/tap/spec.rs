//! Which interpolator reads each sample of a moving delay, and how far back it has to look.

use crate::dsp::lanes::LANES;
use crate::dsp::stage::{Interpolator, MAX_ORDER, Stage};

/// The fastest change of delay, in samples a sample, that an allpass follows. At 0.25, order 16
/// can peak at thousands of times its input.
pub const ALLPASS_TOP_SPEED: f64 = 0.05;
/// A relative margin round that speed, so that tests in `f32` and in `f64` agree.
pub const SPEED_MARGIN: f64 = 0.01;

/// More samples than any line holds.
pub const ENDLESS: f64 = 1e9;

/// How a tap is to read a moving delay, which is kept between `min_whole` and `longest`.
#[derive(Clone, Copy)]
pub struct ReadSpec {
    pub interpolator: Interpolator,
    /// The fewest whole samples. A loop needs at least one.
    pub min_whole: usize,
    pub longest: f64,
    /// FIR 48 leaves out the top of the band, which a moving delay would fold onto the rest.
    pub is_narrow: bool,
}

impl ReadSpec {
    /// For delays that are known to fit in the line.
    pub fn new(interpolator: Interpolator, min_whole: usize) -> Self {
        Self { interpolator, min_whole, longest: ENDLESS, is_narrow: false }
    }

    /// For delays that all change at one `speed`. It reads the same, but need not look for runs.
    pub fn at_constant_speed(self, speed: f64) -> Self {
        let is_fast = speed.abs() > (1.0 + SPEED_MARGIN) * ALLPASS_TOP_SPEED;
        if is_fast { Self { interpolator: stand_in(self.interpolator), ..self } } else { self }
    }

    /// What it runs at a delay that is still.
    pub fn stage(self, delay_samples: f64) -> Stage {
        Stage::new(self.interpolator, delay_samples, self.min_whole)
    }

    /// The interpolator for a delay, given the one `before` it.
    #[inline(always)]
    pub fn choose(self, before: f64, delay: f64) -> Interpolator {
        let wanted = self.interpolator;
        let for_speed = if is_too_fast(before, delay) { stand_in(wanted) } else { wanted };
        for_speed.fit(delay - self.min_whole as f64)
    }

    /// The interpolator for the first of `delays`, and for how many it holds.
    #[inline(always)]
    pub fn first_run(self, before: f64, delays: &[f64]) -> (Interpolator, usize) {
        let first = self.choose(before, delays[0]);
        let steps = || delays.iter().zip(&delays[1..]).map(|(&before, &delay)| (before, delay));
        // A fast sweep is the usual reason to be here, and can be checked in vectors.
        let shortest = self.min_whole as f64 + first.shortest();
        let sweeps = |all, (before, delay)| all & (delay >= shortest) & is_too_fast(before, delay);
        if first == stand_in(self.interpolator) && steps().fold(true, sweeps) {
            return (first, delays.len());
        }
        let alike = steps().take_while(|&(before, delay)| self.choose(before, delay) == first);
        (first, 1 + alike.count())
    }

    /// How many of `delays`, none of them under `shortest`, a loop can read before it has to write.
    /// At least one.
    #[inline(always)]
    pub fn readable(self, shortest: f64, delays: &[f64]) -> usize {
        let min_whole = self.min_whole as f64;
        let most_lead = self.lead(ENDLESS) + min_whole;
        if shortest - most_lead >= delays.len() as f64 {
            return delays.len();
        }
        // Whole vectors waste no lanes.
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

    /// The most by which a filter's newest input is newer than its delay, with this much `room`.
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

/// What runs when the delay moves too fast for an allpass: a Farrow that is as accurate.
pub fn stand_in(wanted: Interpolator) -> Interpolator {
    if wanted.is_allpass() {
        Interpolator::Farrow((2 * wanted.order() + 1).min(MAX_ORDER - 1))
    } else {
        wanted
    }
}
