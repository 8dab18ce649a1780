//! Tells a match from a repeat of it, in music that loops.
//!
//! A loop matches itself once a bar, and the search's reach may hold a repeat and not the true delay. At the
//! true delay all else that was played matches too, so it leaves the least unexplained.

use std::ops::Range;

use super::Match;
use super::correlation::Correlation;
use super::spectrum::Spectra;
use crate::dsp::{Delay, Interpolator};

/// A rival is the highest peak in a stretch this long, has this strength, and is among the highest few.
const APART_SECONDS: f64 = 0.1;
const LEAST_STRENGTH: f64 = 0.15;
const MOST_RIVALS: usize = 12;
/// Two delays are compared only on this much sound.
const LEAST_SHARED_SECONDS: f64 = 0.5;
/// A repeat explains at least this share of what the match does.
const REPEAT_SHARE: f64 = 0.5;
/// One is clearly the better if it leaves less than this share of what the other does.
const CLEARLY_LESS: f64 = 0.7;
/// What the fraction's own error leaves.
const LEAST_UNEXPLAINED: f64 = 2e-3;
/// The input is delayed by about this much, so that the interpolator has room for any fraction.
const ROOM_SAMPLES: i64 = 16;

/// Whether `found` may be a repeat of the true delay, at any other that the recordings allow.
pub fn may_be_a_repeat(
    sounds: &[Vec<f32>; 2],
    found: &Match,
    rate_hz: f64,
    flattening: f32,
) -> bool {
    let max_lag = sounds[0].len().max(sounds[1].len());
    let correlation =
        Correlation::new(&mut Spectra::new(sounds, max_lag, rate_hz), max_lag, flattening);
    let apart_samples = APART_SECONDS * rate_hz;
    let is_rival = |peak: &Match| {
        peak.strength > LEAST_STRENGTH
            && (peak.delay_samples - found.delay_samples).abs() > apart_samples
    };
    // Of repeats that match equally, a short one is that of two microphones.
    let is_near = found.is_within_a_room(rate_hz);
    let peaks = correlation.peaks_apart(apart_samples as usize, MOST_RIVALS);
    peaks.into_iter().filter(is_rival).any(|rival| {
        let [own, other] = [found, &rival].map(|it| overlap(sounds, it.delay_samples));
        let shared = own.start.max(other.start)..own.end.min(other.end);
        if (shared.len() as f64) < LEAST_SHARED_SECONDS * rate_hz {
            // They cannot be compared on the same sound, so only a far closer match counts.
            let is_long = other.len() as f64 >= LEAST_SHARED_SECONDS * rate_hz;
            return is_long
                && !is_near
                && unexplained(sounds, &rival, other)
                    < CLEARLY_LESS * unexplained(sounds, found, own);
        }
        let [own, other] = [found, &rival].map(|it| unexplained(sounds, it, shared.clone()));
        let is_repeat = 1.0 - other > REPEAT_SHARE * (1.0 - own);
        let is_tied = own > CLEARLY_LESS * other;
        is_repeat && (other < CLEARLY_LESS * own || (is_tied && !is_near))
    })
}

/// The part of the reference that the input covers, once it is delayed.
fn overlap([reference, input]: &[Vec<f32>; 2], delay_samples: f64) -> Range<usize> {
    let end = (input.len() as f64 + delay_samples).min(reference.len() as f64);
    delay_samples.ceil().max(0.0) as usize..end.max(0.0) as usize
}

/// The share of the reference's power in a `part` that the moved input does not account for.
fn unexplained([reference, input]: &[Vec<f32>; 2], found: &Match, part: Range<usize>) -> f64 {
    let whole = found.delay_samples.floor() as i64 - ROOM_SAMPLES;
    let lead = 2 * ROOM_SAMPLES;
    let sample = |time: i64| {
        *usize::try_from(time - whole).ok().and_then(|at| input.get(at)).unwrap_or(&0.0)
    };
    let mut moved: Vec<f32> = (part.start as i64 - lead..part.end as i64).map(sample).collect();
    let mut delay = Delay::new(lead as usize, Interpolator::Thiran(12));
    delay.set_delay(found.delay_samples - whole as f64);
    delay.process(&mut moved);

    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let (a, b) = (&reference[part], &moved[lead as usize..]);
    (1.0 - dot(a, b).powi(2) / (dot(a, a) * dot(b, b) + 1e-30)).max(LEAST_UNEXPLAINED)
}
