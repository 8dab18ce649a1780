//! Standard MIDI files, read as forgivingly as a sequencer reads them. Events are decoded as they
//! are played, so memory holds little more than the file.

mod file;
mod merge;
mod ports;
mod track;

pub use file::MidiFile;
pub use ports::{Address, Ports};
pub use track::Message;

#[cfg(test)]
mod tests;
