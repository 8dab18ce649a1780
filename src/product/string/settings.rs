//! From the parameters' values to the engine's settings.

use super::params::*;
use crate::dsp::StringSettings;
use crate::product::param::{Id, Values};

pub fn settings(values: &Values) -> StringSettings {
    let share = |id: Id| values[id] / 100.0;
    StringSettings {
        interpolator: values.interpolator(INTERPOLATOR, ORDER),
        decay_seconds: values[DECAY],
        decay_tracking: share(DECAY_TRACKING),
        brightness: share(BRIGHTNESS),
        stiffness: share(STIFFNESS),
        pick_position: share(PICK_POSITION),
        hardness: share(HARDNESS),
        release_seconds: values[RELEASE] / 1e3,
        a4_hz: values[TUNING],
        transpose_semitones: values[TRANSPOSE] + values[FINE] / 100.0,
        bend_range_semitones: values[BEND_RANGE],
        mpe: values.is_on(MPE),
        vibrato_rate_hz: values[VIBRATO_RATE],
        vibrato_depth_cents: values[VIBRATO_DEPTH],
        voices: values[VOICES] as usize,
        slide_seconds: values[SLIDE] / 1e3,
        width: share(WIDTH),
        output_db: values[OUTPUT],
    }
}
