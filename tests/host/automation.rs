//! When automation is heard: lines, curves and steps, in both formats and whatever comes between.

use std::f64::consts::TAU;

use clack_host::events::event_types::ParamModEvent;
use clack_host::prelude::Pckn;

use crate::either::*;
use crate::meters::*;
use crate::{RATE, UNEVEN_BLOCKS};

/// A delay that follows Samples exactly. A rising input comes out late by it, so it can be read off.
const PROBE: &str =
    "Mix=100; Feedback=0; Unit=Samples; Samples=100; Smoothing=0; Interpolator=Farrow; Order=1";
const RISE: f32 = 1.0 / 65_536.0;

fn probe(format: Format, settings: &str) -> Either {
    Either::new(format, "sliver.delay", RATE, &format!("{PROBE}; {settings}"))
}

fn rising(len: usize) -> Vec<f32> {
    (0..len).map(|n| n as f32 * RISE).collect()
}

/// The delay at each sample, once the latency is taken out.
fn delays(output: &[f32], latency: usize) -> Vec<f64> {
    output[latency..].iter().zip(0..).map(|(&y, n)| f64::from(n) - f64::from(y / RISE)).collect()
}

fn position_of(samples: f64) -> f64 {
    (samples / 10_000.0).powf(0.25)
}

fn jump(samples: f64) -> Cue<'static> {
    Cue::Jump("Samples", position_of(samples))
}

