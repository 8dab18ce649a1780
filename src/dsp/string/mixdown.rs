//! Where the voices meet: the fades of stolen ones, the body, a DC blocker and the output level.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch};

use super::colour::Colour;
use super::knock::Knock;
use super::voice::{Block, Voice};
use super::{Body, StringSettings};
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{flush, vectorised};
use crate::dsp::one_pole::OnePole;
use crate::dsp::smoother::{ANY_SLOPE, Smoother, When};
use crate::dsp::{bound, db_to_gain, smoothstep};

const FADE_SECONDS: f64 = 0.01;
const SMOOTHING_SECONDS: f64 = 0.03;
/// A pluck has no DC, but a fast slide leaves a little.
const DC_CUTOFF_HZ: f64 = 4.0;

pub struct Mixdown {
    level: Level,
    rate_hz: f64,
    fade: Vec<f32>,
    scratch: [Vec<f32>; 2],
    /// The scratch holds the voices that were stolen since the last block, before their fade.
    has_stolen: bool,
    /// What stolen voices have left to play, and how much of it there is.
    ahead: [Vec<f32>; 2],
    ahead_len: usize,
    dc: [f32; 2],
    dc_filter: OnePole,
    /// The body that is asked for, the colour that is heard, and one that is fading out.
    body: Body,
    colour: Colour,
    old_colour: Option<(Colour, usize)>,
    pub knock: Knock,
    gain: Smoother,
    pole: f64,
}

impl Mixdown {
    pub fn new(level: Level, rate_hz: f64) -> Self {
        let len = (FADE_SECONDS * rate_hz) as usize;
        let stereo = || [vec![0.0; len], vec![0.0; len]];
        Self {
            level,
            rate_hz,
            fade: (0..len).map(|i| smoothstep(1.0 - i as f64 / len as f64) as f32).collect(),
            scratch: stereo(),
            has_stolen: false,
            ahead: stereo(),
            ahead_len: 0,
            dc: [0.0; 2],
            dc_filter: OnePole::new(TAU * DC_CUTOFF_HZ / rate_hz),
            body: Body::Off,
            colour: Colour::new(Body::Off, rate_hz),
            old_colour: None,
            knock: Knock::new(rate_hz),
            gain: Smoother::at(1.0),
            pole: pole_for(SMOOTHING_SECONDS * rate_hz),
        }
    }

    /// In silence, the settings are taken `at_once`.
    pub fn set(&mut self, settings: &StringSettings, when: When, at_once: bool) {
        self.gain.set_target(db_to_gain(bound(settings.output_db, -24.0, 12.0)), when);
        self.body = settings.body;
        if at_once {
            self.jump();
        }
    }

    fn jump(&mut self) {
        (self.gain, self.old_colour) = (Smoother::at(self.gain.target()), None);
        if self.colour.body != self.body {
            self.colour = Colour::new(self.body, self.rate_hz);
        }
    }

    pub fn clear(&mut self) {
        self.jump();
        self.colour.clear();
        self.knock.clear();
        self.ahead.iter_mut().for_each(|ahead| ahead.fill(0.0));
        (self.ahead_len, self.has_stolen, self.dc) = (0, false, [0.0; 2]);
    }

    pub fn is_silent(&self) -> bool {
        self.ahead_len == 0
            && self.dc == [0.0; 2]
            && self.knock.is_silent()
            && self.colour.is_silent()
    }

    /// Renders a voice's fade-out ahead of time, so that it is free for another note at once.
    pub fn fade_out(&mut self, voice: &mut Voice) {
        if !voice.has_started() {
            return;
        }
        if !std::mem::replace(&mut self.has_stolen, true) {
            self.scratch.iter_mut().for_each(|scratch| scratch.fill(0.0));
        }
        let channels = self.scratch.each_mut().map(Vec::as_mut_slice);
        voice.play(&mut Block { channels, sidechain: None });
        self.ahead_len = self.fade.len();
    }

    /// Starts a block with the fades.
    pub fn begin(&mut self, channels: [&mut [f32]; 2]) {
        if self.ahead_len == 0 {
            return channels.into_iter().for_each(|out| out.fill(0.0));
        }
        if std::mem::take(&mut self.has_stolen) {
            for (ahead, scratch) in self.ahead.iter_mut().zip(&self.scratch) {
                ahead
                    .iter_mut()
                    .zip(scratch)
                    .zip(&self.fade)
                    .for_each(|((to, x), fade)| *to += x * fade);
            }
        }
        let len = self.ahead_len.min(channels[0].len());
        for (out, ahead) in channels.into_iter().zip(&mut self.ahead) {
            out[..len].copy_from_slice(&ahead[..len]);
            out[len..].fill(0.0);
            ahead.copy_within(len..self.ahead_len, 0);
            ahead[self.ahead_len - len..self.ahead_len].fill(0.0);
        }
        self.ahead_len -= len;
    }

    /// Colours the voices, through a crossfade if the body has changed.
    fn colour(&mut self, [mut left, mut right]: [&mut [f32]; 2]) {
        while !left.is_empty() && (self.old_colour.is_some() || self.colour.body != self.body) {
            let new = || Colour::new(self.body, self.rate_hz);
            let (old, done) = self
                .old_colour
                .get_or_insert_with(|| (std::mem::replace(&mut self.colour, new()), 0));
            let len = left.len().min(self.fade.len() - *done);
            let (a, b);
            ((a, left), (b, right)) = (left.split_at_mut(len), right.split_at_mut(len));
            let mut olds = self.scratch.each_mut().map(|scratch| &mut scratch[..len]);
            olds[0].copy_from_slice(a);
            olds[1].copy_from_slice(b);
            old.process(olds.each_mut().map(|old| &mut **old));
            // The new colour starts from rest, so it is its input that fades in.
            for side in [&mut *a, &mut *b] {
                side.iter_mut().zip(&self.fade[*done..]).for_each(|(x, fade)| *x *= 1.0 - fade);
            }
            self.colour.process([a, b]);
            for (side, old) in [a, b].into_iter().zip(olds) {
                side.iter_mut()
                    .zip(old)
                    .zip(&self.fade[*done..])
                    .for_each(|((x, old), fade)| *x += *old * fade);
            }
            *done += len;
            self.old_colour.take_if(|old| old.1 == self.fade.len());
        }
        self.colour.process([left, right]);
    }

    /// Once no voice is `sounding`, the blocker's last trace is dropped.
    pub fn finish(&mut self, [left, right]: [&mut [f32]; 2], sounding: bool) {
        self.colour([left, right]);
        if !self.knock.is_silent() {
            vectorised!(self.level, self.knock.add_to([left, right]));
        }
        let floor = if sounding { 1e-20 } else { 1e-9 };
        for (samples, dc) in [&mut *left, &mut *right].into_iter().zip(&mut self.dc) {
            dispatch!(self.level, simd => self.dc_filter.take_away(simd, dc, samples));
            *dc = if dc.abs() < floor { 0.0 } else { *dc };
        }
        let frames = left.iter_mut().zip(right);
        let put = |(left, right): (&mut f32, &mut f32), gain: f64| {
            (*left, *right) = (flush(*left * gain as f32), flush(*right * gain as f32));
        };
        if self.gain.is_still() {
            let gain = self.gain.target();
            vectorised!(self.level, frames.for_each(|frame| put(frame, gain)));
        } else {
            self.gain.run(self.pole, ANY_SLOPE, frames, put);
            self.gain.settle(1e-9);
        }
    }
}
