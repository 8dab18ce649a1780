//! The long FIR: Smith's "Use of a Transition Band" made longer, with each coefficient a polynomial
//! in the fraction, as in his "Farrow Structure".
//!
//! ```text
//! h_m(d) = g · sinc(t) · I₀(β √(1 − (2t / L)²)) / I₀(β) ≈ Σ_p c_pm μ^p
//!
//! t = m − d        μ = d − (L − 1) / 2        m = 0 … L − 1
//! ```
//!
//! Kaiser's window of length L makes the transition band, and g keeps the gain under 1 everywhere.

use std::f64::consts::PI;

use super::farrow::{evaluate, lagrange_basis};
use super::{Error, Filter, check_delay};
use crate::dsp::math::bessel_i0;

/// Each length, with its Kaiser β. The transition band then starts at 20 kHz: for length 48 at a
/// rate of 48 kHz, and for length 96 at 44.1 kHz.
const BETAS: [(usize, f64); 2] = [(48, 12.5), (96, 14.0)];
/// The cutoff of the narrow design, a variant of FIR 48 with a lower passband edge, as a share of
/// Nyquist. That filter is flat to 73 % of Nyquist, and 3 dB down at 87 %.
const NARROW_CUTOFF: f64 = 0.9;
/// How many powers of μ each coefficient's polynomial has. With this many, the response is within
/// −160 dB of the windowed sinc's.
pub const POWERS: usize = 10;
/// The search for the filter's peak gain checks this many fractional delays.
const PEAK_FRACTIONS: u32 = 8;
/// The search for the filter's peak gain checks each delay at this many frequencies.
const PEAK_FREQUENCIES: u32 = 512;
/// This is added to the peak gain that the search finds. It allows for a higher peak between the
/// delays and frequencies that are checked, and for rounding to `f32`.
const PEAK_MARGIN: f64 = 2e-7;

/// An FIR fractional delay of length 48 or 96 that stays clean while it moves, and never amplifies.
///
/// ```
/// let filter = sliver::dsp::design::LongFir::new(48)?.at(23.3)?;
/// assert!((filter.phase_delay(2.6) - 23.3).abs() < 1e-5);
/// # Ok::<(), sliver::dsp::design::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LongFir {
    sub_filters: Vec<Vec<f64>>,
    gain: f64,
}

impl LongFir {
    /// Designs the sub-filters for an FIR of this `length`, which is 48 or 96.
    pub fn new(length: usize) -> Result<Self, Error> {
        let &(_, beta) = BETAS.iter().find(|it| it.0 == length).ok_or(Error::FirLength(length))?;
        Ok(Self::with_window(length, beta, 1.0))
    }

    /// The designs of both lengths, the shorter first.
    pub(in crate::dsp) fn all() -> [Self; 2] {
        BETAS.map(|(length, beta)| Self::with_window(length, beta, 1.0))
    }

    /// FIR 48 with its transition band moved down, so that it passes next to nothing at Nyquist.
    pub(in crate::dsp) fn narrow() -> Self {
        let (length, beta) = BETAS[0];
        Self::with_window(length, beta, NARROW_CUTOFF)
    }

    /// Designs a Kaiser-windowed sinc. `cutoff` is the middle of the transition band, as a share of
    /// Nyquist.
    fn with_window(length: usize, beta: f64, cutoff: f64) -> Self {
        let centre = (length - 1) as f64 / 2.0;
        let windowed_sinc = |t: f64| {
            let sinc = if t == 0.0 { cutoff } else { (PI * cutoff * t).sin() / (PI * t) };
            sinc * bessel_i0(beta * (1.0 - (2.0 * t / length as f64).powi(2)).sqrt())
                / bessel_i0(beta)
        };
        // Each coefficient's polynomial is fitted at the Chebyshev extrema, which spread the error
        // evenly. These nodes include both ends of the fraction's range, so the response does not
        // jump when a moving delay passes from one whole sample to the next.
        let nodes: [f64; POWERS] =
            std::array::from_fn(|k| 0.5 * (PI * k as f64 / (POWERS - 1) as f64).cos());
        let sub_filter = |weights: Vec<f64>| {
            let coefficient = |m: usize| {
                let values = nodes.iter().map(|mu| windowed_sinc(m as f64 - centre - mu));
                values.zip(&weights).map(|(value, weight)| value * weight).sum()
            };
            (0..length).map(coefficient).collect()
        };
        let sub_filters = lagrange_basis(&nodes).into_iter().map(sub_filter).collect();
        let mut design = Self { sub_filters, gain: 1.0 };
        design.gain = (design.peak_gain() + PEAK_MARGIN).recip();
        design.sub_filters.iter_mut().flatten().for_each(|term| *term *= design.gain);
        design
    }

