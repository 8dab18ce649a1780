//! Sliver String's view.

use super::rig::*;

#[test]
fn a_bad_tuning_shows_its_line_and_leaves_the_old_one() {
    let mut rig = Rig::of(&STRING);
    let step = |rig: &Rig| {
        let hz = rig.instance.tuning.as_ref().unwrap().with(|it| it.key_hz(&Default::default()));
        hz[61] / hz[60]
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

#[test]
fn the_keyboard_marks_the_strum_keys_and_the_root_and_the_last_note_has_its_degree() {
    let mut rig = Rig::of(&STRING);
    assert!(rig.shows("C4 is the root") && rig.shows("Degree 9 of 12") && !rig.shows("C1 strums"));
    for (id, text) in
        [(string::STRUM_KEYS, "On"), (string::EQUAL_STEPS, "19"), (string::ROOT, "F♯")]
    {
        rig.automate(id, text);
    }
    let expected =
        ["D#1 strums up, muted", "C#6 is the root", "Degree 3 of 19", "19 equal steps from F#"];
    assert!(expected.iter().all(|text| rig.shows(text)) && !rig.shows("C4 is the root"));
    rig.load_tuning("fifths.scl", "Fifths\n2\n3/2\n2/1\n", "Fifths (2 steps), from F#");
    rig.choose("zither");
    assert!(rig.shows("Degree 1 of 2") && rig.value(string::ROOT) == 6.0);
}

#[test]
fn the_pick_is_dragged_along_the_string_as_far_as_its_middle() {
    let mut rig = Rig::of(&STRING);
    let at_13 = rig.rect("Pick").center().x;
    rig.automate(string::PICK_POSITION, "23");
    let length = 10.0 * (rig.rect("Pick").center().x - at_13);
    for (by, expected) in [(0.12, 35.0), (0.4, 50.0), (-0.6, 2.0)] {
        rig.drag_by("Pick", vec2(by * length, 7.0), Modifiers::NONE);
        assert_eq!((rig.value(string::PICK_POSITION), rig.take_log()), (expected, "(=)".into()));
    }
    rig.clicks(rig.rect("Pick").center(), 2);
    assert_eq!(rig.value(string::PICK_POSITION), 13.0);
}

#[test]
fn each_hand_on_the_string_changes_its_picture() {
    let mut rig = Rig::of(&STRING);
    let strings = |rig: &Rig| -> Vec<_> {
        let shapes = rig.harness.output().shapes.iter().map(|clipped| clipped.shape.clone());
        shapes
            .filter(|it| matches!(it, egui::Shape::Path(path) if path.points.len() > 100))
            .collect()
    };
    assert!(!rig.shows("palm") && !rig.shows("Finger"));
    for (id, text) in [(string::HARDNESS, "10"), (string::MUTE, "60"), (string::HARMONIC, "3")] {
        let before = strings(&rig);
        rig.automate(id, text);
        assert_ne!(strings(&rig), before, "{text}");
    }
    assert!(rig.shows("A palm lies on the string") && rig.shows("Finger at 1/3"));
}

#[test]
fn body_shows_its_choices() {
    let mut rig = Rig::of(&STRING);
    assert!(STRING.spec(string::BODY).names().iter().all(|name| rig.paints(name)));
    rig.clicks(rig.rect("Body").right_center() - vec2(10.0, 0.0), 1);
    assert_eq!(rig.value(string::BODY), 5.0);
}
