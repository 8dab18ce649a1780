//! The slow controls of one note: its pitch, decay, tone, level and pan. They are updated once a
//! tick, and not at every sample.

use std::f64::consts::FRAC_PI_4;

use super::tension::Tension;
use super::vibrato::Vibrato;
use crate::dsp::glide::{Glide, pole_for};
use crate::dsp::lanes::LANES;
use crate::dsp::math::A4_HZ;
use crate::dsp::midi::Expressed;
use crate::dsp::string::settings::limits;
use crate::dsp::string::waveguide::{LoopSpec, T60_NEPERS, t60_seconds};
use crate::dsp::string::{Pressure, StringSettings};
use crate::dsp::{CHUNK, bound};

/// How often the slow controls are updated. Each update is a tick. While anything changes, the
/// string is retuned at every tick, and its delay and gain ramp linearly in between.
const TICKS_PER_SECOND: f64 = 750.0;
/// How long 99 % of a change to a control takes.
const SMOOTHING_SECONDS: f64 = 0.03;
/// A change of pitch takes at least this many periods. A quicker one would stretch one part of the
/// waveform more than the rest.
const SMOOTHING_PERIODS: f64 = 6.0;
/// A control that is this near its target has reached it.
const TOLERANCE: f64 = 1e-6;
/// Pitches are clamped to this distance from A4, which is far beyond any that sounds.
const FURTHEST_SEMITONES: f64 = 240.0;

/// The key that Width leaves in the centre.
const CENTRE_KEY: f64 = 64.0;
/// At full Width, a key this far from the centre key is panned fully to one side.
const KEYS_PER_SIDE: f64 = 36.0;

/// At full Stereo, each of a voice's two loops is louder by this share on its own side, and softer
/// by as much on the other.
const SPREAD: f64 = 0.3;

/// The length of a tick in samples. It is a whole number of vectors.
pub fn tick_samples(rate_hz: f64) -> usize {
    ((rate_hz / TICKS_PER_SECOND) as usize).next_multiple_of(LANES).min(CHUNK)
}

/// How one note is being played: its key, its expression, its muting and whether it is released.
#[derive(Clone, Copy)]
pub struct Performance {
    pub key: u8,
    pub expressed: Expressed,
    /// Whether the note has been released, so that no key or pedal holds it.
    pub is_released: bool,
    /// How much palm muting the note gets from a muted stroke or a soft velocity, from 0 to 1.
    pub palm: f64,
}

impl Performance {
    /// The note's pressure if the settings give it this `job`, and otherwise 0.
    fn pressure_for(&self, job: Pressure, settings: &StringSettings) -> f64 {
        if settings.pressure == job { self.expressed.pressure } else { 0.0 }
    }

    /// What the note's own palm and its pressure add to the Mute setting.
    pub fn added_palm(&self, settings: &StringSettings) -> f64 {
        self.palm + self.pressure_for(Pressure::Mute, settings)
    }
}

#[derive(Default)]
struct Controls {
    /// The pitch, in semitones from A4.
    pitch: Glide,
    vibrato_semitones: Glide,
    log_a4_t60: Glide,
    tracking: Glide,
    brightness: Glide,
    material: Glide,
    buzz: Glide,
    coupling: Glide,
    gains: [Glide; 2],
    /// The gain with which the difference of the two loops is added to one side, and taken from the
    /// other.
    spread: Glide,
}

impl Controls {
    /// Every control but the pitch, which may glide more slowly than the others.
    fn all_but_pitch(&mut self) -> [&mut Glide; 10] {
        let [left, right] = &mut self.gains;
        [
            &mut self.vibrato_semitones,
            &mut self.log_a4_t60,
            &mut self.tracking,
            &mut self.brightness,
            &mut self.material,
            &mut self.buzz,
            &mut self.coupling,
            left,
            right,
            &mut self.spread,
        ]
    }
}

/// A slide from the last key to the present one, at a steady rate in semitones.
#[derive(Default)]
struct Slide {
    semitones_left: f64,
    semitones_per_tick: f64,
}

