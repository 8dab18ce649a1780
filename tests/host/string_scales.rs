//! Sliver String's Equal Steps, Root and Bend By.

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

fn cents_from(string: &mut Plugin, hz: f64) -> f64 {
    partial(&string.run(0.8)[14_400..], RATE, hz, hz).0.abs()
}

#[test]
fn equal_steps_start_from_the_root_at_its_usual_pitch() {
    for (steps, root, root_key) in [(5u8, "C", 60u8), (19, "D", 62), (72, "B", 71), (12, "F#", 66)]
    {
        for key in [52, root_key, 80] {
            let mut string = Plugin::string(RATE, &format!("Equal Steps={steps}; Root={root}"));
            let octaves = (f64::from(key) - f64::from(root_key)) / f64::from(steps);
            let hz = key_hz(root_key.into()) * octaves.exp2();
            assert!(cents_from(string.midi([0x90, key, 100]), hz) < 0.01, "{steps} {key}");
        }
    }
}

#[test]
fn a_new_root_retunes_a_held_note_without_a_click() {
    let mut string = Plugin::string(RATE, "Equal Steps=7; Brightness=0; Hardness=0; Decay=30");
    string.midi([0x90, 55, 100]).run(1.5);
    let heard = [string.run(0.01), string.set("Root=D").run(0.1)].concat();
    assert!(click(&heard) < 1e-4 && cents_from(&mut string, key_hz(50.0)) < 0.01);
}

#[test]
fn a_bend_by_steps_lands_on_the_scale_s_notes_and_goes_evenly_between() {
    let full_up = [0xE0, 127, 127];
    let half_down = [0xE0, 0, 32];
    for (bend_by, wheel, semitones) in
        [("Steps", full_up, 7.2), ("Steps", half_down, -3.6), ("Semitones", full_up, 3.0)]
    {
        let mut string =
            Plugin::string(RATE, &format!("Equal Steps=5; Bend Range=3; Bend By={bend_by}"));
        string.midi([0x90, 60, 100]).run(0.1);
        assert!(cents_from(string.midi(wheel), key_hz(60.0 + semitones)) < 0.01, "{semitones}");
    }
}

#[test]
fn a_bend_by_steps_goes_on_past_the_last_key() {
    let mut string = Plugin::string(RATE, "Equal Steps=31; Bend Range=3; Bend By=Steps");
    string.midi([0xE0, 0, 0]).midi([0x90, 0, 100]);
    assert!(cents_from(&mut string, key_hz(60.0) * (-63.0f64 / 31.0).exp2()) < 0.01);
}
