//! Prepares two recordings to be compared.

use super::Doubt;
use crate::dsp::lanes::peak;

/// A recording that never reaches this (−100 dBFS) is silent.
const SILENT: f32 = 1e-5;
const SHORTEST_SECONDS: f64 = 0.05;
/// A sample louder than this could overflow a sum, and is taken as silence.
const LOUDEST: f32 = 1e30;

/// Copies of both recordings that are finite, free of DC, and scaled to a peak of 1.
pub fn prepared(reference: &[f32], input: &[f32], rate_hz: f64) -> Result<[Vec<f32>; 2], Doubt> {
    if reference.len().min(input.len()) < (SHORTEST_SECONDS * rate_hz) as usize {
        return Err(Doubt::TooShort);
    }
    let reference = normalised(cleaned(reference)).ok_or(Doubt::SilentReference)?;
    Ok([reference, normalised(cleaned(input)).ok_or(Doubt::SilentInput)?])
}

fn cleaned(sound: &[f32]) -> Vec<f32> {
    let finite = || sound.iter().map(|&x| if x.abs() < LOUDEST { x } else { 0.0 });
    let mean = finite().map(f64::from).sum::<f64>() / sound.len() as f64;
    finite().map(|x| x - mean as f32).collect()
}

/// Scales a sound to a peak of 1, or returns `None` if it is silent.
fn normalised(mut sound: Vec<f32>) -> Option<Vec<f32>> {
    let peak = peak(&sound);
    sound.iter_mut().for_each(|x| *x /= peak);
    (peak >= SILENT).then_some(sound)
}
