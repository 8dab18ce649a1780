//! Renders the pictures in the manual, and others for review. `cargo xtask screenshots` runs this.

use super::rig::*;

fn save(rig: &mut Rig, path: &str) {
    rig.harness.remove_cursor();
    rig.wait();
    let readings = &rig.instance.readings;
    readings
        .input
        .iter()
        .chain(&readings.output)
        .zip([0.3, 0.26, 0.2, 0.14])
        .for_each(|(slot, peak)| slot.store(peak, Relaxed));
    rig.harness.step();
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    rig.harness.render().unwrap().save(path).unwrap();
}

#[test]
#[ignore = "writes the pictures"]
fn screenshots() {
    for (prefix, size, scale) in [
        ("docs/images/", DEFAULT_SIZE, 1.5),
        ("target/screenshots/smallest-", SMALLEST, 1.0),
        ("target/screenshots/largest-", LARGEST, 1.0),
        ("target/screenshots/double-", DEFAULT_SIZE, 2.0),
    ] {
        let mut rig = Rig::new(&DELAY, size, scale);
        rig.choose("Tape Glide");
        save(&mut rig, &format!("{prefix}delay.png"));
        if size == SMALLEST {
            for preset in ["Dub Howl", "Shimmer", "Reverse Swell", "Early Reflections"] {
                rig.choose(preset);
                save(&mut rig, &format!("{prefix}delay-{preset}.png"));
            }
        }
        rig.choose("Widening Pattern");
        save(&mut rig, &format!("{prefix}delay-taps.png"));
        if size == SMALLEST {
            rig.choose("Drum Resonator");
            save(&mut rig, &format!("{prefix}delay-comb.png"));
            rig.instance.readings.last_hz.store(138.59, Relaxed);
            save(&mut rig, &format!("{prefix}delay-note.png"));
        }
        rig.choose("Microphone Alignment");
        rig.automate(delay::ORDER, "6");
        rig.automate(delay::DISTANCE, "36 cm");
        for tab in ["Response", "Filter"] {
            rig.click(&format!("{tab} tab"));
            save(&mut rig, &format!("{prefix}delay-{}.png", tab.to_lowercase()));
        }

        rig.click("Align tab");
        rig.play_kit();
        rig.expect("a choice");
        rig.click("Candidate 1");
        save(&mut rig, &format!("{prefix}delay-kit.png"));
        rig.click("Filter tab");
        rig.click("Align tab");
        rig.play_pair(119, -0.5);
        rig.expect("Confidence");
        rig.click("Apply alignment");
        save(&mut rig, &format!("{prefix}delay-align.png"));
        if scale == 1.0 {
            for page in &crate::editor::delay::pages::PAGES[1..] {
                rig.click(&format!("{} tab", page.name));
                save(&mut rig, &format!("{prefix}delay-page-{}.png", page.name));
            }
        }

        if size == SMALLEST {
            rig.click("Locks");
            rig.click("Lock Mix");
            save(&mut rig, &format!("{prefix}locks.png"));
            rig.click("Locks");
            for name in ["琴の音", "가야금", "B♭ drone"] {
                rig.put_preset(&format!("Borrowed/{name}.toml"), "");
            }
            rig.choose("drone");
            rig.automate(delay::OFFSET, "-900");
            rig.automate(delay::LOOKAHEAD, "Off");
            for (button, name) in [("Presets", "list"), ("Save preset", "save")] {
                rig.click(button);
                save(&mut rig, &format!("{prefix}{name}.png"));
            }
        }

        let mut rig = Rig::new(&STRING, size, scale);
        rig.choose("Steel Guitar");
        let readings = &rig.instance.readings;
        readings.set_sounding([40, 47, 52, 56, 59, 64].iter().map(|key| 1 << key).sum());
        readings.last_key.store(64, Relaxed);
        save(&mut rig, &format!("{prefix}string.png"));
        rig.choose("Seven-Step Zither");
        rig.automate(string::STRUM_KEYS, "On");
        for page in crate::editor::string::pages::PAGES[1..].iter().filter(|_| scale == 1.0) {
            rig.click(&format!("{} tab", page.name));
            save(&mut rig, &format!("{prefix}string-page-{}.png", page.name));
        }
    }
}
