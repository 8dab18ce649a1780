//! The cuts' design: second-order Butterworth filters, whose gain never exceeds 1.
//!
//! ```text
//! low-pass 1 / (p² + √2 p + 1)    high-pass p² / (p² + √2 p + 1)    p = (z − 1) / ((z + 1) g)
//! ```
//!
//! with g = tan(πf / rate).

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::echo::EchoSettings;

/// The indices of the two cuts, in any array that holds both.
pub const LOW_CUT: usize = 0;
pub const HIGH_CUT: usize = 1;

const LOWEST_HZ: f64 = 1.0;
/// The highest cutoff, as a share of the sample rate. At Nyquist, g would be infinite.
const HIGHEST_CUTOFF: f64 = 0.49;

/// The coefficient g of the low cut and of the high cut, or `None` for one that is off.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cutoffs(pub [Option<f64>; 2]);

impl Cutoffs {
    /// The cutoffs for these settings. Freeze turns both cuts off.
    pub fn new(settings: &EchoSettings, rate_hz: f64) -> Self {
        let prewarp = |hz| (PI * bound(hz, LOWEST_HZ, HIGHEST_CUTOFF * rate_hz) / rate_hz).tan();
        let cutoffs_hz = [settings.low_cut_hz, settings.high_cut_hz];
        Self(cutoffs_hz.map(|hz| hz.filter(|_| !settings.freeze).map(prewarp)))
    }

    /// The logarithm of both cuts' gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        let pole = Complex64::new(-FRAC_1_SQRT_2, FRAC_1_SQRT_2);
        let low_pass = |p: Complex64| -(p - pole).ln() - (p - pole.conj()).ln();
        let high_pass = |p: Complex64| 2.0 * p.ln() + low_pass(p);
        let p = self.0.map(|g| g.map(|g| (s / 2.0).tanh() / g));
        p[LOW_CUT].map_or(Complex64::ZERO, high_pass)
            + p[HIGH_CUT].map_or(Complex64::ZERO, low_pass)
    }

    /// An upper bound on the cuts' group delay, in samples. It is longest for a cutoff near DC or
    /// near Nyquist.
    pub fn longest_delay(&self) -> f64 {
        self.0.iter().flatten().map(|g| g.max(g.recip())).sum()
    }
}
