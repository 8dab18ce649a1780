//! Asks a tuning master, such as MTS-ESP's, for the pitches of notes.

use crate::dsp::{Note, Strings};

/// A function that gives the master's pitch for a key and an optional channel, or `None` if there
/// is no master.
pub trait MasterHz: Fn(u8, Option<u8>) -> Option<f64> + Copy {}

impl<F: Fn(u8, Option<u8>) -> Option<f64> + Copy> MasterHz for F {}

/// Wraps `master_hz`, the tuning master's pitch lookup, so that it takes a `Note` instead of a key
/// and a channel. An MPE note's channel is not passed on, as it is just whichever one was free.
pub fn by_note<M: MasterHz>(
    strings: &Strings,
    master_hz: M,
) -> impl Fn(Note) -> Option<f64> + use<M> {
    let mpe = strings.mpe_channels();
    move |note| master_hz(note.key, (!mpe.contains(note.channel)).then_some(note.channel))
}

/// Moves the sounding notes to the master's pitches, or back to their own if there is no master.
pub fn follow_master(strings: &mut Strings, master_hz: impl MasterHz) {
    strings.retune(by_note(strings, master_hz));
}
