//! Sliver String's pitch, decay and partials, measured on its sound.

use sliver::dsp::{Delay, Interpolator, StringSettings};

use crate::clap::Plugin;
use crate::meters::*;
use crate::{HIGH_ORDERS, INTERPOLATORS, RATE};

/// A note's sound once the pluck is over, for long enough to measure.
fn ring(string: &mut Plugin, key: u8, hz: f64) -> Vec<f32> {
    string.midi([0xb0, 120, 0]).run(0.02);
    string.midi([0x90, key, 100]).run(3.0 / hz + 0.002);
    string.run(0.2 + 16.0 / hz)
}

fn fundamental(string: &mut Plugin, key: u8, hz: f64) -> (f64, f64) {
    partial(&ring(string, key, hz), string.rate, hz, hz)
}

#[test]
fn the_fundamental_is_within_a_hundredth_of_a_cent_and_decays_on_time() {
    let cases = [
        (44_100.0, "Brightness=0; Stiffness=100", 0.5),
        (RATE, "Brightness=70", 4.0),
        (96e3, "Brightness=100; Stiffness=30", 60.0),
        (192e3, "Brightness=20", 1.0),
    ];
    for (rate, settings, decay) in cases {
        for (index, interpolator) in INTERPOLATORS.iter().chain(&HIGH_ORDERS).enumerate() {
            let mut string = Plugin::string(
                rate,
                &format!("{interpolator}; {settings}; Decay={decay}; Decay Tracking=0"),
            );
            for key in (21 + index as u8..108).step_by(6).chain([108]) {
                let (cents, t60) = fundamental(&mut string, key, key_hz(key.into()));
                assert!(cents.abs() < 0.01, "{rate} {interpolator} key {key}: {cents} cents");
                let allpass = interpolator.contains("Allpass") || interpolator.contains("Thiran");
                assert!(
                    !allpass || (t60 / decay - 1.0).abs() < 0.01,
                    "{rate} {interpolator} key {key}: {t60} s"
                );
            }
        }
    }
}

#[test]
fn very_short_notes_are_in_tune_too() {
    for (key, decay) in [(21, 0.2), (45, 0.1), (57, 0.05), (108, 0.05)] {
        let mut string = Plugin::string(RATE, &format!("Decay={decay}; Decay Tracking=0"));
        let (cents, t60) = fundamental(&mut string, key, key_hz(key.into()));
        assert!(cents.abs() < 0.01 && (t60 / decay - 1.0).abs() < 0.01, "key {key}: {cents} {t60}");
    }
}

#[test]
fn uncorrected_linear_interpolation_misses_the_decay_where_an_allpass_does_not() {
    let t60_with = |interpolator| {
        // A bare loop of 48.5 samples, one of them the loop's own, with the gain for 4 seconds.
        let mut delay = Delay::new(64, interpolator);
        let mut sample = [1.0];
        delay.set_delay(47.5);
        let step = |_| {
            delay.process(&mut sample);
            sample[0] *= 1e-3f32.powf(48.5 / (4.0 * 48e3));
            sample[0]
        };
        partial(&(0..24_000).map(step).collect::<Vec<_>>(), RATE, RATE / 48.5, RATE / 48.5).1
    };
    assert!((t60_with(Interpolator::Allpass) / 4.0 - 1.0).abs() < 0.01);
    assert!(t60_with(Interpolator::Farrow(1)) < 2.0);
}

#[test]
fn full_tracking_halves_the_decay_each_octave() {
    let t60 = fundamental(&mut Plugin::string(RATE, "Decay=2; Decay Tracking=100"), 81, 880.0).1;
    assert!((t60 - 1.0).abs() < 0.01);
}

#[test]
fn partials_to_8_khz_are_within_a_fifth_of_a_cent_of_harmonic() {
    let mut string = Plugin::string(RATE, "");
    for key in 57..=96 {
        let hz = key_hz(key.into());
        let sound = ring(&mut string, key, hz);
        for n in (2..=(8e3 / hz) as u32).rev().take(4) {
            let cents = partial(&sound, RATE, hz * f64::from(n), hz).0;
            assert!(cents.abs() < 0.2, "key {key}, partial {n}: {cents}");
        }
    }
}

#[test]
fn stiff_partials_follow_the_law_and_are_where_the_editor_draws_them() {
    for (percent, limit) in [(25, 0.1), (50, 0.5), (100, 3.0)] {
        let mut string = Plugin::string(RATE, &format!("Stiffness={percent}"));
        let mut settings = StringSettings::default();
        settings.stiffness = f64::from(percent) / 100.0;
        let b = 1e-3 * settings.stiffness.powi(2);
        let mut worst = 0f64;
        for key in (28..=72).step_by(4) {
            let hz = key_hz(key.into());
            let sound = ring(&mut string, key, hz);
            let drawn = settings.analyse(RATE, hz).partials;
            for (n, drawn) in (1..=10).map(f64::from).zip(drawn) {
                let (cents, t60) = partial(&sound, RATE, drawn.hz, hz);
                assert!(cents.abs() < 0.01 && (t60 / drawn.t60_seconds - 1.0).abs() < 0.01);
                let law = hz * n * ((1.0 + b * n * n) / (1.0 + b)).sqrt();
                worst = worst.max((cents + 1200.0 * (drawn.hz / law).log2()).abs());
            }
        }
        println!("Stiffness {percent} %: at most {worst:.2} cents from the law");
        assert!(worst < limit);
    }
}

#[test]
fn the_ends_of_the_keyboard_sound_at_their_pitch_when_bent_and_transposed() {
    for (key, settings, bend, semitones) in [
        (0, "Transpose=0", [0, 64], 0.0),
        (0, "Transpose=-24; Decay=60", [0, 0], -26.0),
        (127, "Transpose=0", [127, 127], 2.0),
        (127, "Transpose=-24; Bend Range=48", [0, 0], -72.0),
        (30, "Transpose=24; Bend Range=48; Fine=-50; Tuning=440", [127, 127], 71.5),
    ] {
        let mut string = Plugin::string(RATE, settings);
        string.midi([0xe0, bend[0], bend[1]]);
        let cents = fundamental(&mut string, key, key_hz(f64::from(key) + semitones)).0;
        assert!(cents.abs() < 0.01, "key {key}, {settings}: {cents}");
    }
    let mut string = Plugin::string(RATE, "Transpose=24");
    assert_eq!(peak(&string.midi([0x90, 127, 127]).run(0.2)), 0.0);
}
