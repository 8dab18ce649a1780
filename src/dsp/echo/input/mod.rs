//! The echo's input stage. It stores the dry signal, applies Send, and upsamples the result for the
//! loop.

mod predictor;
mod send;

use fearless_simd::Level;

use super::EchoSettings;
use crate::dsp::Oversampling;
use crate::dsp::lanes::{Aligned, Scratch, is_silent, sanitise};
use crate::dsp::line::Line;
use crate::dsp::oversample::Upsampler;
use crate::dsp::smoother::Pace;
use send::InputSend;

/// How many samples of the dry signal are stored: the longest latency, and a chunk to spare.
pub const DRY_SAMPLES: usize = 1536;

pub struct Input {
    dry: [Line; 2],
    send: InputSend,
    upsamplers: [Upsampler; 2],
    sent: Aligned<[Scratch; 2]>,
}

impl Input {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        Self {
            dry: [(); 2].map(|()| Line::new(DRY_SAMPLES)),
            send: InputSend::new(rate_hz),
            upsamplers: [(); 2].map(|()| Upsampler::new(simd_level, rate_hz)),
            sent: Aligned([[0.0; _]; _]),
        }
    }

    /// Stores the next samples of one or two channels as the dry signal, and makes a copy scaled by
    /// the Send gain for the loop.
    #[inline(always)]
    pub fn write(&mut self, channels: &[&mut [f32]]) {
        for (side, (channel, dry)) in channels.iter().zip(&mut self.dry).enumerate() {
            dry.write_each(channel.iter().map(|&sample| sanitise(sample)));
            self.send.process(side, dry.latest(channel.len()), &mut self.sent.0[side]);
        }
    }

    /// Whether the last `len` samples of input were all zero.
    #[inline(always)]
    pub fn is_silent(&self, sides: usize, len: usize) -> bool {
        self.dry[..sides].iter().all(|dry| is_silent(dry.latest(len)))
    }

    /// Whether any of the last `len` samples of input is non-zero after the Send gain.
    #[inline(always)]
    pub fn has_sent(&self, sides: usize, len: usize) -> bool {
        !self.sent.0[..sides].iter().all(|sent| is_silent(&sent[..len]))
    }

    /// Upsamples the last `len` samples of input, as scaled by the Send gain, and returns them.
    #[inline(always)]
    pub fn upsample(&mut self, by: Oversampling, sides: usize, len: usize) -> &[Scratch] {
        for (upsampler, sent) in self.upsamplers.iter_mut().zip(&mut self.sent.0[..sides]) {
            upsampler.process(by, len, sent);
        }
        &self.sent.0[..sides]
    }

    /// The delay that upsampling adds, in the host's samples.
    pub fn upsampling_delay(&self, by: Oversampling) -> f64 {
        self.upsamplers[0].delay_samples(by)
    }

    pub fn dry(&self, sides: usize) -> &[Line] {
        &self.dry[..sides]
    }

    pub fn set(&mut self, settings: &EchoSettings, pace: Pace) {
        self.send.set(settings, &self.dry, pace);
    }

    /// Jumps to the last settings.
    pub fn jump(&mut self) {
        self.send.jump();
    }

    /// Closes the send at once. It stays closed until the next call to [`set`](Self::set).
    pub fn shut(&mut self) {
        self.send.shut();
    }

    pub fn advance(&mut self, len: usize) {
        self.send.advance(len);
    }

    pub fn settle(&mut self) {
        self.send.settle();
    }

    pub fn is_settled(&self) -> bool {
        self.send.is_still()
    }

    pub fn clear_dry(&mut self) {
        self.dry.iter_mut().for_each(Line::clear);
    }

    pub fn clear_upsamplers(&mut self) {
        self.upsamplers.iter_mut().for_each(Upsampler::clear);
    }
}
