//! Tests each path through the echo against its textbook definition, in double precision.

use super::*;
use crate::dsp::{Interpolator, Oversampling, largest_difference, noise};

/// The reference echo: line = input + limit(g · delayed), and output = (1 − mix) · input + mix ·
/// delayed.
fn plain(settings: &EchoSettings, inputs: &[Vec<f32>; 2]) -> Vec<f32> {
    let stages = settings.analyse(48e3).repeat;
    let filters = stages.map(|stage| stage.filter());
    let [mut lines, mut taps]: [[Vec<f64>; 2]; 2] = Default::default();
    let mut outputs = [Vec::new(), Vec::new()];
    for (&left, &right) in inputs[0].iter().zip(&inputs[1]) {
        let heard = [0, 1].map(|side| {
            let x = lines[side].iter().rev().skip(stages[side].whole_samples() - 1);
            let fed: f64 = filters[side].numerator().iter().zip(x).map(|(b, x)| b * x).sum();
            let back = filters[side].denominator()[1..].iter().zip(taps[side].iter().rev());
            fed - back.map(|(a, y)| a * y).sum::<f64>()
        });
        let input = [left, right].map(f64::from);
        let (sent, back) = match settings.ping_pong {
            true => ([(input[0] + input[1]) / 2.0, 0.0], [heard[1], heard[0]]),
            false => (input, heard),
        };
        for side in 0..2 {
            let x = (settings.feedback * back[side]).clamp(-4.0, 4.0);
            lines[side].push(sent[side] + x - x.signum() * (x.abs() - 2.0).max(0.0).powi(2) / 4.0);
            taps[side].push(heard[side]);
            outputs[side]
                .push(((1.0 - settings.mix) * input[side] + settings.mix * heard[side]) as f32);
        }
    }
    outputs.concat()
}

fn play(settings: &EchoSettings, mut sounds: [Vec<f32>; 2], block: usize) -> Vec<f32> {
    let mut echo = Echo::new(48e3);
    echo.set(settings);
    let [left, right] = sounds.each_mut().map(|sound| sound.chunks_mut(block));
    left.zip(right).for_each(|(left, right)| echo.process(left, Some(right)));
    sounds.concat()
}

/// Two test sounds that are quiet, then loud enough to reach the limiter, and then silent.
fn sounds() -> [Vec<f32>; 2] {
    let level = |n: usize| [0.1, 3.0, 0.0][n % 2400 / 800];
    let both: Vec<f32> = noise(4800).iter().enumerate().map(|(n, x)| x * level(n)).collect();
    [both[..2400].to_vec(), both[2400..].to_vec()]
}

