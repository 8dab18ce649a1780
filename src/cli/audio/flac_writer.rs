//! Writes FLAC a frame at a time, through `flacenc`.

use std::io::{Seek, SeekFrom, Write};

use anyhow::{Result, anyhow, bail, ensure};
use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::config::Encoder;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::writer::{Sink, Writer};
use super::{BLOCK, Depth, Format, Metadata, Speakers};

/// The tag that gives speakers other than the usual ones (RFC 9639).
pub const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

pub struct FlacWriter {
    encoder: Verified<Encoder>,
    info: StreamInfo,
    frame: (FrameBuf, Context),
    /// Interleaved, and less than a block.
    waiting: Vec<i32>,
    channels: usize,
}

fn failed(error: impl std::fmt::Debug) -> anyhow::Error {
    anyhow!("the FLAC encoder failed: {error:?}")
}

fn bytes_of(part: &impl BitRepr) -> Result<Vec<u8>> {
    let mut sink = ByteSink::new();
    part.write(&mut sink).map_err(failed)?;
    Ok(sink.into_inner())
}

impl FlacWriter {
    pub fn new(
        file: &mut Sink,
        format: Format,
        depth: Depth,
        metadata: &mut Metadata,
    ) -> Result<Self> {
        let Format { rate_hz, channels, .. } = format;
        let Depth::Int(bytes @ ..=3) = depth else {
            bail!("FLAC is written with at most 24 bits, not 32 or float; add --bits 24");
        };
        ensure!(
            rate_hz <= 96_000,
            "FLAC is written at up to 96 kHz, not {rate_hz} Hz; name it .wav or .aiff"
        );
        ensure!(
            channels <= 8,
            "FLAC holds up to 8 channels, not {channels}; name it .wav or .aiff"
        );
        let mut tags = metadata.take_tags();
        match format.speakers {
            Speakers::Mask(mask) => tags.push((MASK_TAG.into(), format!("0x{mask:04X}"))),
            Speakers::Unnamed if channels <= 2 => {}
            _ => tags.push((MASK_TAG.into(), "0x0000".into())),
        }
        let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
        let mut comments = [counted("Sliver"), (tags.len() as u32).to_le_bytes().to_vec()].concat();
        comments.extend(tags.iter().flat_map(|(key, value)| counted(&format!("{key}={value}"))));
        ensure!(comments.len() < 1 << 24, "the tags are more than the 16 MB that FLAC holds");
        // The stream's 34 bytes of facts are filled in at the end. The comments are the last block.
        let last = (0x8400_0000 | comments.len() as u32).to_be_bytes();
        file.write_all(&[&b"fLaC\0\0\0\x22"[..], &[0; 34], &last, &comments].concat())?;
        Ok(Self {
            encoder: Encoder::default().into_verified().map_err(failed)?,
            info: StreamInfo::new(rate_hz as usize, channels, 8 * bytes).map_err(failed)?,
            frame: (
                FrameBuf::with_size(channels, BLOCK).map_err(failed)?,
                Context::new(8 * bytes, channels),
            ),
            waiting: Vec::new(),
            channels,
        })
    }

    fn encode(&mut self, file: &mut Sink, words: usize) -> Result<()> {
        self.frame.fill_interleaved(&self.waiting[..words]).map_err(failed)?;
        self.waiting.drain(..words);
        let number = self.frame.1.current_frame_number().unwrap_or(0);
        let frame =
            flacenc::encode_fixed_size_frame(&self.encoder, &self.frame.0, number, &self.info)
                .map_err(failed)?;
        self.info.update_frame_info(&frame);
        Ok(file.write_all(&bytes_of(&frame)?)?)
    }
}

impl Writer for FlacWriter {
    fn write(&mut self, file: &mut Sink, words: &[i32]) -> Result<()> {
        self.waiting.extend(words);
        while self.waiting.len() >= BLOCK * self.channels {
            self.encode(file, BLOCK * self.channels)?;
        }
        Ok(())
    }

    fn finish(&mut self, file: &mut Sink, late: &mut Metadata) -> Result<()> {
        late.abandon();
        if !self.waiting.is_empty() {
            self.encode(file, self.waiting.len())?;
        }
        if self.info.total_samples() == 0 {
            self.info.set_frame_sizes(0, 0).map_err(failed)?;
        }
        // The short block at the end does not count.
        self.info.set_block_sizes(BLOCK, BLOCK).map_err(failed)?;
        self.info.set_md5_digest(&self.frame.1.md5_digest());
        file.seek(SeekFrom::Start(8))?;
        Ok(file.write_all(&bytes_of(&self.info)?)?)
    }
}
