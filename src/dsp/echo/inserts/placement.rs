//! Which stretch of the line an insert works in, and the crossfade that takes it to another.

use crate::dsp::echo::fade::Fade;

/// A part of the line, from one delay to another. The default is none.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Stretch {
    pub start: usize,
    pub end: usize,
}

impl Stretch {
    pub fn new(start: usize, len: usize) -> Self {
        if len == 0 { Self::default() } else { Self { start, end: start + len } }
    }

    pub fn is_none(self) -> bool {
        self.end == 0
    }
}

#[derive(Default)]
pub struct Placement {
    pub present: Stretch,
    /// The stretch that is being left, and the fade into the present one.
    pub outgoing: Option<(Stretch, Fade)>,
}

impl Placement {
    /// From the start of any stretch in use to the end of any.
    pub fn in_use(&self) -> Stretch {
        let outgoing = self.outgoing.as_ref().map_or(self.present, |outgoing| outgoing.0);
        match [self.present, outgoing] {
            [only, none] | [none, only] if none.is_none() => only,
            [a, b] => Stretch { start: a.start.min(b.start), end: a.end.max(b.end) },
        }
    }

    /// Sets out for `next`, if that lies within what is `free` and no other move is under way.
    pub fn try_to_move(&mut self, next: Stretch, free: Stretch) -> bool {
        let fits = next.is_none() || (next.start >= free.start && next.end <= free.end);
        let moves = fits && next != self.present && self.outgoing.is_none();
        if moves {
            self.outgoing = Some((self.present, Fade::new()));
            self.present = next;
        }
        moves
    }

    pub fn jump_to(&mut self, stretch: Stretch) {
        self.present = stretch;
        self.outgoing = None;
    }

    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        if let Some((_, fade)) = &mut self.outgoing {
            fade.advance(fade_samples, len);
        }
    }

    pub fn settle(&mut self) {
        self.outgoing.take_if(|(_, fade)| fade.is_done());
    }

    /// Whether it has come to rest at this stretch.
    pub fn is_at(&self, stretch: Stretch) -> bool {
        self.outgoing.is_none() && self.present == stretch
    }
}
