//! Plucks the notes of a chord one after another.
//!
//! A **stroke** is one pass of the hand across the strings. Notes can join a stroke for a moment
//! after it begins. It plucks one waiting note at each **turn**: the lowest in a downstroke, or the
//! highest in an upstroke.
//!
//! With the Strum Keys setting on, the chord's keys are only **fingered**: they are held, but make
//! no sound. Pressing one of four strum keys then starts a stroke, which plucks a copy of each
//! fingered note. The Guitar voicing fingers its keys too, to know which chord is held.

mod queue;
mod stroke;
mod turns;

use std::ops::RangeInclusive;

use super::allocation::{Context, Strike, Voices};
use super::guitar::{Fretted, Guitar};
use super::settings::limits;
use crate::dsp::midi::{Note, PLAYERS};
use queue::{MOST_NOTES, Queue};
use stroke::{Hand, Stroke};

/// The four strum keys, in order: down, down muted, up, and up muted.
pub const STRUM_KEYS: RangeInclusive<u8> = 24..=27;
/// Keys that go down within this time of each other count as one chord. A chord therefore starts
/// this late, and a stroke may end as late after the chord's keys are up.
pub const CHORD_SECONDS: f64 = 0.02;

pub struct Strummer {
    rate_hz: f64,
    /// The strokes under way. None of the strummer's lists grows past its capacity, so none
    /// allocates.
    strokes: Vec<Stroke>,
    queue: Queue,
    /// The keys of the held chord. Each of their notes is listed once.
    fingered: Vec<Strike>,
    guitar: Guitar,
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
            fingered: Vec::with_capacity(MOST_NOTES),
            guitar: Guitar::new(),
            next_id: 0,
            goes_up: [false; _],
        }
    }

    pub fn reset(&mut self) {
        self.strokes.clear();
        self.queue.clear();
        self.fingered.clear();
        self.goes_up = [false; _];
    }

    pub fn is_idle(&self) -> bool {
        self.strokes.is_empty()
    }

    #[cfg(feature = "product")]
    pub fn holds_chord(&self) -> bool {
        !self.fingered.is_empty()
    }

    /// The notes that are waiting or fingered, and so may yet be plucked.
    pub fn notes(&self) -> impl Iterator<Item = Note> + Clone {
        self.queue.all().chain(&self.fingered).map(|strike| strike.note)
    }

    pub fn strikes_mut(&mut self) -> impl Iterator<Item = &mut Strike> {
        self.queue.all_mut().chain(&mut self.fingered)
    }

    fn chord_samples(&self) -> i64 {
        (CHORD_SECONDS * self.rate_hz) as i64
    }

    fn gap_samples(&self, context: &Context) -> i64 {
        (limits::STRUM_SECONDS.bound(context.settings.strum_seconds) * self.rate_hz).round() as i64
    }

    /// The fingered keys of the player (the group of MIDI channels) that includes `channel`.
    fn chord(&self, channel: u8, context: &Context) -> impl Iterator<Item = &Strike> + Clone {
        let channels = context.controllers.channels_with(channel);
        self.fingered.iter().filter(move |held| channels.contains(held.note.channel))
    }

    /// The guitar's shape for the chord that is fingered, if it has one.
    fn fretted(&self, channel: u8, context: &Context) -> Option<Fretted> {
        self.guitar.fret(self.chord(channel, context), context)
    }

    pub fn note_on(
        &mut self,
        strike: Strike,
        now: i64,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        let Note { channel, key, .. } = strike.note;
        let has_room = self.strokes.len().max(self.fingered.len()) < MOST_NOTES;
        let has_room = has_room && !self.queue.is_full();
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

        let is_new = self.fingered.iter().all(|old| old.note != strike.note);
        if is_new && (is_for_the_hand || is_voiced) {
            self.fingered.push(strike);
            self.keep_ringing(channel, voices, context);
        }
        if !is_for_the_hand {
            let stroke = self.open_or_begin(Hand::Chord, channel, now, context);
            self.join(stroke, strike);
        } else if let Some(stroke) = self.open(Stroke::is_by_strum_key, channel, now, context) {
            if is_new {
                self.join(stroke, strike);
            }
        } else if is_voiced {
            self.open_or_begin(Hand::Fretting, channel, now, context);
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
    fn begin(&mut self, hand: Hand, channel: u8, now: i64, context: &Context) -> usize {
        let player = context.controllers.player_of(channel);
        let open_until = now + self.chord_samples();
        self.next_id = self.next_id.wrapping_add(1);
        self.strokes.push(Stroke::new(self.next_id, channel, player, hand, now, open_until));
        self.strokes.len() - 1
    }

    /// The index of the latest stroke that passes `test` and that a key on `channel` can still
    /// join.
    fn open(
        &self,
        test: impl Fn(&Stroke) -> bool,
        channel: u8,
        now: i64,
        context: &Context,
    ) -> Option<usize> {
        let player = context.controllers.player_of(channel);
        self.strokes.iter().rposition(|it| it.player == player && now <= it.open_until && test(it))
    }

    fn open_or_begin(&mut self, hand: Hand, channel: u8, now: i64, context: &Context) -> usize {
        let open = self.open(|stroke| stroke.hand == hand, channel, now, context);
        open.unwrap_or_else(|| self.begin(hand, channel, now, context))
    }

    fn join(&mut self, index: usize, strike: Strike) {
        let stroke = &mut self.strokes[index];
        stroke.is_ready = false;
        self.queue.push(stroke, stroke.touch(strike));
    }

    /// Starts strumming the held chord, because a strum key has gone down. If an earlier stroke of
    /// that chord is under way, its remaining notes are left to this one.
    fn strum(&mut self, key: &Strike, now: i64, voices: &mut Voices, context: &Context) {
        let channels = context.controllers.channels_with(key.note.channel);
        let is_left = |strike: &Strike| strike.is_strummed && strike.hold.is_key_down();
        self.queue.drop(|it| is_left(it) && channels.contains(it.note.channel), voices);

        let which = key.note.key - STRUM_KEYS.start();
        let is_muted = which % 2 == 1;
        let palm = if is_muted { 1.0 } else { key.palm };
        let hand = Hand::StrumKey { velocity: key.velocity, palm };
        let index = self.begin(hand, key.note.channel, now, context);
        let stroke = &mut self.strokes[index];
        stroke.is_up = which >= 2;
        stroke.may_scratch = is_muted;
        for &held in self.fingered.iter().filter(|held| channels.contains(held.note.channel)) {
            self.queue.push(stroke, stroke.touch(held));
        }
    }

    /// Takes a note-off for the notes that pass `test`, whether they sound, wait for their turn or
    /// are fingered. `lifts_all` is as in [`Voices::note_off`].
    pub fn note_off(
        &mut self,
        test: impl Fn(&Note) -> bool,
        lifts_all: bool,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        voices.note_off(&test, lifts_all, context);
        let is_up = |note: &Note, voices: &Voices| test(note) && !voices.holds(note);
        for strike in self.queue.all_mut().filter(|strike| is_up(&strike.note, voices)) {
            strike.hold.lift_key(&context.channel_state(strike.note.channel));
        }
        let mut lifted = None;
        while let Some(index) = self.fingered.iter().position(|it| is_up(&it.note, voices)) {
            let note = self.fingered.remove(index).note;
            voices.end(note);
            lifted = Some(note);
        }
        if let Some(note) = lifted {
            self.keep_ringing(note.channel, voices, context);
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, voices: &mut Voices) {
        self.queue.drop(|strike| test(&strike.note), voices);
        self.fingered
            .extract_if(.., |strike| test(&strike.note))
            .for_each(|it| voices.end(it.note));
    }

    /// Presses or lifts the sostenuto pedal for the waiting notes. It holds only those whose keys
    /// are down.
    pub fn set_sostenuto(&mut self, test: impl Fn(&Note) -> bool, is_down: bool) {
        for strike in self.queue.all_mut().filter(|strike| test(&strike.note)) {
            strike.hold.set_sostenuto(is_down);
        }
    }
}
