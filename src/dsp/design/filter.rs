//! A filter's coefficients, and its response, delays, poles and zeros.

use std::f64::consts::{PI, TAU};

use super::{Complex64, roots::roots};

/// The phase is unwrapped in this many steps between DC and Nyquist.
const UNWRAPPING_STEPS: f64 = 32.0;
/// A cap on the steps of unwrapping, for frequencies far above Nyquist.
const MOST_UNWRAPPING_STEPS: f64 = 1024.0;
/// Accuracy is checked at this many frequencies.
const GRID_POINTS: u32 = 1000;

/// A filter B(z) / A(z). Frequencies are `omega`, in radians a sample: π is Nyquist.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    b: Vec<f64>,
    a: Vec<f64>,
}

impl Filter {
    pub(in crate::dsp) fn new(b: Vec<f64>, a: Vec<f64>) -> Self {
        Self { b, a }
    }

    /// The coefficients of B, in rising powers of z⁻¹.
    pub fn numerator(&self) -> &[f64] {
        &self.b
    }

    /// The coefficients of A, in rising powers of z⁻¹. The first is 1.
    pub fn denominator(&self) -> &[f64] {
        &self.a
    }

    /// The filter's complex gain at `omega`.
    pub fn response(&self, omega: f64) -> Complex64 {
        let step = Complex64::cis(-omega);
        polynomial(&self.b, step) / polynomial(&self.a, step)
    }

    /// The filter's response divided by that of an exact delay. It is 1 where the filter has no
    /// error.
    #[cfg(feature = "plugin")]
    pub(crate) fn against_delay(&self, omega: f64, delay_samples: f64) -> Complex64 {
        self.response(omega) * Complex64::cis(omega * delay_samples)
    }

    /// The phase delay at `omega`: how many samples late a sine comes out.
    pub fn phase_delay(&self, omega: f64) -> f64 {
        let at_dc = self.group_delay(0.0);
        if omega == 0.0 {
            return at_dc;
        }
        // Follow the phase up from DC, so that whole turns are counted.
        let steps = (omega.abs() / PI * UNWRAPPING_STEPS).clamp(1.0, MOST_UNWRAPPING_STEPS).ceil();
        let mut excess = 0.0;
        for step in 1..=steps as u32 {
            let omega = omega * f64::from(step) / steps;
            let turn = self.response(omega).arg() + omega * at_dc - excess;
            excess += turn - TAU * (turn / TAU).round();
        }
        at_dc - excess / omega
    }

    /// The group delay at `omega`: how many samples late an envelope comes out.
    pub fn group_delay(&self, omega: f64) -> f64 {
        let step = Complex64::cis(-omega);
        let delay = |terms: &[f64]| {
            let ramped = terms.iter().enumerate().rev();
            let ramped =
                ramped.fold(Complex64::ZERO, |sum, (k, term)| sum * step + k as f64 * term);
            (ramped / polynomial(terms, step)).re
        };
        delay(&self.b) - delay(&self.a)
    }

    /// The frequency up to which the phase delay is within `tolerance_samples` of `delay_samples`.
    pub fn accurate_to(&self, delay_samples: f64, tolerance_samples: f64) -> f64 {
        let grid = (1..GRID_POINTS).map(|i| PI * f64::from(i) / f64::from(GRID_POINTS));
        let mut wrong = grid.filter(|&omega| {
            let error = self.response(omega) * Complex64::cis(omega * delay_samples);
            error.arg().abs() > tolerance_samples * omega
        });
        wrong.next().map_or(PI, |omega| omega - PI / f64::from(GRID_POINTS))
    }

    /// The poles, leaving out those at the origin.
    pub fn poles(&self) -> Vec<Complex64> {
        roots(&self.a)
    }

    /// The zeros, leaving out those at the origin and at infinity.
    pub fn zeros(&self) -> Vec<Complex64> {
        roots(&self.b)
    }

    /// The first `len` samples of the impulse response.
    pub fn impulse(&self, len: usize) -> Vec<f64> {
        let mut response: Vec<f64> = Vec::with_capacity(len);
        for n in 0..len {
            let fed_back = self.a[1..].iter().zip(response.iter().rev()).map(|(a, y)| a * y);
            response.push(self.b.get(n).unwrap_or(&0.0) - fed_back.sum::<f64>());
        }
        response
    }
}

/// Evaluates the polynomial `Σ terms[k] · x^k`.
pub(in crate::dsp) fn polynomial(terms: &[f64], x: Complex64) -> Complex64 {
    terms.iter().rev().fold(Complex64::ZERO, |sum, term| sum * x + term)
}

#[cfg(test)]
mod tests {
    use super::super::allpass;
    use super::*;

    #[test]
    fn a_first_order_allpass_has_the_delays_of_its_closed_form() {
        let filter = allpass(0.3).unwrap();
        for omega in [0.01, 1.0, 3.0] {
            let tan = f64::tan(omega / 2.0);
            assert!((filter.phase_delay(omega) - 2.0 * (0.3 * tan).atan() / omega).abs() < 1e-12);
            let group = 0.3 * (1.0 + tan * tan) / (1.0 + 0.09 * tan * tan);
            assert!((filter.group_delay(omega) - group).abs() < 1e-10);
        }
        // The closed form is 0.01 sample from the nominal delay at 0.6514 radians a sample.
        assert!((filter.accurate_to(0.3, 0.01) - 0.6514).abs() < 0.005);
    }

    #[test]
    fn phase_delay_counts_whole_turns() {
        let filter = Filter::new([vec![0.0; 20], vec![0.5, 0.5]].concat(), vec![1.0]);
        assert!((filter.phase_delay(3.0) - 20.5).abs() < 1e-9);
    }

    #[test]
    fn a_one_pole_impulse_is_geometric() {
        assert_eq!(Filter::new(vec![1.0], vec![1.0, -0.5]).impulse(3), [1.0, 0.5, 0.25]);
    }
}
