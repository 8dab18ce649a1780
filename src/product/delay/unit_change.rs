//! Keeps the same delay when the user changes its unit in the editor.

use super::inverse::nearest_division;
use super::params::*;
use super::settings::{length_id, settings};
use crate::product::param::{Id, Values, significant};

/// How many iterations are used to find the Pitch value that gives a wanted delay. Iteration is
/// needed because the delay for a pitch also depends on Low Cut and High Cut.
const TUNING_STEPS: usize = 12;
/// Two delays that differ by less than this share count as the same.
const SAME: f64 = 1e-5;
const NEAR_A_DIVISION: f64 = 0.25;

/// A delay that could not be set in the unit that the user switched to. It is kept so that the next
/// change of Unit can restore it.
#[derive(Clone, Copy)]
struct UnreachedDelay {
    samples: f64,
    /// The parameter and the value that were set instead of the unreachable delay. Once the user
    /// edits that value, the unreachable delay is forgotten.
    stand_in: (Id, f64),
}

#[derive(Default)]
pub struct UnitChange(Option<UnreachedDelay>);

impl UnitChange {
    /// Returns the parameter and value that keep the same delay when Unit changes to `unit`. For
    /// Sync, that is the nearest note value. A delay that `unit` cannot express is remembered, so
    /// that switching on to another unit can restore it.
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
        let unreached = self.0.take().filter(|it| it.stand_in == (length, values[length]));
        let wanted = unreached.map_or(present, |it| it.samples);
        let id = LENGTHS[unit];
        let value = clock.length_for(values, unit, wanted).unwrap_or_else(|| {
            let value = clock.length_for(values, unit, present).unwrap_or(values[id]);
            self.0 = Some(UnreachedDelay { samples: wanted, stand_in: (id, value) });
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
    /// The left channel's delay for these values, without Offset.
    fn delay_samples(self, mut values: Values) -> f64 {
        values[OFFSET] = 0.0;
        settings(&values, self.tempo_bpm).analyse(self.rate_hz).delay_samples[0]
    }

    /// The value that gives a delay of `wanted` samples in this unit, if there is one.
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
