//! Allpass fractional delays, after Smith's "First-Order Allpass Interpolation" and "Thiran Allpass
//! Interpolators", and the classic way to tune a string with one.
//!
//! One sign convention holds throughout: the first-order filter is (η + z⁻¹) / (1 + ηz⁻¹), with
//! η = (1 − d) / (1 + d) and its pole at −η. Thiran's of order N has the denominator
//!
//! ```text
//! a_k = (−1)^k C(N, k) Π_n (d − N + n) / (d − N + k + n)        n = 0 … N
//! ```

use super::{Error, Filter, check_delay, check_order};

/// The most by which a Thiran filter's delay may exceed its order.
const MOST_EXCESS_SAMPLES: f64 = 8.0;
/// The shortest delay, in samples, that the classic tuning gives to its allpass.
const LEAST_FRACTION: f64 = 0.2;

/// The first-order allpass with `delay_samples` of delay at DC: [`thiran`] of order 1.
pub fn allpass(delay_samples: f64) -> Result<Filter, Error> {
    thiran(1, delay_samples)
}

/// The allpass whose group delay is `delay_samples` at DC, and as flat there as `order` allows.
///
/// It is stable above `order − 1` samples, and most accurate within half a sample of `order`.
/// Delays over `order + 8` are refused: the poles crowd together, and rounding scatters them.
pub fn thiran(order: usize, delay_samples: f64) -> Result<Filter, Error> {
    check_order(order)?;
    if delay_samples <= order as f64 - 1.0 {
        return Err(Error::Unstable { order, delay_samples });
    }
    check_delay(delay_samples, order as f64 - 1.0, order as f64 + MOST_EXCESS_SAMPLES)?;
    let mut a = vec![0.0; order + 1];
    thiran_denominator(delay_samples, &mut a);
    Ok(Filter::new(a.iter().rev().copied().collect(), a))
}

/// Fills `a` with a_k = (−1)^k C(N, k) Π (d − N + n) / (d − N + k + n), over n = 0..N.
pub fn thiran_denominator(delay_samples: f64, a: &mut [f64]) {
    let order = (a.len() - 1) as f64;
    a[0] = 1.0;
    // Each coefficient follows from the one before, as most factors of their products cancel.
    for i in 1..a.len() {
        let k = f64::from(i as i32 - 1);
        let ratio =
            (order - k) * (order - k - delay_samples) / ((k + 1.0) * (delay_samples + k + 1.0));
        a[i] = a[i - 1] * ratio;
    }
}

/// The classic way to tune a string: whole samples, and a first-order allpass for the rest.
///
/// It matches the delay at DC, so high notes are a little out. [`Strings`](crate::dsp::Strings)
/// solves for the loop's pole instead.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassicTuning {
    /// The length of the delay line.
    pub whole_samples: usize,
    /// The allpass's delay, from 0.2 to 1.2 samples. That keeps it clear of 0, where its pole and
    /// zero cancel.
    pub fraction_samples: f64,
    /// The allpass's pole, from −2/3 to 1/11. Smith's page on string tuning calls this the
    /// coefficient.
    pub pole: f64,
}

impl ClassicTuning {
    /// Splits a string's period between the line and the allpass, after taking off
    /// `damping_samples`, the delay of the loop's damping filter.
    pub fn new(period_samples: f64, damping_samples: f64) -> Result<Self, Error> {
        let rest = period_samples - damping_samples;
        check_delay(rest, 1.0 + LEAST_FRACTION, 1e9)?;
        let whole = (rest - LEAST_FRACTION).floor();
        let fraction_samples = rest - whole;
        let pole = (fraction_samples - 1.0) / (fraction_samples + 1.0);
        Ok(Self { whole_samples: whole as usize, fraction_samples, pole })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn denominators_match_those_published_by_mathworks_and_octave() {
        let published =
            [(2.4, [1.0, 0.5294, -0.04813, 0.004159]), (2.66, [1.0, 0.2787, -0.03947, 0.003859])];
        for (delay, expected) in published {
            for (a, expected) in thiran(3, delay).unwrap().denominator().iter().zip(expected) {
                assert!((a / expected - 1.0).abs() < 2e-4, "{a} against {expected}");
            }
        }
    }

    #[test]
    fn a_half_sample_allpass_has_its_pole_at_minus_a_third_and_its_zero_at_minus_three() {
        let filter = allpass(0.5).unwrap();
        assert!((filter.poles()[0] + 1.0 / 3.0).norm() < 1e-12);
        assert!((filter.zeros()[0] + 3.0).norm() < 1e-12);
    }

    #[test]
    fn every_order_is_stable_and_lossless_over_its_range() {
        for order in 1..=32 {
            for excess in [-0.99, -0.5, -0.01, 0.0, 0.49, 1.0, 8.0] {
                let filter = thiran(order, order as f64 + excess).unwrap();
                assert!(filter.poles().iter().all(|pole| pole.norm() < 1.0), "{order} {excess}");
                assert!((filter.response(2.0).norm() - 1.0).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn group_delay_is_flat_at_dc_and_averages_the_order() {
        for order in 1..=32 {
            let delay = order as f64 + 0.3;
            let filter = thiran(order, delay).unwrap();
            assert!((filter.group_delay(0.0) - delay).abs() < 1e-9);
            if order <= 4 {
                // The error rises as frequency to the power of twice the order.
                let error = |omega| filter.group_delay(omega) - delay;
                let power = (error(0.2) / error(0.1)).log2();
                assert!((power - 2.0 * order as f64).abs() < 0.1, "{order}: {power}");
            }
            let sum: f64 =
                (0..500).map(|i| filter.group_delay(PI * (i as f64 + 0.5) / 500.0)).sum();
            assert!((sum / 500.0 - order as f64).abs() < 1e-6);
        }
    }

    #[test]
    fn impossible_requests_are_errors() {
        assert_eq!(thiran(3, 2.0), Err(Error::Unstable { order: 3, delay_samples: 2.0 }));
        assert_eq!(thiran(0, 1.0), Err(Error::Order(0)));
        assert_eq!(thiran(33, 33.0), Err(Error::Order(33)));
        for delay in [0.0, f64::NAN, f64::INFINITY] {
            assert!(allpass(delay).is_err());
        }
        assert!(ClassicTuning::new(2.0, 1.0).is_err());
    }

    #[test]
    fn the_classic_rule_spans_the_ranges_on_its_page() {
        let mut lowest = 0f64;
        let mut highest = -1f64;
        for step in 0..10_000 {
            let period = 100.0 + f64::from(step) * 1.001e-3;
            let tuning = ClassicTuning::new(period, 1.0).unwrap();
            assert!((0.2 - 1e-9..=1.2).contains(&tuning.fraction_samples));
            assert!((1.2 - 1e-9..=2.2).contains(&(period - tuning.whole_samples as f64)));
            let filter = allpass(tuning.fraction_samples).unwrap();
            assert!((filter.denominator()[1] + tuning.pole).abs() < 1e-12);
            lowest = lowest.min(tuning.pole);
            highest = highest.max(tuning.pole);
        }
        assert!((lowest + 2.0 / 3.0).abs() < 1e-3 && (highest - 1.0 / 11.0).abs() < 1e-3);
    }
}
