//! Aligns recordings of any length, by the loudest passages from all through them.

use std::path::Path;

use anyhow::{Context, Result};

use crate::cli::audio::{BLOCK, Input};
use crate::dsp::{Alignment, Candidate, Doubt, Match, Shortlist};

const REACH_SECONDS: f64 = 1.0;
const PASSAGE_SECONDS: usize = 10;
/// Each runs this far into the next, so that a sound and its copy lie whole in one of them.
const OVERLAP_SECONDS: usize = 2;
const MOST_PASSAGES: usize = 8;
/// Passages agree if their delays are this close, in seconds.
const AGREEMENT: f64 = 3e-4;

/// A sure match and its confidence, or why there is none.
pub type Answer = Result<(Match, f64), String>;

pub struct Measured {
    pub rate_hz: f64,
    pub answer: Answer,
    /// A sure answer is the first.
    pub candidates: Vec<Candidate>,
}

impl Measured {
    pub fn is_a_choice(&self) -> bool {
        self.answer.is_err() && !self.candidates.is_empty()
    }
}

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
    let second = inputs[0].format.rate_hz as usize;
    let mut kept = Vec::<Passage>::new();
    let mut doublings = 0;
    // What has been read from the start of the next passage on.
    let mut ahead = [Vec::new(), Vec::new()];
    for index in 0.. {
        let frames = (PASSAGE_SECONDS + OVERLAP_SECONDS) * second;
        for ((input, sound), path) in inputs.iter_mut().zip(&mut ahead).zip(paths) {
            let more = read_mono(input, frames.saturating_sub(sound.len()));
            sound.extend(more.with_context(|| path.display().to_string())?);
        }
        // The last passage has held all of this.
        if index > 0 && ahead.iter().any(|sound| sound.len() <= OVERLAP_SECONDS * second / 2) {
            break;
        }
        let sounds = ahead.clone();
        ahead
            .iter_mut()
            .for_each(|sound| drop(sound.drain(..sound.len().min(PASSAGE_SECONDS * second))));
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

pub fn measure(inputs: [Input; 2], paths: [&Path; 2]) -> Result<Measured> {
    let rate_hz = f64::from(inputs[0].format.rate_hz);
    let passages = passages(inputs, paths)?;
    let shortlist = |sure| {
        let [reference, input] = joined(&passages, rate_hz);
        Shortlist::new(&reference, &input, rate_hz, sure).candidates().to_vec()
    };
    let (answer, candidates) = match sure_matches(&passages, rate_hz) {
        Ok(sure) => match agreed(sure, rate_hz) {
            Ok(answer) => (Ok(answer), shortlist(Some(answer.0))),
            Err(cause) => (Err(cause), shortlist(None)),
        },
        Err(doubt @ Doubt::Unsure) => (Err(doubt.to_string()), shortlist(None)),
        Err(doubt) => (Err(doubt.to_string()), Vec::new()),
    };
    Ok(Measured { rate_hz, answer, candidates })
}

/// The passages end to end, without their overlaps.
fn joined(passages: &[Passage], rate_hz: f64) -> [Vec<f32>; 2] {
    let mut joined = [Vec::new(), Vec::new()];
    for (index, passage) in passages.iter().enumerate() {
        let next = passages.get(index + 1).map(|next| next.start_seconds - passage.start_seconds);
        let until_next = next.map_or(usize::MAX, |seconds| seconds * rate_hz as usize);
        let len = passage.sounds.iter().map(Vec::len).fold(until_next, usize::min);
        joined.iter_mut().zip(&passage.sounds).for_each(|(all, sound)| all.extend(&sound[..len]));
    }
    joined
}

/// Each sure passage's match, confidence and start. With none, it is the loudest passage's doubt.
fn sure_matches(passages: &[Passage], rate_hz: f64) -> Result<Vec<(Match, f64, usize)>, Doubt> {
    let mut sure = Vec::new();
    let mut has_repeats = false;
    let mut doubt = (-1.0, Doubt::TooShort);
    for &Passage { start_seconds, loudness, sounds: [ref reference, ref input], .. } in passages {
        let alignment = Alignment::measure(reference, input, rate_hz, REACH_SECONDS);
        has_repeats |= alignment.best() == Err(Doubt::Repeats);
        match alignment.best() {
            Ok(found) => sure.push((found, alignment.confidence(), start_seconds)),
            Err(cause) if loudness > doubt.0 => doubt = (loudness, cause),
            Err(_) => {}
        }
    }
    // Where one passage shows the match to be a repeat, another that holds only the loop proves nothing.
    let is_far = |it: &(Match, f64, usize)| !it.0.is_within_a_room(rate_hz);
    if has_repeats && sure.iter().any(is_far) {
        return Err(Doubt::Repeats);
    }
    if sure.is_empty() { Err(doubt.1) } else { Ok(sure) }
}

/// The middle answer and its confidence, if three quarters of the sure passages agree with it.
fn agreed(mut sure: Vec<(Match, f64, usize)>, rate_hz: f64) -> Answer {
    sure.sort_by(|a, b| a.0.delay_samples.total_cmp(&b.0.delay_samples));
    let (middle, ..) = sure[sure.len() / 2];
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
        return Err(format!(
            "the delay changes, as when clocks drift or a microphone moves: in samples, {}",
            sure.iter().map(tell).collect::<Vec<_>>().join(", ")
        ));
    }
    Ok((middle, sure.iter().filter(agrees).map(|it| it.1).sum::<f64>() / sure.len() as f64))
}
