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
    rig.click("Pluck tab");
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
    rig.click("Pluck tab");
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

fn choose_scale(rig: &mut Rig, name: &str) {
    for label in ["Tuning tab", "Scales", name] {
        rig.click(label);
    }
}

#[test]
fn a_scale_from_the_menu_follows_root_is_saved_and_is_one_step_to_undo() {
    let mut rig = Rig::new(&STRING, SMALLEST, 1.0);
    rig.automate(string::ROOT, "D");
    choose_scale(&mut rig, "Bohlen-Pierce");
    choose_scale(&mut rig, "Quarter-comma meantone");
    let mut reopened = Rig::of(&STRING);
    reopened.instance.load(&rig.instance.save());
    reopened.automate(string::ROOT, "D");
    assert!(reopened.shows("Quarter-comma meantone (12 steps), from D"));
    let on_d = crate::dsp::StringSettings { root: 2, ..Default::default() };
    let hz = reopened.instance.tuning.as_ref().unwrap().with(|it| it.key_hz(&on_d));
    assert!((hz[66] / hz[62] - 1.25).abs() < 1e-8 && (hz[62] - 293.664_768).abs() < 1e-5);
    rig.click("Undo");
    assert!(rig.shows("Bohlen-Pierce (13 steps)"));
}

#[test]
fn a_scale_s_lock_on_the_tuning_ends_with_it_and_the_player_s_own_does_not() {
    for (by_player, expected) in [(None, 440.0), (Some("442"), 442.0)] {
        let mut rig = Rig::of(&STRING);
        rig.choose("harpsichord");
        by_player.into_iter().for_each(|text| rig.automate(string::TUNING, text));
        let kept = rig.value(string::TUNING);
        choose_scale(&mut rig, "Vallotti");
        for preset in ["koto", "banjo"] {
            rig.choose(preset);
            assert_eq!(rig.value(string::TUNING), kept);
        }
        rig.click("Clear tuning");
        rig.choose("oud");
        assert_eq!(rig.value(string::TUNING), expected);
    }
}

#[test]
fn fine_outlasts_presets() {
    let mut rig = Rig::of(&STRING);
    rig.automate(string::FINE, "-14");
    for preset in ["koto", "banjo"] {
        rig.choose(preset);
        assert!(rig.value(string::FINE) == -14.0 && !rig.shows("(edited)"));
    }
}

#[test]
fn the_last_note_is_named_from_the_pitch_of_a4() {
    let mut rig = Rig::of(&STRING);
    rig.automate(string::TUNING, "415");
    assert!(["The last note is A4", "415.00 Hz", "Cents +0.00"].iter().all(|it| rig.shows(it)));
    rig.automate(string::FINE, "10");
    assert!(rig.shows("Cents +10.00"));
}

#[test]
fn a_and_b_do_not_make_a_scale_s_lock_last() {
    let mut rig = Rig::of(&STRING);
    rig.choose("harpsichord");
    choose_scale(&mut rig, "Vallotti");
    rig.click("Switch to B");
    rig.click("Clear tuning");
    rig.choose("koto");
    rig.click("Switch to A");
    assert!(rig.shows("Vallotti") && rig.value(string::TUNING) == 415.0);
    rig.click("Clear tuning");
    rig.choose("oud");
    assert_eq!(rig.value(string::TUNING), 440.0);
}
