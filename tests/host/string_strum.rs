//! Sliver String's strums.

use clack_host::events::event_types::{NoteOffEvent, NoteOnEvent};
use clack_host::prelude::Pckn;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{RATE, UNEVEN_BLOCKS};

const CHORD: [u8; 4] = [67, 60, 71, 64];
const RISING: [u8; 4] = [60, 64, 67, 71];
const FALLING: [u8; 4] = [71, 67, 64, 60];

fn holding(settings: &str, keys: &[u8]) -> Plugin {
    let mut string = Plugin::string(RATE, &format!("Release=10; {settings}"));
    keys.iter().for_each(|&key| _ = string.midi([0x90, key, 100]));
    string
}

/// What a player who had no strum would play: `keys` 50 ms apart after `wait` seconds, for 0.4 s.
fn by_hand(string: &mut Plugin, wait: f64, keys: &[u8], velocity: u8) -> Vec<f32> {
    let mut heard = string.run(wait);
    keys.iter().for_each(|&key| heard.extend(string.midi([0x90, key, velocity]).run(0.05)));
    let rest = vec![0.0; 19_200 - heard.len()];
    [heard, string.play(&rest)].concat()
}

#[track_caller]
fn assert_same(a: &[f32], b: &[f32]) {
    assert!(peak(a) > 0.01 && difference(a, b) < 1e-5, "{} {}", peak(a), difference(a, b));
}

#[test]
fn a_chord_is_plucked_in_order_of_pitch_from_20_ms_after_its_first_key() {
    for (stroke, orders) in
        [("Down", [RISING; 2]), ("Up", [FALLING; 2]), ("Alternate", [RISING, FALLING])]
    {
        let mut strummed = holding(&format!("Strum=50; Stroke={stroke}"), &[]);
        let mut plain = holding("", &[]);
        strummed.blocks = UNEVEN_BLOCKS.to_vec();
        for order in orders {
            let untidy = CHORD.map(|key| strummed.midi([0x90, key, 100]).run(0.00625));
            let heard = [untidy.concat(), strummed.run(0.375)].concat();
            assert_same(&heard, &by_hand(&mut plain, 0.02, &order, 100));
        }
    }
}

#[test]
fn a_key_that_is_over_20_ms_late_is_a_stroke_of_its_own_and_a_short_note_still_sounds() {
    let mut strummed = holding("Strum=200", &[64]);
    let heard = [strummed.run(0.05), strummed.midi([0x90, 60, 100]).run(0.35)].concat();
    assert_same(&heard, &by_hand(&mut holding("", &[]), 0.02, &[64, 60], 100));
    assert!(peak(&holding("Strum=200", &[64]).midi([0x80, 64, 0]).run(0.1)) > 0.01);
}

#[test]
fn strum_keys_play_the_fingered_chord_each_way_at_their_own_velocity() {
    for (key, order, mute) in
        [(24, RISING, 0), (25, RISING, 100), (26, FALLING, 0), (27, FALLING, 100)]
    {
        let mut strummed = holding("Strum=50; Strum Keys=On", &CHORD);
        assert_eq!(peak(&strummed.run(0.1)), 0.0);
        let expected = by_hand(&mut holding(&format!("Mute={mute}"), &[]), 0.0, &order, 70);
        assert_same(&strummed.midi([0x90, key, 70]).run(0.4), &expected);

        // A file may give the strum key before the chord that it strums.
        let mut early = holding("Strum=50; Strum Keys=On", &[]);
        early.midi([0x90, key, 70]);
        CHORD.into_iter().for_each(|key| _ = early.midi([0x90, key, 100]));
        assert_same(&early.run(0.4), &expected);
    }
}

#[test]
fn a_soft_muted_stroke_stops_a_loud_chord_and_one_note_off_ends_every_stroke() {
    let mut string = holding("Strum Keys=On; Decay=30", &CHORD);
    let open = rms_db(&string.midi([0x90, 24, 127]).run(0.3));
    assert!(rms_db(&string.midi([0x90, 25, 30]).run(0.5)[19_200..]) < open - 60.0);
    (0..3).for_each(|_| _ = string.midi([0x90, 26, 100]).run(0.05));
    CHORD.into_iter().for_each(|key| _ = string.midi([0x80, key, 0]));
    assert_eq!(peak(&string.run(1.5)[60_000..]), 0.0);
}

/// When each string of a strum is first heard, in ms from the first, if `messages` come after its
/// second. The last string is due at 300 ms.
fn turns_ms(settings: &str, strum_key: Option<u8>, messages: &[[u8; 3]]) -> Vec<usize> {
    let settings =
        format!("Strum=100; Decay=30; Release=5 s; Brightness=0; Hardness=100; {settings}");
    let mut string = holding(&settings, &CHORD);
    match strum_key {
        Some(key) => _ = string.midi([0x90, key, 100]),
        None => _ = string.run(0.02),
    }
    string.blocks = UNEVEN_BLOCKS.to_vec();
    let mut heard = string.run(0.15);
    messages.iter().for_each(|&bytes| _ = string.midi(bytes));
    heard.extend(string.run(0.3));
    plucks_ms(&heard)
}

