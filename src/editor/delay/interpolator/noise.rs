//! The noise that modulation adds to the first echo, and the setting that would take it away.
//!
//! An interpolator's error depends on the fraction. As the delay swings, the part of that error which
//! varies modulates the sound, so its variance is the noise beside a tone.

use std::f64::consts::TAU;

use crate::dsp::Stage;
use crate::dsp::design::{Complex64, Filter};
use crate::editor::delay::Scene;
use crate::product::delay::params::{
    DRIVE, FIR_LENGTH, INTERPOLATOR, MACHINE, ORDER, OVERSAMPLING,
};
use crate::product::delay::settings;
use crate::product::param::{Id, Values};

/// How many places in the swing are tried, and how many frequencies.
const PLACES: u32 = 128;
const TONES: u32 = 20;
/// Places this many turns apart fall evenly, and in step with no whole sample.
const GOLDEN_TURN: f64 = 0.618_033_988_749_895;
/// As a share of the rate.
const TOP_OF_THE_BAND: f64 = 0.49;
/// With less noise than this, nothing is offered.
const CLEAN_DB: f64 = -80.0;
/// With Drive or a machine, nothing is offered under this, as those distort the sound on purpose.
const COLOURED_DB: f64 = -35.0;
/// Under this the rounding of the samples is louder.
const FLOOR_DB: f64 = -130.0;

/// Its name, and what it sets.
pub type Cure = (&'static str, &'static [(Id, f64)]);

/// The cheapest first.
const CURES: [Cure; 4] = [
    ("FIR 48", &[(INTERPOLATOR, 3.0), (FIR_LENGTH, 1.0)]),
    ("FIR 96", &[(INTERPOLATOR, 3.0), (FIR_LENGTH, 2.0)]),
    ("2x Thiran 8", &[(INTERPOLATOR, 1.0), (ORDER, 8.0), (OVERSAMPLING, 1.0)]),
    ("4x Thiran 8", &[(INTERPOLATOR, 1.0), (ORDER, 8.0), (OVERSAMPLING, 2.0)]),
];

pub struct Movement {
    /// Against a tone at the input, for the tone at which it is greatest. The cuts are counted.
    noise_db: f64,
    tone_hz: f64,
    /// The place in the swing where the error at the top of the band is greatest.
    pub worst_stage: Stage,
    pub cure: Option<Cure>,
}

impl Movement {
    /// None for a delay that is not modulated. The `values` are those of the scene.
    pub fn of(scene: &Scene, values: &Values) -> Option<Self> {
        let mut movement = scene.is_modulated().then(|| Self::measure(scene))?;
        let noise_db_with = |cure: &Cure| {
            let mut values = *values;
            cure.1.iter().for_each(|&(id, value)| values[id] = value);
            Self::measure(&Scene::new(settings(&values, scene.tempo_bpm), scene.rate_hz)).noise_db
        };
        let is_coloured = values.is_on(DRIVE) || values.is_on(MACHINE);
        if movement.noise_db > if is_coloured { COLOURED_DB } else { CLEAN_DB } {
            let tried = CURES.map(|cure| (cure, noise_db_with(&cure).max(CLEAN_DB)));
            let best = tried.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
            movement.cure = best.filter(|best| best.1 < movement.noise_db).map(|best| best.0);
        }
        Some(movement)
    }

    fn measure(scene: &Scene) -> Self {
        let stages = stages_of_swing(scene);
        let filters: Vec<_> = stages.iter().map(Stage::filter).collect();
        let line_rate_hz = scene.rate_hz * scene.factor();
        let errors = |hz: f64| -> Vec<Complex64> {
            let error = |(stage, filter): (&Stage, &Filter)| {
                filter.against_delay(TAU * hz / line_rate_hz, stage.filter_samples()) - 1.0
            };
            stages.iter().zip(&filters).map(error).collect()
        };
        let cuts = scene.settings.trip_response(scene.rate_hz);
        let tones = (1..=TONES).map(|tone| scene.band_hz()[1] * f64::from(tone) / f64::from(TONES));
        let noises = tones.map(|hz| (hz, variance(&errors(hz)) * cuts(hz).norm_sqr()));
        let (tone_hz, noise) = noises.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();

        let places = stages.iter().zip(errors(TOP_OF_THE_BAND * scene.rate_hz));
        let worst = places.max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr()));
        let worst_stage = worst.map_or(stages[0], |worst| *worst.0);
        Self { noise_db: 10.0 * noise.log10(), tone_hz, worst_stage, cure: None }
    }

    pub fn describe(&self) -> String {
        let Self { noise_db, tone_hz, .. } = *self;
        if noise_db < FLOOR_DB {
            return format!("Moving, it adds noise under {FLOOR_DB} dB");
        }
        format!("Moving, it adds noise of about {noise_db:.0} dB at {:.0} kHz", tone_hz / 1e3)
    }
}

