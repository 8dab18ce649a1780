//! Sliver Delay while its settings are still.

use crate::clap::Plugin;
use crate::meters::*;
use crate::{INTERPOLATORS, RATE, UNEVEN_BLOCKS};

#[test]
fn delay_and_level_are_right_at_every_rate_on_one_live_instance() {
    let mut delay = Plugin::delay(RATE, "Time=10.37 ms");
    for rate in [8e3, 22_050.0, 44_100.0, 96e3, 192e3, 384e3] {
        delay.activate(rate);
        let impulse = delay.impulse(5000);
        let expected = 0.01037 * rate;
        assert!(
            response(&impulse, rate, f64::min(5e3, rate / 10.0), expected).1.abs() < 0.001,
            "{rate}"
        );
        assert!(
            response(&impulse, rate, f64::min(20e3, rate * 0.45), expected).0.abs() < 0.001,
            "{rate}"
        );
    }
}

#[test]
fn every_unit_gives_its_delay() {
    for (settings, expected) in [
        ("Time=10 s; Offset=0.25", 480_000.25),
        ("Unit=Samples; Samples=9999.5; Offset=-1000", 8999.5),
        ("Unit=Sync; Division=1/8.", 18_000.0),
        ("Unit=Pitch; Pitch=A4", 109.0909),
        ("Unit=Distance; Distance=331.3 cm; Temperature=0", 480.0),
        ("Unit=Distance; Distance=1", 139.854),
    ] {
        let impulse = Plugin::delay(RATE, settings).impulse(expected as usize + 100);
        assert!(response(&impulse, RATE, 100.0, expected).1.abs() < 0.001, "{settings}");
        assert!((peak_at(&impulse) as f64 - expected).abs() < 1.0, "{settings}");
    }
}

#[test]
fn repeats_are_spaced_exactly_even_inside_a_block() {
    for samples in [1, 2, 5, 17, 300] {
        for lookahead in ["Off", "On"] {
            let mut delay = Plugin::delay(
                RATE,
                &format!("Unit=Samples; Samples={samples}; Feedback=-50; Lookahead={lookahead}"),
            );
            let latency = delay.latency();
            let mut expected = vec![0.0; 10 * samples + 1];
            (1..=10).for_each(|n| expected[n * samples] = (-0.5f32).powi(n as i32 - 1));
            assert_eq!(delay.impulse(latency + expected.len())[latency..], expected, "{samples}");
        }
    }
}

#[test]
fn the_loop_rings_within_a_tenth_of_a_cent_of_the_pitch() {
    for interpolator in INTERPOLATORS {
        for (hz, loop_settings) in [
            (55.0, "Feedback=95"),
            (440.0, "Feedback=-98; High Cut=2k"),
            (220.0, "Feedback=100; Low Cut=100; High Cut=900"),
            (3520.0, "Feedback=99; Low Cut=300; High Cut=9k"),
            (7040.0, "Feedback=100"),
        ] {
            let mut delay = Plugin::delay(
                RATE,
                &format!("Unit=Pitch; Pitch={hz}; {interpolator}; {loop_settings}"),
            );
            let ring = delay.impulse((60.0 * RATE / hz) as usize);
            let cents = partial(&ring[(5.0 * RATE / hz) as usize..], RATE, hz, hz * 0.7).0;
            assert!(cents.abs() < 0.1, "{interpolator} {hz}: {cents}");
        }
    }
}

#[test]
fn block_sizes_make_no_difference() {
    let input = Dice(1).noise(20_000);
    for interpolator in INTERPOLATORS {
        for first in [
            "Time=0.4; Mod Depth=0.39; Mod Rate=9",
            "Unit=Pitch; Pitch=3k; Smoothing=20",
            "Motion=Fade; Time=3; Smoothing=30",
        ] {
            let [even, uneven, single] = [&[256][..], &UNEVEN_BLOCKS, &[1]].map(|blocks| {
                let mut delay = Plugin::delay(
                    RATE,
                    &format!("{interpolator}; Feedback=60; High Cut=9k; {first}"),
                );
                delay.blocks = blocks.to_vec();
                let before = delay.play(&input[..3001]);
                [
                    before,
                    delay
                        .set("Time=1.7; Pitch=700; Mix=70; Low Cut=100; Order=7")
                        .play(&input[3001..]),
                ]
                .concat()
            });
            assert!(
                difference(&even, &uneven).max(difference(&even, &single)) < 2e-5,
                "{interpolator}; {first}"
            );
        }
    }
}

#[test]
fn every_layout_plays() {
    let input = || [1.0, 0.5].map(|first| [vec![first], vec![0.0; 199]].concat());
    for (inputs, outputs, right) in [(1, 1, None), (1, 2, Some(1.0)), (2, 2, Some(0.5))] {
        let mut delay = Plugin::delay(RATE, "Unit=Samples; Spread=1 ms");
        delay.select_layout(inputs, outputs);
        let output = delay.play_stereo(input());
        assert_eq!(output[0][100], 1.0);
        assert!(right.is_none_or(|right| output[1][148] == right));
    }
}

