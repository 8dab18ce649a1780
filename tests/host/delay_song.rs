//! Sliver Delay as a song uses it: large blocks, treble, a live tempo, loops, Freeze and undo.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use std::f64::consts::TAU;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{RATE, UNEVEN_BLOCKS};

/// Plays `input`, with the settings for its time before each block, as hosts send automation.
fn stepped(
    delay: &mut Plugin,
    block: usize,
    input: &[f32],
    settings: impl Fn(f64) -> String,
) -> Vec<f32> {
    delay.blocks = vec![block];
    let blocks = input.chunks(block).enumerate();
    blocks.flat_map(|(n, x)| delay.set(&settings((n * block) as f64 / RATE)).play(x)).collect()
}

/// The lowest and highest pitch of a tone, in cents from `hz`, from one zero crossing in twenty.
fn bends(samples: &[f32], hz: f64) -> (f64, f64) {
    let rising = samples.windows(2).zip(0..).filter(|(x, _)| x[0] < 0.0 && x[1] >= 0.0);
    let times: Vec<f64> =
        rising.map(|(x, n)| f64::from(n) + f64::from(x[0] / (x[0] - x[1]))).collect();
    let cents =
        times.windows(21).map(|times| 1200.0 * (20.0 * RATE / (times[20] - times[0]) / hz).log2());
    assert!(times.len() > 21);
    cents.fold((f64::MAX, f64::MIN), |(low, high), cents| (low.min(cents), high.max(cents)))
}

#[test]
fn automation_in_large_blocks_is_clean() {
    let tone = sine(1000.0, RATE, 6.0);
    for (block, limit) in [(512, -125.0), (1024, -95.0), (2048, -65.0)] {
        let sweep = |t: f64| format!("Time={:.7}", 10.0 + (TAU * t).sin());
        let heard = stepped(&mut Plugin::delay(RATE, "Time=10"), block, &tone, sweep);
        assert!(splatter_db(&heard[96_000..], RATE, 1000.0, 20.0) < limit, "{block}");
        assert!(splatter_db(&heard[96_000..], RATE, 1000.0, 2.0) > -6.0);
    }
    for (name, middle, swing) in [
        ("Output", -6.0, 6.0),
        ("Mix", 60.0, 30.0),
        ("Send", 60.0, 30.0),
        ("High Cut", 1200.0, 400.0),
        ("Ducking", 8.0, 6.0),
    ] {
        let swell = |t: f64| format!("{name}={:.5}", middle + swing * (TAU * t / 2.0).sin());
        let heard = stepped(&mut Plugin::delay(RATE, "Time=10.5"), 2048, &tone, swell);
        let zipper = splatter_db(&heard[96_000..], RATE, 1000.0, 12.0);
        assert!(zipper < -63.0 && (name != "Output" || zipper < -65.0), "{name}: {zipper}");
    }
}

#[test]
fn oversampled_a_swept_tone_is_clean_and_a_still_one_exact_up_to_20_khz() {
    for (settings, limit) in
        [("Oversampling=2x; Order=16", -125.0), ("Oversampling=4x; Order=8", -135.0)]
    {
        for (rate, hz) in [(RATE, 1e3), (RATE, 14e3), (RATE, 20e3), (44_100.0, 18e3)] {
            let heard = Plugin::delay(rate, &format!("{settings}; Time=10; Mod Depth=1"))
                .play(&sine(hz, rate, 3.0));
            let splatter = splatter_db(&heard[rate as usize..], rate, hz, 40.0 + hz / 50.0);
            assert!(splatter < limit, "{settings}, {hz} Hz: {splatter}");
            let mut still = Plugin::delay(
                rate,
                &format!("{settings}; Unit=Samples; Samples=90.3; Offset=10.07"),
            );
            let (db, error) =
                response(&still.impulse(4096), rate, hz, 100.37 + still.latency() as f64);
            assert!(db.abs() < 0.01 && error.abs() < 0.001, "{settings}, {hz} Hz: {db} {error}");
        }
    }
}

