//! An FIR fractional delay that is specified in the frequency domain and tapered to zero at
//! Nyquist, after Smith's "Use of a Transition Band".
//!
//! ```text
//! h = the first half of IFFT(taper(ω) · e^(−jωd))
//! ```

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use realfft::RealFftPlanner;

use super::{Complex64, Error, Filter, check_delay};

/// An FIR fractional delay that rolls off over the top fifth of the band, so that it can be
/// accurate in the rest.
#[derive(Clone, Debug, PartialEq)]
pub struct TransitionBand {
    /// The full impulse response from the inverse FFT. The filter uses only its first half.
    impulse: Vec<f64>,
    delay_samples: f64,
}

impl TransitionBand {
    /// Designs a filter of length `fft_size / 2`. It is most accurate for delays near
    /// `fft_size / 4`.
    pub fn new(fft_size: usize, delay_samples: f64) -> Result<Self, Error> {
        if !fft_size.is_power_of_two() || !(8..=65536).contains(&fft_size) {
            return Err(Error::FftSize(fft_size));
        }
        let nyquist = fft_size / 2;
        check_delay(delay_samples, 0.0, nyquist as f64 - 1.0)?;
        let size = fft_size as f64;
        let mut spectrum: Vec<Complex64> = (0..=nyquist)
            .map(|bin| {
                let ramp = ((nyquist - bin) as f64 / transition_bins(fft_size) as f64).min(1.0);
                let taper = (ramp * FRAC_PI_2).sin().powi(2);
                Complex64::from_polar(taper / size, -TAU * bin as f64 / size * delay_samples)
            })
            .collect();
        let mut impulse = vec![0.0; fft_size];
        RealFftPlanner::new()
            .plan_fft_inverse(fft_size)
            .process(&mut spectrum, &mut impulse)
            .map_err(|_| Error::FftSize(fft_size))?;
        Ok(Self { impulse, delay_samples })
    }

    /// The whole inverse transform, of which the filter is the first half.
    pub fn impulse(&self) -> &[f64] {
        &self.impulse
    }

    /// The filter. Its gain ripples a little above 1.
    pub fn filter(&self) -> Filter {
        Filter::new(self.impulse[..self.impulse.len() / 2].to_vec(), vec![1.0])
    }

    /// A measure of time aliasing, in which the impulse response's two tails wrap round the FFT's
    /// buffer and meet. It is the square root of the share of the energy that lies where they meet.
    pub fn time_aliasing(&self) -> f64 {
        let size = self.impulse.len();
        let fold = self.delay_samples.round() as usize + size / 2;
        let near = (fold - size / 32..=fold + size / 32).map(|i| self.impulse[i % size].powi(2));
        (near.sum::<f64>() / self.impulse.iter().map(|h| h * h).sum::<f64>()).sqrt()
    }

    /// The filter's group delay in samples, averaged below the transition band.
    pub fn mean_group_delay(&self) -> f64 {
        let filter = self.filter();
        let bins = self.impulse.len() / 2 + 1;
        let passband = bins - transition_bins(self.impulse.len());
        // For a long filter only some bins are used, to bound the work.
        const MOST_POINTS: usize = 512;
        let points = (0..passband).step_by(1 + passband / MOST_POINTS);
        let count = points.len() as f64;
        points.map(|bin| filter.group_delay(PI * bin as f64 / bins as f64)).sum::<f64>() / count
    }
}

/// The width of the transition band: a fifth of the bins up to Nyquist, rounded.
fn transition_bins(fft_size: usize) -> usize {
    (fft_size + 5) / 10
}

/// The length of the FIR that the audio uses.
pub const LEN: usize = 32;
/// The FIR's shortest delay, in samples. The table covers the range from here to one sample more.
pub const SHORTEST: f64 = 15.0;
/// How many designs the table holds across one sample. Linear interpolation between them is within
/// −100 dB of the true design, up to 10 kHz at 48 kHz.
const PHASES: usize = 256;
/// The search for the table's peak gain checks one design in this many.
const PEAK_STRIDE: usize = 8;
/// The search for the table's peak gain checks each design at this many frequencies.
const PEAK_POINTS: u32 = 1024;
/// This is added to the peak gain that the search finds, to allow for a higher peak between the
/// designs and frequencies that it checks.
const PEAK_MARGIN: f64 = 1e-5;

