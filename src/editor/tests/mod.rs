//! Drives the real views with a mouse and a keyboard, and checks what the host is told.

mod controls;
mod delay;
mod painting;
mod presets;
mod rig;
#[cfg(feature = "screenshots")]
mod screenshots;
mod string;
