//! The live spectrum of the output, which is drawn behind the Tone view's curve.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::product::scope::{OUTPUT_SAMPLES, Scope};

/// The level at the bottom of the plot. Its top is 0 dBFS.
pub const FLOOR_DB: f64 = -84.0;
/// The spectrum is tilted by this much for each octave above 1 kHz, so that pink noise is level.
const TILT_DB: f64 = 3.0;
const FALL_DB_A_SECOND: f64 = 70.0;
/// The window is the shortest power of two that lasts this long.
const WINDOW_SECONDS: f64 = 0.08;

#[derive(Default)]
pub struct Spectrum {
    /// The transform and its window, for the last sample rate.
    transform: Option<(Arc<dyn RealToComplex<f32>>, Vec<f32>)>,
    /// The level that is shown in each column.
    shown_db: Vec<f64>,
}

impl Spectrum {
    /// Measures the latest output, `seconds` after the last call. Returns the level of each column
    /// that lies between two of the `edges_hz`. A level rises at once, and falls slowly.
    pub fn update(
        &mut self,
        scope: Option<&Scope>,
        rate_hz: f64,
        edges_hz: &[f64],
        seconds: f64,
    ) -> &[f64] {
        let powers = scope.map(|scope| self.powers(scope, rate_hz)).unwrap_or_default();
        let bins_per_hz = 2.0 * powers.len().saturating_sub(1) as f64 / rate_hz;
        let power_at = |bin: f64| {
            let pair = powers.get(bin as usize..).and_then(<[f64]>::first_chunk);
            pair.map_or(0.0, |&[below, above]| egui::lerp(below..=above, bin.fract()))
        };
        self.shown_db.resize(edges_hz.len() - 1, FLOOR_DB);
        for (shown_db, edges) in self.shown_db.iter_mut().zip(edges_hz.windows(2)) {
            // A column shows its loudest bin. One that is narrower than a bin is interpolated.
            let hz = edges[0].midpoint(edges[1]);
            let [first, end] = [edges[0], edges[1]].map(|hz| (hz * bins_per_hz).ceil() as usize);
            let within = powers.get(first..end).unwrap_or_default().iter().copied();
            let power = within.fold(power_at(hz * bins_per_hz), f64::max);
            let db = 10.0 * power.log10() + TILT_DB * (hz / 1e3).log2();
            *shown_db = db.max(*shown_db - FALL_DB_A_SECOND * seconds).max(FLOOR_DB);
        }
        &self.shown_db
    }

    /// The mean power of the two sides in each bin. A sine at full scale gives 1.
    fn powers(&mut self, scope: &Scope, rate_hz: f64) -> Vec<f64> {
        let len = ((WINDOW_SECONDS * rate_hz) as usize).next_power_of_two().min(OUTPUT_SAMPLES);
        self.transform.take_if(|(_, window)| window.len() != len);
        let (transform, window) = self.transform.get_or_insert_with(|| {
            let hann = |n: usize| 2.0 * (1.0 - (TAU * n as f32 / len as f32).cos()) / len as f32;
            (RealFftPlanner::new().plan_fft_forward(len), (0..len).map(hann).collect())
        });
        let mut bins = transform.make_output_vec();
        let mut powers = vec![0.0; bins.len()];
        for side in &scope.output {
            let mut samples: Vec<f32> =
                side.latest(len).zip(&*window).map(|(x, w)| x * w).collect();
            transform.process(&mut samples, &mut bins).expect("both have the planned length");
            powers
                .iter_mut()
                .zip(&bins)
                .for_each(|(sum, bin)| *sum += 0.5 * f64::from(bin.norm_sqr()));
        }
        powers
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::dsp::{Echo, EchoSettings};
    use crate::product::delay::live::{show_input, show_output};
    use crate::product::readings::{Readings, peak};

    #[test]
    fn a_tone_stands_at_its_frequency_and_at_the_level_that_the_engine_plays_and_then_falls() {
        let edges_hz: Vec<f64> =
            (0..=300).map(|edge| 20.0 * 10f64.powf(f64::from(edge) / 100.0)).collect();
        for (rate_hz, hz) in [(44.1e3, 110.0), (48e3, 1000.0), (192e3, 7040.0)] {
            let readings = Readings::new(|| ());
            let scope = readings.scope.get_or_init(Scope::new);
            readings.editor_open.store(true, Relaxed);
            let settings = EchoSettings {
                mix: 1.0,
                feedback: 0.0,
                high_cut_hz: Some(2e3),
                ..Default::default()
            };
            let mut echo = Echo::new(rate_hz);
            echo.set(&settings);
            let phase = |n: usize| std::f64::consts::TAU * hz * n as f64 / rate_hz;
            let mut sound: Vec<f32> =
                (0..rate_hz as usize / 2).map(|n| 0.5 * phase(n).sin() as f32).collect();
            for block in sound.chunks_mut(500) {
                let channels = &mut [block];
                show_input(&readings, &settings, channels);
                echo.process(channels[0], None);
                show_output(&readings, &echo, channels);
            }
            let heard_db = 20.0 * f64::from(peak(&sound[sound.len() * 3 / 4..])).log10();

            let mut spectrum = Spectrum::default();
            let shown = spectrum.update(Some(scope), rate_hz, &edges_hz, 0.0).to_vec();
            let top = (0..shown.len()).max_by(|&a, &b| shown[a].total_cmp(&shown[b])).unwrap();
            let error_db = shown[top] - TILT_DB * (hz / 1e3).log2() - heard_db;
            assert!(
                (edges_hz[top] / hz - 1.0).abs() < 0.06 && (-1.6..0.2).contains(&error_db),
                "{hz} {error_db}"
            );
            assert_eq!(shown[top - 60], FLOOR_DB, "{hz}");
            assert!(spectrum.update(None, rate_hz, &edges_hz, 0.1)[top] > shown[top] - 8.0);
            assert!(
                spectrum.update(None, rate_hz, &edges_hz, 1.5).iter().all(|&db| db == FLOOR_DB)
            );
        }
    }
}