pub struct Contour {
    rate_hz: f64,
    tick_samples: usize,
    /// The pole of the controls' glides.
    pole: f64,
    settings: StringSettings,
    is_released: bool,
    /// The pan that MIDI or the host adds to the key's own position.
    own_pan: f64,
    /// The key's pitch, in semitones from A4.
    key_semitones: f64,
    /// The interval that Harmonic adds to the key's pitch.
    harmonic_semitones: f64,
    /// The pitch to glide to, in semitones from A4. It includes the harmonic, tuning and bends, but
    /// no slide or vibrato.
    target_semitones: f64,
    slide: Slide,
    /// The factor by which later plucks of the same string have turned this one down.
    share_left: f64,
    controls: Controls,
    /// Whether every control was still at the last tick, and none has had a new target since.
    are_controls_still: bool,
    vibrato: Vibrato,
    tension: Tension,
    /// The period at the last tick, with vibrato and tension.
    swung_samples: f64,
    /// The gain of the release envelope, which falls from 1 once the note is released. It is
    /// multiplied by `envelope_factor` at each tick.
    envelope: f64,
    envelope_factor: f64,
}

impl Contour {
    /// Makes the controls for a new note. A `harmonic` of n is played as a string n times as high,
    /// as a finger at 1/n of a string divides it into n such parts.
    pub fn new(rate_hz: f64, key_hz: f64, harmonic: f64) -> Self {
        let tick_samples = tick_samples(rate_hz);
        Self {
            rate_hz,
            tick_samples,
            pole: pole_for(SMOOTHING_SECONDS * rate_hz / tick_samples as f64),
            settings: StringSettings::default(),
            is_released: false,
            own_pan: 0.0,
            key_semitones: semitones(key_hz),
            harmonic_semitones: 12.0 * harmonic.log2(),
            target_semitones: 0.0,
            slide: Slide::default(),
            share_left: 1.0,
            controls: Controls::default(),
            are_controls_still: false,
            vibrato: Vibrato::new(),
            tension: Tension::default(),
            swung_samples: 0.0,
            envelope: 1.0,
            envelope_factor: 1.0,
        }
    }

    /// Puts every control at its target, and returns the spec of the loop to pluck.
    pub fn start(&mut self) -> LoopSpec {
        let semitones = self.target_semitones + self.slide.semitones_left;
        self.controls.pitch = Glide::at(semitones);
        for glide in self.controls.all_but_pitch() {
            *glide = Glide::at(glide.target());
        }
        let period = LoopSpec::playable(self.period_at(semitones), self.rate_hz);
        self.swung_samples = period;
        self.loop_spec(period, LoopSpec::new(&self.settings, self.rate_hz, period))
    }

    /// Makes the note start sharp, and settle from there.
    pub fn tighten(&mut self, tension: Tension) {
        self.tension = tension;
    }

    pub fn slide_to(&mut self, key_hz: f64, seconds: f64) {
        let distance = self.key_semitones + self.slide.semitones_left - semitones(key_hz);
        let ticks = limits::SLIDE_SECONDS.bound(seconds) * self.rate_hz / self.tick_samples as f64;
        self.slide =
            Slide { semitones_left: distance, semitones_per_tick: distance.abs() / ticks.max(1.0) };
        self.retune(key_hz);
    }

    /// Changes the key's pitch, without a slide.
    pub fn retune(&mut self, key_hz: f64) {
        self.key_semitones = semitones(key_hz);
    }

    /// Multiplies the note's level by `share`, from the next update.
    pub fn attenuate(&mut self, share: f64) {
        self.share_left *= share;
    }

