//! Where Sliver Delay's controls are.

use crate::dsp::Interpolator;
use crate::editor::pages::{Group, Page};
use crate::product::delay::{length_id, params::*};
use crate::product::param::{Id, Values, has_order};

pub const OUTPUT_GROUP: Group =
    Group { width: 2.0, knobs: &[MIX, OUTPUT], rows: &[&[INVERT, TRAILS]] };

#[rustfmt::skip]
pub const PAGES: [Page; 6] = [
    Page { name: "Sound", help: "How the echoes repeat, and their colour", groups: &[
        Group { width: 3.0, knobs: &[SEND, FEEDBACK, BOOST], rows: &[&[FREEZE, CLEAR]] },
        Group { width: 3.0, knobs: &[LOW_CUT, HIGH_CUT, DRIVE], rows: &[] },
        Group { width: 1.3, knobs: &[DIFFUSION], rows: &[&[SIZE]] },
    ] },
    Page { name: "Stereo", help: "How the two sides differ", groups: &[
        Group { width: 2.0, knobs: &[PING_PONG_WIDTH], rows: &[&[PING_PONG]] },
        Group { width: 3.0, knobs: &[SPREAD, RATIO, WIDTH], rows: &[] },
    ] },
    Page { name: "Ducking", help: "The echoes step back while something else plays", groups: &[
        Group { width: 3.0, knobs: &[DUCKING, DUCK_THRESHOLD, DUCK_RELEASE], rows: &[&[DUCK_KEY]] },
    ] },
    Page { name: "Modulation", help: "Chorus, flanging, vibrato and tape drift", groups: &[
        Group { width: 3.0, knobs: &[MOD_DEPTH, MOD_RATE, MOD_SYNC], rows: &[&[MOD_SHAPE]] },
        Group { width: 2.0, knobs: &[MOD_PHASE, MOD_STEREO], rows: &[] },
    ] },
    Page { name: "Glide & Shift", help: "How a new delay is reached, and shifted or reversed echoes", groups: &[
        Group { width: 3.0, knobs: &[SMOOTHING, GLIDE_LIMIT], rows: &[&[MOTION]] },
        Group { width: 2.0, knobs: &[SHIFT], rows: &[&[REVERSE]] },
    ] },
    Page { name: "Precision", help: "What takes the fraction of a sample", groups: &[
        Group { width: 3.0, knobs: &[], rows: &[&[INTERPOLATOR], &[ORDER], &[FIR_LENGTH], &[OVERSAMPLING]] },
        Group { width: 2.0, knobs: &[OFFSET], rows: &[&[LOOKAHEAD]] },
    ] },
];

/// The controls that do nothing at these values, or next to nothing.
pub fn resting(values: &Values) -> Vec<Id> {
    let unmodulated = !values.is_on(MOD_DEPTH);
    let rings = length_id(values) == PITCH && Some(values[RING]) != SPECS[RING.0].off();
    let rules = [
        (MOD_RATE, unmodulated || values.is_on(MOD_SYNC)),
        (MOD_SYNC, unmodulated),
        (MOD_PHASE, unmodulated),
        (MOD_STEREO, unmodulated),
        (GLIDE_LIMIT, values.is_on(MOTION)),
        (ORDER, !has_order(values.interpolator(INTERPOLATOR, ORDER))),
        (FIR_LENGTH, values.interpolator(INTERPOLATOR, ORDER) != Interpolator::Fir),
        (PING_PONG_WIDTH, !values.is_on(PING_PONG)),
        (DUCK_RELEASE, !values.is_on(DUCKING)),
        (DUCK_THRESHOLD, !values.is_on(DUCKING)),
        (DUCK_KEY, !values.is_on(DUCKING)),
        (SIZE, !values.is_on(DIFFUSION)),
        (FEEDBACK, rings),
        (BOOST, values[FEEDBACK] == 0.0 && !rings),
    ];
    rules.into_iter().filter_map(|(id, rests)| rests.then_some(id)).collect()
}
