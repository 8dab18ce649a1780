//! A filter that puts a shallow dip at DC in a string's loop.
//!
//! ```text
//! H(z) = 1 − depth · rate / (1 − (1 − rate) z⁻¹)
//! ```
//!
//! On a high key, the damping alone takes more from the fundamental than its decay time allows, so
//! the loop's gain has to exceed 1. The only mode below the fundamental is at DC, and this dip
//! keeps it from growing.

use crate::dsp::design::Complex64;
use crate::dsp::lanes::flush;
use crate::dsp::math::ln;

#[derive(Clone, Copy, Default)]
pub struct DcDip {
    /// The share of DC that the dip takes.
    pub depth: f32,
    /// One minus the pole of the dip's low-pass.
    pub rate: f32,
}

impl DcDip {
    /// Makes a dip that takes `nepers` from DC. Its width is set by a low-pass whose pole is 1 −
    /// `rate`.
    pub fn new(nepers: f64, rate: f64) -> Self {
        Self { depth: -(-nepers).exp_m1() as f32, rate: rate as f32 }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.depth != 0.0
    }

    /// The logarithm of the dip's gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        if !self.is_on() {
            return Complex64::ZERO;
        }
        let [depth, rate] = [self.depth, self.rate].map(f64::from);
        ln(1.0 - depth * rate / (1.0 - (1.0 - rate) * (-s).exp()))
    }

    /// The dip's loss in nepers at the frequency whose cosine is `cos`.
    pub fn loss(&self, cos: f64) -> f64 {
        let [depth, rate] = [self.depth, self.rate].map(f64::from);
        // `power` gives the squared magnitude of the transfer function's numerator or denominator
        // at this frequency. Its argument is that polynomial's value at DC.
        let power = |dc: f64| dc * dc + 2.0 * (1.0 - rate + dc) * (1.0 - rate) * (1.0 - cos);
        0.5 * (power(rate) / power(rate - depth * rate)).ln()
    }

    /// Filters `samples`, and multiplies them by `gain`. `dc` is the low-pass's state.
    #[inline(always)]
    pub fn apply(&self, dc: &mut f32, gain: f32, samples: &mut [f32]) {
        let mut low = *dc;
        for sample in samples {
            low += self.rate * (*sample - low);
            *sample = flush(gain * (*sample - self.depth * low));
        }
        *dc = flush(low);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_dip_takes_from_a_tone_what_it_claims() {
        for (depth, rate, period) in [(0.1, 0.02, 20.0), (0.003, 0.0005, 64.0), (0.12, 0.2, 4.0)] {
            let dip = DcDip { depth, rate };
            let omega = 2.0 * PI / period;
            let mut tone: Vec<f32> =
                (0..64_000).map(|n| (omega * f64::from(n)).sin() as f32).collect();
            dip.apply(&mut 0.0, 1.0, &mut tone);
            let power = tone[32_000..].iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / 16e3;
            let loss = dip.loss(omega.cos());
            assert!((loss + 0.5 * power.ln()).abs() < 1e-7, "{period}: {loss} {power}");
            assert!((loss + dip.log_response(Complex64::I * omega).re).abs() < 1e-12);
        }
    }
}
