//! A voice: one pluck of one string or course, from its note-on until it has died away.
//!
//! It renders in mono, a piece at a time. A piece ends at the next tick, where the slow controls in
//! its [`Contour`] are updated.

mod contour;
mod excitation;
mod loops;
mod pairing;
mod ramp;
mod setup;
mod silence;
mod sustain;
mod tension;
mod vibrato;

use fearless_simd::Level;

use super::StringSettings;
use super::fit::FittedString;
use super::waveguide::{LoopSpec, Pick, Touch};
use crate::dsp::math::A4_HZ;
use crate::dsp::{CHUNK, bound};
use contour::Contour;
pub use contour::{Performance, tick_samples};
use excitation::Excitation;
use loops::Loops;
pub use pairing::Pairing;
pub use ramp::GainRamp;
use setup::NoteSetup;
use silence::SilenceCheck;
use sustain::Sustain;

/// A voice whose level is under this (−140 dBFS) has died away.
const SILENT: f64 = 1e-7;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    /// The voice has a note, and will be plucked at its first sample. The wait lets a bend or an
    /// expression that came with the note apply from its start. `seed` varies the pluck.
    Armed {
        seed: u32,
    },
    Sounding,
    /// The note has died away but is still held, so the sidechain or the sustainer may yet drive
    /// it. The string is not run.
    Dormant,
    /// The note has died away, and the host has yet to be told.
    Ended,
}

/// What the instrument's body needs to know about a pluck, to make the knock that goes with it.
pub struct Attack<'a> {
    pub settings: &'a StringSettings,
    pub fitted: Option<&'a FittedString>,
    pub key_hz: f64,
    /// The pluck's amplitude relative to the hardest pluck, times the gain that MIDI or the host
    /// gives the note. It is 0 for a silent note.
    pub strength: f64,
    /// The pan that MIDI or the host gives the note, from −1 to 1. The key's own position is left
    /// out.
    pub pan: f64,
}

/// Describes the next run of samples that a voice will render in one go.
pub struct Piece {
    pub len: usize,
    /// The gains to apply to the voice's output, left and right.
    pub gains: [GainRamp; 2],
    /// The gain with which the [difference](Voice::difference) of the voice's two loops is added to
    /// the left, and taken from the right.
    pub spread: GainRamp,
    /// The number of samples until the next control tick, which is when the ramps in `gains` end.
    pub until_tick: usize,
    /// Whether the sidechain drives the string in this piece.
    pub is_driven: bool,
}

pub struct Voice {
    state: State,
    touch: Touch,
    /// What the instrument's fit made of this note at its pluck, if there is a fit.
    fitted: Option<FittedString>,
    /// Whether a later pluck of the same string has taken over in another voice. The sidechain and
    /// the sustainer then drive that one.
    is_superseded: bool,
    /// Whether the sustainer was driving this voice when it was superseded. It then counts as
    /// released, so that it does not ring on against the new voice at the same pitch.
    is_replaced: bool,
    sustain: Sustain,
    contour: Contour,
    /// The samples until the next tick, or `None` while nothing changes.
    until_tick: Option<usize>,
    /// The loop at the note's own pitch. The voice's running loops are tuned from it.
    spec: LoopSpec,
    loops: Loops,
    /// The gains of a piece: left, right and spread.
    gains: [GainRamp; 3],
    excitation: Excitation,
    silence: SilenceCheck,
    /// The last result of [`Self::string_rms`], which holds until more is rendered.
    cached_rms: Option<f64>,
}