#[test]
fn oversampled_the_dry_signal_matches_the_latency_and_a_pitch_rings_in_tune() {
    for factor in ["2x", "4x"] {
        let mut delay = Plugin::delay(RATE, &format!("Oversampling={factor}; Lookahead=On; Mix=0"));
        assert_eq!((delay.latency(), delay.impulse(2000)[1136]), (1136, 1.0));
        let index = delay.parameters.iter().position(|it| it.name == "Oversampling").unwrap();
        assert!(
            !delay
                .flags(index)
                .unwrap()
                .contains(clack_extensions::params::ParamInfoFlags::IS_AUTOMATABLE)
        );
        for hz in [110.0, 3520.0] {
            let settings =
                format!("Oversampling={factor}; Unit=Pitch; Pitch={hz}; Feedback=99; High Cut=15k");
            let ring = Plugin::delay(RATE, &settings).impulse(48_000);
            assert!(partial(&ring[1000..], RATE, hz, hz).0.abs() < 0.01, "{settings}");
        }
    }
}

#[test]
fn oversampling_turned_on_while_playing_gets_room_for_the_longest_delay() {
    let mut delay = Plugin::delay(RATE, "Time=9 s");
    delay.impulse(1000);
    delay.set("Oversampling=4x");
    let arrives = |_| {
        delay.run(0.2);
        std::thread::sleep(std::time::Duration::from_millis(50));
        peak_at(&delay.impulse(433_000)) == 432_112
    };
    assert!((0..50).any(arrives));
}

#[test]
fn what_a_fast_glide_lifts_above_the_band_does_not_fold_back() {
    for speed in [1.65, 1.9] {
        let mut delay = Plugin::delay(RATE, "Time=1500; Oversampling=2x; Order=16");
        let fall =
            |t: f64| format!("Time={:.4}", 1500.0 - 1e3 * (speed - 1.0) * (t - 1.6).max(0.0));
        let heard = stepped(&mut delay, 32, &sine(15e3, RATE, 2.8), fall);
        assert!(rms_db(&heard[110_000..]) - rms_db(&heard[73_000..76_000]) < -70.0);
    }
}

#[test]
fn a_glide_keeps_within_its_limit_both_ways_and_arrives() {
    let mut delay = Plugin::delay(RATE, "Time=1000; Glide Limit=7");
    let tone = sine(500.0, RATE, 3.0);
    delay.play(&tone);
    for (time, expected) in [(250, (0.0, 700.0)), (1000, (-700.0, 0.0))] {
        let heard = delay.set(&format!("Time={time}")).play(&tone);
        let (low, high) = bends(&heard, 500.0);
        assert!((low - expected.0).abs() < 0.5 && (high - expected.1).abs() < 0.5, "{low} {high}");
        assert!(difference(&heard[140_000..], &tone[140_000..]) < 1e-4);
    }
}

#[test]
fn a_trembling_tempo_neither_bends_nor_dulls_the_echoes() {
    for (motion, hz) in [("Glide", 1e3), ("Fade", 10e3)] {
        let mut delay = Plugin::delay(RATE, &format!("Unit=Sync; Motion={motion}"));
        let mut dice = Dice(5);
        let tone = sine(hz, RATE, 5.0);
        let block = |x: &[f32]| {
            delay.transport = Some((119.95 + 0.1 * dice.roll(), true));
            delay.play(x)
        };
        let heard = &tone.chunks(256).flat_map(block).collect::<Vec<_>>()[96_000..];
        let (low, high) = bends(heard, hz);
        assert!(motion == "Fade" || high.max(-low) < 0.2);
        assert!((rms_db(heard) - rms_db(&tone)).abs() < 0.05);
        delay.transport = Some((120.02, true));
        delay.run(4.0);
        assert!(response(&delay.impulse(30_000), RATE, 100.0, RATE * 60.0 / 120.02).1.abs() < 0.01);
    }
}

