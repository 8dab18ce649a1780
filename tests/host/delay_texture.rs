//! Sliver Delay's Diffusion and Reverse, alone and with its other colours.

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

const SECOND: usize = RATE as usize;

/// The mean time of the energy, in samples.
fn centre(samples: &[f32]) -> f64 {
    let moments = samples.iter().zip(0..).map(|(&x, n)| f64::from(x).powi(2) * f64::from(n));
    moments.sum::<f64>() / energy(samples)
}

#[test]
fn the_tenth_diffused_repeat_is_as_loud_and_as_centred_as_the_first() {
    let mut delay = Plugin::delay(RATE, "Time=1000; Feedback=100; Diffusion=100; Size=20");
    let heard = delay.impulse(11 * SECOND);
    let repeats: Vec<_> = heard[SECOND / 2..].chunks_exact(SECOND).collect();
    for repeat in &repeats {
        assert!((energy(repeat) - 1.0).abs() < 1e-3 && (centre(repeat) - 24_000.0).abs() < 2.0);
    }
    assert!(peak(repeats[0]) < 0.2 && peak(repeats[9]) < 0.5 * peak(repeats[0]));
}

#[test]
fn a_smear_begins_one_size_early_or_half_way_through_a_short_delay() {
    for (settings, delay, start) in [
        ("Time=500; Size=200", 24_000, 14_400),
        ("Time=20; Size=200", 960, 512),
        ("Time=20; Size=5; Lookahead=On", 1984, 1744),
    ] {
        let heard = Plugin::delay(RATE, &format!("Diffusion=80; {settings}")).impulse(5 * SECOND);
        assert_eq!(heard.iter().position(|&x| x != 0.0), Some(start), "{settings}");
        assert!((centre(&heard) - f64::from(delay)).abs() < 0.01, "{settings}");
    }
}

#[test]
fn echoes_that_are_on_their_way_stay_on_the_beat_when_an_effect_is_turned() {
    for turn in ["Diffusion=0", "Size=20", "Size=100", "Shift=0.1"] {
        let mut delay = Plugin::delay(RATE, "Time=1000; Feedback=90; Diffusion=60; Size=60");
        delay.impulse(SECOND / 2);
        let heard = delay.set(turn).run(3.0);
        let late = centre(&heard[2 * SECOND..]) - 24_000.0;
        assert!(late.abs() < 96.0, "{turn}: {late}");
    }
}

#[test]
fn freeze_keeps_all_that_is_diffused_and_shifts_nothing() {
    let mut delay = Plugin::delay(RATE, "Time=400; Feedback=100; Diffusion=100; Size=190");
    delay.impulse(4800);
    let held = delay.set("Freeze=On").run(2.0);
    assert!((energy(&held[SECOND..][..19_200]) - 1.0).abs() < 1e-3);

    let mut delay = Plugin::delay(RATE, "Time=400; Feedback=60; Diffusion=50; Shift=-5");
    delay.play(&sine(440.0, RATE, 1.0));
    let held = delay.set("Freeze=On").run(3.0);
    assert!(peak(&held) > 0.2);
    assert_eq!(held[SECOND..][..19_200], held[SECOND + 4 * 19_200..][..19_200]);
}

#[test]
fn slices_stay_whole_through_a_tempo_ramp_late_in_the_song() {
    for motion in ["Glide", "Fade"] {
        let mut delay = Plugin::delay(RATE, &format!("Unit=Sync; Reverse=On; Motion={motion}"));
        delay.song = (200.0, 400.0);
        // The input is its own time, so the output says where the line is read.
        let mut heard = Vec::new();
        for block in 0..400u16 {
            delay.transport = Some((120.0 + 0.005 * f64::from(block), true));
            let times = (0..480u16).map(|n| (f32::from(block) + f32::from(n) / 480.0) / 400.0);
            heard.extend(delay.play(&times.collect::<Vec<_>>()));
        }
        let steps: Vec<_> = heard[SECOND..].iter().step_by(48).collect();
        let forwards = steps.windows(2).filter(|pair| pair[1] > pair[0]).count();
        assert!((18..60).contains(&forwards), "{motion}: {forwards} ms");
    }
}

