//! The instrument as a whole: it takes settings and events, and keeps the clock.

use std::ops::RangeInclusive;

use super::allocation::{Context, Strike, Voices};
use super::automation::Automation;
use super::bridge::Bridge;
use super::sidechain::Sidechain;
use super::voice::tick_samples;
use super::waveguide::LOWEST_HZ;
use super::{Pressure, StringSettings};
use crate::dsp::lanes::best_simd_level;
use crate::dsp::midi::{CHANNELS, Controllers, Effect, Keys, exclusive};
use crate::dsp::midi::{Expression, Note, NoteFilter};
use crate::dsp::resonance::SHORTEST_PERIOD;
use crate::dsp::smoother::When;
use crate::dsp::{CHUNK, bound, usable_rate};

const MOST_VOICES: usize = 32;
const ENSEMBLE_VOICES: usize = 96;
/// Without dynamics, every note is played as hard as this.
const EVEN_VELOCITY: f64 = 100.0 / 127.0;
/// What the soft pedal leaves of a velocity: about 5 dB less.
const SOFT_PEDAL: f64 = 0.7;

/// Up to 32 plucked strings, each in tune at its pole.
///
/// Events take effect at once, so process up to each event's sample before giving it.
///
/// ```
/// use sliver::dsp::{Note, Strings};
///
/// let mut strings = Strings::new(48_000.0);
/// strings.note_on(Note { channel: 0, key: 69, id: None }, 0.8);
/// let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
/// strings.process(&mut left, &mut right);
/// assert!(left[0] != 0.0);
/// ```
pub struct Strings {
    rate_hz: f64,
    /// Samples since the last reset.
    now: i64,
    automation: Automation,
    /// As far as automation has got.
    settings: StringSettings,
    keys: Keys,
    controllers: Controllers,
    sidechain: Sidechain,
    voices: Voices,
    bridge: Bridge,
}

impl Strings {
    /// An instrument at its default settings, in equal temperament. Its wheels and pedals act
    /// from any channel.
    pub fn new(rate_hz: f64) -> Self {
        Self::with(rate_hz, MOST_VOICES, false)
    }

    /// The same with a player on each channel, as in a MIDI file. Each has its own wheels, pedals
    /// and limit of voices, and they have 96 voices between them.
    pub fn ensemble(rate_hz: f64) -> Self {
        Self::with(rate_hz, ENSEMBLE_VOICES, true)
    }

    fn with(rate_hz: f64, voices: usize, is_ensemble: bool) -> Self {
        let simd_level = best_simd_level();
        let rate_hz = usable_rate(rate_hz);
        Self {
            rate_hz,
            now: 0,
            automation: Automation::default(),
            settings: StringSettings::default(),
            keys: Keys::new(),
            controllers: Controllers::new(is_ensemble),
            sidechain: Sidechain::new(rate_hz),
            voices: Voices::new(simd_level, rate_hz, voices),
            bridge: Bridge::new(simd_level, rate_hz),
        }
    }

    /// The voices, and apart from them all that they act on.
    fn split(&mut self) -> (&mut Voices, Context<'_>) {
        let Self { settings, controllers, bridge, voices, .. } = self;
        (voices, Context { settings, controllers, bridge })
    }

    /// Has the notes that sound take the present settings and controllers.
    fn update_voices(&mut self) {
        let (voices, context) = self.split();
        voices.update(&context);
    }

    /// Sounding notes move smoothly to the new settings, and new notes start at them.
    ///
    /// While notes sound, a value that last changed under 100 ms ago is taken to be automated, and
    /// ramps to its new place over that gap.
    pub fn set(&mut self, settings: &StringSettings) {
        let old = *self.automation.target();
        let new = StringSettings { voices: settings.voices.clamp(1, MOST_VOICES), ..*settings };
        let is_silent = self.is_silent();
        let when = if is_silent { When::ALONE } else { When::new(self.now, self.rate_hz) };
        self.controllers.change_setup(old.midi_setup(), new.midi_setup());
        self.settings = self.automation.set(new, when);
        self.bridge.set(&new, when);
        if is_silent {
            self.bridge.jump();
        }
        if new.voices != old.voices {
            self.controllers.leave_mono_mode();
            let (voices, mut context) = self.split();
            voices.forget_waiting(|_| true);
            (0..CHANNELS as u8).for_each(|channel| voices.make_room(None, channel, &mut context));
        }
        self.update_voices();
    }

