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
    rig.enter("../琴");
    assert!(
        rig.shows("Pack 2/Inner / ../琴")
            && std::fs::read_to_string(&path).unwrap().ends_with("# kept")
    );
    for (answer, stays) in [("Cancel", true), ("Delete", false)] {
        rig.click("Presets");
        rig.click("Delete ../琴");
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
    rig.click("Locks");
    rig.click("Lock Voices");
    rig.reopen();
    rig.choose("fretless");
    assert_eq!(
        [string::TUNING, string::MPE, string::VOICES].map(|id| rig.value(id)),
        [442.0, 1.0, 16.0]
    );
    assert!(rig.value(string::TRANSPOSE) == -12.0 && !rig.shows("(edited)"));
    rig.turn_to(string::MPE);
    rig.click("Locks");
    rig.click("Lock MPE");
    rig.click("Next preset");
    assert_eq!(rig.value(string::MPE), 0.0);
}

#[test]
#[ignore = "needs fonts for these scripts: cargo xtask test"]
fn letters_that_the_editor_lacks_come_from_the_system() {
    let rig = Rig::of(&DELAY);
    let font = crate::editor::theme::font(13.0);
    let has = |text| rig.harness.ctx.fonts_mut(|fonts| fonts.has_glyphs(&font, text));
    assert!(has("琴の가♭") && !has("\u{10fffd}"));
}
