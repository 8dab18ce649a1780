//! Sliver Delay while its settings change.

use std::f64::consts::TAU;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{HIGH_ORDERS, INTERPOLATORS, LONG_FIRS, RATE, UNEVEN_BLOCKS};

#[test]
fn a_swept_tone_stays_clean() {
    for rate in [44_100.0, 96e3] {
        for (order, hz, limit) in [(4, 1e3, -130.0), (16, 10e3, -120.0)] {
            let mut delay = Plugin::delay(rate, &format!("Time=10; Mod Depth=1; Order={order}"));
            let output = &delay.play(&sine(hz, rate, 3.0))[rate as usize..];
            let splatter = splatter_db(output, rate, hz, 40.0 + hz / 50.0);
            assert!(splatter < limit, "{rate} {order}: {splatter}");
            assert!(splatter_db(output, rate, hz, 2.0) > -6.0, "the tone never moved");
        }
    }
}

#[test]
fn the_long_fir_is_clean_and_exact_to_20_khz_with_no_latency() {
    for (rate, fir) in [(RATE, LONG_FIRS[0]), (44_100.0, LONG_FIRS[1])] {
        let mut swept = Plugin::delay(rate, &format!("{fir}; Time=10; Mod Depth=1"));
        let impulse =
            Plugin::delay(rate, &format!("{fir}; Unit=Samples; Samples=100.37")).impulse(400);
        assert_eq!(swept.latency(), 0);
        for hz in [1e3, 10e3, 20e3] {
            let output = &swept.play(&sine(hz, rate, 3.0))[rate as usize..];
            let splatter = splatter_db(output, rate, hz, 40.0 + hz / 50.0);
            assert!(splatter < -130.0, "{fir} {hz}: {splatter}");
            assert!(splatter_db(output, rate, hz, 2.0) > -6.0, "the tone never moved");
            let (level_db, error) = response(&impulse, rate, hz, 100.37);
            assert!(level_db.abs() < 1e-4 && error.abs() < 1e-4, "{fir} {hz}: {level_db} {error}");
        }
    }
}

#[test]
fn time_automated_in_steps_stays_clean() {
    for centre in [10.0, 250.0] {
        let mut delay = Plugin::delay(RATE, &format!("Time={centre}"));
        let mut output = Vec::new();
        for block in sine(1e3, RATE, 4.0).chunks(256) {
            let ms = centre + (TAU * output.len() as f64 / RATE).sin();
            output.extend(delay.set(&format!("Time={ms}")).play(block));
        }
        let splatter = splatter_db(&output[48_000..], RATE, 1e3, 30.0);
        assert!(
            splatter < -110.0 && splatter_db(&output[48_000..], RATE, 1e3, 2.0) > -6.0,
            "{centre}: {splatter}"
        );
    }
}

#[test]
fn a_sweep_down_to_zero_and_back_follows_the_delay() {
    for interpolator in INTERPOLATORS.iter().chain(&HIGH_ORDERS).chain(&LONG_FIRS) {
        // 8 samples, swinging by 8.
        let mut delay = Plugin::delay(
            RATE,
            &format!("{interpolator}; Unit=Samples; Samples=8; Mod Depth=0.1666666"),
        );
        let output = delay.play(&sine(500.0, RATE, 2.0));
        let exact = |n: f64| {
            0.5 * (TAU * 500.0 / RATE * (n - 8.0 - 8.0 * (TAU * (n + 1.0) / RATE).sin())).sin()
                as f32
        };
        let expected: Vec<f32> = (0..96_000).map(|n| exact(f64::from(n))).collect();
        // The FIR is 0.06 dB down.
        let limit = if interpolator.ends_with("FIR") { 4e-3 } else { 5e-4 };
        assert!(difference(&output[100..], &expected[100..]) < limit, "{interpolator}");
        assert!(click(&output[100..]) < 1e-3, "{interpolator}: {}", click(&output[100..]));
    }
}

#[test]
fn smoothing_covers_99_percent_in_its_time_and_lands_exactly() {
    // A ramp comes out late by the delay, which can be read from it.
    let ramp: Vec<f32> = (0..48_000).map(|n| n as f32 / 65_536.0).collect();
    for motion in ["Glide", "Fade"] {
        let mut delay = Plugin::delay(
            RATE,
            &format!("Unit=Samples; Samples=100; Smoothing=100; Motion={motion}"),
        );
        delay.play(&ramp[..1000]);
        let output = delay.set("Samples=200").play(&ramp[1000..]);
        let late = |n: usize| (ramp[1000 + n] - output[n]) * 65_536.0;
        assert!((late(4800) - 199.0).abs() < 0.05, "{motion}: {}", late(4800));
        assert_eq!(late(40_000), 200.0);
    }
}

