//! How every control behaves.

use super::rig::*;

#[test]
fn every_control_drags_resets_types_scrolls_and_takes_arrows_in_one_gesture_each() {
    for product in [&DELAY, &STRING] {
        // A tap's level shows only while it is above its default, and has its own test.
        let is_apart =
            |id: &str| id == "clear" || (id.starts_with("tap-") && id.ends_with("level"));
        for id in product.ids().filter(|&id| !is_apart(product.spec(id).id)) {
            let mut rig = Rig::of(product);
            let spec = product.spec(id);
            rig.bring_into_sight(id);
            if spec.id == "unit" {
                // No other unit reaches this delay, so Unit moves alone.
                rig.automate(delay::TIME, "10 s");
            }
            let name = spec.name;
            let up = if spec.default == spec.max { -1.0 } else { 1.0 };
            let centre = rig.rect(name).center();
            let moved_once = |rig: &mut Rig, how: &str| {
                assert!((rig.value(id) - spec.default) * f64::from(up) > 0.0, "{name} by {how}");
                assert_eq!(rig.take_log(), "(=)", "{name} by {how}");
                rig.clicks(centre, 2);
                assert_eq!(rig.value(id), spec.default, "{name} reset after {how}");
                rig.take_log();
            };
            rig.drag(name, 40.0 * up, Modifiers::NONE);
            moved_once(&mut rig, "drag");

            let unit = MouseWheelUnit::Line;
            let phase = egui::TouchPhase::Move;
            let source = egui::MouseWheelSource::Wheel;
            for _ in 0..3 {
                rig.harness.event(Event::MouseWheel {
                    unit,
                    delta: vec2(0.0, up),
                    phase,
                    source,
                    modifiers: Modifiers::NONE,
                });
            }
            rig.wait();
            moved_once(&mut rig, "wheel");

            rig.harness.get_by_label(name).focus();
            rig.harness.run_steps(3);
            (0..2).for_each(|_| {
                rig.harness.key_press(if up > 0.0 { Key::ArrowUp } else { Key::ArrowLeft })
            });
            rig.wait();
            moved_once(&mut rig, "arrows");

            rig.harness.get_by_label(name).focus();
            rig.harness.run_steps(3);
            rig.harness.key_press(Key::Enter);
            rig.harness.run_steps(3);
            rig.enter(&spec.text(if up > 0.0 { spec.max } else { spec.min }));
            moved_once(&mut rig, "typing");
        }
    }
}

#[test]
fn shift_makes_a_drag_fine() {
    let mut rig = Rig::of(&DELAY);
    rig.drag("Mix", 52.0, Modifiers::NONE);
    assert_eq!(rig.value(delay::MIX), 70.0);
    rig.drag("Mix", 52.0, Modifiers::SHIFT);
    assert_eq!(rig.value(delay::MIX), 71.0);
}

#[test]
fn a_click_on_the_delay_types_over_it_and_nonsense_changes_nothing() {
    let mut rig = Rig::of(&DELAY);
    for (text, expected) in [("0,1234567 s", 123.4567), ("soon", 123.4567)] {
        rig.click("Time");
        rig.enter(text);
        assert_eq!(rig.value(delay::TIME), expected);
    }
    assert_eq!(rig.take_log(), "(=)");
}

#[test]
fn a_modulated_knob_is_dragged_and_saved_from_its_base_and_draws_the_modulation() {
    let mut rig = Rig::of(&DELAY);
    let plain = rig.harness.output().shapes.len();
    rig.host.record().modulation = Some((delay::MIX, 0.3));
    rig.wait();
    assert!(rig.harness.output().shapes.len() > plain);
    rig.drag("Mix", 52.0, Modifiers::NONE);
    assert_eq!(rig.value(delay::MIX), 70.0);
    rig.click("Save preset");
    rig.click("Save");
    let saved = std::fs::read_to_string(rig.folder.path().join("delay-default.toml")).unwrap();
    assert!(saved.contains("mix = \"70 %\""), "{saved}");
}
