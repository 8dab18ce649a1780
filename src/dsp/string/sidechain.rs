//! Makes the sidechain fit to drive a string.

use std::f64::consts::TAU;

use crate::dsp::CHUNK;
use crate::dsp::lanes::{flush, sanitise};

/// What lies under this is taken out, as DC would pile up in a string.
const CUTOFF_HZ: f64 = 10.0;
/// The sidechain is clipped here, at +12 dBFS.
const CEILING: f32 = 4.0;

pub struct Sidechain {
    /// 1 less the pole of the low-pass that finds the DC.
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

    /// The next `len` samples of both sides, a chunk at most. Where an input runs out it is silent.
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