#[test]
fn no_change_of_any_parameter_clicks() {
    let tone = sine(110.0, RATE, 0.6);
    let mut control = Plugin::delay(RATE, "Time=20; Smoothing=0");
    assert!(
        click(
            &[control.play(&tone[..9600]), control.set("Time=23").play(&tone[9600..])].concat()
                [4800..]
        ) > 0.1
    );
    for motion in ["Glide", "Fade"] {
        for change in [
            "Time=47",
            "Time=0",
            "Unit=Samples",
            "Unit=Sync; Division=1/64",
            "Unit=Pitch",
            "Unit=Distance",
            "Offset=-333.3",
            "Lookahead=On",
            "Interpolator=FIR",
            "Interpolator=FIR; FIR Length=96",
            "Feedback=95",
            "Feedback=95; Time=31",
            "Interpolator=Farrow",
            "Interpolator=Allpass",
            "Order=16",
            "Mod Rate=15",
            "Mod Depth=9",
            "Feedback=-90",
            "Feedback=0",
            "Low Cut=900",
            "High Cut=Off",
            "High Cut=60",
            "Spread=30",
            "Ping-Pong=On",
            "Freeze=On",
            "Invert=On",
            "Mix=0",
            "Output=-24",
            "Bypass=On",
            "Motion=Fade; Time=3",
            "Smoothing=2000; Time=90",
            "Oversampling=2x",
            "Oversampling=4x; Lookahead=On",
            "Glide Limit=1; Time=40",
            "Mod Sync=1/8",
            "Mod Shape=Triangle",
            "Mod Shape=Drift",
            "Mod Phase=200",
            "Ratio=3:2",
            "Ducking=30",
            "Bypass=On; Trails=On",
            "Send=0",
            "Ping-Pong=On; Ping-Pong Width=-40",
            "Clear=On",
        ] {
            let mut delay = Plugin::delay(
                RATE,
                &format!(
                    "Motion={motion}; Time=20; Mod Depth=0.5; Feedback=30; High Cut=5k; Mix=70"
                ),
            );
            let mut output = delay.play(&tone[..15_111]);
            output.extend(delay.set(change).play(&tone[15_111..]));
            let size = click(&output[14_000..]);
            assert!(size < 2e-3, "{motion}; {change}: {size}");
        }
    }
}

#[test]
fn automation_does_not_pump_a_short_loop_which_is_lossless_again_once_still() {
    let mut delay = Plugin::delay(
        RATE,
        "Interpolator=Allpass; Unit=Samples; Samples=3.53; Feedback=100; Smoothing=5",
    );
    delay.select_layout(1, 1);
    let early = rms_db(&delay.impulse(4800));
    let mut late = 0.0;
    for block in 0..2000 {
        let samples = 3.53 + 0.17 * (TAU * 12.27 * f64::from(block) / 500.0).sin();
        late = rms_db(&delay.set(&format!("Samples={samples}")).run(0.002));
    }
    assert!((early - 12.0..early).contains(&late), "{early} to {late}");
    delay.run(0.3);
    delay.impulse(4800);
    assert!((rms_db(&delay.run(1.0)) - rms_db(&delay.run(1.0))).abs() < 0.01);
}

#[test]
fn the_first_block_after_a_reset_starts_at_its_settings() {
    let mut delay = Plugin::delay(RATE, "Feedback=90");
    delay.play(&Dice(1).noise(30_000));
    delay.set("Time=1; Feedback=0; Invert=On").reset();
    let impulse = delay.impulse(30_000);
    assert_eq!((impulse[48], impulse.iter().filter(|&&x| x != 0.0).count()), (-1.0, 1));
}

#[test]
fn parameters_thrown_about_with_high_feedback_stay_finite_and_bounded() {
    for (seed, rate) in [(1, 8e3), (2, 44_100.0), (3, RATE), (4, 384e3)] {
        let mut delay = Plugin::delay(rate, "");
        let mut dice = Dice(seed);
        delay.blocks = UNEVEN_BLOCKS.to_vec();
        for _ in 0..2500 {
            for _ in 0..3 {
                let parameter = &delay.parameters[dice.below(delay.parameters.len())];
                let share = [0.0, 1.0, dice.roll(), 0.2 * dice.roll()][dice.below(4)];
                delay.audio.set_value(parameter.id, share * parameter.max);
            }
            let len = 1 + dice.below(600);
            delay.set(["Feedback=100; Output=0", "Feedback=-99; Output=0"][dice.below(2)]);
            // The line holds up to 3 before the cuts ring, and Output may still be falling from +12 dB.
            assert!(peak(&delay.play(&dice.noise(len))) < 32.0, "seed {seed}");
        }
    }
}

#[test]
fn a_depth_that_comes_back_with_its_room_keeps_to_the_glide_limit() {
    let tone = sine(100.0, RATE, 0.3);
    let mut delay =
        Plugin::delay(RATE, "Time=0.25; Smoothing=20; Glide Limit=2; Mod Rate=15; Mod Depth=2");
    delay.play(&tone);
    let heard = ["Time=24", "Time=0.25"]
        .repeat(4)
        .into_iter()
        .flat_map(|turn| delay.set(turn).play(&tone[..13_440]));
    let heard: Vec<f32> = heard.collect();
    assert!(click(&heard) < 2e-4 && peak(&heard) > 0.4, "{}", click(&heard));
}

#[test]
fn bypass_that_flutters_does_not_click() {
    let tone = sine(100.0, RATE, 1.0);
    let mut delay = Plugin::delay(RATE, "Time=5; Trails=On");
    delay.play(&tone);
    let turns = tone.chunks(150).zip(["Bypass=On", "Bypass=Off"].into_iter().cycle());
    let heard: Vec<f32> = turns.flat_map(|(part, turn)| delay.set(turn).play(part)).collect();
    assert!(click(&heard) < 1e-4 && peak(&heard) > 0.3, "{}", click(&heard));
}
