//! The roots of a polynomial, by the Aberth-Ehrlich method.

use std::f64::consts::TAU;

use super::Complex64;

/// A coefficient smaller than this counts as zero.
const NEGLIGIBLE: f64 = 1e-30;
/// The search ends once no root moves by more than this share of itself.
const TOLERANCE: f64 = 1e-13;
const MOST_STEPS: usize = 200;
/// The angle, in radians, by which the first guesses are turned. A guess on the real axis could
/// never leave it.
const GUESS_OFFSET: f64 = 0.4;

/// The finite, non-zero values of z at which `Σ terms[k] · z^−k` is zero.
pub fn roots(terms: &[f64]) -> Vec<Complex64> {
    let used = |term: &f64| term.abs() > NEGLIGIBLE;
    let (Some(first), Some(last)) = (terms.iter().position(used), terms.iter().rposition(used))
    else {
        return Vec::new();
    };
    let terms = &terms[first..=last];
    let degree = last - first;
    let radius = (terms[degree] / terms[0]).abs().powf(1.0 / degree as f64);
    let mut roots: Vec<Complex64> = (0..degree)
        .map(|i| Complex64::from_polar(radius, TAU * i as f64 / degree as f64 + GUESS_OFFSET))
        .collect();
    for _ in 0..MOST_STEPS {
        let mut largest_move = 0f64;
        for i in 0..degree {
            let z = roots[i];
            let mut value = Complex64::ZERO;
            let mut slope = Complex64::ZERO;
            for term in terms {
                slope = slope * z + value;
                value = value * z + term;
            }
            let others = roots.iter().enumerate().filter(|&(j, _)| j != i);
            let repulsion: Complex64 = others.map(|(_, other)| (z - other).inv()).sum();
            let step = value.fdiv(slope - value * repulsion);
            if step.is_finite() {
                roots[i] -= step;
                largest_move = largest_move.max(step.norm() / z.norm());
            }
        }
        if largest_move < TOLERANCE {
            break;
        }
    }
    roots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_factors_are_found() {
        // These are the coefficients of (z − 2)(z² + 1), with a zero at each end that must add no
        // root.
        let found = roots(&[0.0, 1.0, -2.0, 1.0, -2.0, 0.0]);
        assert_eq!(found.len(), 3);
        for expected in [Complex64::new(2.0, 0.0), Complex64::I, -Complex64::I] {
            assert!(found.iter().any(|root| (root - expected).norm() < 1e-12));
        }
        assert!(roots(&[0.0, 1.0]).is_empty());
    }
}
