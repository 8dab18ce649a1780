//! Refines a delay from the slope of the cross-spectrum's phase.
//!
//! ```text
//! δ = −Σ ψ ω Im S / Σ ψ ω² Re S        ψ = γ² / ((1 − γ²) |S|)
//! ```
//!
//! δ is the correction to the delay, and ω is the angular frequency. S is the cross-spectrum once
//! the input is shifted by the delay found so far, and γ² is the coherence. The weight ψ makes this
//! Newton step the maximum-likelihood one (Hannan and Thomson).

use std::f64::consts::TAU;

use realfft::num_complex::{Complex32, Complex64};

use super::Match;
use super::spectrum::{Spectra, signal, smoothed};

const SEGMENT_SECONDS: f64 = 0.03;
/// A short recording is cut into shorter segments, so that it has about this many.
const FEWEST_SEGMENTS: usize = 8;
/// A segment of fewer samples than this is too short to use.
const SHORTEST_SEGMENT: usize = 16;
const STEPS: usize = 3;
const TOLERANCE_SAMPLES: f64 = 1e-4;
/// Sets how widely the spectra are smoothed. Bin `k` is averaged with the `k / SMOOTHING_DIVISOR`
/// bins on each side of it.
const SMOOTHING_DIVISOR: usize = 6;
/// The floor under 1 − γ², where γ² is the coherence of the two recordings in one bin. Bins are
/// weighted by its inverse, so without a floor a perfect match would have an infinite weight.
const LEAST_INCOHERENCE: f64 = 1e-7;
/// How much of each end of the input is left out of the comparison, because the ends were faded
/// before the FFT.
const MARGIN_SECONDS: f64 = 0.012;

/// Returns a more exact delay, in samples, for the correlation peak that was `found`. If that would
/// lie outside the peak, which is `width` samples wide, the delay is returned unchanged. Returns
/// `None` if the recordings have too little in common at that delay.
pub fn refined(
    sounds: &[Vec<f32>; 2],
    spectra: &mut Spectra,
    found: &Match,
    width: f64,
) -> Option<f64> {
    let mut delay = found.delay_samples;
    let sign = if found.invert { -1.0 } else { 1.0 };
    let margin = MARGIN_SECONDS * spectra.rate_hz;
    let end = (sounds[1].len() as f64 + delay - margin).min(sounds[0].len() as f64);
    let shared = (delay + margin).max(0.0) as usize..end as usize;
    for _ in 0..STEPS {
        let mut phasor = Complex64::from(sign / spectra.len as f64);
        let rotation = Complex64::cis(-TAU * delay / spectra.len as f64);
        let shifted = spectra.bins[1].iter().map(|bin| {
            let now = phasor;
            phasor *= rotation;
            bin * Complex32::new(now.re as f32, now.im as f32)
        });
        let moved = signal(&mut spectra.planner, shifted.collect(), 1);
        let step = step(sounds[0].get(shared.clone())?, &moved[shared.clone()], spectra)?;
        delay += step;
        if step.abs() < TOLERANCE_SAMPLES {
            break;
        }
    }
    Some(if (delay - found.delay_samples).abs() < width / 2.0 {
        delay
    } else {
        found.delay_samples
    })
}

/// Takes one Newton step, and returns how many samples to add to the estimate of the delay.
fn step(reference: &[f32], input: &[f32], spectra: &mut Spectra) -> Option<f64> {
    let len = ((SEGMENT_SECONDS * spectra.rate_hz) as usize)
        .min(reference.len() / FEWEST_SEGMENTS)
        .next_power_of_two();
    if len < SHORTEST_SEGMENT {
        return None;
    }
    let transform = spectra.planner.plan_fft_forward(len);
    let window: Vec<f32> =
        (0..len).map(|n| 0.5 - 0.5 * (TAU * n as f64 / len as f64).cos() as f32).collect();
    let mut segment = transform.make_input_vec();
    let mut bins = [(); 2].map(|()| transform.make_output_vec());
    // For each bin, this holds four sums over the segments: the reference's power, the input's
    // power, and the real and imaginary parts of their cross-spectrum.
    let mut sums = vec![[0.0; 4]; len / 2];
    for start in (0..=reference.len() - len).step_by(len / 4) {
        for (sound, bins) in [reference, input].into_iter().zip(&mut bins) {
            segment
                .iter_mut()
                .zip(&sound[start..])
                .zip(&window)
                .for_each(|((to, x), window)| *to = x * window);
            transform.process(&mut segment, bins).ok()?;
        }
        for (sums, (a, b)) in sums.iter_mut().zip(bins[0].iter().zip(&bins[1])) {
            let cross = a * b.conj();
            sums.iter_mut()
                .zip([a.norm_sqr(), b.norm_sqr(), cross.re, cross.im])
                .for_each(|(sum, x)| *sum += f64::from(x));
        }
    }
    // An echo or a second source puts ripples in the spectra. The spectra are smoothed across
    // frequency, so that the ripples only lower the coherence.
    let [first, second, common] = [0, 1, 2]
        .map(|part| smoothed(sums.iter().map(|sums| sums[part]), |bin| bin / SMOOTHING_DIVISOR));
    let mut slope = 0.0;
    let mut curvature = 0.0;
    for (bin, [.., real, imaginary]) in sums.into_iter().enumerate().skip(1) {
        let common = common[bin].max(0.0);
        let powers = first[bin] * second[bin];
        let omega = TAU * bin as f64 / len as f64;
        let weight = common / ((powers - common * common).max(LEAST_INCOHERENCE * powers) + 1e-30);
        slope += weight * omega * imaginary;
        curvature += weight * omega * omega * real;
    }
    (curvature > 0.0).then(|| -slope / curvature)
}