impl Voice {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        // This is a placeholder loop, until the first pluck.
        let spec = LoopSpec::new(&StringSettings::default(), rate_hz, CHUNK as f64);
        Self {
            state: State::Free,
            touch: Touch::default(),
            fitted: None,
            is_superseded: false,
            is_replaced: false,
            sustain: Sustain::default(),
            contour: Contour::new(rate_hz, A4_HZ, 1.0),
            until_tick: None,
            spec,
            loops: Loops::new(simd_level, spec),
            gains: Default::default(),
            excitation: Excitation::default(),
            silence: SilenceCheck::default(),
            cached_rms: None,
        }
    }

    pub fn is_free(&self) -> bool {
        self.state == State::Free
    }

    pub fn is_sounding(&self) -> bool {
        self.state == State::Sounding
    }

    pub fn is_dormant(&self) -> bool {
        self.state == State::Dormant
    }

    pub fn has_ended(&self) -> bool {
        self.state == State::Ended
    }

    pub fn is_superseded(&self) -> bool {
        self.is_superseded
    }

    /// Prepares to pluck a key at the pitch `hz`, at `share` of its full level. Call
    /// [`Self::slide_to`] next.
    pub fn arm(
        &mut self,
        hz: f64,
        harmonic: f64,
        fitted: Option<FittedString>,
        share: f64,
        seed: u32,
    ) {
        self.touch.share = share;
        self.fitted = fitted;
        self.state = State::Armed { seed };
        self.is_superseded = false;
        self.is_replaced = false;
        self.contour = Contour::new(self.spec.rate_hz, hz, harmonic);
        self.until_tick = None;
        self.excitation = Excitation::default();
        self.cached_rms = None;
    }

    /// Stops the voice at once, and makes it free.
    pub fn free(&mut self) {
        self.state = State::Free;
    }

    /// Slides the string to a key's pitch, without plucking it. Like `retune` and `supersede`, this
    /// takes effect at the next [update](Self::update).
    pub fn slide_to(&mut self, hz: f64, velocity: f64, seconds: f64) {
        self.touch.velocity = velocity;
        self.sustain = Sustain::default();
        self.contour.slide_to(hz, seconds);
    }

    /// Adds a pluck to the string while it rings, for a hammer-on.
    pub fn hammer(&mut self, touch: Touch, seed: u32) {
        let pick = Pick::varied(self.contour.settings(), touch, seed);
        self.loops.pluck(pick, self.contour.tension_swing());
        self.silence = SilenceCheck::new(&self.spec);
        self.cached_rms = None;
    }

    /// Changes the pitch of the voice's key.
    pub fn retune(&mut self, hz: f64) {
        self.contour.retune(hz);
    }

    /// Turns the voice down to `share` of its level, because its string has been plucked again in
    /// another voice.
    pub fn supersede(&mut self, share: f64) {
        self.is_superseded = true;
        self.is_replaced |= self.sustain.amount() > 0.0;
        self.contour.attenuate(share);
    }

    /// Starts the voice's controls gliding to the values that `settings` and `performance` ask for.
    pub fn update(&mut self, settings: &StringSettings, performance: &Performance) {
        let own_settings = self.fitted.as_ref().map(|fitted| fitted.offsets.apply(settings));
        let settings = own_settings.as_ref().unwrap_or(settings);
        let is_released = performance.is_released || self.is_replaced;
        self.contour.update(settings, &Performance { is_released, ..*performance });
        let is_released = is_released || self.is_superseded;
        self.sustain.update(
            settings,
            &Performance { is_released, ..*performance },
            self.touch.velocity,
        );
        self.until_tick.get_or_insert(0);
        if self.state == State::Dormant {
            self.state = self.state_in_silence();
        }
    }

    /// Whether a key or pedal holds the note, and no later pluck has taken over its string.
    fn is_held(&self) -> bool {
        !self.contour.is_released() && !self.is_superseded
    }

    /// How hard the sidechain drives this voice, from 0 to 1, before velocity is applied.
    fn excite(&self) -> f64 {
        if self.is_held() { bound(self.contour.settings().excite, 0.0, 1.0) } else { 0.0 }
    }

    /// The state that the voice goes into when its string is silent.
    fn state_in_silence(&self) -> State {
        if self.excite() > 0.0 || self.sustain.amount() > 0.0 {
            State::Sounding
        } else if self.is_held() {
            State::Dormant
        } else {
            State::Ended
        }
    }

    /// The pluck that the voice's next sample starts with, if any.
    pub fn attack(&self) -> Option<Attack<'_>> {
        let settings = self.contour.settings();
        matches!(self.state, State::Armed { .. }).then(|| Attack {
            settings,
            fitted: self.fitted.as_ref(),
            key_hz: self.contour.target_key_hz(),
            strength: self.touch.strength(settings) * self.contour.target_gain(),
            pan: self.contour.own_pan(),
        })
    }

    /// The RMS level that is left of the voice's pluck, before the gain that MIDI or the host gives
    /// the note. If the sidechain has made the string louder than the pluck was, the excess is
    /// ignored.
    pub fn remaining_rms(&mut self) -> f64 {
        let plucked = self.touch.rms(self.contour.settings());
        self.string_rms().min(plucked) * self.contour.share_left()
    }

    pub fn hz(&self) -> f64 {
        self.contour.hz()
    }

    /// The key pitch that a slide has reached so far, in Hz.
    pub fn key_hz(&self) -> f64 {
        self.contour.key_hz()
    }

    /// The RMS level of the string, before any gain.
    pub fn string_rms(&mut self) -> f64 {
        match self.state {
            State::Armed { .. } => self.touch.rms(self.contour.settings()),
            _ => *self.cached_rms.get_or_insert_with(|| self.loops.rms()),
        }
    }

    /// The voice's RMS level as it is heard, with its gain.
    pub fn loudness(&mut self) -> f64 {
        self.string_rms() * self.contour.target_gain()
    }

    /// Carries out any pluck or control update that is due, and describes the next run of samples
    /// to render, which is no longer than `most`. Returns `None` if the voice has died away. Call
    /// [`Self::render`] next.
    #[inline(always)]
    pub fn next_piece(&mut self, most: usize) -> Option<Piece> {
        match self.state {
            State::Free | State::Dormant | State::Ended => return None,
            State::Armed { seed } => self.pluck(seed),
            State::Sounding => {}
        }
        if self.until_tick == Some(0) {
            self.tick();
        }
        let [left, right, spread] = self.gains;
        Some(Piece {
            len: most.min(self.until_tick.unwrap_or(CHUNK)).min(self.silence.until_check()),
            gains: [left, right],
            spread,
            until_tick: self.until_tick.unwrap_or(0),
            is_driven: self.excitation.is_on(),
        })
    }

    /// Renders the piece in mono. Any `input` drives the string, and is overwritten.
    #[inline(always)]
    pub fn render(&mut self, piece: &Piece, mut input: Option<&mut [f32]>) -> &[f32] {
        let len = piece.len;
        if let Some(input) = &mut input {
            self.excitation.apply(piece.until_tick, input);
        }
        self.loops.run(len, input.as_deref());
        if piece.is_driven {
            self.excitation.measure(self.loops.peak(len));
        }
        self.cached_rms = None;
        self.until_tick = self.until_tick.map(|samples| samples - len);

        let envelope = self.contour.envelope();
        let peak = self.silence.advance(len, &self.spec, |len| self.loops.peak(len));
        let has_died = peak.is_some_and(|it| f64::from(it) * envelope < SILENT);
        let has_been_released = self.until_tick.unwrap_or(0) == 0 && envelope < SILENT;
        if has_been_released {
            self.state = State::Ended;
        } else if has_died {
            self.state = self.state_in_silence();
        }
        self.loops.sum(len)
    }

    /// The difference of the voice's two loops, over the piece that was last rendered.
    #[inline(always)]
    pub fn difference(&mut self, piece: &Piece) -> &[f32] {
        self.loops.difference(piece.len)
    }

    #[inline(never)]
    fn pluck(&mut self, seed: u32) {
        self.state = State::Sounding;
        self.spec = self.contour.start();
        let fitted = self.fitted.as_ref();
        let setup = NoteSetup::new(self.contour.settings(), fitted, &self.spec, self.touch, seed);
        self.contour.tighten(setup.tension);
        self.loops.start(self.spec, &setup);
        self.loops.pluck(setup.pick, setup.tension.swing());
        self.gains = self.target_gains().map(GainRamp::still);
        self.silence = SilenceCheck::new(&self.spec);
    }

    /// The gains of the voice's output at the end of this tick: left, right and spread.
    fn target_gains(&self) -> [f32; 3] {
        let pairing = self.loops.pairing();
        let [left, right, spread] = self.contour.gains();
        // Neighbouring semitones have their loops on opposite sides, which balances a chord.
        let side = if self.spec.seed.is_multiple_of(2) { 1.0 } else { -1.0 };
        let spread = if pairing.count() == 2 { side * spread } else { 0.0 };
        [left, right, spread].map(|gain| (gain * pairing.gain()) as f32)
    }

    fn are_controls_still(&self) -> bool {
        self.contour.is_still() && !self.excitation.is_on()
    }

    #[inline(always)]
    fn tick(&mut self) {
        let tick_samples = self.contour.tick_samples();
        if !self.are_controls_still() {
            self.tick_controls(tick_samples);
        }
        let swing = self.contour.tick_swing(&self.spec);
        let loops_change = self.loops.tick(swing, self.sustain.amount(), tick_samples);
        let changes = loops_change || self.contour.swings() || !self.are_controls_still();
        self.until_tick = changes.then_some(tick_samples);
    }

    /// Advances every control but the swing by a tick.
    #[inline(never)]
    fn tick_controls(&mut self, tick_samples: usize) {
        if let Some(spec) = self.contour.tick(&self.spec) {
            self.spec = spec;
            self.loops.set_target(spec);
        }
        let excite = self.excite();
        if excite > 0.0 || self.excitation.is_on() {
            self.excitation.tick(excite * self.touch.velocity, &self.spec, tick_samples);
        }
        let targets = self.target_gains();
        for (gain, target) in self.gains.iter_mut().zip(targets) {
            gain.go_to(target, tick_samples);
        }
    }
}
