//! Asking a tuning master for the pitches of notes.

use crate::dsp::{Note, Strings};

/// A master's pitch for a key, on a channel if that is to count. `None` without a master.
pub trait MasterHz: Fn(u8, Option<u8>) -> Option<f64> + Copy {}

impl<F: Fn(u8, Option<u8>) -> Option<f64> + Copy> MasterHz for F {}

/// Under MPE a note's channel is whichever was free, so it must not choose the pitch.
pub fn by_note<M: MasterHz>(
    strings: &Strings,
    master_hz: M,
) -> impl Fn(Note) -> Option<f64> + use<M> {
    let mpe = strings.mpe_channels();
    move |note| master_hz(note.key, (!mpe.contains(note.channel)).then_some(note.channel))
}

/// Moves the notes that sound to the master's pitches, or back to their own.
pub fn follow_master(strings: &mut Strings, master_hz: impl MasterHz) {
    strings.retune(by_note(strings, master_hz));
}
