//! The slow controls of one note, which bend, damp and pan its string. They move once a tick.

use std::f64::consts::{FRAC_PI_4, LN_2, TAU};

use super::loop_design::{LoopSpec, T60_NEPERS};
use super::notes::Expressed;
use super::{Pressure, StringSettings};
use crate::dsp::design::Complex64;
use crate::dsp::glide::{Glide, pole_for};
use crate::dsp::lanes::aside;
use crate::dsp::{CHUNK, bound};

/// While anything changes, the string is retuned this often, and moves in straight lines between.
const TICKS_A_SECOND: f64 = 750.0;
/// How long 99 % of a change takes.
const SMOOTHING_SECONDS: f64 = 0.03;
/// A bend that took fewer periods would stretch one part of the wave more than the rest.
const SMOOTHING_PERIODS: f64 = 6.0;

/// Under a full palm, A4 lasts this long, and this much of the brightness is lost.
const MUTED_SECONDS: f64 = 0.12;
const MUTED_DULLNESS: f64 = 0.7;

/// How often a changing string is retuned.
pub fn tick_samples(rate_hz: f64) -> usize {
    ((rate_hz / TICKS_A_SECOND) as usize).next_multiple_of(16).min(CHUNK)
}

#[derive(Default)]
struct Controls {
    /// Semitones from 440 Hz.
    pitch: Glide,
    vibrato_semitones: Glide,
    log_t60: Glide,
    tracking: Glide,
    brightness: Glide,
    material: Glide,
    gains: [Glide; 2],
}

impl Controls {
    /// All but the pitch, which has its own pace.
    fn others(&mut self) -> [&mut Glide; 7] {
        let [left, right] = &mut self.gains;
        [
            &mut self.vibrato_semitones,
            &mut self.log_t60,
            &mut self.tracking,
            &mut self.brightness,
            &mut self.material,
            left,
            right,
        ]
    }
}

pub struct Contour {
    rate_hz: f64,
    pub tick_samples: usize,
    /// That of the controls' glides.
    pole: f64,
    pub settings: StringSettings,
    key_semitones: f64,
    /// The pitch without slide or vibrato.
    target_semitones: f64,
    /// How far a slide has left to go, and its step a tick.
    slide: (f64, f64),
    /// What later plucks of the same string have left of this one.
    pub kept: f64,
    controls: Controls,
    /// The last tick found every control still, and none has been given a target since.
    settled: bool,
    /// Where the vibrato is on the unit circle, and its turn a tick.
    vibrato: [Complex64; 2],
    /// The period with the vibrato.
    swayed_samples: f64,
    /// Falls from 1 once the note is released, by this factor a tick.
    pub envelope: f64,
    release: f64,
}

impl Contour {
    pub fn new(rate_hz: f64, key_hz: f64) -> Self {
        Self {
            rate_hz,
            tick_samples: tick_samples(rate_hz),
            pole: pole_for(SMOOTHING_SECONDS * rate_hz / tick_samples(rate_hz) as f64),
            settings: StringSettings::default(),
            key_semitones: semitones(key_hz),
            target_semitones: 0.0,
            slide: (0.0, 0.0),
            kept: 1.0,
            controls: Controls::default(),
            settled: false,
            vibrato: [Complex64::ONE; 2],
            swayed_samples: 0.0,
            envelope: 1.0,
            release: 1.0,
        }
    }

    /// Puts every control at its target, and returns the loop to pluck.
    pub fn start(&mut self) -> LoopSpec {
        let semitones = self.target_semitones + self.slide.0;
        self.controls.pitch = Glide::at(semitones);
        self.controls.others().into_iter().for_each(|glide| *glide = Glide::at(glide.target()));
        let period = LoopSpec::playable(self.period_at(semitones), self.rate_hz);
        self.swayed_samples = period;
        self.loop_spec(period, self.settings.loop_spec(self.rate_hz, period))
    }

    pub fn slide_to(&mut self, key_hz: f64, seconds: f64) {
        let distance = self.key_semitones + self.slide.0 - semitones(key_hz);
        let ticks = bound(seconds, 0.0, 2.0) * self.rate_hz / self.tick_samples as f64;
        (self.key_semitones, self.slide) =
            (semitones(key_hz), (distance, distance.abs() / ticks.max(1.0)));
    }

    /// The gains, left and right.
    pub fn gains(&self) -> [f32; 2] {
        self.controls.gains.map(|gain| (gain.value() * self.envelope) as f32)
    }

    /// Another key's pitch, which is reached without a slide.
    pub fn retune(&mut self, key_hz: f64) {
        self.key_semitones = semitones(key_hz);
    }

    /// Where a slide has got to, as the pitch of a key.
    pub fn key_hz(&self) -> f64 {
        440.0 * ((self.key_semitones + self.slide.0) / 12.0).exp2()
    }

