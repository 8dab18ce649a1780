use super::*;
use crate::product::delay::{DELAY, params as delay};
use crate::product::param::Values;
use crate::product::string::{STRING, params as string};

#[test]
fn each_plugin_has_ten_different_factory_presets_that_survive_a_file() {
    for product in [&DELAY, &STRING] {
        let entries = Library::in_folder(product, None).entries();
        assert!(entries.len() > 10);
        for (index, entry) in entries.iter().enumerate() {
            let preset = Preset { name: entry.name.clone(), values: entry.values.clone().unwrap() };
            assert!(entries[..index].iter().all(|other| other.values != entry.values));
            let read = Preset::from_text(product, &preset.to_text(product)).unwrap();
            assert_eq!(read, preset);
        }
    }
}

#[test]
fn format_1_presets_open_whole() {
    let echo =
        Preset::from_text(&DELAY, include_str!("../../../tests/fixtures/delay-preset-1.toml"))
            .unwrap();
    assert_eq!(
        (echo.name.as_str(), echo.values[delay::TIME], echo.values[delay::FEEDBACK]),
        ("Fixture", 123.456, -45.0)
    );
    let pluck =
        Preset::from_text(&STRING, include_str!("../../../tests/fixtures/string-preset-1.toml"))
            .unwrap();
    assert_eq!((pluck.values[string::DECAY], pluck.values[string::VOICES]), (7.5, 9.0));
    // The fixtures move every parameter, so none can have been dropped.
    for (product, preset) in [(&DELAY, echo), (&STRING, pluck)] {
        assert!(
            ids(product).all(|id| (preset.values[id] != product.spec(id).default)
                == (id.0 < product.first_release))
        );
    }
}

#[test]
fn a_broken_preset_is_refused_with_its_cause() {
    let head = "format = 1\nplugin = \"Sliver Delay\"\nname = \"x\"\n[values]\n";
    assert_eq!(
        Preset::from_text(&DELAY, &format!("{head}mix = 20\nfreeze = true")).unwrap().values
            [delay::MIX],
        20.0
    );
    for (text, cause) in [
        (String::new(), "it has no line \"format = 1\""),
        (head.replace('1', "2"), "it is in format 2, from a newer Sliver"),
        (head.replace("Delay", "String"), "it is for \"Sliver String\", not Sliver Delay"),
        (format!("{head}tiem = 3"), "there is no parameter \"tiem\""),
        (format!("{head}mix = \"120 %\""), "Mix takes 0 % to 100 %, not \"120 %\""),
        (format!("{head}mix = \"12"), "line 5: "),
    ] {
        let error = Preset::from_text(&DELAY, &text).unwrap_err();
        assert!(error.starts_with(cause), "{error}");
    }
}

#[test]
fn any_name_is_saved_inside_the_folder_and_replaced_only_on_request() {
    let root = tempfile::tempdir().unwrap();
    let library = Library::in_folder(&DELAY, Some(root.path().join("presets")));
    let names = [
        "../../up",
        "/etc/x",
        "CON",
        "a/b",
        "a\\b",
        "A B",
        "琴",
        "箏",
        "\"\n[values]\0",
        &"long".repeat(50),
    ];
    for name in names {
        let mut preset = Preset { name: name.into(), values: Values::defaults(&DELAY) };
        assert_eq!(library.save(&preset, false), Ok(()));
        preset.values[delay::MIX] = 12.0;
        assert_eq!(library.save(&preset, false), Err(SaveError::Exists));
        let mix = || {
            library.entries().into_iter().find(|entry| entry.name == name).unwrap().values.unwrap()
                [delay::MIX]
        };
        assert_eq!(mix(), 50.0);
        assert_eq!(library.save(&preset, true), Ok(()));
        assert_eq!(mix(), 12.0);
    }
    assert_eq!(root.path().read_dir().unwrap().count(), 1);
    assert_eq!(root.path().join("presets").read_dir().unwrap().count(), names.len());
}