#[test]
fn ping_pong_alternates_and_invert_flips_only_the_wet() {
    let mut delay =
        Plugin::delay(RATE, "Unit=Samples; Ping-Pong=On; Feedback=50; Invert=On; Mix=50");
    let impulse = [vec![1.0], vec![0.0; 300]].concat();
    let heard = delay
        .play_stereo([impulse.clone(), impulse])
        .map(|side| [0, 100, 200, 300].map(|n| side[n]));
    assert_eq!(heard, [[0.5, -0.5, 0.0, -0.125], [0.5, 0.0, -0.25, 0.0]]);
}

#[test]
fn the_cuts_are_3_db_down_at_their_frequencies() {
    let impulse = Plugin::delay(RATE, "Time=1; Low Cut=100; High Cut=10k").impulse(20_000);
    for hz in [100.0, 10e3] {
        assert!((response(&impulse, RATE, hz, 0.0).0 + 3.01).abs() < 0.01);
    }
}

#[test]
fn freeze_holds_the_loop_and_shuts_out_the_input() {
    let mut delay = Plugin::delay(RATE, "Time=100; High Cut=1k");
    delay.play(&Dice(1).noise(9600));
    delay.set("Freeze=On").run(0.5);
    let held = delay.run(0.1);
    assert!(peak(&held) > 0.05);
    assert_eq!(delay.play(&Dice(2).noise(96_000))[91_200..], held);
    assert_eq!(delay.tail(), i32::MAX as u32, "an endless tail");
}

#[test]
fn lookahead_matches_the_reported_latency_to_the_sample() {
    let mut delay = Plugin::delay(RATE, "Time=0; Offset=-1000; Mix=50");
    assert_eq!(delay.latency(), 0);
    delay.set("Lookahead=On").run(0.01);
    assert!(delay.asked_to_restart());
    delay.activate(RATE);
    let latency = delay.latency();
    let impulse = delay.impulse(4000);
    assert_eq!([impulse[latency - 1000], impulse[latency]], [0.5, 0.5]);
    delay.set("Offset=-0.3; Mix=100").reset();
    assert!(response(&delay.impulse(4000), RATE, 5e3, latency as f64 - 0.3).1.abs() < 0.001);
    delay.set("Bypass=On; Output=6").run(0.3);
    let input = Dice(1).noise(4000);
    assert_eq!(delay.play(&input)[latency..], input[..4000 - latency]);
}

#[test]
fn the_last_usable_tempo_holds() {
    let mut delay = Plugin::delay(RATE, "Unit=Sync; Division=1/16");
    for (tempo, expected) in [
        (None, 6000),
        (Some(90.0), 8000),
        (Some(0.0), 8000),
        (Some(f64::NAN), 8000),
        (None, 8000),
        (Some(240.0), 3000),
        (Some(1e-3), 480_000),
    ] {
        delay.transport = tempo.map(|bpm| (bpm, true));
        delay.run(1.0);
        assert_eq!(peak_at(&delay.impulse(expected + 1000)), expected, "{tempo:?}");
        delay.reset();
    }
}

#[test]
fn the_tail_covers_the_repeats_which_outlast_the_transport_and_end_in_exact_zeros() {
    for interpolator in INTERPOLATORS {
        let mut delay = Plugin::delay(
            RATE,
            &format!(
                "{interpolator}; Time=100.01; Feedback=70; Low Cut=20; High Cut=9k; Output=12"
            ),
        );
        delay.transport = Some((120.0, true));
        delay.play(&Dice(1).noise(20_000));
        delay.transport = Some((120.0, false));
        let tail = delay.tail() as usize;
        let after = delay.run(60.0);
        assert!(peak(&after[tail / 4..]) > 1e-3 && peak(&after[tail..]) < 1e-6);
        assert!(after.iter().all(|x| !x.is_subnormal()));
        assert_eq!(peak(&after[after.len() / 2..]), 0.0, "{interpolator}");
    }
}

#[test]
fn it_recovers_from_nan_infinity_and_huge_samples() {
    for bad in [f32::NAN, f32::INFINITY, f32::MIN, 1e-42] {
        let settings = "Time=5.01; Feedback=80; Mix=50; Low Cut=30; Output=12";
        let clean = sine(300.0, RATE, 1.0);
        let mut input = sine(300.0, RATE, 1.0);
        input[1000..1003].fill(bad);
        let [heard, expected] =
            [input, clean].map(|input| Plugin::delay(RATE, settings).play(&input));
        assert!(
            peak(&heard).is_finite() && difference(&heard[40_000..], &expected[40_000..]) < 1e-4
        );
    }
}

#[test]
fn the_first_echo_is_linear_and_the_repeats_are_limited_above_6_db() {
    let output = Plugin::delay(RATE, "Unit=Samples; Samples=3; Feedback=100")
        .play(&[1.995, -1.995, 100.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(output[3..], [1.995, -1.995, 100.0, 1.995, -1.995, 3.0]);
    let loud: Vec<f32> = sine(1000.0, RATE, 1.0).iter().map(|x| 8.0 * x).collect();
    assert!(
        splatter_db(&Plugin::delay(RATE, "Time=10").play(&loud)[4800..], RATE, 1000.0, 30.0)
            < -120.0
    );
}
