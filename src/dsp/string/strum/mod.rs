//! Plucks the notes of a chord one after another.
//!
//! A **stroke** is one pass of the hand across the strings. Notes can join a stroke for a moment
//! after it begins. It plucks one waiting note at each **turn**: the lowest in a downstroke, or the
//! highest in an upstroke.
//!
//! With the Strum Keys setting on, the chord's keys are only **fingered**: they are held, but make
//! no sound. Pressing one of four strum keys then starts a stroke, which plucks a copy of each
//! fingered note. The Guitar voicing fingers its keys too, to know which chord is held.

mod fingers;
mod queue;
mod stroke;
mod turns;

use std::ops::RangeInclusive;

use super::allocation::{Context, Strike, Voices};
use super::guitar::{Fretted, Guitar};
use super::settings::limits;
use crate::dsp::midi::{Note, PLAYERS};
use fingers::{Finger, Fingers};
use queue::{MOST_NOTES, Queue};
use stroke::{Hand, Stroke};

/// The four strum keys, in order: down, down muted, up, and up muted.
pub const STRUM_KEYS: RangeInclusive<u8> = 24..=27;
/// Keys that go down within this time of each other count as one chord. A chord therefore starts
/// this late, and a stroke may end as late after the chord's keys are up.
pub const CHORD_SECONDS: f64 = 0.02;
/// In legato playing, the keys of the last chord may stay down this long after those of the next.
const OVERLAP_SECONDS: f64 = 0.1;

pub struct Strummer {
    rate_hz: f64,
    /// The strokes under way. None of the strummer's lists grows past its capacity, so none
    /// allocates.
    strokes: Vec<Stroke>,
    queue: Queue,
    fingers: Fingers,
    guitar: Guitar,
    /// The number of the guitar's chord that was fretted last, unless other notes have been played
    /// since.
    pub chord: Option<usize>,
    next_id: u32,
    /// Whether the next chord is strummed upwards, when strokes alternate. There is one flag for
    /// each player (a group of MIDI channels that share wheels and pedals).
    goes_up: [bool; PLAYERS],
}

