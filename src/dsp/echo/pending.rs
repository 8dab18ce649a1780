//! A change of the echo's settings that has been asked for, but that the read heads have not yet
//! begun to follow.

use super::heads::Transition;
use crate::dsp::Change;

/// How the waiting settings are to be applied before the next sample.
#[derive(Clone, Copy, Default)]
pub struct Pending {
    /// The last kind of change that was not `Inferred`. It sets how quickly values ramp.
    pub change: Change,
    /// How the read heads are to reach the new delay: smoothly, by a crossfade or by a jump. If
    /// several changes are waiting, the most abrupt of their transitions wins.
    pub transition: Transition,
    /// Whether any of the waiting changes was a `Change::Note`: a step for a new note, which must
    /// not be late.
    pub is_note: bool,
    /// Whether the modulation jumps to its phase in the song.
    pub resync: bool,
}

impl Pending {
    /// The first settings after a reset. Everything jumps, as nothing is sounding yet.
    pub const FIRST: Self =
        Self { change: Change::Step, transition: Transition::Jump, is_note: false, resync: true };

    /// How settings are applied once the echoes have faded out and the loop has been emptied. The
    /// dry signal is still sounding, so the gains must not jump as they do after a reset.
    pub const EMPTIED: Self = Self { transition: Transition::Crossfade, ..Self::FIRST };

    /// Merges one more change into the pending one.
    pub fn add(&mut self, change: Change) {
        if change != Change::Inferred {
            self.change = change;
        }
        if change == Change::Crossfade {
            self.transition = self.transition.max(Transition::Crossfade);
        }
        self.is_note |= change == Change::Note;
    }
}
