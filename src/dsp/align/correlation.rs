//! The cross-correlation, with its spectrum partly flattened.
//!
//! ```text
//! r = F⁻¹ { C / ⟨|C|⟩^flattening }        C = Reference · Input*
//! ```
//!
//! With no flattening, the loudest resonance decides the peak. With full flattening (Knapp and
//! Carter's PHAT), the noise in empty bands does.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::Match;
use super::spectrum::{Spectra, signal};

/// How far the spectrum is whitened, from 0 to 1.
pub const FLATTENING: f32 = 0.7;
/// How many points of the correlation there are for each sample of delay.
const FINENESS: usize = 2;
const MOST_MATCHES: usize = 5;

#[derive(Clone, Default)]
pub struct Correlation {
    /// The correlation, scaled to a peak of 1. A delay of zero is in the middle.
    points: Vec<f32>,
}

impl Correlation {
    pub fn new(spectra: &mut Spectra, max_lag: usize, flattening: f32) -> Self {
        let [reference, input] = &spectra.bins;
        let mut cross: Vec<_> = reference.iter().zip(input).map(|(a, b)| a * b.conj()).collect();
        for (bin, level) in cross.iter_mut().zip(spectra.shared_levels()) {
            *bin /= level.powf(flattening);
        }
        Self::of_spectrum(&mut spectra.planner, cross, max_lag)
    }

    /// Computes the correlation from a cross-spectrum that is already weighted.
    pub fn of_spectrum(
        planner: &mut RealFftPlanner<f32>,
        bins: Vec<Complex32>,
        max_lag: usize,
    ) -> Self {
        let all = signal(planner, bins, FINENESS);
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

    /// The highest lobes of either sign, best first. The best has a strength of 1.
    pub fn matches(&self) -> Vec<Match> {
        let lobes = self.points.chunk_by(|a, b| (*a < 0.0) == (*b < 0.0));
        let peaks = self.highest(lobes, MOST_MATCHES);
        let best = peaks.first().map_or(1.0, |best| best.strength);
        peaks.into_iter().map(|it| Match { strength: it.strength / best, ..it }).collect()
    }

    /// The highest `count` peaks, taking no more than one from each range of `samples`.
    pub fn peaks_apart(&self, samples: usize, count: usize) -> Vec<Match> {
        self.highest(self.points.chunks(FINENESS * samples.max(1)), count)
    }

    /// Finds the highest peak in each of `parts`, which are consecutive slices of the correlation.
    /// Returns the `count` highest of those peaks.
    fn highest<'a>(&self, parts: impl Iterator<Item = &'a [f32]>, count: usize) -> Vec<Match> {
        let mut peaks: Vec<Match> = Vec::new();
        let mut start = 0;
        for part in parts {
            let top = (0..part.len()).max_by(|&a, &b| part[a].abs().total_cmp(&part[b].abs()));
            if let Some(peak) = top.and_then(|top| self.peak_at(start + top)) {
                peaks.insert(peaks.partition_point(|other| other.strength >= peak.strength), peak);
                peaks.truncate(count);
            }
            start += part.len();
        }
        peaks
    }

    /// Refines the peak at index `top` with a parabola through its neighbours. Returns `None` if it
    /// is no peak.
    fn peak_at(&self, top: usize) -> Option<Match> {
        let three = self.points.get(top.checked_sub(1)?..top + 2)?;
        let [a, b, c] = [0, 1, 2].map(|at| f64::from(three[at] * three[1].signum()));
        let offset = 0.5 * (a - c) / (a - 2.0 * b + c);
        (b > a.min(c) && b >= a.max(c)).then(|| Match {
            delay_samples: (top as f64 + offset - self.place(0.0)) / FINENESS as f64,
            invert: three[1] < 0.0,
            strength: b - 0.25 * (a - c) * offset,
        })
    }

    /// The width of the peak at this delay, in samples, at half of its height.
    pub fn width(&self, delay_samples: f64) -> f64 {
        let (before, after) = self.points.split_at(self.place(delay_samples).round() as usize);
        let is_high = |x: &&f32| **x / after[0] > 0.5;
        (before.iter().rev().take_while(is_high).count() + after.iter().take_while(is_high).count())
            as f64
            / FINENESS as f64
    }
}
