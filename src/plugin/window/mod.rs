//! Puts an editor in the host's window.

mod app;
mod edits;
mod grip;
mod launcher;
mod library;
mod notice;
mod open;
mod screen;

pub use launcher::Window;