#[test]
fn after_a_jump_to_another_tempo_the_first_echo_is_not_bent() {
    let mut delay = Plugin::delay(RATE, "Unit=Sync; Division=1/16; Feedback=0");
    delay.transport = Some((120.0, true));
    delay.play(&sine(1000.0, RATE, 0.5));
    delay.transport = Some((160.0, true));
    delay.song = (30.0, 70.0);
    let (low, high) = bends(&delay.play(&sine(1000.0, RATE, 0.3))[4500..], 1000.0);
    assert!(high.max(-low) < 1.0, "{low} {high}");
}

#[test]
fn a_looped_bar_is_modulated_as_if_the_song_had_played_up_to_it() {
    for settings in
        ["Mod Rate=0.37", "Mod Sync=1/2.", "Mod Shape=Drift; Oversampling=2x; Mod Phase=33"]
    {
        let tone = sine(1000.0, RATE, 1.0);
        let [through, looped] = [4.0, 1.7].map(|lead_in| {
            let mut delay = Plugin::delay(RATE, &format!("Time=5; Mod Depth=2; {settings}"));
            delay.transport = Some((120.0, true));
            delay.play(&sine(110.0, RATE, lead_in));
            delay.song = (4.0, 8.0);
            delay.play(&tone)
        });
        assert!(difference(&through[4800..], &looped[4800..]) < 5e-5, "{settings}");
        assert!(splatter_db(&through[4800..], RATE, 1000.0, 1.0) > -10.0);
    }
}

#[test]
fn synced_modulation_stays_on_the_beat_through_a_change_of_tempo() {
    let [changed, direct] = [90.0, 150.0].map(|first| {
        let mut delay = Plugin::delay(RATE, "Time=5; Mod Depth=2; Mod Sync=1/4");
        delay.transport = Some((first, true));
        delay.run(360.0 / first);
        delay.transport = Some((150.0, true));
        delay.run(8.0);
        delay.play(&sine(1000.0, RATE, 0.5))
    });
    assert!(difference(&changed, &direct) < 1e-4);
}

fn frozen(settings: &str) -> (Plugin, f64) {
    let mut delay = Plugin::delay(RATE, &format!("Time=250.01; Feedback=50; {settings}"));
    let noise: Vec<f32> = Dice(1).noise(48_000).iter().map(|x| 0.2 * x).collect();
    delay.play(&noise);
    delay.set("Freeze=On").play(&noise);
    let level = rms_db(&delay.run(1.0));
    assert!(level > -55.0, "{settings}: {level}");
    (delay, level)
}

#[test]
fn freeze_loses_nothing_whatever_the_interpolator_the_modulation_or_the_feedback() {
    for settings in [
        "Interpolator=FIR",
        "Interpolator=Farrow",
        "Time=3; Mod Rate=5.5; Mod Depth=0.45",
        "Oversampling=2x; Time=0.7; Mod Depth=0.3",
    ] {
        let (mut delay, before) = frozen(settings);
        delay.run(60.0);
        assert!((rms_db(&delay.run(1.0)) - before).abs() < 0.2, "{settings}");
    }
    let (mut delay, before) = frozen("Time=10");
    for feedback in [-50, 0, 50, -50] {
        assert!(
            (rms_db(&delay.set(&format!("Feedback={feedback}")).run(0.5)) - before).abs() < 0.1
        );
    }
}

#[test]
fn once_the_tail_has_passed_no_longer_time_brings_old_sound_back() {
    for settings in ["", "Motion=Fade", "Feedback=60; Low Cut=40", "Oversampling=4x; Lookahead=On"]
    {
        let mut delay = Plugin::delay(RATE, &format!("Time=100; {settings}"));
        delay.play(&sine(440.0, RATE, 0.5));
        let tail = delay.tail();
        delay.play(&vec![0.0; if tail == 0 { 300_000 } else { tail as usize }]);
        assert_eq!(peak(&delay.set("Time=9 s").run(10.0)), 0.0, "{settings}");
        assert_eq!(delay.status, Some(clack_host::prelude::ProcessStatus::ContinueIfNotQuiet));
    }
}

