//! The instrument as a whole: it gives notes to voices, and takes them away.

use fearless_simd::Level;

use super::controllers::Controllers;
use super::mixdown::Mixdown;
use super::voice::Voice;
use super::{Expression, Note, NoteFilter, StringSettings};
use crate::dsp::glide::Glide;
use crate::dsp::{bound, db_to_gain, usable_rate};

const MOST_VOICES: usize = 32;
/// The length of the lists of notes, which never grow.
const MOST_NOTES: usize = 256;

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
    settings: StringSettings,
    key_hz: [f64; 128],
    voices: Vec<Voice>,
    controllers: Controllers,
    /// Keys still down that the one voice has slid away from, the latest last.
    waiting: Vec<Note>,
    ended: Vec<Note>,
    plucks: u32,
    mixdown: Mixdown,
}

impl Strings {
    /// An instrument at its default settings, in equal temperament.
    pub fn new(rate_hz: f64) -> Self {
        let (level, rate_hz) = (Level::new(), usable_rate(rate_hz));
        Self {
            settings: StringSettings::default(),
            key_hz: crate::dsp::equal_temperament(),
            voices: (0..MOST_VOICES).map(|_| Voice::new(level, rate_hz)).collect(),
            controllers: Controllers::default(),
            waiting: Vec::with_capacity(MOST_NOTES),
            ended: Vec::with_capacity(MOST_NOTES),
            plucks: 0,
            mixdown: Mixdown::new(rate_hz),
        }
    }

    /// Sounding notes move smoothly to the new settings, and new notes start at them.
    pub fn set(&mut self, settings: &StringSettings) {
        self.settings =
            StringSettings { voices: settings.voices.clamp(1, MOST_VOICES), ..*settings };
        self.mixdown.gain.set_target(db_to_gain(bound(settings.output_db, -24.0, 12.0)));
        if self.is_silent() {
            self.mixdown.gain = Glide::at(self.mixdown.gain.target());
        }
        if self.settings.voices > 1 {
            self.forget_waiting(NoteFilter::default());
        }
        self.make_room(0);
        self.follow();
    }

    /// The pitch of each key, for notes from now on. A key at 0 Hz is silent.
    pub fn set_keys(&mut self, key_hz: &[f64; 128]) {
        self.key_hz = *key_hz;
    }

