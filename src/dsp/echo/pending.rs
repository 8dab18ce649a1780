//! A change of settings that has been asked for, and that the heads have not yet started on.

use super::heads::Transition;
use crate::dsp::Change;

/// How the waiting settings are to be applied before the next sample.
#[derive(Clone, Copy, Default)]
pub struct Pending {
    /// The last kind of change that was not `Inferred`. It sets how quickly values ramp.
    pub change: Change,
    /// The most abrupt transition that any of the waiting changes asks of the heads.
    pub transition: Transition,
    /// Whether any of the waiting changes was a note.
    pub is_note: bool,
    /// Whether the modulation jumps to its phase in the song.
    pub resync: bool,
}

impl Pending {
    /// The first settings after a reset. Everything jumps, as nothing is sounding yet.
    pub const FIRST: Self =
        Self { change: Change::Step, transition: Transition::Jump, is_note: false, resync: true };

    /// The settings after the loop has been emptied. The dry signal is still sounding, so the gains
    /// must not jump.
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
