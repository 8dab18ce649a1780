//! Damaged files through the WAV reader and the handling of chunks.

use super::chunks::{Order, Walker};
use super::kind::Kind;
use super::wav_reader::WavReader;
use super::{Depth, Format, Metadata, Speakers, aiff_writer, wav_format};
use crate::fuzz::fuzz;

fn chunks(order: Order) -> Vec<u8> {
    let list =
        [&b"INFO"[..], &order.chunk(b"INAM", b"odd"), &order.chunk(b"IART", b"\xe9\0")].concat();
    let chunks: [(_, &[u8]); 7] = [
        (b"bext", &[2; 424]),
        (b"iXML", b"<LOUDNESS>1</LOUDNESS>"),
        (b"LIST", &list),
        (b"NAME", b"a"),
        (b"CHAN", b"\0\x01\0\0\0\0\0\x33"),
        (b"id3 ", b"ID3"),
        (b"PEAK", b""),
    ];
    chunks.iter().flat_map(|(name, body)| order.chunk(name, body)).collect()
}

#[test]
fn fuzz_wav() {
    let mut seeds = Vec::new();
    for depth in [Depth::Int(1), Depth::Int(3), Depth::Int(4), Depth::Float] {
        for (start, speakers) in [
            (b"RIFF", Speakers::Unnamed),
            (b"RF64", Speakers::Mask(0x37)),
            (b"RIFX", Speakers::Field),
        ] {
            let format = wav_format::write(
                &Format { rate_hz: 48_000, channels: 2, depth: None, speakers },
                depth,
            );
            let parts = [
                (b"ds64", &[0; 28][..]),
                (b"fmt ", &format),
                (b"data", &[1; 25]),
                (b"cue ", b"1234"),
            ];
            let parts = parts.map(|(name, body)| Order::Little.chunk(name, body)).concat();
            seeds.push([&start[..], b"\0\x01\0\0WAVE", &parts].concat());
        }
    }
    fuzz(&seeds, |bytes| {
        let mut metadata = Metadata::default();
        let mut samples = Vec::new();
        let _ = Kind::of_contents(bytes);
        let Ok(mut wav) = WavReader::new(bytes, Some(bytes.len() as u64), &mut metadata) else {
            return false;
        };
        if wav.read(&mut samples).is_ok() {
            assert_eq!(Some((samples.len() / wav.format.channels) as u64), wav.frames);
        }
        assert_eq!(
            wav.format.groups().iter().map(|group| 1 + group.1.iter().len()).sum::<usize>(),
            wav.format.channels
        );
        wav.gather_rest(&mut metadata).is_ok()
    });
}

#[test]
fn fuzz_chunks() {
    fuzz(&[chunks(Order::Little), chunks(Order::Big)], |bytes| {
        let mut kept = 0;
        for (order, source) in [(Order::Little, Kind::Wav), (Order::Big, Kind::Aiff)] {
            for target in [Kind::Wav, Kind::Aiff] {
                let mut metadata = Metadata::default();
                metadata
                    .gather_rest(&mut Walker { reader: bytes, order, position: 0 }, source)
                    .unwrap();
                metadata.chunk(b"CHAN").map(aiff_writer::mask_of);
                let written = metadata.take_chunks(target);
                assert!(written.len().is_multiple_of(2));
                kept += written.len();
            }
        }
        kept > 0
    });
}

#[test]
fn fuzz_edit_lists() {
    let file = include_bytes!("../../../tests/fixtures/audio/tone-aac.m4a");
    let read = |bytes: &[u8]| super::edit_list::of_file(std::io::Cursor::new(bytes), 48_000);
    assert_eq!(read(file), Some(1024..3424));
    assert_eq!(
        super::edit_list::of_tag(" 00000000 00000840 000001CC 0000000000000010"),
        Some(2112..2128)
    );
    fuzz(&[file.into()], |bytes| read(bytes).is_some_and(|frames| !frames.is_empty()));
}
