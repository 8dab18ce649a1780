//! Sliver Delay's loop while its delay moves: nothing grows, and nothing leaks.

use crate::clap::Plugin;
use crate::meters::*;
use crate::{HIGH_ORDERS, INTERPOLATORS, LONG_FIRS, RATE};

const SECOND: usize = RATE as usize;

fn every_interpolator() -> impl Iterator<Item = &'static str> {
    let more = ["Interpolator=Thiran; Order=8", "Interpolator=Farrow; Order=2"];
    INTERPOLATORS.into_iter().chain(HIGH_ORDERS).chain(LONG_FIRS).chain(more)
}

/// Rings a loop at full feedback for `seconds`, while it steps through `changes` every `step` samples.
///
/// The burst is noise, whose treble is what could grow, on an offset that no movement can take away.
fn assert_holds(settings: &str, changes: &[String], step: usize, seconds: usize) {
    let mut delay = Plugin::delay(RATE, &format!("Feedback=100; {settings}"));
    delay.select_layout(1, 1);
    let mut sound: Vec<f32> = Dice(1).noise(SECOND / 8).iter().map(|x| 2e-4 * x + 5e-6).collect();
    sound.resize(seconds * SECOND, 0.0);
    let mut changes = changes.iter().cycle();
    let mut play = |block| delay.set(changes.next().map_or("", |it| it)).play(block);
    let sound: Vec<f32> = sound.chunks(step).flat_map(&mut play).collect();
    let [early, late] = [&sound[..SECOND / 2], &sound[sound.len() - SECOND / 2..]].map(peak_db);
    // The 32-tap FIR loses 0.06 dB on every trip, so a short loop through it dies.
    let is_lossy = settings.contains("FIR") && !settings.contains("Length");
    let offset = sound[SECOND / 4..SECOND / 2].iter().sum::<f32>() / (SECOND / 4) as f32;
    let least = if is_lossy { f64::NEG_INFINITY } else { peak_db(&[offset]) - 10.0 };
    assert!(early > -80.0 && (least..early + 3.0).contains(&late), "{settings}: {early} to {late}");
}

#[test]
fn a_modulated_loop_holds_at_full_feedback() {
    for interpolator in every_interpolator() {
        for motion in [
            "",
            "Mod Depth=0.2; Mod Rate=1",
            "Mod Depth=1; Mod Rate=7",
            "Mod Depth=3; Mod Rate=17",
            "Time=0.11; Mod Depth=0.1; Mod Rate=3",
            "Unit=Samples; Samples=3.53; Mod Depth=0.0035; Mod Rate=12.27",
            "Time=0.3; Mod Depth=0.02; Mod Rate=20",
            "Time=0.3; Mod Depth=0.03; Mod Sync=1/64T; Mod Shape=Triangle",
            "Time=0.1; Mod Depth=0.02; Mod Rate=20; Mod Shape=Drift",
            "Oversampling=2x; Mod Depth=1; Mod Rate=7",
            "Oversampling=2x; Unit=Samples; Samples=1.77; Mod Depth=0.0018; Mod Rate=12.27",
            "Oversampling=4x; Time=0.11; Mod Depth=0.1; Mod Rate=3",
        ] {
            assert_holds(&format!("{interpolator}; Time=5.01; {motion}"), &[], SECOND, 5);
        }
    }
}

#[test]
fn random_locked_modulations_jumps_and_glides_hold_with_every_interpolator() {
    let mut dice = Dice(5);
    for interpolator in every_interpolator() {
        for _ in 0..4 {
            let ms: f64 = [5.0, 10.0, 25.0, 40.0, 62.5, 125.0][dice.below(6)];
            let hz = 1e3 / ms / ((50.0 / ms).ceil() * (1 + dice.below(4)) as f64);
            let depth = ((0.2 + 0.8 * dice.roll()) * 8.0 / hz).min(ms / 2.0);
            let shape = ["Sine", "Triangle"][dice.below(2)];
            let locked =
                format!("Time={ms}; Mod Rate={hz:.5}; Mod Depth={depth:.4}; Mod Shape={shape}");
            assert_holds(&format!("{interpolator}; {locked}"), &[], SECOND, 15);
        }
        // Jumps by Fade and by Glide, a glide between lone steps, and one that automation draws.
        for (motion, smoothing, step) in
            [("Fade", 0, 1500), ("Glide", 0, 6000), ("Glide", 30, 6000), ("Glide", 0, 512)]
        {
            let samples = 15.0 + 300.0 * dice.roll().powi(2);
            let delays =
                [1.0, 1.05 + 0.25 * dice.roll()].map(|by| format!("Samples={}", by * samples));
            let settings =
                format!("Unit=Samples; {}; Motion={motion}; Smoothing={smoothing}", delays[0]);
            assert_holds(&format!("{interpolator}; {settings}"), &delays, step, 8);
        }
    }
}

