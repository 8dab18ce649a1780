//! Candidate delays for the user to choose from when none is sure, as on a drum kit with all its
//! bleed.
//!
//! ```text
//! r = F⁻¹ { Σ_hits C / |C|^flattening }        C = Reference · Input*, round one hit
//! ```
//!
//! The height of this correlation's peak does not tell a right answer from a wrong one, so none is
//! given as sure.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

use super::Match;
use super::correlation::{Correlation, FLATTENING};
use super::hits::hits;
use super::prepare::prepared;
use crate::dsp::{smoothstep, usable_rate};

/// How much of each hit is compared.
const HIT_SECONDS: f64 = 0.09;
/// How much of the sound before each hit is compared too.
const BEFORE_SECONDS: f64 = 0.005;
/// The longest delay expected between two microphones on one drum kit. Sound travels about 5 m in
/// this time.
const REACH_SECONDS: f64 = 0.015;
const BAND_HZ: [f64; 2] = [60.0, 4000.0];
const BASS_HZ: f64 = 150.0;
const MOST_CANDIDATES: usize = 5;
/// A correlation peak whose delay is this close to that of the caller's `known` match is taken to
/// be the same match, and is not listed twice.
const SAME_SECONDS: f64 = 3e-4;
/// Limits how far two recordings can cancel when they are mixed. The mix's power is never taken as
/// less than this share (−60 dB) of their separate powers added together.
const DEEPEST_CANCELLATION: f64 = 1e-6;

/// A delay that may align two recordings, and how it changes the level of their mix around the drum
/// hits. The recordings are made equally loud for that mix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The candidate's delay and polarity.
    pub found: Match,
    /// How much louder the mix of the two recordings is with this delay and polarity than without.
    pub gain_db: f64,
    /// How much louder the mix of the two recordings is under 150 Hz with this delay and polarity
    /// than without.
    pub bass_gain_db: f64,
}

/// Up to five candidate delays between two microphones, found from the hits in the input. The input
/// is the microphone that is nearer to the drum.
///
/// ```
/// use sliver::dsp::Shortlist;
///
/// let drum = |n: i32| if n < 0 { 0.0 } else { (n as f32).powi(2).sin() * 0.99f32.powi(n) };
/// let [near, far] = [1000, 1120].map(|hit| (0..9000).map(|n| drum(n - hit)).collect::<Vec<_>>());
/// let best = Shortlist::new(&far, &near, 48e3, None).candidates()[0];
/// assert!((best.found.delay_samples - 120.0).abs() < 0.5 && best.gain_db > 2.0);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Shortlist {
    hits: Vec<usize>,
    candidates: Vec<Candidate>,
}

impl Shortlist {
    /// Finds candidate delays between two recordings that start together. If a match is already
    /// `known`, such as a trusted one from `Alignment`, it becomes the first candidate. This
    /// allocates.
    pub fn new(reference: &[f32], input: &[f32], rate_hz: f64, known: Option<Match>) -> Self {
        let rate_hz = usable_rate(rate_hz);
        let Ok(sounds) = prepared(reference, input, rate_hz) else { return Self::default() };
        let hits = hits(&sounds[1], rate_hz);
        // If the input has no drum hits, a candidate's gain is measured around the input's loudest
        // sample instead.
        let loudest = sounds[1].iter().position(|x| x.abs() == 1.0).filter(|_| hits.is_empty());
        let times = hits.iter().copied().chain(loudest).collect();
        let mut windows = Windows::new(&sounds, times, rate_hz);

        let peaks = if hits.is_empty() { Vec::new() } else { windows.correlation().matches() };
        let is_other = |peak: &Match| {
            known.is_none_or(|it| {
                (it.delay_samples - peak.delay_samples).abs() > SAME_SECONDS * rate_hz
            })
        };
        let unmoved = windows.sum_powers(0.0, false);
        let candidate = |found: Match| {
            let moved = windows.sum_powers(found.delay_samples, found.invert);
            let [gain_db, bass_gain_db] =
                [0, 1].map(|band| 10.0 * (moved[band] / unmoved[band]).log10());
            Candidate { found, gain_db, bass_gain_db }
        };
        let matches = known.into_iter().chain(peaks.into_iter().filter(is_other));
        Self { candidates: matches.take(MOST_CANDIDATES).map(candidate).collect(), hits }
    }

    /// The candidates, best first. There are none if the input has no hits and no match was known.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The sample at which each of the input's hits begins, loudest first.
    pub fn hits(&self) -> &[usize] {
        &self.hits
    }
}

