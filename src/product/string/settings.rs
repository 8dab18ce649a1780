//! Converts the string's parameter values to its engine's settings.

use super::params::*;
use crate::dsp::{
    BendBy, BendNotes, Body, Course, OpenStrings, Pressure, StringSettings, Stroke, Voicing,
};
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
        retrigger: values.is_on(RETRIGGER),
        dynamics: share(DYNAMICS),
        mpe_range_semitones: values[MPE_RANGE],
        pressure: [Pressure::Off, Pressure::Vibrato, Pressure::Mute][values[PRESSURE] as usize],
        body: [Body::Off, Body::Nylon, Body::Steel, Body::Harp, Body::Solid, Body::Skin]
            [values[BODY] as usize],
        knock_db: values[KNOCK],
        beating: share(BEATING),
        material: share(MATERIAL),
        pick_tracking: share(PICK_TRACKING),
        pluck: share(PLUCK),
        excite: share(EXCITE),
        strum_seconds: values[STRUM] / 1e3,
        stroke: [Stroke::Down, Stroke::Up, Stroke::Alternate][values[STROKE] as usize],
        strum_keys: values.is_on(STRUM_KEYS),
        mute: share(MUTE),
        harmonic: values[HARMONIC] as usize,
        hammer: share(HAMMER),
        variation: share(VARIATION),
        sympathy: share(SYMPATHY),
        open_strings: [OpenStrings::Guitar, OpenStrings::Scale][values[OPEN_STRINGS] as usize],
        equal_steps: values[EQUAL_STEPS] as usize,
        root: values[ROOT] as usize,
        bend_by: [BendBy::Semitones, BendBy::Steps][values[BEND_BY] as usize],
        buzz: share(BUZZ),
        tension: share(TENSION),
        sustainer: share(SUSTAINER),
        sustainer_pressure: share(SUSTAINER_PRESSURE),
        coupling: share(COUPLING),
        course: [Course::Single, Course::Unison, Course::Octave][values[COURSE] as usize],
        stereo: share(STEREO),
        release_tracking: share(RELEASE_TRACKING),
        voicing: [Voicing::AsPlayed, Voicing::Guitar][values[VOICING] as usize],
        velocity_mute: share(VELOCITY_MUTE),
        bend_notes: [BendNotes::All, BendNotes::Held][values[BEND_NOTES] as usize],
    }
}
