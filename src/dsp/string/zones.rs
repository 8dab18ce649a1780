//! MPE's zones: a master channel at each end, and its members next to it.

pub const MASTERS: [u8; 2] = [0, 15];

/// How many member channels the lower zone has, and the upper.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Zones([u8; 2]);

impl Zones {
    pub const ALL_LOWER: Self = Self([15, 0]);

    /// The other zone gives way.
    pub fn resize(&mut self, zone: usize, members: u8) {
        self.0[zone] = members.min(15);
        if members > 0 {
            self.0[1 - zone] = self.0[1 - zone].min(14u8.saturating_sub(members));
        }
    }

    /// The zone that has this channel, as its master or as a member.
    pub fn of(self, channel: u8) -> Option<usize> {
        (0..2).find(|&zone| self.0[zone] > 0 && channel.abs_diff(MASTERS[zone]) <= self.0[zone])
    }

    pub fn is_member(self, channel: u8) -> bool {
        self.of(channel).is_some_and(|zone| channel != MASTERS[zone])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_zone_takes_channels_from_the_other() {
        let mut zones = Zones::ALL_LOWER;
        assert!(zones.is_member(15));
        zones.resize(1, 3);
        assert_eq!([0, 11, 12, 15].map(|channel| zones.of(channel)), [0, 0, 1, 1].map(Some));
        zones.resize(0, 0);
        assert_eq!([zones.of(0), zones.of(12)], [None, Some(1)]);
        zones.resize(0, 14);
        assert_eq!([zones.of(14), zones.of(15)], [Some(0), None]);
    }
}
