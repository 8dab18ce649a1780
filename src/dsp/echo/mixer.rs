//! The output: the dry signal, as late as the latency, and the wet, placed and ducked.

use std::f64::consts::FRAC_PI_4;

use super::EchoSettings;
use super::control::{Control, Fade, SWITCHING_SECONDS};
use super::duck::Ducker;
use crate::dsp::lanes::{Scratch, flush};
use crate::dsp::line::Line;
use crate::dsp::smoother::When;
use crate::dsp::{CHUNK, bound, db_to_gain, within};

pub struct Mixer {
    switching_samples: f64,
    dry: Control,
    wet: Control,
    /// How much of each side's echoes stays on its side, and how much crosses over.
    straight: Control,
    crossed: Control,
    pub ducker: Ducker,
    /// The latency that is asked for, the one that is heard, and one that is fading out.
    wanted_latency: usize,
    latency: usize,
    old_latency: Option<usize>,
    latency_fade: Fade,
    /// Takes the wet signal away, before the line is emptied.
    pub fade_out: Option<Fade>,
    gains: [f32; CHUNK],
    scratch: [Scratch; 3],
}

impl Mixer {
    pub fn new(rate_hz: f64) -> Self {
        let (dry, wet, straight, crossed) = Default::default();
        Self {
            switching_samples: SWITCHING_SECONDS * rate_hz,
            dry,
            wet,
            straight,
            crossed,
            ducker: Ducker::new(rate_hz),
            wanted_latency: 0,
            latency: 0,
            old_latency: None,
            latency_fade: Fade::new(),
            fade_out: None,
            gains: [0.0; _],
            scratch: [[0.0; _]; _],
        }
    }

    pub fn set(&mut self, settings: &EchoSettings, when: When) {
        let (mix, output) =
            (bound(settings.mix, 0.0, 1.0), db_to_gain(bound(settings.output_db, -24.0, 12.0)));
        let wet = if settings.invert { -mix } else { mix } * output;
        self.dry.set_target(if settings.bypass { 1.0 } else { (1.0 - mix) * output }, when);
        self.wet.set_target(if settings.bypass && !settings.trails { 0.0 } else { wet }, when);
        // Only one side repeats at a time, so the two gains keep its power.
        let width = if settings.ping_pong { within(settings.ping_pong_width, 1.0) } else { 1.0 };
        self.straight.set_target((FRAC_PI_4 * (1.0 + width)).sin(), when);
        self.crossed.set_target((FRAC_PI_4 * (1.0 - width)).sin(), when);
        self.ducker.set(settings, when);
        self.wanted_latency = settings.latency_samples();
        self.follow_latency();
    }

    fn follow_latency(&mut self) {
        if self.wanted_latency != self.latency && self.old_latency.is_none() {
            self.old_latency = Some(std::mem::replace(&mut self.latency, self.wanted_latency));
            self.latency_fade = Fade::new();
        }
    }

    fn controls(&mut self) -> [&mut Control; 4] {
        [&mut self.dry, &mut self.wet, &mut self.straight, &mut self.crossed]
    }

    pub fn jump(&mut self) {
        self.controls().into_iter().for_each(Control::jump);
        (self.latency, self.old_latency, self.fade_out) = (self.wanted_latency, None, None);
        self.ducker.clear();
    }

    /// Ends the changes that are done, and says whether all are.
    pub fn settle(&mut self) -> bool {
        self.controls().into_iter().for_each(Control::settle);
        self.old_latency.take_if(|_| self.latency_fade.is_done());
        self.follow_latency();
        let fades = self.old_latency.is_some() || self.fade_out.is_some();
        !fades && self.controls().iter().all(|control| control.steady().is_some())
    }

    pub fn advance(&mut self, pole: f64, len: usize) {
        self.controls().into_iter().for_each(|control| control.advance(pole, len));
        if self.old_latency.is_some() {
            self.latency_fade.advance(self.switching_samples, len);
        }
        self.fade_out.iter_mut().for_each(|fade| fade.advance(self.switching_samples, len));
    }

    /// Mixes a chunk that starts at sample `now`, and has just been written to `inputs`.
    #[inline(always)]
    pub fn process(
        &mut self,
        now: i64,
        inputs: &[Line],
        wet: [&[f32]; 2],
        outputs: [&mut [f32]; 2],
    ) {
        let (len, last) = (wet[0].len(), inputs.len() - 1);
        let late = |side: usize, latency: usize| {
            inputs[side].window(inputs[side].now() - (len + latency) as i64, len)
        };
        let [spare, placed_left, placed_right] = &mut self.scratch;
        let mut gains = &self.wet.values[..len];
        let ducking = !self.ducker.is_off();
        if ducking {
            self.ducker.process(
                now,
                [late(0, self.latency), late(last, self.latency)],
                &mut self.gains,
            );
            self.gains.iter_mut().zip(gains).for_each(|(gain, wet)| *gain *= wet);
        } else if self.fade_out.is_some() {
            self.gains[..len].copy_from_slice(gains);
        }
        if let Some(fade) = &self.fade_out {
            self.gains
                .iter_mut()
                .zip(&fade.rise[..len])
                .for_each(|(gain, rise)| *gain *= 1.0 - rise);
        }
        if ducking || self.fade_out.is_some() {
            gains = &self.gains[..len];
        }
        let placed = if last == 1 && !self.crossed.is_zero() {
            let (straight, crossed) = (&self.straight.values[..len], &self.crossed.values[..len]);
            let (left, right) = (&wet[0][..len], &wet[1][..len]);
            for i in 0..len {
                placed_left[i] = straight[i] * left[i] + crossed[i] * right[i];
                placed_right[i] = straight[i] * right[i] + crossed[i] * left[i];
            }
            [&placed_left[..len], &placed_right[..len]]
        } else {
            wet
        };
        for (side, (out, wet)) in outputs.into_iter().zip(placed).enumerate().take(inputs.len()) {
            let dry = match self.old_latency {
                Some(old) => {
                    self.latency_fade.mix(late(side, old), late(side, self.latency), 0, spare)
                }
                None => late(side, self.latency),
            };
            let (out, wet, dry, dry_gains) =
                (&mut out[..len], &wet[..len], &dry[..len], &self.dry.values[..len]);
            for i in 0..len {
                out[i] = flush(dry_gains[i] * dry[i] + gains[i] * wet[i]);
            }
        }
    }
}
