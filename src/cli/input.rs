//! Streams a WAV file in. `hound` reads the format and the samples. The chunks round them are
//! walked here, as it does not take odd or unfinished lengths.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hound::{Sample, SampleFormat, WavReader, WavSpec};

use super::{BLOCK, plain, warn};

/// A program that cannot go back to fill in the length writes one from here up.
const PLACEHOLDER: u32 = 0x7fff_0000;

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;

pub struct Input {
    /// The format to write back.
    pub spec: WavSpec,
    /// How many frames there are, if that can be known.
    pub frames: Option<u64>,
    sample_bytes: usize,
    data: io::Take<Box<dyn Read>>,
    unfinished: bool,
    bytes: Vec<u8>,
}

fn take<const N: usize>(reader: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => anyhow::Error::msg("it ends before any audio"),
        _ => plain(error),
    })?;
    Ok(bytes)
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(Box::new(io::stdin().lock()), None);
        }
        let file = File::open(path).map_err(plain)?;
        let size = file
            .metadata()
            .ok()
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
        Self::new(Box::new(BufReader::new(file)), size)
    }

    fn new(mut reader: Box<dyn Read>, file_size: Option<u64>) -> Result<Self> {
        let (kind, riff_len) = (take::<4>(&mut reader)?, u32::from_le_bytes(take(&mut reader)?));
        ensure!(
            matches!(&kind, b"RIFF" | b"RF64" | b"BW64") && &take(&mut reader)? == b"WAVE",
            "it is not a WAV file"
        );
        let (mut format, mut long_len, mut position) = (None, None, 12);
        let len = loop {
            let (id, len) = (take::<4>(&mut reader)?, u32::from_le_bytes(take(&mut reader)?));
            position += 8;
            if &id == b"data" {
                break len;
            }
            let padded = u64::from(len) + u64::from(len % 2);
            let (mut chunk, mut start) = (reader.by_ref().take(padded), Vec::new());
            chunk.by_ref().take(40).read_to_end(&mut start).map_err(plain)?;
            io::copy(&mut chunk, &mut io::sink()).map_err(plain)?;
            position += padded;
            match &id {
                b"fmt " => format = Some(read_format(start)?),
                b"ds64" => {
                    long_len = start
                        .get(8..)
                        .and_then(<[u8]>::first_chunk)
                        .map(|bytes| u64::from_le_bytes(*bytes))
                }
                _ => {}
            }
        };
        let (spec, sample_bytes) = format.context("its audio comes before its format")?;
        let never_filled_in =
            len == 0 && (riff_len >= PLACEHOLDER || u64::from(riff_len) + 8 <= position);
        // A long recording can truly be as long as a placeholder. Its file then has room for it.
        let fits =
            file_size.is_some_and(|size| len != u32::MAX && position + u64::from(len) <= size);
        let known = (!never_filled_in && (len < PLACEHOLDER || fits)).then_some(len.into());
        let known = long_len.filter(|&len| len > 0).or(known);
        let frame_bytes = (sample_bytes * usize::from(spec.channels)) as u64;
        let frames = known
            .into_iter()
            .chain(file_size.map(|size| size.saturating_sub(position)))
            .min()
            .map(|bytes| bytes / frame_bytes);
        let data = reader.take(known.unwrap_or(u64::MAX));
        Ok(Self {
            spec,
            frames,
            sample_bytes,
            data,
            unfinished: known.is_none(),
            bytes: Vec::new(),
        })
    }

    /// Fills the start of each channel, and says with how many frames: none at the end.
    pub fn read(&mut self, channels: &mut [Vec<f32>]) -> Result<usize> {
        let (size, frame_bytes) =
            (self.sample_bytes, self.sample_bytes * usize::from(self.spec.channels));
        self.bytes.clear();
        self.data
            .by_ref()
            .take((BLOCK * frame_bytes) as u64)
            .read_to_end(&mut self.bytes)
            .map_err(plain)?;
        let (format, bits) = (self.spec.sample_format, self.spec.bits_per_sample);
        let scale = 0.5f32.powi(i32::from(bits) - 1);
        for (n, frame) in self.bytes.chunks_exact(frame_bytes).enumerate() {
            for (mut bytes, channel) in frame.chunks_exact(size).zip(channels.iter_mut()) {
                channel[n] = match (format, bytes.first_chunk()) {
                    (_, Some(double)) => f64::from_le_bytes(*double) as f32,
                    (SampleFormat::Float, _) => f32::read(&mut bytes, format, size as u16, bits)?,
                    (SampleFormat::Int, _) => {
                        i32::read(&mut bytes, format, size as u16, bits)? as f32 * scale
                    }
                };
            }
        }
        if self.bytes.is_empty() && !self.unfinished && self.data.limit() > 0 {
            warn(&format!("the input ends {} bytes before its header says", self.data.limit()));
        }
        Ok(self.bytes.len() / frame_bytes)
    }
}

/// The format, and the bytes that hold each sample.
fn read_format(mut chunk: Vec<u8>) -> Result<(WavSpec, usize)> {
    ensure!(chunk.len() >= 16, "its format is cut short");
    let word = |at: usize| {
        chunk.get(at..at + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
    };
    let (tag, channels, frame_bytes) =
        (word(if word(0) == EXTENSIBLE { 24 } else { 0 }), word(2), word(12));
    ensure!(
        channels > 0 && frame_bytes.is_multiple_of(channels),
        "its format has {channels} channels in {frame_bytes} bytes"
    );
    // Fewer bits in a larger container are at its top, so they read as the whole container.
    let sample_bytes = frame_bytes / channels;
    let kept_bytes = match (tag, sample_bytes) {
        (PCM, 1..=4) | (FLOAT, 4) => sample_bytes,
        (FLOAT, 8) => {
            warn("64-bit float is written back as 32-bit float");
            4
        }
        (PCM | FLOAT, _) => {
            bail!("its samples have {} bits, not 8 to 32", 8 * u32::from(sample_bytes))
        }
        _ => bail!("it is compressed (format {tag:#x}), and only PCM and float are read"),
    };
    let rate = u32::from_le_bytes([chunk[4], chunk[5], chunk[6], chunk[7]]);
    ensure!((1000..=768_000).contains(&rate), "its rate of {rate} Hz is not from 1 to 768 kHz");
    let byte_rate =
        rate.checked_mul((kept_bytes * channels).into()).context("it has too many channels")?;
    chunk.truncate(16);
    chunk[..2].copy_from_slice(&tag.to_le_bytes());
    chunk[8..].copy_from_slice(
        &[
            &byte_rate.to_le_bytes()[..],
            &(kept_bytes * channels).to_le_bytes(),
            &(8 * kept_bytes).to_le_bytes(),
        ]
        .concat(),
    );
    let header = [b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0", &chunk[..], b"data\0\0\0\0"].concat();
    Ok((WavReader::new(&header[..])?.spec(), sample_bytes.into()))
}
