//! What is known of a change of settings, from when it is asked for until the heads have set out.

use super::heads::Transition;
use crate::dsp::Change;

/// How the settings that wait are to be taken, before the next sample.
#[derive(Clone, Copy, Default)]
pub struct Pending {
    /// The last change that was named, which sets the pace of the values.
    pub change: Change,
    /// The most abrupt that any of the changes has asked of the heads.
    pub transition: Transition,
    /// One of the changes was a note.
    pub is_note: bool,
    /// The modulation goes to its phase in the song.
    pub resync: bool,
}

impl Pending {
    /// After a reset nothing can be heard to jump.
    pub const FIRST: Self =
        Self { change: Change::Step, transition: Transition::Jump, is_note: false, resync: true };

    /// After the loop has been emptied, the dry signal is still heard.
    pub const EMPTIED: Self = Self { transition: Transition::Crossfade, ..Self::FIRST };

    /// Counts one more change before the same sample, or while the heads wait.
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