/// The FIR's coefficients for delays across one sample. They are scaled so that the gain never
/// exceeds 1, and no feedback loop can grow.
pub struct Table {
    /// One row of coefficients for each delay. A row starts with the coefficient for the oldest
    /// input, which matches the order of the samples in the delay line.
    rows: Vec<[f32; LEN]>,
    /// The gain by which the designs were scaled, about −0.06 dB.
    pub gain: f64,
}

impl Table {
    pub fn new() -> Self {
        let designs: Vec<Filter> = (0..=PHASES)
            .flat_map(|phase| TransitionBand::new(2 * LEN, SHORTEST + phase as f64 / PHASES as f64))
            .map(|design| design.filter())
            .collect();
        let omegas = (0..PEAK_POINTS).map(|i| PI * f64::from(i) / f64::from(PEAK_POINTS));
        let measured = designs.iter().step_by(PEAK_STRIDE);
        let gains = measured.flat_map(|filter| omegas.clone().map(|it| filter.response(it).norm()));
        let peak = gains.fold(1.0, f64::max) + PEAK_MARGIN;
        let row = |filter: &Filter| {
            std::array::from_fn(|i| (filter.numerator()[LEN - 1 - i] / peak) as f32)
        };
        Self { rows: designs.iter().map(row).collect(), gain: peak.recip() }
    }

    /// The two rows on either side of `fraction`, and its position between them from 0 to 1.
    #[inline(always)]
    pub fn around(&self, fraction: f64) -> (&[f32; LEN], &[f32; LEN], f64) {
        let position = fraction * PHASES as f64;
        let row = (position as u32 as usize).min(PHASES - 1);
        (&self.rows[row], &self.rows[row + 1], position - row as f64)
    }

    pub fn fill(&self, delay_samples: f64, weights: &mut [f64]) {
        let (below, above, blend) = self.around(delay_samples - SHORTEST);
        for (weight, (&below, &above)) in weights.iter_mut().rev().zip(below.iter().zip(above)) {
            *weight = f64::from(below) + blend * f64::from(above - below);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pages_example_gives_its_figures_and_octaves_coefficients() {
        let design = TransitionBand::new(64, 16.4).unwrap();
        // Each pair is an index in the impulse response, and the value that GNU Octave gives there.
        let weights = [
            (0, -1.094045113197e-4),
            (8, -1.883337384631e-2),
            (15, -1.672392183911e-1),
            (16, 7.217291037127e-1),
            (17, 5.239627612459e-1),
            (31, -8.773904305470e-4),
            (48, 1.987575419715e-5),
            (63, 4.840055403785e-4),
        ];
        for (index, expected) in weights {
            assert!((design.impulse()[index] - expected).abs() < 1e-12, "weight {index}");
        }
        assert_eq!(format!("{:.2}", 100.0 * design.time_aliasing()), "0.01");
        assert_eq!(format!("{:.2}", design.mean_group_delay()), "16.40");
    }

    #[test]
    fn any_power_of_two_is_taken_and_other_sizes_are_not() {
        for size in [8, 16, 256, 65536] {
            let delay = size as f64 / 4.0 - 0.3;
            let measured = TransitionBand::new(size, delay).unwrap().mean_group_delay();
            assert!((measured - delay).abs() < 1.0 / size as f64 + 0.01, "{size}: {measured}");
        }
        assert_eq!(TransitionBand::new(48, 12.0), Err(Error::FftSize(48)));
        assert!(TransitionBand::new(64, f64::NAN).is_err());
    }

    #[test]
    fn the_table_never_amplifies() {
        let table = Table::new();
        for step in 0..=97 {
            let mut weights = vec![0.0; LEN];
            table.fill(SHORTEST + f64::from(step) / 97.0, &mut weights);
            let filter = Filter::new(weights, vec![1.0]);
            let gains = (0..3001).map(|i| filter.response(PI * f64::from(i) / 3000.0).norm());
            assert!((0.99..1.0).contains(&gains.fold(0.0, f64::max)));
        }
    }
}
