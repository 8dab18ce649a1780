//! Each way through the effect against its plain definition, in double precision.

use super::*;
use crate::dsp::{CHUNK, Interpolator, largest_difference, noise};

/// line = input + limit(g · tap), and output = (1 − mix) · input + mix · tap.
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

/// The output, and whether the effect was steady at the end.
fn play(settings: &EchoSettings, mut sounds: [Vec<f32>; 2], block: usize) -> (Vec<f32>, bool) {
    let mut echo = Echo::new(48e3);
    echo.set(settings);
    let [left, right] = sounds.each_mut().map(|sound| sound.chunks_mut(block));
    left.zip(right).for_each(|(left, right)| echo.process(left, Some(right)));
    (sounds.concat(), echo.steady.is_some_and(|steady| block.min(CHUNK) <= steady.longest))
}

/// Quiet, then loud enough to reach the limiter, then nothing.
fn sounds() -> [Vec<f32>; 2] {
    let level = |n: usize| [0.1, 3.0, 0.0][n % 2400 / 800];
    let both: Vec<f32> = noise(4800).iter().enumerate().map(|(n, x)| x * level(n)).collect();
    [both[..2400].to_vec(), both[2400..].to_vec()]
}

#[test]
fn short_steady_and_general_loops_match_the_plain_one() {
    use Interpolator::*;
    let mut steady_runs = 0;
    for interpolator in [Allpass, Thiran(4), Thiran(9), Farrow(3), Fir] {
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
                    let (output, steady) = play(&settings, sounds(), block);
                    let error = largest_difference(&output, &expected);
                    assert!(
                        error < 2e-5,
                        "{interpolator:?} {samples} {ping_pong} {block}: {error}"
                    );
                    steady_runs += usize::from(steady);
                }
            }
        }
    }
    assert!((20..160).contains(&steady_runs), "{steady_runs}");
}

#[test]
fn the_cuts_sound_the_same_on_every_way_through() {
    for (samples, blocks) in [(6.37, [1, 256]), (100.37, [90, 256]), (100.37, [48, 256])] {
        let settings = EchoSettings {
            length: Length::Samples(samples),
            low_cut_hz: Some(100.0),
            high_cut_hz: Some(5e3),
            feedback: 0.8,
            ..EchoSettings::default()
        };
        let [(one, steady), (other, general)] =
            blocks.map(|block| play(&settings, sounds(), block));
        assert!(steady && !general && largest_difference(&one, &other) < 2e-5, "{samples}");
    }
}

#[test]
fn a_change_in_the_middle_of_a_steady_piece_is_taken_as_on_the_general_path() {
    let first = EchoSettings {
        length: Length::Samples(300.37),
        feedback: 0.7,
        high_cut_hz: Some(5e3),
        ..EchoSettings::default()
    };
    let changes: [&dyn Fn(&mut Echo); 5] = [
        &|echo| echo.set(&EchoSettings { length: Length::Samples(310.2), mix: 0.9, ..first }),
        &|echo| echo.set(&EchoSettings { oversampling: Oversampling::Double, ..first }),
        &|echo| assert!(echo.exchange_memory(&mut EchoMemory::new(48e3, Oversampling::Off))),
        &|echo| echo.process(&mut [0.5; 32], None),
        &Echo::reset,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let [steady, general] = [true, false].map(|may_be_steady| {
            let (mut echo, mut sounds) = (Echo::new(48e3), sounds());
            echo.set(&first);
            let [left, right] = sounds.each_mut().map(|sound| sound.chunks_mut(32));
            for (block, (left, right)) in left.zip(right).enumerate() {
                echo.steady.take_if(|_| !may_be_steady);
                if block == 35 {
                    let played = echo.steady.as_ref().map(|steady| steady.piece.start);
                    assert_eq!(played, may_be_steady.then_some(96));
                    change(&mut echo);
                }
                echo.process(left, Some(right));
            }
            sounds.concat()
        });
        let difference = largest_difference(&steady, &general);
        assert!(difference < 2e-5, "{index}: {difference}");
    }
}
