//! WAV, big-endian WAV and RF64, with or without a finished length.

use std::io::{BufRead, Cursor, Read};

use anyhow::{Context, Result};

use super::bytes::Bytes;
use super::reader::{Opened, Reader};
use super::uncompressed::Uncompressed;
use crate::cli::audio::chunks::{self, Order, Walker};
use crate::cli::audio::kind::Kind;
use crate::cli::audio::pcm::Samples;
use crate::cli::audio::{Format, Metadata, wav_format};
use crate::cli::warn;

/// A program that cannot go back to fill in the length writes one from here up.
const PLACEHOLDER: u32 = 0x7fff_0000;

struct Header {
    format: Format,
    samples: Samples,
    order: Order,
    /// Where the audio starts, and its length in bytes if that can be believed.
    position: u64,
    len: Option<u64>,
    /// What has been read past that start.
    peeked: Vec<u8>,
}

/// `size` is that of the whole file, if it is known.
fn header(stream: impl BufRead, size: Option<u64>, metadata: &mut Metadata) -> Result<Header> {
    let mut walker = Walker { reader: stream, order: Order::Little, position: 0 };
    let start = walker.take(12)?;
    if start.starts_with(b"RIFX") {
        walker.order = Order::Big;
    }
    let order = walker.order;
    let mut format = None;
    let mut long_len = 0;
    let len = loop {
        let (name, len) = walker.head()?.context("it ends before any audio")?;
        match &name {
            b"data" => break len,
            b"fmt " => format = Some(wav_format::read(&walker.body(len, 40)?, order)?),
            b"ds64" => long_len = Order::Little.number(&walker.body(len, 16)?, 8, 8),
            _ => metadata.gather(&mut walker, Kind::Wav, name, len)?,
        }
    };
    let (format, samples) = format.context("its audio comes before its format")?;
    let position = walker.position;
    let room = size.map(|size| size.saturating_sub(position));
    let peeked = walker.take(8)?;

    // A long recording can truly be as long as a placeholder. Its file then has room for it.
    let fits = len != u32::MAX && room >= Some(len.into());
    let len = match len {
        _ if long_len > 0 => Some(long_len),
        0 if !peeked.is_empty() && !chunks::is_head(&peeked, order, room) => {
            let whole_len = order.number(&start, 4, 4);
            if whole_len < PLACEHOLDER.into() && whole_len + 8 > position {
                warn(
                    "the input's header gives its audio no length, so it is read to the file's end",
                );
            }
            None
        }
        PLACEHOLDER.. if !fits => None,
        len => Some(len.into()),
    };
    Ok(Header { format, samples, order, position, len, peeked })
}

/// Takes in the chunks after audio of `len` bytes.
fn gather_after(
    stream: impl BufRead,
    order: Order,
    len: u64,
    metadata: &mut Metadata,
) -> Result<()> {
    let mut walker = Walker { reader: stream, order, position: 0 };
    walker.pad(len)?;
    Ok(metadata.gather_rest(&mut walker, Kind::Wav)?)
}

pub fn open(bytes: &Bytes, start: u64, metadata: &mut Metadata) -> Result<Opened> {
    let size = bytes.len() - start;
    let Header { format, samples, order, position, len, .. } =
        header(bytes.stream_from(start)?, Some(size), metadata)?;
    let room = size.saturating_sub(position);
    if let Some(len) = len.filter(|&len| len < room) {
        gather_after(bytes.stream_from(start + position + len)?, order, len, metadata)?;
    }
    let audio = Uncompressed::new(bytes.stream_from(start + position)?, samples, &format, len);
    Ok(Opened::new(format, audio.frames(Some(room)), audio))
}

pub fn open_pipe(mut stream: impl BufRead + 'static, metadata: &mut Metadata) -> Result<Opened> {
    let Header { format, samples, order, len, peeked, .. } = header(&mut stream, None, metadata)?;
    let audio = Uncompressed::new(Cursor::new(peeked).chain(stream), samples, &format, len);
    Ok(Opened::new(format, audio.frames(None), Pipe { audio, order, len }))
}

/// A pipe shows what follows its audio only at the end.
struct Pipe<R> {
    audio: Uncompressed<R>,
    order: Order,
    len: Option<u64>,
}

impl<R: BufRead> Reader for Pipe<R> {
    fn read(&mut self, samples: &mut Vec<f32>, metadata: &mut Metadata) -> Result<bool> {
        let has_more = self.audio.read(samples, metadata)?;
        if !has_more {
            gather_after(&mut self.audio.stream, self.order, self.len.unwrap_or(0), metadata)?;
        }
        Ok(has_more)
    }
}
