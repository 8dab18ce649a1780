//! Files as other programs make them, and a run that leaves their sound alone.

use crate::folder::*;

pub const DRY: &str = "--mix 0 --tail 0";

/// Those named `tone` hold 50 ms of 1 kHz at half of full scale, and those named `sweep` 1 s of a rising tone.
pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/audio/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|it| it == part)
}

/// The file that comes of `input` under this name, which is empty if it is refused, and what is said.
pub fn convert(input: &[u8], name: &str) -> (Vec<u8>, String) {
    let folder = Folder::new();
    folder.put("in", input);
    let said = folder.run(&format!("delay in {name} {DRY}"), b"").error;
    (std::fs::read(folder.path(name)).unwrap_or_default(), said)
}

/// Its samples, which are the same from a pipe, and what is said of it, tags aside.
pub fn hear(input: &[u8]) -> (Vec<f32>, String) {
    let [from_file, from_pipe] = [("in", &[][..]), ("-", input)].map(|(name, stdin)| {
        let folder = Folder::new();
        folder.put("in", input);
        let outcome = folder.run(&format!("delay {name} out.wav {DRY}"), stdin);
        let said = outcome.error.lines().filter(|line| !line.contains("left out, as")).collect();
        (if outcome.succeeded { folder.output().1 } else { Vec::new() }, said)
    });
    assert!(from_file.0 == from_pipe.0);
    from_file
}

fn big_chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// At 48 kHz. `sound` starts with its offset and its block size.
pub fn aiff(
    coding: &[u8; 4],
    channels: u8,
    bits: u8,
    sound: &[u8],
    extra: &[(&[u8], &[u8])],
) -> Vec<u8> {
    let frames = (sound.len() as u32 - 8) / u32::from(channels * (bits / 8));
    let common = [
        &[0, channels][..],
        &frames.to_be_bytes(),
        &[0, bits],
        b"\x40\x0e\xbb\x80\0\0\0\0\0\0",
        coding,
        b"\0\0",
    ];
    let extra: Vec<u8> = extra.iter().flat_map(|(name, body)| big_chunk(name, body)).collect();
    let chunks =
        [b"AIFC".into(), big_chunk(b"COMM", &common.concat()), extra, big_chunk(b"SSND", sound)];
    big_chunk(b"FORM", &chunks.concat())
}

/// At 48 kHz. `numbers` are the flags, a packet's bytes and frames, the channels and the bits.
pub fn caf(coding: &[u8; 4], numbers: [u32; 5], audio: &[u8], extra: &[(&[u8], &[u8])]) -> Vec<u8> {
    let description =
        [&48e3f64.to_be_bytes()[..], coding, numbers.map(u32::to_be_bytes).as_flattened()].concat();
    let data = [&[0; 4], audio].concat();
    let chunks = [&[(&b"desc"[..], &description[..])], extra, &[(b"data", &data)]].concat();
    let chunk = |(name, body): &(&[u8], &[u8])| {
        [name, &(body.len() as u64).to_be_bytes()[..], body].concat()
    };
    b"caff\0\x01\0\0".iter().copied().chain(chunks.iter().flat_map(chunk)).collect()
}

/// Sliver's own FLAC of five blocks of noise, and its samples.
pub fn long_flac() -> (Vec<u8>, Vec<f32>) {
    let mut dice = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..20_000).flat_map(|_| dice.i16(-999..999).to_le_bytes()).collect();
    let source = wav(1, 16, 1, false, &noise);
    (convert(&source, "out.flac").0, hear(&source).0)
}
