//! Where Sliver Delay's controls are.

use crate::dsp::Interpolator;
use crate::editor::pages::{Group, Page};
use crate::product::delay::{length_id, params::*};
use crate::product::param::{Id, Values, has_order};

pub const OUTPUT_GROUP: Group =
    Group { width: 2.0, knobs: &[(MIX, "Mix"), (OUTPUT, "Level")], rows: &[&[INVERT, TRAILS]] };

#[rustfmt::skip]
pub const PAGES: [Page; 6] = [
    Page { name: "Sound", help: "How the echoes repeat, and their colour", groups: &[
        Group { width: 3.0, rows: &[&[FREEZE, CLEAR]],
            knobs: &[(SEND, "Send"), (FEEDBACK, "Feedback"), (BOOST, "Boost")] },
        Group { width: 3.0, rows: &[],
            knobs: &[(LOW_CUT, "Low Cut"), (HIGH_CUT, "High Cut"), (DRIVE, "Drive")] },
        Group { width: 1.3, rows: &[&[SIZE]], knobs: &[(DIFFUSION, "Diffusion")] },
    ] },
    Page { name: "Stereo", help: "How the two sides differ", groups: &[
        Group { width: 2.0, rows: &[&[PING_PONG]], knobs: &[(PING_PONG_WIDTH, "Ping-Pong Width")] },
        Group { width: 3.0, rows: &[], knobs: &[(SPREAD, "Spread"), (RATIO, "Ratio"), (WIDTH, "Width")] },
    ] },
    Page { name: "Ducking", help: "The echoes step back while something else plays", groups: &[
        Group { width: 3.0, rows: &[&[DUCK_KEY]],
            knobs: &[(DUCKING, "Ducking"), (DUCK_THRESHOLD, "Threshold"), (DUCK_RELEASE, "Release")] },
    ] },
    Page { name: "Modulation", help: "Chorus, flanging, vibrato and tape drift", groups: &[
        Group { width: 3.0, rows: &[&[MOD_SHAPE]],
            knobs: &[(MOD_DEPTH, "Depth"), (MOD_RATE, "Rate"), (MOD_SYNC, "Sync")] },
        Group { width: 2.0, rows: &[], knobs: &[(MOD_PHASE, "Phase"), (MOD_STEREO, "Stereo")] },
    ] },
    Page { name: "Glide & Shift", help: "How a new delay is reached, and shifted or reversed echoes", groups: &[
        Group { width: 3.0, rows: &[&[MOTION]],
            knobs: &[(SMOOTHING, "Smoothing"), (GLIDE_LIMIT, "Glide Limit")] },
        Group { width: 2.0, rows: &[&[REVERSE]], knobs: &[(SHIFT, "Shift")] },
    ] },
    Page { name: "Precision", help: "What takes the fraction of a sample", groups: &[
        Group { width: 3.0, knobs: &[], rows: &[&[INTERPOLATOR], &[ORDER], &[FIR_LENGTH], &[OVERSAMPLING]] },
        Group { width: 2.0, rows: &[&[LOOKAHEAD]], knobs: &[(OFFSET, "Offset")] },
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
