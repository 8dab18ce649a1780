//! Where Sliver String's controls are.

use crate::editor::pages::{Group, Page};
use crate::product::param::{Id, Values, has_order};
use crate::product::string::params::*;
use crate::product::string::settings;
use crate::product::string::tuning::Tuning;

pub const OUTPUT_GROUP: Group = Group { width: 2.0, knobs: &[WIDTH, OUTPUT], rows: &[] };

#[rustfmt::skip]
pub const PAGES: [Page; 8] = [
    Page { name: "Sound", help: "How the string rings, and how it is plucked", groups: &[
        Group { width: 3.0, knobs: &[DECAY, BRIGHTNESS, RELEASE], rows: &[] },
        Group { width: 4.0, knobs: &[PICK_POSITION, HARDNESS, HARMONIC, MUTE], rows: &[] },
    ] },
    Page { name: "Life", help: "Buzz, uneven partials, paired strings, and notes that go on while held", groups: &[
        Group { width: 3.6, knobs: &[BUZZ, TENSION, COUPLING, STEREO], rows: &[&[COURSE]] },
        Group { width: 3.4, knobs: &[PLUCK, SUSTAINER, SUSTAINER_PRESSURE], rows: &[] },
    ] },
    Page { name: "Strum", help: "Strummed chords, and a guitar's shapes for them", groups: &[
        Group { width: 2.0, knobs: &[STRUM], rows: &[&[STROKE]] },
        Group { width: 2.0, knobs: &[], rows: &[&[VOICING], &[STRUM_KEYS]] },
    ] },
    Page { name: "Playing", help: "What velocity does, and single lines with slides and hammer-ons", groups: &[
        Group { width: 3.6, knobs: &[VELOCITY_MUTE, DYNAMICS, VARIATION], rows: &[] },
        Group { width: 3.0, knobs: &[VOICES, SLIDE, HAMMER], rows: &[&[RETRIGGER]] },
    ] },
    Page { name: "Expression", help: "Vibrato, bends and pressure", groups: &[
        Group { width: 3.2, knobs: &[VIBRATO_RATE, VIBRATO_DEPTH], rows: &[&[PRESSURE]] },
        Group { width: 1.2, knobs: &[BEND_RANGE], rows: &[] },
        Group { width: 3.2, knobs: &[], rows: &[&[BEND_BY], &[BEND_NOTES]] },
        Group { width: 1.4, knobs: &[MPE_RANGE], rows: &[&[MPE]] },
    ] },
    Page { name: "Sympathy", help: "The open strings, and ringing the strings with the sidechain", groups: &[
        Group { width: 3.0, knobs: &[SYMPATHY], rows: &[&[OPEN_STRINGS]] },
        Group { width: 3.0, knobs: &[EXCITE], rows: &[] },
    ] },
    Page { name: "Tuning", help: "The pitch, and the scale and its root", groups: &[
        Group { width: 3.0, knobs: &[TUNING, TRANSPOSE, FINE], rows: &[] },
        Group { width: 2.0, knobs: &[EQUAL_STEPS, ROOT], rows: &[] },
        Group { width: 2.4, knobs: &[], rows: &[] },
    ] },
    Page { name: "Detail", help: "What the string is made of, and what tunes its loop", groups: &[
        Group { width: 1.0, knobs: &[DECAY_TRACKING, RELEASE_TRACKING, STIFFNESS, MATERIAL, BEATING, PICK_TRACKING],
            rows: &[&[INTERPOLATOR, ORDER]] },
    ] },
];

/// The controls that do nothing at these values.
pub fn resting(values: &Values, tuning: &Tuning, has_master: bool, has_fit: bool) -> Vec<Id> {
    let has_twelve_keys = tuning.has_mapping() || tuning.steps(&settings(values)) == 12;
    let rules = [
        (KNOCK, !values.is_on(BODY) && !has_fit),
        (TENSION, !values.is_on(PLUCK)),
        (MPE_RANGE, !values.is_on(MPE)),
        (SLIDE, values[VOICES] > 1.0),
        (RETRIGGER, values[VOICES] > 1.0),
        (STRUM, values[VOICES] == 1.0 && !values.is_on(STRUM_KEYS)),
        (BEND_BY, !values.is_on(BEND_RANGE)),
        (BEND_NOTES, !values.is_on(BEND_RANGE)),
        (HAMMER, values[VOICES] > 1.0 || values.is_on(RETRIGGER)),
        (STROKE, !(values.is_on(STRUM) || values.is_on(VOICING)) || values.is_on(STRUM_KEYS)),
        (VOICING, values[VOICES] == 1.0 || !(has_master || has_twelve_keys)),
        (OPEN_STRINGS, !values.is_on(SYMPATHY)),
        (EQUAL_STEPS, tuning.is_loaded() || has_master),
        (ROOT, tuning.has_mapping() || has_master),
        (ORDER, !has_order(values.interpolator(INTERPOLATOR, ORDER))),
    ];
    rules.into_iter().filter_map(|(id, rests)| rests.then_some(id)).collect()
}
