//! Turns keys that go down and up into voices that are plucked, slide and are released.

mod context;
mod notes;
mod pool;
mod slot;

use fearless_simd::Level;

use super::voice::Voice;
use super::waveguide::pluck::Touch;
use crate::dsp::bound;
use crate::dsp::midi::{Expression, Note, NoteFilter, PLAYERS};
pub use context::Context;
use notes::{HeldNotes, MOST_NOTES};
use pool::{Pool, SPENT, STOPPING_POWER, is_same_string};
use slot::Slot;
pub use slot::Strike;

/// What causes a key to be played.
#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    NoteOn,
    /// The key was still held, and the key that took over its voice has just gone up.
    Return,
}

/// What a player's only voice does when a new key goes down.
enum Legato {
    /// The voice slides to the new key. It is not plucked again, though a soft hammer may add to
    /// it.
    Slid,
    /// The voice has been faded out for a new pluck. That slides in `from_hz`, at `share` of its
    /// full level.
    Replucked { from_hz: f64, share: f64 },
    /// There is no voice to slide from.
    None,
}

pub struct Voices {
    pool: Pool,
    held: HeldNotes,
    /// Keys that are still down, but whose player's only voice has moved on to a later key. The
    /// latest is last.
    waiting: Vec<Strike>,
    /// How many plucks there have been.
    plucks: u64,
    seeds: Seeds,
}

/// Hands out random seeds, which make each pluck differ from the last.
#[derive(Default)]
struct Seeds {
    first: u32,
    /// How many seeds each player has used since the last reset.
    used: [u32; PLAYERS],
}

impl Seeds {
    fn next(&mut self, player: usize) -> u32 {
        self.used[player] = self.used[player].wrapping_add(1);
        self.first.wrapping_add(self.used[player])
    }
}

impl Voices {
    pub fn new(simd_level: Level, rate_hz: f64, count: usize) -> Self {
        Self {
            pool: Pool::new(simd_level, rate_hz, count),
            held: HeldNotes::new(),
            waiting: Vec::with_capacity(MOST_NOTES),
            plucks: 0,
            seeds: Seeds::default(),
        }
    }

    pub fn reset(&mut self) {
        self.in_use().for_each(Voice::free);
        self.held.remove_all(|_| true);
        self.waiting.clear();
        self.take_ended(std::iter::empty()).for_each(drop);
        self.seeds.used = [0; _];
    }

    pub fn set_first_seed(&mut self, seed: u32) {
        self.seeds.first = seed;
    }

    pub fn are_silent(&self) -> bool {
        !self.pool.slots.iter().any(Slot::is_running)
    }

    /// The notes that sound, each with its pitch in Hz.
    pub fn pitches(&self) -> impl Iterator<Item = (Note, f64)> {
        let running = self.pool.slots.iter().filter(|slot| slot.is_running());
        running.filter_map(|slot| Some((slot.note()?, slot.voice().hz())))
    }

    /// Every voice that has a note.
    pub fn in_use(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.pool.playing(|_| true).map(Slot::voice_mut)
    }

    /// Removes and returns the notes that have ended. A note that is still `to_come` in a strum is
    /// not reported.
    pub fn take_ended(
        &mut self,
        to_come: impl Iterator<Item = Note> + Clone,
    ) -> impl Iterator<Item = Note> {
        let sounding = self.pool.slots.iter().filter_map(Slot::note);
        let waiting = self.waiting.iter().map(|strike| strike.note);
        self.pool.ended.take(sounding.chain(waiting).chain(to_come))
    }

    /// Reports the end of a note that will never be plucked. If a voice is playing the same note,
    /// that will report it instead.
    pub fn end(&mut self, note: Note) {
        if self.pool.slots.iter().all(|slot| slot.note() != Some(note)) {
            self.pool.ended.push(note);
        }
    }

    /// Whether this note has had a note-on and no note-off yet.
    pub fn holds(&self, note: &Note) -> bool {
        self.held.contains(note)
    }

    /// Passes the present settings and controllers to every voice.
    pub fn update(&mut self, context: &Context) {
        self.pool.slots.iter_mut().for_each(|slot| context.update(slot));
    }

