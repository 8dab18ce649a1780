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
fn what_is_left_out_of_a_loop_is_named_and_each_repeat_shows_its_shift() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::SHIFT, "7");
    assert!(rig.shows("+14") && !rig.shows("left out"));
    rig.automate(delay::UNIT, "Pitch");
    assert!(!rig.shows("+14") && rig.shows("A tuned loop has no room for Shift"));
}

#[test]
fn a_pitch_steps_by_semitones_or_with_shift_by_cents_and_the_note_that_plays_is_shown() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::UNIT, "Pitch");
    rig.automate(delay::PITCH, "222");
    for (modifiers, key, expected) in [
        (Modifiers::NONE, Key::ArrowUp, "A#3"),
        (Modifiers::NONE, Key::ArrowUp, "B3"),
        (Modifiers::SHIFT, Key::ArrowDown, "B3 -1c"),
    ] {
        rig.harness.get_by_label("Pitch").focus();
        rig.harness.run_steps(3);
        rig.harness.key_press_modifiers(modifiers, key);
        rig.wait();
        assert_eq!(DELAY.spec(delay::PITCH).text(rig.value(delay::PITCH)), expected);
    }
    rig.instance.readings.last_hz.store(110.0, Relaxed);
    rig.wait();
    assert!(!rig.shows("Playing"));
    rig.click("Notes");
    assert!(rig.shows("Playing A2"));
}

#[test]
fn an_echo_is_dragged_from_the_note_that_plays_and_moves_ring_if_that_is_on() {
    let mut rig = Rig::of(&DELAY);
    for (id, text) in [(delay::UNIT, "Pitch"), (delay::NOTES, "On"), (delay::RING, "1")] {
        rig.automate(id, text);
    }
    rig.instance.readings.last_hz.store(82.0, Relaxed);
    let from = rig.rect("Echo plot").center() - vec2(0.0, 20.0);
    rig.button(from, true);
    rig.harness.event(Event::PointerMoved(from + vec2(12.0, -20.0)));
    rig.wait();
    rig.button(from + vec2(12.0, -20.0), false);
    assert!((70.0..82.0).contains(&rig.value(delay::PITCH)) && rig.value(delay::RING) > 1.2);
    assert_eq!(rig.value(delay::FEEDBACK), 30.0);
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

#[test]
fn dragging_an_echo_sets_the_delay_and_the_feedback_in_one_step() {
    for (unit, length) in
        [("Time", delay::TIME), ("Sync", delay::DIVISION), ("Pitch", delay::PITCH)]
    {
        let mut rig = Rig::of(&DELAY);
        rig.automate(delay::UNIT, unit);
        let from = rig.rect("Echo plot").center() - vec2(0.0, 20.0);
        let before = rig.value(length);
        rig.button(from, true);
        for (by, feedback_moves) in [(vec2(80.0, -3.0), false), (vec2(80.0, -30.0), true)] {
            rig.harness.event(Event::PointerMoved(from + by));
            rig.wait();
            assert_eq!(
                (rig.value(length) > before, rig.value(delay::FEEDBACK) > 30.0),
                (unit != "Pitch", feedback_moves)
            );
        }
        rig.button(from + vec2(80.0, -30.0), false);
        rig.click("Undo");
        assert_eq!((rig.value(length), rig.value(delay::FEEDBACK)), (before, 30.0));
    }
}

#[test]
fn tap_tempo_sets_the_time_between_taps_and_each_run_is_one_step_to_undo() {
    let mut rig = Rig::of(&DELAY);
    let at = rig.rect("Tap Tempo").center();
    let mut times = Vec::new();
    for steps in [20, 22, 200, 10, 10] {
        rig.button(at, true);
        times.push(rig.harness.ctx.input(|input| input.time));
        rig.button(at, false);
        rig.harness.run_steps(steps);
    }
    assert!(rig.instance.take_preset(), "a tapped time is crossfaded");
    assert_eq!(rig.value(delay::TIME), (1e3 * (times[4] - times[3])).round());
    rig.click("Undo");
    assert!(rig.instance.take_preset(), "the way back is crossfaded too");
    assert_eq!(rig.value(delay::TIME), (500.0 * (times[2] - times[0])).round());
    rig.click("Undo");
    assert_eq!(rig.value(delay::TIME), 250.0);
}

#[test]
fn space_and_letters_do_nothing_to_a_control_and_a_doubtful_comma_is_pointed_out() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Clear");
    rig.take_log();
    rig.harness.key_press(Key::Space);
    rig.drag("Time", 10.0, Modifiers::NONE);
    rig.harness.event(Event::Text("r".into()));
    rig.wait();
    assert!(!rig.shows("Type Time") && rig.take_log() == "(=)");
    rig.enter("1,200 ms");
    assert!(rig.shows("is read as 1.2 ms, not as 1200 ms"));
}

#[test]
fn a_howl_s_advice_agrees_with_its_preset_and_is_enough() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("Dub Howl");
    assert!(rig.shows("lower Feedback under 63 %") && !rig.shows("lower Boost"));
    for (feedback, howls) in [("64", true), ("63", false)] {
        rig.automate(delay::FEEDBACK, feedback);
        assert_eq!(rig.shows("can howl"), howls);
    }
}

#[test]
fn a_control_that_does_nothing_is_dimmed_with_its_name() {
    let mut rig = Rig::of(&DELAY);
    let is_dimmed = |rig: &Rig, name: &str| {
        rig.harness.output().shapes.iter().any(|clipped| {
            matches!(&clipped.shape, egui::Shape::Text(it) if it.galley.text() == name && it.fallback_color == theme::RESTING)
        })
    };
    for (name, id, text) in [("Feedback", delay::FREEZE, "On"), ("Diffusion", delay::UNIT, "Pitch")]
    {
        assert!(!is_dimmed(&rig, name));
        rig.automate(id, text);
        assert!(is_dimmed(&rig, name), "{name}");
    }
}

#[test]
fn a_throw_opens_send_in_one_gesture_while_it_is_held_and_the_picture_keeps_its_size() {
    let mut rig = Rig::of(&DELAY);
    let plot = rig.rect("Echo plot");
    rig.automate(delay::SEND, "0");
    let button = rig.rect("Hold to throw").center();
    rig.button(button, true);
    rig.wait();
    assert!(
        rig.value(delay::SEND) == 100.0
            && rig.shows("Hold to throw")
            && rig.rect("Echo plot") == plot
    );
    rig.button(button, false);
    rig.wait();
    assert_eq!((rig.value(delay::SEND), rig.take_log()), (0.0, "(=)".into()));
    assert!(rig.instance.editor_memory().history.undo.is_empty() && rig.rect("Echo plot") == plot);
}
