//! Dispersion, which lets high partials round the loop sooner. A stiff string has partial n at
//! n · √(1 + Bn²) (Fletcher, 1964). It is a cascade of equal first-order allpasses,
//!
//! ```text
//! (η + z⁻¹) / (1 + ηz⁻¹)        η = (1 − d) / (1 + d)
//! ```
//!
//! as in Smith's "First-Order Allpass Interpolation", with d solved to put one partial on that law.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::lanes::{LANES, flush_lanes, splat};

/// The partial that is put exactly on the law. This choice spreads the error over the first ten.
const MATCHED_PARTIAL: f64 = 9.0;
/// A high note matches the partial at half of Nyquist instead, but none lower than this.
const LOWEST_MATCHED_PARTIAL: f64 = 1.2;
/// A new pluck gets a section for this many samples of its period. Each takes two or more.
const SAMPLES_PER_SECTION: f64 = 8.0;
/// A note that is bent up keeps a section for this many, so that the line still has room.
const LEAST_SAMPLES_PER_SECTION: f64 = 3.0;
/// The most of the period that the cascade may take.
const MOST_OF_A_PERIOD: f64 = 0.7;
const NEWTON_STEPS: usize = 5;

/// How many sections a new pluck gets.
pub fn sections_for(inharmonicity: f64, period_samples: f64) -> usize {
    if inharmonicity > 0.0 { LANES.min((period_samples / SAMPLES_PER_SECTION) as usize) } else { 0 }
}

#[derive(Clone, Copy)]
pub struct Stiffness {
    sections: usize,
    /// Each section's coefficient. At 0 it has no dispersion.
    eta: f32,
}

impl Stiffness {
    pub fn new(inharmonicity: f64, sections: usize, period_samples: f64) -> Self {
        let sections = sections.min((period_samples / LEAST_SAMPLES_PER_SECTION - 1.0) as usize);
        if sections == 0 {
            return Self { sections, eta: 0.0 };
        }
        let n = (period_samples / 4.0).clamp(LOWEST_MATCHED_PARTIAL, MATCHED_PARTIAL);
        let ratio = n * ((1.0 + inharmonicity * n * n) / (1.0 + inharmonicity)).sqrt();
        let low = TAU / period_samples;
        let high = low * ratio;
        // Each section shifts the phase by 2 atan(d tan(ω/2)). Against a plain delay that agrees
        // at the fundamental, the cascade has to fall short by (ratio − n) turns at partial n.
        let wanted = TAU * (ratio - n) / (2 * sections) as f64;
        let tan_low = (low / 2.0).tan();
        let tan_high = (high / 2.0).tan();
        let longest = (MOST_OF_A_PERIOD * period_samples / sections as f64 - 1.0).max(1.0);
        // The first guess takes that phase as far as its cubic term.
        let mut d = (1.0 + 24.0 * wanted / (high.powi(3) - ratio * low.powi(3))).cbrt();
        for _ in 0..NEWTON_STEPS {
            let x_low = d * tan_low;
            let x_high = d * tan_high;
            let error = ratio * x_low.atan() - x_high.atan() - wanted;
            let slope =
                ratio * tan_low / (1.0 + x_low * x_low) - tan_high / (1.0 + x_high * x_high);
            d = bound(d - error / slope, 1.0, longest);
        }
        // The loop is tuned round the coefficient as it runs, in single precision.
        Self { sections, eta: ((1.0 - d) / (1.0 + d)) as f32 }
    }

    /// The logarithm of the gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        if self.sections == 0 {
            return Complex64::ZERO;
        }
        let p = (1.0 - self.eta()) / (1.0 + self.eta()) * (s / 2.0).tanh();
        self.sections as f64 * ((1.0 - p).ln() - (1.0 + p).ln() - s) + s
    }

    pub fn eta(&self) -> f64 {
        self.eta.into()
    }
}

/// The running cascade, one section to a lane. Each takes what the one before gave a sample ago,
/// so all run at once; the line is shorter by that delay.
#[derive(Default)]
pub struct Cascade {
    inputs: [f32; LANES],
    outputs: [f32; LANES],
}

impl Cascade {
    /// The coefficient starts at `eta` and rises by `slope` with every sample.
    #[inline(always)]
    pub fn process(
        &mut self,
        simd_level: Level,
        design: &Stiffness,
        mut eta: f64,
        slope: f64,
        samples: &mut [f32],
    ) {
        let Some(last) = design.sections.checked_sub(1) else { return };
        dispatch!(simd_level, simd => {
            let mut x = f32x16::simd_from(simd, self.inputs);
            let mut y = f32x16::simd_from(simd, self.outputs);
            for sample in samples {
                let input = splat(simd, *sample).slide::<{ LANES - 1 }>(y);
                y = input.mul_add(eta as f32, y.mul_add(-eta as f32, x));
                x = input;
                *sample = y[last];
                eta += slope;
            }
            self.inputs = *flush_lanes(x);
            self.outputs = *flush_lanes(y);
        });
    }
}
