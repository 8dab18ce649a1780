//! What the dice may do to Sliver String.

use crate::editor::dice::Rules;
use crate::editor::dice::Throw::{AnyChoice, Effect, IfOn, Scaled, Within};
use crate::product::string::params::*;

pub static DICE: Rules = Rules {
    throws: &[
        (BODY, AnyChoice),
        (KNOCK, Within(-8.0, 3.0)),
        (DECAY, Scaled(0.8, 15.0)),
        (RELEASE, Scaled(60.0, 2000.0)),
        (BRIGHTNESS, Within(30.0, 90.0)),
        (PICK_POSITION, Within(8.0, 30.0)),
        (HARDNESS, Within(30.0, 90.0)),
        (MUTE, IfOn(20.0, 80.0)),
        (BUZZ, Effect(10.0, 60.0)),
        (TENSION, Effect(10.0, 40.0)),
        (COUPLING, Within(0.0, 80.0)),
        (STEREO, Within(0.0, 80.0)),
        (COURSE, AnyChoice),
        (SUSTAINER, IfOn(30.0, 80.0)),
        (STRUM, IfOn(4.0, 40.0)),
        (VARIATION, Within(10.0, 60.0)),
        (SYMPATHY, Effect(10.0, 40.0)),
        (DECAY_TRACKING, Within(20.0, 100.0)),
        (STIFFNESS, Within(0.0, 55.0)),
        (MATERIAL, Within(20.0, 100.0)),
        (BEATING, Within(0.0, 60.0)),
        (PICK_TRACKING, Within(0.0, 80.0)),
    ],
    // No setting of a string can grow, so these bounds are enough.
    is_safe: |_, _, _| true,
};
