//! Choosing and saving presets.

use super::rig::*;

#[test]
fn presets_load_step_save_and_ask_before_replacing() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Next preset");
    assert!(rig.shows("Slapback") && rig.value(delay::TIME) == 95.0);
    rig.choose("chorus");
    assert_eq!(rig.value(delay::TIME), 14.0);
    for (time, asks) in [("20", false), ("30", true)] {
        rig.automate(delay::TIME, time);
        assert!(rig.shows("Chorus (edited)"));
        rig.click("Save preset");
        rig.click("Save");
        assert_eq!(rig.shows("You already have"), asks);
    }
    rig.click("Replace");
    assert!(
        std::fs::read_to_string(rig.folder.path().join("delay-chorus.toml"))
            .unwrap()
            .contains("time = \"30 ms\"")
    );
}

#[test]
fn up_and_down_move_through_the_list_and_keep_their_row_in_sight() {
    let mut rig = Rig::of(&DELAY);
    let presets = DELAY.presets.iter().flat_map(|group| group.presets);
    let names: Vec<&str> = presets.map(|preset| preset.name).collect();
    let last = names.len() - 1;
    for (filter, key, presses, expected) in [
        ("", Key::ArrowDown, 1, names[1]),
        ("", Key::ArrowDown, 5, names[6]),
        ("", Key::ArrowDown, 99, names[last]),
        ("", Key::ArrowUp, 30, names[last - 30]),
        ("dub", Key::ArrowDown, 1, "Dub Siren"),
        ("shuffle", Key::ArrowUp, 2, "Swung Eighths"),
    ] {
        rig.click("Presets");
        rig.harness.event(Event::Text(filter.into()));
        rig.wait();
        (0..presses).for_each(|_| rig.harness.key_press(key));
        rig.wait();
        let row = rig.harness.get_by_role_and_label(egui::accesskit::Role::Button, expected);
        assert!(row.value().is_some_and(|purpose| purpose.len() > 20), "{expected}");
        assert!((70.0..500.0).contains(&row.rect().center().y), "{expected}");
        assert_eq!(rig.take_log(), "");
        rig.harness.key_press(Key::Enter);
        rig.wait();
        assert_eq!(rig.instance.editor_memory().preset.name.as_deref(), Some(expected));
        rig.take_log();
    }
}

#[test]
fn the_list_has_room_for_every_factory_preset_s_name_and_purpose() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::new(product, SMALLEST, 1.0);
        rig.click("Presets");
        for group in product.presets {
            for preset in group.presets {
                let is_whole = |shape: &egui::Shape| !matches!(shape, egui::Shape::Text(it) if it.galley.elided);
                assert!(
                    [group.name, preset.name, preset.purpose].iter().all(|text| rig.paints(text))
                );
                assert!(
                    rig.harness.output().shapes.iter().all(|it| is_whole(&it.shape)),
                    "{}",
                    preset.name
                );
                rig.harness.key_press(Key::ArrowDown);
                rig.harness.run_steps(3);
            }
        }
    }
}

#[test]
fn a_broken_preset_is_reported_and_changes_nothing() {
    let mut rig = Rig::of(&DELAY);
    let text =
        "format = 1\nplugin = \"Sliver Delay\"\nname = \"x\"\n[values]\ntime = 3\nmix = \"lots\"";
    std::fs::write(rig.folder.path().join("bad.toml"), text).unwrap();
    rig.choose("bad");
    assert!(rig.shows("bad.toml: Mix takes 0 % to 100 %"));
    assert_eq!(rig.take_log(), "");
}

#[test]
fn a_preset_under_a_factory_name_is_told_apart_after_reopening_too() {
    let mut rig = Rig::of(&DELAY);
    rig.choose("slapback");
    rig.click("Save preset");
    rig.click("Save");
    rig.reopen();
    assert!(rig.shows("Yours / Slapback"));
    rig.click("Next preset");
    assert!(rig.shows("Default"));
    rig.click("Next preset");
    rig.reopen();
    assert!(rig.shows("Slapback") && !rig.shows("Yours"));
    rig.click("Previous preset");
    assert!(rig.shows("Default"));
}

#[test]
fn thousands_of_presets_are_grouped_filtered_renamed_and_deleted_only_on_request() {
    let mut rig = Rig::of(&DELAY);
    (0..2000).for_each(|n| {
        drop(rig.put_preset(
            &format!("Pack {}/Inner/Echo {n}.toml", n % 7),
            &format!("time = {n} # kept"),
        ))
    });
    let path = rig.folder.path().join("Pack 2/Inner/Echo 1234.toml");
    rig.choose("pack 1234");
    assert!(rig.shows("Pack 2/Inner / Echo 1234") && rig.value(delay::TIME) == 1234.0);
    rig.click("Presets");
    assert!(rig.harness.query_all_by_label_contains("Echo ").count() < 30);
    rig.click("Rename Echo 1234");
    rig.enter("Echo 2");
    assert!(rig.shows("Not renamed: its folder has a preset of that name"));
    rig.enter("../ü");
    assert!(
        rig.shows("Pack 2/Inner / ../ü")
            && std::fs::read_to_string(&path).unwrap().ends_with("# kept")
    );
    for (answer, stays) in [("Cancel", true), ("Delete", false)] {
        rig.click("Presets");
        rig.click("Delete ../ü");
        rig.click(answer);
        assert_eq!(path.exists(), stays);
    }
}

#[test]
fn the_player_s_set_up_and_locked_controls_outlast_presets() {
    let mut rig = Rig::of(&STRING);
    rig.choose("harpsichord");
    assert_eq!(rig.value(string::TUNING), 415.0);
    rig.click("Next preset");
    assert_eq!(rig.value(string::TUNING), 440.0);
    rig.automate(string::TUNING, "442");
    rig.turn_to(string::MPE);
    rig.click("MPE");
    rig.turn_to(string::VOICES);
    rig.click("Locks");
    rig.click("Lock Voices");
    rig.reopen();
    rig.choose("fretless");
    assert_eq!(
        [string::TUNING, string::MPE, string::VOICES].map(|id| rig.value(id)),
        [442.0, 1.0, 24.0]
    );
    assert!(rig.value(string::TRANSPOSE) == -12.0 && !rig.shows("(edited)"));
    rig.turn_to(string::MPE);
    rig.click("Locks");
    rig.click("Lock MPE");
    rig.click("Next preset");
    assert_eq!(rig.value(string::MPE), 0.0);
}

#[test]
fn letters_that_the_editor_lacks_come_from_the_system() {
    let mut installed = fontdb::Database::new();
    installed.load_system_fonts();
    if !installed.faces().any(|face| face.post_script_name.starts_with("NotoSansCJK")) {
        return crate::skip::skip("it needs the Debian package fonts-noto-cjk");
    }
    let rig = Rig::of(&DELAY);
    let font = crate::editor::theme::font(13.0);
    let has = |text| rig.harness.ctx.fonts_mut(|fonts| fonts.has_glyphs(&font, text));
    assert!(has("琴の가♭") && !has("\u{10fffd}"));
}
