//! What keeps one note sounding: its key or a pedal. A note carries this from its note-on, through
//! any wait in a strum, and into its voice.

use crate::dsp::midi::{ChannelState, Expressed};

#[derive(Clone, Copy)]
pub struct Hold {
    /// The MPE values that the note's channel had when the key went up, or `None` while it is down.
    /// They are kept because the channel may go on to another note.
    own_at_lift: Option<Expressed>,
    /// Whether the sostenuto pedal holds the note.
    pub is_latched: bool,
}

impl Hold {
    pub const KEY_DOWN: Self = Self { own_at_lift: None, is_latched: false };

    pub fn is_key_down(&self) -> bool {
        self.own_at_lift.is_none()
    }

    pub fn press_key(&mut self) {
        self.own_at_lift = None;
    }

    pub fn lift_key(&mut self, channel: &ChannelState) {
        self.own_at_lift.get_or_insert(channel.own);
    }

    /// Presses or lifts the sostenuto pedal. It holds the note only if the key is down as it is
    /// pressed.
    pub fn set_sostenuto(&mut self, is_down: bool) {
        self.is_latched = is_down && self.is_key_down();
    }

    /// Whether neither the key nor a pedal holds the note.
    pub fn is_released(&self, channel: &ChannelState) -> bool {
        !(self.is_key_down() || self.is_latched || channel.sustain)
    }

    /// The note's own MPE values, which follow its channel until the key goes up.
    pub fn own(&self, channel: &ChannelState) -> Expressed {
        self.own_at_lift.unwrap_or(channel.own)
    }
}
