//! Streams WAV, big-endian WAV and RF64, with or without a finished length.

use std::io::{BufRead, Read};

use anyhow::{Context, Result};

use super::chunks::{Order, Walker};
use super::kind::Kind;
use super::wav_format::{self, Samples};
use super::{BLOCK, Format, Metadata};
use crate::cli::{plain, warn};

/// A program that cannot go back to fill in the length writes one from here up.
const PLACEHOLDER: u32 = 0x7fff_0000;

pub struct WavReader<R> {
    pub format: Format,
    /// How many frames there are, if that can be known.
    pub frames: Option<u64>,
    walker: Walker<R>,
    samples: Samples,
    /// The length of the audio in bytes, if the file gives one, and how much of it is left.
    len: Option<u64>,
    left: u64,
    bytes: Vec<u8>,
}

impl<R: BufRead> WavReader<R> {
    pub fn new(reader: R, file_size: Option<u64>, metadata: &mut Metadata) -> Result<Self> {
        let mut walker = Walker { reader, order: Order::Little, position: 0 };
        let start = walker.take(12).map_err(plain)?;
        if start.starts_with(b"RIFX") {
            walker.order = Order::Big;
        }
        let mut format = None;
        let mut long_len = None;
        let len = loop {
            match walker.head().map_err(plain)?.context("it ends before any audio")? {
                (name, len) if &name == b"data" => break len,
                (name, len) if &name == b"fmt " => {
                    format =
                        Some(wav_format::read(&walker.body(len, 40).map_err(plain)?, walker.order)?)
                }
                (name, len) if &name == b"ds64" => {
                    long_len =
                        Some(Order::Little.number(&walker.body(len, 16).map_err(plain)?, 8, 8))
                }
                (name, len) => metadata.gather(&mut walker, Kind::Wav, name, len).map_err(plain)?,
            }
        };
        let (format, samples) = format.context("its audio comes before its format")?;
        let position = walker.position;
        let riff_len = walker.order.number(&start, 4, 4);
        let never_filled_in =
            len == 0 && (riff_len >= PLACEHOLDER.into() || riff_len + 8 <= position);
        // A long recording can truly be as long as a placeholder. Its file then has room for it.
        let fits =
            file_size.is_some_and(|size| len != u32::MAX && position + u64::from(len) <= size);
        let len = (!never_filled_in && (len < PLACEHOLDER || fits)).then_some(len.into());
        let len = long_len.filter(|&len| len > 0).or(len);
        let bytes =
            len.into_iter().chain(file_size.map(|size| size.saturating_sub(position))).min();
        let frames = bytes.map(|bytes| bytes / (samples.bytes * format.channels) as u64);
        Ok(Self {
            format,
            frames,
            walker,
            samples,
            len,
            left: len.unwrap_or(u64::MAX),
            bytes: Vec::new(),
        })
    }

    pub fn is_double(&self) -> bool {
        self.samples.bytes == 8
    }

    /// Where in the file the audio ends, if it says.
    pub fn end(&self) -> Option<u64> {
        self.walker.position.checked_add(self.len?)
    }

    /// Takes in the chunks that `reader`, which stands at the end of the audio, has left.
    pub fn gather_after(&self, reader: impl BufRead, metadata: &mut Metadata) -> Result<()> {
        let mut walker = Walker { reader, order: self.walker.order, position: 0 };
        walker
            .pad(self.len.unwrap_or(0))
            .and_then(|()| metadata.gather_rest(&mut walker, Kind::Wav))
            .map_err(plain)
    }

    /// The same from its own reader, once that has given all the audio.
    pub fn gather_rest(&mut self, metadata: &mut Metadata) -> Result<()> {
        self.walker
            .pad(self.len.unwrap_or(0))
            .and_then(|()| metadata.gather_rest(&mut self.walker, Kind::Wav))
            .map_err(plain)
    }

    /// Appends some interleaved frames: none at the end.
    pub fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let frame_bytes = self.samples.bytes * self.format.channels;
        self.bytes.clear();
        let mut block =
            self.walker.reader.by_ref().take(self.left.min((BLOCK * frame_bytes) as u64));
        self.left -= block.read_to_end(&mut self.bytes).map_err(plain)? as u64;
        let whole = self.bytes.len() / frame_bytes * frame_bytes;
        if whole == 0 && self.len.is_some() && self.left > 0 {
            warn(&format!("the input ends {} bytes before its header says", self.left));
        }
        self.samples.decode(&self.bytes[..whole], samples)
    }
}
