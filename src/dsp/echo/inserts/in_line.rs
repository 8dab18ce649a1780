//! The inserts that need a delay of their own: the shifter and the diffuser. Each rewrites the
//! sound in place as it passes through a region of the line.
//!
//! ```text
//! written here ─ shifter ─ diffuser ─────── head
//! ```
//!
//! Their delay is thus a part of the line's own. The heads need not move to make up for it, and
//! sound that is on its way stays on the beat when an insert is turned on, resized or turned off.
//!
//! The two regions never overlap, and no head reads within them. An insert or a head that would
//! move into another's place waits for the other to move away first.

use super::diffuser::Diffuser;
use super::insert::Chain;
use super::placement::{Placement, Region};
use super::shifter::Shifter;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::layout::Layout;
use crate::dsp::echo::zone::{HEAD_CLEARANCE, InsertZone};

pub type InLine = Chain<Shifter, Diffuser>;

impl InLine {
    fn placements(&mut self) -> impl Iterator<Item = &mut Placement> {
        let Self(shifter, diffuser) = self;
        shifter.placements().into_iter().chain([&mut diffuser.placement])
    }

    /// Makes the change to these settings a crossfade, where it would otherwise glide. Call this
    /// before [`set`](super::Insert::set).
    pub fn crossfade_to(&mut self, settings: &EchoSettings) {
        let Self(shifter, _) = self;
        shifter.crossfade_to(settings);
    }

    pub fn set_layout(&mut self, layout: &Layout) {
        let Self(shifter, diffuser) = self;
        shifter.set_region(layout.shifter_samples);
        diffuser.wanted = Region::new(layout.shifter_samples, layout.diffuser_samples);
    }

    /// The part of the line in which the two inserts work at present.
    #[inline(always)]
    pub fn zone(&self) -> InsertZone {
        let Self(shifter, diffuser) = self;
        InsertZone { samples: shifter.end().max(diffuser.placement.in_use().end) }
    }

    /// Moves the shifter and the diffuser at once, with no crossfade, to the parts of the line that
    /// `set_layout` last gave them.
    pub fn jump(&mut self) {
        let Self(shifter, diffuser) = self;
        shifter.jump();
        diffuser.placement.jump_to(diffuser.wanted);
    }

    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        self.placements().for_each(|placement| placement.advance(fade_samples, len));
    }

    /// Ends the crossfades that are done, and starts moving each insert to its wanted region if
    /// that is free. `nearest_head` is the shortest delay that any head reads.
    pub fn settle(&mut self, nearest_head: f64) {
        let before_the_heads = (nearest_head as usize).saturating_sub(HEAD_CLEARANCE);
        let end = before_the_heads.max(self.zone().samples);
        self.placements().for_each(Placement::settle);

        let Self(shifter, diffuser) = self;
        let diffusing = diffuser.placement.in_use();
        let before_the_diffuser = if diffusing.is_none() { end } else { diffusing.start };
        shifter.try_to_move(Region { start: 0, end: before_the_diffuser });
        diffuser.placement.try_to_move(diffuser.wanted, Region { start: shifter.end(), end });
    }

    pub fn is_settled(&self) -> bool {
        let Self(shifter, diffuser) = self;
        shifter.is_settled() && diffuser.placement.is_at(diffuser.wanted)
    }
}