    /// Silences everything at once and centres the controllers. The same notes then give the same
    /// samples again.
    pub fn reset(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.note = None);
        self.waiting.clear();
        self.ended.clear();
        self.mixdown.clear();
        self.mixdown.gain = Glide::at(self.mixdown.gain.target());
        (self.controllers, self.plucks) = (Controllers::default(), 0);
    }

    /// Plucks a note, with a velocity up to 1. A velocity of 0 ends it instead.
    pub fn note_on(&mut self, note: Note, velocity: f64) {
        let (velocity, hz) = (bound(velocity, 0.0, 1.0), self.hz_of(note));
        if velocity == 0.0 {
            return self.note_off(note.into());
        }
        if !(hz > 0.0 && hz.is_finite()) {
            return push(&mut self.ended, note);
        }
        let same_key = NoteFilter { id: None, ..note.into() };
        self.forget_waiting(same_key);
        if self.settings.voices == 1
            && let Some(voice) =
                self.voices.iter_mut().find(|voice| voice.note.is_some() && voice.key_down)
            && let Some(old) = voice.note.filter(|old| !same_key.matches(old))
        {
            push(&mut self.waiting, old);
            return voice.slide_to(
                note,
                hz,
                &self.controllers.context(&self.settings, note.channel),
            );
        }
        // The pick stops the string that it plucks again, unless the host holds both notes apart.
        self.steal(|old, key_down| {
            if key_down { NoteFilter::from(note) } else { same_key }.matches(old)
        });
        self.make_room(1);
        self.plucks = self.plucks.wrapping_add(1);
        if let Some(voice) = self.voices.iter_mut().find(|voice| voice.note.is_none()) {
            voice.pluck(
                note,
                hz,
                velocity,
                self.plucks,
                &self.controllers.context(&self.settings, note.channel),
            );
        }
    }

    /// Lifts the keys of the matching notes.
    pub fn note_off(&mut self, filter: NoteFilter) {
        self.forget_waiting(filter);
        for index in 0..MOST_VOICES {
            let Some(note) = self.voices[index].note.filter(|note| filter.matches(note)) else {
                continue;
            };
            if let Some(earlier) = self.waiting.pop() {
                let (hz, context) = (
                    self.hz_of(earlier),
                    self.controllers.context(&self.settings, earlier.channel),
                );
                self.voices[index].slide_to(earlier, hz, &context);
                push(&mut self.ended, note);
            } else {
                self.voices[index].key_down = false;
                self.voices[index].follow(&self.controllers.context(&self.settings, note.channel));
            }
        }
    }

    /// Stops the matching notes within 10 ms, pedal or not.
    pub fn choke(&mut self, filter: NoteFilter) {
        self.forget_waiting(filter);
        self.steal(|note, _| filter.matches(note));
    }

    /// Changes the matching notes. One that has yet to sound starts so.
    pub fn express(&mut self, filter: NoteFilter, expression: Expression) {
        for voice in &mut self.voices {
            if let Some(note) = voice.note.filter(|note| filter.matches(note)) {
                voice.express(expression);
                voice.follow(&self.controllers.context(&self.settings, note.channel));
            }
        }
    }

    /// Moves a channel's pitch wheel, from −1 to 1.
    pub fn bend(&mut self, channel: u8, amount: f64) {
        self.controllers.bend(channel, amount);
        self.follow();
    }

    /// Moves a MIDI controller, from 0 to 1: the mod wheel (1), the sustain pedal (64), MPE timbre
    /// (74), all sound off (120), reset (121) or all notes off (123).
    pub fn control(&mut self, channel: u8, controller: u8, value: f64) {
        match controller {
            120 => self.choke(NoteFilter::default()),
            123 => self.note_off(NoteFilter::default()),
            _ if self.controllers.change(channel, controller, value) => self.follow(),
            _ => {}
        }
    }

    /// Overwrites both channels. If their lengths differ, the shorter counts.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (len, silent) = (left.len().min(right.len()), self.is_silent());
        let (left, right) = (&mut left[..len], &mut right[..len]);
        self.mixdown.begin([left, right]);
        if silent {
            return;
        }
        for voice in &mut self.voices {
            if voice.note.is_some() && !voice.render([left, right]) {
                end(voice, &mut self.ended);
            }
        }
        let sounding = self.sounding().next().is_some();
        self.mixdown.finish([left, right], sounding);
    }

    /// Whether the output is zero until the next note.
    pub fn is_silent(&self) -> bool {
        self.mixdown.is_silent() && self.sounding().next().is_none()
    }

    /// The notes that sound, each with its pitch in Hz.
    pub fn sounding(&self) -> impl Iterator<Item = (Note, f64)> {
        self.voices.iter().filter_map(|voice| voice.note.map(|note| (note, voice.hz())))
    }

    /// The notes that have ended since the last call, up to 256 of them.
    pub fn take_ended(&mut self) -> impl Iterator<Item = Note> {
        self.ended.drain(..)
    }

    fn hz_of(&self, note: Note) -> f64 {
        self.key_hz.get(usize::from(note.key)).copied().unwrap_or(0.0)
    }

    fn follow(&mut self) {
        for voice in &mut self.voices {
            if let Some(note) = voice.note {
                voice.follow(&self.controllers.context(&self.settings, note.channel));
            }
        }
    }

    fn forget_waiting(&mut self, filter: NoteFilter) {
        for note in self.waiting.extract_if(.., |note| filter.matches(note)) {
            push(&mut self.ended, note);
        }
    }

    /// Fades out the voices picked by their note and by whether its key is down.
    fn steal(&mut self, picked: impl Fn(&Note, bool) -> bool) {
        for voice in &mut self.voices {
            if voice.note.is_some_and(|note| picked(&note, voice.key_down)) {
                self.mixdown.fade_out(voice);
                end(voice, &mut self.ended);
            }
        }
    }

    /// Steals until `spare` more notes fit: released ones first, then pedalled, oldest first.
    fn make_room(&mut self, spare: usize) {
        let used = self.voices.iter().filter(|voice| voice.note.is_some()).count();
        for _ in self.settings.voices..used + spare {
            let sounding = self.voices.iter_mut().filter(|voice| voice.note.is_some());
            if let Some(voice) =
                sounding.min_by_key(|voice| (!voice.released, voice.key_down, voice.count))
            {
                self.mixdown.fade_out(voice);
                end(voice, &mut self.ended);
            }
        }
    }
}

fn end(voice: &mut Voice, ended: &mut Vec<Note>) {
    if let Some(note) = voice.note.take() {
        push(ended, note);
    }
}

/// Adds a note if that needs no allocation.
fn push(notes: &mut Vec<Note>, note: Note) {
    if notes.len() < notes.capacity() {
        notes.push(note);
    }
}
