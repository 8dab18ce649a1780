//! The low and high cuts: second-order Butterworth filters, whose gain never exceeds 1.
//!
//! ```text
//! low-pass 1 / (p² + √2 p + 1)    high-pass p² / (p² + √2 p + 1)    p = (z − 1) / ((z + 1) g)
//! ```
//!
//! with g = tan(πf / rate).

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::EchoSettings;

use crate::dsp::bound;
use crate::dsp::design::Complex64;

/// The cutoffs that are in use, low then high, each as tan(πf / rate).
#[derive(Clone, Copy)]
pub struct Cuts(pub [Option<f64>; 2]);

impl Cuts {
    pub fn new(settings: &EchoSettings, rate_hz: f64) -> Self {
        let warp = |hz| (PI * bound(hz, 1.0, 0.49 * rate_hz) / rate_hz).tan();
        let cutoffs = [settings.low_cut_hz, settings.high_cut_hz];
        Self(cutoffs.map(|hz| hz.filter(|_| !settings.freeze).map(warp)))
    }

    /// The logarithm of the gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        let pole = Complex64::new(-FRAC_1_SQRT_2, FRAC_1_SQRT_2);
        let warped = |cutoff: f64| (s / 2.0).tanh() / cutoff;
        let low_pass = |p: Complex64| -(p - pole).ln() - (p - pole.conj()).ln();
        let [low, high] = self.0.map(|cutoff| cutoff.map(warped));
        low.map_or(Complex64::ZERO, |p| 2.0 * p.ln() + low_pass(p))
            + high.map_or(Complex64::ZERO, low_pass)
    }

    /// A bound on the group delay, in samples. It is longest near DC or near Nyquist.
    pub fn longest_delay(&self) -> f64 {
        self.0.iter().flatten().map(|cutoff| cutoff.max(cutoff.recip())).sum()
    }
}
