//! The noise that modulation adds to the first echo, and the setting that would take it away.
//!
//! An interpolator's error depends on the fraction. As the delay swings, the part of that error which
//! varies modulates the sound, so its variance is the noise beside a tone.

use std::f64::consts::TAU;

use crate::dsp::design::Complex64;
use crate::dsp::{EchoSettings, Interpolator, Oversampling, Stage};
use crate::editor::delay::Scene;
use crate::product::delay::params::{FIR_LENGTH, INTERPOLATOR, ORDER, OVERSAMPLING};
use crate::product::param::Id;

/// How many places in the swing are tried, and how many frequencies.
const PLACES: u32 = 128;
const TONES: u32 = 20;
/// Places this many turns apart fall evenly, and in step with no whole sample.
const GOLDEN_TURN: f64 = 0.618_033_988_749_895;
/// With less noise than this, nothing is offered.
const CLEAN_DB: f64 = -80.0;
/// Under this the rounding of the samples is louder.
const FLOOR_DB: f64 = -130.0;

pub struct Cure {
    pub name: &'static str,
    pub values: &'static [(Id, f64)],
    interpolator: Interpolator,
    /// If it changes that.
    oversampling: Option<Oversampling>,
}

/// The cheapest first.
const CURES: [Cure; 4] = [
    Cure {
        name: "FIR 48",
        values: &[(INTERPOLATOR, 3.0), (FIR_LENGTH, 1.0)],
        interpolator: Interpolator::LongFir(48),
        oversampling: None,
    },
    Cure {
        name: "FIR 96",
        values: &[(INTERPOLATOR, 3.0), (FIR_LENGTH, 2.0)],
        interpolator: Interpolator::LongFir(96),
        oversampling: None,
    },
    Cure {
        name: "2x Thiran 8",
        values: &[(INTERPOLATOR, 1.0), (ORDER, 8.0), (OVERSAMPLING, 1.0)],
        interpolator: Interpolator::Thiran(8),
        oversampling: Some(Oversampling::Double),
    },
    Cure {
        name: "4x Thiran 8",
        values: &[(INTERPOLATOR, 1.0), (ORDER, 8.0), (OVERSAMPLING, 2.0)],
        interpolator: Interpolator::Thiran(8),
        oversampling: Some(Oversampling::Quadruple),
    },
];

impl Cure {
    fn noise_db(&self, scene: &Scene) -> f64 {
        let mut settings: EchoSettings = scene.settings;
        settings.interpolator = self.interpolator;
        settings.oversampling = self.oversampling.unwrap_or(settings.oversampling);
        Movement::measure(&Scene::new(settings, scene.rate_hz)).noise_db
    }
}

pub struct Movement {
    /// Against a tone at the input, for the tone at which it is greatest. The cuts are counted.
    noise_db: f64,
    tone_hz: f64,
    /// The place in the swing where that tone's error is greatest.
    pub worst_stage: Stage,
    pub cure: Option<&'static Cure>,
}

impl Movement {
    /// None for a delay that is not modulated.
    pub fn of(scene: &Scene) -> Option<Self> {
        let mut movement = scene.is_modulated().then(|| Self::measure(scene))?;
        if movement.noise_db > CLEAN_DB {
            let tried = CURES.each_ref().map(|cure| (cure, cure.noise_db(scene).max(CLEAN_DB)));
            let best = tried.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
            movement.cure = best.filter(|best| best.1 < movement.noise_db).map(|best| best.0);
        }
        Some(movement)
    }

    fn measure(scene: &Scene) -> Self {
        let stages = stages_of_swing(scene);
        let filters: Vec<_> = stages.iter().map(Stage::filter).collect();
        let line_rate_hz = scene.rate_hz * scene.settings.oversampling.factor() as f64;
        let cuts = scene.settings.trip_response(scene.rate_hz);
        let mut worst =
            Self { noise_db: f64::NEG_INFINITY, tone_hz: 0.0, worst_stage: stages[0], cure: None };
        for tone in 1..=TONES {
            let hz = scene.band_hz()[1] * f64::from(tone) / f64::from(TONES);
            let omega = TAU * hz / line_rate_hz;
            let places = stages.iter().zip(&filters);
            let errors: Vec<Complex64> = places
                .map(|(stage, filter)| {
                    filter.response(omega) * Complex64::cis(omega * stage.filter_samples()) - 1.0
                })
                .collect();
            let noise_db = 10.0 * (variance(&errors) * cuts(hz).norm_sqr()).log10();
            if noise_db > worst.noise_db {
                let size = |place: &usize| errors[*place].norm_sqr();
                let place = (0..errors.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
                worst = Self {
                    noise_db,
                    tone_hz: hz,
                    worst_stage: stages[place.unwrap_or(0)],
                    cure: None,
                };
            }
        }
        worst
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
    let depth = analysis.depth_samples[side] * settings.oversampling.factor() as f64;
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
    use crate::dsp::Echo;
    use crate::product::delay::{DELAY, params::*, settings};
    use crate::product::param::Values;

    fn chorus(changes: &[(Id, f64)]) -> EchoSettings {
        let mut values = Values::defaults(&DELAY);
        let chorus = [(TIME, 10.0), (MOD_DEPTH, 1.0), (FEEDBACK, 0.0), (MIX, 100.0)];
        chorus.iter().chain(changes).for_each(|&(id, value)| values[id] = value);
        settings(&values, 120.0)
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
        for settings in changes.map(chorus) {
            let stated = Movement::measure(&Scene::new(settings, 48e3));
            let heard_db = heard_noise_db(&settings, stated.tone_hz);
            assert!((stated.noise_db - heard_db).abs() < 2.0, "{} {heard_db}", stated.noise_db);
        }
    }

    #[test]
    fn the_cure_is_the_cheapest_that_has_room_and_its_values_are_what_it_names() {
        for (rate_hz, time_ms, name) in
            [(48e3, 10.0, "FIR 48"), (44.1e3, 10.0, "FIR 96"), (48e3, 1.2, "2x Thiran 8")]
        {
            let movement = Movement::of(&Scene::new(chorus(&[(TIME, time_ms)]), rate_hz));
            let cure = movement.unwrap().cure.unwrap();
            assert_eq!(cure.name, name);
            let cured = chorus(&[&[(TIME, time_ms)], cure.values].concat());
            assert!(Movement::of(&Scene::new(cured, rate_hz)).unwrap().noise_db < CLEAN_DB);
        }
        for cure in &CURES {
            let set = chorus(cure.values);
            assert_eq!(set.interpolator, cure.interpolator);
            assert_eq!(set.oversampling, cure.oversampling.unwrap_or(Oversampling::Off));
        }
    }
}
