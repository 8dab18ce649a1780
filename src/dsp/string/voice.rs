//! One note: its string, and the slow controls that bend, damp and pan it.

use std::f64::consts::{FRAC_PI_4, TAU};

use fearless_simd::Level;

use super::model::Request;
use super::notes::{Expression, Note};
use super::pluck::Pluck;
use super::settings::{StringSettings, T60_NEPERS};
use super::waveguide::Waveguide;
use crate::dsp::glide::{Glide, keep_for};
use crate::dsp::lanes::{peak, vectorised};
use crate::dsp::{CHUNK, bound};

/// While anything changes, the string is retuned this often, and moves in straight lines between.
const TICKS_A_SECOND: f64 = 750.0;
/// How long 99 % of a change takes.
const SMOOTHING_SECONDS: f64 = 0.03;
/// A bend that took fewer periods would stretch one part of the wave more than the rest.
const SMOOTHING_PERIODS: f64 = 6.0;
/// A voice under this (−140 dBFS) has ended.
const SILENT: f64 = 1e-7;

/// What a voice shares with the others on its channel.
pub struct Context<'a> {
    pub settings: &'a StringSettings,
    pub bend_semitones: f64,
    pub mod_wheel: f64,
    /// Added to the brightness.
    pub timbre: f64,
    pub pedal: bool,
}

/// What a host can set for one note.
#[derive(Default)]
struct Expressed {
    semitones: f64,
    gain: f64,
    pan: f64,
    vibrato: f64,
    brightness: f64,
}

#[derive(Default)]
struct Controls {
    /// Semitones from 440 Hz.
    pitch: Glide,
    vibrato_semitones: Glide,
    log_t60: Glide,
    tracking: Glide,
    brightness: Glide,
    gains: [Glide; 2],
}

impl Controls {
    /// All but the pitch, which has its own pace.
    fn others(&mut self) -> [&mut Glide; 6] {
        let [left, right] = &mut self.gains;
        [
            &mut self.vibrato_semitones,
            &mut self.log_t60,
            &mut self.tracking,
            &mut self.brightness,
            left,
            right,
        ]
    }
}

