//! Sliver Delay's loop dies away however it is moved, and keeps its sound where it could not grow.

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

const SECOND: usize = RATE as usize;

/// What quiet noise on an offset leaves in `seconds`, while `changes` come in turn, each for its samples.
fn ring(rate: f64, settings: &str, changes: &[(&str, usize)], seconds: usize) -> Vec<f32> {
    let mut delay = Plugin::delay(rate, settings);
    let mut sound: Vec<f32> = Dice(1).noise(12_000).iter().map(|x| 0.02 * x + 1e-3).collect();
    sound.resize(seconds * rate as usize, 0.0);
    let mut heard = Vec::new();
    for (change, len) in changes.iter().cycle() {
        let rest = &sound[heard.len()..];
        if rest.is_empty() {
            break;
        }
        heard.extend(delay.set(change).play(&rest[..rest.len().min(*len)]));
    }
    heard
}

/// How far the level falls from the first half of a sound to the second, in dB a second.
fn fall_db(sound: &[f32]) -> f64 {
    let (first, second) = sound.split_at(sound.len() / 2);
    (rms_db(first) - rms_db(second)) * RATE / first.len() as f64
}

const UNCHANGED: &[(&str, usize)] = &[("", SECOND)];

#[test]
fn a_deep_swing_dies_as_feedback_says_or_up_to_6_db_a_trip_sooner() {
    for (ms, feedback, swing, from_seconds) in [
        (250.0, 95.0, "Diffusion=100; Mod Rate=8; Mod Depth=20", 2),
        (125.0, 90.0, "Diffusion=100; Mod Rate=16; Mod Depth=20; Mod Shape=Triangle", 1),
        (187.5, 95.0, "Diffusion=60; Size=150; Mod Rate=20; Mod Depth=20; Low Cut=6", 1),
        (250.0, 97.0, "Diffusion=100; Size=150; Mod Rate=8; Mod Depth=6.25; Mod Shape=Triangle", 6),
    ] {
        let settings = format!("Time={ms}; Feedback={feedback}; {swing}");
        let heard = ring(RATE, &settings, UNCHANGED, from_seconds + 2);
        let lost_db = fall_db(&heard[from_seconds * SECOND..]) * ms / 1e3;
        let extra_db = lost_db + 20.0 * f64::log10(feedback / 100.0);
        assert!((0.0..6.0).contains(&extra_db), "{settings}: {extra_db}");
    }
}

#[test]
fn a_delay_or_a_cut_that_keeps_stepping_dies_away() {
    let diffused = "Time=125; Feedback=95; Diffusion=100";
    let faded = format!("{diffused}; Motion=Fade; Smoothing=20");
    let steps = [("Time=125", 6000), ("Time=375", 6000)];
    for (settings, changes) in [
        (diffused, steps),
        (&faded, steps),
        ("Time=20; Feedback=99; Smoothing=1", [("Time=20", 64), ("Time=30", 64)]),
        ("Time=9.5; Feedback=99", [("Low Cut=95", 7), ("Low Cut=5.1", 87)]),
        ("Time=84.26; Feedback=-99.8", [("Low Cut=Off", 994), ("Low Cut=6.18", 468)]),
    ] {
        let heard = ring(RATE, settings, &changes, 30);
        let [first, last] = [0, 29].map(|at| peak_db(&heard[at * SECOND..][..SECOND]));
        let second = peak_db(&heard[12_000..][..SECOND]);
        assert!(second > first - 30.0 && last < first - 3.0, "{settings}: {first} {second} {last}");
        assert!(peak_db(&heard) < first + 10.0, "{settings}");
    }
}

#[test]
fn a_gentle_swing_loses_no_level_however_long_it_rings() {
    let window = |n: usize| (std::f32::consts::PI * n as f32 / 12_000.0).sin().powi(2);
    let note: Vec<f32> =
        sine(700.0, RATE, 0.25).iter().zip(0..).map(|(x, n)| x * window(n)).collect();
    for more in ["Diffusion=100", "Diffusion=50; Mod Shape=Triangle", "Diffusion=0"] {
        for feedback in [97.0, 100.0] {
            let settings =
                format!("Time=250; Mod Rate=3.1; Mod Depth=2; Feedback={feedback}; {more}");
            let mut delay = Plugin::delay(RATE, &settings);
            delay.play(&note);
            let lost_db = fall_db(&delay.run(60.0)[40 * SECOND..]) / 4.0;
            let extra_db = lost_db + 20.0 * f64::log10(feedback / 100.0);
            assert!(extra_db.abs() < 0.02, "{settings}: {extra_db}");
        }
    }
}

