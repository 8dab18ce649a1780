//! Sliver String under a player's hands: legato, overlaps, pedals, MPE and tuning by message.

use clack_host::events::event_types::{
    MidiSysExEvent, NoteExpressionEvent, NoteExpressionType, NoteOnEvent,
};
use clack_host::prelude::Pckn;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{RATE, UNEVEN_BLOCKS};

fn string(settings: &str, messages: &[[u8; 3]]) -> Plugin {
    let mut string = Plugin::string(RATE, &format!("Decay Tracking=0; {settings}"));
    messages.iter().for_each(|&bytes| _ = string.midi(bytes));
    string
}

fn registered(channel: u8, number: u8, coarse: u8, fine: u8) -> Vec<[u8; 3]> {
    [(101, 0), (100, number), (6, coarse), (38, fine)]
        .map(|(cc, value)| [0xB0 | channel, cc, value])
        .to_vec()
}

/// Plays on, and checks that there is a note at `key`.
#[track_caller]
fn hear(string: &mut Plugin, key: f64) {
    let sound = &string.run(0.8)[19_200..];
    let cents = partial(sound, RATE, key_hz(key), 60.0).0;
    let level = response(sound, RATE, key_hz(key), 0.0).0;
    assert!(cents.abs() < 0.02 && level > 10.0, "{cents} cents from {key}, at {level} dB");
}

fn level(string: &mut Plugin, after_seconds: f64) -> f64 {
    string.run(after_seconds);
    rms_db(&string.run(0.1))
}

#[test]
fn legato_plucks_a_string_that_has_died_away_and_only_slides_one_that_rings() {
    let levels = |settings: &str| {
        let mut string = string(&format!("Voices=1; {settings}"), &[]);
        let steps = [[0x90, 45, 100], [0x90, 47, 100], [0x90, 50, 100], [0x80, 50, 0]];
        let levels = steps.map(|bytes| rms_db(&string.midi(bytes).run(0.6)[..9600]));
        levels[0] - levels.into_iter().fold(0.0, f64::min)
    };
    for settings in ["Decay=0.5", "Decay=0.3", "Decay=6; Retrigger=On"] {
        assert!(levels(settings) < 3.0, "{settings}: {}", levels(settings));
    }
    assert!(levels("Decay=6") > 15.0);
}

#[test]
fn a_retriggered_note_still_slides() {
    let mut string = string("Voices=1; Retrigger=On; Slide=400", &[[0x90, 69, 100]]);
    string.run(0.1);
    let sound = string.midi([0x90, 70, 100]).run(0.6);
    assert!(partial(&sound[1000..4000], RATE, 440.0, 440.0).0 < 20.0);
    hear(&mut string, 70.0);
}

#[test]
fn a_key_sounds_until_its_last_note_off() {
    for voices in [1, 16] {
        let mut string = string(&format!("Voices={voices}"), &[[0x90, 60, 100]]);
        string.run(0.2);
        let first = level(string.midi([0x90, 60, 100]).midi([0x80, 60, 0]), 0.0);
        assert!(first - level(&mut string, 0.4) < 12.0);
        assert!(first - level(string.midi([0x80, 60, 0]), 0.4) > 100.0);
    }
}

#[test]
fn soft_repeats_leave_a_loud_note_ringing_and_hard_ones_do_not_pile_up() {
    for voices in [1, 16] {
        let mut string = string(
            &format!("Decay=60; Brightness=100; Voices={voices}"),
            &[[0xB0, 64, 127], [0x90, 60, 127], [0x80, 60, 0]],
        );
        let loud = level(&mut string, 0.1);
        for (velocity, range) in [(10, -4.0..0.5), (110, -8.0..6.0)] {
            for _ in 0..8 {
                let change =
                    level(string.midi([0x90, 60, velocity]).midi([0x80, 60, 0]), 0.013) - loud;
                assert!(range.contains(&change), "{velocity}: {change}");
            }
        }
    }
}

#[test]
fn the_least_audible_note_that_no_key_holds_is_stolen_first() {
    for voices in [3, 32] {
        let mut string = string(
            &format!("Decay=20; Voices={voices}"),
            &[[0xB0, 64, 127], [0x90, 36, 120], [0x80, 36, 0], [0x90, 37, 1]],
        );
        for key in 60..110 {
            string.midi([0x90, key, 20]).midi([0x80, key, 0]).run(0.02);
        }
        assert!(
            string.ended.len() == 52 - voices
                && string.ended.iter().all(|note| note.raw_key() >= 60)
        );
    }
}