    /// Sets every control's target from the settings and from how the note is being played.
    pub fn update(&mut self, settings: &StringSettings, performance: &Performance) {
        let expressed = &performance.expressed;
        let shift = semitones(settings.a4_hz) + settings.transpose_semitones + expressed.semitones;
        self.target_semitones = bound(
            self.key_semitones + self.harmonic_semitones + shift,
            -FURTHEST_SEMITONES,
            FURTHEST_SEMITONES,
        );

        let vibrato =
            (expressed.vibrato + performance.pressure_for(Pressure::Vibrato, settings)).min(1.0);
        let depth_semitones =
            limits::VIBRATO_DEPTH_CENTS.bound(settings.vibrato_depth_cents) / 100.0;
        self.controls.vibrato_semitones.set_target(depth_semitones * vibrato);

        let (log_t60, brightness_left) = settings.with_palm_mute(performance.added_palm(settings));
        let brightness = bound(settings.brightness + expressed.brightness, 0.0, 1.0);
        self.controls.log_a4_t60.set_target(log_t60);
        self.controls.brightness.set_target(brightness * brightness_left);
        self.controls.tracking.set_target(bound(settings.decay_tracking, 0.0, 1.0));
        self.controls.material.set_target(bound(settings.material, 0.0, 1.0));
        self.controls.buzz.set_target(bound(settings.buzz, 0.0, 1.0));
        self.controls.coupling.set_target(bound(settings.coupling, 0.0, 1.0));

        let gain = self.share_left * expressed.gain * expressed.swell;
        let gain = if self.is_playable() { gain } else { 0.0 };
        let by_key = ((f64::from(performance.key) - CENTRE_KEY) / KEYS_PER_SIDE).clamp(-1.0, 1.0);
        let pan = bound(by_key * bound(settings.width, 0.0, 1.0) + expressed.pan, -1.0, 1.0);
        let angle = FRAC_PI_4 * (1.0 + pan);
        let [left, right] = [angle.cos(), angle.sin()].map(|side| gain * side);
        self.controls.gains[0].set_target(left);
        self.controls.gains[1].set_target(right);
        self.controls
            .spread
            .set_target(SPREAD * bound(settings.stereo, 0.0, 1.0) * left.min(right));

        self.settings = *settings;
        self.is_released = performance.is_released;
        self.own_pan = bound(expressed.pan, -1.0, 1.0);
        self.are_controls_still = false;
    }

    /// Whether the target pitch is one that a string can have. If not, the note is silenced.
    fn is_playable(&self) -> bool {
        let period = self.period_at(self.target_semitones);
        period == LoopSpec::playable(period, self.rate_hz)
    }

    /// The settings at the last update.
    pub fn settings(&self) -> &StringSettings {
        &self.settings
    }

    pub fn is_released(&self) -> bool {
        self.is_released
    }

    pub fn own_pan(&self) -> f64 {
        self.own_pan
    }

    /// The share of the note's level that is left after later plucks and the release.
    pub fn share_left(&self) -> f64 {
        self.share_left * self.envelope
    }

    /// The pitch of the note's key, which any slide is heading for.
    pub fn target_key_hz(&self) -> f64 {
        A4_HZ * (self.key_semitones / 12.0).exp2()
    }

    pub fn tick_samples(&self) -> usize {
        self.tick_samples
    }

    /// The release envelope, which falls from 1.
    pub fn envelope(&self) -> f64 {
        self.envelope
    }

    /// The note's present gains: left, right, and for the difference of its two loops.
    pub fn gains(&self) -> [f64; 3] {
        let Controls { gains: [left, right], spread, .. } = &self.controls;
        [left, right, spread].map(|gain| gain.value() * self.envelope)
    }

    /// The note's overall gain once its glides have ended, whatever its pan.
    pub fn target_gain(&self) -> f64 {
        let [left, right] = self.controls.gains.map(|gain| gain.target());
        left.hypot(right) * self.envelope
    }

    /// The pitch that the note is heading for, with tuning and bends.
    pub fn hz(&self) -> f64 {
        self.rate_hz / self.period_at(self.target_semitones)
    }

    /// The key pitch that a slide has reached so far, in Hz.
    pub fn key_hz(&self) -> f64 {
        A4_HZ * ((self.key_semitones + self.slide.semitones_left) / 12.0).exp2()
    }

    fn period_at(&self, semitones: f64) -> f64 {
        self.rate_hz / A4_HZ * (-semitones / 12.0).exp2()
    }

    /// Returns the spec `plucked` with its period, decay and tone brought up to date. The stiffness
    /// and the interpolator stay as they were at the pluck.
    fn loop_spec(&self, period_samples: f64, plucked: LoopSpec) -> LoopSpec {
        let Controls { log_a4_t60, tracking, brightness, material, buzz, coupling, .. } =
            &self.controls;
        LoopSpec {
            period_samples,
            t60_seconds: t60_seconds(
                log_a4_t60.value(),
                tracking.value(),
                self.rate_hz,
                period_samples,
            ),
            brightness: brightness.value(),
            loss_power: 1.0 + material.value().clamp(0.0, 1.0),
            buzz: buzz.value().clamp(0.0, 1.0),
            coupling: coupling.value().clamp(0.0, 1.0),
            ..plucked
        }
    }

    /// Whether a [tick](Self::tick) has nothing to do.
    pub fn is_still(&self) -> bool {
        self.are_controls_still && self.envelope_factor == 1.0
    }

