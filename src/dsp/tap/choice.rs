//! Which interpolator reads each sample of a moving delay, and how far back it reaches.

use crate::dsp::stage::{Interpolator, MAX_ORDER};

/// The fastest change of delay, in samples a sample, that an allpass follows. At 0.25, order 16
/// can peak at thousands of times its input.
pub const ALLPASS_TOP_SPEED: f64 = 0.05;

/// More samples than any line holds.
pub const ENDLESS: f64 = 1e9;

/// How a tap is to read a moving delay, which is kept between `min_whole` and `longest`.
#[derive(Clone, Copy)]
pub struct Reach {
    pub interpolator: Interpolator,
    pub min_whole: usize,
    pub longest: f64,
}

impl Reach {
    /// For delays that are known to fit in the line.
    pub fn new(interpolator: Interpolator, min_whole: usize) -> Self {
        Self { interpolator, min_whole, longest: ENDLESS }
    }

    /// For delays that all change at one `speed`. It reads the same, but need not look for runs.
    pub fn at_steady(self, speed: f64) -> Self {
        let interpolator = at_speed(self.interpolator);
        if is_surely_fast(speed) { Self { interpolator, ..self } } else { self }
    }
}

/// Whether every step at this `speed` is too fast for an allpass, however its delays are rounded.
pub fn is_surely_fast(speed: f64) -> bool {
    speed.abs() > 1.01 * ALLPASS_TOP_SPEED
}

/// The interpolator for the first of `delays`, and for how many it holds.
#[inline(always)]
pub fn first_run(
    wanted: Interpolator,
    min_whole: f64,
    before: f64,
    delays: &[f64],
) -> (Interpolator, usize) {
    let (first, steps) =
        (choose(wanted, min_whole, [before, delays[0]]), || delays.iter().zip(&delays[1..]));
    // A fast sweep is the usual reason to be here, and can be checked in vectors.
    let shortest = min_whole + first.shortest();
    let sweeps = |all, (before, &delay): (&f64, &f64)| {
        all & (delay >= shortest) & is_too_fast(*before, delay)
    };
    if first == at_speed(wanted) && steps().fold(true, sweeps) {
        return (first, delays.len());
    }
    let alike =
        |&(&before, &delay): &(&f64, &f64)| choose(wanted, min_whole, [before, delay]) == first;
    (first, 1 + steps().take_while(alike).count())
}

/// The interpolator for a delay, given the one before it.
#[inline(always)]
pub fn choose(wanted: Interpolator, min_whole: f64, [before, delay]: [f64; 2]) -> Interpolator {
    if is_too_fast(before, delay) { at_speed(wanted) } else { wanted }.fit(delay - min_whole)
}

#[inline(always)]
fn is_too_fast(before: f64, delay: f64) -> bool {
    (delay - before).abs() > ALLPASS_TOP_SPEED
}

/// What runs when the delay moves too fast for an allpass: a Farrow that is as accurate.
pub fn at_speed(wanted: Interpolator) -> Interpolator {
    if wanted.is_allpass() {
        Interpolator::Farrow((2 * wanted.order() + 1).min(MAX_ORDER - 1))
    } else {
        wanted
    }
}

/// How many of `delays`, none of them under `least`, a loop can read before it has to write. At
/// least one.
#[inline(always)]
pub fn readable(reach: Reach, least: f64, delays: &[f64]) -> usize {
    if least >= (delays.len() + reach.min_whole + MAX_ORDER) as f64 {
        return delays.len();
    }
    let wanted = reach.interpolator;
    let age = wanted.shortest().max(at_speed(wanted).shortest()) + reach.min_whole as f64;
    delays.iter().zip(0..).take_while(|&(&delay, n)| delay - age >= f64::from(n)).count().max(1)
}
