//! Plucks the notes of a chord one after another.
//!
//! A **stroke** is one pass of the hand across the strings. Notes can join a stroke for a moment
//! after it begins. It plucks one waiting note at each **turn**: the lowest in a downstroke, or the
//! highest in an upstroke.
//!
//! With the Strum Keys setting on, the chord's keys are only **fingered**: they are held, but make
//! no sound. Pressing one of four strum keys then starts a stroke, which plucks a copy of each
//! fingered note.

use std::ops::RangeInclusive;

use super::StringSettings;
use super::allocation::{Context, Strike, Voices};
use super::settings::{Stroke as Direction, limits};
use crate::dsp::midi::{Note, PLAYERS};

/// The four strum keys, in order: down, down muted, up, and up muted.
pub const STRUM_KEYS: RangeInclusive<u8> = 24..=27;
/// Keys that go down within this time of each other count as one chord.
const CHORD_SECONDS: f64 = 0.02;
/// The most notes that can be queued for a strum, or held silently for the strum keys to play. Any
/// further note is plucked at once.
const MOST_NOTES: usize = 256;

/// What started a stroke.
#[derive(Clone, Copy)]
enum Hand {
    /// A chord whose own keys started the strum, so each note has its own velocity. The strum's
    /// direction is chosen at its first pluck, once all the notes are known.
    Chord {
        is_up: Option<bool>,
    },
    StrumKey {
        is_up: bool,
        velocity: f64,
        palm: f64,
    },
}

struct Stroke {
    id: u32,
    player: usize,
    hand: Hand,
    /// The last time at which a new key can join this stroke.
    open_until: i64,
    /// The time of the stroke's first pluck, in samples.
    first_turn: i64,
    /// The time of the stroke's latest pluck in samples, or `None` before its first.
    last_turn: Option<i64>,
}

impl Stroke {
    fn next_turn(&self, gap_samples: i64) -> i64 {
        self.last_turn.map_or(self.first_turn, |last| last + gap_samples)
    }
}

/// A note that is waiting for its turn in a stroke.
struct Waiting {
    strike: Strike,
    stroke: u32,
    /// Until this time the note is plucked at its turn, even if nothing holds it any more.
    spared_until: i64,
}

impl Waiting {
    /// Whether a strum key queued this note, as a copy of a chord key that is held silently. The
    /// copy is released when that chord key goes up.
    fn is_copy(&self) -> bool {
        self.strike.is_strummed
    }
}

