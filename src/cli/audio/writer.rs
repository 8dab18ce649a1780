//! What each format's writer does.

use std::fs::File;
use std::io::BufWriter;

use anyhow::Result;

use super::Metadata;

pub type Sink = BufWriter<File>;

pub trait Writer {
    /// Takes whole frames, interleaved.
    fn write(&mut self, file: &mut Sink, words: &[i32]) -> Result<()>;
    /// Takes what it can of the metadata that was found too late for its header.
    fn finish(&mut self, file: &mut Sink, late: &mut Metadata) -> Result<()>;
}
