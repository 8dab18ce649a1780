//! Choosing, saving and keeping presets.

mod bar;
mod dialog;
mod list;
mod shelf;

pub use bar::PresetBar;