pub struct Strummer {
    rate_hz: f64,
    /// The strokes under way. None of the strummer's lists grows past its capacity, so none
    /// allocates.
    strokes: Vec<Stroke>,
    waiting: Vec<Waiting>,
    /// The chord that the strum keys play. Each of its notes is listed once.
    fingered: Vec<Strike>,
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
            waiting: Vec::with_capacity(MOST_NOTES),
            fingered: Vec::with_capacity(MOST_NOTES),
            next_id: 0,
            goes_up: [false; _],
        }
    }

    pub fn reset(&mut self) {
        self.strokes.clear();
        self.waiting.clear();
        self.fingered.clear();
        self.goes_up = [false; _];
    }

    pub fn is_idle(&self) -> bool {
        self.strokes.is_empty()
    }

    /// The notes that are waiting or fingered, and so may yet be plucked.
    pub fn notes(&self) -> impl Iterator<Item = Note> + Clone {
        self.waiting.iter().map(|it| &it.strike).chain(&self.fingered).map(|strike| strike.note)
    }

    pub fn strikes_mut(&mut self) -> impl Iterator<Item = &mut Strike> {
        self.waiting.iter_mut().map(|it| &mut it.strike).chain(&mut self.fingered)
    }

    fn chord_samples(&self) -> i64 {
        (CHORD_SECONDS * self.rate_hz) as i64
    }

    fn gap_samples(&self, settings: &StringSettings) -> i64 {
        (limits::STRUM_SECONDS.bound(settings.strum_seconds) * self.rate_hz).round() as i64
    }

    pub fn note_on(
        &mut self,
        strike: Strike,
        now: i64,
        voices: &mut Voices,
        context: &mut Context,
    ) {
        let settings = context.settings;
        let Note { channel, key, .. } = strike.note;
        let player = context.controllers.player_of(channel);
        let has_room = [self.strokes.len(), self.waiting.len(), self.fingered.len()]
            .iter()
            .all(|&len| len < MOST_NOTES);
        let is_for_the_hand = settings.strum_keys && key >= *STRUM_KEYS.start();
        if is_for_the_hand && STRUM_KEYS.contains(&key) {
            voices.end(strike.note);
            if has_room {
                self.strum(&strike, player, now, voices, context);
            }
            return;
        }
        if !strike.is_playable() {
            return voices.end(strike.note);
        }
        voices.press(strike.note);
        let is_strummed = self.gap_samples(settings) > 0 && context.most_strings(channel) > 1;
        if has_room && is_for_the_hand {
            self.finger(strike, player, now);
        } else if has_room && is_strummed {
            self.gather(strike, player, now);
        } else {
            voices.start(strike, context);
        }
    }

    fn begin(&mut self, player: usize, hand: Hand, now: i64, first_turn: i64) -> usize {
        let open_until = now + self.chord_samples();
        self.next_id = self.next_id.wrapping_add(1);
        self.strokes.push(Stroke {
            id: self.next_id,
            player,
            hand,
            open_until,
            first_turn,
            last_turn: None,
        });
        self.strokes.len() - 1
    }

    /// The index of the latest stroke by `player` (a group of MIDI channels), if that stroke began
    /// recently enough for a new key to join it.
    fn open_stroke(&self, player: usize, now: i64) -> Option<usize> {
        let last = self.strokes.iter().rposition(|stroke| stroke.player == player)?;
        (now <= self.strokes[last].open_until).then_some(last)
    }

    fn join(&mut self, stroke: usize, mut strike: Strike) {
        let Stroke { id, hand, .. } = self.strokes[stroke];
        if let Hand::StrumKey { velocity, palm, .. } = hand {
            strike.velocity = velocity;
            strike.palm = palm;
            strike.is_strummed = true;
        }
        if self.waiting.len() < MOST_NOTES {
            self.waiting.push(Waiting { strike, stroke: id, spared_until: i64::MIN });
        }
    }

    /// Adds a key to the chord that is being played, or starts a new chord with it.
    fn gather(&mut self, strike: Strike, player: usize, now: i64) {
        let is_chord = |&index: &usize| matches!(self.strokes[index].hand, Hand::Chord { .. });
        let stroke = match self.open_stroke(player, now).filter(is_chord) {
            Some(open) => open,
            None => {
                self.begin(player, Hand::Chord { is_up: None }, now, now + self.chord_samples())
            }
        };
        self.join(stroke, strike);
    }

    /// Records a chord key as held but silent, for the strum keys to pluck later. If a strum key
    /// started a stroke only a moment ago, the note also joins that stroke.
    fn finger(&mut self, strike: Strike, player: usize, now: i64) {
        if self.fingered.iter().any(|old| old.note == strike.note) {
            return;
        }
        self.fingered.push(strike);
        let is_strum = |&index: &usize| matches!(self.strokes[index].hand, Hand::StrumKey { .. });
        if let Some(open) = self.open_stroke(player, now).filter(is_strum) {
            self.join(open, strike);
        }
    }

    /// Starts strumming the held chord, because a strum key has gone down. If the same `player` (a
    /// group of MIDI channels) has such a strum under way, its remaining notes are left unplucked.
    fn strum(
        &mut self,
        key: &Strike,
        player: usize,
        now: i64,
        voices: &mut Voices,
        context: &Context,
    ) {
        let is_players = |note: &Note| context.controllers.player_of(note.channel) == player;
        self.drop_waiting(|it| it.is_copy() && is_players(&it.strike.note), voices);
        let which = key.note.key - STRUM_KEYS.start();
        let hand = Hand::StrumKey {
            is_up: which >= 2,
            velocity: key.velocity,
            palm: f64::from(which % 2),
        };
        let stroke = self.begin(player, hand, now, now);
        for index in 0..self.fingered.len() {
            let strike = self.fingered[index];
            if is_players(&strike.note) {
                self.join(stroke, strike);
            }
        }
    }

    fn drop_waiting(&mut self, test: impl Fn(&Waiting) -> bool, voices: &mut Voices) {
        self.waiting.extract_if(.., |it| test(it)).for_each(|it| voices.end(it.strike.note));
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
        // A played chord starts `chord_samples` late, while its keys are gathered. So a note whose
        // key goes up before its pluck may still be plucked for that long afterwards.
        let spared_until = now + self.chord_samples();
        for waiting in &mut self.waiting {
            let Strike { note, hold, .. } = waiting.strike;
            if hold.is_key_down() && is_up(&note, voices) {
                waiting.strike.hold.lift_key(&context.channel_state(note.channel));
                if !lifts_all && !waiting.is_copy() {
                    waiting.spared_until = spared_until;
                }
            }
        }
        while let Some(index) = self.fingered.iter().position(|it| is_up(&it.note, voices)) {
            voices.end(self.fingered.remove(index).note);
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, voices: &mut Voices) {
        self.drop_waiting(|it| test(&it.strike.note), voices);
        self.fingered
            .extract_if(.., |strike| test(&strike.note))
            .for_each(|it| voices.end(it.note));
    }

    /// Presses or lifts the sostenuto pedal for the waiting notes. It holds only those whose keys
    /// are down.
    pub fn set_sostenuto(&mut self, test: impl Fn(&Note) -> bool, is_down: bool) {
        for waiting in self.waiting.iter_mut().filter(|it| test(&it.strike.note)) {
            waiting.strike.hold.set_sostenuto(is_down);
        }
    }

    /// Plucks the notes that are due now, and returns how many samples it is until the next.
    pub fn run(&mut self, now: i64, voices: &mut Voices, context: &mut Context) -> usize {
        let gap_samples = self.gap_samples(context.settings);
        let mut next = i64::MAX;
        for index in 0..self.strokes.len() {
            while self.strokes[index].next_turn(gap_samples) <= now
                && let Some(waiting) = self.take_turn(index, now, context.settings.stroke)
            {
                pluck(waiting, now, voices, context);
            }
        }
        self.strokes.retain(|stroke| {
            let is_waited_for = self.waiting.iter().any(|it| it.stroke == stroke.id);
            let due =
                if is_waited_for { stroke.next_turn(gap_samples) } else { stroke.open_until + 1 };
            if due > now {
                next = next.min(due);
            }
            due > now
        });
        usize::try_from(next.saturating_sub(now)).unwrap_or(usize::MAX)
    }

    /// Removes and returns the next note of a stroke, if it has any left.
    fn take_turn(&mut self, index: usize, now: i64, direction: Direction) -> Option<Waiting> {
        let stroke = &mut self.strokes[index];
        let id = stroke.id;
        let notes = || self.waiting.iter().enumerate().filter(|(_, it)| it.stroke == id);
        let is_up = match &mut stroke.hand {
            Hand::StrumKey { is_up, .. } => *is_up,
            Hand::Chord { is_up } => *is_up.get_or_insert_with(|| {
                let goes_up = &mut self.goes_up[stroke.player];
                let is_up =
                    direction == Direction::Up || (direction == Direction::Alternate && *goes_up);
                // A single note, such as a bass note between chords, does not count in the
                // alternation of down and up strokes.
                if notes().count() > 1 {
                    *goes_up = direction == Direction::Alternate && !is_up;
                }
                is_up
            }),
        };
        let sign = if is_up { -1.0 } else { 1.0 };
        let (first, _) =
            notes().min_by(|a, b| (sign * a.1.strike.hz).total_cmp(&(sign * b.1.strike.hz)))?;
        stroke.last_turn = Some(now);
        Some(self.waiting.remove(first))
    }
}

/// Plucks a note whose turn has come. If its key is already up, it is plucked only if a pedal holds
/// it or the key went up a moment ago.
fn pluck(waiting: Waiting, now: i64, voices: &mut Voices, context: &mut Context) {
    let Waiting { strike, spared_until, .. } = waiting;
    if strike.hold.is_released(&context.channel_state(strike.note.channel)) && now > spared_until {
        voices.end(strike.note);
    } else {
        voices.start(strike, context);
    }
}