#[test]
fn the_same_state_again_changes_nothing_and_another_keeps_the_pedal_and_the_wheel() {
    let played = || {
        let mut string =
            string("Decay=20", &[[0xB0, 64, 127], [0xE0, 0, 0], [0x90, 71, 110], [0x80, 71, 0]]);
        string.run(0.2);
        string
    };
    let mut reloaded = played();
    let other = string("Decay=9; Body=Steel", &[]).save();
    let state = reloaded.save();
    reloaded.load(&state);
    assert_eq!(reloaded.midi([0x90, 60, 90]).run(0.3), played().midi([0x90, 60, 90]).run(0.3));
    reloaded.load(&other);
    hear(&mut reloaded, 69.0);
}

#[test]
fn a_released_mpe_note_keeps_its_own_bend_and_follows_the_master() {
    let mut string = string(
        "MPE=On; MPE Range=24; Release=5 s",
        &[[0xE1, 0, 48], [0x91, 75, 100], [0x81, 75, 0], [0xE1, 0, 99]],
    );
    hear(&mut string, 69.0);
    hear(string.midi([0xE0, 0, 0]), 67.0);
}

#[test]
fn switching_mpe_off_leaves_no_channel_bent() {
    let mut string = string("MPE=On", &[[0xE3, 0, 99]]);
    string.run(0.01);
    hear(string.set("MPE=Off").midi([0x93, 69, 100]), 69.0);
}

#[test]
fn ranges_zones_and_tuning_are_set_by_registered_parameters() {
    let down = |channel: u8| vec![[0xE0 | channel, 0, 0]];
    let foreign = vec![[0xB0, 99, 0], [0xB0, 98, 0], [0xB0, 6, 9]];
    for (settings, messages, channel, key) in [
        ("", vec![registered(0, 0, 4, 50), down(0)], 0, 64.5),
        ("", vec![registered(0, 0, 4, 0), foreign, vec![[0xB0, 121, 0]], down(0)], 0, 65.0),
        ("", vec![registered(0, 0, 3, 99), vec![[0xB0, 96, 0]], down(0)], 0, 65.0),
        ("", vec![registered(2, 1, 96, 0), registered(2, 2, 61, 0)], 2, 66.5),
        ("", vec![registered(2, 2, 61, 0)], 3, 69.0),
        ("MPE=On", vec![registered(5, 0, 3, 0), down(1)], 1, 66.0),
        ("", vec![registered(0, 6, 3, 0), vec![[0xE2, 0, 48]], down(3), down(0)], 2, 55.0),
        (
            "MPE=On",
            vec![registered(15, 6, 2, 0), registered(14, 0, 1, 0), down(13), down(15), down(0)],
            13,
            66.0,
        ),
        ("MPE=On", vec![registered(0, 6, 0, 0), down(4)], 1, 67.0),
    ] {
        let mut string = string(settings, &messages.concat());
        let texts = string.texts();
        hear(string.midi([0x90 | channel, 69, 100]), key);
        assert_eq!(string.texts(), texts);
    }
    let mut string = string("", &[registered(0, 0, 7, 0), down(0)].concat());
    string.run(0.01);
    hear(string.set("Bend Range=1").midi([0x90, 69, 100]), 68.0);
}

#[test]
fn in_vst3_the_parts_of_a_registered_parameter_may_come_in_any_order() {
    let mut string = crate::vst3::Plugin::new("sliver.string", RATE, "");
    for (controller, value) in
        [(6, 5.0), (129, 0.0), (38, 50.0), (100, 0.0), (100, 127.0), (101, 0.0), (101, 127.0)]
    {
        let id = string.midi_id(0, controller);
        string.audio.changes.push((id, value / 127.0));
    }
    string.audio.note_on(69, 1, 0.0);
    let sound = string.audio.play(&[0.0; 24_000]);
    assert!(partial(&sound[4800..], RATE, key_hz(63.5), 300.0).0.abs() < 0.01);
}

#[test]
fn the_halves_that_a_vst3_host_kept_from_the_first_release_change_nothing() {
    let [plain, reopened] = [0, 16].map(|channels| {
        let mut string = crate::vst3::Plugin::new("sliver.string", RATE, "Pressure=Mute");
        let ids: Vec<_> =
            (0..130 * channels).map(|n| (string.midi_id(n / 130, n % 130), 0.5)).collect();
        string.audio.changes = ids;
        [60, 64].into_iter().for_each(|key| string.audio.note_on(key, -1, 0.0));
        string.audio.play(&[0.0; 9600])
    });
    assert_eq!(plain, reopened);
}

