//! The voices, and which of them make way for a new note.
//!
//! All the voices on one key of one channel count as one string, because a string is linear, and a
//! new pluck adds to those before it. The polyphony limit of each player (a group of MIDI channels)
//! counts these strings, not single voices.

use fearless_simd::Level;

use super::context::Context;
use super::notes::EndedNotes;
use super::slot::{Priority, Slot, Strike};
use crate::dsp::midi::{Channels, KEYS};

/// A ringing string counts as having died away once its level is below this fraction (−30 dB) of a
/// new pluck's level.
pub const SPENT: f64 = 0.03;
/// A new pluck stops a ringing string if the string's power is at most this many times the pluck's
/// power, that is, up to 3 dB louder.
pub const STOPPING_POWER: f64 = 2.0;
/// How many earlier plucks of one string may ring on beside the latest.
const MOST_SUPERSEDED: usize = 2;
/// A new pluck does not turn down an earlier note on the same key if their MPE pitch bends differ
/// by this much or more. The two are treated as different strings.
const SAME_BEND_SEMITONES: f64 = 0.1;

pub struct Pool {
    pub slots: Vec<Slot>,
    pub ended: EndedNotes,
}

impl Pool {
    pub fn new(simd_level: Level, rate_hz: f64, count: usize) -> Self {
        let slots = (0..count).map(|_| Slot::new(simd_level, rate_hz)).collect();
        Self { slots, ended: EndedNotes::new() }
    }

    /// The slots whose strikes pass `test`.
    pub fn playing(&mut self, test: impl Fn(&Strike) -> bool) -> impl Iterator<Item = &mut Slot> {
        self.slots.iter_mut().filter(move |slot| slot.plays(&test))
    }

    /// Hands the voices that pass `test` to the bridge to fade out. Their slots are free at once.
    pub fn steal(&mut self, context: &mut Context, test: impl Fn(&Slot, &Strike) -> bool) {
        for slot in &mut self.slots {
            if let Some(strike) = slot.strike().filter(|strike| test(slot, strike)) {
                self.ended.push(strike.note);
                context.bridge.fade_out(slot.voice_mut());
            }
        }
    }

    /// A free slot. If there is none, the voice with the lowest priority is stolen.
    pub fn free_slot(&mut self, context: &mut Context) -> Option<&mut Slot> {
        let free = self.slots.iter().position(|slot| slot.note().is_none());
        let index = free.or_else(|| self.lowest_priority(|_| true))?;
        if free.is_none() {
            let serial = self.slots[index].serial();
            self.steal(context, |slot, _| slot.serial() == serial);
        }
        Some(&mut self.slots[index])
    }

    /// Turns down the earlier plucks of a string, ahead of a new pluck of this RMS level.
    ///
    /// Two plucks of similar level would add or cancel, depending on their phase. To avoid that,
    /// twice the new pluck's power is subtracted from the power of the earlier plucks. This
    /// silences them if they are about as loud as the new one, and barely changes them if they are
    /// much louder.
    pub fn supersede(&mut self, new: &Strike, rms: f64, context: &mut Context) {
        let channel = context.channel_state(new.note.channel);
        // An earlier note on this key is not turned down if it is still held under another note id,
        // or if its MPE pitch bend differs from the new note's.
        let is_plucked_again = |slot: &Slot, old: &Strike| {
            old.is_on_string_of(new)
                && (old.note.id == new.note.id || !slot.is_key_down())
                && (slot.own_semitones(&channel) - channel.own.semitones).abs()
                    < SAME_BEND_SEMITONES
        };
        let slots =
            self.slots.iter_mut().filter(|slot| slot.plays(|old| is_plucked_again(slot, old)));
        let old_power: f64 = slots.map(|slot| slot.voice_mut().remaining_rms().powi(2)).sum();
        let taken = if rms > 0.0 { STOPPING_POWER * rms * rms / old_power } else { 0.0 };
        let share_left = (1.0 - taken).max(0.0).sqrt();
        if share_left < SPENT {
            self.steal(context, is_plucked_again);
        }
        for slot in &mut self.slots {
            if slot.plays(|old| is_plucked_again(slot, old)) {
                slot.voice_mut().supersede(share_left);
                context.update(slot);
            }
        }
        if self.superseded(new).count() > MOST_SUPERSEDED {
            let levels =
                self.superseded(new).map(|slot| (slot.voice_mut().loudness(), slot.serial()));
            let quietest = levels.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, serial)| serial);
            self.steal(context, |slot, _| Some(slot.serial()) == quietest);
        }
    }

    /// The earlier plucks of a strike's string.
    fn superseded(&mut self, new: &Strike) -> impl Iterator<Item = &mut Slot> {
        self.playing(|old| old.is_on_string_of(new)).filter(|slot| slot.voice().is_superseded())
    }

    /// Steals voices until the player (the group of MIDI channels) that includes `channel` is
    /// within its polyphony limit. A `new` note that is about to start counts towards the limit.
    pub fn make_room(&mut self, new: Option<&Strike>, channel: u8, context: &mut Context) {
        let channels = context.controllers.channels_with(channel);
        let mut channels_of_key = [Channels::default(); KEYS];
        let notes = self.slots.iter().filter_map(Slot::strike).chain(new).map(Strike::sounded);
        let strings = notes
            .filter(|note| channels.contains(note.channel))
            .filter(|note| channels_of_key[usize::from(note.key) % KEYS].insert(note.channel))
            .count();
        let is_rival = |old: &Strike| {
            channels.contains(old.note.channel) && new.is_none_or(|new| !old.is_on_string_of(new))
        };
        for _ in context.most_strings(channel)..strings {
            let victim =
                self.lowest_priority(is_rival).and_then(|index| self.slots[index].strike());
            let Some(&victim) = victim else { return };
            self.steal(context, |_, old| old.is_on_string_of(&victim));
        }
    }

    /// The index of the slot to steal. The voices on one key of one channel form a string, and a
    /// string ranks as its highest-priority voice. A string that has died away is chosen first,
    /// then the quietest whose key is up, and then the oldest.
    fn lowest_priority(&mut self, among: impl Fn(&Strike) -> bool) -> Option<usize> {
        let mut least: Option<(usize, Priority)> = None;
        for index in 0..self.slots.len() {
            let Some(&strike) = self.slots[index].strike().filter(|it| among(it)) else { continue };
            let is_lower = |priority| least.is_none_or(|(_, least)| priority < least);
            let own = self.slots[index].priority();
            if is_lower(own) {
                let voices =
                    self.playing(|other| other.is_on_string_of(&strike)).map(Slot::priority);
                let highest = voices.fold(own, |a, b| if b > a { b } else { a });
                if is_lower(highest) {
                    least = Some((index, highest));
                }
            }
        }
        least.map(|(index, _)| index)
    }
}
