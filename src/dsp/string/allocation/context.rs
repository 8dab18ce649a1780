//! What voice allocation needs from the rest of the engine: the settings, the MIDI state, and the
//! bridge on which stolen voices fade out.

use super::slot::{Slot, Strike};
use crate::dsp::bound;
use crate::dsp::midi::{ChannelState, Controllers, Keys};
use crate::dsp::string::bridge::Bridge;
use crate::dsp::string::fit::{Anchor, FittedString};
use crate::dsp::string::waveguide::LOWEST_HZ;
use crate::dsp::string::{BendBy, BendNotes, StringSettings};

/// A fit is asked for no pitch above this, which is higher than any that sounds.
const HIGHEST_HZ: f64 = 1e6;

pub struct Context<'a> {
    pub settings: &'a StringSettings,
    pub controllers: &'a Controllers,
    pub keys: &'a Keys,
    /// The notes of the instrument's fit. There are none if it has no fit.
    pub anchors: &'a [Anchor],
    pub bridge: &'a mut Bridge,
}

impl Context<'_> {
    /// The polyphony limit, in strings, of the player (the group of MIDI channels that share wheels
    /// and pedals) that includes `channel`.
    pub fn most_strings(&self, channel: u8) -> usize {
        if self.controllers.is_mono(channel) { 1 } else { self.settings.voices }
    }

    pub fn channel_state(&self, channel: u8) -> ChannelState {
        self.controllers.state(self.settings.midi_setup(), channel)
    }

    /// How long a slide takes on this channel.
    pub(super) fn slide_seconds(&self, channel: u8) -> f64 {
        self.controllers.slide_seconds(self.settings.midi_setup(), channel)
    }

    /// What the instrument's fit makes of a key at `key_hz`. A bend does not change the string.
    pub(super) fn fitted_string(&self, key_hz: f64) -> Option<FittedString> {
        let hz = bound(self.settings.transposed(key_hz), LOWEST_HZ, HIGHEST_HZ);
        FittedString::new(self.anchors, hz)
    }

    pub(super) fn lift_key(&self, slot: &mut Slot) {
        if let Some(note) = slot.note() {
            slot.hold_mut().lift_key(&self.channel_state(note.channel));
            self.update(slot);
        }
    }

    /// Passes the present settings and controllers to a slot's voice. Call this after any change to
    /// the slot.
    pub(super) fn update(&self, slot: &mut Slot) {
        let Some(note) = slot.strike().map(Strike::sounded) else { return };
        let mut state = self.channel_state(note.channel);
        let by_steps = self.settings.bend_by == BendBy::Steps && state.wheel != 0.0;
        let wheel = if by_steps { self.keys.semitones_in(state.wheel, note) } else { state.wheel };
        let follows = self.settings.bend_notes == BendNotes::All || slot.is_key_down();
        state.shared.semitones += slot.bend(wheel, follows) - state.wheel;
        slot.update(self.settings, &state);
    }
}
