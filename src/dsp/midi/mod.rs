//! What MIDI 1.0 and MPE messages mean: notes, controllers, zones and tunings. Nothing here makes a
//! sound, so either engine can use it.

mod channels;
mod controllers;
pub mod exclusive;
mod key_tuning;
mod keys;
pub mod message;
mod notes;
mod numbers;
mod registered;
mod zones;

pub use channels::{CHANNELS, Channels};
pub use controllers::{ChannelState, Controllers, Effect, PLAYERS, Setup};
pub use key_tuning::{KEYS, KeyTuning, Temperament};
pub use keys::Keys;
pub use notes::{Expressed, Expression, Note, NoteFilter};