/// Those of the side with the shorter delay, which has the less room for its filter.
fn stages_of_swing(scene: &Scene) -> Vec<Stage> {
    let Scene { settings, analysis, .. } = scene;
    let is_usable = |side: &usize| analysis.depth_samples[*side] > 0.0;
    let delay = |side: &usize| analysis.delay_samples[*side];
    let side = (0..2).filter(is_usable).min_by(|a, b| delay(a).total_cmp(&delay(b))).unwrap_or(0);
    let centre = analysis.first[side].delay_samples();
    let depth = analysis.depth_samples[side] * scene.factor();
    let swing = |place: u32| (TAU * GOLDEN_TURN * f64::from(place)).sin();
    (0..PLACES).map(|place| settings.interpolator.stage(centre + depth * swing(place))).collect()
}

fn variance(values: &[Complex64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<Complex64>() / count;
    values.iter().map(|value| (value - mean).norm_sqr()).sum::<f64>() / count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{Echo, EchoSettings};
    use crate::product::delay::{DELAY, params::*};

    fn chorus(changes: &[(Id, f64)]) -> Values {
        let mut values = Values::defaults(&DELAY);
        let chorus = [(TIME, 10.0), (MOD_DEPTH, 1.0), (FEEDBACK, 0.0), (MIX, 100.0)];
        chorus.iter().chain(changes).for_each(|&(id, value)| values[id] = value);
        values
    }

    /// What is left of a tone once the best fit of an exactly delayed one is taken from it.
    fn heard_noise_db(settings: &EchoSettings, hz: f64) -> f64 {
        let omega = TAU * hz / 48e3;
        let mut left: Vec<f32> = (0..96_000).map(|n| (omega * f64::from(n)).cos() as f32).collect();
        let mut right: Vec<f32> =
            (0..96_000).map(|n| (omega * f64::from(n)).sin() as f32).collect();
        let mut echo = Echo::new(48e3);
        echo.set(settings);
        echo.process(&mut left, Some(&mut right));
        let delay = |n: f64| 480.0 + 48.0 * (TAU * n / 48e3).sin();
        let noise_for = |lead: f64| {
            let gain = |n: usize| {
                let exact = Complex64::cis(omega * (n as f64 - delay(n as f64 + lead)));
                Complex64::new(left[n].into(), right[n].into()) / exact
            };
            10.0 * variance(&(48_000..96_000).map(gain).collect::<Vec<_>>()).log10()
        };
        noise_for(0.0).min(noise_for(1.0))
    }

    #[test]
    fn the_noise_that_is_stated_is_the_noise_that_is_heard() {
        let changes: [&[(Id, f64)]; 4] =
            [&[], &[(ORDER, 8.0)], &[(INTERPOLATOR, 2.0), (ORDER, 3.0)], &[(HIGH_CUT, 5e3)]];
        for settings in changes.map(|changes| settings(&chorus(changes), 120.0)) {
            let stated = Movement::measure(&Scene::new(settings, 48e3));
            let heard_db = heard_noise_db(&settings, stated.tone_hz);
            assert!((stated.noise_db - heard_db).abs() < 2.0, "{} {heard_db}", stated.noise_db);
        }
    }

    #[test]
    fn the_cure_is_the_cheapest_that_has_room() {
        for (rate_hz, time_ms, expected) in
            [(48e3, 10.0, "FIR 48"), (44.1e3, 10.0, "FIR 96"), (48e3, 1.2, "2x Thiran 8")]
        {
            let movement = |changes: &[(Id, f64)]| {
                let values = chorus(&[&[(TIME, time_ms)], changes].concat());
                Movement::of(&Scene::new(settings(&values, 120.0), rate_hz), &values).unwrap()
            };
            let (name, values) = movement(&[]).cure.unwrap();
            assert_eq!(name, expected);
            assert!(movement(values).noise_db < CLEAN_DB);
        }
    }
}
