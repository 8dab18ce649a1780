//! Audio files, streamed in and out.

mod chunks;
mod format;
mod guard;
mod kind;
mod layout;
mod markers;
mod metadata;
mod pcm;
mod read;
mod tags;
mod wav_format;
mod write;

pub use format::{BLOCK, Depth, Format, Speakers};
pub use kind::{is_named_as_audio, writable_name};
pub use metadata::Metadata;
pub use read::Input;
pub use write::{Output, Plan, remove_drafts_at_signals};
