//! The cross-correlation, with its spectrum partly flattened.
//!
//! ```text
//! r = F⁻¹ { C / ⟨|C|⟩^flattening }        C = Reference · Input*
//! ```
//!
//! Unflattened, the loudest ring decides the peak. Fully flattened (Knapp and Carter's PHAT), so does
//! the noise in bands that hold no sound.

use super::Match;
use super::spectrum::{Spectra, smoothed};

const SMOOTHING_HZ: f64 = 20.0;
/// Bands this far under the loudest (70 dB) are not raised further.
const FLOOR: f64 = 1e-7;
/// Points for each sample.
const FINENESS: usize = 2;
const MOST_MATCHES: usize = 5;

#[derive(Default)]
pub struct Correlation {
    /// With no delay in the middle, and a peak of 1.
    points: Vec<f32>,
}

impl Correlation {
    pub fn new(spectra: &mut Spectra, max_lag: usize, flattening: f32) -> Self {
        let [reference, input] = &spectra.bins;
        let mut cross: Vec<_> = reference.iter().zip(input).map(|(a, b)| a * b.conj()).collect();
        let width = spectra.bins_in(SMOOTHING_HZ);
        let levels = smoothed(cross.iter().map(|bin| f64::from(bin.norm_sqr()).sqrt()), |_| width);
        let floor = FLOOR * levels.iter().fold(1e-20, |most, level| level.max(most));
        cross
            .iter_mut()
            .zip(levels)
            .for_each(|(bin, level)| *bin /= ((level + floor) as f32).powf(flattening));
        let all = spectra.signal(cross, FINENESS);
        let side = FINENESS * max_lag;
        let mut points = [&all[all.len() - side..], &all[..=side]].concat();
        let peak = points.iter().fold(1e-30, |peak, x| x.abs().max(peak));
        points.iter_mut().for_each(|x| *x /= peak);
        Self { points }
    }

    fn place(&self, delay_samples: f64) -> f64 {
        delay_samples * FINENESS as f64 + (self.points.len() / 2) as f64
    }

    pub fn at(&self, delay_samples: f64) -> f64 {
        let place = self.place(delay_samples);
        match self.points.get(place as usize..) {
            Some(&[a, b, ..]) if place >= 0.0 => f64::from(a) + place.fract() * f64::from(b - a),
            _ => 0.0,
        }
    }

    /// The highest lobes of either sign, each at the top of a parabola.
    pub fn matches(&self) -> Vec<Match> {
        let mut matches: Vec<Match> = Vec::new();
        let mut start = 0;
        for lobe in self.points.chunk_by(|a, b| (*a < 0.0) == (*b < 0.0)) {
            let top = start
                + (0..lobe.len())
                    .max_by(|&a, &b| lobe[a].abs().total_cmp(&lobe[b].abs()))
                    .unwrap_or(0);
            start += lobe.len();
            let Some(three) = self.points.get(top.wrapping_sub(1)..top + 2) else { continue };
            let [a, b, c] = [0, 1, 2].map(|at| f64::from(three[at] * three[1].signum()));
            if b <= a.min(c) {
                continue;
            }
            let offset = 0.5 * (a - c) / (a - 2.0 * b + c);
            let strength = b - 0.25 * (a - c) * offset;
            let rank = matches.partition_point(|other| other.strength >= strength);
            if rank < MOST_MATCHES {
                let delay_samples = (top as f64 + offset - self.place(0.0)) / FINENESS as f64;
                matches.insert(rank, Match { delay_samples, invert: three[1] < 0.0, strength });
                matches.truncate(MOST_MATCHES);
            }
        }
        let best = matches.first().map_or(1.0, |best| best.strength);
        matches.into_iter().map(|it| Match { strength: it.strength / best, ..it }).collect()
    }

    /// The samples for which the peak at a delay stays over half its height.
    pub fn width(&self, delay_samples: f64) -> f64 {
        let (before, after) = self.points.split_at(self.place(delay_samples).round() as usize);
        let is_high = |x: &&f32| **x / after[0] > 0.5;
        (before.iter().rev().take_while(is_high).count() + after.iter().take_while(is_high).count())
            as f64
            / FINENESS as f64
    }
}
