//! Sliver String as an instrument.

use std::collections::BTreeSet;

use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent,
};
use clack_host::prelude::Pckn;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{INTERPOLATORS, RATE, UNEVEN_BLOCKS};

/// So few partials that a click stands out.
const DULL: &str = "Brightness=0; Hardness=0; Pick Position=50; Decay=20";

fn cents_from(string: &mut Plugin, hz: f64) -> f64 {
    partial(&string.run(0.8)[24_000..], RATE, hz, hz / 3.0).0
}

fn note(key: i16, id: i32) -> Pckn {
    Pckn::from_raw(0, 0, key, id)
}

#[test]
fn a_note_starts_on_its_sample_and_velocity_moves_level_and_tone() {
    let [soft, hard] = [30, 127].map(|velocity| {
        let mut string = Plugin::string(RATE, "");
        string.events.push(&MidiEvent::new(101, 0, [0x90, 57, velocity]));
        let sound = string.run(0.2);
        assert_eq!(sound.iter().position(|&x| x != 0.0), Some(101));
        (rms_db(&sound), click(&sound) / peak(&sound))
    });
    assert!(hard.0 > soft.0 + 12.0 && hard.1 > 2.0 * soft.1);
}

#[test]
fn loudness_is_even_there_is_no_dc_and_a_hard_chord_does_not_clip() {
    let level = |key| {
        let mut string = Plugin::string(RATE, "Width=0");
        let sound = string.midi([0x90, key, 100]).run(2.0);
        assert!((sound.iter().sum::<f32>() / 96e3).abs() < 2e-4, "key {key}");
        rms_db(&sound[..4800])
    };
    let levels: Vec<f64> = (21..=108).step_by(3).map(level).collect();
    assert!(levels.iter().all(|level| (level - levels[14]).abs() < 2.0), "{levels:.1?}");
    for chord in [[40, 47, 52, 56, 59, 64], [21, 22, 23, 24, 25, 26], [96, 98, 100, 103, 105, 108]]
    {
        let mut string = Plugin::string(RATE, "");
        for key in chord {
            string.midi([0x90, key, 127]);
        }
        let sound = string.play_stereo([(); 2].map(|()| vec![0.0; 96_000])).concat();
        assert!((0.25..1.0).contains(&peak(&sound)), "{chord:?}: {}", peak(&sound));
    }
}

#[test]
fn two_plucks_differ_and_a_render_repeats_at_any_block_size() {
    let mut string = Plugin::string(RATE, "Stiffness=30; Voices=2");
    let mut render = |blocks: &[usize]| {
        string.reset();
        string.blocks = blocks.to_vec();
        let steps = [
            [0x90, 60, 100],
            [0xb0, 120, 0],
            [0x90, 60, 100],
            [0xb0, 1, 90],
            [0x90, 99, 80],
            [0xe0, 0, 99],
            [0x90, 40, 80],
            [0x80, 99, 0],
        ];
        steps.map(|bytes| string.midi(bytes).run(0.1))
    };
    let first = render(&[256]);
    let again = render(&[256]);
    let uneven = render(&UNEVEN_BLOCKS);
    assert_eq!(first, again);
    assert!(difference(&first.concat(), &uneven.concat()) < 1e-5);
    assert!((1e-3..0.2).contains(&difference(&first[0], &first[2])));
}

#[test]
fn release_follows_the_key_and_the_pedal() {
    let mut string = Plugin::string(RATE, "Release=500");
    let held = string.midi([0x90, 69, 100]).midi([0xb0, 64, 127]).midi([0x80, 69, 0]).run(0.5);
    assert!((partial(&held[1000..], RATE, 440.0, 440.0).1 - 4.0).abs() < 0.04);
    assert!(
        (partial(&string.midi([0xb0, 64, 0]).run(0.3), RATE, 440.0, 440.0).1 - 0.5).abs() < 0.005
    );
    assert_eq!(peak(&string.run(3.0)[120_000..]), 0.0);
    assert_eq!(string.ended.len(), 1);
}

#[test]
fn repeated_and_unmatched_events_leave_nothing_stuck() {
    for voices in [1, 16] {
        for ending in [
            &[[0x80, 60, 0], [0x90, 64, 0], [0x80, 60, 0], [0x90, 60, 0]][..],
            &[[0xb0, 123, 0]],
            &[[0xb0, 64, 127], [0xb0, 120, 0]],
        ] {
            let mut string = Plugin::string(RATE, &format!("Decay=60; Voices={voices}"));
            for bytes in
                [[0x80, 50, 0], [0x90, 60, 100], [0x90, 60, 100], [0x90, 64, 100], [0x90, 60, 100]]
            {
                string.midi(bytes).run(0.01);
            }
            for &bytes in ending {
                string.midi(bytes);
            }
            assert_eq!(peak(&string.run(2.0)[72_000..]), 0.0);
            let ended: BTreeSet<_> = string.ended.iter().map(|note| note.raw_key()).collect();
            assert_eq!(ended, [60, 64].into());
        }
    }
}