/// The millisecond of each pluck in a sound whose strings are dull, and at least 5 ms apart.
fn plucks_ms(sound: &[f32]) -> Vec<usize> {
    let sound = [&[0.0; 4], sound].concat();
    let edge = |x: &[f32]| (x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]).abs();
    let edges: Vec<f32> = sound.windows(5).map(edge).collect();
    let peaks: Vec<f32> = edges.chunks(48).map(peak).collect();
    let is_new = |ms: usize| {
        peaks[ms] > 0.01 && peaks[ms] > 3.0 * ms.checked_sub(1).map_or(0.0, |before| peaks[before])
    };
    let mut plucks: Vec<usize> = (0..peaks.len()).filter(|&ms| is_new(ms)).collect();
    plucks.dedup_by(|later, earlier| *later < *earlier + 5);
    plucks
}

#[test]
fn a_strum_hurries_to_a_string_within_20_ms_of_its_release_and_only_all_sound_off_drops_it() {
    let [off, pedal, sostenuto] = [[0x80, 67, 0], [0xB0, 64, 127], [0xB0, 66, 127]];
    for (settings, strum_key) in [("", None), ("Strum Keys=On", Some(24))] {
        let turns = |messages: &[[u8; 3]]| turns_ms(settings, strum_key, messages);
        assert_eq!(turns(&[]), [0, 100, 200, 300]);
        assert_eq!(turns(&[off]), [0, 100, 170, 270]);
        assert_eq!(turns(&[pedal, off]), [0, 100, 200, 300]);
        assert_eq!(turns(&[sostenuto, off]), [0, 100, 200, 300]);
        assert_eq!(turns(&[pedal, off, [0xB0, 64, 0]]), [0, 100, 170, 270]);
        assert_eq!(turns(&[[0xB0, 123, 0]]), [0, 100, 150, 170]);
        assert_eq!(turns(&[[0xB0, 120, 0]]), [0, 100]);
    }
}

#[test]
fn a_short_chord_loses_no_string() {
    let keys = [60, 62, 65, 67, 69, 71];
    for (strum, seconds) in [(24, 0.1), (200, 0.03), (60, 0.0)] {
        for stroke in ["Down", "Up"] {
            let mut string =
                holding(&format!("Strum={strum}; Stroke={stroke}; Release=3 s"), &keys);
            string.run(seconds);
            keys.into_iter().for_each(|key| _ = string.midi([0x80, key, 0]));
            let heard = &string.run(0.55)[2400..];
            let levels = keys.map(|key| fundamental_db(heard, RATE, key));
            assert!(levels.iter().all(|db| (-45.0..-20.0).contains(db)), "{strum}: {levels:?}");
        }
    }
}

#[test]
fn a_strum_key_that_comes_just_before_a_change_of_chord_leaves_out_the_old_chord() {
    let mut early = holding("Strum=50; Strum Keys=On", &[74, 77, 81]);
    early.run(0.1);
    early.midi([0x90, 24, 70]);
    [74, 77, 81].into_iter().for_each(|key| _ = early.midi([0x80, key, 0]));
    CHORD.into_iter().for_each(|key| _ = early.midi([0x90, key, 100]));
    assert_same(&early.run(0.4), &by_hand(&mut holding("", &[]), 0.0, &RISING, 70));
}

#[test]
fn a_muted_stroke_with_no_chord_is_a_short_scratch_and_an_open_one_is_silent() {
    let stroke = |key, velocity, blocks: &[usize]| {
        let mut string = holding("Strum=10; Strum Keys=On", &[]);
        string.blocks = blocks.to_vec();
        string.midi([0x90, key, velocity]).run(0.5)
    };
    let muted_chord = holding("Strum=10; Strum Keys=On", &CHORD).midi([0x90, 25, 100]).run(0.1);
    for (open, muted) in [(24, 25), (26, 27)] {
        assert_eq!(peak(&stroke(open, 100, &[256])), 0.0);
        let scratch = stroke(muted, 100, &[256]);
        assert_same(&scratch, &stroke(muted, 100, &UNEVEN_BLOCKS));
        let against_chord_db = rms_db(&scratch[..4800]) - rms_db(&muted_chord);
        assert!((-9.0..0.0).contains(&against_chord_db), "{against_chord_db}");
        assert!(peak_db(&scratch[9600..]) < peak_db(&scratch) - 50.0);
        let softer_db = rms_db(&scratch) - rms_db(&stroke(muted, 50, &[256]));
        assert!((8.0..10.0).contains(&softer_db), "{softer_db}");
    }
}

#[test]
fn the_rest_of_a_strum_is_played_at_once_when_strum_goes_to_zero() {
    let mut string = holding("Strum=200", &CHORD);
    let one = rms_db(&string.run(0.07)[960..]);
    assert!(rms_db(&string.set("Strum=0").run(0.05)) > one + 4.0);
}

