//! One note: a string that follows its contour, until it has died away.

use fearless_simd::Level;

use super::contour::Contour;
use super::controllers::Context;
use super::pluck::Pluck;
use super::waveguide::Waveguide;
use super::{Expression, Note, StringSettings};
use crate::dsp::CHUNK;
use crate::dsp::lanes::{peak, vectorised};

/// A voice under this (−140 dBFS) has ended.
const SILENT: f64 = 1e-7;

pub struct Voice {
    level: Level,
    rate_hz: f64,
    /// The note, while it sounds.
    pub note: Option<Note>,
    /// Which pluck this was.
    pub count: u32,
    pub key_down: bool,
    pub released: bool,
    unplayed_velocity: Option<f64>,
    contour: Contour,
    /// The gains at the end of this tick, and their slopes on the way there.
    gains: [(f32, f32); 2],
    changing: bool,
    until_tick: usize,
    /// The peak of the string since the last check for silence.
    peak: f32,
    until_check: usize,
    string: Waveguide,
}

impl Voice {
    pub fn new(level: Level, rate_hz: f64) -> Self {
        Self {
            level,
            rate_hz,
            note: None,
            count: 0,
            key_down: false,
            released: false,
            unplayed_velocity: None,
            contour: Contour::new(rate_hz, 440.0),
            gains: Default::default(),
            changing: false,
            until_tick: 0,
            peak: 0.0,
            until_check: 0,
            string: Waveguide::new(level, StringSettings::default().loop_spec(rate_hz, 100.0)),
        }
    }

    pub fn pluck(&mut self, note: Note, key_hz: f64, velocity: f64, count: u32, context: &Context) {
        (self.note, self.count, self.key_down) = (Some(note), count, true);
        (self.contour, self.until_tick, self.peak) = (Contour::new(self.rate_hz, key_hz), 0, 0.0);
        self.unplayed_velocity = Some(velocity);
        self.follow(context);
    }

    /// Plucks at the first sample, so that a bend or expression sent with the note counts from it.
    fn start(&mut self, velocity: f64) {
        let spec = self.contour.start();
        let (settings, period) = (&self.contour.settings, spec.period_samples);
        self.gains = self.contour.gains().map(|gain| (gain, 0.0));
        self.string.pluck(spec, Pluck::new(settings, self.rate_hz, period, velocity, self.count));
        // Even the shortest note rings for long enough that its pitch can be measured.
        self.until_check = (32.0 * period + 0.2 * self.rate_hz) as usize;
    }

    /// Whether any of the note has been heard.
    pub fn has_started(&self) -> bool {
        self.unplayed_velocity.is_none()
    }

    /// Carries the string on to another note without plucking it.
    pub fn slide_to(&mut self, note: Note, key_hz: f64, context: &Context) {
        self.contour.slide_to(key_hz, context.settings.slide_seconds);
        (self.note, self.key_down) = (Some(note), true);
        self.follow(context);
    }

    /// Takes effect at the next [`Self::follow`].
    pub fn express(&mut self, expression: Expression) {
        self.contour.express(expression);
    }

    /// Sets out for what the settings and controllers now ask for.
    pub fn follow(&mut self, context: &Context) {
        self.contour.follow(context, self.note.map_or(64, |note| note.key));
        (self.released, self.changing) = (!self.key_down && !context.pedal, true);
    }

    pub fn hz(&self) -> f64 {
        self.contour.hz()
    }

    /// Ticks stop once nothing changes.
    fn tick(&mut self) {
        let (tick_samples, last) = (self.contour.tick_samples, self.string.spec());
        let (spec, changing) = self.contour.tick(last, self.released);
        if spec != last {
            self.string.retune(spec, tick_samples);
        }
        for ((gain, slope), next) in self.gains.iter_mut().zip(self.contour.gains()) {
            (*gain, *slope) = (next, (next - *gain) / tick_samples as f32);
        }
        (self.changing, self.until_tick) = (changing, if changing { tick_samples } else { 0 });
    }

    /// Long enough to hold a peak of the wave, and short enough to notice silence soon.
    fn check_samples(&self) -> usize {
        (2.0 * self.string.spec().period_samples + self.rate_hz / 20.0) as usize
    }

    /// Adds the voice to both channels. Returns false once it has died away.
    pub fn render(&mut self, [left, right]: [&mut [f32]; 2]) -> bool {
        let mut done = 0;
        while done < left.len() {
            if let Some(velocity) = self.unplayed_velocity.take() {
                self.start(velocity);
            }
            if self.changing && self.until_tick == 0 {
                self.tick();
            }
            let to_go = self.until_tick;
            let len = (left.len() - done)
                .min(if to_go > 0 { to_go } else { CHUNK })
                .min(self.until_check);
            let period_samples = self.string.spec().period_samples;
            let (samples, span) = (self.string.run(len), done..done + len);
            let outputs = [&mut left[span.clone()], &mut right[span]];
            vectorised!(self.level, add(samples, self.gains, to_go, outputs));
            // Only the last periods before a check need measuring.
            if self.until_check <= len + 2 * period_samples as usize {
                self.peak = self.peak.max(vectorised!(self.level, peak(samples)));
            }
            done += len;
            self.until_tick = to_go.saturating_sub(len);
            self.until_check -= len;
            if self.until_check == 0 {
                if f64::from(std::mem::take(&mut self.peak)) * self.contour.envelope < SILENT {
                    return false;
                }
                self.until_check = self.check_samples();
            }
            if self.until_tick == 0 && self.contour.envelope < SILENT {
                return false;
            }
        }
        true
    }
}

/// Adds `samples` to both channels, with gains that are `to_go` samples from the end of a ramp.
#[inline(always)]
fn add(samples: &[f32], gains: [(f32, f32); 2], to_go: usize, [left, right]: [&mut [f32]; 2]) {
    let frames = samples.iter().zip(left.iter_mut().zip(right));
    let [(left_gain, left_slope), (right_gain, right_slope)] = gains;
    if to_go == 0 {
        for (x, (left, right)) in frames {
            (*left, *right) = (*left + x * left_gain, *right + x * right_gain);
        }
        return;
    }
    for ((x, (left, right)), n) in frames.zip(1 - to_go as i32..) {
        *left += x * (left_gain + left_slope * n as f32);
        *right += x * (right_gain + right_slope * n as f32);
    }
}
