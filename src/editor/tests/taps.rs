//! The taps, as they are edited in the Echoes view.

use super::rig::*;
use delay::TAPS;

/// The position and the level of a tap.
fn tap(rig: &Rig, index: usize) -> [f64; 2] {
    [TAPS[index].position, TAPS[index].level].map(|id| rig.value(id))
}

/// With tap 1 at a quarter and tap 2 at three quarters. Returns how wide the delay is drawn.
fn with_two_taps(rig: &mut Rig) -> f32 {
    for (tap, position) in TAPS.iter().zip(["25", "75"]) {
        rig.automate(tap.position, position);
        rig.automate(tap.level, "50");
    }
    2.0 * (rig.rect("Handle of tap 2").center().x - rig.rect("Handle of tap 1").center().x)
}

fn drag_handle(rig: &mut Rig, number: usize, by: egui::Vec2, modifiers: Modifiers) {
    rig.drag_by(&format!("Handle of tap {number}"), by, modifiers);
}

#[test]
fn only_a_double_click_adds_a_tap_under_the_pointer_until_all_eight_are_in_use() {
    let mut rig = Rig::of(&DELAY);
    let place = rig.rect("Echo plot").center() - vec2(0.0, 40.0);
    rig.clicks(place, 1);
    assert!(!rig.shows("Remove tap") && rig.take_log().is_empty());
    rig.clicks(place, 2);
    assert!(tap(&rig, 0)[1] > 0.0 && rig.shows("Remove tap") && !rig.shows("Handle of tap 2"));
    rig.click("Undo");
    assert_eq!(tap(&rig, 0), [11.11111, 0.0]);

    let width = with_two_taps(&mut rig);
    let first = rig.rect("Handle of tap 1").center();
    rig.clicks(first + vec2(0.25 * width, 0.0), 2);
    assert_eq!(tap(&rig, 2), [50.0, 50.0]);
    for number in 4..=9u8 {
        rig.clicks(first + vec2(22.0 * f32::from(number - 3), 30.0), 2);
        assert_eq!(rig.shows("All eight taps are in use"), number == 9);
    }
}

#[test]
fn a_drag_moves_and_levels_a_tap_in_one_step_and_leaves_the_other_direction_alone() {
    let mut rig = Rig::of(&DELAY);
    let width = with_two_taps(&mut rig);
    drag_handle(&mut rig, 1, vec2(0.1 * width, 2.0), Modifiers::NONE);
    assert_eq!((tap(&rig, 0), rig.take_log()), ([35.0, 50.0], "(=)".into()));

    let six_db = rig.rect("Echo plot").height() / 16.0;
    drag_handle(&mut rig, 2, vec2(-0.2 * width, six_db), Modifiers::NONE);
    assert_eq!(tap(&rig, 1), [55.0, 25.0]);
    assert_eq!(rig.take_log().replace('=', ""), "(())");
    rig.click("Undo");
    assert_eq!([tap(&rig, 0), tap(&rig, 1)], [[35.0, 50.0], [75.0, 50.0]]);
    assert_eq!(rig.value(delay::TIME), 250.0);
}

#[test]
fn in_sync_a_tap_snaps_to_the_chosen_grid_unless_shift_is_down() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::UNIT, "Sync");
    for (next, modifiers, expected) in [
        (None, Modifiers::SHIFT, 36.0),
        (Some("Straight grid"), Modifiers::NONE, 37.5),
        (Some("Dotted grid"), Modifiers::NONE, 37.5),
        (Some("Triplet grid"), Modifiers::NONE, 100.0 / 3.0),
    ] {
        let width = with_two_taps(&mut rig);
        drag_handle(&mut rig, 1, vec2(0.11 * width, 0.0), modifiers);
        assert!((tap(&rig, 0)[0] - expected).abs() < 1e-5, "{next:?}: {:?}", tap(&rig, 0));
        if next == Some("Dotted grid") {
            drag_handle(&mut rig, 1, vec2(0.12 * width, 0.0), modifiers);
            assert_eq!(tap(&rig, 0)[0], 46.875);
        }
        next.into_iter().for_each(|button| rig.click(button));
    }
}

#[test]
fn a_tap_is_removed_by_a_double_click_a_drag_to_the_line_or_the_button() {
    let mut rig = Rig::of(&DELAY);
    let removals: [fn(&mut Rig); 3] = [
        |rig| rig.clicks(rig.rect("Handle of tap 2").center(), 2),
        |rig| drag_handle(rig, 2, vec2(0.0, 200.0), Modifiers::NONE),
        |rig| ["Handle of tap 2", "Remove tap"].into_iter().for_each(|it| rig.click(it)),
    ];
    with_two_taps(&mut rig);
    for remove in removals {
        remove(&mut rig);
        assert_eq!([tap(&rig, 0), tap(&rig, 1)], [[25.0, 50.0], [75.0, 0.0]]);
        assert!(!rig.shows("Handle of tap 2") && rig.shows("Tap 1 Position"));
        rig.click("Undo");
    }
}

#[test]
fn the_chosen_tap_has_its_values_typed() {
    let mut rig = Rig::of(&DELAY);
    with_two_taps(&mut rig);
    rig.click("Handle of tap 2");
    for (name, text) in [("Tap 2 Position", "3/8"), ("Tap 2 Level", "80")] {
        rig.click(name);
        rig.enter(text);
    }
    assert_eq!(tap(&rig, 1), [37.5, 80.0]);
}

#[test]
fn a_tap_that_is_added_by_the_echo_snaps_to_it_once() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::UNIT, "Sync");
    let width = with_two_taps(&mut rig);
    let past_the_echo = rig.rect("Handle of tap 2").center() + vec2(0.25 * width + 2.0, 0.0);
    rig.clicks(past_the_echo, 2);
    rig.clicks(past_the_echo + vec2(0.0, 40.0), 2);
    assert_eq!([tap(&rig, 2), tap(&rig, 3)], [[100.0, 50.0], [44.44444, 0.0]]);
}

#[test]
fn a_pattern_with_no_tap_left_says_why_it_is_silent_and_brings_the_echo_back() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(TAPS[0].level, "50");
    rig.automate(delay::ECHO_LEVEL, "0");
    assert_eq!(rig.warning(), None);
    rig.click("Remove tap");
    assert!(rig.warning().is_some_and(|text| text.contains("Echo Level is at 0")));
    rig.click("Bring back the echo");
    assert_eq!((rig.value(delay::ECHO_LEVEL), rig.warning()), (100.0, None));
}