#[test]
fn short_and_long_loops_match_the_plain_one() {
    use Interpolator::*;
    for interpolator in [Allpass, Thiran(4), Thiran(9), Farrow(3), Fir, LongFir(48)] {
        for (samples, spread) in
            [(6.37, 0.0), (12.37, 0.0), (19.7, 0.0), (17.2, 300.5), (300.37, 7.3)]
        {
            for ping_pong in [false, true] {
                let settings = EchoSettings {
                    length: Length::Samples(
                        samples + (interpolator.order() as f64 - 4.0).clamp(0.0, 12.0),
                    ),
                    spread_seconds: spread / 48e3,
                    feedback: -0.8,
                    mix: 0.6,
                    interpolator,
                    ping_pong,
                    ..EchoSettings::default()
                };
                let expected = plain(&settings, &sounds());
                for block in [1, 7, 32, 441] {
                    let output = play(&settings, sounds(), block);
                    let error = largest_difference(&output, &expected);
                    assert!(
                        error < 2e-5,
                        "{interpolator:?} {samples} {ping_pong} {block}: {error}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_cuts_sound_the_same_in_any_blocks() {
    for (samples, blocks) in [(6.37, [1, 256]), (100.37, [90, 256]), (100.37, [48, 256])] {
        let settings = EchoSettings {
            length: Length::Samples(samples),
            low_cut_hz: Some(100.0),
            high_cut_hz: Some(5e3),
            feedback: 0.8,
            ..EchoSettings::default()
        };
        let [one, other] = blocks.map(|block| play(&settings, sounds(), block));
        assert!(largest_difference(&one, &other) < 2e-5, "{samples}");
    }
}

#[test]
fn the_echoes_are_drawn_within_a_decibel_of_their_peaks() {
    let note = |n: usize| 0.25 * (n as f32 * std::f32::consts::TAU / 480.0).sin();
    let sound: Vec<f32> = (0..48_000).map(|n| if n < 2400 { note(n) } else { 0.0 }).collect();
    for (drive, boost_db) in [(0.8, 0.0), (0.0, 3.0), (0.5, 6.0)] {
        let settings = EchoSettings {
            length: Length::Samples(4800.0),
            feedback: 0.9,
            mix: 1.0,
            drive,
            boost_db,
            ..EchoSettings::default()
        };
        let heard = play(&settings, [sound.clone(), sound.clone()], 512);
        for (echo, drawn) in
            heard[4800..48_000].chunks(4800).zip(settings.echo_peaks(0.25, std::iter::repeat(1.0)))
        {
            let peak = f64::from(crate::dsp::lanes::peak(echo));
            let error_db = 20.0 * (peak / drawn).log10();
            assert!(error_db.abs() < 1.0, "{drive} {boost_db}: {error_db}");
        }
    }
}

#[test]
fn a_diffused_click_is_drawn_as_wide_as_it_is() {
    for diffusion in [0.2, 1.0] {
        let settings = EchoSettings { feedback: 0.0, mix: 1.0, diffusion, ..Default::default() };
        let click: Vec<f32> = (0..48_000).map(|n| f32::from(n == 0)).collect();
        let heard = play(&settings, [click.clone(), click], 512);
        let moment = |(x, n): (&f32, i32)| (f64::from(*x) * f64::from(n - 12_000)).powi(2);
        let deviation = heard[..48_000].iter().zip(0..).map(moment).sum::<f64>().sqrt();
        let drawn = settings.smear_samples(&settings.analyse(48e3).layout);
        assert!((drawn / deviation - 1.0).abs() < 0.01, "{drawn} {deviation}");
    }
}

/// An echo moves into a larger memory while it plays, and then turns Reverse on. Its output must
/// match that of a second echo, which had the larger memory from the start.
#[test]
fn long_slices_come_whole_once_the_echo_has_moved_into_memory_for_them() {
    let rate_hz = 44.1e3;
    let mut settings = EchoSettings {
        length: Length::Seconds(9.0),
        diffusion: 0.5,
        shift_semitones: 3.0,
        mix: 1.0,
        ..EchoSettings::default()
    };
    let for_reverse = || EchoMemory::for_reverse(rate_hz, Default::default(), 10.0);
    let mut echoes = [Echo::new(rate_hz), Echo::with_memory(rate_hz, for_reverse())];
    let input = noise(30 * 44_100);
    let mut outputs = [input.clone(), input];
    let mut memory = Some(for_reverse());
    let mut calls = 0;
    for start in (0..outputs[0].len()).step_by(441) {
        if let Some(new) = memory.as_mut().filter(|_| start >= 11 * 44_100) {
            calls += 1;
            if echoes[0].prepare_memory(new) {
                assert!(echoes[0].exchange_memory(new));
                memory = None;
            }
        }
        settings.reverse = start >= 12 * 44_100;
        for (echo, output) in echoes.iter_mut().zip(&mut outputs) {
            echo.set(&settings);
            echo.process(&mut output[start..][..441], None);
        }
    }
    assert!((6..10).contains(&calls), "{calls}");
    assert!(crate::dsp::lanes::peak(&outputs[0][26 * 44_100..27 * 44_100]) > 0.1);
    assert!(largest_difference(&outputs[0], &outputs[1]) < 1e-6);
}

#[test]
fn the_analysis_of_an_echo_is_what_its_memory_lets_it_play() {
    let settings = EchoSettings {
        length: Length::Seconds(4.0),
        oversampling: Oversampling::Quadruple,
        feedback: 0.0,
        mix: 1.0,
        ..EchoSettings::default()
    };
    let mut echo = Echo::new(48e3);
    echo.set(&settings);
    let analysis = *echo.analysis();
    assert_eq!([settings.analyse(48e3).limit, analysis.limit], [None, Some(Limit::TooLong)]);
    assert!((2.4..2.5).contains(&(analysis.delay_samples[0] / 48e3)));

    let mut sound = vec![0.0; 200_000];
    sound[0] = 1.0;
    echo.process(&mut sound, None);
    let loudest = (0..sound.len()).max_by(|&a, &b| sound[a].total_cmp(&sound[b])).unwrap();
    let heard = (loudest - settings.latency_samples()) as f64;
    assert!((heard - analysis.delay_samples[0]).abs() <= 0.5);
}

#[test]
fn the_latest_early_tap_is_reversed_whole_in_memory_for_less_oversampling() {
    let mut plain = EchoSettings {
        length: Length::Seconds(0.5),
        oversampling: Oversampling::Quadruple,
        mod_depth_seconds: 0.02,
        lookahead: true,
        reverse: true,
        feedback: 0.0,
        echo_level: 0.0,
        mix: 1.0,
        ..EchoSettings::default()
    };
    plain.taps[0] = EchoTap { position: 0.4, level: 1.0, pan: 0.0 };
    let diffused = EchoSettings { diffusion: 1.0, size_seconds: 0.2, ..plain };
    let [plain, diffused] =
        [plain, diffused].map(|it| play(&it, [noise(48_000), noise(48_000)], 441));
    assert!(crate::dsp::lanes::peak(&plain) > 0.3 && largest_difference(&plain, &diffused) < 1e-6);
}