#[test]
fn every_note_s_end_is_reported_once_and_only_after_its_key_is_up() {
    for settings in ["Strum=100", "Strum=100; Strum Keys=On; Decay=0.05"] {
        let mut string = holding(settings, &[]);
        let notes = [24u16, 60, 64, 67, 71].map(|key| Pckn::new(0u16, 0u16, key, u32::from(key)));
        notes.iter().for_each(|&note| string.events.push(&NoteOnEvent::new(0, note, 0.8)));
        string.run(0.15);
        assert!(string.ended.iter().all(|note| *note == notes[0]), "{settings}");
        notes.iter().for_each(|&note| string.events.push(&NoteOffEvent::new(0, note, 0.0)));
        string.run(1.0);
        assert!(
            string.ended.len() == 5 && notes.iter().all(|it| string.ended.contains(it)),
            "{settings}"
        );
    }
}

#[test]
fn a_note_that_is_cut_off_while_it_waits_ends_once() {
    let mut string = holding("Strum=50; Strum Keys=On", &[]);
    let notes = [60u16, 64, 24].map(|key| Pckn::new(0u16, 0u16, key, u32::from(key)));
    notes.iter().for_each(|&note| string.events.push(&NoteOnEvent::new(0, note, 0.8)));
    string.run(0.008);
    string.midi([0xB0, 120, 0]).run(0.1);
    assert_eq!(string.ended.len(), 3);
}

#[test]
fn a_waiting_note_that_is_let_go_no_longer_follows_its_channel() {
    let play = |bend: u8| {
        let mut string = holding("MPE=On; Strum=100", &[]);
        string.midi([0xB0, 64, 127]).midi([0x91, 48, 100]).midi([0x92, 67, 100]).run(0.05);
        string.midi([0x81, 48, 0]).midi([0x82, 67, 0]).run(0.03);
        string.midi([0xE2, 0, bend]).run(0.3)
    };
    assert_same(&play(0x48), &play(0x40));
}

#[test]
fn one_voice_slides_at_once_whatever_strum_is_and_a_strum_key_always_plucks_it() {
    let legato = |strum: u8| {
        let mut string = holding(&format!("Voices=1; Strum={strum}"), &[52]);
        let heard = [string.run(0.3), string.midi([0x90, 55, 100]).run(0.01)].concat();
        [heard, string.midi([0x80, 52, 0]).run(0.2)].concat()
    };
    assert_same(&legato(10), &legato(0));

    let mut string = holding("Voices=1; Strum Keys=On", &[40, 47, 52]);
    let strokes = [(); 3].map(|()| rms_db(&string.midi([0x90, 24, 100]).run(1.0)));
    assert!(strokes.iter().all(|level| (level - strokes[0]).abs() < 2.0), "{strokes:?}");
}

/// The level of a key's fundamental in the next fifth of a second.
fn key_db(string: &mut Plugin, key: u8) -> f64 {
    fundamental_db(&string.run(0.2), RATE, key)
}

#[test]
fn a_key_that_goes_up_and_down_again_before_its_turn_is_still_held_after_it() {
    let mut string = Plugin::string(RATE, "Strum=60; Decay=60");
    string.midi([0xb0, 64, 127]);
    [40, 45, 50, 55, 59, 65].into_iter().for_each(|key| _ = string.midi([0x90, key, 100]));
    string.run(0.1);
    string.midi([0x80, 65, 0]).run(0.1);
    string.midi([0x90, 65, 100]).run(0.4);
    let pedalled_db = key_db(&mut string, 65);
    string.midi([0xb0, 64, 0]).run(0.5);
    assert!((key_db(&mut string, 65) - pedalled_db).abs() < 3.0);
    string.midi([0x80, 65, 0]).run(0.5);
    assert!(key_db(&mut string, 65) < pedalled_db - 30.0);
}

#[test]
fn a_fingered_key_with_two_note_ons_needs_two_note_offs_even_after_its_pluck_has_died() {
    let mut string = Plugin::string(RATE, "Strum Keys=On");
    string.midi([0x90, 65, 100]).midi([0x90, 25, 100]).run(1.0);
    string.midi([0x90, 65, 100]).run(0.05);
    string.midi([0x80, 65, 0]).run(0.2);
    assert!(peak_db(&string.midi([0x90, 24, 100]).run(0.1)) > -30.0);
    string.midi([0x80, 65, 0]).run(1.0);
    assert!(peak_db(&string.midi([0x90, 24, 100]).run(0.1)) < -120.0);
}

#[test]
fn one_voice_returns_to_a_held_key_after_a_strum_reaches_one_that_is_up() {
    let mut string = Plugin::string(RATE, "Strum Keys=On; Strum=100; Voices=1; Decay=60");
    string.midi([0xb0, 64, 127]).midi([0x90, 48, 100]).midi([0x90, 65, 100]).run(0.1);
    string.midi([0x90, 24, 100]).run(0.05);
    string.midi([0x80, 65, 0]).run(0.45);
    string.midi([0xb0, 64, 0]).run(0.5);
    assert!(key_db(&mut string, 48) > key_db(&mut string, 65) + 40.0);
    assert!(peak_db(&string.run(0.1)) > -30.0);
}