    /// The pitch of each key, for notes from now on. A key at 0 Hz is silent.
    pub fn set_keys(&mut self, key_hz: &[f64; 128]) {
        self.keys.set_own(key_hz);
    }

    /// The pitch of a note's key, from [`set_keys`](Self::set_keys) or from a tuning message.
    pub fn key_hz(&self, note: Note) -> f64 {
        self.keys.hz(note)
    }

    /// Silences everything at once, and forgets the controllers and all that messages have set.
    /// The same notes then give the same samples again.
    pub fn reset(&mut self) {
        self.now = 0;
        self.settings = *self.automation.target();
        self.automation = Automation::default();
        self.automation.set(self.settings, When::ALONE);
        self.keys.forget_messages();
        self.controllers.reset(self.settings.midi_setup());
        self.sidechain.clear();
        self.voices.reset();
        self.bridge.clear();
    }

    /// Plucks a note, with a velocity up to 1. A velocity of 0 ends it instead.
    pub fn note_on(&mut self, note: Note, velocity: f64) {
        self.note_on_at(note, velocity, self.keys.hz(note));
    }

    /// The same, with its key at `hz`. At 0 Hz it is silent.
    pub fn note_on_at(&mut self, note: Note, velocity: f64, hz: f64) {
        let mut velocity = bound(velocity, 0.0, 1.0);
        if velocity == 0.0 {
            return self.note_off(note.into());
        }
        velocity += (1.0 - bound(self.settings.dynamics, 0.0, 1.0)) * (EVEN_VELOCITY - velocity);
        if self.controllers.is_soft(note.channel) {
            velocity *= SOFT_PEDAL;
        }
        let (voices, mut context) = self.split();
        voices.note_on(Strike::new(note, hz, velocity), &mut context);
    }

    /// Lifts the keys of the matching notes. A key that has had several note-ons needs as many
    /// note-offs, unless the filter leaves out the key or the channel.
    pub fn note_off(&mut self, filter: NoteFilter) {
        let lifts_all = filter.key.is_none() || filter.channel.is_none();
        let (voices, mut context) = self.split();
        voices.note_off(|note| filter.matches(note), lifts_all, &mut context);
    }

    /// The pitches that a string can have at a rate. A note outside them is silent.
    pub fn playable_hz(rate_hz: f64) -> RangeInclusive<f64> {
        LOWEST_HZ..=usable_rate(rate_hz) / SHORTEST_PERIOD
    }

    /// Stops the matching notes within 10 ms, pedal or not.
    pub fn choke(&mut self, filter: NoteFilter) {
        let (voices, mut context) = self.split();
        voices.choke(|note| filter.matches(note), &mut context);
    }

    /// Changes the matching notes. One that has yet to sound starts with the change applied.
    pub fn express(&mut self, filter: NoteFilter, expression: Expression) {
        let (voices, context) = self.split();
        voices.express(filter, expression, &context);
    }

