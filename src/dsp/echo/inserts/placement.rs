//! The region of the line that an insert works in, and the crossfade that moves it to another.

use crate::dsp::echo::crossfaded::Crossfaded;

/// A part of the line, between two delays in samples. The default is the empty region.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

impl Region {
    pub fn new(start: usize, len: usize) -> Self {
        if len == 0 { Self::default() } else { Self { start, end: start + len } }
    }

    pub fn is_none(self) -> bool {
        self.end == 0
    }
}

pub type Placement = Crossfaded<Region>;

impl Placement {
    /// The smallest region that covers both the present one and any that is fading out.
    pub fn in_use(&self) -> Region {
        let outgoing = self.outgoing.as_ref().map_or(self.present, |outgoing| outgoing.0);
        match [self.present, outgoing] {
            [only, none] | [none, only] if none.is_none() => only,
            [a, b] => Region { start: a.start.min(b.start), end: a.end.max(b.end) },
        }
    }

    /// Starts a crossfade to `next`, if that lies within `free` and no crossfade is under way.
    /// Returns whether it has started.
    pub fn try_to_move(&mut self, next: Region, free: Region) -> bool {
        let fits = next.is_none() || (next.start >= free.start && next.end <= free.end);
        fits && self.fade_to(next)
    }
}