#[track_caller]
fn assert_delays(delays: &[f64], expected: &[(usize, f64)]) {
    for &(sample, wanted) in expected {
        assert!((delays[sample] - wanted).abs() < 0.02, "at {sample}: {}", delays[sample]);
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_drawn_line_is_heard_on_time_in_any_blocks() {
    let line = |sample: usize| position_of(100.0) + sample as f64 * 5e-6;
    for (settings, latency) in [("", 0), ("Lookahead=On", 1024)] {
        for blocks in [&[64][..], &[2048], &[441], &UNEVEN_BLOCKS] {
            let input = rising(40_000);
            for output in [
                probe(Format::Vst3, settings).play_with(&input, blocks, at_ends("Samples", line)),
                probe(Format::Vst3, settings).play_with(
                    &input,
                    blocks,
                    as_ardour("Samples", &[], line),
                ),
            ] {
                for (sample, heard) in delays(&output, latency).into_iter().enumerate().skip(2000) {
                    let early_samples = (position_of(heard) - line(sample)) / 5e-6;
                    assert!(early_samples.abs() < 1.0, "{blocks:?} at {sample}: {early_samples}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn more_points_on_a_curve_leave_it_clean() {
    let curve = |sample: usize| ((10.0 + (TAU * sample as f64 / RATE).sin()) / 1e4).powf(0.25);
    let tone = sine(1e3, RATE, 5.0);
    let mut dice = Dice(1);
    let hand = (1..300).scan(0, |sample, _| {
        *sample += 128 * (5 + dice.below(5));
        Some(*sample)
    });
    let every =
        |gap: usize, block: usize| (0..tone.len()).filter(move |n| n % gap == 0 || n % block == 0);
    let cases: [(Vec<usize>, usize, f64, f64); 5] = [
        (every(2400, 256).collect(), 256, 30.0, -125.0),
        (every(250, 1024).collect(), 1024, 30.0, -115.0),
        (hand.collect(), 128, 100.0, -120.0),
        // These are 40 and 30 values a second, rounded to the blocks.
        ((1..200).map(|n| n * 1200 / 512 * 512).collect(), 512, 100.0, -120.0),
        ((1..150).map(|n| n * 1600 / 256 * 256).collect(), 256, 100.0, -120.0),
    ];
    for (samples, block, band, limit) in cases {
        let delay =
            |format| Either::new(format, "sliver.delay", RATE, "Mix=100; Feedback=0; Time=10");
        let jumps: Vec<_> = samples.iter().map(|&it| (it, Cue::Jump("Time", curve(it)))).collect();
        // These points leave out the ends of the blocks, and the old values.
        let bare: Vec<_> =
            samples.iter().map(|&it| (it + 1, Cue::Point("Time", curve(it)))).collect();
        for output in [
            delay(Format::Vst3).play(&tone, &[block], &bare),
            delay(Format::Clap).play(&tone, &[block], &jumps),
            delay(Format::Vst3).play(&tone, &[block], &jumps),
            delay(Format::Vst3).play_with(&tone, &[block], as_ardour("Time", &samples, curve)),
        ] {
            let splatter = splatter_db(&output[96_000..], RATE, 1e3, band);
            assert!(splatter < limit, "{block}: {splatter}");
            assert!(splatter_db(&output[96_000..], RATE, 1e3, 2.0) > -6.0, "the tone never moved");
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn jumps_are_a_curve_up_to_35_ms_or_a_block_and_a_quarter_apart_and_steps_beyond() {
    for format in FORMATS {
        for (block, longest_gap) in [(64, 1680), (2048, 2560)] {
            let heard = |gap: usize| {
                let cues = [(3000, jump(200.0)), (3000 + gap, jump(300.0))];
                delays(&probe(format, "").play(&rising(9000), &[block], &cues), 0)
            };
            let second = 3000 + longest_gap;
            assert_delays(
                &heard(longest_gap + 1),
                &[(2999, 100.0), (3000, 200.0), (second, 200.0), (second + 1, 300.0)],
            );
            let curve = heard(longest_gap);
            let arrival = second + longest_gap - 1;
            assert_delays(&curve, &[(3000, 200.0), (second - 1, 200.0), (arrival, 300.0)]);
            assert!((245.0..251.0).contains(&curve[second + longest_gap / 2]));
            assert!(curve[arrival - 10] < 299.9);
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_curve_with_uneven_points_is_late_by_its_longest_gap_throughout() {
    let line = |sample: usize| position_of(100.0) + sample as f64 * 2e-6;
    let samples = (300..30_000).filter(|sample| sample % 256 == 0 || sample % 250 == 0);
    let samples: Vec<_> = samples.collect();
    let longest_gap = samples.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
    let cues: Vec<_> = samples.iter().map(|&it| (it, Cue::Jump("Samples", line(it)))).collect();
    let heard = delays(&probe(Format::Clap, "").play(&rising(30_000), &[1024], &cues), 0);
    // The longest gap is the first that has no multiple of 256 in it.
    for (sample, &delay) in heard.iter().enumerate().skip(11_500) {
        let late_samples = (line(sample) - position_of(delay)) / 2e-6;
        assert!((late_samples - (longest_gap - 1) as f64).abs() < 3.0, "{sample}: {late_samples}");
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn with_oversampling_a_change_is_heard_when_it_would_be_without() {
    let tone = sine(300.0, RATE, 0.4);
    for (name, position, limit) in [("Send", 0.0, 2), ("Invert", 1.0, 2), ("Time", 0.2153, 8)] {
        let first_heard = |settings: &str, latency: usize| {
            let settings = format!("Mix=100; Feedback=0; Time=10; Smoothing=5; {settings}");
            let [still, moved] = [&[][..], &[(9000, Cue::Jump(name, position))]].map(|cues| {
                Either::new(Format::Clap, "sliver.delay", RATE, &settings).play(&tone, &[512], cues)
            });
            still.iter().zip(moved).position(|(a, b)| (a - b).abs() > 0.05).unwrap() - latency
        };
        for (settings, latency) in
            [("Oversampling=2x", 112), ("Oversampling=4x; Lookahead=On", 1136)]
        {
            let error = first_heard(settings, latency).abs_diff(first_heard("", 0));
            assert!(error <= limit, "{name} with {settings}: {error}");
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn with_lookahead_bypass_and_notes_act_on_the_same_sound_as_without() {
    let noise = Dice(1).noise(20_000);
    let bypass = [(5000, Cue::Jump("Bypass", 1.0)), (9000, Cue::Jump("Bypass", 0.0))];
    let note = [(5000, Cue::Midi([0x90, 72, 100]))];
    for (settings, cues) in [
        ("Time=5; Feedback=50", &bypass[..]),
        ("Time=5; Feedback=50; Trails=On", &bypass),
        ("Unit=Pitch; Notes=On; Feedback=0; Interpolator=Farrow", &note),
    ] {
        let play = |more: &str, cues| {
            let settings = format!("{settings}; {more}");
            Either::new(Format::Clap, "sliver.delay", RATE, &settings).play(&noise, &[700], cues)
        };
        let plain = play("", cues);
        let error = difference(&plain[..20_000 - 1024], &play("Lookahead=On", cues)[1024..]);
        assert!(error < 1e-4, "{settings}: {error}");
        assert!(difference(&plain, &play("", &[])) > 0.1);
    }
}

#[test]
fn a_loop_or_a_stop_ends_a_curve_so_the_next_value_is_a_step() {
    for (moves_on, is_playing, is_step) in
        [(true, true, false), (false, true, true), (true, false, true)]
    {
        let mut delay = crate::clap::Plugin::new("sliver.delay", RATE, PROBE);
        delay.transport = Some((120.0, true));
        let mut output = Vec::new();
        for (block, input) in rising(2560).chunks(256).enumerate() {
            if block == 8 {
                delay.transport = Some((120.0, is_playing));
                delay.song = if moves_on { delay.song } else { (5.0, 10.0) };
            }
            let samples = if block < 8 { 100 + block } else { 300 };
            output.extend(delay.set(&format!("Samples={samples}")).play(input));
        }
        let first = if is_step { 300.0 } else { 107.0 + 193.0 / 256.0 };
        assert_delays(&delays(&output, 0), &[(2047, 107.0), (2048, first), (2303, 300.0)]);
    }
}

#[test]
fn a_loaded_state_takes_over_from_a_curve_by_a_crossfade_and_nothing_of_the_curve_is_left() {
    let new = |samples| {
        let settings = format!("{PROBE}; Lookahead=On; Smoothing=2000; Samples={samples}");
        crate::clap::Plugin::new("sliver.delay", RATE, &settings)
    };
    let mut delay = new(100);
    let input = rising(8192);
    let mut output = Vec::new();
    for (block, input) in input[..4096].chunks(256).enumerate() {
        output.extend(delay.set(&format!("Samples={}", 100 + 10 * block)).play(input));
    }
    assert!(delay.load(&new(500).save()));
    output.extend(delay.play(&input[4096..]));
    let heard = delays(&output, 1024);
    assert!((100.0..102.0).contains(&heard[3000]));
    assert_delays(&heard, &[(4700, 500.0), (7000, 500.0)]);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn modulation_adds_to_a_curve_and_goes_away_without_a_trace() {
    let line = |sample: usize| position_of(100.0) + sample as f64 * 2e-6;
    let mut delay = crate::clap::Plugin::new("sliver.delay", RATE, PROBE);
    let id = delay.id("Samples");
    let mut output = Vec::new();
    for input in rising(7680).chunks(256) {
        delay.set_value(id, line(output.len()));
        for (sample, amount) in [(2560, 0.05), (5120, 0.0)] {
            if output.len() == sample {
                delay.events.push(&ParamModEvent::new(100, id, Pckn::match_all(), amount));
            }
        }
        output.extend(delay.play(input));
    }
    let expected = [(2500, 0.0), (3500, 0.05), (5000, 0.05), (6000, 0.0)]
        .map(|(sample, amount)| (sample, 1e4 * (line(sample - 255) + amount).powi(4)));
    assert_delays(&delays(&output, 0), &expected);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn points_that_are_out_of_order_doubled_or_past_the_end_come_to_the_latest() {
    let point = |samples| Cue::Point("Samples", position_of(samples));
    for format in FORMATS {
        let play = |points: &[(usize, f64)]| {
            let mut delay = probe(format, "");
            let output = delay.play_with(&rising(12_288), &[2048], |start, _| {
                let points = points.iter().filter(|_| start == 4096);
                points.map(|&(offset, samples)| (offset, point(samples))).collect()
            });
            assert!((delay.position("Samples") - position_of(300.0)).abs() < 1e-6);
            assert_delays(&delays(&output, 0), &[(4095, 100.0), (12_000, 300.0)]);
            output
        };
        let plain = play(&[(500, 200.0), (900, 300.0)]);
        assert_eq!(play(&[(900, 300.0), (500, 200.0)]), plain);
        assert_eq!(play(&[(500, 200.0), (500, 200.0), (900, 300.0), (900, 300.0)]), plain);
        assert_delays(&delays(&play(&[(900, 700.0), (900, 300.0)]), 0), &[(4996, 300.0)]);
        let at_end = play(&[(2048, 300.0)]);
        assert_delays(&delays(&at_end, 0), &[(6144, 300.0)]);
        assert!(delays(&at_end, 0)[6142] < 299.9);
        assert_eq!(play(&[(1 << 30, 300.0)]), at_end);
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn up_to_8192_points_in_a_block_are_followed_and_more_still_come_to_their_end() {
    let line = |sample: usize| position_of(100.0) + sample as f64 * 5e-6;
    let drawn = |sample| 1e4 * line(sample).powi(4);
    for format in FORMATS {
        for names in [&["Time", "Samples"][..], &["Time", "Pitch", "Samples"]] {
            let output = probe(format, "").play_with(&rising(16_384), &[4096], |start, len| {
                let cues = |offset: usize| {
                    names.iter().map(move |name| (offset, Cue::Point(name, line(start + offset))))
                };
                (0..len).filter(|_| start < 12_288).flat_map(cues).collect()
            });
            let heard = delays(&output, 0);
            assert_eq!((heard[8000] - drawn(8000)).abs() < 0.02, names.len() == 2);
            assert_delays(&heard, &[(16_000, drawn(12_287))]);
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn each_note_of_a_riff_is_plucked_with_the_mute_of_its_own_sample() {
    const STEP: usize = 4000;
    let levels = |format, palms: &[f64]| {
        let mut cues = Vec::new();
        for (start, &palm) in (STEP..).step_by(STEP).zip(palms) {
            cues.push((start, Cue::Midi([0x90, 52, 100])));
            cues.push((start, Cue::Jump("Mute", palm)));
            cues.push((start + 3600, Cue::Midi([0x80, 52, 0])));
        }
        let mut string = Either::new(format, "sliver.string", RATE, "Release=20");
        let sound = string.play(&vec![0.0; 7 * STEP], &[256], &cues);
        sound.chunks(STEP).skip(1).map(|note| rms_db(&note[2400..3600])).collect::<Vec<_>>()
    };
    for format in FORMATS {
        let palms = [1.0, 0.0, 1.0, 1.0, 0.0, 0.0];
        let [open, muted, mixed] = [[0.0; 6], [1.0; 6], palms].map(|palms| levels(format, &palms));
        for note in 0..6 {
            let wanted = if palms[note] == 0.0 { open[note] } else { muted[note] };
            assert!(
                (mixed[note] - wanted).abs() < 1.0 && open[note] > muted[note] + 10.0,
                "{note}"
            );
        }
    }
}