/// An offset that fills the loop is the same wherever it is read, so only a scaling can change it.
#[test]
fn lone_moves_keep_their_level_and_only_a_long_run_of_them_is_scaled() {
    for motion in ["Glide", "Fade"] {
        for (feedback, is_scaled) in [(48.0, false), (90.0, true)] {
            let loop_settings = format!("Time=50; High Cut=5k; Feedback={feedback}");
            let settings = format!("{loop_settings}; Motion={motion}; Smoothing=30");
            let mut delay = Plugin::delay(RATE, &settings);
            let offset = vec![0.01; SECOND];
            let full = (0..8).map(|_| delay.play(&offset)[SECOND - 1]).fold(0.0, f32::max);
            let mut dip = |turns: usize, len: usize| {
                let turn =
                    |turn: usize| delay.set(["Time=200", "Time=50"][turn % 2]).play(&offset[..len]);
                1.0 - (0..turns).flat_map(turn).fold(full, f32::min) / full
            };
            let [lone, run] = [dip(6, SECOND), dip(40, 4800)];
            assert!(lone < 1e-3, "{settings}: {lone}");
            assert!(if is_scaled { run > 0.3 } else { run < 1e-3 }, "{settings}: {run}");
        }
    }
}

/// At these settings, sound at the very top of the band meets the triangle's corner on every trip.
#[test]
fn only_the_top_of_the_band_is_given_up_where_a_swing_would_pump_it() {
    let settings =
        "Time=21.02018; Mod Sync=1/64T; Mod Shape=Triangle; Mod Depth=0.20833; Feedback=99";
    let heard = ring(44_100.0, settings, UNCHANGED, 10);
    assert!(peak_db(&heard[9 * 44_100..]) < peak_db(&heard[..44_100]) - 20.0);

    let left_db = |hz: f64, feedback: u32| {
        let swing = "Time=10; Mod Rate=17; Mod Shape=Triangle; Mod Depth=0.3; Interpolator=FIR";
        let mut delay =
            Plugin::delay(RATE, &format!("{swing}; FIR Length=48; Feedback={feedback}"));
        delay.play(&[1e-6; 5 * SECOND]);
        let first = delay.play(&sine(hz, RATE, 0.005)).len();
        let heard = delay.run(0.11);
        let [first, tenth] =
            [1, 10].map(|trips| rms_db(&heard[480 * trips - first - 120..][..480]));
        tenth - first - 180.0 * f64::log10(f64::from(feedback) / 100.0)
    };
    let left = [left_db(16e3, 100), left_db(20e3, 70), left_db(20e3, 100)];
    assert!(left[0].abs() < 0.5 && left[1].abs() < 0.5 && left[2] < -5.0, "{left:?}");
}

#[test]
fn a_scaled_loop_is_the_same_in_any_blocks() {
    let input = [vec![0.0; 700], Dice(1).noise(SECOND)].concat();
    for motion in ["Glide", "Fade"] {
        let [small, large] = [37, 1024].map(|block| {
            let swing = "Mod Rate=16; Mod Depth=5; Mod Stereo=90; Diffusion=80; Feedback=95";
            let mut delay = Plugin::delay(RATE, &format!("Time=60; Motion={motion}; {swing}"));
            delay.blocks = vec![block];
            ["Time=60", "Time=90", "Time=40"].map(|turn| delay.set(turn).play(&input)).concat()
        });
        assert!(difference(&small, &large) < 1e-4 && peak(&small) > 0.5, "{motion}");
    }
}

#[test]
fn one_slow_glide_out_of_a_short_loop_keeps_its_level() {
    for glide in ["Smoothing=2000", "Glide Limit=12"] {
        let mut delay = Plugin::delay(RATE, &format!("Time=2; Feedback=99; High Cut=8k; {glide}"));
        let offset = vec![0.001; 3 * SECOND];
        let full = delay.play(&offset)[3 * SECOND - 1];
        let least = delay.set("Time=600").play(&offset).into_iter().fold(full, f32::min);
        assert!(full > 0.099 && least > 0.999 * full, "{glide}: {full} {least}");
    }
}

#[test]
fn a_swing_of_five_semitones_costs_level_only_where_a_cut_lies_near_its_rate() {
    let window = |n: usize| (std::f32::consts::PI * n as f32 / 14_400.0).sin().powi(2);
    let note: Vec<f32> = sine(2e3, RATE, 0.3).iter().zip(0..).map(|(x, n)| x * window(n)).collect();
    let [clear, near] = [61, 59].map(|hz| {
        let swing = "Mod Rate=6; Mod Depth=6.6";
        let mut delay =
            Plugin::delay(RATE, &format!("Time=271; Feedback=98; {swing}; Low Cut={hz}"));
        delay.play(&note);
        fall_db(&delay.run(26.0)[10 * SECOND..]) * 0.271 + 20.0 * 0.98f64.log10()
    });
    assert!(clear.abs() < 0.05 && (0.4..0.8).contains(&near), "{clear} {near}");
}
