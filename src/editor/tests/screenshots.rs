//! Renders the pictures in the manual, and others for review. `cargo xtask screenshots` runs this.

use std::time::Instant;

use super::engine::{Engines, FRAME, phrase};
use super::rig::*;
use crate::product::Product;

/// Plays a short phrase into the delay, or a chord on the string, up to a moment that shows it well.
fn play(rig: &mut Rig) -> Engines {
    let mut engines = Engines::new(rig);
    if rig.instance.tuning.is_some() {
        rig.instance.readings.last_key.store(64, Relaxed);
        engines.strings.midi(&[0x90, 60, 100, 64, 100, 67, 100]);
        engines.strings.midi(if engines.strings.is_strum_key(24) { &[0x90, 24, 100] } else { &[] });
        engines.rest(rig, 0.2);
    } else {
        engines.play(rig, &phrase(1.1)[..40_000]);
    }
    engines
}

fn save(rig: &mut Rig, path: &str) {
    rig.harness.remove_cursor();
    rig.wait();
    play(rig);
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    rig.harness.render().unwrap().save(path).unwrap();
}

/// A window of this size, as the plugin would zoom it.
fn window(product: &'static Product, size: egui::Vec2, scale: f32) -> Rig {
    Rig::new(product, size / zoom_for(size), scale * zoom_for(size))
}

#[test]
#[ignore = "writes the pictures"]
fn screenshots_for_the_manual() {
    let save = |rig: &mut Rig, name: &str| save(rig, &format!("docs/images/{name}.png"));
    let mut rig = window(&DELAY, DEFAULT_SIZE, 1.5);
    rig.choose("Worn Tape");
    save(&mut rig, "delay");
    rig.choose("Three-Head Tape");
    save(&mut rig, "delay-machine");
    rig.choose("Widening Pattern");
    save(&mut rig, "delay-taps");
    rig.choose("Hollow Tube");
    rig.click("Tone tab");
    save(&mut rig, "delay-tone");

    let mut first_steps = window(&DELAY, DEFAULT_SIZE, 1.0);
    first_steps.choose("Dotted Eighth");
    save(&mut first_steps, "start-echo");
    first_steps.choose("Tape Glide");
    first_steps.click("Glide & Shift tab");
    save(&mut first_steps, "start-glide");

    rig.choose("Chorus");
    rig.automate(delay::INTERPOLATOR, "Thiran");
    ["Precision tab", "Interpolator tab"].into_iter().for_each(|tab| rig.click(tab));
    save(&mut rig, "delay-response");

    rig.choose("Microphone Alignment");
    rig.click("Align tab");
    rig.play_kit();
    rig.expect("a choice");
    rig.click("Candidate 1");
    save(&mut rig, "delay-kit");
    ["Tone tab", "Align tab"].into_iter().for_each(|tab| rig.click(tab));
    rig.play_pair(119, -0.5);
    rig.expect("Confidence");
    rig.click("Apply alignment");
    save(&mut rig, "delay-align");

    let mut rig = window(&STRING, DEFAULT_SIZE, 1.5);
    rig.choose("Songwriter");
    save(&mut rig, "string");
    rig.click("Pluck tab");
    save(&mut rig, "string-pluck");

    let mut rig = window(&STRING, DEFAULT_SIZE, 1.0);
    rig.choose("Steel Guitar");
    ["Tuning tab", "Scales", "Just intonation"].into_iter().for_each(|label| rig.click(label));
    save(&mut rig, "start-tuning");

    let mut rig = window(&STRING, DEFAULT_SIZE, 1.5);
    let path = rig.put_recording("take.wav", &[&[40], &[45], &[50], &[55], &[59], &[64]]);
    rig.fit_to(&path, "Fitted to 6 notes");
    save(&mut rig, "string-fit");
}

/// Each page beside one of the pictures, and with a preset that suits them.
#[test]
#[ignore = "writes the pictures"]
fn screenshots_for_review() {
    let delays =
        ["Flanger", "Three-Head Tape", "Crystals", "Dub Filter", "Reverse Swell", "Dub Howl"];
    let strings = [
        "Piano Wire",
        "Drone Lute",
        "Rhythm Guitar",
        "Muted Bass",
        "Harmonics",
        "Zither",
        "Strum Keys",
        "Harp",
    ];
    for (name, size) in [("smallest", SMALLEST), ("default", DEFAULT_SIZE), ("largest", LARGEST)] {
        for (product, presets) in [(&DELAY, &delays[..]), (&STRING, &strings[..])] {
            let mut rig = window(product, size, 1.0);
            let path =
                |what: &str| format!("target/screenshots/{name}-{}-{what}.png", product.slug);
            let pictures = rig.pictures().iter().cycle();
            for ((page, picture), preset) in rig.pages().iter().zip(pictures).zip(presets) {
                rig.choose(preset);
                rig.click(picture);
                rig.click(&format!("{} tab", page.name));
                save(&mut rig, &path(page.name));
            }
            if product.can_be_fitted {
                ["Tuning tab", "Scales"].into_iter().for_each(|label| rig.click(label));
                save(&mut rig, &path("scales"));
                rig.click("Vallotti");
            }
            if !product.can_be_fitted {
                ["Echoes tab", "Right note value"].into_iter().for_each(|label| rig.click(label));
                save(&mut rig, &path("note-values"));
                rig.click("1/4");
            }
            rig.put_preset("Borrowed/琴の音.toml", "");
            rig.click("Presets");
            save(&mut rig, &path("presets"));
        }
    }
}

/// Prints the median time to lay out a frame and turn it into triangles, while sound plays.
#[test]
#[ignore = "measures time"]
fn screenshots_cost_this_much_a_frame() {
    for (product, preset, tab) in [
        (&DELAY, "Worn Tape", "Echoes"),
        (&DELAY, "Dub Howl", "Echoes"),
        (&DELAY, "Flanger", "Tone"),
        (&STRING, "Harp", "Strings"),
        (&STRING, "Songwriter", "Strings"),
    ] {
        let mut rig = Rig::of(product);
        rig.choose(preset);
        rig.click(&format!("{tab} tab"));
        let mut engines = play(&mut rig);
        let mut time_frame = |input: &[f32]| {
            engines.play(&mut rig, input);
            let start = Instant::now();
            rig.harness.step();
            rig.harness.ctx.tessellate(rig.harness.output().shapes.clone(), 1.0);
            start.elapsed()
        };
        let mut times: Vec<_> = phrase(2.0).chunks(FRAME).map(&mut time_frame).collect();
        times.sort();
        println!("{preset}, in {tab}: {:.2?} a frame", times[times.len() / 2]);
    }
}