    /// Advances the controls by one tick. Returns the loop's new spec, if that differs from the
    /// `last`.
    pub fn tick(&mut self, last: &LoopSpec) -> Option<LoopSpec> {
        let next = (!self.are_controls_still).then(|| self.advance_controls(last));
        self.envelope *= self.envelope_factor;
        next.filter(|next| next != last)
    }

    fn advance_controls(&mut self, last: &LoopSpec) -> LoopSpec {
        let were_still = self.advance_glides(last.period_samples);
        let wanted = LoopSpec::playable(self.period_at(self.controls.pitch.value()), self.rate_hz);
        let spec = self.loop_spec(self.limit_growth(wanted, last.period_samples), *last);
        self.are_controls_still = were_still && spec.period_samples == wanted;

        let tick_seconds = self.tick_samples as f64 / self.rate_hz;
        if self.has_vibrato() {
            self.vibrato.set_rate(
                limits::VIBRATO_RATE_HZ.bound(self.settings.vibrato_rate_hz),
                tick_seconds,
            );
        }
        self.envelope_factor = 1.0;
        if self.is_released {
            // The string is already decaying, so the envelope adds only the extra decay that is
            // needed to meet the release time.
            let release_seconds =
                self.settings.release_seconds_at(self.rate_hz / spec.period_samples);
            let t60s_per_second = (release_seconds.recip() - spec.t60_seconds.recip()).max(0.0);
            self.envelope_factor = (-T60_NEPERS * t60s_per_second * tick_seconds).exp();
        }
        spec
    }

    /// Advances the slide and every glide by one tick. Returns whether they were all still already.
    fn advance_glides(&mut self, period_samples: f64) -> bool {
        let Slide { semitones_left, semitones_per_tick } = &mut self.slide;
        *semitones_left -= semitones_left.clamp(-*semitones_per_tick, *semitones_per_tick);
        self.controls.pitch.set_target(self.target_semitones + *semitones_left);
        let mut were_still = *semitones_left == 0.0;
        let mut advance = |glide: &mut Glide, pole: f64| {
            if !glide.is_still() {
                glide.next(pole);
                glide.settle(TOLERANCE);
                were_still = false;
            }
        };
        let bend_samples = SMOOTHING_PERIODS * period_samples;
        let is_low = bend_samples > SMOOTHING_SECONDS * self.rate_hz;
        let pitch_pole =
            if is_low { pole_for(bend_samples / self.tick_samples as f64) } else { self.pole };
        advance(&mut self.controls.pitch, pitch_pole);
        self.controls.all_but_pitch().into_iter().for_each(|glide| advance(glide, self.pole));
        were_still
    }

    /// Limits the growth of the period to half a sample per sample. At a growth of one sample per
    /// sample, the reader would stand still in the delay line, and any faster it would run
    /// backwards.
    fn limit_growth(&self, period_samples: f64, last_samples: f64) -> f64 {
        period_samples.min(last_samples + (self.tick_samples / 2) as f64)
    }

    fn has_vibrato(&self) -> bool {
        self.controls.vibrato_semitones.value() != 0.0
    }

    /// Whether a vibrato or the tension of the pluck moves the pitch.
    pub fn swings(&self) -> bool {
        self.has_vibrato() || self.tension.is_on()
    }

    /// The factor by which the tension that is left of the pluck shortens the period.
    pub fn tension_swing(&self) -> f64 {
        self.tension.swing()
    }

    /// Advances the vibrato and the tension by one tick. Returns the **swing**, which is the factor
    /// by which they change the period of this `spec`.
    #[inline(always)]
    pub fn tick_swing(&mut self, spec: &LoopSpec) -> f64 {
        let mut swing = 1.0;
        if self.tension.is_on() {
            self.tension.fall(self.tick_samples as f64 / self.rate_hz, spec.t60_seconds);
            swing *= self.tension.swing();
        }
        if self.has_vibrato() {
            swing *= self.vibrato.next(self.controls.vibrato_semitones.value());
        }
        let wanted = swing * spec.period_samples;
        self.swung_samples = self.limit_growth(wanted, self.swung_samples);
        if self.swung_samples < wanted { self.swung_samples / spec.period_samples } else { swing }
    }
}

/// Converts a pitch to semitones from A4. The result is clamped to twice the range that a note's
/// final pitch may have, since a bend can bring a far key back into that range.
fn semitones(hz: f64) -> f64 {
    bound(12.0 * (hz / A4_HZ).log2(), -2.0 * FURTHEST_SEMITONES, 2.0 * FURTHEST_SEMITONES)
}
