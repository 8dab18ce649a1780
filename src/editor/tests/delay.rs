//! Sliver Delay's view.

use super::rig::*;

#[test]
fn only_the_controls_in_use_are_shown() {
    let mut rig = Rig::of(&DELAY);
    assert!(rig.shows("Time") && rig.shows("Order") && !rig.shows("Temperature"));
    rig.clicks(rig.rect("Unit").right_center() - vec2(10.0, 0.0), 1);
    rig.automate(delay::INTERPOLATOR, "FIR");
    assert!(
        !rig.shows("Time")
            && !rig.shows("Order")
            && rig.shows("Distance")
            && rig.shows("Temperature")
    );
}

#[test]
fn a_lower_order_and_an_impossible_delay_are_explained() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::FEEDBACK, "0");
    rig.automate(delay::TIME, "0.05");
    assert!(rig.shows("too short for Thiran 4, so Thiran 2 is running"));
    rig.automate(delay::OFFSET, "-10");
    assert!(rig.shows("needs Lookahead"));
}
