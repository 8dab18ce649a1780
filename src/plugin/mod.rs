//! The products as plugins. This is the only folder that names the framework, nice-plug.

mod allocator;
mod delay;
mod layouts;
mod notes;
mod parameters;
mod patched;
mod shell;
#[cfg(feature = "standalone")]
pub mod standalone;
mod string;
mod window;

use nice_plug::prelude::*;

// Some hosts load only the first plugin in a library.
nice_export_clap!(delay::SliverDelay, string::SliverString);
nice_export_vst3!(delay::SliverDelay, string::SliverString);
