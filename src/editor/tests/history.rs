//! Undo, redo and the A/B comparison.

use super::rig::*;

#[test]
fn a_gesture_and_a_preset_are_each_one_step_that_the_host_sees() {
    let mut rig = Rig::of(&DELAY);
    rig.drag("Mix", 40.0, Modifiers::NONE);
    let edited = rig.value(delay::MIX);
    let state = |rig: &Rig| (rig.value(delay::MIX), rig.value(delay::TIME));
    rig.click("Next preset");
    let preset = state(&rig);
    rig.click("Undo");
    assert!(state(&rig) == (edited, 250.0) && rig.shows("Default (edited)"));
    rig.take_log();
    rig.click("Undo");
    assert_eq!((state(&rig), rig.take_log()), ((50.0, 250.0), "(=)".into()));
    ["Undo", "Redo", "Redo"].into_iter().for_each(|button| rig.click(button));
    assert!(state(&rig) == preset && rig.shows("Slapback"));
    rig.click("Undo");
    rig.click("Freeze");
    rig.click("Redo");
    assert_eq!(state(&rig), (edited, 250.0));
}

#[test]
fn a_tuning_is_undone_too() {
    let mut rig = Rig::of(&STRING);
    rig.load_tuning("a.scl", "Fifths\n2\n3/2\n2/1", "Fifths");
    for (button, shown) in
        [("Clear tuning", "Equal"), ("Undo", "Fifths"), ("Undo", "Equal"), ("Redo", "Fifths")]
    {
        rig.click(button);
        assert!(rig.shows(shown), "{button}");
    }
}

#[test]
fn each_side_keeps_its_settings_and_its_steps() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::TIME, "40");
    let steps = [
        ("Switch to B", 40.0),
        ("Next preset", 95.0),
        ("Switch to A", 40.0),
        ("Undo", 40.0),
        ("Copy to B", 40.0),
        ("Switch to B", 40.0),
        ("Undo", 95.0),
        ("Undo", 40.0),
    ];
    for (button, time) in steps {
        rig.click(button);
        assert_eq!(rig.value(delay::TIME), time, "{button}");
    }
}
