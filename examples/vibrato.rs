//! Sweeps a tone through a delay, and prints how far each interpolator is from the exact result.
//! Most of the FIR's error is its level, which is 0.06 dB low so that no loop through it grows.
//!
//!     cargo run --example vibrato --no-default-features

use std::f64::consts::TAU;

use sliver::dsp::{Delay, Interpolator};

const RATE_HZ: f64 = 48_000.0;

fn main() {
    let tone = |time: f64| (TAU * 2000.0 * time / RATE_HZ).sin() as f32;
    let times = || (0..48_000).map(f64::from);
    // 10 ms, swinging by 1 ms twice a second.
    let delays: Vec<f64> =
        times().map(|n| 480.0 + 48.0 * (TAU * 2.0 * n / RATE_HZ).sin()).collect();

    for interpolator in
        [Interpolator::Allpass, Interpolator::Thiran(4), Interpolator::Farrow(3), Interpolator::Fir]
    {
        let mut delay = Delay::new(1000, interpolator);
        let mut samples: Vec<f32> = times().map(tone).collect();
        delay.process_moving(&mut samples, &delays);

        let errors = times()
            .zip(&delays)
            .zip(&samples)
            .skip(1000)
            .map(|((n, delay), y)| (y - tone(n - delay)).abs());
        println!("{interpolator:?}: {:.0} dB", 20.0 * errors.fold(0.0, f32::max).log10());
    }
}
