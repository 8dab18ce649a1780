//! Finds where a microphone's own drum is hit, among the bleed from other drums. A hit is a sudden
//! rise in level to nearly the recording's peak.

use crate::dsp::lanes::peak;

/// The sound is cut into cells of this length, and the peak of each is measured.
const CELL_SECONDS: f64 = 0.001;
/// A drum hit begins where the peak level of a 1 ms cell of sound is over this many times that of
/// the cells before it.
const LEAST_RISE: f32 = 2.0;
/// A rise in level is measured against an earlier stretch of the sound. These are how far back that
/// stretch ends and starts, in cells of 1 ms.
const CELLS_BEFORE: [usize; 2] = [3, 30];
/// A drum hit's peak is looked for within this many 1 ms cells of its start.
const CELLS_TO_PEAK: usize = 20;
/// A drum hit can begin only where the level has reached this share of the hit's peak.
const LEAST_START: f32 = 0.25;
/// Drum hits begin more than this many 1 ms cells apart.
const CELLS_APART: usize = 50;
/// A drum hit counts only if its peak is at least this share (−10 dB) of the recording's peak.
const LEAST_SHARE: f32 = 0.316;
const MOST_HITS: usize = 100;

/// The sample at which each hit begins, loudest first.
pub fn hits(sound: &[f32], rate_hz: f64) -> Vec<usize> {
    let cell = (CELL_SECONDS * rate_hz).ceil() as usize;
    let levels: Vec<f32> = sound.chunks(cell).map(peak).collect();
    let mut hits: Vec<(usize, f32)> = Vec::new();
    for (index, &level) in levels.iter().enumerate().skip(CELLS_BEFORE[0] + 1) {
        let before = peak(&levels[index.saturating_sub(CELLS_BEFORE[1])..index - CELLS_BEFORE[0]]);
        let top = peak(&levels[index..levels.len().min(index + CELLS_TO_PEAK)]);
        let is_apart = hits.last().is_none_or(|last| index - last.0 > CELLS_APART);
        if is_apart && level > LEAST_RISE * before && level >= LEAST_START * top {
            hits.push((index, top));
        }
    }
    hits.sort_by(|a, b| b.1.total_cmp(&a.1));
    // The threshold comes from the whole recording's peak, not from the loudest hit. So a recording
    // has no hits if it is much louder somewhere else than at its sudden rises.
    let least = LEAST_SHARE * peak(&levels);
    hits.iter().take_while(|hit| hit.1 >= least).take(MOST_HITS).map(|hit| hit.0 * cell).collect()
}
