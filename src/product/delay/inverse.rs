//! Finds the parameter values that give a wanted delay.

use super::params::*;
use super::settings::{beats, length_id, settings};
use crate::dsp::Match;
use crate::product::param::{Id, Values, significant};

/// The delay in samples, as set by whichever parameter Unit selects, such as Time or Pitch.
fn length_samples(values: &Values, tempo_bpm: f64, rate_hz: f64) -> f64 {
    settings(values, tempo_bpm).length.samples(rate_hz)
}

/// Finds the note value in `DIVISIONS` that is nearest in length to `quarter_notes`. Returns its
/// index, and the error as `ln(quarter_notes / its length)`.
pub fn nearest_division(quarter_notes: f64) -> (usize, f64) {
    let misses = DIVISIONS.map(|name| (quarter_notes / beats(name)).ln()).into_iter().enumerate();
    misses.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
}

/// Returns the parameter that Unit selects to set the delay, such as Time or Pitch, and a rounded
/// value for that parameter that comes nearest to a delay of `samples`.
pub fn nearest_length(values: &Values, tempo_bpm: f64, rate_hz: f64, samples: f64) -> (Id, f64) {
    let id = length_id(values);
    let samples = samples.max(1e-9);
    let at = |value: f64| {
        let mut values = *values;
        values[id] = value;
        length_samples(&values, tempo_bpm, rate_hz)
    };
    let value = match id {
        DIVISION => nearest_division(samples / rate_hz * tempo_bpm / 60.0).0 as f64,
        PITCH => significant(100.0 * at(100.0) / samples, 4),
        _ => significant((1e4 * samples / at(1.0)).round() / 1e4, 3),
    };
    (id, value)
}

/// The parameter values that line the input up with the sidechain, given the delay and polarity in
/// `found`. They give one clean copy of the input at its own level, delayed by a Thiran
/// interpolator of order 16 and inverted if need be. Returns `None` if the input lags by more than
/// Lookahead can make up for.
pub fn aligned(found: Match, rate_hz: f64) -> Option<Vec<(Id, f64)>> {
    let delay = (found.delay_samples * 1e4).round() / 1e4;
    let plain = [
        MOD_DEPTH,
        LOW_CUT,
        HIGH_CUT,
        SPREAD,
        RATIO,
        PING_PONG,
        FREEZE,
        DUCKING,
        SEND,
        BYPASS,
        DRIVE,
        WIDTH,
        DIFFUSION,
        REVERSE,
        SHIFT,
        ECHO_LEVEL,
        MACHINE,
        ENVELOPE_TIME,
        OUTPUT,
    ];
    let mut values: Vec<_> = plain.map(|id| (id, SPECS[id.0].default)).into();
    values.extend(TAPS.map(|tap| (tap.level, 0.0)));
    values.extend([
        (INTERPOLATOR, 1.0),
        (ORDER, 16.0),
        (MIX, 100.0),
        (FEEDBACK, 0.0),
        (INVERT, found.invert.into()),
        (OFFSET, delay.min(0.0)),
    ]);
    let (unit, length) = if delay <= SPECS[SAMPLES.0].max {
        (1, delay.max(0.0))
    } else {
        (0, 1e3 * delay / rate_hz)
    };
    values.extend([(UNIT, unit as f64), (LENGTHS[unit], length)]);
    values.extend((delay < 0.0).then_some((LOOKAHEAD, 1.0)));
    (delay >= SPECS[OFFSET.0].min).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Echo;
    use crate::product::delay::DELAY;
    use crate::product::preset;

    #[test]
    fn an_alignment_leaves_one_copy_at_its_own_level_whatever_was_set_before() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let mut values = Values::defaults(&DELAY);
            preset::ids(&DELAY).for_each(|id| values[id] = SPECS[id.0].exact_value(random.f64()));
            let found = Match { delay_samples: 100.0, invert: false, strength: 1.0 };
            aligned(found, 48e3).unwrap().into_iter().for_each(|(id, value)| values[id] = value);
            let settings = settings(&values, 120.0);
            let tone = |n: usize| 0.5 * (0.05 * n as f32).sin();
            let [mut left, mut right] =
                [1.0, -0.5].map(|gain| (0..4000).map(|n| gain * tone(n)).collect::<Vec<_>>());
            let mut echo = Echo::new(48e3);
            echo.set(&settings);
            echo.process(&mut left, Some(&mut right));
            for n in 3000..4000 {
                let expected = tone(n - 100 - settings.latency_samples());
                let error = (left[n] - expected).abs().max((right[n] + 0.5 * expected).abs());
                assert!(error < 1e-3, "{error}: {settings:?}");
            }
        }
    }
}
