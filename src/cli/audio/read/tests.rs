//! Damaged files through the readers and the handling of chunks.

use super::Input;
use crate::cli::audio::chunks::{Order, Walker};
use crate::cli::audio::kind::Kind;
use crate::cli::audio::layout::Layout;
use crate::cli::audio::{BLOCK, Depth, Format, Metadata, Speakers, wav_format};
use crate::fuzz::fuzz;

fn fixtures(names: &str) -> Vec<Vec<u8>> {
    let path = |name| format!("{}/tests/fixtures/audio/{name}", env!("CARGO_MANIFEST_DIR"));
    names.split(' ').map(|name| std::fs::read(path(name)).unwrap()).collect()
}

/// Only a library may panic, which the readers turn into an error that gives no cause.
fn fuzz_files(seeds: &[Vec<u8>], uses_a_library: bool) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = || {
        let mut input = Input::open(file.path())?;
        let groups = input.format.groups();
        assert_eq!(
            groups.iter().map(|it| 1 + it.1.iter().len()).sum::<usize>(),
            input.format.channels
        );
        let mut channels = vec![vec![0.0; BLOCK]; input.format.channels];
        (0..4).try_for_each(|_| input.read(&mut channels).map(drop))
    };
    fuzz(seeds, |bytes| {
        std::fs::write(&file, bytes).unwrap();
        read()
            .inspect_err(|error| assert!(uses_a_library || error.to_string() != "it is damaged"))
            .is_ok()
    });
}

#[test]
fn fuzz_uncompressed_files() {
    let mut seeds = fixtures("tone.aiff tone.caf");
    seeds.iter_mut().for_each(|seed| seed.truncate(200));
    for depth in [Depth::Int(1), Depth::Int(3), Depth::Int(4), Depth::Float] {
        for (start, speakers) in [
            (b"RIFF", Speakers::Unnamed),
            (b"RF64", Speakers::Mask(0x37)),
            (b"RIFX", Speakers::Field),
        ] {
            let format = wav_format::write(&Format { speakers, ..Format::plain(48_000, 2) }, depth);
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
    fuzz_files(&seeds, false);
}

#[test]
fn fuzz_compressed_files() {
    fuzz_files(&fixtures("tone.flac tone.mp3 tone.aac tone.ogg tone-aac.m4a tone-alac.caf"), true);
}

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
fn fuzz_chunks() {
    fuzz(&[chunks(Order::Little), chunks(Order::Big)], |bytes| {
        let mut kept = 0;
        for (order, source) in [(Order::Little, Kind::Wav), (Order::Big, Kind::Aiff)] {
            for target in [Kind::Wav, Kind::Aiff] {
                let mut metadata = Metadata::default();
                metadata
                    .gather_rest(&mut Walker { reader: bytes, order, position: 0 }, source)
                    .unwrap();
                metadata.chunk(b"CHAN").map(|chunk| Layout::read(chunk, 4));
                let written = metadata.take_chunks(target);
                assert!(written.len().is_multiple_of(2));
                kept += written.len();
            }
        }
        kept > 0
    });
}
