//! The Send control: how much of the input enters the line.
//!
//! Bypass has to close the send at once, or something that was played in bypass would be echoed. A
//! sudden cut would click, so a prediction of the input is faded out in the input's place.

use super::predictor::{HISTORY, Predictor};
use crate::dsp::bound;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::{Control, SWITCHING_SECONDS};
use crate::dsp::echo::fade::Fade;
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{Scratch, flush};
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;

const PREDICTION_SECONDS: f64 = 0.01;

/// The predicted input that fades out as bypass begins.
struct Prediction {
    predictors: [Predictor; 2],
    /// The Send gain that is applied to the prediction. It starts at its value when bypass began,
    /// and finishes any glide that was under way.
    gain: Control,
    fade: Fade,
}

pub struct InputSend {
    switching_pole: f64,
    prediction_samples: f64,
    gain: Control,
    is_bypassed: bool,
    prediction: Option<Prediction>,
}

impl InputSend {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            switching_pole: pole_for(SWITCHING_SECONDS * rate_hz),
            prediction_samples: PREDICTION_SECONDS * rate_hz,
            gain: Control::default(),
            is_bypassed: false,
            prediction: None,
        }
    }

    pub fn set(&mut self, settings: &EchoSettings, dry: &[Line; 2], pace: Pace) {
        let is_bypassed = settings.input_bypass.unwrap_or(settings.bypass);
        // As bypass begins, a prediction of the input fades out, and cutting that short would
        // click. So if Bypass is pressed again during the fade, no new prediction starts, and the
        // Send gain just glides to zero.
        let can_predict = self.prediction.is_none() && self.gain.value() > 0.0;
        if is_bypassed && !self.is_bypassed && can_predict {
            self.prediction = Some(Prediction {
                predictors: dry.each_ref().map(|dry| Predictor::new(dry.latest(HISTORY))),
                gain: std::mem::take(&mut self.gain),
                fade: Fade::new(),
            });
        }
        self.is_bypassed = is_bypassed;
        if is_bypassed || settings.freeze || settings.clear {
            self.gain.set_target(0.0, Pace::Step);
        } else {
            self.gain.set_target(bound(settings.send, 0.0, 1.0), pace);
        }
    }

    pub fn jump(&mut self) {
        self.gain.jump();
    }

    pub fn shut(&mut self) {
        self.gain.jump_to(0.0);
        self.prediction = None;
    }

    pub fn advance(&mut self, len: usize) {
        self.gain.advance(self.switching_pole, len);
        if let Some(prediction) = &mut self.prediction {
            prediction.gain.advance(self.switching_pole, len);
            prediction.fade.advance(self.prediction_samples, len);
        }
    }

    pub fn settle(&mut self) {
        self.gain.settle();
        self.prediction.take_if(|prediction| prediction.fade.is_done());
    }

    pub fn is_still(&self) -> bool {
        self.gain.is_still() && self.prediction.is_none()
    }

    #[inline(always)]
    pub fn process(&mut self, side: usize, input: &[f32], sent: &mut Scratch) {
        let sent = &mut sent[..input.len()];
        for ((sent, input), gain) in sent.iter_mut().zip(input).zip(self.gain.values()) {
            *sent = flush(input * gain);
        }
        if let Some(Prediction { predictors, gain, fade }) = &mut self.prediction {
            for ((sent, gain), rise) in sent.iter_mut().zip(gain.values()).zip(fade.rise()) {
                *sent += flush(predictors[side].next() * gain * (1.0 - rise));
            }
        }
    }
}
