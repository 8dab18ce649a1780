//! FLAC as it is written, read back by another library than the one that wrote it.

use std::io::Cursor;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::MediaSourceStream;
use symphonia::default::formats::FlacReader;

use crate::folder::*;
use crate::makers::*;

/// Its samples at the top of 32 bits, once they have matched its checksum.
fn decode(file: Vec<u8>) -> Vec<i32> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(file)), Default::default());
    let mut reader = FlacReader::try_new(stream, Default::default()).unwrap();
    let about = reader.tracks()[0].codec_params.as_ref().unwrap().audio().unwrap();
    let options = AudioDecoderOptions::default().verify(true);
    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(about, &options).unwrap();
    let (mut all, mut block) = (Vec::new(), Vec::new());
    while let Some(packet) = reader.next_packet().unwrap() {
        decoder.decode(&packet).unwrap().copy_to_vec_interleaved(&mut block);
        all.append(&mut block);
    }
    assert_eq!(decoder.finalize().verify_ok, Some(true));
    all
}

#[test]
fn any_sound_comes_back_whole_from_a_file_no_larger_than_its_wav() {
    for seed in 0..150 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let bytes = [1, 2, 3, 3, 3][dice.usize(..5)];
        let channels = [1, 2, 2, 2, 3, 8][dice.usize(..6)];
        let frames = dice.choice([1, 2, 15, 33, 4096, 4097, 4100, 9000]).unwrap();
        let (burst, pitch, kind) = (dice.usize(..=frames), 3.0 * dice.f64(), dice.u8(..6));
        let sample = |n: usize| {
            let (frame, noise) = (n / channels, 2.0 * dice.f64() - 1.0);
            let wave = (pitch * frame as f64).sin();
            let x = match kind {
                0 => noise,
                1 => noise * f64::from(frame < burst),
                2 => wave.signum() * [1.0, -1.0][n % channels % 2],
                3 => wave + 0.01 * noise,
                4 => f64::from(frame == burst) + 1e-5 * noise,
                _ => noise.signum(),
            };
            (x * 2f64.powi(31)) as i32 & -1 << (32 - 8 * bytes)
        };
        let words: Vec<i32> = (0..frames * channels).map(sample).collect();
        let unsigned = if bytes == 1 { i32::MIN } else { 0 };
        let data = words
            .iter()
            .flat_map(|word| (word ^ unsigned).to_le_bytes().into_iter().skip(4 - bytes));
        let source = wav(1, 8 * bytes as u16, channels as u16, false, &data.collect::<Vec<_>>());
        let (file, said) = convert(&source, "out.flac");
        assert!(file.len() < source.len() * 101 / 100 + 100, "seed {seed}: {said}");
        assert!(hear(&file).0 == hear(&source).0, "seed {seed}");
        assert!(decode(file) == words, "seed {seed}");
    }
}

#[test]
fn a_file_may_be_empty_or_at_a_high_rate() {
    let empty = convert(&wav(1, 16, 1, false, &[]), "out.flac").0;
    assert!(empty.starts_with(b"fLaC") && hear(&empty) == (Vec::new(), String::new()));
    let folder = Folder::new();
    assert!(folder.run("string a.flac --notes E2 --hold 0.1 --rate 384000", b"").succeeded);
    assert_eq!(folder.render(&format!("delay a.flac out.wav {DRY}")).0.sample_rate, 384_000);
}