    /// Starts a note. If its key has no pitch in the tuning, the note ends at once.
    pub fn note_on(&mut self, strike: Strike, context: &mut Context) {
        if !strike.is_playable() {
            return self.pool.ended.push(strike.note);
        }
        self.held.push(strike.note);
        self.forget_waiting(|note| is_same_string(note, &strike.note));
        self.play(strike, Trigger::NoteOn, context);
    }

    fn play(&mut self, strike: Strike, trigger: Trigger, context: &mut Context) {
        match self.play_legato(strike, trigger, context) {
            Legato::Slid => {}
            Legato::Replucked { from_hz, share } => self.pluck(strike, from_hz, share, context),
            Legato::None => self.pluck(strike, strike.hz, 1.0, context),
        }
    }

    /// For a player with only one voice, moves that voice from the last key to this one, if the
    /// last key is still down.
    fn play_legato(&mut self, strike: Strike, trigger: Trigger, context: &mut Context) -> Legato {
        let note = strike.note;
        if context.most_strings(note.channel) > 1 {
            return Legato::None;
        }
        let channels = context.controllers.channels_with(note.channel);
        let is_other_key =
            |old: &Note| channels.contains(old.channel) && !is_same_string(old, &note);
        let overlaps = |slot: &&mut Slot| {
            slot.is_running() && (slot.is_key_down() || trigger == Trigger::Return)
        };
        let latest =
            self.pool.playing(is_other_key).filter(overlaps).map(|slot| slot.serial()).max();
        let Some(serial) = latest else { return Legato::None };
        self.pool.steal(context, |slot, old| is_other_key(old) && slot.serial() != serial);

        let Pool { slots, ended } = &mut self.pool;
        let Some(slot) = slots.iter_mut().find(|slot| slot.serial() == serial) else {
            return Legato::None;
        };
        if let Some(&old) = slot.strike() {
            if trigger == Trigger::NoteOn && self.waiting.len() < MOST_NOTES {
                self.waiting.push(old);
            } else {
                ended.push(old.note);
            }
        }
        let voice = slot.voice_mut();
        if !voice.is_sounding() {
            voice.free();
            return Legato::None;
        }
        let settings = context.settings;
        let full_rms = Touch::pluck(strike.velocity).rms(settings);
        let hammer = bound(settings.hammer, 0.0, 1.0);
        let ringing_rms = voice.string_rms();
        let is_strummed = strike.is_strummed && trigger == Trigger::NoteOn;
        let is_plucked = settings.retrigger || is_strummed || ringing_rms < SPENT * full_rms;
        let is_stopped = STOPPING_POWER * (hammer * full_rms).powi(2) > ringing_rms.powi(2);
        if is_plucked || is_stopped {
            // With Slide at zero, a hammered note starts at its own pitch. Even the quickest glide
            // would take several periods.
            let lands = hammer > 0.0 && settings.slide_seconds <= 0.0;
            let from_hz = if lands { strike.hz } else { voice.key_hz() };
            context.bridge.fade_out(voice);
            // A hammered note is at least as loud as the string that it replaces.
            let share = if is_plucked { 1.0 } else { bound(ringing_rms / full_rms, hammer, 1.0) };
            return Legato::Replucked { from_hz, share };
        }
        // A softer hammer adds to the ringing string, but never takes it above the new note's own
        // level.
        let share = bound(1.0 - ringing_rms / full_rms, 0.0, hammer);
        if share > 0.0 {
            let seed = self.seeds.next(context.controllers.player_of(note.channel));
            voice.hammer(Touch { velocity: strike.velocity, share }, seed);
        }
        slot.slide_to(strike, settings);
        context.update(slot);
        Legato::Slid
    }

    /// Plucks a new voice. Its pitch slides in `from_hz`, and its level is `share` of what its
    /// velocity calls for.
    fn pluck(&mut self, strike: Strike, from_hz: f64, share: f64, context: &mut Context) {
        let note = strike.note;
        let touch = Touch { velocity: strike.velocity, share };
        self.pool
            .playing(|old| is_same_string(old, &note))
            .for_each(|slot| slot.lay_palm(strike.palm));
        self.pool.supersede(note, touch.rms(context.settings), context);
        self.pool.make_room(Some(note), note.channel, context);
        let Some(slot) = self.pool.free_slot(context) else { return };

        let seed = self.seeds.next(context.controllers.player_of(note.channel));
        self.plucks += 1;
        slot.begin(self.plucks);
        slot.voice_mut().arm(from_hz, context.settings.harmonic_number(), share, seed);
        slot.slide_to(strike, context.settings);
        context.update(slot);
    }

