//! Tests each vector kernel against the textbook recursion in double precision, on every
//! instruction set.

use super::spec::stand_in;
use super::*;
use crate::dsp::design::Filter;
use crate::dsp::stage::every_interpolator;
use crate::dsp::{CHUNK, Interpolator, largest_difference, noise, simd_levels};

fn line_of(input: &[f32]) -> Line {
    let mut line = Line::new(input.len());
    for chunk in input.chunks(CHUNK) {
        line.write_each(chunk.iter().copied());
    }
    line
}

/// The reference reader, in direct form I. `at` gives the whole samples and the filter for each
/// time.
fn plain(input: &[f32], at: impl Fn(usize) -> (usize, Filter)) -> Vec<f32> {
    let mut y: Vec<f64> = Vec::new();
    for n in 0..input.len() {
        let (whole, filter) = at(n);
        let x = input[..=n].iter().rev().skip(whole);
        let fed: f64 = filter.numerator().iter().zip(x).map(|(b, &x)| b * f64::from(x)).sum();
        let back: f64 =
            filter.denominator()[1..].iter().zip(y.iter().rev()).map(|(a, y)| a * y).sum();
        y.push(fed - back);
    }
    y.iter().map(|&y| y as f32).collect()
}

fn in_uneven_blocks(len: usize, mut read: impl FnMut(usize, usize, &mut [f32])) -> Vec<f32> {
    let mut out = vec![0.0; len + LANES];
    let mut at = 0;
    for block in [1, 2, 256, 3, 16, 17, 5, 100].into_iter().cycle() {
        let block = block.min(len - at);
        read(at, block, &mut out[at..]);
        at += block;
        if at == len {
            break;
        }
    }
    out.truncate(len);
    out
}

/// The moving Thiran filter, computed term by term from its formula.
fn moving_formula(order: usize, d: f64, q: f64) -> Filter {
    let range = |from: usize| (from..=order).map(|i| i as f64);
    let a = |k: f64| {
        let binomial: f64 =
            range(1).filter(|&i| i <= k).map(|i| (i - 1.0 - order as f64) / i).product();
        binomial * range(0).map(|m| (d - m) / (d + k * q - m)).product::<f64>()
    };
    let b = |m: f64| {
        range(0).filter(|&j| j != m).map(|j| (d - j) / (m - j)).product::<f64>()
            * range(1).map(|k| k * q / (d + k * q - m)).product::<f64>()
    };
    Filter::new(range(0).map(b).collect(), [1.0].into_iter().chain(range(1).map(a)).collect())
}

#[test]
fn still_kernels_match_the_plain_recursion() {
    let input = noise(900);
    let line = line_of(&input);
    for interpolator in every_interpolator() {
        for delay in [0.0, 0.2, 2.7, 40.0, 40.49, 40.5] {
            let stage = interpolator.stage(delay);
            let expected = plain(&input, |_| (stage.whole_samples(), stage.filter()));
            for simd_level in simd_levels() {
                let mut reader = Reader::new(simd_level);
                let out = in_uneven_blocks(input.len(), |at, len, out| {
                    reader.read_still(&line, at as i64, &stage, len, out);
                });
                assert!(largest_difference(&out, &expected) < 2e-6, "{stage:?} {simd_level:?}");
            }
        }
    }
}

#[test]
fn moving_kernels_match_the_plain_formulas() {
    let input = noise(900);
    let line = line_of(&input);
    for interpolator in every_interpolator() {
        // The four sweeps of the delay are: a slow one, one that falls to zero through every lower
        // order, one that is too fast for an allpass, and one with jumps.
        for (centre, depth, jump) in
            [(50.3, 2.0, 0.0), (4.5, 4.5, 0.0), (100.0, 90.0, 0.0), (110.0, 90.0, 120.0)]
        {
            let delay =
                |n: f64| centre + depth * (n * 0.01).cos() + jump * (n / 37.0 % 3.0).floor();
            let delays: Vec<f64> = (0..900).map(|n| delay(f64::from(n))).collect();
            let expected = plain(&input, |n| {
                let speed = delays[n] - delays[n.saturating_sub(1)];
                let fast = speed.abs() > ALLPASS_TOP_SPEED;
                let stage =
                    if fast { stand_in(interpolator) } else { interpolator }.stage(delays[n]);
                let running = stage.interpolator();
                let d = stage.filter_samples();
                let filter = match running.is_allpass() && d >= 0.5 {
                    true => moving_formula(running.order(), d, 1.0 - speed),
                    false => stage.filter(),
                };
                (stage.whole_samples(), filter)
            });
            for simd_level in simd_levels() {
                let mut reader = Reader::new(simd_level);
                reader.clear(&interpolator.stage(delays[0]));
                let out = in_uneven_blocks(input.len(), |at, len, out| {
                    reader.read_moving(
                        &line,
                        at as i64,
                        ReadSpec::new(interpolator, 0),
                        &delays[at..at + len],
                        out,
                    );
                });
                let error = largest_difference(&out, &expected);
                assert!(error < 2e-5, "{interpolator:?} {centre} {simd_level:?}: {error}");
            }
        }
    }
}

#[test]
fn a_straight_sweep_reads_the_same_when_its_speed_is_told() {
    let line = line_of(&noise(900));
    for interpolator in every_interpolator() {
        for (start, speed) in [(200.3, -0.7), (60.0, 0.04), (60.0, 0.06), (1.2, 0.3)] {
            let delays: Vec<f64> = (1..=200).map(|n| start + speed * f64::from(n)).collect();
            let spec = ReadSpec::new(interpolator, 1);
            let [told, found] = [spec.at_constant_speed(speed), spec].map(|spec| {
                let mut reader = Reader::new(Level::new());
                let mut out = [0.0; 200];
                reader.clear(&interpolator.stage(start));
                reader.read_moving(&line, 500, spec, &delays, &mut out);
                out
            });
            assert!(largest_difference(&told, &found) < 1e-6, "{interpolator:?} {speed}");
        }
    }
}

#[test]
fn a_warmed_reader_sounds_as_if_it_had_always_run() {
    let input = noise(1016);
    let before = line_of(&input[..1000]);
    let line = line_of(&input);
    for interpolator in every_interpolator() {
        let stage = interpolator.stage(100.5);
        let expected = plain(&input, |_| (stage.whole_samples(), stage.filter()));
        let mut reader = Reader::new(Level::new());
        let mut out = [0.0; 16];
        reader.warm_up(&before, &stage);
        reader.read_still(&line, 1000, &stage, 16, &mut out);
        assert!(largest_difference(&out, &expected[1000..]) < 1e-6, "{interpolator:?}");
    }
}

#[test]
fn whole_samples_that_are_copied_are_what_a_farrow_gives_just_beside_them() {
    let line = line_of(&noise(1500));
    let spec = ReadSpec::new(Interpolator::Farrow(9), 0);
    for simd_level in simd_levels() {
        let [copied, filtered] = [0.0, 1e-9].map(|fraction| {
            let delays: Vec<f64> = (0..200).map(|n| f64::from(300 + 2 * n) + fraction).collect();
            let mut reader = Reader::new(simd_level);
            let mut out = [0.0; 200];
            reader.read_moving(&line, line.now() - 200, spec, &delays, &mut out);
            assert_eq!(reader.recent_peak(), peak(&out[200 - LANES..]));
            out
        });
        assert!(largest_difference(&copied, &filtered) < 1e-6 && peak(&copied) > 0.5);
    }
}
