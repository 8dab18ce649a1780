//! The knock of the body at each pluck: noise in eight octave bands, each decaying at its own rate.
//!
//! ```text
//! knock[n] = Σ_b BandPass_b²(e_b[n] · noise_b[n])        e_b[n + 1] = r_b e_b[n]
//! ```
//!
//! A real body has too many modes to count, so noise stands in for them. A pluck adds to the power
//! of each envelope e_b, so one body serves any number of voices at the same cost. Both channels
//! get the same noise, and each has its own envelopes, which pan each knock.

use std::f64::consts::{FRAC_PI_4, PI};

use fearless_simd::{f32x8, f32x16, prelude::*};

use crate::dsp::lanes::flush_lanes;
use crate::dsp::string::body::{FITTED_KNOCK_SECONDS, KNOCK_BANDS, knock_hz, knock_t60_seconds};
use crate::dsp::string::settings::limits;
use crate::dsp::string::voice::Attack;
use crate::dsp::string::waveguide::{HARDEST_RMS, T60_NEPERS};
use crate::dsp::svf::Svf;
use crate::dsp::{db_to_gain, hash_noise};

/// A value for each band on the left, and then for each on the right.
type Bands = [f32; 2 * KNOCK_BANDS];

/// 1 / Q for each band-pass. Two of them in a row are then an octave wide.
const BANDWIDTH: f64 = 1.1;
/// A band whose centre is above this share of the sample rate is left out.
const HIGHEST_BAND: f64 = 0.4;
/// An envelope under this (−160 dBFS) has ended.
const ENDED: f32 = 1e-8;

#[derive(Default)]
pub struct Knock {
    rate_hz: f64,
    filters: [Svf<f32>; 2 * KNOCK_BANDS],
    /// The gain that gives each band of noise an RMS level of 1.
    gain: Bands,
    envelopes: Bands,
    /// The factor by which each envelope decays in one sample.
    decays: Bands,
    /// The state of the two band-pass filters that each band runs in series. Each is a
    /// state-variable filter with two integrators.
    states: [[Bands; 2]; 2],
    /// The first index that is hashed to make the noise.
    pub seed: u32,
    /// How far the index that is hashed to make the noise has advanced from `seed`.
    noise_index: u32,
    samples_left: usize,
}

fn band_hz(lane: usize) -> f64 {
    knock_hz(lane % KNOCK_BANDS)
}

impl Knock {
    pub fn new(rate_hz: f64) -> Self {
        let mut knock = Self { rate_hz, ..Self::default() };
        for band in (0..2 * KNOCK_BANDS).filter(|&band| band_hz(band) < HIGHEST_BAND * rate_hz) {
            let g = (PI * band_hz(band) / rate_hz).tan();
            // The noise has a power of 1/3, and two band-passes in a row have a noise bandwidth of
            // π/4 times the width of one.
            let power = PI / 4.0 * BANDWIDTH * band_hz(band) / (rate_hz / 2.0) / 3.0;
            knock.filters[band] = Svf::new(g as f32, BANDWIDTH as f32);
            knock.gain[band] = (BANDWIDTH * BANDWIDTH / power.sqrt()) as f32;
        }
        knock
    }

    pub fn clear(&mut self) {
        self.envelopes = Bands::default();
        self.states = Default::default();
        self.noise_index = 0;
        self.samples_left = 0;
    }

    pub fn is_silent(&self) -> bool {
        self.samples_left == 0
    }

    /// Stops the noise at once, and lets the band-passes ring out.
    pub fn damp(&mut self) {
        self.envelopes = Bands::default();
    }

    /// Knocks for a pluck. A fit's knock and a body's both sound.
    pub fn strike(&mut self, attack: &Attack) {
        let &Attack { settings, fitted, key_hz, strength, pan } = attack;
        let level_db = limits::KNOCK_DB.bound(settings.knock_db);
        let turned = |bands_db: [f64; KNOCK_BANDS]| bands_db.map(|db| db + level_db);
        if let Some(fitted) = fitted {
            self.add(turned(fitted.knock_db), FITTED_KNOCK_SECONDS, strength, pan);
        }
        if let Some(body) = settings.body.design() {
            let bands_db = body.knock_db_at(key_hz, settings.transpose_semitones);
            self.add(turned(bands_db), body.knock_seconds, strength, pan);
        }
    }

    /// Starts a burst of noise. `bands_db` are its levels against a pluck of this `strength`, and
    /// `knock_seconds` is its T60 at 250 Hz.
    pub fn add(
        &mut self,
        bands_db: [f64; KNOCK_BANDS],
        knock_seconds: f64,
        strength: f64,
        pan: f64,
    ) {
        if strength <= 0.0 {
            return;
        }
        let angle = FRAC_PI_4 * (1.0 + pan);
        let side_gains = [angle.cos(), angle.sin()];
        for lane in 0..2 * KNOCK_BANDS {
            let band = lane % KNOCK_BANDS;
            let db = bands_db[band];
            let rms =
                (HARDEST_RMS * strength * side_gains[lane / KNOCK_BANDS] * db_to_gain(db)) as f32;
            self.envelopes[lane] = self.envelopes[lane].hypot(rms);

            let t60_samples = knock_t60_seconds(knock_seconds, band) * self.rate_hz;
            self.decays[lane] = (-T60_NEPERS / t60_samples).exp() as f32;
            let nepers_to_fall = f64::from(self.envelopes[lane] / ENDED).ln().max(1.0);
            let samples = (nepers_to_fall / T60_NEPERS * t60_samples) as usize;
            self.samples_left = self.samples_left.max(samples);
        }
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, [left, right]: [&mut [f32]; 2]) {
        let len = self.samples_left.min(left.len());
        let load = |bands: Bands| f32x16::simd_from(simd, bands);
        let filters = Svf::side_by_side(self.filters, load);
        let [gain, decays] = [self.gain, self.decays].map(load);
        let mut envelopes = load(self.envelopes);
        let mut states = self.states.map(|pair| pair.map(load));
        for (left, right) in left[..len].iter_mut().zip(right) {
            let index = self.seed.wrapping_add(self.noise_index);
            let noise = f32x8::from_fn(simd, |band| hash_noise(index.wrapping_add(band as u32)));
            self.noise_index = self.noise_index.wrapping_add(KNOCK_BANDS as u32);
            let mut x = noise.combine(noise) * (envelopes * gain);
            envelopes = flush_lanes(envelopes * decays);
            for states in &mut states {
                x = filters.next(x, states).band;
            }
            let (on_the_left, on_the_right) = x.split();
            *left += on_the_left.reduce_sum();
            *right += on_the_right.reduce_sum();
        }
        self.samples_left -= len;
        self.envelopes = *envelopes;
        self.states = states.map(|pair| pair.map(|state| *flush_lanes(state)));
        if self.is_silent() {
            self.envelopes = Bands::default();
            self.states = Default::default();
        }
    }
}
