//! Lagrange interpolation as fixed sub-filters that are combined by Horner's rule, after Smith's
//! "Farrow Structure".
//!
//! ```text
//! h_m(d) = Π_{j≠m} (d − j) / (m − j) = Σ_p c_pm μ^p        μ = d − ⌊N / 2⌋
//! ```

use super::{Error, Filter, check_delay, check_order};

/// A Lagrange interpolator, written as a polynomial in the delay's distance from the filter's
/// middle.
#[derive(Clone, Debug, PartialEq)]
pub struct Farrow {
    sub_filters: Vec<Vec<f64>>,
}

impl Farrow {
    /// Designs the `order + 1` sub-filters.
    pub fn new(order: usize) -> Result<Self, Error> {
        check_order(order)?;
        Ok(Self { sub_filters: expand(order, (order / 2) as f64) })
    }

    /// The coefficients of each sub-filter. The output of sub-filter m is weighted by μ^m, where μ
    /// = delay − ⌊order / 2⌋.
    pub fn sub_filters(&self) -> &[Vec<f64>] {
        &self.sub_filters
    }

    /// Like [`sub_filters`](Self::sub_filters), but with μ measured from the filter's exact centre:
    /// μ = delay − 1.5 for order 3, not delay − 1. This makes each sub-filter symmetric or
    /// antisymmetric.
    pub(in crate::dsp) fn centred(&self) -> Vec<Vec<f64>> {
        let order = self.sub_filters.len() - 1;
        expand(order, order as f64 / 2.0)
    }

    /// The filter for a delay between 0 and the order. Its gain exceeds 1 unless the delay is near
    /// the middle of that range.
    pub fn at(&self, delay_samples: f64) -> Result<Filter, Error> {
        let len = self.sub_filters.len();
        check_delay(delay_samples, 0.0, len as f64 - 1.0)?;
        let mut weights = vec![0.0; len];
        self.fill(delay_samples, &mut weights);
        Ok(Filter::new(weights, vec![1.0]))
    }

    pub(in crate::dsp) fn fill(&self, delay_samples: f64, weights: &mut [f64]) {
        let mu = delay_samples - ((self.sub_filters.len() - 1) / 2) as f64;
        evaluate(&self.sub_filters, mu, weights);
    }
}

/// Fills `weights` with Σ μ^p · sub-filter p, by Horner's rule.
pub(super) fn evaluate(sub_filters: &[Vec<f64>], mu: f64, weights: &mut [f64]) {
    weights.fill(0.0);
    for sub_filter in sub_filters.iter().rev() {
        for (weight, term) in weights.iter_mut().zip(sub_filter) {
            *weight = *weight * mu + term;
        }
    }
}

/// Designs the Lagrange interpolator's sub-filters, one for each power of μ, where μ is the delay
/// minus `middle`.
fn expand(order: usize, middle: f64) -> Vec<Vec<f64>> {
    lagrange_basis(&(0..=order).map(|index| index as f64 - middle).collect::<Vec<_>>())
}

/// The Lagrange basis for `nodes`. Entry `[p][i]` is the coefficient of μ^p in the polynomial that
/// is 1 at node i and 0 at the others.
pub(super) fn lagrange_basis(nodes: &[f64]) -> Vec<Vec<f64>> {
    let mut by_power = vec![vec![0.0; nodes.len()]; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        // Multiply out Π (μ − other) / (node − other), lowest power of μ first.
        let mut polynomial = vec![0.0; nodes.len()];
        polynomial[0] = 1.0;
        for other in nodes.iter().filter(|&other| other != node) {
            let mut lower = 0.0;
            for term in &mut polynomial {
                let old = *term;
                *term = (lower - old * other) / (node - other);
                lower = old;
            }
        }
        for (terms, term) in by_power.iter_mut().zip(polynomial) {
            terms[index] = term;
        }
    }
    by_power
}

#[cfg(test)]
mod tests {
    use super::super::Complex64;
    use super::*;

    #[test]
    fn the_cubic_at_its_midpoint_is_the_textbook_one() {
        let filter = Farrow::new(3).unwrap().at(1.5).unwrap();
        for (weight, sixteenths) in filter.numerator().iter().zip([-1.0, 9.0, 9.0, -1.0]) {
            assert!((weight * 16.0 - sixteenths).abs() < 1e-12);
        }
    }

    #[test]
    fn horners_rule_equals_direct_lagrange() {
        for order in 1..=32 {
            let delay = order as f64 / 2.0 + 0.37;
            let filter = Farrow::new(order).unwrap().at(delay).unwrap();
            for (m, weight) in filter.numerator().iter().enumerate() {
                let others = (0..=order).filter(|&j| j != m).map(|j| j as f64);
                let direct: f64 = others.map(|j| (delay - j) / (m as f64 - j)).product();
                assert!((weight - direct).abs() < 1e-12, "order {order}, weight {m}");
            }
        }
    }

    #[test]
    fn sub_filters_approach_scaled_derivatives_as_the_order_grows() {
        let s = Complex64::new(0.0, 1.0);
        for (m, factorial) in [(1, 1.0), (2, 2.0), (3, 6.0), (4, 24.0)] {
            let errors = [4, 8, 16, 32].map(|order| {
                let weights = Farrow::new(order).unwrap().sub_filters()[m].clone();
                let centred =
                    Filter::new(weights, vec![1.0]).response(1.0) * (s * (order / 2) as f64).exp();
                (centred - (-s).powu(m as u32) / factorial).norm()
            });
            assert!(errors.is_sorted_by(|a, b| a > b) && errors[3] < 1e-9, "{m}: {errors:?}");
        }
    }
}
