//! Aligns recordings of any length, by the loudest passages from all through them.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::audio::{BLOCK, Input};
use crate::dsp::{Alignment, Doubt, Match};

const REACH_SECONDS: f64 = 1.0;
const PASSAGE_SECONDS: usize = 10;
const MOST_PASSAGES: usize = 8;
/// Passages agree if their delays are this close, in seconds.
const AGREEMENT: f64 = 3e-4;

struct Passage {
    /// Which stretch of the recordings it is the loudest of.
    stretch: usize,
    start_seconds: usize,
    loudness: f64,
    sounds: [Vec<f32>; 2],
}

/// The sum of the channels, or the first alone if they cancel.
fn read_mono(input: &mut Input, frames: usize) -> Result<Vec<f32>> {
    let mut channels = vec![vec![0.0; BLOCK]; input.format.channels];
    let mut first = Vec::new();
    let mut sum = Vec::new();
    while sum.len() < frames
        && let len @ 1.. = input.read(&mut channels)?
    {
        first.extend(&channels[0][..len]);
        sum.extend((0..len).map(|n| channels.iter().map(|channel| channel[n]).sum::<f32>()));
    }
    Ok(if energy(&sum) < 0.1 * energy(&first) { first } else { sum })
}

fn energy(sound: &[f32]) -> f64 {
    sound.iter().filter(|x| x.is_finite()).map(|&x| f64::from(x).powi(2)).sum()
}

fn passages(mut inputs: [Input; 2], paths: [&Path; 2]) -> Result<Vec<Passage>> {
    let frames = PASSAGE_SECONDS * inputs[0].format.rate_hz as usize;
    let mut kept = Vec::<Passage>::new();
    let mut doublings = 0;
    for index in 0.. {
        let mut read = |which: usize| {
            read_mono(&mut inputs[which], frames)
                .with_context(|| paths[which].display().to_string())
        };
        let sounds = [read(0)?, read(1)?];
        if index > 0 && sounds.iter().any(|sound| sound.len() < frames / 5) {
            break;
        }
        let loudness = energy(&sounds[0]) * energy(&sounds[1]);
        kept.push(Passage {
            stretch: index >> doublings,
            start_seconds: index * PASSAGE_SECONDS,
            loudness,
            sounds,
        });
        if index >> doublings == MOST_PASSAGES {
            doublings += 1;
            kept.iter_mut().for_each(|passage| passage.stretch /= 2);
        }
        kept.sort_by(|a, b| a.stretch.cmp(&b.stretch).then(b.loudness.total_cmp(&a.loudness)));
        kept.dedup_by_key(|passage| passage.stretch);
    }
    Ok(kept)
}

/// The middle answer and its confidence, if three quarters of the sure passages agree with it.
pub fn measure(inputs: [Input; 2], paths: [&Path; 2]) -> Result<(Match, f64)> {
    let rate_hz = f64::from(inputs[0].format.rate_hz);
    let mut sure = Vec::new();
    let mut doubt = (-1.0, Doubt::TooShort);
    for Passage { start_seconds, loudness, sounds: [reference, input], .. } in
        passages(inputs, paths)?
    {
        let alignment = Alignment::measure(&reference, &input, rate_hz, REACH_SECONDS);
        match alignment.best() {
            Ok(found) => sure.push((found, alignment.confidence(), start_seconds)),
            Err(cause) if loudness > doubt.0 => doubt = (loudness, cause),
            Err(_) => {}
        }
    }
    sure.sort_by(|a, b| a.0.delay_samples.total_cmp(&b.0.delay_samples));
    let (middle, ..) = *sure.get(sure.len() / 2).ok_or(doubt.1)?;
    let agrees = |it: &&(Match, f64, usize)| {
        it.0.invert == middle.invert
            && (it.0.delay_samples - middle.delay_samples).abs() < AGREEMENT * rate_hz
    };
    if 4 * sure.iter().filter(agrees).count() < 3 * sure.len() {
        sure.sort_by_key(|it| it.2);
        let tell = |(found, _, seconds): &(Match, f64, usize)| {
            format!(
                "{:+.1}{} at {}:{:02}",
                found.delay_samples,
                if found.invert { " inverted" } else { "" },
                seconds / 60,
                seconds % 60
            )
        };
        bail!(
            "the delay changes, as when clocks drift or a microphone moves: in samples, {}",
            sure.iter().map(tell).collect::<Vec<_>>().join(", ")
        );
    }
    Ok((middle, sure.iter().filter(agrees).map(|it| it.1).sum::<f64>() / sure.len() as f64))
}