#[test]
fn each_slice_is_mirrored_about_its_beat_wherever_the_song_starts() {
    for (more, latency) in [("Order=4", 0), ("Lookahead=On", 1024), ("Oversampling=4x", 112)] {
        for length in ["Unit=Sync", "Time=500"] {
            let settings = format!("{length}; Reverse=On; Feedback=50; {more}");
            let mut delay = Plugin::delay(RATE, &settings);
            delay.transport = Some((120.0, true));
            // The next beat is 9600 samples on.
            delay.song = (100.3, 200.6);
            let heard = delay.impulse(SECOND);
            assert_eq!(peak_at(&heard), 19_200 + latency, "{settings}");
            assert_eq!(peak_at(&heard[24_000..]), 19_200 + latency, "{settings}");
            assert!((peak(&heard[24_000..]) / peak(&heard) - 0.5).abs() < 1e-3, "{settings}");
        }
    }
}

#[test]
fn reverse_plays_the_same_samples_backwards_and_modulation_swings_them() {
    let input = padded(Dice(2).noise(4000), 9600);
    let heard = Plugin::delay(RATE, "Time=100; Reverse=On").play(&input);
    assert!((1..4000).all(|n| (heard[9600 - n] - input[n]).abs() < 1e-6));

    let tone = sine(1000.0, RATE, 3.0);
    let [still, swung] = [0, 2].map(|depth| {
        let settings = format!("Time=3000; Reverse=On; Mod Rate=5; Mod Depth={depth}");
        let mut delay = Plugin::delay(RATE, &settings);
        delay.play(&tone);
        splatter_db(&delay.run(2.0)[SECOND..], RATE, 1000.0, 20.0)
    });
    assert!(still < -100.0 && swung > -10.0, "{still} {swung}");
}

#[test]
fn the_longest_delay_is_reversed_whole_from_the_start_or_once_its_memory_has_come() {
    let is_whole = |delay: &mut Plugin| {
        delay.reset();
        let heard = delay.play(&padded([vec![0.0; 480], vec![1.0]].concat(), 20 * SECOND));
        peak_at(&heard) == 20 * SECOND - 480
    };
    assert!(is_whole(&mut Plugin::delay(RATE, "Time=10 s; Reverse=On")));
    let mut delay = Plugin::delay(RATE, "Time=10 s");
    delay.set("Reverse=On");
    assert!((0..50).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        is_whole(&mut delay)
    }));
}

#[test]
fn what_does_not_fit_is_left_out() {
    for length in ["Unit=Pitch; Pitch=30", "Time=5"] {
        let [plain, all] = ["", "; Diffusion=100; Shift=7; Reverse=On"].map(|more| {
            Plugin::delay(RATE, &format!("{length}; Feedback=90{more}")).impulse(SECOND / 2)
        });
        assert_eq!(plain, all);
    }
}

#[test]
fn any_is_turned_without_a_click_whatever_else_is_on() {
    let turns = [
        ["Diffusion=0", "Diffusion=90"],
        ["Size=5", "Size=200"],
        ["Shift=0", "Shift=-4"],
        ["Shift=3", "Shift=-3"],
        ["Reverse=Off", "Reverse=On"],
        ["Freeze=Off", "Freeze=On"],
        ["Time=300", "Time=25"],
        ["Motion=Glide; Smoothing=2000; Time=300", "Motion=Fade; Smoothing=30; Time=60"],
    ];
    let mut dice = Dice(5);
    let tone = sine(150.0, RATE, 0.2);
    for _ in 0..12 {
        let mut delay = Plugin::delay(RATE, "Time=300; Motion=Fade; Feedback=30; Spread=3");
        let swell: Vec<f32> =
            tone.iter().zip(0u16..).map(|(x, n)| x * (f32::from(n) / 9600.0).powi(3)).collect();
        let mut heard = delay.play(&swell);
        let mut done = Vec::new();
        for _ in 0..12 {
            done.push(turns[dice.below(turns.len())][dice.below(2)]);
            heard.extend(delay.set(done[done.len() - 1]).play(&tone));
        }
        let roughest = click(&heard[2 * tone.len()..]);
        assert!(roughest < 2e-3 && peak(&heard) > 0.2, "{done:?}: {roughest}");
    }
}

