//! Strums a C major chord in equal temperament and then in just intonation, and writes both to
//! `strings.wav`.
//!
//!     cargo run --example strings --no-default-features

use std::error::Error;

use sliver::dsp::{Body, KeyTuning, Note, NoteFilter, StringSettings, Strings};
use sliver::tuning::{Scale, key_tuning};

const RATE_HZ: f64 = 48_000.0;
const SECOND: usize = RATE_HZ as usize;
const CHORD: [u8; 5] = [48, 52, 55, 60, 64];

fn main() -> Result<(), Box<dyn Error>> {
    let mut settings = StringSettings::default();
    settings.body = Body::Steel;
    settings.strum_seconds = 0.03;
    let mut strings = Strings::new(RATE_HZ);
    strings.set(&settings);

    let just: Scale = include_str!("../docs/just.scl").parse()?;
    let mut sound = [Vec::new(), Vec::new()];
    for tuning in [KeyTuning::default(), key_tuning(Some(&just), None)] {
        strings.set_tuning(&tuning);
        for key in CHORD {
            strings.note_on(Note { channel: 0, key, id: None }, 0.8);
        }
        render(&mut strings, 3 * SECOND, &mut sound);
        // The default filter matches every note.
        strings.note_off(NoteFilter::default());
        render(&mut strings, SECOND / 2, &mut sound);
    }

    write_wav("strings.wav", &sound[0], &sound[1])?;
    println!("Wrote strings.wav");
    Ok(())
}

/// Appends the next `len` samples to both channels.
fn render(strings: &mut Strings, len: usize, [left, right]: &mut [Vec<f32>; 2]) {
    let start = left.len();
    left.resize(start + len, 0.0);
    right.resize(start + len, 0.0);
    strings.process(&mut left[start..], &mut right[start..]);
}

fn write_wav(path: &str, left: &[f32], right: &[f32]) -> Result<(), hound::Error> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: RATE_HZ as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec)?;
    for (&left, &right) in left.iter().zip(right) {
        writer.write_sample(left)?;
        writer.write_sample(right)?;
    }
    writer.finalize()
}
