//! Sliver String's Voicing, Velocity Mute and Bend Notes, and the controllers of its slide.

use clack_host::events::event_types::{
    NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent,
};
use clack_host::prelude::Pckn;

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

const C_MAJOR: [u8; 3] = [64, 67, 72];
const C_SHAPE: [u8; 5] = [48, 52, 55, 60, 64];
const A_MINOR: [u8; 3] = [64, 69, 72];

fn guitar(settings: &str) -> Plugin {
    Plugin::string(RATE, &format!("Voicing=Guitar; Decay=60; Decay Tracking=0; {settings}"))
}

fn press(string: &mut Plugin, keys: &[u8]) {
    keys.iter().for_each(|&key| _ = string.midi([0x90, key, 100]));
}

fn lift(string: &mut Plugin, keys: &[u8]) {
    keys.iter().for_each(|&key| _ = string.midi([0x80, key, 0]));
}

/// The level of each key's fundamental over the next 0.6 s.
fn levels_db<const N: usize>(string: &mut Plugin, keys: [u8; N]) -> [f64; N] {
    let sound = string.run(0.6);
    keys.map(|key| fundamental_db(&sound, RATE, key))
}

fn cents_from(string: &mut Plugin, key: f64) -> f64 {
    partial(&string.run(0.6)[4800..], RATE, key_hz(key), 50.0).0.abs()
}

#[test]
fn a_triad_sounds_just_as_its_shape_would_if_that_were_played() {
    for (settings, strum_key) in [("Strum=15", &[][..]), ("Strum=15; Strum Keys=On", &[24])] {
        let [voiced, by_hand] =
            [("Guitar", &C_MAJOR[..]), ("As Played", &C_SHAPE)].map(|(voicing, keys)| {
                let mut string = guitar(&format!("{settings}; Voicing={voicing}"));
                press(&mut string, &[strum_key, keys].concat());
                string.run(0.4)
            });
        assert!(peak(&voiced) > 0.05 && difference(&voiced, &by_hand) < 1e-5, "{settings}");
    }
}

#[test]
fn keys_that_are_no_chord_and_scales_of_other_sizes_are_played_as_they_are() {
    for (settings, keys) in [
        ("Strum=10", &[60, 61, 62][..]),
        ("Strum=10", &[72]),
        ("Equal Steps=13", &C_MAJOR),
        ("Equal Steps=19; Strum=10", &C_MAJOR),
        ("Voices=1", &C_MAJOR),
    ] {
        let [voiced, plain] = ["Guitar", "As Played"].map(|voicing| {
            let mut string = guitar(&format!("{settings}; Voicing={voicing}"));
            press(&mut string, keys);
            string.run(0.2)
        });
        assert!(peak(&voiced) > 0.01 && voiced == plain, "{settings}");
    }
}

#[test]
fn an_upstroke_is_lighter_and_misses_the_lowest_strings_or_brushes_the_bass() {
    let [e_major, d_major] =
        [([64, 68, 71], [40, 47, 56]), ([62, 66, 69], [50, 57, 66])].map(|(chord, keys)| {
            let [down, up] = [24, 26].map(|strum_key| {
                let mut string = guitar("Strum Keys=On");
                press(&mut string, &chord);
                levels_db(string.midi([0x90, strum_key, 100]), keys)
            });
            [0, 1, 2].map(|index| up[index] - down[index])
        });
    assert!(e_major[0] < -40.0 && e_major[1] < -40.0, "{e_major:?}");
    assert!((-12.0..-8.0).contains(&d_major[0]), "{d_major:?}");
    for lighter_db in [e_major[2], d_major[1], d_major[2]] {
        assert!((-4.0..-1.0).contains(&lighter_db), "{e_major:?} {d_major:?}");
    }
}

