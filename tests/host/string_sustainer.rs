//! Sliver String's Sustainer, which keeps a held note sounding.

use clack_host::events::event_types::{NoteExpressionEvent, NoteExpressionType};
use clack_host::prelude::{Pckn, ProcessStatus};

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

/// The RMS level of a centred note at full Sustainer, on one side, in dBFS.
const FULL_DB: f64 = -26.1;

/// Something that a player does.
type Action<'a> = &'a dyn Fn(&mut Plugin);

fn bowed(rate: f64, settings: &str) -> Plugin {
    Plugin::string(rate, &format!("Pluck=0; Width=0; {settings}"))
}

#[test]
fn a_held_key_stays_at_its_level_and_in_tune_whatever_the_decay_and_the_beating() {
    for (key, rate) in [(21, 192e3), (45, 44_100.0), (69, RATE), (108, 96e3)] {
        for (settings, down_db) in [
            ("Sustainer=100", 0.0),
            ("Sustainer=100; Decay=0.2", 0.0),
            ("Sustainer=10; Decay=60; Beating=60; Coupling=50", 20.0),
        ] {
            let mut string = bowed(rate, settings);
            string.midi([0x90, key, 100]).run(1.0);
            let [early, late] = [(); 2].map(|()| string.run(2.0));
            let level_db = rms_db(&late) + down_db - FULL_DB;
            assert!(level_db.abs() < 4.0, "{key} {settings}: {level_db}");
            assert!((rms_db(&early) - rms_db(&late)).abs() < 0.1, "{key} {settings}");
            let hz = key_hz(key.into());
            assert!(partial(&late, rate, hz, hz).0.abs() < 0.001, "{key} {settings}");
        }
    }
}

#[test]
fn a_note_swells_in_more_slowly_at_a_lower_hardness() {
    for (hardness, seconds) in [(100, 0.04..0.12), (50, 0.15..0.3), (0, 1.0..1.5)] {
        let sound = bowed(RATE, &format!("Sustainer=100; Hardness={hardness}"))
            .midi([0x90, 67, 100])
            .run(2.5);
        let levels: Vec<f64> = sound.chunks(490).map(rms_db).collect();
        let full_db = levels[levels.len() - 2];
        let time = levels.iter().position(|&db| db > full_db - 3.0).unwrap() as f64 * 490.0 / RATE;
        assert!(seconds.contains(&time), "{hardness}: {time}");
    }
}

#[test]
fn a_pluck_rings_down_to_the_level_without_a_dip_even_after_a_slide() {
    for slide_to in [57, 69, 45] {
        let [free, held] = [0, 20].map(|amount| {
            let mut string = Plugin::string(
                RATE,
                &format!("Sustainer={amount}; Width=0; Voices=1; Decay Tracking=0"),
            );
            string.midi([0x90, 57, 127]).run(0.05);
            string.midi([0x90, slide_to, 127]).run(3.0).chunks(4364).map(rms_db).collect::<Vec<_>>()
        });
        let steady_db = held[held.len() - 2];
        assert!((held[1] - free[1]).abs() < 0.1 && free[free.len() - 2] < steady_db - 10.0);
        assert!(held.iter().all(|&db| db > steady_db - 1.0), "{slide_to}: {held:?}");
    }
}

#[test]
fn the_level_follows_automation_up_and_down_and_at_zero_the_string_rings_on() {
    let mut string = bowed(RATE, "Decay=6; Decay Tracking=0; Brightness=100");
    assert_eq!(peak(&string.midi([0x90, 57, 100]).run(1.0)), 0.0);
    for (amount, down_db) in [(100, 0.0), (25, 12.0), (50, 6.0)] {
        let sound = string.set(&format!("Sustainer={amount}")).run(0.6);
        let level_db = rms_db(&sound[24_000..]) + down_db - FULL_DB;
        assert!(level_db.abs() < 1.0, "{amount}: {level_db}");
    }
    let t60 = partial(&string.set("Sustainer=0").run(1.0)[4800..], RATE, 220.0, 220.0).1;
    assert!((t60 - 6.0).abs() < 0.06, "{t60}");
}

#[test]
fn each_note_follows_its_own_pressure_whatever_pressure_is_set_to() {
    let presses: [(&str, Action); 3] = [
        ("", &|string| _ = string.midi([0xa1, 57, 127])),
        ("MPE=On; Pressure=Vibrato; Vibrato Depth=0", &|string| _ = string.midi([0xd1, 127, 0])),
        ("", &|string| {
            let note = Pckn::new(0u16, 1u16, 57u16, clack_host::events::Match::All);
            string.events.push(&NoteExpressionEvent::new(
                0,
                note,
                NoteExpressionType::Pressure,
                1.0,
            ));
        }),
    ];
    for (settings, press) in presses {
        let mut string = bowed(RATE, &format!("Sustainer Pressure=50; {settings}"));
        assert_eq!(peak(&string.midi([0x91, 57, 100]).midi([0x92, 63, 100]).run(1.0)), 0.0);
        press(&mut string);
        let sound = string.run(1.0);
        let mut alone = bowed(RATE, "Sustainer=50");
        let expected_db = rms_db(&alone.midi([0x90, 57, 100]).run(1.0)[24_000..]);
        assert!((rms_db(&sound[24_000..]) - expected_db).abs() < 0.2, "{settings}");
    }
    let mut string = bowed(RATE, "Sustainer Pressure=100");
    let sound = string.midi([0x90, 57, 100]).midi([0xd0, 127, 0]).run(1.0);
    assert!((rms_db(&sound[24_000..]) - FULL_DB).abs() < 1.0);
}