    /// Moves each sounding note smoothly to the pitch that `hz` gives its key, or back to
    /// [`key_hz`](Self::key_hz) for `None`. A note stays where it is if that is 0.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> Option<f64>) {
        let Self { settings, controllers, bridge, voices, keys, .. } = self;
        let context = Context { settings, controllers, bridge };
        voices.retune(|note| hz(note).unwrap_or_else(|| keys.hz(note)), &context);
    }

    /// The channels that MPE has, by its setting or by messages.
    #[cfg(feature = "product")]
    pub(crate) fn mpe_channels(&self) -> crate::dsp::midi::Channels {
        self.controllers.mpe_channels()
    }

    /// Moves a channel's pitch wheel, from −1 to 1.
    pub fn bend(&mut self, channel: u8, amount: f64) {
        self.controllers.bend(channel, amount);
        self.update_voices();
    }

    /// Sets a channel's pressure, from 0 to 1.
    pub fn press(&mut self, channel: u8, amount: f64) {
        self.controllers.press(channel, amount);
        if self.settings.pressure != Pressure::Off {
            self.update_voices();
        }
    }

    /// Moves a MIDI controller, from 0 to 1: the mod wheel (1), volume (7), pan (10), expression
    /// (11), the three pedals (64, 66, 67), MPE timbre (74), the modes (120, 121, 123 to 127), and
    /// those that set registered parameters 0 to 4 and 6.
    pub fn control(&mut self, channel: u8, controller: u8, value: f64) {
        let effect = self.controllers.change(channel, controller, value);
        let (voices, mut context) = self.split();
        match effect {
            Effect::Nothing => return,
            Effect::Update => {}
            Effect::Sostenuto { channels, is_down } => {
                voices.set_sostenuto(|note| channels.contains(note.channel), is_down);
            }
            Effect::NotesOff(channels) => {
                voices.note_off(|note| channels.contains(note.channel), true, &mut context);
            }
            Effect::SoundOff(channels) => {
                voices.choke(|note| channels.contains(note.channel), &mut context);
                if voices.are_silent() {
                    self.bridge.damp_knock();
                }
            }
            Effect::Tuning(program) => {
                self.keys.choose(channel, program);
                // A pitch of 0 leaves the notes of the other channels where they are.
                self.retune(|note| (note.channel != channel).then_some(0.0));
            }
        }
        self.update_voices();
    }

    /// Takes a system-exclusive message, with or without its first and last byte: the MIDI Tuning
    /// Standard, master tuning and volume, and General MIDI's reset.
    pub fn system_exclusive(&mut self, message: &[u8]) {
        match exclusive::receive(message, &mut self.keys, &mut self.controllers) {
            exclusive::Effect::Nothing => {}
            exclusive::Effect::Update => self.update_voices(),
            exclusive::Effect::Retune => self.retune(|_| None),
            exclusive::Effect::Reset => {
                self.controllers.reset(self.settings.midi_setup());
                self.voices.set_sostenuto(|_| true, false);
                self.update_voices();
            }
        }
    }

    /// Overwrites both channels. If their lengths differ, the shorter counts.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_excited(left, right, [&[], &[]]);
    }

    /// The same, with a sidechain to drive the held strings. Where it runs out, it is silent.
    pub fn process_excited(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        let len = left.len().min(right.len());
        let mut done = 0;
        while done < len {
            let until_next = self.run_due_events();
            let span = done..done + until_next.min(len - done);
            let sidechain = sidechain.map(|side| side.get(done..).unwrap_or_default());
            self.render([&mut left[span.clone()], &mut right[span.clone()]], sidechain);
            self.now += span.len() as i64;
            done = span.end;
        }
    }

    /// Does what is due at this sample, and returns how many can be rendered before anything else.
    fn run_due_events(&mut self) -> usize {
        if self.automation.is_still() {
            return if self.is_excited() { CHUNK } else { usize::MAX };
        }
        let tick = tick_samples(self.rate_hz);
        let into_tick = (self.now % tick as i64) as usize;
        if into_tick == 0 {
            self.settings = self.automation.advance(tick as f64);
            self.update_voices();
        }
        tick - into_tick
    }

    fn is_excited(&self) -> bool {
        self.settings.excite > 0.0
    }

    fn render(&mut self, [left, right]: [&mut [f32]; 2], sidechain: [&[f32]; 2]) {
        let is_silent = self.is_silent();
        let sidechain = self.is_excited().then(|| self.sidechain.process(sidechain, left.len()));
        self.bridge.begin([left, right]);
        if is_silent {
            return;
        }
        for voice in self.voices.in_use() {
            self.bridge.add(voice, sidechain, [left, right]);
        }
        self.voices.free_ended();
        self.bridge.finish([left, right], !self.voices.are_silent());
    }

    /// Whether the output is zero until the next note.
    pub fn is_silent(&self) -> bool {
        self.bridge.is_silent() && self.voices.are_silent()
    }

    /// The notes that sound, each with its pitch in Hz.
    pub fn sounding(&self) -> impl Iterator<Item = (Note, f64)> {
        self.voices.pitches()
    }

    /// The notes that have ended since the last call, up to 512 of them. A key that has been struck
    /// again with no other id ends once, with its last note.
    pub fn take_ended(&mut self) -> impl Iterator<Item = Note> {
        self.voices.take_ended()
    }
}