#[test]
fn a_new_chord_damps_only_the_strings_that_it_changes() {
    type Change = fn(&mut Plugin);
    let changes: [(&str, Change); 4] = [
        ("one key moves", |string| {
            lift(string, &[67]);
            press(string, &[69]);
        }),
        ("all keys go up, and then down", |string| {
            lift(string, &C_MAJOR);
            press(string, &A_MINOR);
        }),
        ("the chords overlap", |string| {
            press(string, &[69, 76, 84]);
            string.run(0.005);
            lift(string, &C_MAJOR);
        }),
        ("the pedal is down", |string| {
            lift(string.midi([0xB0, 64, 127]), &C_MAJOR);
            string.run(0.1);
            press(string, &A_MINOR);
        }),
    ];
    for (name, change) in changes {
        for release in [10, 5000] {
            let mut string = guitar(&format!("Strum Keys=On; Release={release}"));
            press(&mut string, &[&C_MAJOR[..], &[24]].concat());
            let before = levels_db(&mut string, [48, 55, 52]);
            change(&mut string);
            string.run(0.04);
            let after = levels_db(&mut string, [48, 55, 52]);
            let [c, g, e] = [0, 1, 2].map(|index| after[index] - before[index]);
            assert!(c < -50.0 && g < -50.0 && (-1.5..0.0).contains(&e), "{name}: {c} {g} {e}");
        }
    }
}

#[test]
fn a_chord_that_is_up_to_20_ms_late_for_its_strum_key_is_voiced_whole() {
    let mut string = guitar("Strum Keys=On; Strum=5");
    string.midi([0x90, 24, 100]).run(0.004);
    C_MAJOR.into_iter().for_each(|key| _ = string.midi([0x90, key, 100]).run(0.005));
    string.run(0.1);
    let levels = levels_db(&mut string, C_SHAPE);
    assert!(levels.iter().all(|db| (-40.0..-15.0).contains(db)), "{levels:?}");
}

#[test]
fn a_chord_that_overlaps_the_last_by_up_to_100_ms_ends_as_its_own_shape() {
    // The keys of F major and C major together make a ninth chord, which has no F2 and no C3.
    for (settings, strum_key) in [("Strum=8", &[][..]), ("Strum=8; Strum Keys=On", &[24])] {
        for (overlap_seconds, pedal) in [(0.001, 0), (0.03, 0), (0.03, 127), (0.09, 0)] {
            let mut string = guitar(settings);
            press(string.midi([0xB0, 64, pedal]), &[&C_MAJOR[..], strum_key].concat());
            string.run(0.5);
            press(&mut string, &[&[65, 69][..], strum_key].concat());
            string.run(overlap_seconds);
            lift(&mut string, &[64]);
            string.run(0.004);
            lift(&mut string, &[67]);
            string.run(0.1);
            let [shape @ .., e, g] = levels_db(&mut string, [41, 48, 57, 52, 55]);
            let about = format!("{settings}, {overlap_seconds} s: {shape:?} {e} {g}");
            assert!(shape.iter().all(|&db| db > -40.0) && e.max(g) < -70.0, "{about}");
        }
    }
}

#[test]
fn a_legato_melody_and_an_untidy_release_make_no_new_chord() {
    let [voiced, plain] = ["Guitar", "As Played"].map(|voicing| {
        let mut string = guitar(&format!("Strum=8; Voicing={voicing}"));
        string.midi([0x90, 64, 100]).run(0.3);
        string.midi([0x90, 69, 100]).run(0.05);
        string.midi([0x80, 64, 0]).run(0.2)
    });
    assert!(peak(&voiced) > 0.01 && voiced == plain);

    // Without its root, this C7 would be an E diminished, on the low E string.
    let mut string = guitar("Release=5 s");
    press(&mut string, &[60, 64, 67, 70]);
    string.run(0.06);
    lift(&mut string, &[60]);
    let [low_e, c] = levels_db(&mut string, [40, 48]);
    assert!(c > -40.0 && low_e < -70.0, "{low_e} {c}");
}

#[test]
fn a_key_s_expressions_release_and_end_are_those_of_its_strings() {
    let mut string = guitar("Release=10");
    let [e, g, c] = C_MAJOR.map(|key| Pckn::new(0u16, 0u16, u16::from(key), u32::from(key)));
    [e, g, c].into_iter().for_each(|note| string.events.push(&NoteOnEvent::new(0, note, 0.8)));
    string.events.push(&NoteExpressionEvent::new(0, g, NoteExpressionType::Tuning, 1.0));
    assert!(cents_from(&mut string, 56.0) < 0.1);

    string.events.push(&NoteOffEvent::new(0, c, 0.0));
    string.run(0.2);
    let [low_c, high_c, low_e] = levels_db(&mut string, [48, 60, 52]);
    assert!(low_c.max(high_c) < low_e - 50.0 && string.ended == [c], "{:?}", string.ended);
    [e, g].into_iter().for_each(|note| string.events.push(&NoteOffEvent::new(0, note, 0.0)));
    string.run(0.2);
    assert!(string.ended.len() == 3 && [e, g].iter().all(|note| string.ended.contains(note)));
}

