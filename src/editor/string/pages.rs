//! Where Sliver String's controls are.

use crate::editor::pages::{Group, Page};
use crate::product::param::{Id, Values, has_order};
use crate::product::string::params::*;
use crate::product::string::tuning::Tuning;

pub const OUTPUT_GROUP: Group =
    Group { width: 2.0, knobs: &[(WIDTH, "Width"), (OUTPUT, "Level")], rows: &[] };

#[rustfmt::skip]
pub const PAGES: [Page; 6] = [
    Page { name: "Sound", help: "How the string rings, and how it is plucked", groups: &[
        Group { width: 3.0, rows: &[],
            knobs: &[(DECAY, "Decay"), (BRIGHTNESS, "Brightness"), (RELEASE, "Release")] },
        Group { width: 4.0, rows: &[], knobs: &[(PICK_POSITION, "Pick Position"), (HARDNESS, "Hardness"),
            (HARMONIC, "Harmonic"), (MUTE, "Mute")] },
    ] },
    Page { name: "Playing", help: "Strumming, and single lines with slides and hammer-ons", groups: &[
        Group { width: 4.2, rows: &[&[STROKE, STRUM_KEYS]],
            knobs: &[(STRUM, "Strum"), (VARIATION, "Variation"), (DYNAMICS, "Dynamics")] },
        Group { width: 3.0, rows: &[&[RETRIGGER]],
            knobs: &[(VOICES, "Voices"), (SLIDE, "Slide"), (HAMMER, "Hammer")] },
    ] },
    Page { name: "Expression", help: "Vibrato, bends and pressure", groups: &[
        Group { width: 3.0, rows: &[&[PRESSURE]],
            knobs: &[(VIBRATO_RATE, "Vibrato Rate"), (VIBRATO_DEPTH, "Vibrato Depth")] },
        Group { width: 2.6, rows: &[&[BEND_BY]], knobs: &[(BEND_RANGE, "Bend Range")] },
        Group { width: 1.4, rows: &[&[MPE]], knobs: &[(MPE_RANGE, "MPE Range")] },
    ] },
    Page { name: "Sympathy", help: "The open strings, and ringing the strings with the sidechain", groups: &[
        Group { width: 3.0, rows: &[&[OPEN_STRINGS]], knobs: &[(SYMPATHY, "Sympathy")] },
        Group { width: 3.0, rows: &[], knobs: &[(EXCITE, "Excite"), (PLUCK, "Pluck")] },
    ] },
    Page { name: "Tuning", help: "The pitch, the scale and its root, and Scala files", groups: &[
        Group { width: 3.0, rows: &[],
            knobs: &[(TUNING, "A4"), (TRANSPOSE, "Transpose"), (FINE, "Fine")] },
        Group { width: 2.0, rows: &[], knobs: &[(EQUAL_STEPS, "Equal Steps"), (ROOT, "Root")] },
        Group { width: 2.4, rows: &[], knobs: &[] },
    ] },
    Page { name: "Detail", help: "What the string is made of, and what tunes its loop", groups: &[
        Group { width: 1.0, rows: &[&[INTERPOLATOR, ORDER]], knobs: &[(DECAY_TRACKING, "Decay Tracking"),
            (STIFFNESS, "Stiffness"), (MATERIAL, "Material"), (BEATING, "Beating"),
            (PICK_TRACKING, "Pick Tracking")] },
    ] },
];

/// The controls that do nothing at these values.
pub fn resting(values: &Values, tuning: &Tuning, has_master: bool) -> Vec<Id> {
    let rules = [
        (KNOCK, !values.is_on(BODY)),
        (MPE_RANGE, !values.is_on(MPE)),
        (SLIDE, values[VOICES] > 1.0),
        (HAMMER, values[VOICES] > 1.0 || values.is_on(RETRIGGER)),
        (STROKE, !values.is_on(STRUM) || values.is_on(STRUM_KEYS)),
        (OPEN_STRINGS, !values.is_on(SYMPATHY)),
        (EQUAL_STEPS, tuning.is_loaded() || has_master),
        (ROOT, tuning.has_mapping() || has_master),
        (ORDER, !has_order(values.interpolator(INTERPOLATOR, ORDER))),
    ];
    rules.into_iter().filter_map(|(id, rests)| rests.then_some(id)).collect()
}
