//! Sliver Delay's view.

use super::rig::*;

#[test]
fn only_the_controls_in_use_are_shown() {
    let mut rig = Rig::of(&DELAY);
    assert!(rig.shows("Time") && !rig.shows("Temperature"));
    rig.clicks(rig.rect("Unit").right_center() - vec2(10.0, 0.0), 1);
    assert!(!rig.shows("Time") && rig.shows("Distance") && rig.shows("Temperature"));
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

#[test]
fn clear_is_on_only_while_it_is_pressed() {
    let mut rig = Rig::of(&DELAY);
    let button = rig.rect("Clear").center();
    rig.button(button, true);
    rig.wait();
    assert_eq!(rig.value(delay::CLEAR), 1.0);
    rig.button(button, false);
    rig.wait();
    assert_eq!((rig.value(delay::CLEAR), rig.take_log()), (0.0, "(=)".into()));
}

#[test]
fn a_page_that_is_out_of_sight_is_marked_once_something_on_it_has_changed() {
    let mut rig = Rig::of(&DELAY);
    let mark = |rig: &Rig| rig.harness.get_by_label("Modulation tab").value();
    assert_eq!(mark(&rig), None);
    rig.automate(delay::MOD_STEREO, "90");
    assert_eq!(mark(&rig).as_deref(), Some("changed"));
}