    /// Points every control at what the settings and the player now ask for.
    pub fn follow(&mut self, settings: &StringSettings, expressed: &Expressed, key: u8) {
        let shift = semitones(settings.a4_hz) + settings.transpose_semitones + expressed.semitones;
        self.target_semitones = bound(self.key_semitones + shift, -240.0, 240.0);
        let period = self.period_at(self.target_semitones);
        let gain =
            if period == LoopSpec::playable(period, self.rate_hz) { expressed.gain } else { 0.0 };
        let by_key = ((f64::from(key) - 64.0) / 36.0).clamp(-1.0, 1.0);
        let angle = FRAC_PI_4
            * (1.0 + bound(by_key * bound(settings.width, 0.0, 1.0) + expressed.pan, -1.0, 1.0));
        let pressed = |kind| if settings.pressure == kind { expressed.pressure } else { 0.0 };
        let vibrato = (expressed.vibrato + pressed(Pressure::Vibrato)).min(1.0);
        let (log_t60, palm) = (settings.a4_t60_seconds().ln(), pressed(Pressure::Mute));
        let brightness = bound(settings.brightness + expressed.brightness, 0.0, 1.0);

        let controls = &mut self.controls;
        controls
            .vibrato_semitones
            .set_target(bound(settings.vibrato_depth_cents, 0.0, 100.0) / 100.0 * vibrato);
        controls.log_t60.set_target(log_t60 + palm * (MUTED_SECONDS.ln() - log_t60).min(0.0));
        controls.tracking.set_target(bound(settings.decay_tracking, 0.0, 1.0));
        controls.brightness.set_target(brightness * (1.0 - MUTED_DULLNESS * palm));
        controls.material.set_target(bound(settings.material, 0.0, 1.0));
        controls.gains[0].set_target(self.kept * gain * angle.cos());
        controls.gains[1].set_target(self.kept * gain * angle.sin());
        (self.settings, self.settled) = (*settings, false);
    }

    /// The level that the string is heading for, beside its own.
    pub fn gain(&self) -> f64 {
        self.controls.gains[0].target().hypot(self.controls.gains[1].target()) * self.envelope
    }

    pub fn hz(&self) -> f64 {
        self.rate_hz / self.period_at(self.target_semitones)
    }

    fn period_at(&self, semitones: f64) -> f64 {
        self.rate_hz / 440.0 * (-semitones / 12.0).exp2()
    }

    /// `plucked` with the present controls. Stiffness and interpolator stay as they were.
    fn loop_spec(&self, period_samples: f64, plucked: LoopSpec) -> LoopSpec {
        let by_key = self.controls.tracking.value() * (440.0 / self.rate_hz * period_samples).ln();
        LoopSpec {
            period_samples,
            t60_seconds: (self.controls.log_t60.value() + by_key).exp(),
            brightness: self.controls.brightness.value(),
            loss_power: 1.0 + self.controls.material.value().clamp(0.0, 1.0),
            ..plucked
        }
    }

    /// Moves the controls on by one tick from the loop `last`. Returns the next, if it is another.
    pub fn tick(&mut self, last: &LoopSpec, released: bool) -> Option<LoopSpec> {
        let next = if self.settled { None } else { self.advance(last, released) };
        self.envelope *= self.release;
        next
    }

    fn advance(&mut self, last: &LoopSpec, released: bool) -> Option<LoopSpec> {
        let tick = self.tick_samples as f64;
        self.slide.0 -= self.slide.0.clamp(-self.slide.1, self.slide.1);
        self.controls.pitch.set_target(self.target_semitones + self.slide.0);
        self.settled = self.slide.0 == 0.0;
        let mut advance = |glide: &mut Glide, pole: f64| {
            if !glide.is_still() {
                glide.next(pole);
                glide.settle(1e-6);
                self.settled = false;
            }
        };
        let periods = SMOOTHING_PERIODS * last.period_samples;
        let is_slow = periods > SMOOTHING_SECONDS * self.rate_hz;
        advance(
            &mut self.controls.pitch,
            if is_slow { pole_for(periods / tick) } else { self.pole },
        );
        self.controls.others().into_iter().for_each(|glide| advance(glide, self.pole));

        let wanted = LoopSpec::playable(self.period_at(self.controls.pitch.value()), self.rate_hz);
        let spec = self.loop_spec(self.within_reach(wanted, last.period_samples), *last);
        self.settled &= spec.period_samples == wanted;
        let tick_seconds = tick / self.rate_hz;
        if self.has_vibrato() {
            let hz = bound(self.settings.vibrato_rate_hz, 0.0, 12.0);
            self.vibrato[1] = Complex64::cis(TAU * hz * tick_seconds);
        }
        let rate =
            bound(self.settings.release_seconds, 0.01, 5.0).recip() - spec.t60_seconds.recip();
        self.release =
            if released { (-T60_NEPERS * rate.max(0.0) * tick_seconds).exp() } else { 1.0 };
        (spec != *last).then_some(spec)
    }

    /// A tap that fell back as fast as time passes would replay the string's past.
    fn within_reach(&self, period_samples: f64, last_samples: f64) -> f64 {
        period_samples.min(last_samples + f64::from(self.tick_samples as i32 / 2))
    }

    pub fn has_vibrato(&self) -> bool {
        self.controls.vibrato_semitones.value() != 0.0
    }

    /// Moves the vibrato on by one tick, and returns the factor that it puts on this period.
    #[inline(always)]
    pub fn sway(&mut self, period_samples: f64) -> f64 {
        let mut sway = 1.0;
        if self.has_vibrato() {
            self.vibrato[0] *= self.vibrato[1];
            // Within a semitone, this much of the exponential's series is right to 10⁻⁵ cent.
            let x = self.controls.vibrato_semitones.value() * (-LN_2 / 12.0) * self.vibrato[0].im;
            sway = 1.0 + x + x * x * (0.5 + x * (1.0 / 6.0) + x * x * (1.0 / 24.0));
        }
        let wanted = sway * period_samples;
        self.swayed_samples = self.within_reach(wanted, self.swayed_samples);
        if self.swayed_samples < wanted {
            aside();
            return self.swayed_samples / period_samples;
        }
        sway
    }

    /// Whether a [tick](Self::tick) has anything to do.
    pub fn is_moving(&self) -> bool {
        !self.settled || self.release != 1.0
    }
}

fn semitones(hz: f64) -> f64 {
    bound(12.0 * (hz / 440.0).log2(), -480.0, 480.0)
}
