//! Finds the hits of a microphone's own drum among the bleed from others. They are the sudden rises
//! that are nearly as loud as its loudest moment.

use crate::dsp::lanes::peak;

/// The sound is cut into cells of this length, and the peak of each is measured.
const CELL_SECONDS: f64 = 0.001;
/// A hit begins in a cell that is this many times as loud as the cells before it.
const LEAST_RISE: f32 = 2.0;
/// The nearest and the furthest earlier cell that a rise is measured against, in cells back.
const CELLS_BEFORE: [usize; 2] = [3, 30];
/// A hit reaches its peak within this many cells.
const CELLS_TO_PEAK: usize = 20;
/// A hit's first cell has at least this share of its peak.
const LEAST_START: f32 = 0.25;
/// Hits are at least this many cells apart.
const CELLS_APART: usize = 50;
/// A hit's peak is at least this share of the loudest, which is within 10 dB.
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
    // Hits are compared with the loudest moment of all, so a sound that is loudest between its
    // rises has none.
    let least = LEAST_SHARE * peak(&levels);
    hits.iter().take_while(|hit| hit.1 >= least).take(MOST_HITS).map(|hit| hit.0 * cell).collect()
}
