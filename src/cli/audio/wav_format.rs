//! WAV's format chunk.

use anyhow::{Result, bail, ensure};

use super::chunks::Order;
use super::pcm::{Coding, Samples};
use super::{Depth, Format, Speakers};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// What follows the format's number in its GUID: as a rule, and for B-format.
const GUID: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const FIELD_GUID: &[u8; 14] = b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";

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
    let coding = match (tag, bytes) {
        (PCM, 4) if !extensible && word(14) == 24 => Coding::Either,
        // Cool Edit's float, which calls itself PCM.
        (PCM, 4) if !extensible && [word(16), word(18)] == [2, 1] => Coding::Float(32_768.0),
        (PCM, 1) => Coding::Unsigned,
        (PCM, _) => Coding::Int,
        (FLOAT, _) => Coding::Float(1.0),
        (6, _) => Coding::ALaw,
        (7, _) => Coding::MuLaw,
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
    let samples = Samples::new(coding, order, bytes)?;
    let speakers = match chunk.get(26..40) {
        Some(guid) if extensible && guid == FIELD_GUID => Speakers::Field,
        _ if extensible => Speakers::Mask(order.number(chunk, 20, 4) as u32),
        _ => Speakers::Unnamed,
    };
    let format = Format {
        rate_hz: order.number(chunk, 4, 4) as u32,
        channels,
        depth: Some(samples.depth()),
        speakers,
    };
    Ok((format.checked()?, samples))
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
