//! The instrument as a whole: it takes settings and events, and keeps the clock.

use super::automation::Automation;
use super::contour::tick_samples;
use super::controllers::{self, Controllers};
use super::exclusive;
use super::keys::Keys;
use super::mixdown::Mixdown;
use super::notes::{Expressed, Strike};
use super::voices::{Surroundings, Voices, is_on, push};
use super::{Expression, Note, NoteFilter, StringSettings};
use crate::dsp::lanes::{best_level, clean, flush};
use crate::dsp::smoother::When;
use crate::dsp::{CHUNK, bound, usable_rate};

const MOST_VOICES: usize = 32;
const ENSEMBLE_VOICES: usize = 96;
/// Without dynamics, every note is played as hard as this.
const EVEN_VELOCITY: f64 = 100.0 / 127.0;
/// What the soft pedal leaves of a velocity: about 5 dB less.
const SOFT_PEDAL: f64 = 0.7;
/// The sidechain loses what lies under this, as DC would pile up in a string.
const SIDECHAIN_CUTOFF_HZ: f64 = 10.0;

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
    now: i64,
    automation: Automation,
    /// As far as automation has got.
    settings: StringSettings,
    keys: Keys,
    controllers: Controllers,
    voices: Voices,
    mixdown: Mixdown,
    sidechain_dc: [f32; 2],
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

    fn with(rate_hz: f64, voices: usize, ensemble: bool) -> Self {
        let (level, rate_hz) = (best_level(), usable_rate(rate_hz));
        Self {
            rate_hz,
            now: 0,
            automation: Automation::default(),
            settings: StringSettings::default(),
            keys: Keys::new(),
            controllers: Controllers::new(ensemble, false),
            voices: Voices::new(level, rate_hz, voices),
            mixdown: Mixdown::new(level, rate_hz),
            sidechain_dc: [0.0; 2],
        }
    }

    fn split(&mut self) -> (&mut Voices, Surroundings<'_>) {
        let Self { settings, controllers, mixdown, voices, .. } = self;
        (voices, Surroundings { settings, controllers, mixdown })
    }

    fn follow(&mut self) {
        let (voices, around) = self.split();
        voices.follow(&around);
    }

    /// Sounding notes move smoothly to the new settings, and new notes start at them.
    ///
    /// While notes sound, a value that last changed under 100 ms ago is taken to be automated, and
    /// ramps to its new place over that gap.
    pub fn set(&mut self, settings: &StringSettings) {
        let (old, new) = (
            self.automation.target,
            StringSettings { voices: settings.voices.clamp(1, MOST_VOICES), ..*settings },
        );
        let silent = self.is_silent();
        let when = if silent { When::ALONE } else { When::new(self.now, self.rate_hz) };
        self.controllers.follow(&old, &new);
        self.settings = self.automation.set(new, when);
        self.mixdown.set(&new, when, silent);
        if new.voices != old.voices {
            let (voices, mut around) = self.split();
            voices.forget_waiting(|_| true);
            (0..16).for_each(|channel| voices.make_room(None, channel, &mut around));
        }
        self.follow();
    }

    /// The pitch of each key, for notes from now on. A key at 0 Hz is silent.
    pub fn set_keys(&mut self, key_hz: &[f64; 128]) {
        self.keys.own_hz = *key_hz;
    }

    /// The pitch of a note's key, from [`set_keys`](Self::set_keys) or from a tuning message.
    pub fn key_hz(&self, note: Note) -> f64 {
        self.keys.hz(note)
    }

    /// Silences everything at once, and forgets the controllers and all that messages have set.
    /// The same notes then give the same samples again.
    pub fn reset(&mut self) {
        self.voices.reset();
        self.mixdown.clear();
        self.keys.forget_messages();
        self.controllers.reset(self.settings.mpe);
        (self.settings, self.now, self.sidechain_dc) = (self.automation.target, 0, [0.0; 2]);
        self.automation = Automation::default();
        self.automation.set(self.settings, When::ALONE);
    }

    /// Plucks a note, with a velocity up to 1. A velocity of 0 ends it instead.
    pub fn note_on(&mut self, note: Note, velocity: f64) {
        self.note_on_at(note, velocity, self.keys.hz(note));
    }

    /// The same, with its key at `hz`. At 0 Hz it is silent.
    pub fn note_on_at(&mut self, note: Note, velocity: f64, hz: f64) {
        let velocity = bound(velocity, 0.0, 1.0);
        if velocity == 0.0 {
            return self.note_off(note.into());
        }
        if !(hz > 0.0 && hz.is_finite()) {
            return push(&mut self.voices.ended, note);
        }
        let velocity =
            velocity + (1.0 - bound(self.settings.dynamics, 0.0, 1.0)) * (EVEN_VELOCITY - velocity);
        let velocity = if self.controllers.player(note.channel).soft {
            SOFT_PEDAL * velocity
        } else {
            velocity
        };
        let (voices, mut around) = self.split();
        voices.note_on(Strike { note, hz, velocity, expressed: Expressed::PLAIN }, &mut around);
    }

    /// Lifts the keys of the matching notes. A key that has had several note-ons needs as many
    /// note-offs, unless the filter leaves out the key or the channel.
    pub fn note_off(&mut self, filter: NoteFilter) {
        let (voices, mut around) = self.split();
        voices.note_off(
            |note| filter.matches(note),
            filter.key.is_none() || filter.channel.is_none(),
            &mut around,
        );
    }

    /// The pitches that a string can have at a rate. A note outside them is silent.
    pub fn playable_hz(rate_hz: f64) -> std::ops::RangeInclusive<f64> {
        super::loop_design::LOWEST_HZ
            ..=usable_rate(rate_hz) / crate::dsp::resonance::SHORTEST_PERIOD
    }

    /// Stops the matching notes within 10 ms, pedal or not.
    pub fn choke(&mut self, filter: NoteFilter) {
        let (voices, mut around) = self.split();
        voices.choke(|note| filter.matches(note), &mut around);
    }

    /// Changes the matching notes. One that has yet to sound starts so.
    pub fn express(&mut self, filter: NoteFilter, expression: Expression) {
        let (voices, around) = self.split();
        voices.express(filter, expression, &around);
    }

    /// Moves each sounding note smoothly to the pitch that `hz` gives its key, or back to
    /// [`key_hz`](Self::key_hz) for `None`. A note stays where it is if that is 0.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> Option<f64>) {
        let Self { settings, controllers, mixdown, voices, keys, .. } = self;
        voices.retune(
            |note| hz(note).unwrap_or_else(|| keys.hz(note)),
            &Surroundings { settings, controllers, mixdown },
        );
    }

    /// Moves a channel's pitch wheel, from −1 to 1.
    pub fn bend(&mut self, channel: u8, amount: f64) {
        self.controllers.bend(channel, amount);
        self.follow();
    }

    /// Sets a channel's pressure, from 0 to 1.
    pub fn press(&mut self, channel: u8, amount: f64) {
        self.controllers.press(channel, amount);
        if self.settings.pressure != super::Pressure::Off {
            self.follow();
        }
    }

    /// Moves a MIDI controller, from 0 to 1: the mod wheel (1), volume (7), pan (10), expression
    /// (11), the three pedals (64, 66, 67), MPE timbre (74), the modes (120, 121, 123 to 127), and
    /// those that set registered parameters 0 to 4 and 6.
    pub fn control(&mut self, channel: u8, controller: u8, value: f64) {
        use controllers::Effect;
        let effect = self.controllers.change(channel, controller, value);
        let (voices, mut around) = self.split();
        match effect {
            Effect::Nothing => return,
            Effect::Follow => {}
            Effect::Latch { channels, down } => {
                let voices = voices
                    .all
                    .iter_mut()
                    .filter(|voice| voice.note().is_some_and(|note| is_on(channels, &note)));
                voices.for_each(|voice| voice.latched = down && voice.key_down);
            }
            Effect::NotesOff(channels) => {
                voices.note_off(|note| is_on(channels, note), true, &mut around)
            }
            Effect::SoundOff(channels) => {
                voices.choke(|note| is_on(channels, note), &mut around);
                if self.sounding().next().is_none() {
                    self.mixdown.knock.damp();
                }
            }
            Effect::Program { bank, program } => self.keys.choose(channel, [bank, program]),
        }
        self.follow();
    }

    /// Takes a system-exclusive message, with or without its first and last byte: the MIDI Tuning
    /// Standard, master tuning and volume, and General MIDI's reset.
    pub fn system_exclusive(&mut self, message: &[u8]) {
        use exclusive::Effect;
        match exclusive::receive(message, &mut self.keys, &mut self.controllers) {
            Effect::Nothing => {}
            Effect::Follow => self.follow(),
            Effect::Retune => self.retune(|_| None),
            Effect::Reset => {
                self.controllers.reset(self.settings.mpe);
                self.voices.all.iter_mut().for_each(|voice| voice.latched = false);
                self.follow();
            }
        }
    }

    /// Overwrites both channels. If their lengths differ, the shorter counts.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_excited(left, right, [&[], &[]]);
    }

    /// The same, with a sidechain to drive the held strings. Where it runs out, it is silent.
    pub fn process_excited(&mut self, left: &mut [f32], right: &mut [f32], sidechain: [&[f32]; 2]) {
        let (len, tick, mut done) = (left.len().min(right.len()), tick_samples(self.rate_hz), 0);
        while done < len {
            let ramping = !self.automation.is_still();
            let into_tick = if ramping { (self.now % tick as i64) as usize } else { 0 };
            if ramping && into_tick == 0 {
                self.settings = self.automation.advance(tick as f64);
                self.follow();
            }
            let excited = self.settings.excite > 0.0;
            let most = if ramping {
                tick - into_tick
            } else if excited {
                CHUNK
            } else {
                len
            };
            let span = done..len.min(done + most);
            (done, self.now) = (span.end, self.now + span.len() as i64);
            let channels = [&mut left[span.clone()], &mut right[span.clone()]];
            if excited {
                let mut driving = |side: usize| {
                    self.without_dc(
                        side,
                        sidechain[side].get(span.start..).unwrap_or_default(),
                        span.len(),
                    )
                };
                let (left, right) = (driving(0), driving(1));
                self.render(channels, Some([&left, &right]));
            } else {
                self.render(channels, None);
            }
        }
    }

    fn without_dc(&mut self, side: usize, input: &[f32], len: usize) -> [f32; CHUNK] {
        let (mut output, dc) = ([0.0; CHUNK], &mut self.sidechain_dc[side]);
        let rate = (std::f64::consts::TAU * SIDECHAIN_CUTOFF_HZ / self.rate_hz) as f32;
        for (to, x) in output[..len].iter_mut().zip(input.iter().chain(std::iter::repeat(&0.0))) {
            *to = clean(*x).clamp(-4.0, 4.0) - *dc;
            *dc = flush(*dc + rate * *to);
        }
        output
    }

    fn render(&mut self, [left, right]: [&mut [f32]; 2], sidechain: Option<[&[f32]; 2]>) {
        let silent = self.is_silent();
        self.mixdown.begin([left, right]);
        if !silent {
            self.voices.render([left, right], sidechain);
            self.mixdown.finish([left, right], !self.voices.are_silent());
        }
    }

    /// Whether the output is zero until the next note.
    pub fn is_silent(&self) -> bool {
        self.mixdown.is_silent() && self.voices.are_silent()
    }

    /// The notes that sound, each with its pitch in Hz.
    pub fn sounding(&self) -> impl Iterator<Item = (Note, f64)> {
        self.voices.all.iter().filter_map(|voice| voice.note().map(|note| (note, voice.hz())))
    }

    /// The notes that have ended since the last call, up to 512 of them.
    pub fn take_ended(&mut self) -> impl Iterator<Item = Note> {
        self.voices.ended.drain(..)
    }
}
