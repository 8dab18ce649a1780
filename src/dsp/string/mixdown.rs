//! Where the voices meet: the fades of stolen ones, a DC blocker and the output level.

use std::f64::consts::TAU;

use super::voice::Voice;
use crate::dsp::glide::{Glide, pole_for};
use crate::dsp::lanes::flush;
use crate::dsp::smoothstep;

const FADE_SECONDS: f64 = 0.01;
const SMOOTHING_SECONDS: f64 = 0.03;
/// A pluck has no DC, but a fast slide leaves a little.
const DC_CUTOFF_HZ: f64 = 4.0;

pub struct Mixdown {
    fade: Vec<f32>,
    scratch: [Vec<f32>; 2],
    /// What stolen voices have left to play, and how much of it there is.
    ahead: [Vec<f32>; 2],
    ahead_len: usize,
    dc: [f64; 2],
    dc_rate: f64,
    pub gain: Glide,
    pole: f64,
}

impl Mixdown {
    pub fn new(rate_hz: f64) -> Self {
        let len = (FADE_SECONDS * rate_hz) as usize;
        let stereo = || [vec![0.0; len], vec![0.0; len]];
        Self {
            fade: (0..len).map(|i| smoothstep(1.0 - i as f64 / len as f64) as f32).collect(),
            scratch: stereo(),
            ahead: stereo(),
            ahead_len: 0,
            dc: [0.0; 2],
            dc_rate: TAU * DC_CUTOFF_HZ / rate_hz,
            gain: Glide::at(1.0),
            pole: pole_for(SMOOTHING_SECONDS * rate_hz),
        }
    }

    pub fn clear(&mut self) {
        self.ahead.iter_mut().for_each(|ahead| ahead.fill(0.0));
        (self.ahead_len, self.dc) = (0, [0.0; 2]);
    }

    pub fn is_silent(&self) -> bool {
        self.ahead_len == 0 && self.dc == [0.0; 2]
    }

    /// Renders a voice's fade-out ahead of time, so that it is free for another note at once.
    pub fn fade_out(&mut self, voice: &mut Voice) {
        if !voice.has_started() {
            return;
        }
        self.scratch.iter_mut().for_each(|scratch| scratch.fill(0.0));
        voice.render(self.scratch.each_mut().map(Vec::as_mut_slice));
        for (ahead, scratch) in self.ahead.iter_mut().zip(&self.scratch) {
            ahead
                .iter_mut()
                .zip(scratch)
                .zip(&self.fade)
                .for_each(|((to, x), fade)| *to += x * fade);
        }
        self.ahead_len = self.fade.len();
    }

    /// Starts a block with the fades.
    pub fn begin(&mut self, channels: [&mut [f32]; 2]) {
        let len = self.ahead_len.min(channels[0].len());
        for (out, ahead) in channels.into_iter().zip(&mut self.ahead) {
            out[..len].copy_from_slice(&ahead[..len]);
            out[len..].fill(0.0);
            ahead.copy_within(len..self.ahead_len, 0);
            ahead[self.ahead_len - len..self.ahead_len].fill(0.0);
        }
        self.ahead_len -= len;
    }

    /// Once no voice is `sounding`, the blocker's last trace is dropped.
    pub fn finish(&mut self, [left, right]: [&mut [f32]; 2], sounding: bool) {
        let (mut dc, mut glide, still) = (self.dc, self.gain, self.gain.is_still());
        for (left, right) in left.iter_mut().zip(right) {
            let gain = if still { glide.target() } else { glide.next(self.pole) };
            for (sample, dc) in [left, right].into_iter().zip(&mut dc) {
                let x = f64::from(*sample);
                *sample = flush(((x - *dc) * gain) as f32);
                *dc = *dc * (1.0 - self.dc_rate) + x * self.dc_rate;
            }
        }
        glide.settle(1e-9);
        let floor = if sounding { 1e-30 } else { 1e-9 };
        (self.dc, self.gain) = (dc.map(|dc| if dc.abs() < floor { 0.0 } else { dc }), glide);
    }
}