#[test]
fn a_comb_that_steps_through_notes_holds() {
    for (notes, step) in [(["A3", "C4", "E4"], 1500), (["A5", "C6", "E6"], 6000)] {
        let changes = notes.map(|note| format!("Pitch={note}"));
        assert_holds(
            &format!("Unit=Pitch; {}; Motion=Fade; Smoothing=0", changes[0]),
            &changes,
            step,
            20,
        );
    }
}

#[test]
fn a_jump_takes_a_millisecond_only_over_85_percent() {
    // A slow ramp shows where the line is read. No repeat comes back in time to join it.
    let ramp: Vec<f32> = (0..30_000).map(|n| n as f32 / 30_000.0).collect();
    for motion in ["Glide", "Fade"] {
        for (feedback, expected) in [(85.0, 1..2), (85.1, 40..60)] {
            let settings = format!("Motion={motion}; Smoothing=0; Feedback={feedback}");
            let mut delay = Plugin::delay(RATE, &format!("Time=400; {settings}"));
            let before = delay.play(&ramp[..24_000]);
            let after = delay.set("Time=300").play(&ramp[24_000..25_000]);
            let sound = [&before[23_999..], &after].concat();
            let samples = sound.windows(2).filter(|pair| pair[1] - pair[0] > 1e-4).count();
            assert!(expected.contains(&samples), "{settings}: {samples}");
        }
    }
}

#[test]
fn synced_modulation_rings_for_half_its_tail_and_has_died_by_the_end() {
    for (depth, order, feedback) in [(1.0, 4, 98), (1.5, 8, 95), (1.5, 8, 85), (1.5, 16, 60)] {
        let settings = format!("Mod Depth={depth}; Order={order}; Feedback={feedback}");
        let mut delay =
            Plugin::delay(RATE, &format!("Unit=Sync; Division=1/16; Mod Sync=1/8; {settings}"));
        delay.play(&Dice(1).noise(SECOND / 2));
        let tail = delay.tail() as usize;
        let ring = delay.play(&vec![0.0; tail + SECOND]);
        assert!(peak_db(&ring[tail / 3..]) > -120.0, "{settings}");
        assert!(peak_db(&ring[tail..]) < -120.0, "{settings}");
    }
}

#[test]
fn a_frozen_comb_holds_its_level_even_as_it_is_tuned() {
    let change_db =
        |sound: Vec<f32>| rms_db(&sound[sound.len() - 4800..]) - rms_db(&sound[4800..9600]);
    for hz in [220.0, 880.0, 3520.0] {
        let settings =
            format!("Unit=Pitch; Pitch={hz}; Feedback=90; Low Cut=40; High Cut=8k; Smoothing=900");
        let mut delay = Plugin::delay(RATE, &settings);
        delay.play(&sine(hz, RATE, 1.0).iter().map(|x| x / 25.0).collect::<Vec<_>>());
        let frozen = change_db(delay.set("Freeze=On").run(3.0));
        let tuned = change_db(delay.set(&format!("Pitch={}", 1.001 * hz)).run(4.0));
        // Each glide lasts a second or two, with the long FIR's few millionths lost on every trip.
        let allowed = -3e-5 * hz - 0.05..0.05;
        assert!(allowed.contains(&frozen) && allowed.contains(&tuned), "{hz}: {frozen} {tuned}");
    }
}

#[test]
fn a_comb_loses_a_little_while_freeze_takes_its_cuts_out() {
    for (hz, expected_db) in [(880.0, -0.5..0.0), (1760.0, -2.0..-1.0), (3520.0, -8.0..-6.0)] {
        let settings =
            format!("Unit=Pitch; Pitch={hz}; Feedback=90; Low Cut=40; High Cut=8k; Smoothing=900");
        let mut delay = Plugin::delay(RATE, &settings);
        let tone: Vec<f32> = sine(hz, RATE, 1.0).iter().map(|x| x / 25.0).collect();
        let before = rms_db(&delay.play(&tone)[SECOND - 4800..]);
        let change_db = rms_db(&delay.set("Freeze=On").play(&tone)[SECOND - 4800..]) - before;
        assert!(expected_db.contains(&change_db), "{hz}: {change_db}");
    }
}

