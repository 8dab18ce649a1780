//! Sliver String's Mute, Harmonic, Hammer, Variation and Sympathy.

use crate::clap::Plugin;
use crate::meters::*;
use crate::{RATE, UNEVEN_BLOCKS};

fn string(settings: &str) -> Plugin {
    Plugin::string(RATE, &format!("Decay Tracking=0; Width=0; Release=10; {settings}"))
}

#[test]
fn mute_is_the_palm_that_pressure_gives() {
    let pressed = string("Pressure=Mute").midi([0xD0, 127, 0]).midi([0x90, 52, 100]).run(0.3);
    let muted = string("Mute=100").midi([0x90, 52, 100]).run(0.3);
    assert_eq!(muted, pressed);
    let t60 = partial(&muted[960..], RATE, key_hz(52.0), key_hz(52.0)).1;
    assert!((t60 - 0.12).abs() < 0.002, "{t60}");
}

#[test]
fn a_harmonic_is_in_tune_alone_and_stays_through_a_slide_and_a_new_setting() {
    for harmonic in 2..=8u8 {
        let mut string = string(&format!("Harmonic={harmonic}; Voices=1"));
        string.midi([0x90, 43, 100]).run(0.05);
        let heard = &string.set("Harmonic=1").midi([0x90, 45, 100]).run(1.3)[14_400..];
        let hz = f64::from(harmonic) * 110.0;
        let level = |hz| response(heard, RATE, hz, 0.0).0;
        assert!(partial(heard, RATE, hz, 110.0).0.abs() < 0.01, "{harmonic}");
        assert!(level(hz) > level(hz - 110.0) + 40.0, "{harmonic}");
    }
}

/// The level of each of 24 legato notes.
fn trill(settings: &str, velocity: u8) -> [f64; 24] {
    let mut string = string(&format!("Voices=1; Slide=0; {settings}"));
    let mut keys = [52, 54];
    string.midi([0x90, keys[0], 100]).run(0.1);
    [(); 24].map(|()| {
        keys.swap(0, 1);
        rms_db(&string.midi([0x90, keys[0], velocity]).midi([0x80, keys[1], 0]).run(0.1))
    })
}

#[test]
fn a_hammer_keeps_a_muted_line_even_at_its_own_level_and_never_piles_up() {
    let spread = |levels: &[f64]| {
        levels.iter().fold(f64::MIN, |a, &b| a.max(b))
            - levels.iter().fold(f64::MAX, |a, &b| a.min(b))
    };
    assert!(spread(&trill("Mute=60", 100)) > 15.0);
    let [hard, soft] = [100, 70].map(|velocity| trill("Mute=60; Hammer=100", velocity));
    assert!(spread(&hard) < 2.0 && (hard[20] - soft[20] - 4.6).abs() < 1.5, "{hard:?} {soft:?}");

    let plucked = rms_db(&string("Decay=60").midi([0x90, 52, 100]).run(0.1));
    for hammer in [10, 40, 70] {
        let levels = trill(&format!("Decay=60; Hammer={hammer}"), 100);
        assert!(levels.iter().all(|level| (-8.0..1.0).contains(&(level - plucked))), "{levels:?}");
    }
    let [none, light] = [0, 10].map(|hammer| trill(&format!("Hammer={hammer}"), 100)[15]);
    assert!(light > none + 3.0, "{none} {light}");
}

#[test]
fn variation_spreads_the_levels_as_a_player_does_and_repeats_after_a_reset() {
    for (variation, least, most) in [(0, 0.0, 0.15), (50, 0.5, 1.2), (100, 1.2, 2.2)] {
        let mut string = string(&format!("Variation={variation}"));
        let take = |string: &mut Plugin| {
            string.reset();
            [(); 32].map(|()| {
                let level = rms_db(&string.midi([0x90, 57, 100]).run(0.1));
                string.midi([0x80, 57, 0]).run(0.05);
                level
            })
        };
        let levels = take(&mut string);
        let mean = levels.iter().sum::<f64>() / 32.0;
        let deviation = (levels.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 32.0).sqrt();
        assert!((least..most).contains(&deviation), "{variation}: {deviation}");
        assert_eq!(take(&mut string), levels);
    }
}

/// What rings on after half a second of a key.
fn after(string: &mut Plugin, key: u8) -> Vec<f32> {
    string.midi([0x90, key, 100]).run(0.5);
    string.midi([0x80, key, 0]).run(0.2);
    string.run(1.0)
}

