//! Writes AIFF, or AIFF-C for float.

use std::io::{Seek, Write};

use anyhow::{Result, ensure};

use super::chunks::Order::Big;
use super::kind::Kind;
use super::writer::{Sink, Writer};
use super::{Depth, Format, Metadata, Speakers};

/// Core Audio's layout that is given as a speaker mask.
const BY_MASK: u32 = 1 << 16;

pub struct AiffWriter {
    format: Format,
    depth: Depth,
    chunks: Vec<u8>,
    frames: u64,
}

/// The speakers of a `CHAN` chunk, where they stand in WAV's order.
pub fn mask_of(chunk: &[u8]) -> Option<u32> {
    Some(match Big.number(chunk, 0, 2) {
        1 => Big.number(chunk, 4, 4) as u32,
        108 => 0x33,
        113 => 0x7,
        115 => 0x107,
        117 => 0x37,
        121 => 0x3f,
        125 => 0x13f,
        126 => 0xff,
        128 => 0x63f,
        _ => return None,
    })
}

impl AiffWriter {
    pub fn new(
        file: &mut Sink,
        format: Format,
        depth: Depth,
        least_frames: u64,
        metadata: &mut Metadata,
    ) -> Result<Self> {
        let has_layout = metadata.chunk(b"CHAN").is_some();
        let mut writer =
            Self { format, depth, chunks: metadata.take_chunks(Kind::Aiff), frames: 0 };
        match format.speakers {
            Speakers::Mask(mask @ 1..) if !has_layout => {
                writer
                    .chunks
                    .extend(Big.chunk(b"CHAN", &[BY_MASK, mask, 0].map(u32::to_be_bytes).concat()));
            }
            Speakers::Field => drop(metadata.lost.insert("the mark of B-format".into())),
            _ => {}
        }
        writer.data_bytes(least_frames)?;
        file.write_all(&writer.header(0)?)?;
        Ok(writer)
    }

    fn data_bytes(&self, frames: u64) -> Result<u32> {
        let bytes = frames.saturating_mul((self.format.channels * self.depth.bytes()) as u64);
        ensure!(
            bytes < u64::from(u32::MAX) - (1 << 27),
            "the audio is more than the 4 GB that AIFF holds; name it .wav"
        );
        Ok(bytes as u32)
    }

    fn header(&self, file_bytes: u64) -> Result<Vec<u8>> {
        let rate = self.format.rate_hz;
        let is_float = self.depth == Depth::Float;
        let common = [
            &(self.format.channels as u16).to_be_bytes()[..],
            &(self.frames as u32).to_be_bytes(),
            &(8 * self.depth.bytes() as u16).to_be_bytes(),
            // The rate is a float of 80 bits.
            &(16_383 + rate.ilog2() as u16).to_be_bytes(),
            &(u64::from(rate) << (63 - rate.ilog2())).to_be_bytes(),
            if is_float { b"fl32\0\0" } else { b"" },
        ];
        Ok([
            &Big.head(b"FORM", file_bytes.saturating_sub(8) as u32)[..],
            if is_float { b"AIFCFVER\0\0\0\x04\xa2\x80\x51\x40" } else { b"AIFF" },
            &Big.chunk(b"COMM", &common.concat()),
            &self.chunks,
            &Big.head(b"SSND", 8 + self.data_bytes(self.frames)?),
            &[0; 8],
        ]
        .concat())
    }
}

impl Writer for AiffWriter {
    fn write(&mut self, file: &mut Sink, words: &[i32]) -> Result<()> {
        self.frames += (words.len() / self.format.channels) as u64;
        self.data_bytes(self.frames)?;
        Ok(words
            .iter()
            .try_for_each(|word| file.write_all(&word.to_be_bytes()[4 - self.depth.bytes()..]))?)
    }

    fn finish(&mut self, file: &mut Sink, late: &mut Metadata) -> Result<()> {
        file.write_all(&[0][..self.data_bytes(self.frames)? as usize % 2])?;
        file.write_all(&late.take_chunks(Kind::Aiff))?;
        let size = file.stream_position()?;
        file.rewind()?;
        Ok(file.write_all(&self.header(size)?)?)
    }
}
