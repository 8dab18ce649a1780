//! What the voices answer to, and where the stolen ones fade out.

use super::slot::Slot;
use crate::dsp::midi::{ChannelState, Controllers, Keys};
use crate::dsp::string::bridge::Bridge;
use crate::dsp::string::{BendBy, StringSettings};

pub struct Context<'a> {
    pub settings: &'a StringSettings,
    pub controllers: &'a Controllers,
    pub keys: &'a Keys,
    pub bridge: &'a mut Bridge,
}

impl Context<'_> {
    /// How many strings the player of this channel may have sounding.
    pub fn most_strings(&self, channel: u8) -> usize {
        if self.controllers.is_mono(channel) { 1 } else { self.settings.voices }
    }

    pub fn channel_state(&self, channel: u8) -> ChannelState {
        self.controllers.state(self.settings.midi_setup(), channel)
    }

    /// Call this after any change to a slot.
    pub(super) fn update(&self, slot: &mut Slot) {
        if let Some(note) = slot.note() {
            let mut state = self.channel_state(note.channel);
            if self.settings.bend_by == BendBy::Steps && state.wheel != 0.0 {
                state.shared.semitones += self.keys.semitones_in(state.wheel, note) - state.wheel;
            }
            slot.update(self.settings, &state);
        }
    }
}
