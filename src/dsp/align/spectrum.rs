//! The spectra of both whole recordings.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::dsp::smoothstep;

/// The length of the fade at each end of a recording. Sudden ends would match each other like two
/// clicks.
const FADE_SECONDS: f64 = 0.01;
/// A sound is a steady tone if this share of its power lies in a few narrow bands.
const TONE_SHARE: f64 = 0.9;
/// How many of the strongest narrow bands count towards a steady tone.
const TONE_BANDS: usize = 8;
const TONE_BAND_HZ: f64 = 2.0;
/// Whitening divides by levels that are averaged over this much frequency on each side.
const SMOOTHING_HZ: f64 = 20.0;
/// Limits how much whitening can boost a quiet band. A floor of this share (−70 dB) of the loudest
/// band's power is put under every band's.
const FLOOR: f64 = 1e-7;

pub struct Spectra {
    pub planner: RealFftPlanner<f32>,
    pub rate_hz: f64,
    /// The length of the transform.
    pub len: usize,
    /// The spectrum of the reference, and that of the input.
    pub bins: [Vec<Complex32>; 2],
}

impl Spectra {
    /// Transforms both sounds, with enough padding to shift them by `max_lag` samples without
    /// wrapping round.
    pub fn new(sounds: &[Vec<f32>; 2], max_lag: usize, rate_hz: f64) -> Self {
        let least = sounds[0].len().max(sounds[1].len()) + max_lag;
        // The length is 9, 10, 12 or 16 sixteenths of a power of two. Those have only small
        // factors, so the FFT is quick.
        let unit = (least.next_power_of_two() / 16).max(2);
        let len = [9, 10, 12, 16]
            .into_iter()
            .map(|units| units * unit)
            .find(|&len| len >= least)
            .unwrap_or(16 * unit);
        let mut spectra =
            Self { planner: RealFftPlanner::new(), rate_hz, len, bins: Default::default() };
        spectra.replace(sounds);
        spectra
    }

    pub fn replace(&mut self, sounds: &[Vec<f32>; 2]) {
        let transform = self.planner.plan_fft_forward(self.len);
        let fade = FADE_SECONDS * self.rate_hz;
        for (sound, bins) in sounds.iter().zip(&mut self.bins) {
            let mut padded = sound.clone();
            for n in 0..fade as usize {
                for at in [n, sound.len() - 1 - n] {
                    padded[at] *= smoothstep(n as f64 / fade) as f32;
                }
            }
            padded.resize(self.len, 0.0);
            *bins = transform.make_output_vec();
            transform.process(&mut padded, bins).expect("the lengths are the transform's own");
        }
    }

    pub fn bins_in(&self, hz: f64) -> usize {
        (hz * self.len as f64 / self.rate_hz).ceil() as usize
    }

    /// The smoothed magnitude of the cross-spectrum at each bin. It is never zero.
    pub fn shared_levels(&self) -> impl Iterator<Item = f32> + use<> {
        let [reference, input] = &self.bins;
        let sizes = reference.iter().zip(input).map(|(a, b)| f64::from((a * b).norm_sqr()).sqrt());
        let width = self.bins_in(SMOOTHING_HZ);
        let levels = smoothed(sizes, |_| width);
        let floor = FLOOR * levels.iter().fold(1e-20, |most, level| level.max(most));
        levels.into_iter().map(move |level| (level + floor) as f32)
    }

    /// Whether either recording has nearly all its power in a few narrow bands.
    pub fn is_tone(&self) -> bool {
        self.bins.iter().any(|bins| {
            let power = |band: &[Complex32]| band.iter().map(|bin| f64::from(bin.norm_sqr())).sum();
            let mut bands: Vec<f64> = bins.chunks(self.bins_in(TONE_BAND_HZ)).map(power).collect();
            bands.sort_by(|a, b| b.total_cmp(a));
            bands.iter().take(TONE_BANDS).sum::<f64>() > TONE_SHARE * bands.iter().sum::<f64>()
        })
    }
}

/// Both sounds after one filter that flattens their spectra, so that no ringing tone stands out.
pub fn whitened(sounds: &[Vec<f32>; 2], rate_hz: f64) -> [Vec<f32>; 2] {
    let mut spectra = Spectra::new(sounds, 0, rate_hz);
    let gains: Vec<f32> = spectra.shared_levels().map(|level| level.sqrt().recip()).collect();
    [0, 1].map(|which| {
        let bins = spectra.bins[which].iter().zip(&gains).map(|(bin, gain)| bin * gain).collect();
        let mut sound = signal(&mut spectra.planner, bins, 1);
        sound.truncate(sounds[which].len());
        sound
    })
}

/// The inverse transform of a spectrum, upsampled by `factor`.
pub fn signal(
    planner: &mut RealFftPlanner<f32>,
    mut bins: Vec<Complex32>,
    factor: usize,
) -> Vec<f32> {
    let last = bins.len() - 1;
    let transform = planner.plan_fft_inverse(factor * 2 * last);
    (bins[0], bins[last]) = Default::default();
    bins.resize(transform.complex_len(), Complex32::ZERO);
    let mut signal = transform.make_output_vec();
    transform.process(&mut bins, &mut signal).expect("the lengths are the transform's own");
    signal
}

/// A moving average of `values`, which reaches `half_width(index)` either way from each.
pub fn smoothed(
    values: impl Iterator<Item = f64>,
    half_width: impl Fn(usize) -> usize,
) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let mean = |index: usize| {
        let from = index.saturating_sub(half_width(index));
        let to = (index + half_width(index) + 1).min(sums.len() - 1);
        (sums[to] - sums[from]) / (to - from) as f64
    };
    (0..sums.len() - 1).map(mean).collect()
}