#[test]
fn a_muted_upstroke_stops_the_low_strings_that_it_misses() {
    let mut string = guitar("Strum Keys=On");
    press(&mut string, &[64, 68, 71, 24]);
    let [open_db] = levels_db(&mut string, [40]);
    string.midi([0x90, 27, 100]).run(0.2);
    assert!(open_db > -40.0 && levels_db(&mut string, [40])[0] < open_db - 50.0);
}

#[test]
fn velocity_mute_is_full_up_to_40_and_gone_from_110_whatever_dynamics_is() {
    for (velocity, mute) in [(20, 80), (40, 80), (75, 40), (110, 0), (127, 0)] {
        for hands in ["Dynamics=0", "Strum Keys=On"] {
            let [by_velocity, by_knob] =
                ["Velocity Mute=80".into(), format!("Mute={mute}")].map(|palm| {
                    let mut string = Plugin::string(RATE, &format!("{hands}; {palm}"));
                    string.midi([0x90, 45, velocity]).midi([0x90, 24, velocity]).run(0.3)
                });
            assert!(
                peak(&by_knob) > 0.003 && difference(&by_velocity, &by_knob) < 1e-5,
                "{velocity}"
            );
        }
    }
}

#[test]
fn bend_notes_held_leaves_a_ringing_string_at_the_bend_that_it_had() {
    for (bend_notes, ringing_key) in [("All", 48.0), ("Held", 52.0)] {
        let settings = format!("Bend Notes={bend_notes}; Decay=30; Brightness=0");
        let mut string = Plugin::string(RATE, &settings);
        string.midi([0xB0, 64, 127]).midi([0x90, 50, 100]).midi([0xE0, 127, 127]).run(0.1);
        string.midi([0x80, 50, 0]).midi([0x90, 59, 100]).midi([0xE0, 0, 0]).run(0.2);
        let cents = [ringing_key, 57.0].map(|key| cents_from(&mut string, key));
        assert!(cents.iter().all(|&cents| cents < 0.01), "{bend_notes}: {cents:?}");
    }
}

#[test]
fn controller_65_switches_the_slide_and_5_sets_its_time_until_the_knob_moves_or_a_reset() {
    let legato = |slide_ms: f64, controls: &[[u8; 2]], then: &str| {
        let mut string = Plugin::string(RATE, &format!("Voices=1; Slide={slide_ms}"));
        controls.iter().for_each(|&[number, value]| _ = string.midi([0xB0, number, value]));
        string.midi([0x90, 52, 100]).run(0.1);
        string.set(then).midi([0x90, 57, 100]).run(0.3)
    };
    assert!(difference(&legato(500.0, &[], ""), &legato(0.0, &[], "")) > 0.01);
    for (controls, then, slide_ms) in [
        (&[[65, 0]][..], "", 0.0),
        (&[[65, 0], [65, 127]], "", 500.0),
        (&[[5, 127]], "", 2000.0),
        (&[[5, 32]], "", 2000.0 * (32.0f64 / 127.0).powi(3)),
        (&[[5, 127]], "Slide=100", 100.0),
        (&[[5, 0], [65, 0], [121, 0]], "", 500.0),
    ] {
        let error = difference(&legato(500.0, controls, then), &legato(slide_ms, &[], ""));
        assert!(error < 1e-4, "{controls:?}: {error}");
    }
}

#[test]
fn the_tail_counts_the_knock_of_every_body() {
    for body in ["Off", "Nylon", "Steel", "Harp", "Solid", "Skin"] {
        let mut string = Plugin::string(RATE, &format!("Body={body}; Knock=12; Release=10"));
        string.run(0.01);
        let tail_seconds = f64::from(string.tail()) / RATE;
        string.midi([0x90, 45, 127]).run(0.005);
        let tail = string.midi([0x80, 45, 0]).run(tail_seconds);
        assert!(peak_db(&tail[tail.len() / 3..]) > -120.0, "{body}");
        assert!(peak_db(&string.run(0.5)) < -120.0, "{body}");
    }
}
