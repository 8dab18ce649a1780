//! Where Sliver Delay's controls are.

use crate::dsp::Interpolator;
use crate::editor::pages::{Group, Page};
use crate::product::delay::{length_id, params::*};
use crate::product::param::{Id, Values, has_order};

pub const OUTPUT_GROUP: Group =
    Group { width: 2.0, knobs: &[SEND, OUTPUT], rows: &[&[INVERT, TRAILS]] };

#[rustfmt::skip]
pub const PAGES: [Page; 6] = [
    Page { name: "Sound", help: "The colour of the echoes, and the machine that makes them", groups: &[
        Group { width: 2.0, knobs: &[LOW_CUT, HIGH_CUT], rows: &[&[RESONANCE]] },
        Group { width: 4.4, knobs: &[AGE, DRIVE, BOOST], rows: &[&[MACHINE]] },
        Group { width: 1.3, knobs: &[DIFFUSION], rows: &[&[SIZE]] },
    ] },
    Page { name: "Stereo & Mix", help: "How the two sides differ, and how Mix sets the levels", groups: &[
        Group { width: 4.4, knobs: &[PING_PONG_WIDTH, SPREAD, RATIO, WIDTH], rows: &[] },
        Group { width: 2.6, knobs: &[], rows: &[&[MIX_LAW]] },
    ] },
    Page { name: "Dynamics", help: "The echoes duck, sweep or open up while something plays", groups: &[
        Group { width: 1.2, knobs: &[DUCKING], rows: &[] },
        Group { width: 2.4, knobs: &[ENVELOPE_TIME, ENVELOPE_CUT], rows: &[] },
        Group { width: 3.0, knobs: &[DUCK_THRESHOLD, DUCK_RELEASE], rows: &[&[DUCK_KEY]] },
    ] },
    Page { name: "Modulation", help: "Chorus, flanging, vibrato and drift", groups: &[
        Group { width: 3.0, knobs: &[MOD_DEPTH, MOD_RATE, MOD_SYNC], rows: &[&[MOD_SHAPE]] },
        Group { width: 2.0, knobs: &[MOD_PHASE, MOD_STEREO], rows: &[] },
    ] },
    Page { name: "Glide & Shift", help: "How a new delay is reached, and shifted or reversed echoes", groups: &[
        Group { width: 2.4, knobs: &[SMOOTHING, GLIDE_LIMIT], rows: &[&[MOTION]] },
        Group { width: 4.0, knobs: &[SHIFT, SHIFT_MIX], rows: &[&[SHIFT_STEREO, REVERSE]] },
    ] },
    Page { name: "Precision", help: "What takes the fraction of a sample", groups: &[
        Group { width: 3.0, knobs: &[], rows: &[&[INTERPOLATOR], &[ORDER], &[FIR_LENGTH], &[OVERSAMPLING]] },
        Group { width: 2.0, knobs: &[OFFSET], rows: &[&[LOOKAHEAD]] },
    ] },
];

/// The controls that do nothing at these values, or next to nothing.
pub fn resting(values: &Values) -> Vec<Id> {
    let unmodulated = !values.is_on(MOD_DEPTH);
    let is_off = |id: Id| Some(values[id]) == SPECS[id.0].off();
    let is_tuned = length_id(values) == PITCH;
    let rings = is_tuned && !is_off(RING);
    let follows =
        values[ENVELOPE_TIME] != 0.0 || (values[ENVELOPE_CUT] != 0.0 && !is_off(HIGH_CUT));
    let is_keyed = values.is_on(DUCKING) || follows;
    let is_frozen = values.is_on(FREEZE);
    let rules = [
        (MOD_RATE, unmodulated || values.is_on(MOD_SYNC)),
        (MOD_SYNC, unmodulated),
        (MOD_SHAPE, unmodulated),
        (MOD_PHASE, unmodulated),
        (MOD_STEREO, unmodulated),
        (GLIDE_LIMIT, values.is_on(MOTION)),
        (ORDER, !has_order(values.interpolator(INTERPOLATOR, ORDER))),
        (FIR_LENGTH, values.interpolator(INTERPOLATOR, ORDER) != Interpolator::Fir),
        (PING_PONG_WIDTH, !values.is_on(PING_PONG)),
        (DUCK_RELEASE, !is_keyed),
        (DUCK_THRESHOLD, !is_keyed),
        (DUCK_KEY, !is_keyed),
        (SIZE, !values.is_on(DIFFUSION) || is_tuned),
        (DIFFUSION, is_tuned),
        (SHIFT, is_tuned),
        (REVERSE, is_tuned),
        (AGE, !values.is_on(MACHINE)),
        (RESONANCE, is_off(LOW_CUT) && is_off(HIGH_CUT)),
        (ENVELOPE_CUT, is_off(HIGH_CUT)),
        (SHIFT_MIX, values[SHIFT] == 0.0 || is_tuned),
        (SHIFT_STEREO, values[SHIFT] == 0.0 || is_tuned),
        (TAP_FEEDBACK, TAPS.iter().all(|tap| !values.is_on(tap.level)) || is_tuned),
        (FEEDBACK, rings || is_frozen),
        (BOOST, (values[FEEDBACK] == 0.0 && !rings) || is_frozen),
        (SEND, is_frozen),
    ];
    let other_lengths = LENGTHS.into_iter().filter(|&id| id != length_id(values));
    rules.into_iter().filter_map(|(id, rests)| rests.then_some(id)).chain(other_lengths).collect()
}
