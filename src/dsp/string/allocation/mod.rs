//! Turns keys that go down and up into voices that are plucked, slide and are released.

mod context;
mod hold;
mod legato;
mod notes;
mod pool;
mod slot;

use fearless_simd::Level;

use super::voice::Voice;
use super::waveguide::Touch;
use crate::dsp::midi::{Expression, Note, NoteFilter, PLAYERS};
pub use context::Context;
use notes::{HeldNotes, MOST_NOTES};
use pool::Pool;
use slot::Slot;
pub use slot::Strike;

pub struct Voices {
    pool: Pool,
    /// The one count of the keys that are down, whether their notes sound or wait in a strum.
    held: HeldNotes,
    /// In monophonic play, the keys that are still down but have lost the voice to a later key. The
    /// most recent comes last.
    waiting: Vec<Strike>,
    /// How many plucks there have been.
    plucks: u64,
    seeds: Seeds,
}

/// Hands out random seeds, which make each pluck differ from the last.
#[derive(Default)]
struct Seeds {
    first: u32,
    /// How many seeds each player (a group of MIDI channels that share wheels and pedals) has used
    /// since the last reset.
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
        running.filter_map(|slot| Some((slot.strike()?.sounded(), slot.voice().hz())))
    }

    /// The key that each voice sounds, and the voice's RMS level.
    #[cfg(feature = "plugin")]
    pub fn levels(&mut self) -> impl Iterator<Item = (u8, f64)> {
        let running = self.pool.slots.iter_mut().filter(|slot| slot.is_running());
        running.filter_map(|slot| Some((slot.strike()?.key, slot.voice_mut().loudness())))
    }

    /// Every voice that has a note.
    pub fn in_use(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.pool.playing(|_| true).map(Slot::voice_mut)
    }

    /// Removes and returns the notes that have ended. `to_come` lists the notes that a strum may
    /// yet pluck, and those are not reported as ended.
    pub fn take_ended(
        &mut self,
        to_come: impl Iterator<Item = Note> + Clone,
    ) -> impl Iterator<Item = Note> {
        let sounding = self.pool.slots.iter().filter_map(Slot::note);
        let waiting = self.waiting.iter().map(|strike| strike.note);
        self.pool.ended.take(sounding.chain(waiting).chain(to_come))
    }

    /// Reports the end of a note that will never be plucked. If a voice is playing an identical
    /// note, the report is left until that voice ends.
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

    /// Counts a note-on. The note is not heard until it is [started](Self::start).
    pub fn press(&mut self, note: Note) {
        self.held.push(note);
    }

    /// Starts a note whose key has been [pressed](Self::press), and may be up again by now.
    pub fn start(&mut self, mut strike: Strike, context: &mut Context) {
        let note = strike.note;
        // The key may have gone up and down again while the note waited.
        if self.held.contains(&note) {
            strike.hold.press_key();
            self.held.make_latest(note);
        }
        self.forget_waiting(|other| other.is_on_string_of(&strike));
        self.play_pressed(strike, context);
        if !strike.hold.is_key_down() {
            self.return_to_waiting(note.channel, context);
        }
    }

    /// Plucks a new voice. Its pitch starts at `from_hz` and slides to the key's. Its level is the
    /// fraction `share` of the level that its velocity would give.
    fn pluck(&mut self, strike: Strike, from_hz: f64, share: f64, context: &mut Context) {
        let note = strike.note;
        let touch = Touch { velocity: strike.velocity, share };
        self.pool
            .playing(|old| old.is_on_string_of(&strike))
            .for_each(|slot| slot.lay_palm(strike.palm));
        self.pool.supersede(&strike, touch.rms(context.settings), context);
        self.pool.make_room(Some(&strike), note.channel, context);
        let Some(slot) = self.pool.free_slot(context) else { return };

        let seed = self.seeds.next(context.controllers.player_of(note.channel));
        self.plucks += 1;
        slot.begin(self.plucks);
        let fitted = context.fitted_string(strike.hz);
        slot.voice_mut().arm(from_hz, context.settings.harmonic_number(), fitted, share, seed);
        slot.slide_to(strike, context.slide_seconds(note.channel));
        context.update(slot);
    }

    /// Steals voices until the player (the group of MIDI channels) that includes `channel` is
    /// within its polyphony limit.
    pub fn make_room(&mut self, channel: u8, context: &mut Context) {
        self.pool.make_room(None, channel, context);
    }

    /// Makes the voices that ring on the key of `string` belong to its note, with no new pluck.
    pub fn hand_over(&mut self, string: &Strike, context: &Context) {
        let channels = context.controllers.channels_with(string.note.channel);
        let Pool { slots, ended } = &mut self.pool;
        for slot in slots {
            let Some(&old) = slot.strike() else { continue };
            let is_its_own = old.note == string.note && old.hold.is_key_down();
            if old.key == string.key && channels.contains(old.note.channel) && !is_its_own {
                let Strike { note, hold, expressed, .. } = *string;
                ended.push(old.note);
                slot.slide_to(Strike { note, hold, expressed, ..old }, 0.0);
                context.update(slot);
            }
        }
    }

    /// Stops the voices whose strikes pass `test` within 10 ms. Their keys stay down.
    pub fn damp(&mut self, test: impl Fn(&Strike) -> bool, context: &mut Context) {
        self.pool.steal(context, |_, strike| test(strike));
    }

    /// Lays a full palm on the notes that pass `test`.
    pub fn mute(&mut self, test: impl Fn(&Note) -> bool, context: &Context) {
        for slot in self.pool.playing(|strike| test(&strike.note)) {
            slot.lay_palm(1.0);
            context.update(slot);
        }
    }

    /// Cancels the latest note-on of each note that passes `test`, or all its note-ons if
    /// `lifts_all`. A key counts as released once all its note-ons are cancelled.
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
        for slot in self.pool.playing(|it| it.hold.is_key_down() && is_up(&it.note)) {
            context.lift_key(slot);
        }
        if let Some(newest) = newest.filter(is_up) {
            self.return_to_waiting(newest.channel, context);
        }
    }

    pub fn choke(&mut self, test: impl Fn(&Note) -> bool, context: &mut Context) {
        self.held.remove_all(&test);
        self.forget_waiting(|strike| test(&strike.note));
        self.damp(|strike| test(&strike.note), context);
    }

    /// Sets the sostenuto pedal for the notes that pass `test`. Call [`update`](Self::update)
    /// afterwards.
    pub fn set_sostenuto(&mut self, test: impl Fn(&Note) -> bool, is_down: bool) {
        for slot in self.pool.playing(|strike| test(&strike.note)) {
            slot.hold_mut().set_sostenuto(is_down);
        }
    }

    pub fn express(&mut self, filter: NoteFilter, expression: Expression, context: &Context) {
        for strike in self.waiting.iter_mut().filter(|strike| filter.matches(&strike.note)) {
            strike.expressed.change(expression);
        }
        for slot in self.pool.playing(|strike| filter.matches(&strike.note)) {
            slot.express(expression);
            context.update(slot);
        }
    }

    /// Retunes every note to the pitch that `hz` gives for it. A note whose key now has no pitch
    /// keeps its old one.
    pub fn retune(&mut self, mut hz: impl FnMut(Note) -> f64, context: &Context) {
        self.waiting.iter_mut().for_each(|strike| _ = strike.retune(hz(strike.sounded())));
        for slot in &mut self.pool.slots {
            if slot.strike().map(Strike::sounded).is_some_and(|note| slot.retune(hz(note))) {
                context.update(slot);
            }
        }
    }

    pub fn forget_waiting(&mut self, test: impl Fn(&Strike) -> bool) {
        for strike in self.waiting.extract_if(.., |strike| test(strike)) {
            self.pool.ended.push(strike.note);
        }
    }

    /// Frees the voices that have ended, and forgets the note-ons of notes that have died away.
    /// `to_come` lists the notes that a strum may yet pluck, and those are not forgotten.
    pub fn free_ended(&mut self, to_come: impl Iterator<Item = Note> + Clone) {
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
                || to_come.clone().any(|it| it == note)
            {
                continue;
            }
            // This note has died away, so its note-ons are forgotten, in case a lost note-off would
            // hold its key down for ever. But in monophonic play, earlier keys may be waiting to
            // get the voice back. One note-on is then kept, because its note-off triggers that
            // return.
            if self.waiting.is_empty() {
                self.held.remove_all(|&held| held == note);
            } else {
                self.held.keep_only_latest(note);
            }
        }
    }
}