#[test]
fn tuning_messages_move_new_notes_and_in_real_time_sounding_ones() {
    let dump: Vec<u8> = [
        vec![0x7E, 0, 8, 1, 5],
        vec![32; 16],
        (0..128).flat_map(|key| [key, 16, 0]).collect(),
        vec![0],
    ]
    .concat();
    let octave = [vec![0x7F, 0x7F, 8, 8, 0, 0, 1], vec![64; 9], vec![44, 64, 64]].concat();
    let fine_octave = [vec![0x7E, 0x7F, 8, 9, 3, 127, 127], [96, 0].repeat(12)].concat();
    for (body, key, at_once) in [
        (vec![0x7F, 0x7F, 4, 3, 0, 96], 69.5, true),
        (vec![0x7F, 0x7F, 4, 4, 0, 62], 67.0, true),
        (vec![0x7F, 0, 8, 2, 0, 2, 3, 127, 127, 127, 69, 70, 32, 0], 70.25, true),
        (vec![0x7E, 0, 8, 7, 1, 2, 1, 69, 68, 0, 0], 68.0, false),
        (dump, 69.125, false),
        (octave, 68.8, true),
        (fine_octave, 69.5, false),
    ] {
        let mut string = string("Decay=20", &[[0x90, 69, 100]]);
        let message = [&[0xF0], &body[..], &[0xF7]].concat();
        string.run(0.05);
        // SAFETY: the message outlives the block.
        string.events.push(&unsafe { MidiSysExEvent::new(0, 0, &message) });
        hear(&mut string, if at_once { key } else { 69.0 });
        hear(string.midi([0xB0, 120, 0]).midi([0x90, 69, 100]), key);
    }
}

#[test]
fn a_legato_note_has_its_own_expression_and_the_one_before_gets_its_own_back() {
    let mut string = string("Voices=1; Decay=30", &[]);
    let first = Pckn::from_raw(0, 0, 69, 1);
    string.events.push(&NoteOnEvent::new(0, first, 0.8));
    string.events.push(&NoteExpressionEvent::new(0, first, NoteExpressionType::Tuning, 0.4));
    hear(&mut string, 69.4);
    hear(string.midi([0x90, 72, 100]), 72.0);
    hear(string.midi([0x80, 72, 0]), 69.4);
}

