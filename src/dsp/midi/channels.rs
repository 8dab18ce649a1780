//! Sets of MIDI channels.

pub const CHANNELS: usize = 16;

/// A channel's index in a table. A number past the last channel wraps round.
pub fn index(channel: u8) -> usize {
    usize::from(channel) % CHANNELS
}

/// A set of channels, with one bit for each. Channel 0 is the lowest bit.
#[derive(Clone, Copy, Default)]
pub struct Channels(pub u16);

impl Channels {
    pub fn only(channel: u8) -> Self {
        Self(1 << index(channel))
    }

    /// The set of channels that pass `test`.
    pub fn matching(test: impl Fn(u8) -> bool) -> Self {
        Self((0..CHANNELS as u8).filter(|&channel| test(channel)).map(|it| 1 << it).sum())
    }

    pub fn contains(self, channel: u8) -> bool {
        self.0 & Self::only(channel).0 != 0
    }

    /// Adds a channel, and returns whether it was not in the set before.
    pub fn insert(&mut self, channel: u8) -> bool {
        let is_new = !self.contains(channel);
        self.0 |= Self::only(channel).0;
        is_new
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        (0..CHANNELS).filter(move |&index| self.contains(index as u8))
    }
}
