//! What of the input enters the line.

use super::EchoSettings;
use super::coast::{Coast, HISTORY};
use super::control::{Control, Fade};
use crate::dsp::bound;
use crate::dsp::lanes::{Scratch, flush};
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

const COAST_SECONDS: f64 = 0.01;

pub struct Send {
    pub gain: Control,
    bypassed: bool,
    /// What stands in for the input as bypass begins.
    coasts: [Coast; 2],
    coast_gain: f32,
    coast_fade: Fade,
    coast_samples: f64,
}

impl Send {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            gain: Control::default(),
            bypassed: false,
            coasts: Default::default(),
            coast_gain: 0.0,
            coast_fade: Fade::new(),
            coast_samples: COAST_SECONDS * rate_hz,
        }
    }

    pub fn set(&mut self, settings: &EchoSettings, inputs: &[Line; 2], when: When) {
        if settings.bypass && !self.bypassed && self.gain.value() > 0.0 {
            self.coasts = inputs
                .each_ref()
                .map(|input| Coast::new(input.window(input.now() - HISTORY as i64, HISTORY)));
            (self.coast_gain, self.coast_fade) = (self.gain.value() as f32, Fade::new());
            self.gain.jump_to(0.0);
        }
        self.bypassed = settings.bypass;
        if settings.bypass || settings.freeze || settings.clear {
            self.gain.set_target(0.0, When::ALONE);
        } else {
            self.gain.set_target(bound(settings.send, 0.0, 1.0), when);
        }
    }

    /// Shuts at once.
    pub fn shut(&mut self) {
        self.gain.jump_to(0.0);
        self.coast_gain = 0.0;
    }

    /// Ends the changes that are done, and says whether all are.
    pub fn settle(&mut self) -> bool {
        self.gain.settle();
        if self.coast_fade.is_done() {
            self.coast_gain = 0.0;
        }
        self.gain.steady().is_some() && self.coast_gain == 0.0
    }

    pub fn advance(&mut self, pole: f64, len: usize) {
        self.gain.advance(pole, len);
        if self.coast_gain != 0.0 {
            self.coast_fade.advance(self.coast_samples, len);
        }
    }

    /// Whether the input passes as it is.
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.gain.steady() == Some(1.0) && self.coast_gain == 0.0
    }

    #[inline(always)]
    pub fn process(&mut self, side: usize, input: &[f32], out: &mut Scratch) {
        let out = &mut out[..input.len()];
        for ((out, input), gain) in out.iter_mut().zip(input).zip(&self.gain.values) {
            *out = flush(input * gain);
        }
        if self.coast_gain != 0.0 {
            for (out, rise) in out.iter_mut().zip(&self.coast_fade.rise) {
                *out += flush(self.coasts[side].next() * self.coast_gain * (1.0 - rise));
            }
        }
    }
}
