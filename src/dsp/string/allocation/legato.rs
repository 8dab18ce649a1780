//! Monophonic play, in which keys that overlap share one voice, and it slides between them.

use super::hold::Hold;
use super::notes::MOST_NOTES;
use super::pool::{Pool, SPENT, STOPPING_POWER};
use super::slot::Slot;
use super::{Context, Strike, Voices};
use crate::dsp::bound;
use crate::dsp::string::waveguide::Touch;

/// What causes a key to be played.
#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    NoteOn,
    /// In monophonic play, a later key has just gone up, so the voice returns to this key, which is
    /// still held.
    Return,
}

/// What happens to the sounding voice in monophonic play, when another key takes over.
enum Legato {
    /// The voice slides to the new key. It is not plucked again, though a soft hammer-on may add
    /// energy to its string.
    Slid,
    /// The old voice has been faded out, and a new one must be plucked. The new voice slides to its
    /// pitch from `from_hz`, and its level is `share` times that of a full pluck.
    Replucked { from_hz: f64, share: f64 },
    /// There is no voice to slide from.
    None,
}

impl Voices {
    /// Plays a key that has gone down, by a slide if it is legato and otherwise by a pluck.
    pub(super) fn play_pressed(&mut self, strike: Strike, context: &mut Context) {
        self.play(strike, Trigger::NoteOn, context);
    }

    /// In monophonic play, returns the voice of the player (the group of MIDI channels) that
    /// includes `channel` to the latest key that is still down.
    pub(super) fn return_to_waiting(&mut self, channel: u8, context: &mut Context) {
        let channels = context.controllers.channels_with(channel);
        if let Some(index) = self.waiting.iter().rposition(|it| channels.contains(it.note.channel))
        {
            let strike = self.waiting.remove(index);
            self.play(strike, Trigger::Return, context);
        }
    }

    fn play(&mut self, strike: Strike, trigger: Trigger, context: &mut Context) {
        match self.play_legato(strike, trigger, context) {
            Legato::Slid => {}
            Legato::Replucked { from_hz, share } => self.pluck(strike, from_hz, share, context),
            Legato::None => self.pluck(strike, strike.hz, 1.0, context),
        }
    }

    /// In monophonic play, moves the sounding voice from the previous key to the key of `strike`,
    /// if the two key presses overlap.
    fn play_legato(&mut self, strike: Strike, trigger: Trigger, context: &mut Context) -> Legato {
        let note = strike.note;
        if context.most_strings(note.channel) > 1 {
            return Legato::None;
        }
        let channels = context.controllers.channels_with(note.channel);
        let is_other_key =
            |old: &Strike| channels.contains(old.note.channel) && !old.is_on_string_of(&strike);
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
                // The sostenuto pedal goes on holding the voice, and not the key that has lost it.
                self.waiting.push(Strike { hold: Hold::KEY_DOWN, ..old });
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
        let slide_seconds = context.slide_seconds(note.channel);
        let full_rms = Touch::pluck(strike.velocity).rms(settings);
        let hammer = bound(settings.hammer, 0.0, 1.0);
        let ringing_rms = voice.string_rms();
        let is_strummed = strike.is_strummed && trigger == Trigger::NoteOn;
        let is_plucked = settings.retrigger || is_strummed || ringing_rms < SPENT * full_rms;
        let is_stopped = STOPPING_POWER * (hammer * full_rms).powi(2) > ringing_rms.powi(2);
        if is_plucked || is_stopped {
            // With the Slide time at zero, a hammer-on starts directly at the new pitch, because
            // even the quickest glide would last several periods of the note.
            let lands = hammer > 0.0 && slide_seconds <= 0.0;
            let from_hz = if lands { strike.hz } else { voice.key_hz() };
            context.bridge.fade_out(voice);
            // `share` is the new note's level, as a fraction of a full pluck. A hammer-on is at
            // least as loud as the ringing note that it replaces, up to a full pluck.
            let share = if is_plucked { 1.0 } else { bound(ringing_rms / full_rms, hammer, 1.0) };
            return Legato::Replucked { from_hz, share };
        }
        // This hammer-on is too soft to stop the ringing string, so it adds to the vibration. It is
        // limited so that the sum never exceeds the level of a full pluck of the new note.
        let share = bound(1.0 - ringing_rms / full_rms, 0.0, hammer);
        if share > 0.0 {
            let seed = self.seeds.next(context.controllers.player_of(note.channel));
            voice.hammer(Touch { velocity: strike.velocity, share }, seed);
        }
        slot.slide_to(strike, slide_seconds);
        context.update(slot);
        Legato::Slid
    }
}
