//! A folder to run the command in, and files to put there.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use hound::{SampleFormat, WavReader, WavSpec};

pub struct Folder(pub tempfile::TempDir);

pub struct Outcome {
    pub succeeded: bool,
    pub out: String,
    pub error: String,
}

impl Outcome {
    /// All that it said, but that it replaced a file.
    pub fn remarks(&self) -> String {
        self.error.lines().filter(|line| !line.starts_with("sliver: replaced")).collect()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// Arguments are parted by spaces, and `_` is a space inside one.
    pub fn run(&self, arguments: &str, stdin: &[u8]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sliver"));
        command
            .args(arguments.split(' ').map(|word| word.replace('_', " ")))
            .current_dir(self.0.path());
        command.env("HOME", self.0.path()).env_remove("XDG_DATA_HOME");
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A run that refuses its input need not read it all.
        let _ = child.stdin.take().unwrap().write_all(stdin);
        let output = child.wait_with_output().unwrap();
        let [out, error] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { succeeded: output.status.success(), out, error }
    }

    /// The interleaved samples of `out.wav`, after a run that must succeed.
    pub fn render(&self, arguments: &str) -> (WavSpec, Vec<f32>) {
        let outcome = self.run(arguments, b"");
        assert!(outcome.succeeded, "{}", outcome.error);
        self.output()
    }

    pub fn output(&self) -> (WavSpec, Vec<f32>) {
        let reader = WavReader::open(self.path("out.wav")).unwrap();
        let spec = reader.spec();
        let scale = 0.5f32.powi(i32::from(reader.spec().bits_per_sample) - 1);
        let samples = match spec.sample_format {
            SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
            SampleFormat::Int => {
                reader.into_samples::<i32>().map(|sample| sample.unwrap() as f32 * scale).collect()
            }
        };
        (spec, samples)
    }
}

pub fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// A 48 kHz file with extra chunks, one of odd length, on both sides of its audio.
pub fn wav(tag: u16, bits: u16, channels: u16, extensible: bool, data: &[u8]) -> Vec<u8> {
    let words =
        |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let frame = bits / 8 * channels;
    let rates = [48_000, 48_000 * u32::from(frame)].map(u32::to_le_bytes).concat();
    let mut format =
        [words(&[if extensible { 0xfffe } else { tag }, channels]), rates, words(&[frame, bits])]
            .concat();
    if extensible {
        format.extend(words(&[
            22,
            bits.min(24),
            0,
            0,
            tag,
            0,
            0,
            0x10,
            0x80,
            0xaa00,
            0x3800,
            0x719b,
        ]));
    }
    chunk(
        b"RIFF",
        &[
            b"WAVE".to_vec(),
            chunk(b"JUNK", b"odd"),
            chunk(b"fmt ", &format),
            chunk(b"data", data),
            chunk(b"LIST", b"INFO"),
        ]
        .concat(),
    )
}

pub fn float_wav(samples: &[f32]) -> Vec<u8> {
    wav(3, 32, 1, false, &samples.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
}

/// The places and values of the samples that are not zero.
pub fn spikes(samples: &[f32]) -> Vec<(usize, f32)> {
    samples.iter().copied().enumerate().filter(|spike| spike.1 != 0.0).collect()
}

pub fn midi(tracks: &[&[u8]]) -> Vec<u8> {
    let track = |events: &&[u8]| {
        [b"MTrk", &(events.len() as u32 + 4).to_be_bytes(), *events, b"\0\xff\x2f\0"].concat()
    };
    [
        &b"MThd\0\0\0\x06\0\x01\0"[..],
        &[tracks.len() as u8, 0, 96],
        &tracks.iter().flat_map(track).collect::<Vec<_>>(),
    ]
    .concat()
}
