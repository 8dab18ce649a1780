//! The delay's readout, in each unit.

use super::rig::*;
use delay::*;

fn press_on_unit(rig: &mut Rig, unit: &str) {
    rig.harness.get_by_label("Unit").focus();
    rig.harness.run_steps(3);
    rig.harness.key_press(Key::Enter);
    rig.harness.run_steps(3);
    rig.enter(unit);
}

#[test]
fn only_the_figures_that_suit_the_unit_are_shown() {
    let mut rig = Rig::of(&DELAY);
    let all = ["At 120 bpm", "In samples", "Rings at", "Lasts", "Tempo 120", "Right side"];
    for (changes, expected) in [
        (&[][..], &["At 120 bpm 1/8"][..]),
        (&[(TIME, "260"), (SPREAD, "10")], &["At 120 bpm 0.52 beats", "Right side 270 ms"]),
        (&[(TIME, "2.5"), (SPREAD, "0")], &["In samples 120", "Rings at G4 +35c"]),
        (&[(UNIT, "Sync")], &["Lasts 500 ms", "Tempo 120 bpm"]),
        (&[(UNIT, "Pitch")], &["Rings at 220 Hz", "Lasts 4.5455 ms"]),
        (&[(UNIT, "Distance")], &["Lasts 2.9136 ms", "In samples 139.85"]),
    ] {
        changes.iter().for_each(|&(id, text)| rig.automate(id, text));
        expected.iter().for_each(|figure| assert!(rig.shows(figure), "{figure}"));
        assert_eq!(
            all.iter().filter(|name| rig.shows(name)).count(),
            expected.len(),
            "{expected:?}"
        );
    }
}

#[test]
fn a_new_unit_keeps_the_delay_where_it_can_in_one_step() {
    for (changes, unit, length, expected) in [
        (&[(TIME, "12.5")][..], "Samples", SAMPLES, "600 smp"),
        (&[(TIME, "380")], "Sync", DIVISION, "1/8."),
        (&[(TIME, "5")], "Pitch", PITCH, "200 Hz"),
        (&[(TIME, "5"), (FEEDBACK, "-50")], "Pitch", PITCH, "100 Hz"),
        (&[(TIME, "10"), (TEMPERATURE, "0"), (OFFSET, "7")], "Distance", DISTANCE, "3.313 m"),
        (&[(UNIT, "Sync"), (DIVISION, "1/4T")], "Time", TIME, "333.333 ms"),
        (&[(UNIT, "Samples"), (SAMPLES, "0")], "Time", TIME, "0 ms"),
        // These are out of the new unit's reach.
        (&[], "Samples", SAMPLES, "100 smp"),
        (&[], "Pitch", PITCH, "A3"),
        (&[(TIME, "3")], "Sync", DIVISION, "1/4"),
    ] {
        let mut rig = Rig::of(&DELAY);
        changes.iter().for_each(|&(id, text)| rig.automate(id, text));
        let before = [UNIT, length].map(|id| rig.value(id));
        press_on_unit(&mut rig, unit);
        assert_eq!(DELAY.spec(length).text(rig.value(length)), expected, "{changes:?}");
        rig.click("Undo");
        assert_eq!([UNIT, length].map(|id| rig.value(id)), before);
    }
}

#[test]
fn passing_through_a_unit_that_cannot_reach_the_delay_loses_nothing() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(TIME, "375");
    ["Samples", "Pitch", "Time"].into_iter().for_each(|unit| press_on_unit(&mut rig, unit));
    assert_eq!(rig.value(TIME), 375.0);
    ["Samples", "Sync"].into_iter().for_each(|unit| press_on_unit(&mut rig, unit));
    assert_eq!(DELAY.spec(DIVISION).text(rig.value(DIVISION)), "1/8.");
    press_on_unit(&mut rig, "Samples");
    rig.automate(SAMPLES, "480");
    press_on_unit(&mut rig, "Time");
    assert_eq!(rig.value(TIME), 10.0);
}

#[test]
fn the_note_that_plays_is_what_is_carried_over() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(UNIT, "Pitch");
    rig.automate(NOTES, "On");
    rig.instance.readings.last_hz.store(500.0, Relaxed);
    press_on_unit(&mut rig, "Time");
    assert_eq!(rig.value(TIME), 2.0);
}

#[test]
fn a_tuned_comb_comes_back_to_its_note_from_another_unit_with_its_cuts_counted() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("Hollow Tube");
    press_on_unit(&mut rig, "Time");
    assert!((3.2..3.4).contains(&rig.value(TIME)), "{}", rig.value(TIME));
    rig.automate(PITCH, "A5");
    press_on_unit(&mut rig, "Pitch");
    assert!((rig.value(PITCH) - 146.832).abs() < 0.002, "{}", rig.value(PITCH));
}

#[test]
fn each_side_takes_a_note_value_and_keeps_it_when_the_other_changes() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(UNIT, "Sync");
    for (side, note, division, ratio, right_ms) in [
        ("Left", "1/8T", "1/8T", 100.0, None),
        ("Left", "1/8.", "1/8.", 100.0, None),
        ("Right", "1/4", "1/8.", 400.0 / 3.0, Some(500)),
        ("Left", "1/2", "1/2", 50.0, Some(500)),
        ("Right", "1/2", "1/2", 100.0, None),
    ] {
        rig.click(&format!("{side} note value"));
        rig.click(note);
        assert_eq!(DELAY.spec(DIVISION).text(rig.value(DIVISION)), division);
        assert!((rig.value(RATIO) - ratio).abs() < 1e-4, "{side} {note}");
        assert_eq!(rig.text_with("Right side"), right_ms.map(|ms| format!("Right side {ms} ms")));
    }
    rig.click("Right note value");
    assert!(rig.paints("1/8") && !rig.paints("1/8T") && !rig.paints("2/1."));
    rig.click("1/2T");
    rig.turn_to(RATIO);
    assert!(rig.paints("2/3") && rig.paints("Right  1/2T"));
}

#[test]
fn in_sync_the_ruler_counts_beats_at_any_tempo() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(UNIT, "Sync");
    rig.automate(TAP_1_LEVEL, "50");
    rig.automate(TAP_1_POSITION, "75");
    for tempo_bpm in [71.0, 174.0] {
        rig.instance.readings.tempo_bpm.store(tempo_bpm, Relaxed);
        rig.wait();
        let is_its_mark = |shape: &egui::Shape| match shape {
            egui::Shape::Text(it) if it.galley.text() == "0.75" => {
                (it.visual_bounding_rect().center().x - rig.rect("Handle of tap 1").center().x)
                    .abs()
                    < 1.5
            }
            _ => false,
        };
        assert!(rig.harness.output().shapes.iter().any(|it| is_its_mark(&it.shape)), "{tempo_bpm}");
    }
}

#[test]
fn a_synced_glide_that_would_screech_points_to_its_cures() {
    let mut rig = Rig::of(&DELAY);
    assert!(!rig.shows("screech"));
    rig.automate(UNIT, "Sync");
    assert!(rig.shows("set a Glide Limit"));
    rig.automate(GLIDE_LIMIT, "5");
    assert!(!rig.shows("screech"));
    rig.automate(GLIDE_LIMIT, "Off");
    rig.click("Use Fade");
    assert!(rig.value(MOTION) == 1.0 && !rig.shows("screech"));
}
