//! Choosing, saving and keeping presets.

mod bar;
mod cache;
mod dialog;
mod list;

pub use bar::PresetBar;