#[test]
fn treble_goes_round_a_gently_modulated_loop_2000_times() {
    let window = |n: usize| (std::f32::consts::PI * n as f32 / 480.0).sin().powi(2);
    let burst: Vec<f32> =
        sine(10e3, RATE, 0.01).iter().enumerate().map(|(n, x)| x * window(n)).collect();
    let mut delay = Plugin::delay(RATE, "Time=10; Mod Rate=19.3; Mod Depth=0.02; Feedback=100");
    delay.play(&burst);
    let ring = delay.run(20.0);
    let change_db = rms_db(&ring[19 * SECOND..]) - rms_db(&ring[..SECOND]);
    assert!(change_db.abs() < 0.2, "{change_db}");
}

/// An allpass passes 23.5 kHz whole, and the long FIR does not.
#[test]
fn only_the_repeats_of_a_moving_loop_over_85_percent_leave_the_allpass() {
    let window = |n: usize| (std::f32::consts::PI * n as f32 / 960.0).sin().powi(2);
    let burst: Vec<f32> =
        sine(23.5e3, RATE, 0.02).iter().enumerate().map(|(n, x)| x * window(n)).collect();
    let losses_db = |feedback: f64, motion: &str| {
        let settings =
            format!("Unit=Samples; Samples=2000.3; Mod Rate=0.01; Feedback={feedback}; {motion}");
        let mut delay = Plugin::delay(RATE, &settings);
        let sound = [delay.play(&burst), delay.run(0.1)].concat();
        let [first, second] =
            [1900, 3900].map(|at| rms_db(&sound[at..at + 1200]) + 10.0 * 1.25f64.log10());
        [rms_db(&burst) - first, first - second + 20.0 * (feedback.abs() / 100.0).log10()]
    };
    for (feedback, motion, leaves) in [
        (85.0, "Mod Depth=0.1", false),
        (100.0, "", false),
        (85.1, "Mod Depth=0.1", true),
        (-99.0, "Mod Depth=0.1", true),
    ] {
        let [first, repeat] = losses_db(feedback, motion);
        assert!(first.abs() < 0.2, "{feedback} {motion}: {first}");
        assert!(
            if leaves { repeat > 1.0 } else { repeat.abs() < 0.2 },
            "{feedback} {motion}: {repeat}"
        );
    }
}

#[test]
fn mod_sync_set_while_playing_is_the_same_in_any_blocks() {
    let tone = sine(1e3, RATE, 2.0);
    let play = |block: usize, depth: f64| {
        let mut delay = Plugin::delay(RATE, "Time=10");
        delay.blocks = vec![block];
        delay.transport = Some((120.0, true));
        delay.play(&tone[..8192]);
        delay.set("Mod Sync=1/8").play(&tone[8192..30_720]);
        delay.set(&format!("Mod Depth={depth}")).play(&tone[30_720..])
    };
    assert!(difference(&play(64, 2.0), &play(1024, 2.0)) < 1e-5);
    assert!(difference(&play(64, 2.0), &play(64, 0.0)) > 0.5);
}

#[test]
fn up_to_85_percent_a_step_after_a_crossfade_is_not_taken_for_automation() {
    let ramp: Vec<f32> = (0..30_000).map(|n| n as f32 / 30_000.0).collect();
    let mut delay = Plugin::delay(RATE, "Time=400; Smoothing=0; Feedback=85");
    delay.play(&ramp[..24_000]);
    let before = delay.set("Unit=Samples; Samples=9000").play(&ramp[24_000..27_000]);
    let after = delay.set("Samples=3000").play(&ramp[27_000..28_000]);
    let sound = [&before[2999..], &after].concat();
    assert_eq!(sound.windows(2).filter(|pair| pair[1] - pair[0] > 1e-2).count(), 1);
}

#[test]
fn spread_adds_up_with_each_repeat() {
    let mut delay = Plugin::delay(RATE, "Time=10; Spread=1; Feedback=50");
    let impulse = [vec![1.0], vec![0.0; 1999]].concat();
    let [left, right] = delay.play_stereo([impulse.clone(), impulse]);
    assert_eq!([peak_at(&left[1200..]), peak_at(&right[1200..])], [3 * 480 - 1200, 3 * 528 - 1200]);
}