#[test]
fn volume_expression_pan_the_soft_pedal_and_dynamics_set_the_level() {
    let play = |settings: &str, messages: &[[u8; 3]], velocity| {
        string(settings, messages)
            .midi([0x90, 64, velocity])
            .play_stereo([(); 2].map(|()| vec![0.0; 9600]))
            .map(|side| rms_db(&side))
    };
    let [plain, _] = play("", &[], 100);
    for (messages, db) in [
        (&[[0xB0, 7, 64]][..], -11.9),
        (&[[0xB0, 11, 64], [0xB0, 7, 64]], -23.8),
        (&[[0xB0, 11, 64], [0xB0, 7, 64], [0xB0, 121, 0]], -11.9),
        (&[[0xB1, 7, 0], [0xB0, 10, 64]], 0.0),
        (&[[0xB0, 10, 0]], 3.0),
        (&[[0xB0, 67, 127]], -4.7),
    ] {
        assert!((play("", messages, 100)[0] - plain - db).abs() < 0.15, "{messages:?}");
    }
    assert!(play("", &[[0xB0, 10, 0]], 100)[1] < -200.0);
    assert!((play("Dynamics=0", &[], 5)[0] - plain).abs() < 1e-3);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down_and_the_modes_end_notes() {
    let mut held = string(
        "Release=10",
        &[[0x90, 60, 100], [0xB0, 66, 127], [0x90, 64, 100], [0xB0, 66, 100], [0xB0, 123, 0]],
    );
    held.run(0.3);
    assert_eq!(held.ended.iter().map(Pckn::raw_key).collect::<Vec<_>>(), [64]);
    assert!(level(held.midi([0xB0, 66, 0]), 0.3) < -100.0);
    for mode in 124..=127 {
        let mut string = string("Release=10", &[[0x90, 60, 100], [0xB0, mode, 1]]);
        assert!(level(&mut string, 0.3) < -100.0);
        let both = response(
            &string.midi([0x90, 69, 100]).midi([0x90, 76, 100]).run(0.5),
            RATE,
            440.0,
            0.0,
        )
        .0 > 30.0;
        assert_eq!(both, mode != 126);
    }
}

#[test]
fn pressure_on_a_channel_or_a_key_adds_vibrato_or_mutes() {
    for press in [[0xD0, 127, 0], [0xA0, 69, 127]] {
        let play = |settings, bytes| string(settings, &[[0x90, 69, 100], bytes]).run(0.4);
        assert_eq!(play("Pressure=Vibrato", press), play("", [0xB0, 1, 127]));
        assert!(
            (partial(&play("Pressure=Mute", press)[500..], RATE, 440.0, 440.0).1 - 0.12).abs()
                < 0.005
        );
        assert!(partial(&play("", press)[500..], RATE, 440.0, 440.0).1 > 3.9);
    }
}

#[test]
fn automation_in_large_blocks_is_clean() {
    for (name, middle, swing) in [("Fine", 0.0, 10.0), ("Output", -6.0, 6.0), ("Width", 50.0, 40.0)]
    {
        let mut string =
            string(&format!("Decay=60; Brightness=0; {name}={middle}"), &[[0x90, 93, 100]]);
        string.blocks = vec![2048];
        let value = |block: i32| {
            middle + swing * (f64::from(block) * 2048.0 / RATE * std::f64::consts::PI).sin()
        };
        let sound: Vec<f32> = (0..140)
            .flat_map(|block| string.set(&format!("{name}={:.5}", value(block))).play(&[0.0; 2048]))
            .collect();
        let zipper = splatter_db(&sound[96_000..], RATE, 1760.0, 19.0);
        assert!(zipper < -60.0, "{name}: {zipper}");
    }
}

#[test]
fn random_midi_leaves_no_note_stuck_and_no_sample_non_finite() {
    for seed in 0..16 {
        let mut dice = Dice(seed);
        let mut began = Vec::new();
        let settings = [
            "Voices=1",
            "Voices=1; Retrigger=On; MPE=On",
            "Voices=4; Pressure=Mute; Beating=50",
            "MPE=On; Body=Skin; Material=20",
            "Strum=30; Stroke=Alternate; Variation=100; Equal Steps=19; Bend By=Steps",
            "Strum=15; Strum Keys=On; Voices=3; Harmonic=2",
            "Voices=1; Hammer=60; Mute=30; MPE=On; Strum=5",
            "Voices=1; Hammer=20; Strum Keys=On",
        ];
        let mut string =
            string(&format!("Decay=60; Release=20; {}", settings[seed as usize % 8]), &[]);
        string.blocks = UNEVEN_BLOCKS.to_vec();
        for _ in 0..1500 {
            let channel = [0, 1, 2, 14, 15][dice.below(5)];
            let value = dice.below(128) as u8;
            let controllers =
                [1, 6, 6, 7, 10, 11, 38, 64, 66, 67, 74, 96, 97, 98, 120, 121, 123, 126, 127];
            match dice.below(12) {
                0..4 => {
                    began.push([0x80 | channel, [24, 27, 50, 56, 62, 68][dice.below(6)], 0]);
                    string.midi([0x90 | channel, began[began.len() - 1][1], value.max(1)])
                }
                4..7 if !began.is_empty() => {
                    string.midi(began.swap_remove(dice.below(began.len())))
                }
                7 if value < 16 => string.set(
                    ["Strum Keys=Off", "Strum Keys=On", "Strum=0", "Strum=40"]
                        [usize::from(value % 4)],
                ),
                7 => string.midi([0xB0 | channel, 101, 0]).midi([0xB0 | channel, 100, value % 7]),
                8 => string.midi([
                    [0xA0, 0xD0, 0xE0][dice.below(3)] | channel,
                    value,
                    dice.below(128) as u8,
                ]),
                _ => {
                    string.midi([0xB0 | channel, controllers[dice.below(controllers.len())], value])
                }
            };
            assert!(peak(&string.play(&vec![0.0; 1 + dice.below(200)])) < 16.0, "seed {seed}");
        }
        began.into_iter().for_each(|off| _ = string.midi(off));
        (0..16).for_each(|channel| {
            _ = string.midi([0xB0 | channel, 64, 0]).midi([0xB0 | channel, 66, 0])
        });
        assert_eq!(peak(&string.run(2.0)[90_000..]), 0.0, "seed {seed}");
    }
}
