//! Sends two beeps through a ping-pong echo, shortens the delay while they ring, and writes the
//! result to `echo.wav`.
//!
//!     cargo run --example echo --no-default-features

use std::f64::consts::TAU;

use sliver::dsp::{Echo, EchoSettings, Length};

const RATE_HZ: f64 = 48_000.0;
const SECOND: usize = RATE_HZ as usize;

fn main() -> Result<(), hound::Error> {
    let mut left = vec![0.0; 6 * SECOND];
    add_beep(&mut left, 440.0);
    add_beep(&mut left[SECOND / 2..], 660.0);
    let mut right = left.clone();

    let mut settings = EchoSettings::default();
    settings.length = Length::Seconds(0.375);
    settings.feedback = 0.7;
    settings.high_cut_hz = Some(3000.0);
    settings.ping_pong = true;
    settings.smoothing_seconds = 1.0;
    let mut echo = Echo::new(RATE_HZ);
    echo.set(&settings);

    let change = 2 * SECOND;
    echo.process(&mut left[..change], Some(&mut right[..change]));
    // The echo glides to new settings by itself, which bends the pitch as a tape echo does.
    settings.length = Length::Seconds(0.25);
    echo.set(&settings);
    echo.process(&mut left[change..], Some(&mut right[change..]));

    write_wav("echo.wav", &left, &right)?;
    println!("Wrote echo.wav");
    Ok(())
}

/// Adds a sine that starts at once and dies away in about a quarter of a second.
fn add_beep(samples: &mut [f32], hz: f64) {
    for (n, sample) in samples[..SECOND].iter_mut().enumerate() {
        let seconds = n as f64 / RATE_HZ;
        *sample += (0.7 * (TAU * hz * seconds).sin() * (-25.0 * seconds).exp()) as f32;
    }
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
