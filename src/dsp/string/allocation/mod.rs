//! Turns keys that go down and up into voices that are plucked, slide and are released.

mod context;
mod notes;
mod pool;
mod slot;

use fearless_simd::Level;

use super::voice::Voice;
use super::waveguide::pluck;
use crate::dsp::midi::{Expression, Note, NoteFilter, PLAYERS};
pub use context::Context;
use notes::{HeldNotes, MOST_NOTES};
use pool::{DIED_AWAY, Pool, is_same_string};
use slot::Slot;
pub use slot::Strike;

/// Why a key is played.
#[derive(Clone, Copy, PartialEq)]
enum Cue {
    NoteOn,
    /// It has been waiting, and the key that took over from it has just gone up.
    Return,
}

/// What a player's one voice does for a new key.
enum Legato {
    /// It slides there, with no pluck.
    Slid,
    /// It has made way for a new pluck, which slides in from this pitch.
    Replucked { from_hz: f64 },
    /// There is no voice to slide from.
    None,
}

fn is_playable(hz: f64) -> bool {
    hz > 0.0 && hz.is_finite()
}

pub struct Voices {
    pool: Pool,
    held: HeldNotes,
    /// Keys still down that a player's one voice has slid away from, the latest last.
    waiting: Vec<Strike>,
    /// How many plucks there have been, in all and by each player since the last reset.
    plucks: u64,
    player_plucks: [u32; PLAYERS],
}

impl Voices {
    pub fn new(simd_level: Level, rate_hz: f64, count: usize) -> Self {
        Self {
            pool: Pool::new(simd_level, rate_hz, count),
            held: HeldNotes::new(),
            waiting: Vec::with_capacity(MOST_NOTES),
            plucks: 0,
            player_plucks: [0; _],
        }
    }

    pub fn reset(&mut self) {
        self.in_use().for_each(Voice::free);
        self.held.remove_all(|_| true);
        self.waiting.clear();
        self.take_ended().for_each(drop);
        self.player_plucks = [0; _];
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

    pub fn take_ended(&mut self) -> impl Iterator<Item = Note> {
        let sounding = self.pool.slots.iter().filter_map(Slot::note);
        self.pool.ended.take(sounding.chain(self.waiting.iter().map(|strike| strike.note)))
    }

    /// Has every voice take the present settings and controllers.
    pub fn update(&mut self, context: &Context) {
        self.pool.slots.iter_mut().for_each(|slot| context.update(slot));
    }

    /// A key with no pitch ends at once.
    pub fn note_on(&mut self, strike: Strike, context: &mut Context) {
        if !is_playable(strike.hz) {
            return self.pool.ended.push(strike.note);
        }
        self.held.push(strike.note);
        self.forget_waiting(|note| is_same_string(note, &strike.note));
        self.play(strike, Cue::NoteOn, context);
    }

    fn play(&mut self, strike: Strike, cue: Cue, context: &mut Context) {
        match self.play_legato(strike, cue, context) {
            Legato::Slid => {}
            Legato::Replucked { from_hz } => self.pluck(strike, Some(from_hz), context),
            Legato::None => self.pluck(strike, None, context),
        }
    }

    /// A player with one voice carries it over from the last key, if that is still down.
    fn play_legato(&mut self, strike: Strike, cue: Cue, context: &mut Context) -> Legato {
        let note = strike.note;
        if context.most_strings(note.channel) > 1 {
            return Legato::None;
        }
        let channels = context.controllers.channels_with(note.channel);
        let is_other_key =
            |old: &Note| channels.contains(old.channel) && !is_same_string(old, &note);
        let overlaps =
            |slot: &&mut Slot| slot.is_running() && (slot.is_key_down() || cue == Cue::Return);
        let latest =
            self.pool.playing(is_other_key).filter(overlaps).map(|slot| slot.serial()).max();
        let Some(serial) = latest else { return Legato::None };
        self.pool.steal(context, |slot, old| is_other_key(old) && slot.serial() != serial);

        let Pool { slots, ended } = &mut self.pool;
        let Some(slot) = slots.iter_mut().find(|slot| slot.serial() == serial) else {
            return Legato::None;
        };
        if let Some(&old) = slot.strike() {
            if cue == Cue::NoteOn && self.waiting.len() < MOST_NOTES {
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
        let has_died =
            voice.string_rms() < DIED_AWAY * pluck::rms(context.settings, strike.velocity);
        if has_died || context.settings.retrigger {
            let from_hz = voice.key_hz();
            context.bridge.fade_out(voice);
            return Legato::Replucked { from_hz };
        }
        slot.slide_to(strike, context.settings);
        context.update(slot);
        Legato::Slid
    }

    fn pluck(&mut self, strike: Strike, from_hz: Option<f64>, context: &mut Context) {
        let note = strike.note;
        self.pool.supersede(note, pluck::rms(context.settings, strike.velocity), context);
        self.pool.make_room(Some(note), note.channel, context);
        let Some(slot) = self.pool.free_slot(context) else { return };

        let seed = &mut self.player_plucks[context.controllers.player_of(note.channel)];
        *seed = seed.wrapping_add(1);
        self.plucks += 1;
        slot.pluck(&strike, from_hz, self.plucks, *seed);
        slot.slide_to(strike, context.settings);
        context.update(slot);
    }

    /// Steals until the player of `channel` is within the limit, with any `new` note counted.
    pub fn make_room(&mut self, new: Option<Note>, channel: u8, context: &mut Context) {
        self.pool.make_room(new, channel, context);
    }

    /// Lifts one note-on of each note that passes `test`, or all of them. A key is up after its last.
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
            self.play(strike, Cue::Return, context);
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, context: &mut Context) {
        self.held.remove_all(&test);
        self.forget_waiting(&test);
        self.pool.steal(context, |_, note| test(note));
    }

    /// Call [`Self::update`] next.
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

    /// Gives every note the pitch that `hz` has for it, unless that is silence.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> f64, context: &Context) {
        let mut new_hz = |strike: &Strike| {
            Some(hz(strike.note)).filter(|&hz| is_playable(hz) && hz != strike.hz)
        };
        for strike in &mut self.waiting {
            strike.hz = new_hz(strike).unwrap_or(strike.hz);
        }
        for slot in &mut self.pool.slots {
            if let Some(hz) = slot.strike().and_then(&mut new_hz) {
                slot.retune(hz);
                context.update(slot);
            }
        }
    }

    pub fn forget_waiting(&mut self, test: impl Fn(&Note) -> bool) {
        for strike in self.waiting.extract_if(.., |strike| test(&strike.note)) {
            self.pool.ended.push(strike.note);
        }
    }

    /// Frees the voices that have ended, and forgets the note-ons of all that have died away.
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
            // A note-off that was lost must not hold the key down for ever. While other keys wait
            // behind it, one note-on stays, as its note-off is what they return on.
            if self.waiting.is_empty() {
                self.held.remove_all(|&held| held == note);
            } else {
                self.held.keep_only_latest(note);
            }
        }
    }
}