    /// The highest gain at any delay and frequency. Only positive μ is searched, as the gain at −μ
    /// is the same.
    fn peak_gain(&self) -> f64 {
        let mut peak = 1f64;
        for step in 0..PEAK_FRACTIONS {
            let filter = self.filter(0.5 * f64::from(step) / f64::from(PEAK_FRACTIONS));
            for bin in 0..PEAK_FREQUENCIES {
                let omega = PI * f64::from(bin) / f64::from(PEAK_FREQUENCIES);
                peak = peak.max(filter.response(omega).norm());
            }
        }
        peak
    }

    /// The coefficients of each sub-filter. The output of sub-filter p is weighted by μ^p, where μ
    /// = delay − order / 2.
    pub fn sub_filters(&self) -> &[Vec<f64>] {
        &self.sub_filters
    }

    /// The filter for `delay_samples`, which must be within half a sample of the filter's centre:
    /// 23 to 24 for length 48, or 47 to 48 for length 96.
    pub fn at(&self, delay_samples: f64) -> Result<Filter, Error> {
        check_delay(delay_samples, self.centre() - 0.5, self.centre() + 0.5)?;
        Ok(self.filter(delay_samples - self.centre()))
    }

    fn centre(&self) -> f64 {
        (self.sub_filters[0].len() - 1) as f64 / 2.0
    }

    fn filter(&self, mu: f64) -> Filter {
        let mut weights = vec![0.0; self.sub_filters[0].len()];
        evaluate(&self.sub_filters, mu, &mut weights);
        Filter::new(weights, vec![1.0])
    }

    pub(in crate::dsp) fn fill(&self, delay_samples: f64, weights: &mut [f64]) {
        evaluate(&self.sub_filters, delay_samples - self.centre(), weights);
    }

    /// The filter's gain at a delay of whole samples, which is a few millionths under 1.
    pub(in crate::dsp) fn gain(&self) -> f64 {
        self.gain
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::Complex64;
    use super::*;

    #[test]
    fn it_is_a_pure_delay_to_20_khz_and_amplifies_nowhere() {
        for (length, rate_hz) in [(48, 48e3), (96, 44.1e3)] {
            let design = LongFir::new(length).unwrap();
            for step in 0..=37 {
                let delay = (length / 2 - 1) as f64 + f64::from(step) / 37.0;
                let filter = design.at(delay).unwrap();
                for bin in 0..=2000 {
                    let omega = PI * f64::from(bin) / 2000.0;
                    let gain = filter.response(omega);
                    let error = (gain - Complex64::cis(-omega * delay)).norm();
                    assert!(gain.norm() < 1.0, "{length} {delay} {omega}");
                    assert!(
                        omega > TAU * 20e3 / rate_hz || error < 1e-5,
                        "{length} {delay} {omega}"
                    );
                }
            }
        }
    }

    #[test]
    fn its_coefficients_are_those_of_scipy_s_kaiser_window_times_a_sinc() {
        // scipy.signal.windows.kaiser(193, 12.5)[4 * m + 3] * numpy.sinc(m - 23.25)
        let expected = [
            (10, -0.002334744213),
            (22, -0.1771570207),
            (23, 0.8997308814),
            (24, 0.298353333),
            (35, -0.004146142253),
        ];
        let filter = LongFir::new(48).unwrap().at(23.25).unwrap();
        for (m, weight) in expected {
            let ratio = filter.numerator()[m] / weight;
            assert!((0.99999..1.0).contains(&ratio), "{m}: {ratio}");
        }
    }

    #[test]
    fn other_lengths_and_delays_are_refused() {
        assert_eq!(LongFir::new(64), Err(Error::FirLength(64)));
        let design = LongFir::new(96).unwrap();
        assert!([46.99, 48.01, f64::NAN].iter().all(|&delay| design.at(delay).is_err()));
    }
}