    /// Steals voices until the player of `channel` is within its limit, counting any `new` note.
    pub fn make_room(&mut self, new: Option<Note>, channel: u8, context: &mut Context) {
        self.pool.make_room(new, channel, context);
    }

    /// Cancels the latest note-on of each note that passes `test`, or every note-on if `lifts_all`.
    /// A key is up once it has none left.
    pub fn note_off(
        &mut self,
        test: impl Fn(&Note) -> bool,
        lifts_all: bool,
        context: &mut Context,
    ) {
        let lifted = self.held.latest(&test);
        let channels = lifted.map(|note| context.controllers.channels_with(note.channel));
        let is_same_player = |note: &Note| channels.is_some_and(|it| it.contains(note.channel));
        let newest = self.held.latest(is_same_player);
        if lifts_all {
            self.held.remove_all(&test);
        } else {
            self.held.remove_one_of_each(&test);
        }

        let is_up = |note: &Note| test(note) && !self.held.contains(note);
        for strike in self.waiting.extract_if(.., |strike| is_up(&strike.note)) {
            self.pool.ended.push(strike.note);
        }
        for slot in self.pool.playing(is_up).filter(|slot| slot.is_key_down()) {
            slot.lift_key();
            context.update(slot);
        }
        // With one voice, lifting the newest key goes back to the one before.
        if newest.is_some_and(|note| is_up(&note))
            && let Some(index) = self.waiting.iter().rposition(|it| is_same_player(&it.note))
        {
            let strike = self.waiting.remove(index);
            self.play(strike, Trigger::Return, context);
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, context: &mut Context) {
        self.held.remove_all(&test);
        self.forget_waiting(&test);
        self.pool.steal(context, |_, note| test(note));
    }

    /// Sets the sostenuto pedal for the notes that pass `test`. Call [`update`](Self::update)
    /// afterwards.
    pub fn set_sostenuto(&mut self, test: impl Fn(&Note) -> bool, is_down: bool) {
        self.pool.playing(test).for_each(|slot| slot.set_sostenuto(is_down));
    }

    pub fn express(&mut self, filter: NoteFilter, expression: Expression, context: &Context) {
        for strike in self.waiting.iter_mut().filter(|strike| filter.matches(&strike.note)) {
            strike.expressed.change(expression);
        }
        for slot in self.pool.playing(|note| filter.matches(note)) {
            slot.express(expression);
            context.update(slot);
        }
    }

    /// Retunes every note to the pitch that `hz` gives for it. A note whose key now has no pitch
    /// keeps its old one.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> f64, context: &Context) {
        self.waiting.iter_mut().for_each(|strike| _ = strike.retune(hz(strike.note)));
        for slot in &mut self.pool.slots {
            if slot.note().is_some_and(|note| slot.retune(hz(note))) {
                context.update(slot);
            }
        }
    }

    pub fn forget_waiting(&mut self, test: impl Fn(&Note) -> bool) {
        for strike in self.waiting.extract_if(.., |strike| test(&strike.note)) {
            self.pool.ended.push(strike.note);
        }
    }

    /// Frees the voices that have ended, and forgets the note-ons of notes that have died away.
    pub fn free_ended(&mut self) {
        let Pool { slots, ended } = &mut self.pool;
        for index in 0..slots.len() {
            let slot = &mut slots[index];
            let Some(note) = slot.note() else { continue };
            if slot.voice().has_ended() {
                slot.voice_mut().free();
                ended.push(note);
            }
            if slot.is_running()
                || slots.iter().any(|it| it.is_running() && it.note() == Some(note))
            {
                continue;
            }
            // A lost note-off must not hold a key down for ever. But if other keys wait behind this
            // one, one note-on is kept, because its note-off is what brings them back.
            if self.waiting.is_empty() {
                self.held.remove_all(|&held| held == note);
            } else {
                self.held.keep_only_latest(note);
            }
        }
    }
}
