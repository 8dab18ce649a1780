//! Presets: the factory's, and the user's files.

mod file;
mod library;
mod typed;

pub use file::{Preset, ids};
pub use library::{Entry, Library, SaveError};

#[cfg(test)]
mod tests;
