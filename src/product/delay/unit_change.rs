//! Keeps the delay when the user changes its unit.

use super::inverse::nearest_division;
use super::params::*;
use super::settings::{length_id, settings};
use crate::product::param::{Id, Values, significant};

/// A pitch's delay depends on the cuts too, so it is found in so many steps.
const TUNING_STEPS: usize = 12;
/// Two delays that differ by this share are the same to six digits.
const SAME: f64 = 1e-5;
const NEAR_A_DIVISION: f64 = 0.25;

/// A delay that a unit could not reach.
#[derive(Clone, Copy)]
struct Stranded {
    samples: f64,
    /// The length that stood in for it, and its value. Once that is edited, the delay is given up.
    stand_in: (Id, f64),
}

#[derive(Default)]
pub struct UnitChange(Option<Stranded>);

impl UnitChange {
    /// The length to set for a new `unit`: the same delay, or in Sync the nearest division. A delay that
    /// is out of its reach is kept for the next, so that passing through a unit loses nothing.
    pub fn carry(
        &mut self,
        values: &Values,
        unit: usize,
        tempo_bpm: f64,
        rate_hz: f64,
    ) -> Option<(Id, f64)> {
        let clock = Clock { tempo_bpm, rate_hz };
        let present = clock.delay_samples(*values);
        let length = length_id(values);
        let stranded = self.0.take().filter(|it| it.stand_in == (length, values[length]));
        let wanted = stranded.map_or(present, |it| it.samples);
        let id = LENGTHS[unit];
        let value = clock.length_for(values, unit, wanted).unwrap_or_else(|| {
            let value = clock.length_for(values, unit, present).unwrap_or(values[id]);
            self.0 = Some(Stranded { samples: wanted, stand_in: (id, value) });
            value
        });
        (value != values[id]).then_some((id, value))
    }
}

#[derive(Clone, Copy)]
struct Clock {
    tempo_bpm: f64,
    rate_hz: f64,
}

impl Clock {
    /// Before any Offset.
    fn delay_samples(self, mut values: Values) -> f64 {
        values[OFFSET] = 0.0;
        settings(&values, self.tempo_bpm).analyse(self.rate_hz).delay_samples[0]
    }

    /// The value that comes to the `wanted` samples in a unit, if it has one.
    fn length_for(self, values: &Values, unit: usize, wanted: f64) -> Option<f64> {
        let id = LENGTHS[unit];
        let spec = &SPECS[id.0];
        let at = |value: f64| {
            let mut values = *values;
            values[UNIT] = unit as f64;
            values[id] = value;
            self.delay_samples(values)
        };
        let is_within = |value: f64, share: f64| (at(value) - wanted).abs() <= share * wanted;
        let retune = |hz: f64, _| (hz * at(hz) / wanted.max(1.0)).clamp(spec.min, spec.max);
        let value = match id {
            _ if is_within(values[id], SAME) => values[id],
            DIVISION => nearest_division(wanted / self.rate_hz * self.tempo_bpm / 60.0).0 as f64,
            PITCH => significant((0..TUNING_STEPS).fold(spec.max, retune), 6),
            _ => significant(wanted / at(1.0), 6).min(spec.max),
        };
        is_within(value, if id == DIVISION { NEAR_A_DIVISION } else { 10.0 * SAME })
            .then_some(value)
    }
}
