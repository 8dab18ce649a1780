//! The live pictures and the meters show what the engines play, and rest in silence.

use super::engine::*;
use super::rig::*;

fn rms_db(sides: &[Vec<f32>; 2]) -> f64 {
    let power =
        |side: &Vec<f32>| side.iter().map(|&x| f64::from(x * x)).sum::<f64>() / side.len() as f64;
    10.0 * sides.iter().map(power).sum::<f64>().log10()
}

/// The number that comes before " dB" in the first text with these words.
fn stated_db(rig: &Rig, words: &str) -> Option<f64> {
    rig.text_with(words)?.split(" dB").next()?.rsplit(' ').next()?.parse().ok()
}

#[test]
fn a_string_is_shown_at_the_level_that_is_heard_until_it_has_died_away() {
    let mut rig = Rig::of(&STRING);
    rig.automate(string::DECAY, "1");
    let mut engines = Engines::new(&rig);
    assert!(!rig.shows("sounds at"));
    engines.strings.midi(&[0x90, 57, 110]);
    for _ in 0..4 {
        engines.rest(&mut rig, 0.16);
        let heard_db = rms_db(&engines.rest(&mut rig, 0.02));
        let shown_db = stated_db(&rig, "A3 sounds at").unwrap();
        assert!((shown_db - heard_db).abs() < 1.5, "{shown_db} {heard_db}");
    }
    engines.rest(&mut rig, 1.0);
    assert!(!rig.shows("sounds at"));
}

#[test]
fn the_fretboard_shows_the_shape_that_sounds() {
    let mut rig = Rig::of(&STRING);
    rig.choose("Songwriter");
    let mut engines = Engines::new(&rig);
    assert!(rig.shows("Hold a chord"));
    for (keys, title, notes) in [
        ([60, 64, 69], "Am, on the frets x 0 2 2 1 0", &["A2", "E3", "A3", "C4", "E4"][..]),
        ([62, 66, 69], "D, on the frets x x 0 2 3 2", &["D3", "A3", "D4", "F#4"]),
        ([60, 61, 62], "Hold a chord", &["C4", "C#4", "D4"]),
    ] {
        engines.strings.midi(&[0xb0, 120, 0]);
        keys.into_iter().for_each(|key| engines.strings.midi(&[0x90, key, 100]));
        engines.rest(&mut rig, 0.2);
        assert!(
            rig.shows(title) && notes.iter().all(|note| rig.shows(&format!("{note} sounds"))),
            "{title}"
        );
        assert_eq!(rig.harness.query_all_by_label_contains("sounds at").count(), notes.len());
        assert_eq!(engines.strings.sounding().count(), notes.len());
    }
    engines.strings.midi(&[0x90, 85, 100]);
    engines.rest(&mut rig, 0.1);
    assert!(rig.shows("Also sounding: C#6"));
}

#[test]
fn the_strings_are_strummed_for_as_long_as_the_mouse_is_down_on_them() {
    let mut rig = Rig::of(&STRING);
    let centre = rig.harness.get_by_label_contains("Strum. ").rect().center();
    rig.button(centre, true);
    rig.wait();
    let press = rig.instance.readings.press();
    assert!(press.down && press.count == 1 && press.key == 128);
    rig.button(centre, false);
    rig.wait();
    let press = rig.instance.readings.press();
    assert!(!press.down && press.count == 1);
}

#[test]
fn a_clip_light_holds_from_just_over_full_scale_until_it_is_clicked() {
    for (product, input) in [(&DELAY, "The input"), (&STRING, "The sidechain")] {
        let mut rig = Rig::of(product);
        let mut engines = Engines::new(&rig);
        engines.play(&mut rig, &[1.0; FRAME]);
        assert!(rig.shows(&format!("{input} has peaked at 0.0 dBFS")));
        engines.play(&mut rig, &[-1.02; FRAME]);
        engines.rest(&mut rig, 4.0);
        let clipped = format!("{input} has clipped, at +0.2 dBFS. Click to put the light out");
        rig.click(&clipped);
        assert!(rig.shows(&format!("{input} is silent")) && !rig.shows("clipped"));
    }
}

#[test]
fn the_output_meter_has_the_engine_s_peak() {
    for product in [&DELAY, &STRING] {
        let mut rig = Rig::of(product);
        let mut engines = Engines::new(&rig);
        engines.strings.midi(&[0x90, 57, 110]);
        let peak = crate::product::readings::peak(&engines.play(&mut rig, &phrase(0.6)).concat());
        let shown_db = stated_db(&rig, "The output has peaked").unwrap();
        assert!((shown_db - 20.0 * f64::from(peak).log10()).abs() < 0.051, "{shown_db} {peak}");
    }
}

#[test]
fn the_delay_paints_while_a_sound_is_on_its_way_and_stops_in_silence() {
    let mut rig = Rig::of(&DELAY);
    rig.automate(delay::TIME, "4 s");
    rig.automate(delay::FEEDBACK, "0");
    let mut engines = Engines::new(&rig);
    engines.play(&mut rig, &phrase(0.3));
    engines.rest(&mut rig, 3.0);
    assert!(rig.is_painting() && rig.shows("The line holds sound"));
    engines.rest(&mut rig, 3.5);
    assert!(!rig.is_painting() && !rig.shows("The line holds sound"));

    rig.click("Tone tab");
    engines.play(&mut rig, &phrase(0.3));
    assert!(rig.is_painting() && rig.shows("The spectrum of the output"));
    engines.rest(&mut rig, 2.0);
    assert!(!rig.is_painting() && !rig.shows("The spectrum of the output"));
}

#[test]
fn the_pictures_empty_and_rest_when_the_host_stops_with_sound_in_the_loop() {
    for tab in ["Echoes tab", "Tone tab"] {
        let mut rig = Rig::of(&DELAY);
        rig.click(tab);
        Engines::new(&rig).play(&mut rig, &phrase(0.3));
        assert!(rig.is_painting());
        rig.harness.run_steps(110);
        assert!(
            !rig.is_painting() && !rig.shows("holds sound") && !rig.shows("The spectrum"),
            "{tab}"
        );
    }
}

#[test]
fn nothing_is_recorded_while_the_editor_is_closed() {
    for product in [&DELAY, &STRING] {
        for is_open in [true, false] {
            let mut rig = Rig::of(product);
            let mut engines = Engines::new(&rig);
            rig.instance.readings.editor_open.store(is_open, Relaxed);
            engines.strings.midi(&[0x90, 57, 110]);
            engines.play(&mut rig, &phrase(0.3));
            let readings = &rig.instance.readings;
            let has_recorded = readings.scope.get().is_some_and(|scope| scope.now() > 0)
                || readings.key_levels[57].load(Relaxed) > 0.0;
            assert_eq!([has_recorded, rig.shows("has peaked")], [is_open; 2]);
        }
    }
}
