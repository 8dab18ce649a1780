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

pub use format::{BLOCK, Depth, Format, Speakers};
pub use input::Input;
pub use metadata::Metadata;
pub use output::{Output, Plan};

#[cfg(test)]
mod tests;