#[test]
fn nothing_that_is_played_in_bypass_is_heard_later() {
    let [played, silent] = [sine(3000.0, RATE, 0.2), vec![0.0; 9600]].map(|in_bypass| {
        let mut delay = Plugin::delay(RATE, "Time=500; Feedback=60");
        delay.play(&sine(440.0, RATE, 0.1));
        delay.set("Bypass=On").play(&in_bypass);
        delay.set("Bypass=Off").run(2.0)
    });
    assert!(played == silent && peak(&played) > 0.1);
}

#[test]
fn loading_state_while_playing_leaves_the_dry_signal_whole_and_crossfades_the_echoes() {
    let tone = sine(220.0, RATE, 1.0);
    let reload = |settings: &str, state: Option<&str>| {
        let mut delay = Plugin::delay(RATE, settings);
        let mut heard = delay.play(&tone[..24_000]);
        if let Some(state) = state {
            delay.load(&Plugin::delay(RATE, state).save());
        }
        heard.extend(delay.play(&tone[24_000..]));
        heard
    };
    let busy = "Lookahead=On; Mix=50; Feedback=70; Mod Depth=1; Time=30";
    assert_eq!(reload(busy, Some(busy)), reload(busy, None));
    assert_eq!(
        reload("Lookahead=On; Mix=0", Some("Lookahead=On; Mix=0; Time=3"))[1024..],
        tone[..48_000 - 1024]
    );
    let changed = reload("Time=300; Smoothing=2000", Some("Time=40; Smoothing=2000"));
    assert!(click(&changed[20_000..]) < 1e-3);
    assert!(difference(&changed[26_000..], &tone[26_000 - 1920..48_000 - 1920]) < 1e-5);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_state_that_loads_while_audio_runs_is_taken_whole_and_crossfaded() {
    // Both delays are whole periods of the tone, so only a glide between them would change it.
    let period = sine(1000.0, RATE, 0.001);
    let tone = period.repeat(5);
    let mut delay = Plugin::delay(RATE, "Time=100; Smoothing=50");
    delay.play(&period.repeat(200));
    // A field that is slow to read keeps the load going for many blocks after its values are set.
    let state = Plugin::delay(RATE, "Time=110; Smoothing=50").save();
    let slow_size = format!("\"size\":\"{}", " ".repeat(20_000_000));
    let json = String::from_utf8_lossy(&state[8..]).replace("\"size\":\"", &slow_size);
    let state = [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
    assert!(state.len() > 20_000_000);

    let mut audio = std::mem::take(&mut *delay);
    let is_loaded = AtomicBool::new(false);
    let mut error = 0f32;
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_loaded.load(SeqCst) {
                error = error.max(difference(&audio.play(&tone), &tone));
            }
        });
        delay.load(&state);
        is_loaded.store(true, SeqCst);
    });
    *delay = audio;
    let tone = period.repeat(200);
    error = error.max(difference(&delay.play(&tone), &tone));
    assert!(error < 1e-3, "{error}");
    delay.run(0.2);
    assert_eq!(peak_at(&delay.impulse(6000)), 5280);
}

#[test]
fn block_sizes_make_no_difference_to_any_of_it() {
    let input = [Dice(1).noise(3000), vec![0.0; 20_000], Dice(2).noise(3000)].concat();
    for settings in [
        "Oversampling=4x; Mod Depth=1; Mod Shape=Drift; Mod Stereo=90",
        "Oversampling=2x; Ducking=20; Send=70",
        "Ping-Pong=On; Ping-Pong Width=30; Ratio=50",
    ] {
        let [even, uneven] = [vec![256], UNEVEN_BLOCKS.to_vec()].map(|blocks| {
            let mut delay = Plugin::delay(RATE, &format!("Time=5; Feedback=40; {settings}"));
            delay.blocks = blocks;
            ["", "Bypass=On; Trails=On", "Bypass=Off; Time=7", "Clear=On", "Clear=Off"]
                .map(|change| delay.set(change).play(&input[..25_001]))
                .concat()
        });
        assert!(difference(&even, &uneven) < 2e-5, "{settings}");
    }
}
