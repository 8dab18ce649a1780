//! How loud each echo is. That depends on the sound, which is taken to be pink noise at −12 dBFS.

use crate::editor::delay::Scene;

const INPUT_PEAK: f64 = 0.25;
/// The noise is so many tones, in equal ratios over the audible band.
const TONES: u32 = 60;

/// The gain of each echo in turn, at its full level.
pub fn echo_gains(scene: &Scene) -> impl Iterator<Item = f64> {
    let settings = &scene.settings;
    // A throw is set up with Send at 0, so it is drawn as it will be thrown.
    let send = if settings.send == 0.0 { 1.0 } else { settings.send };
    let peaks = settings.echo_peaks(send * INPUT_PEAK, shares_left(scene));
    peaks.map(|peak| settings.mix * peak / INPUT_PEAK)
}

/// What each trip leaves of the level that the last one left, by the cuts and by shifting sound out of
/// the band.
fn shares_left(scene: &Scene) -> impl Iterator<Item = f64> {
    let [low_hz, high_hz] = scene.band_hz();
    let is_shifted = scene.analysis.layout.shifter_samples > 0;
    let ratio = if is_shifted { (scene.settings.shift_semitones / 12.0).exp2() } else { 1.0 };
    let cuts = scene.settings.trip_response(scene.rate_hz);
    let tone_hz =
        |tone| low_hz * (high_hz / low_hz).powf((f64::from(tone) + 0.5) / f64::from(TONES));
    // Each one's frequency and power.
    let mut tones: Vec<(f64, f64)> = (0..TONES).map(|tone| (tone_hz(tone), 1.0)).collect();
    let total = |tones: &[(f64, f64)]| tones.iter().map(|tone| tone.1).sum::<f64>();
    std::iter::repeat_with(move || {
        let before = total(&tones);
        for (hz, power) in &mut tones {
            *power *= cuts(*hz).norm_sqr();
            *hz *= ratio;
        }
        tones.retain(|(hz, _)| (low_hz..=high_hz).contains(hz));
        (total(&tones) / before.max(f64::MIN_POSITIVE)).sqrt()
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::{Echo, EchoSettings, Length};

    #[test]
    fn each_echo_of_pink_noise_is_as_loud_as_it_is_drawn() {
        const SLOT: usize = 48_000;
        let mut random = fastrand::Rng::with_seed(1);
        let mut burst = vec![0.0; SLOT];
        // Tones on a grid of 4 Hz, with equal power in each octave, do not beat under the window.
        for hz in
            (20..20_000).step_by(4).map(f64::from).filter(|hz| *hz < 400.0 || hz % 40.0 == 0.0)
        {
            let size = (if hz < 400.0 { 1.0 } else { 10.0 } / hz).sqrt() / 100.0;
            let phase = TAU * random.f64();
            for (n, sample) in (0..36_000).zip(&mut burst) {
                let window = 1.0 - (TAU * f64::from(n) / 36e3).cos();
                *sample += (window * size * (TAU * hz * f64::from(n) / 48e3 + phase).sin()) as f32;
            }
        }
        let power = |sound: &[f32]| sound.iter().map(|&x| f64::from(x * x)).sum::<f64>();
        for (low_cut_hz, high_cut_hz) in
            [(None, None), (Some(300.0), Some(2e3)), (Some(4e3), Some(200.0))]
        {
            let settings = EchoSettings {
                length: Length::Samples(SLOT as f64),
                mix: 1.0,
                feedback: 0.8,
                low_cut_hz,
                high_cut_hz,
                ..EchoSettings::default()
            };
            let mut sound = burst.clone();
            sound.resize(5 * SLOT, 0.0);
            let mut echo = Echo::new(48e3);
            echo.set(&settings);
            echo.process(&mut sound, None);
            let scene = Scene::new(settings, 48e3);
            let drawn = echo_gains(&scene).take_while(|&gain| gain > 1e-3);
            let errors_db: Vec<f64> = drawn
                .zip(sound.chunks(SLOT).skip(1))
                .map(|(gain, heard)| 10.0 * (power(heard) / power(&burst) / (gain * gain)).log10())
                .collect();
            assert!(
                !errors_db.is_empty() && errors_db.iter().all(|db| db.abs() < 0.5),
                "{errors_db:?}"
            );
        }
    }
}
