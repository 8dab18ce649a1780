//! A body's colour: a second-order high-pass and four broad bell filters, in a row.
//!
//! ```text
//! H(p) = (p² + m₁ p + m₀) / (p² + kp + 1)        p = (z − 1) / ((z + 1) tan(πf / rate))
//! ```
//!
//! A bell of gain A² has k = 1 / QA, m₁ = A / Q and m₀ = 1 (Bristow-Johnson's cookbook).

use std::f64::consts::{PI, TAU};

use fearless_simd::{Level, dispatch};

use crate::dsp::design::Complex64;
use crate::dsp::sections::{self, Integrators, Section};
use crate::dsp::string::body::{BELLS_HZ, Body};
use crate::dsp::{db_to_gain, usable_rate};

const HIGH_PASS_Q: f64 = 0.8;
const BELL_Q: f64 = 0.7;
const SECTIONS: usize = 1 + BELLS_HZ.len();
/// No filter is centred above this share of the sample rate.
const HIGHEST_CENTRE: f64 = 0.45;
/// A filter whose states are all under this (−200 dBFS) has rung out.
const RUNG_OUT: f32 = 1e-10;

#[derive(Clone, Copy)]
pub struct Colour {
    body: Body,
    sections: [Section; SECTIONS],
    states: [Integrators; SECTIONS],
}

impl Colour {
    pub fn new(body: Body, rate_hz: f64) -> Self {
        let mut sections = [Section::default(); SECTIONS];
        if let Some(design) = body.design() {
            let section = |hz: f64, k: f64, band: f64, low: f64| {
                let g = (PI * (hz / rate_hz).min(HIGHEST_CENTRE)).tan();
                Section { g: g as f32, k: k as f32, dry: 1.0, band: band as f32, low: low as f32 }
            };
            sections[0] = section(design.high_pass_hz, 1.0 / HIGH_PASS_Q, -1.0 / HIGH_PASS_Q, -1.0);
            for ((bell, hz), db) in sections[1..].iter_mut().zip(BELLS_HZ).zip(design.bells_db) {
                let a = db_to_gain(db / 2.0);
                *bell = section(hz, 1.0 / (BELL_Q * a), (a - 1.0 / a) / BELL_Q, 0.0);
            }
        }
        Self { body, sections, states: Default::default() }
    }

    pub fn body(&self) -> Body {
        self.body
    }

    pub fn is_silent(&self) -> bool {
        self.body == Body::Off
            || self.states.as_flattened().as_flattened().iter().all(|state| state.abs() < RUNG_OUT)
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    pub fn process(&mut self, simd_level: Level, sides: [&mut [f32]; 2]) {
        if self.body != Body::Off {
            dispatch!(simd_level, simd => sections::run(simd, &self.sections, &mut self.states, sides));
        }
    }
}

impl Body {
    /// The gain of this body's filter at `hz`, in dB.
    pub fn response_db(self, rate_hz: f64, hz: f64) -> f64 {
        let rate_hz = usable_rate(rate_hz);
        let gain = |Section { g, k, dry, band, low }: Section| {
            let p = Complex64::I * (TAU * hz / rate_hz / 2.0).tan() / f64::from(g);
            let wet = (f64::from(band) * p + f64::from(low)) / (p * p + f64::from(k) * p + 1.0);
            (f64::from(dry) + wet).norm()
        };
        if self == Self::Off {
            0.0
        } else {
            20.0 * Colour::new(self, rate_hz).sections.map(gain).iter().product::<f64>().log10()
        }
    }
}
