//! Sliver String's view.

use super::rig::*;

#[test]
fn a_bad_tuning_shows_its_line_and_leaves_the_old_one() {
    let mut rig = Rig::of(&STRING);
    let step = |rig: &Rig| {
        rig.instance.tuning.as_ref().unwrap().with(|tuning| tuning.key_hz[61] / tuning.key_hz[60])
    };
    rig.load_tuning("GOOD.SCL", "Fifths\n2\n3/2\n2/1\n", "Fifths (2 steps)");
    rig.load_tuning("bad.scl", "Bad\n2\n3/2\noctave\n", "bad.scl, line 4");
    assert!((step(&rig) - 1.5).abs() < 1e-12);
    rig.click("Clear tuning");
    assert!(rig.shows("Equal temperament") && (step(&rig) - 1.059463).abs() < 1e-6);
}

#[test]
fn the_keyboard_presses_and_lifts_the_key_under_the_mouse() {
    let mut rig = Rig::of(&STRING);
    let instance = rig.instance.clone();
    let lowest = rig.rect("Keyboard").left_bottom() + vec2(4.0, -2.0);
    let readings = &instance.readings;
    rig.button(lowest, true);
    let press = readings.press();
    assert!(press.down && press.key == 21 && press.velocity > 120);
    rig.button(lowest, false);
    assert!(!readings.press().down && readings.press().count == press.count);
}

#[test]
fn a_loaded_scale_keeps_presets_off_the_tuning_until_it_is_unlocked() {
    let mut rig = Rig::of(&STRING);
    rig.instance.editor_memory().locks.insert("tuning".into(), false);
    rig.load_tuning("fifths.scl", "Fifths\n2\n3/2\n2/1\n", "Fifths (2 steps)");
    rig.choose("harpsichord");
    assert_eq!([string::TUNING, string::DECAY].map(|id| rig.value(id)), [440.0, 6.0]);
    rig.instance.editor_memory().locks.insert("tuning".into(), false);
    rig.choose("harpsichord");
    assert_eq!(rig.value(string::TUNING), 415.0);
}
