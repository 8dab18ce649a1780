//! The low and high cuts: second-order Butterworth filters, whose gain never exceeds 1.
//!
//! ```text
//! low-pass 1 / (p² + √2 p + 1)    high-pass p² / (p² + √2 p + 1)    p = (z − 1) / ((z + 1) g)
//! ```
//!
//! with g = tan(πf / rate). They run as state-variable filters with trapezoidal integrators, which
//! stay stable while g moves (Zavalishin, *The Art of VA Filter Design*).

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use super::EchoSettings;
use super::control::Control;
use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::lanes::flush;
use crate::dsp::smoother::When;

/// The cutoffs that are in use, low then high, each as tan(πf / rate).
#[derive(Clone, Copy)]
pub struct Cuts([Option<f64>; 2]);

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

/// Both cuts on both channels. Each fades in and out, as a switch would click.
#[derive(Default)]
pub struct CutFilters {
    cutoffs: [Control; 2],
    amounts: [Control; 2],
    /// Two integrators for each cut of each channel.
    states: [[[f32; 2]; 2]; 2],
}

impl CutFilters {
    pub fn set_target(&mut self, cuts: Cuts, when: When) {
        for (cut, cutoff) in cuts.0.into_iter().enumerate() {
            if let Some(cutoff) = cutoff {
                self.cutoffs[cut].set_target(cutoff, when);
                if self.amounts[cut].is_zero() {
                    self.cutoffs[cut].jump();
                    self.states[cut] = Default::default();
                }
            }
            self.amounts[cut].set_target(f64::from(cutoff.is_some()), When::ALONE);
        }
    }

    #[inline(always)]
    pub fn are_off(&self) -> bool {
        self.amounts.iter().all(Control::is_zero)
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    pub fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.cutoffs.iter_mut().chain(&mut self.amounts)
    }

    /// Filters both channels, which start `at` samples into the chunk.
    #[inline(always)]
    pub fn process(&mut self, at: usize, [left, right]: [&mut [f32]; 2]) {
        for cut in (0..2).filter(|&cut| !self.amounts[cut].is_zero()) {
            let controls =
                self.cutoffs[cut].values[at..].iter().zip(&self.amounts[cut].values[at..]);
            let mut states = self.states[cut];
            for ((&g, &amount), (left, right)) in
                controls.zip(left.iter_mut().zip(right.iter_mut()))
            {
                let scale = 1.0 / (1.0 + g * (g + SQRT_2 as f32));
                for (x, [s1, s2]) in [left, right].into_iter().zip(&mut states) {
                    let band = scale * *s1 + g * scale * (*x - *s2);
                    let low = *s2 + g * band;
                    (*s1, *s2) = (2.0 * band - *s1, 2.0 * low - *s2);
                    let filtered = if cut == 0 { *x - SQRT_2 as f32 * band - low } else { low };
                    *x += amount * (filtered - *x);
                }
            }
            // Zeroing one integrator alone would leave the other to leak away very slowly.
            let quiet = |state: [f32; 2]| state.map(flush) == [0.0; 2];
            self.states[cut] = states.map(|state| if quiet(state) { [0.0; 2] } else { state });
        }
    }
}
