//! MPE's two zones. Each has a master channel at one end of the sixteen, and its member channels
//! next to that.

use super::channels::{Channels, index};

/// The master channels of the lower zone and of the upper.
pub const MASTERS: [u8; 2] = [0, 15];
/// The most member channels that one MPE zone can have.
const MOST_MEMBERS: u8 = 15;
/// The most member channels that the two MPE zones can have between them, when both are in use.
const MOST_SHARED_MEMBERS: u8 = 14;

/// How many member channels the lower zone has, and the upper.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Zones([u8; 2]);

impl Zones {
    /// Makes a lower zone that covers all sixteen channels if `mpe` is true, and otherwise no
    /// zones.
    pub fn with_mpe(mpe: bool) -> Self {
        Self([if mpe { MOST_MEMBERS } else { 0 }, 0])
    }

    /// Sets how many members a zone has. The other zone shrinks if they would overlap.
    pub fn resize(&mut self, zone: usize, members: u8) {
        self.0[zone] = members.min(MOST_MEMBERS);
        if members > 0 {
            self.0[1 - zone] = self.0[1 - zone].min(MOST_SHARED_MEMBERS.saturating_sub(members));
        }
    }

    /// The zone that this channel is in, as its master or as a member.
    pub fn of(self, channel: u8) -> Option<usize> {
        let channel = index(channel) as u8;
        (0..2).find(|&zone| self.0[zone] > 0 && channel.abs_diff(MASTERS[zone]) <= self.0[zone])
    }

    pub fn is_member(self, channel: u8) -> bool {
        self.of(channel).is_some_and(|zone| index(channel) != usize::from(MASTERS[zone]))
    }

    /// The channels that share a bend range with this one: all the members of its zone if it is a
    /// member, and otherwise only itself.
    pub fn fellow_members(self, channel: u8) -> Channels {
        if !self.is_member(channel) {
            return Channels::only(channel);
        }
        Channels::matching(|other| self.is_member(other) && self.of(other) == self.of(channel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_zone_takes_channels_from_the_other() {
        let mut zones = Zones::with_mpe(true);
        assert!(zones.is_member(15));
        zones.resize(1, 3);
        assert_eq!([0, 11, 12, 15].map(|channel| zones.of(channel)), [0, 0, 1, 1].map(Some));
        zones.resize(0, 0);
        assert_eq!([zones.of(0), zones.of(12)], [None, Some(1)]);
        zones.resize(0, 14);
        assert_eq!([zones.of(14), zones.of(15)], [Some(0), None]);
    }
}
