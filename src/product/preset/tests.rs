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
            let preset = Preset {
                name: entry.name.clone(),
                values: entry.values.clone().unwrap(),
                doubts: Vec::new(),
            };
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
    // The fixtures set every parameter away from its default, so a dropped one would show.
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
        (format!("{head}mix 12"), "line 5: "),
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
        let mut preset =
            Preset { name: name.into(), values: Values::defaults(&DELAY), doubts: Vec::new() };
        assert_eq!(library.save(&preset, "", false), Ok(String::new()));
        preset.values[delay::MIX] = 12.0;
        assert_eq!(library.save(&preset, "", false), Err(SaveError::Exists));
        let mix = || {
            library.entries().into_iter().find(|entry| entry.name == name).unwrap().values.unwrap()
                [delay::MIX]
        };
        assert_eq!(mix(), 50.0);
        assert_eq!(library.save(&preset, "", true), Ok(String::new()));
        assert_eq!(mix(), 12.0);
    }
    assert_eq!(root.path().read_dir().unwrap().count(), 1);
    assert_eq!(root.path().join("presets").read_dir().unwrap().count(), names.len());
}

const TIDY: &str = "format = 1\nplugin = \"Sliver Delay\"\n[values]\ntime = \"95 ms\"\nfeedback = \"-8 %\"\n\
    freeze = \"On\"\npitch = \"C#3\"\nhigh-cut = \"10000 Hz\"\n";

#[test]
fn slips_of_typing_read_as_what_was_meant() {
    let read = |text: &str| Preset::from_text(&DELAY, text).unwrap();
    for (tidy, slip) in [
        ("\"95 ms\"", "“95 ms” # “slap”"),
        ("\"95 ms\"", "„95 ms“"),
        ("\"95 ms\"", "\"95 ms”"),
        ("\"", ""),
        ("\"C#3\"", "C#3 # low"),
        ("-8", "–8"),
        ("10000", "10,000"),
        ("[values]", "[Values]"),
        ("format", "Format"),
        ("[values]\n", ""),
        ("freeze", "[more]\nfreeze"),
        ("[values]\ntime = \"95 ms\"", "time = 95 ms\n[values]"),
    ] {
        assert_eq!(read(&TIDY.replace(tidy, slip)), read(TIDY), "{slip}");
    }
    for (tidy, slip, doubt) in [
        ("95 ms", "95,000 ms", "Time \"95,000 ms\" is read as 95 ms, not as 95000 ms"),
        ("[values]", "author = 'x'\n[values]", "there is no parameter \"author\""),
        ("[values]", "time = 3\n[values]", "time is given twice"),
    ] {
        let preset = read(&TIDY.replace(tidy, slip));
        assert!(
            preset.values == read(TIDY).values && preset.doubts[0].ends_with(doubt),
            "{:?}",
            preset.doubts
        );
    }
}

#[test]
fn fuzz_presets() {
    let seeds = [TIDY.into(), TIDY.replace('"', "“").replace("10000", "10,000 # x").into()];
    crate::fuzz::fuzz(&seeds, |bytes| {
        Preset::from_text(&DELAY, &String::from_utf8_lossy(bytes)).is_ok()
    });
}
