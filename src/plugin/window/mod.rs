//! Puts an editor in the host's window.

mod app;
mod edits;
mod library;
mod notice;
mod open;
mod opening;
mod screen;

pub use opening::Window;
