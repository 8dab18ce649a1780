//! Audio files, streamed in and out.

mod aiff_writer;
mod chunks;
mod decoder;
mod edit_list;
mod flac_writer;
mod format;
mod input;
mod kind;
mod metadata;
mod output;
mod progress;
mod quantiser;
mod wav_format;
mod wav_reader;
mod wav_writer;
mod writer;

pub use format::{Depth, Format, Speakers};
pub use input::Input;
pub use metadata::Metadata;
pub use output::{Output, Plan};

/// Frames read, processed and written at a time.
pub const BLOCK: usize = 4096;

#[cfg(test)]
mod tests;