#[test]
fn a_note_keeps_the_host_awake_until_it_is_ended_in_any_way() {
    let endings: [Action; 4] = [
        &|string| _ = string.midi([0x80, 57, 0]),
        &|string| _ = string.midi([0xb0, 123, 0]),
        &|string| string.reset(),
        &|string| {
            let pedalled = string.midi([0xb0, 64, 127]).midi([0x80, 57, 0]).run(2.0);
            assert!(rms_db(&pedalled[48_000..]) > FULL_DB - 3.0);
            string.midi([0xb0, 64, 0]);
        },
    ];
    for (index, end) in endings.into_iter().enumerate() {
        let mut string = bowed(RATE, "Sustainer=100; Decay=0.1; Stereo=100; Course=Unison");
        string.run(0.01);
        let tail_seconds = f64::from(string.tail()) / RATE;
        assert!(
            tail_seconds < 1.0 && peak(&string.midi([0x90, 57, 100]).run(5.0)[200_000..]) > 0.03
        );
        assert_eq!(string.status, Some(ProcessStatus::Continue));
        end(&mut string);
        string.run(tail_seconds);
        assert!(peak_db(&string.run(1.0)) < -120.0, "{index}");
        assert_ne!(string.status, Some(ProcessStatus::Continue), "{index}");
    }
}

#[test]
fn a_key_that_is_played_again_under_the_pedal_takes_over_without_a_gap() {
    for wait in 0..8 {
        let mut string = bowed(RATE, "Sustainer=100; Decay=60; Hardness=30; Release=2s");
        string.midi([0xb0, 64, 127]).midi([0x90, 57, 100]).run(1.0 + 0.0006 * f64::from(wait));
        let again = string.midi([0x80, 57, 0]).midi([0x90, 57, 100]).run(2.5);
        let lowest_db = again.chunks(4364).map(rms_db).fold(0.0, f64::min);
        assert!(lowest_db > FULL_DB - 20.0, "{wait}: {lowest_db}");
        assert!((rms_db(&again[96_000..]) - FULL_DB).abs() < 1.0, "{wait}");
    }
}

#[test]
fn a_soft_velocity_and_a_palm_lower_the_level_in_proportion() {
    let level_db = |velocity, settings: &str| {
        let mut string = bowed(RATE, &format!("Sustainer=100; Hardness=100; {settings}"));
        rms_db(&string.midi([0x90, 57, velocity]).run(1.0)[24_000..]) - FULL_DB
    };
    for (velocity, settings, down_db) in
        [(127, "", 0.0), (50, "", 6.0), (50, "Dynamics=0", 0.0), (100, "Mute=75", 12.0)]
    {
        let error_db = level_db(velocity, settings) + down_db;
        assert!(error_db.abs() < 1.0, "{velocity} {settings}: {error_db}");
    }
    assert_eq!(level_db(100, "Mute=100"), f64::NEG_INFINITY);
}

#[test]
fn a_pedal_that_comes_late_lets_a_released_note_ring_out() {
    let mut string =
        bowed(RATE, "Sustainer=100; Release=5s; Decay=2; Decay Tracking=0; Brightness=100");
    string.midi([0x90, 57, 100]).run(0.5);
    string.midi([0x80, 57, 0]).run(0.2);
    let t60 = partial(&string.midi([0xb0, 64, 127]).run(1.0), RATE, 220.0, 220.0).1;
    assert!((t60 - 2.0).abs() < 0.02, "{t60}");
}

#[test]
fn a_swell_wakes_the_open_strings_on_the_same_sample_in_any_block() {
    const SETTINGS: &str = "Order=12; Stiffness=96; Material=2; Sustainer=70; Sympathy=100";
    for key in 48..60 {
        let [whole, cut] = [959, 25].map(|block| {
            let mut string = bowed(96e3, &format!("{SETTINGS}; Course=Octave"));
            string.blocks = vec![block];
            string.midi([0x90, key, 127]);
            // The open strings take a new volume at their own ticks, which start as they wake.
            let step = |n: u8| string.midi([0xb0, 7, 127 - 20 * (n % 2)]).play(&[0.0; 959]);
            (0..40).flat_map(step).collect::<Vec<_>>()
        });
        assert!(peak(&whole) > 0.03 && difference(&whole, &cut) < 1e-5, "{key}");
    }
}
