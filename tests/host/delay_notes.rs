//! Sliver Delay's comb, played from notes.

use clack_host::events::Match;
use clack_host::events::event_types::{NoteExpressionEvent, NoteExpressionType, NoteOnEvent};
use clack_host::prelude::Pckn;

use crate::RATE;
use crate::clap::Plugin;
use crate::meters::*;

const COMB: &str = "Unit=Pitch; Notes=On; Feedback=90";

/// The cents from `key`, and the seconds to fall 60 dB, of a click's ring.
fn ring(delay: &mut Plugin, key: f64) -> (f64, f64) {
    let rate = delay.rate;
    delay.run(1.0);
    let heard = delay.impulse(rate as usize);
    partial(&heard[rate as usize / 10..], rate, key_hz(key), key_hz(key))
}

/// The delay of a comb without feedback, in whole samples.
fn period(delay: &mut Plugin) -> usize {
    delay.run(0.2);
    peak_at(&delay.impulse(2000))
}

#[test]
fn every_note_is_in_tune_and_rings_as_long_as_ring_says() {
    for (rate, more) in [
        (RATE, "Order=4"),
        (44_100.0, "Feedback=-1; Low Cut=6; High Cut=20k"),
        (96_000.0, "Oversampling=2x; Motion=Fade"),
    ] {
        for key in [33, 57, 76, 93] {
            let mut delay = Plugin::delay(rate, &format!("{COMB}; Ring=1.5; {more}"));
            delay.run(0.01);
            delay.midi([0x93, key, 100]).midi([0x83, key, 0]);
            let (cents, seconds) = ring(&mut delay, key.into());
            assert!(
                cents.abs() < 0.01 && (seconds / 1.5 - 1.0).abs() < 0.01,
                "{more} {key}: {cents} {seconds}"
            );
        }
    }
}

#[test]
fn ring_makes_up_for_the_cuts_only_while_the_gain_stays_under_1() {
    let mut delay = Plugin::delay(RATE, "Unit=Pitch; Pitch=A5; Ring=30; High Cut=3k");
    let (cents, seconds) = ring(&mut delay, 81.0);
    assert!(cents.abs() < 0.01 && (1.0..3.0).contains(&seconds), "{cents} {seconds}");

    // The High Cut leaves DC, and that lasts ten times Ring.
    let mut delay = Plugin::delay(RATE, "Unit=Pitch; Pitch=C8; Ring=0.2; High Cut=3k");
    let heard = delay.impulse(48_000);
    let fall_db = rms_db(&heard[4800..9600]) - rms_db(&heard[28_800..33_600]);
    assert!((14.0..16.0).contains(&fall_db), "{fall_db}");
}

#[test]
fn a_note_begins_at_its_sample_and_a_quick_run_is_not_kept_waiting() {
    let note =
        |at: u32, key: u16| NoteOnEvent::new(at, Pckn::new(0u16, 0u16, key, Match::All), 1.0);
    let mut delay = Plugin::delay(RATE, "Unit=Pitch; Notes=On; Pitch=100; Smoothing=0");
    delay.blocks = vec![2048];
    let ramp: Vec<f32> = (0..4096u16).map(|n| f32::from(n) / 4096.0).collect();
    delay.play(&ramp[..2048]);
    delay.events.push(&note(700, 69));
    let heard = delay.play(&ramp[2048..]);
    let late = |n: usize| (4096.0 * (ramp[2048 + n] - heard[n])).round();
    assert_eq!([late(699), late(700)], [480.0, 109.0]);

    // The first crossfade has most of its time still to go when the second note comes.
    let mut delay = Plugin::delay(RATE, "Unit=Pitch; Notes=On; Motion=Fade; Smoothing=200");
    delay.play(&[1e-6; 480]);
    delay.midi([0x90, 45, 100]).play(&[1e-6; 960]);
    delay.midi([0x90, 69, 100]).play(&[1e-6; 11_000]);
    assert!(peak(&delay.impulse(1000)[108..111]) > 0.9);
}

#[test]
fn a_tuning_bends_only_the_last_note() {
    let mut delay = Plugin::delay(RATE, &format!("{COMB}; Ring=2"));
    delay.midi([0x90, 50, 100]).midi([0x90, 57, 100]);
    for (key, semitones) in [(57u16, 0.37), (50, -5.0)] {
        let note = Pckn::new(0u16, 0u16, key, Match::All);
        delay.events.push(&NoteExpressionEvent::new(
            0,
            note,
            NoteExpressionType::Tuning,
            semitones,
        ));
    }
    assert!(ring(&mut delay, 57.37).0.abs() < 0.01);
}

#[test]
fn a_note_stays_until_pitch_is_moved_notes_is_off_or_a_reset_and_never_writes_a_parameter() {
    let endings: [fn(&mut Plugin); 3] =
        [|it| _ = it.set("Pitch=100.001"), |it| _ = it.set("Notes=Off"), |it| it.reset()];
    for end in endings {
        let mut delay = Plugin::delay(RATE, "Unit=Pitch; Notes=On; Pitch=100; Smoothing=10");
        assert_eq!(period(&mut delay), 480);
        let saved = delay.save();
        delay.midi([0x90, 69, 100]).midi([0x80, 69, 0]).run(0.01);
        assert!(delay.save() == saved && delay.edits.is_empty());
        delay.set("Mix=90").sleep_and_wake();
        assert_eq!(period(&mut delay), 109);
        end(&mut delay);
        assert_eq!(period(&mut delay), 480);
    }
}

#[test]
fn notes_and_ring_do_nothing_outside_pitch_or_with_notes_off() {
    for (settings, more) in [("Time=5", "Notes=On; Ring=1"), ("Unit=Pitch", "Notes=Off")] {
        let plain = Plugin::delay(RATE, &format!("Feedback=70; {settings}")).impulse(4800);
        let mut told = Plugin::delay(RATE, &format!("Feedback=70; {settings}; {more}"));
        assert_eq!(told.midi([0x90, 40, 100]).impulse(4800), plain);
    }
}

#[test]
fn a_note_that_hurries_a_crossfade_does_not_click() {
    let tone = sine(100.0, RATE, 0.1);
    let mut delay = Plugin::delay(RATE, "Unit=Pitch; Notes=On; Motion=Fade; Smoothing=200");
    delay.play(&tone);
    let heard = [45, 69, 47, 60].map(|key| delay.midi([0x90, key, 100]).play(&tone)).concat();
    assert!(click(&heard) < 1e-4 && peak(&heard) > 0.4, "{}", click(&heard));
}
