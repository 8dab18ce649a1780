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

fn choose(rig: &mut Rig, preset: &str) {
    rig.click("Presets");
    rig.click(preset);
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
        choose(&mut rig, "Tape Glide");
        save(&mut rig, &format!("{prefix}delay.png"));
        choose(&mut rig, "Microphone Alignment");
        rig.automate(delay::ORDER, "6");
        rig.automate(delay::DISTANCE, "36 cm");
        for tab in ["Response", "Filter"] {
            rig.click(&format!("{tab} tab"));
            save(&mut rig, &format!("{prefix}delay-{}.png", tab.to_lowercase()));
        }

        if size == SMALLEST {
            rig.automate(delay::OFFSET, "-900");
            rig.automate(delay::LOOKAHEAD, "Off");
            for (button, name) in [("Presets", "list"), ("Save preset", "save")] {
                rig.click(button);
                save(&mut rig, &format!("{prefix}{name}.png"));
            }
        }

        let mut rig = Rig::new(&STRING, size, scale);
        choose(&mut rig, "Steel Guitar");
        let readings = &rig.instance.readings;
        readings.set_sounding([40, 47, 52, 56, 59, 64].iter().map(|key| 1 << key).sum());
        readings.last_key.store(64, Relaxed);
        save(&mut rig, &format!("{prefix}string.png"));
    }
}