pub struct Voice {
    level: Level,
    rate_hz: f64,
    tick_samples: usize,
    /// The note, while it sounds.
    pub note: Option<Note>,
    /// Which pluck this was.
    pub count: u32,
    pub key_down: bool,
    pub released: bool,
    unplayed_velocity: Option<f64>,
    settings: StringSettings,
    key_semitones: f64,
    /// The pitch without slide or vibrato.
    aimed_semitones: f64,
    /// How far a slide has left to go, and its step a tick.
    slide: (f64, f64),
    expressed: Expressed,
    controls: Controls,
    vibrato_turns: f64,
    envelope: f64,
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
        let settings = StringSettings::default();
        Self {
            level,
            rate_hz,
            tick_samples: ((rate_hz / TICKS_A_SECOND) as usize).next_multiple_of(16).min(CHUNK),
            note: None,
            count: 0,
            key_down: false,
            released: false,
            unplayed_velocity: None,
            settings,
            key_semitones: 0.0,
            aimed_semitones: 0.0,
            slide: (0.0, 0.0),
            expressed: Expressed::default(),
            controls: Controls::default(),
            vibrato_turns: 0.0,
            envelope: 0.0,
            gains: Default::default(),
            changing: false,
            until_tick: 0,
            peak: 0.0,
            until_check: 0,
            string: Waveguide::new(level, settings.request(rate_hz, 100.0)),
        }
    }

    pub fn pluck(&mut self, note: Note, key_hz: f64, velocity: f64, count: u32, context: &Context) {
        (self.note, self.count, self.key_down) = (Some(note), count, true);
        (self.key_semitones, self.slide) = (semitones(key_hz), (0.0, 0.0));
        self.expressed = Expressed { gain: 1.0, ..Expressed::default() };
        (self.vibrato_turns, self.envelope, self.until_tick, self.peak) = (0.0, 1.0, 0, 0.0);
        self.unplayed_velocity = Some(velocity);
        self.aim(context);
    }

    /// Plucks at the first sample, so that a bend or expression sent with the note counts from it.
    fn start(&mut self, velocity: f64) {
        self.slide = (0.0, 0.0);
        self.controls.pitch = Glide::at(self.aimed_semitones);
        self.controls.others().into_iter().for_each(|glide| *glide = Glide::at(glide.target()));
        self.gains = self.controls.gains.map(|gain| (gain.value() as f32, 0.0));
        let period = Request::playable(self.period_at(self.aimed_semitones), self.rate_hz);
        let request = self.request(period, self.settings.request(self.rate_hz, period));
        self.string
            .pluck(request, Pluck::new(&self.settings, self.rate_hz, period, velocity, self.count));
        // Even the shortest note rings for long enough that its pitch can be measured.
        self.until_check = (32.0 * period + 0.2 * self.rate_hz) as usize;
    }

    /// Whether any of the note has been heard.
    pub fn has_started(&self) -> bool {
        self.unplayed_velocity.is_none()
    }

    /// Carries the string on to another note without plucking it.
    pub fn slide_to(&mut self, note: Note, key_hz: f64, context: &Context) {
        let distance = self.key_semitones + self.slide.0 - semitones(key_hz);
        let ticks = bound(context.settings.slide_seconds, 0.0, 2.0) * self.rate_hz
            / self.tick_samples as f64;
        (self.key_semitones, self.slide) =
            (semitones(key_hz), (distance, distance.abs() / ticks.max(1.0)));
        (self.note, self.key_down) = (Some(note), true);
        self.aim(context);
    }

    /// Takes effect at the next [`Voice::aim`].
    pub fn express(&mut self, expression: Expression) {
        match expression {
            Expression::Tuning(semitones) => {
                self.expressed.semitones = bound(semitones, -120.0, 120.0)
            }
            Expression::Gain(gain) => self.expressed.gain = bound(gain, 0.0, 4.0),
            Expression::Pan(pan) => self.expressed.pan = bound(pan, -1.0, 1.0),
            Expression::Vibrato(amount) => self.expressed.vibrato = bound(amount, 0.0, 1.0),
            Expression::Brightness(amount) => {
                self.expressed.brightness = bound(amount, 0.0, 1.0) - 0.5
            }
        }
    }

    /// Points every control at what the settings and controllers now ask for.
    pub fn aim(&mut self, context: &Context) {
        let (settings, expressed) = (context.settings, &self.expressed);
        let shift =
            semitones(settings.a4_hz) + settings.transpose_semitones + context.bend_semitones;
        self.aimed_semitones =
            bound(self.key_semitones + shift + expressed.semitones, -240.0, 240.0);
        let period = self.period_at(self.aimed_semitones);
        let gain =
            if period == Request::playable(period, self.rate_hz) { expressed.gain } else { 0.0 };
        let by_key =
            self.note.map_or(0.0, |note| (f64::from(note.key) - 64.0) / 36.0).clamp(-1.0, 1.0);
        let angle = FRAC_PI_4
            * (1.0 + bound(by_key * bound(settings.width, 0.0, 1.0) + expressed.pan, -1.0, 1.0));
        let vibrato = bound(settings.vibrato_depth_cents, 0.0, 100.0) / 100.0;

        let controls = &mut self.controls;
        controls.vibrato_semitones.aim(vibrato * (context.mod_wheel + expressed.vibrato).min(1.0));
        controls.log_t60.aim(settings.t60_seconds(440.0).ln());
        controls.tracking.aim(bound(settings.decay_tracking, 0.0, 1.0));
        controls.brightness.aim(bound(
            settings.brightness + context.timbre + expressed.brightness,
            0.0,
            1.0,
        ));
        controls.gains[0].aim(gain * angle.cos());
        controls.gains[1].aim(gain * angle.sin());
        self.released = !self.key_down && !context.pedal;
        (self.settings, self.changing) = (*settings, true);
    }

    pub fn hz(&self) -> f64 {
        self.rate_hz / self.period_at(self.aimed_semitones)
    }

    fn period_at(&self, semitones: f64) -> f64 {
        self.rate_hz / 440.0 * (-semitones / 12.0).exp2()
    }

    /// `plucked` with the present controls. Stiffness and interpolator stay as they were.
    fn request(&self, period_samples: f64, plucked: Request) -> Request {
        let smoothed = StringSettings {
            decay_seconds: self.controls.log_t60.value().exp(),
            decay_tracking: self.controls.tracking.value(),
            ..self.settings
        };
        Request {
            period_samples,
            t60_seconds: smoothed.t60_seconds(self.rate_hz / period_samples),
            brightness: self.controls.brightness.value(),
            ..plucked
        }
    }

    /// Moves the controls on by one tick. Ticks stop once nothing changes.
    fn tick(&mut self) {
        let (tick, last) = (self.tick_samples as f64, self.string.request());
        let smoothing = SMOOTHING_SECONDS * self.rate_hz;
        self.slide.0 -= self.slide.0.clamp(-self.slide.1, self.slide.1);
        self.controls.pitch.aim(self.aimed_semitones + self.slide.0);
        let mut changing = self.released || self.slide.0 != 0.0;
        let mut advance = |glide: &mut Glide, samples: f64| {
            if !glide.is_still() {
                glide.next(keep_for(samples / tick));
                glide.land(1e-6);
                changing = true;
            }
        };
        advance(&mut self.controls.pitch, smoothing.max(SMOOTHING_PERIODS * last.period_samples));
        self.controls.others().into_iter().for_each(|glide| advance(glide, smoothing));

        let (mut pitch, depth) =
            (self.controls.pitch.value(), self.controls.vibrato_semitones.value());
        if depth != 0.0 {
            self.vibrato_turns +=
                bound(self.settings.vibrato_rate_hz, 0.0, 12.0) * tick / self.rate_hz;
            pitch += depth * (TAU * self.vibrato_turns).sin();
        }
        // A tap that fell back as fast as time passes would replay the string's past.
        let period = Request::playable(self.period_at(pitch), self.rate_hz)
            .min(last.period_samples + tick / 2.0);
        let request = self.request(period, last);
        if request != last {
            self.string.retune(request, self.tick_samples);
        }

        if self.released {
            let rate = bound(self.settings.release_seconds, 0.01, 5.0).recip()
                - request.t60_seconds.recip();
            self.envelope *= (-T60_NEPERS * rate.max(0.0) * tick / self.rate_hz).exp();
        }
        for ((gain, slope), control) in self.gains.iter_mut().zip(&self.controls.gains) {
            let next = (control.value() * self.envelope) as f32;
            (*gain, *slope) = (next, (next - *gain) / tick as f32);
        }
        self.changing = changing || depth != 0.0 || request != last;
        self.until_tick = if self.changing { self.tick_samples } else { 0 };
    }

    /// Long enough to hold a peak of the wave, and short enough to notice silence soon.
    fn check_samples(&self) -> usize {
        (2.0 * self.string.request().period_samples + self.rate_hz / 20.0) as usize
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
            let period_samples = self.string.request().period_samples;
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
                if f64::from(std::mem::take(&mut self.peak)) * self.envelope < SILENT {
                    return false;
                }
                self.until_check = self.check_samples();
            }
            if self.until_tick == 0 && self.envelope < SILENT {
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

fn semitones(hz: f64) -> f64 {
    bound(12.0 * (hz / 440.0).log2(), -480.0, 480.0)
}
