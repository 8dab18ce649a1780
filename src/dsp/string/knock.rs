//! The body's knock: noise in eight octaves, each dying at its own rate.
//!
//! ```text
//! knock[n] = Σ_b BandPass_b²(e_b[n] · noise_b[n])        e_b[n + 1] = r_b e_b[n]
//! ```
//!
//! A real body has too many modes to count, so noise stands in for them. A pluck adds to the power of
//! each envelope e_b, so one body serves any number of voices at the same cost.

use std::f64::consts::PI;

use super::StringSettings;
use super::body::{KNOCK_BANDS, LOWEST_KNOCK_HZ};
use super::loop_design::T60_NEPERS;
use super::pluck::LEVEL;
use crate::dsp::lanes::flush;
use crate::dsp::{bound, db_to_gain, hash_noise};

type Bands = [f32; KNOCK_BANDS];

/// One over each band-pass's Q. Two in a row are an octave wide.
const WIDTH: f64 = 1.1;
/// An envelope under this (−160 dBFS) has ended.
const ENDED: f32 = 1e-8;

#[derive(Default)]
pub struct Knock {
    rate_hz: f64,
    g: Bands,
    scale: Bands,
    /// What gives each band an RMS level of 1.
    gain: Bands,
    envelopes: Bands,
    kept: Bands,
    /// Two integrators for each of the two band-passes.
    states: [[Bands; 2]; 2],
    time: u32,
    /// Samples until it has ended.
    remaining: usize,
}

fn band_hz(band: usize) -> f64 {
    LOWEST_KNOCK_HZ * f64::from(1 << band)
}

impl Knock {
    pub fn new(rate_hz: f64) -> Self {
        let mut knock = Self { rate_hz, ..Self::default() };
        for band in (0..KNOCK_BANDS).filter(|&band| band_hz(band) < 0.4 * rate_hz) {
            let g = (PI * band_hz(band) / rate_hz).tan();
            // The noise has a power of 1/3, and the two filters pass a band of π/4 times their width.
            let passed = PI / 4.0 * WIDTH * band_hz(band) / (rate_hz / 2.0) / 3.0;
            knock.g[band] = g as f32;
            knock.scale[band] = (1.0 / (1.0 + g * (g + WIDTH))) as f32;
            knock.gain[band] = (WIDTH * WIDTH / passed.sqrt()) as f32;
        }
        knock
    }

    pub fn clear(&mut self) {
        (self.envelopes, self.states, self.time, self.remaining) = Default::default();
    }

    pub fn is_silent(&self) -> bool {
        self.remaining == 0
    }

    /// Leaves only the filters to ring out.
    pub fn damp(&mut self) {
        self.envelopes = Bands::default();
    }

    /// `strength` is the pluck's, beside the hardest.
    pub fn strike(&mut self, settings: &StringSettings, key_hz: f64, strength: f64) {
        let Some(body) = settings.body.design().filter(|_| strength > 0.0) else { return };
        let octaves =
            bound((key_hz / 261.6).log2() + settings.transpose_semitones / 12.0, -2.5, 2.5);
        let [low_slope, high_slope] = body.knock_slopes_db;
        for band in 0..KNOCK_BANDS {
            let slope =
                low_slope + (high_slope - low_slope) * band as f64 / (KNOCK_BANDS - 1) as f64;
            let db = body.knock_db[band] + slope * octaves + bound(settings.knock_db, -24.0, 12.0);
            // The strings are panned, which leaves each channel half their power.
            let level = (LEVEL * strength * db_to_gain(db - 3.0)) as f32;
            let t60_samples =
                body.knock_seconds * (band_hz(band) / 250.0).powf(-0.25) * self.rate_hz;
            self.envelopes[band] = self.envelopes[band].hypot(level);
            self.kept[band] = (-T60_NEPERS / t60_samples).exp() as f32;
            let nepers = f64::from(self.envelopes[band] / ENDED).ln().max(1.0);
            self.remaining = self.remaining.max((nepers / T60_NEPERS * t60_samples) as usize);
        }
    }

    #[inline(always)]
    pub fn add_to(&mut self, [left, right]: [&mut [f32]; 2]) {
        let len = self.remaining.min(left.len());
        let (mut envelopes, mut states) = (self.envelopes, self.states);
        for (left, right) in left[..len].iter_mut().zip(right) {
            let mut x: Bands =
                std::array::from_fn(|band| hash_noise(self.time.wrapping_add(band as u32)));
            for band in 0..KNOCK_BANDS {
                x[band] *= envelopes[band] * self.gain[band];
                envelopes[band] = flush(envelopes[band] * self.kept[band]);
            }
            for [s1, s2] in &mut states {
                for band in 0..KNOCK_BANDS {
                    x[band] = self.scale[band] * (s1[band] + self.g[band] * (x[band] - s2[band]));
                    (s1[band], s2[band]) = (
                        flush(2.0 * x[band] - s1[band]),
                        flush(s2[band] + 2.0 * self.g[band] * x[band]),
                    );
                }
            }
            let sum: f32 = x.iter().sum();
            (*left, *right, self.time) =
                (*left + sum, *right + sum, self.time.wrapping_add(KNOCK_BANDS as u32));
        }
        self.remaining -= len;
        (self.envelopes, self.states) =
            if self.remaining > 0 { (envelopes, states) } else { Default::default() };
    }
}