/// Takes the spectra of both recordings in short windows around some times.
struct Windows<'a> {
    sounds: &'a [Vec<f32>; 2],
    times: Vec<usize>,
    rate_hz: f64,
    /// The length of the transform.
    len: usize,
    planner: RealFftPlanner<f32>,
}

impl<'a> Windows<'a> {
    fn new(sounds: &'a [Vec<f32>; 2], times: Vec<usize>, rate_hz: f64) -> Self {
        let seconds = BEFORE_SECONDS + HIT_SECONDS + 3.0 * REACH_SECONDS;
        let len = ((seconds * rate_hz) as usize).next_power_of_two();
        Self { sounds, times, rate_hz, len, planner: RealFftPlanner::new() }
    }

    /// The spectrum of the reference (`which` is 0) or the input (1) in a short window. The window
    /// starts just before sample `time`, and `margin` widens it by that many seconds at each end.
    /// The FFT starts at the same sample whatever the margin, so phases can be compared.
    fn spectrum(&mut self, which: usize, time: i64, margin: f64) -> Vec<Complex32> {
        let transform = self.planner.plan_fft_forward(self.len);
        let origin = -(BEFORE_SECONDS + REACH_SECONDS);
        let first = time + (origin * self.rate_hz) as i64;
        let windowed = |n: usize| {
            let seconds = origin + n as f64 / self.rate_hz;
            let rise = (seconds + BEFORE_SECONDS + margin) / (0.5 * BEFORE_SECONDS);
            let fall = (HIT_SECONDS + margin - seconds)
                / if margin > 0.0 { margin } else { 0.5 * HIT_SECONDS };
            let sample =
                usize::try_from(first + n as i64).ok().and_then(|at| self.sounds[which].get(at));
            sample.unwrap_or(&0.0) * smoothstep(rise.min(fall).clamp(0.0, 1.0)) as f32
        };
        let mut samples: Vec<f32> = (0..self.len).map(windowed).collect();
        let mut bins = transform.make_output_vec();
        transform.process(&mut samples, &mut bins).expect("the lengths are the transform's own");
        bins
    }

    fn bin_of(&self, hz: f64) -> usize {
        ((hz * self.len as f64 / self.rate_hz).ceil() as usize).min(self.len / 2)
    }

    fn correlation(&mut self) -> Correlation {
        let mut sum = vec![Complex32::ZERO; self.len / 2 + 1];
        for time in self.times.clone() {
            let reference = self.spectrum(0, time as i64, REACH_SECONDS);
            let input = self.spectrum(1, time as i64, 0.0);
            for bin in self.bin_of(BAND_HZ[0])..self.bin_of(BAND_HZ[1]) {
                let cross = reference[bin] * input[bin].conj();
                sum[bin] += cross / (cross.norm() + f32::MIN_POSITIVE).powf(FLATTENING);
            }
        }
        Correlation::of_spectrum(&mut self.planner, sum, (REACH_SECONDS * self.rate_hz) as usize)
    }

    /// The power of the sum of the reference and the delayed input: over the whole band, and in the
    /// bass.
    fn sum_powers(&mut self, delay_samples: f64, invert: bool) -> [f64; 2] {
        let whole = delay_samples.round();
        let turn = TAU * (delay_samples - whole) / self.len as f64;
        let bass_bins = self.bin_of(BASS_HZ);
        // For the whole band and then for the bass, this holds three sums: the reference's power,
        // the input's power, and the real part of their cross-spectrum.
        let mut sums = [[0.0; 3]; 2];
        for time in self.times.clone() {
            let reference = self.spectrum(0, time as i64 + whole as i64, 0.0);
            let input = self.spectrum(1, time as i64, 0.0);
            for (bin, pair) in reference.iter().zip(&input).enumerate() {
                let [a, b] = [pair.0, pair.1].map(|it| Complex64::new(it.re.into(), it.im.into()));
                let parts = [
                    a.norm_sqr(),
                    b.norm_sqr(),
                    (a * b.conj() * Complex64::cis(turn * bin as f64)).re,
                ];
                let bands = 1 + usize::from(bin < bass_bins);
                for band in &mut sums[..bands] {
                    band.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
                }
            }
        }
        let [reference_gain, input_gain] =
            [0, 1].map(|which| (sums[0][which] + 1e-30).sqrt().recip());
        let input_gain = if invert { -input_gain } else { input_gain };
        sums.map(|[reference, input, common]| {
            let apart = reference_gain.powi(2) * reference + input_gain.powi(2) * input + 1e-30;
            (apart + 2.0 * reference_gain * input_gain * common).max(DEEPEST_CANCELLATION * apart)
        })
    }
}