#[test]
fn bends_vibrato_slides_stealing_and_settings_do_not_click() {
    let changes: [(&str, &[[u8; 3]]); 9] = [
        ("Bend Range=12", &[[0xe0, 127, 127]]),
        ("Bend Range=24", &[[0xe0, 0, 0]]),
        ("Vibrato Depth=100; Vibrato Rate=12", &[[0xb0, 1, 127]]),
        ("", &[[0x90, 57, 127]]),
        ("", &[[0xb0, 120, 0]]),
        ("", &[[0x90, 45, 1]]),
        ("", &[[0x80, 45, 0]]),
        ("Decay=0.05; Brightness=100; Output=-24; Width=100", &[]),
        ("Interpolator=Farrow; Order=9; Transpose=3", &[]),
    ];
    for interpolator in INTERPOLATORS {
        for stiffness in [0, 60] {
            for (settings, events) in changes {
                let mut string = Plugin::string(
                    RATE,
                    &format!("{DULL}; {interpolator}; Voices=1; Stiffness={stiffness}"),
                );
                let before = string.midi([0x90, 45, 127]).run(1.0);
                string.set(settings);
                for &bytes in events {
                    string.midi(bytes);
                }
                let size = click(&[&before[47_000..], &string.run(0.5)].concat())
                    / peak(&before[47_000..]);
                assert!(size < 0.01, "{interpolator}; {stiffness}; {settings} {events:?}: {size}");
            }
        }
    }
}

#[test]
fn an_octave_slide_keeps_its_level_lands_in_tune_and_returns() {
    for (from, to) in [(28, 40), (40, 28), (57, 69), (84, 72)] {
        for slide in [0, 60] {
            let mut string = Plugin::string(
                RATE,
                &format!("Voices=1; Slide={slide}; Width=0; Decay=60; Brightness=100"),
            );
            let before = rms_db(&string.midi([0x90, from, 100]).run(0.3)[4800..]);
            let after = rms_db(&string.midi([0x90, to, 100]).run(0.4)[9600..]);
            assert!((after - before).abs() < 3.0, "{from} to {to}: {before} to {after}");
            for key in [to, from] {
                let hz = key_hz(key.into());
                assert!(partial(&string.run(2.0)[48_000..], RATE, hz, hz).0.abs() < 0.01);
                string.midi([0x80, to, 0]);
            }
        }
    }
}

#[test]
fn the_mod_wheel_swings_the_pitch_by_the_depth() {
    let mut string = Plugin::string(RATE, "Vibrato Rate=0.5; Vibrato Depth=50");
    let sound = string.midi([0xb0, 1, 127]).midi([0x90, 81, 100]).run(2.0);
    let [up, down] =
        [24_000, 72_000].map(|at| partial(&sound[at - 700..at + 700], RATE, 880.0, 880.0).0);
    assert!((up - 50.0).abs() < 0.5 && (down + 50.0).abs() < 0.5, "{up} {down}");
}

#[test]
fn with_mpe_each_note_bends_by_its_own_channel_and_all_by_the_first() {
    let mut string = Plugin::string(RATE, "MPE=On; Decay=20");
    // A quarter of 48 semitones down on one note, and 2 up on both.
    string.midi([0x91, 57, 100]).midi([0x92, 77, 100]).run(0.1);
    string.midi([0xe1, 0, 48]).midi([0xe0, 127, 127]);
    let sound = string.run(2.0);
    for key in [47.0, 79.0] {
        assert!(partial(&sound[48_000..], RATE, key_hz(key), 15.0).0.abs() < 0.05, "{key}");
    }
}

#[test]
fn clap_notes_take_expressions_choke_and_report_their_end() {
    let mut string = Plugin::string(RATE, "Width=0");
    string.events.push(&NoteOnEvent::new(0, note(69, 7), 0.8));
    string.events.push(&NoteExpressionEvent::new(0, note(-1, 7), NoteExpressionType::Tuning, 0.5));
    string.events.push(&NoteExpressionEvent::new(0, note(-1, 8), NoteExpressionType::Tuning, 5.0));
    assert!(partial(&string.run(0.06)[500..], RATE, key_hz(69.5), 440.0).0.abs() < 0.01);
    string.events.push(&NoteExpressionEvent::new(0, note(69, 7), NoteExpressionType::Tuning, -1.0));
    assert!(cents_from(&mut string, key_hz(68.0)).abs() < 0.01);
    for (volume, audible) in [(0.0, false), (1.0, true)] {
        string.events.push(&NoteExpressionEvent::new(
            0,
            note(69, 7),
            NoteExpressionType::Volume,
            volume,
        ));
        assert_eq!(peak(&string.run(0.4)[18_000..]) > 1e-4, audible);
    }
    string.events.push(&NoteOnEvent::new(0, note(69, 9), 0.8));
    string.events.push(&NoteChokeEvent::new(5, note(-1, 7)));
    string.run(0.01);
    assert_eq!(string.ended, [note(69, 7)]);
    string.events.push(&NoteOffEvent::new(0, Pckn::match_all(), 0.0));
    string.run(1.0);
    assert_eq!(string.ended, [note(69, 7), note(69, 9)]);
}

#[test]
fn random_playing_and_settings_stay_finite_and_end_in_silence() {
    for (seed, rate) in [(1, 8e3), (2, 44_100.0), (3, RATE), (4, 384e3)] {
        let mut string = Plugin::string(rate, "");
        let mut dice = Dice(seed);
        string.blocks = UNEVEN_BLOCKS.to_vec();
        for _ in 0..2500 {
            let parameter = &string.parameters[dice.below(string.parameters.len())];
            string
                .audio
                .set_value(parameter.id, [0.0, 1.0, dice.roll()][dice.below(3)] * parameter.max);
            let [channel, key, value] = [3, 128, 128].map(|count| dice.below(count) as u8);
            let (status, first) = [
                (0x90, key),
                (0x90, key),
                (0x80, key),
                (0xe0, key),
                (0xb0, 1),
                (0xb0, 64),
                (0xb0, 74),
            ][dice.below(7)];
            let len = 1 + dice.below(500);
            let peak = peak(&string.midi([status | channel, first, value]).play(&vec![0.0; len]));
            assert!(peak < 16.0, "seed {seed}: {peak}");
        }
        string.midi([0xb0, 120, 0]).run(1.5);
        assert_eq!(peak(&string.run(0.01)), 0.0);
    }
}
