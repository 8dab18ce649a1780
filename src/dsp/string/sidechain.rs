//! Prepares the sidechain to drive a string, by clipping it and removing its DC.

use std::f64::consts::TAU;

use crate::dsp::CHUNK;
use crate::dsp::lanes::{flush, sanitise};

/// The cutoff of the DC blocker. DC would pile up in a string.
const CUTOFF_HZ: f64 = 10.0;
/// The level at which the sidechain is clipped, +12 dBFS.
const CEILING: f32 = 4.0;

pub struct Sidechain {
    /// The coefficient of the one-pole low-pass that estimates the DC. It equals 1 minus the pole.
    coefficient: f32,
    dc: [f32; 2],
    samples: [[f32; CHUNK]; 2],
}

impl Sidechain {
    pub fn new(rate_hz: f64) -> Self {
        let coefficient = (TAU * CUTOFF_HZ / rate_hz) as f32;
        Self { coefficient, dc: [0.0; 2], samples: [[0.0; _]; _] }
    }

    pub fn clear(&mut self) {
        self.dc = [0.0; 2];
    }

    /// Clips the next `len` samples of both channels, and removes their DC. `len` must be at most
    /// `CHUNK`. An input shorter than `len` is padded with silence.
    pub fn process(&mut self, inputs: [&[f32]; 2], len: usize) -> [&[f32]; 2] {
        for ((samples, dc), input) in self.samples.iter_mut().zip(&mut self.dc).zip(inputs) {
            let input = input.iter().chain(std::iter::repeat(&0.0));
            for (sample, &x) in samples[..len].iter_mut().zip(input) {
                *sample = sanitise(x).clamp(-CEILING, CEILING) - *dc;
                *dc = flush(*dc + self.coefficient * *sample);
            }
        }
        self.samples.each_ref().map(|samples| &samples[..len])
    }
}