impl Strummer {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            strokes: Vec::with_capacity(MOST_NOTES),
            queue: Queue::new(),
            fingers: Fingers::new(),
            guitar: Guitar::new(),
            chord: None,
            next_id: 0,
            goes_up: [false; _],
        }
    }

    pub fn reset(&mut self) {
        self.strokes.clear();
        self.queue.clear();
        self.fingers.clear();
        self.chord = None;
        self.goes_up = [false; _];
    }

    pub fn is_idle(&self) -> bool {
        self.strokes.is_empty()
    }

    #[cfg(feature = "product")]
    pub fn holds_chord(&self) -> bool {
        self.fingers.all().next().is_some()
    }

    /// The notes that are waiting or fingered, and so may yet be plucked.
    pub fn notes(&self) -> impl Iterator<Item = Note> + Clone {
        self.queue.all().chain(self.fingers.all()).map(|strike| strike.note)
    }

    pub fn strikes_mut(&mut self) -> impl Iterator<Item = &mut Strike> {
        self.queue.all_mut().chain(self.fingers.all_mut())
    }

    fn chord_samples(&self) -> i64 {
        (CHORD_SECONDS * self.rate_hz) as i64
    }

    fn overlap_samples(&self) -> i64 {
        (OVERLAP_SECONDS * self.rate_hz) as i64
    }

    fn gap_samples(&self, context: &Context) -> i64 {
        (limits::STRUM_SECONDS.bound(context.settings.strum_seconds) * self.rate_hz).round() as i64
    }

    /// The guitar's shape for the chord that the player of this channel fingers, if it has one.
    fn fretted(&self, channel: u8, context: &Context) -> Option<Fretted> {
        self.guitar.fret(self.fingers.on(context.controllers.channels_with(channel)), context)
    }

    pub fn note_on(
        &mut self,
        strike: Strike,
        now: i64,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        let Note { channel, key, .. } = strike.note;
        let is_full = self.strokes.len() == MOST_NOTES || self.fingers.is_full();
        let has_room = !is_full && !self.queue.is_full();
        let is_for_the_hand = context.settings.strum_keys && key >= *STRUM_KEYS.start();
        if is_for_the_hand && STRUM_KEYS.contains(&key) {
            voices.end(strike.note);
            if has_room {
                self.strum(&strike, now, voices, context);
            }
            return;
        }
        if !strike.is_playable() {
            return voices.end(strike.note);
        }
        voices.press(strike.note);
        let is_voiced = Guitar::takes(strike.note, context);
        let is_strummed = self.gap_samples(context) > 0 && context.most_strings(channel) > 1;
        if !has_room || !(is_for_the_hand || is_voiced || is_strummed) {
            return voices.start(strike, context);
        }

        let is_fingered = (is_for_the_hand || is_voiced) && self.fingers.press(strike, now);
        self.keep_ringing(channel, voices, context);
        if !is_for_the_hand {
            let index = self.open_or_begin(Hand::Chord, &strike, now, context);
            self.queue.push(&self.strokes[index], strike);
        } else if let Some(index) = self.open(Stroke::is_by_strum_key, channel, now, context) {
            let stroke = &mut self.strokes[index];
            if is_fingered {
                stroke.change();
                self.queue.push(stroke, stroke.touch(strike));
            }
        } else if is_voiced {
            self.open_or_begin(Hand::Fretting, &strike, now, context);
        }
    }

    /// Hands the strings that ring to the keys that are down now, if the guitar's shape for those
    /// keys has them. A change of chord then does not release the strings that it leaves alone.
    fn keep_ringing(&self, channel: u8, voices: &mut Voices, context: &Context) {
        if let Some(fretted) = self.fretted(channel, context) {
            fretted.strings().for_each(|string| voices.hand_over(string, context));
        }
    }

    /// Starts a stroke, and returns its index.
    fn begin(&mut self, hand: Hand, key: &Strike, now: i64, first_turn: i64) -> usize {
        self.next_id = self.next_id.wrapping_add(1);
        self.strokes.push(Stroke::new(self.next_id, hand, key, now, first_turn));
        self.strokes.len() - 1
    }

    /// The index of the latest stroke that passes `test`, of the player (the group of MIDI
    /// channels) that includes `channel`.
    fn latest(
        &self,
        test: impl Fn(&Stroke) -> bool,
        channel: u8,
        context: &Context,
    ) -> Option<usize> {
        let channels = context.controllers.channels_with(channel);
        self.strokes.iter().rposition(|stroke| channels.contains(stroke.channel) && test(stroke))
    }

    /// Whether a stroke began recently enough for a new key to join it.
    fn is_open(&self, stroke: &Stroke, now: i64) -> bool {
        now <= stroke.start + self.chord_samples()
    }

    fn open(
        &self,
        test: impl Fn(&Stroke) -> bool,
        channel: u8,
        now: i64,
        context: &Context,
    ) -> Option<usize> {
        self.latest(|stroke| self.is_open(stroke, now) && test(stroke), channel, context)
    }

    fn open_or_begin(&mut self, hand: Hand, key: &Strike, now: i64, context: &Context) -> usize {
        let open = self.open(|stroke| stroke.hand == hand, key.note.channel, now, context);
        open.unwrap_or_else(|| self.begin(hand, key, now, now + self.chord_samples()))
    }

    /// Starts strumming the held chord, because a strum key has gone down. If an earlier stroke of
    /// that chord is under way, its remaining notes are left to this one.
    fn strum(&mut self, key: &Strike, now: i64, voices: &mut Voices, context: &Context) {
        let channels = context.controllers.channels_with(key.note.channel);
        let is_left = |strike: &Strike| strike.is_strummed && strike.hold.is_key_down();
        self.queue.drop(|it| is_left(it) && channels.contains(it.note.channel), voices);

        let which = key.note.key - STRUM_KEYS.start();
        let index = self.begin(Hand::StrumKey { is_muted: which % 2 == 1 }, key, now, now);
        let stroke = &mut self.strokes[index];
        stroke.is_up = which >= 2;
        for &held in self.fingers.on(channels) {
            self.queue.push(stroke, stroke.touch(held));
        }
    }

    /// Takes a note-off for the notes that pass `test`, whether they sound, wait for their turn or
    /// are fingered. `lifts_all` is as in [`Voices::note_off`].
    pub fn note_off(
        &mut self,
        test: impl Fn(&Note) -> bool,
        lifts_all: bool,
        now: i64,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        voices.note_off(&test, lifts_all, context);
        let is_up = |note: &Note, voices: &Voices| test(note) && !voices.holds(note);
        for strike in self.queue.all_mut().filter(|strike| is_up(&strike.note, voices)) {
            strike.hold.lift_key(&context.channel_state(strike.note.channel));
        }
        let mut lifted = None;
        while let Some(finger) = self.fingers.lift(|note| is_up(note, voices)) {
            voices.end(finger.strike.note);
            lifted.get_or_insert(finger);
        }
        if let Some(finger) = lifted {
            self.keep_ringing(finger.strike.note.channel, voices, context);
            self.end_overlap(&finger, now, context);
        }
    }

    /// Makes the latest stroke choose its shape again, if the key that has gone up was the last
    /// chord's and only overlapped the new one.
    fn end_overlap(&mut self, lifted: &Finger, now: i64, context: &Context) {
        let channel = lifted.strike.note.channel;
        let overlap = self.overlap_samples();
        let latest_press = self.fingers.latest_press(context.controllers.channels_with(channel));
        let was_old = |press: i64| lifted.since + overlap < press && now <= press + overlap;
        if latest_press.is_some_and(was_old)
            && let Some(index) = self.latest(|_| true, channel, context)
        {
            self.strokes[index].change();
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, voices: &mut Voices) {
        self.queue.drop(|strike| test(&strike.note), voices);
        while let Some(finger) = self.fingers.lift(&test) {
            voices.end(finger.strike.note);
        }
    }

    /// Presses or lifts the sostenuto pedal for the waiting notes. It holds only those whose keys
    /// are down.
    pub fn set_sostenuto(&mut self, test: impl Fn(&Note) -> bool, is_down: bool) {
        for strike in self.queue.all_mut().filter(|strike| test(&strike.note)) {
            strike.hold.set_sostenuto(is_down);
        }
    }
}
