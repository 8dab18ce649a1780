//! The roots of a polynomial, by the Aberth-Ehrlich method.

use std::f64::consts::TAU;

use super::Complex64;

/// The finite, non-zero values of z at which Σ terms[k] · z^−k is zero.
pub fn roots(terms: &[f64]) -> Vec<Complex64> {
    let used = |term: &f64| term.abs() > 1e-30;
    let (Some(first), Some(last)) = (terms.iter().position(used), terms.iter().rposition(used))
    else {
        return Vec::new();
    };
    let (terms, degree) = (&terms[first..=last], last - first);
    let radius = (terms[degree] / terms[0]).abs().powf(1.0 / degree as f64);
    // The offset keeps the guesses off the real axis, which they could never leave.
    let mut roots: Vec<Complex64> = (0..degree)
        .map(|i| Complex64::from_polar(radius, TAU * i as f64 / degree as f64 + 0.4))
        .collect();
    for _ in 0..200 {
        let mut largest_move = 0f64;
        for i in 0..degree {
            let z = roots[i];
            let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
            for term in terms {
                (value, slope) = (value * z + term, slope * z + value);
            }
            let others = roots.iter().enumerate().filter(|&(j, _)| j != i);
            let repulsion: Complex64 = others.map(|(_, other)| (z - other).inv()).sum();
            let step = value.fdiv(slope - value * repulsion);
            if step.is_finite() {
                roots[i] -= step;
                largest_move = largest_move.max(step.norm() / z.norm());
            }
        }
        if largest_move < 1e-13 {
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
        // (z − 2)(z² + 1), delayed and padded.
        let found = roots(&[0.0, 1.0, -2.0, 1.0, -2.0, 0.0]);
        assert_eq!(found.len(), 3);
        for expected in [Complex64::new(2.0, 0.0), Complex64::I, -Complex64::I] {
            assert!(found.iter().any(|root| (root - expected).norm() < 1e-12));
        }
        assert!(roots(&[0.0, 1.0]).is_empty());
    }
}