#[test]
fn open_strings_answer_the_notes_that_they_share_in_the_present_tuning() {
    for (settings, hz) in
        [("Tuning=432", 108.0), ("Transpose=-12", 55.0), ("Equal Steps=24", key_hz(52.5))]
    {
        let settings = format!("Sympathy=100; {settings}");
        let [kin, stranger] = [45, 46].map(|key| after(&mut string(&settings), key));
        let (cents, t60) = partial(&kin, RATE, hz, hz / 4.0);
        assert!(cents.abs() < 1.0 && (t60 - 5.0).abs() < 0.2, "{settings}: {cents} {t60}");
        assert!(rms_db(&kin) > -50.0 && rms_db(&stranger) < rms_db(&kin) - 10.0, "{settings}");
    }
    let [half, whole] =
        [50, 100].map(|it| after(&mut string(&format!("Sympathy={it}; Open Strings=Scale")), 49));
    assert!((rms_db(&whole) - rms_db(&half) - 6.02).abs() < 0.01 && rms_db(&whole) > -50.0);
}

#[test]
fn they_end_within_the_tail_or_at_all_sound_off_and_sound_the_same_in_any_blocks() {
    let mut strings = [(); 2].map(|()| string("Sympathy=100; Open Strings=Scale"));
    strings[0].blocks = UNEVEN_BLOCKS.to_vec();
    strings.iter_mut().for_each(|string| _ = string.run(0.01));
    let tail_seconds = f64::from(strings[0].tail()) / RATE;
    let [one, other] = strings.each_mut().map(|string| after(string.set("Root=E"), 64));
    assert!(difference(&one, &other) < 1e-6);
    let tail = strings[0].run(tail_seconds - 1.2);
    assert!(peak_db(&tail[tail.len() / 3..]) > -120.0 && peak_db(&strings[0].run(0.1)) < -120.0);
    assert_eq!(peak(&strings[0].run(2.0)[90_000..]), 0.0);
    assert!(peak_db(&strings[1].midi([0xB0, 120, 0]).run(0.2)[4800..]) < -80.0);
    assert!(rms_db(&after(&mut strings[1], 64)) > -50.0);
}

#[test]
fn they_are_turned_on_retuned_and_turned_off_without_a_click() {
    let mut string = string("Brightness=0; Hardness=0; Decay=30");
    string.midi([0x90, 45, 100]).run(1.5);
    for turn in [
        "Sympathy=100",
        "Open Strings=Scale",
        "Root=A",
        "Width=100",
        "Open Strings=Guitar",
        "Sympathy=0",
    ] {
        let roughest = click(&[string.run(0.01), string.set(turn).run(0.4)].concat());
        assert!(roughest < 2e-5, "{turn}: {roughest}");
    }
}

#[test]
fn they_follow_the_player_s_volume_and_pan() {
    let ring = |before: [u8; 3], later: [u8; 3]| {
        let mut string = string("Sympathy=100");
        string.midi(before).midi([0x90, 64, 100]).run(0.2);
        string.midi([0x80, 64, 0]).run(0.2);
        rms_db(&string.midi(later).run(0.3)[9600..])
    };
    for controller in [7, 11] {
        let [full, half, off] = [127, 64, 0].map(|value| [0xB0, controller, value]);
        let loud = ring(full, full);
        assert!((ring(full, half) - loud + 11.9).abs() < 0.1 && ring(full, off) < loud - 100.0);
        assert!((ring(half, half) - loud + 11.9).abs() < 0.1);
        assert!((ring(half, full) - loud).abs() < 0.1);
    }
    let right = [0xB0, 10, 127];
    assert!(ring([0xB0, 10, 0], right) < ring([0xB0, 10, 0], [0xB0, 10, 0]) - 100.0);
}

#[test]
fn they_answer_a_note_that_comes_with_all_sound_off() {
    let mut string = string("Sympathy=100");
    let first = rms_db(&after(&mut string, 64));
    let again = rms_db(&after(string.midi([0xB0, 120, 0]), 64));
    assert!((-4.0..0.5).contains(&(again - first)), "{first} {again}");
}

#[test]
fn more_hammer_is_never_much_quieter_than_less() {
    let levels = [0, 30, 40, 50, 60, 70].map(|hammer| {
        let mut string = string(&format!("Voices=1; Slide=0; Hammer={hammer}"));
        string.midi([0x90, 52, 100]).run(0.3);
        rms_db(&string.midi([0x90, 54, 100]).run(0.1))
    });
    assert!(levels.iter().all(|&level| level > levels[0] - 0.5), "{levels:?}");
}
