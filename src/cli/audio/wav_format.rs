//! WAV's format chunk, and the samples that it describes.

use anyhow::{Result, bail, ensure};

use super::chunks::Order;
use super::{Depth, Format, Speakers};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// What follows the format's number in its GUID: as a rule, and for B-format.
const GUID: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const FIELD_GUID: &[u8; 14] = b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    /// Fewer bits in a larger container are at its top, so they read as the whole container.
    Int,
    /// A plain header with 24 bits in 32, before the samples have shown at which end they are.
    Either,
    /// They are at the bottom, as ALSA writes them.
    Low,
    /// With this as full scale.
    Float(f32),
    ALaw,
    MuLaw,
}

pub struct Samples {
    coding: Coding,
    order: Order,
    /// For one sample.
    pub bytes: usize,
}

pub fn read(chunk: &[u8], order: Order) -> Result<(Format, Samples)> {
    ensure!(chunk.len() >= 16, "its format is cut short");
    let word = |at: usize| order.number(chunk, at, 2) as u16;
    let extensible = word(0) == EXTENSIBLE;
    // In a big-endian file the GUID's first field may be turned as two bytes or as four.
    let tag = if extensible { word(24) | word(26) } else { word(0) };
    let channels = usize::from(word(2));
    let frame_bytes = usize::from(word(12));
    ensure!(
        channels > 0 && frame_bytes.is_multiple_of(channels),
        "its format has {channels} channels in {frame_bytes} bytes"
    );
    let bytes = frame_bytes / channels;
    let (coding, depth) = match (tag, bytes) {
        (PCM, 4) if !extensible && word(14) == 24 => (Coding::Either, Depth::Int(4)),
        // Cool Edit's float, which calls itself PCM.
        (PCM, 4) if !extensible && [word(16), word(18)] == [2, 1] => {
            (Coding::Float(32_768.0), Depth::Float)
        }
        (PCM, 1..=4) => (Coding::Int, Depth::Int(bytes)),
        (FLOAT, 4 | 8) => (Coding::Float(1.0), Depth::Float),
        (6, 1) => (Coding::ALaw, Depth::Int(2)),
        (7, 1) => (Coding::MuLaw, Depth::Int(2)),
        (PCM | FLOAT, _) => bail!("its samples have {} bits, not 8 to 32", 8 * bytes),
        _ => {
            let name = match tag {
                2 | 0x11 => "ADPCM".into(),
                0x31 => "GSM".into(),
                0x50 | 0x55 => "MPEG audio".into(),
                _ => format!("format {tag:#x}"),
            };
            bail!("it is a WAV compressed as {name}, and only PCM, float, A-law and μ-law are read")
        }
    };
    let speakers = match chunk.get(26..40) {
        Some(guid) if extensible && guid == FIELD_GUID => Speakers::Field,
        _ if extensible => Speakers::Mask(order.number(chunk, 20, 4) as u32),
        _ => Speakers::Unnamed,
    };
    let format = Format {
        rate_hz: order.number(chunk, 4, 4) as u32,
        channels,
        depth: Some(depth),
        speakers,
    };
    Ok((format.checked()?, Samples { coding, order, bytes }))
}

pub fn write(format: &Format, depth: Depth) -> Vec<u8> {
    let tag = if depth == Depth::Float { FLOAT } else { PCM };
    let bits = 8 * depth.bytes() as u16;
    let channels = format.channels as u16;
    let frame_bytes = (format.channels * depth.bytes()) as u16;
    let extension = match format.speakers {
        Speakers::Unnamed if channels <= 2 => None,
        Speakers::Unnamed => Some((0, GUID)),
        Speakers::Mask(mask) => Some((mask, GUID)),
        Speakers::Field => Some((0, FIELD_GUID)),
    };
    let mut chunk =
        [extension.map_or(tag, |_| EXTENSIBLE), channels].map(u16::to_le_bytes).concat();
    chunk.extend(
        [format.rate_hz, format.rate_hz * u32::from(frame_bytes)].map(u32::to_le_bytes).concat(),
    );
    chunk.extend([frame_bytes, bits].map(u16::to_le_bytes).concat());
    match extension {
        Some((mask, guid)) => {
            chunk.extend(
                [22, bits, mask as u16, (mask >> 16) as u16, tag].map(u16::to_le_bytes).concat(),
            );
            chunk.extend(guid);
        }
        None if tag == FLOAT => chunk.extend([0, 0]),
        None => {}
    }
    chunk
}

impl Samples {
    /// Appends the samples in `bytes`.
    pub fn decode(&mut self, bytes: &[u8], samples: &mut Vec<f32>) -> Result<()> {
        let order = self.order;
        let size = self.bytes;
        let words = || bytes.chunks_exact(size).map(|word| order.number(word, 0, size));
        let is_low = || words().all(|word| word >> 24 == 0 || word >> 23 == 0x1ff);
        if self.coding == Coding::Either && words().any(|word| word != 0) {
            self.coding =
                if words().all(|word| word & 0xff == 0) { Coding::Int } else { Coding::Low };
        }
        ensure!(
            self.coding != Coding::Low || is_low(),
            "it says 24 bits in a 32-bit container, but its samples fill all 32"
        );
        let top =
            |word: u64, bits: usize| ((word as u32) << (32 - bits)) as i32 as f32 / 2_147_483_648.0;
        match (self.coding, size) {
            (Coding::Int, 1) => samples.extend(words().map(|word| top(word ^ 0x80, 8))),
            (Coding::Int | Coding::Either, _) => {
                samples.extend(words().map(|word| top(word, 8 * size)))
            }
            (Coding::Low, _) => samples.extend(words().map(|word| top(word, 24))),
            (Coding::Float(_), 8) => {
                samples.extend(words().map(|word| f64::from_bits(word) as f32))
            }
            (Coding::Float(full), _) => {
                samples.extend(words().map(|word| f32::from_bits(word as u32) / full))
            }
            (Coding::ALaw, _) => samples.extend(bytes.iter().map(|&byte| a_law(byte))),
            (Coding::MuLaw, _) => samples.extend(bytes.iter().map(|&byte| mu_law(byte))),
        }
        Ok(())
    }
}

/// The laws of ITU-T G.711 are small floats: a sign, three bits of exponent and four of mantissa.
fn parts(byte: u8) -> (f32, u8, i32) {
    (if byte < 128 { 1.0 } else { -1.0 } / 32_768.0, byte >> 4 & 7, i32::from(byte & 15))
}

fn a_law(byte: u8) -> f32 {
    let (sign, exponent, mantissa) = parts(byte ^ 0xd5);
    sign * (if exponent == 0 { 16 * mantissa + 8 } else { (8 * mantissa + 132) << exponent }) as f32
}

fn mu_law(byte: u8) -> f32 {
    let (sign, exponent, mantissa) = parts(!byte);
    sign * (((8 * mantissa + 132) << exponent) - 132) as f32
}
