//! Choosing and saving presets.

use super::rig::*;

#[test]
fn presets_load_step_save_and_ask_before_replacing() {
    let mut rig = Rig::of(&DELAY);
    rig.click("Next preset");
    assert!(rig.shows("Slapback") && rig.value(delay::TIME) == 95.0);
    rig.click("Presets");
    rig.click("Chorus");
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
    rig.click("Presets");
    rig.harness.get_by_label("bad.toml").click_accesskit();
    rig.wait();
    assert!(rig.shows("bad.toml: Mix takes 0 % to 100 %"));
    assert_eq!(rig.take_log(), "");
}