/// Every colour at once, at any rate of the line.
fn random_settings(dice: &mut Dice) -> String {
    let mut sometimes = |most: f64| if dice.below(3) == 0 { 0.0 } else { most * dice.roll() };
    let [drive, diffusion, depth] = [100.0, 100.0, 3.0].map(&mut sometimes);
    let shift = sometimes(12.0) * [-1.0, 1.0, 0.02][dice.below(3)];
    let (time, size, feedback) =
        (300.0 * dice.roll().powi(2), 5.0 + 195.0 * dice.roll(), 120.0 * dice.roll() - 60.0);
    let mut switch = || ["Off", "On"][dice.below(2)];
    format!(
        "Time={time:.3}; Feedback={feedback:.1}; Drive={drive:.0}; Diffusion={diffusion:.0}; \
         Size={size:.1}; Shift={shift:.2}; Mod Depth={depth:.2}; Reverse={}; Ping-Pong={}; Motion={}",
        switch(),
        switch(),
        ["Glide", "Fade"][dice.below(2)],
    )
}

#[test]
fn random_settings_and_changes_sound_the_same_in_any_blocks_and_end_within_their_tail() {
    let mut dice = Dice(6);
    for _ in 0..30 {
        let fixed = format!(
            "Oversampling={}; Lookahead={}; Interpolator={}; Spread=2",
            ["Off", "2x", "4x"][dice.below(3)],
            ["Off", "On"][dice.below(2)],
            ["Thiran", "Farrow", "FIR"][dice.below(3)],
        );
        let changes = [(); 3].map(|()| random_settings(&mut dice));
        let input = [vec![0.0; 5000], dice.noise(7000)].concat();
        let [mut small, mut large] = [37, 1024].map(|block| {
            let mut delay = Plugin::delay(RATE, &format!("{fixed}; {}", changes[0]));
            delay.blocks = vec![block];
            delay.transport = Some((120.0, true));
            (changes.each_ref().map(|change| delay.set(change).play(&input)).concat(), delay)
        });
        let error = difference(&small.0, &large.0);
        assert!(error < 1e-3 && peak(&small.0) > 0.01, "{fixed} {changes:?}: {error}");

        // Far too quiet to count, but it keeps the other loop from ending.
        let whisper = vec![1e-15; small.1.tail() as usize + 4800];
        let tail = small.1.play(&vec![0.0; whisper.len()]);
        let whole_tail = large.1.play(&whisper);
        let end = tail.iter().rposition(|&x| x != 0.0).map_or(0, |last| last + 1);
        assert!(end <= tail.len() - 4800, "{fixed} {changes:?}");
        assert!(peak(&whole_tail[end..]) < 1e-6, "{fixed} {changes:?}");
    }
}

#[test]
fn at_random_settings_nothing_grows_without_boost_and_a_howl_stays_under_full_scale() {
    let mut dice = Dice(7);
    for _ in 0..20 {
        let settings = random_settings(&mut dice);
        let sign = ["", "-"][dice.below(2)];
        let mut delay = Plugin::delay(RATE, &format!("{settings}; Feedback={sign}100"));
        delay.play(&dice.noise(SECOND / 2).iter().map(|x| 0.2 * x).collect::<Vec<_>>());
        let levels = [(); 4].map(|()| rms_db(&delay.run(1.0)));
        assert!(
            levels[0] > -70.0 && levels.iter().all(|&it| it <= levels[0]),
            "{settings}: {levels:?}"
        );

        delay
            .set("Boost=6")
            .play(&sine(300.0, RATE, 0.1).iter().map(|x| 0.1 * x).collect::<Vec<_>>());
        assert!(peak(&delay.run(4.0)[2 * SECOND..]) < 1.0, "{settings}");
    }
}

#[test]
fn slices_that_are_left_at_another_tempo_run_on_in_any_blocks() {
    let tone = sine(440.0, RATE, 1.1);
    for (turn, tempo_bpm) in [("Unit=Time", 120.0), ("", 97.0)] {
        let [small, large] = [64, 1024].map(|block| {
            let mut delay = Plugin::delay(RATE, "Unit=Sync; Time=300; Motion=Fade; Reverse=On");
            delay.blocks = vec![block];
            delay.transport = Some((120.0, true));
            delay.play(&tone);
            delay.transport = Some((tempo_bpm, true));
            delay.set(turn).play(&tone[..9600])
        });
        assert!(splatter_db(&large[..4800], RATE, 440.0, 400.0) < -60.0, "{turn}");
        assert!(difference(&small, &large) < 1e-5 && peak(&large) > 0.3, "{turn}");
    }
}
