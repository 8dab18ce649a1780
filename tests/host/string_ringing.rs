//! Sliver String while it is bent, plucked again or driven.

use std::f64::consts::TAU;

use clack_host::events::event_types::{NoteExpressionEvent, NoteExpressionType};
use clack_host::prelude::Pckn;

use crate::clap::Plugin;
use crate::meters::*;
use crate::string_presets::preset;
use crate::{INTERPOLATORS, RATE};

const LONGEST: &str = "Decay=60; Decay Tracking=0; Width=0";

/// The pitch wheel's message, from −1 to 1.
fn wheel(amount: f64) -> [u8; 3] {
    let steps = (8192.0 + 8191.0 * amount) as u16;
    [0xe0, (steps & 127) as u8, (steps >> 7) as u8]
}

/// What lies over 19 kHz, through a windowed sinc.
fn top_of_the_band(sound: &[f32]) -> Vec<f32> {
    let tap = |k: i32| {
        let phase = std::f64::consts::PI * f64::from(k);
        let high_pass = if k == 0 { 0.21 } else { -(0.79 * phase).sin() / phase };
        high_pass * (phase / 122.0).cos().powi(6)
    };
    let taps: Vec<f64> = (-60..=60).map(tap).collect();
    let filter =
        |x: &[f32]| x.iter().zip(&taps).map(|(&x, tap)| f64::from(x) * tap).sum::<f64>() as f32;
    sound.windows(taps.len()).map(filter).collect()
}

#[test]
fn a_stiff_string_slides_up_two_octaves_without_a_click() {
    for (key, stiffness) in [(64, 28), (64, 100), (76, 28)] {
        let settings =
            format!("{}; Decay=8; Stiffness={stiffness}; Bend Range=24", preset("Steel Guitar"));
        let mut string = Plugin::string(RATE, &settings);
        string.midi([0x90, key, 100]).run(0.4);
        let step = |n: i32| string.midi(wheel(f64::from(n.min(200)) / 200.0)).run(0.005);
        let sound: Vec<f32> = (0..260).flat_map(step).collect();
        for part in sound[19_200..].chunks(2400) {
            let clicks_db = peak_db(&top_of_the_band(part)) - peak_db(part);
            assert!(clicks_db < -65.0, "{key} {stiffness}: {clicks_db}");
        }
        let hz = key_hz(f64::from(key + 24));
        assert!(partial(&sound[55_000..], RATE, hz, hz).0.abs() < 0.5, "{key} {stiffness}");
    }
}

#[test]
fn a_stiff_string_under_vibrato_does_not_tick_while_a_bend_or_decay_moves() {
    const DULL: &str = "Hardness=0; Brightness=20; Decay=1.5; Decay Tracking=0; Width=0";
    for (key, stiffness) in [(45, 30), (57, 100), (64, 30), (69, 100)] {
        for bends in [false, true] {
            let settings =
                format!("{DULL}; Stiffness={stiffness}; Vibrato Depth=100; Bend Range=12");
            let mut string = Plugin::string(RATE, &settings);
            string.midi([0xb0, 1, 127]).midi([0x90, key, 127]).run(0.33);
            // Either move takes the loop from a kind that swings by its delay to one that does not.
            let step = |n: i32| {
                let share = f64::from(n.min(40)) / 40.0;
                match bends {
                    true => string.midi(wheel(share)).run(0.005),
                    false => string.set(&format!("Decay={}", 1.5 * 40f64.powf(share))).run(0.005),
                }
            };
            let sound: Vec<f32> = (0..80).flat_map(step).collect();
            let tick_db = peak_db(&top_of_the_band(&sound));
            assert!(tick_db < -135.0 && peak_db(&sound) > -50.0, "{key} {bends}: {tick_db}");
        }
    }
}

#[test]
fn a_stiff_string_bent_higher_than_it_can_go_does_not_grow() {
    for (rate, key) in [(8e3, 47), (8e3, 52), (RATE, 78), (RATE, 83)] {
        let settings = "Interpolator=Allpass; Stiffness=100; Brightness=0; Bend Range=48";
        let mut string = Plugin::string(rate, &format!("{LONGEST}; {settings}"));
        let plucked = peak(&string.midi([0x90, key, 127]).run(0.1));
        let bent = peak(&string.midi(wheel(1.0)).run(2.0));
        assert!((0.1 * plucked..1.2 * plucked).contains(&bent), "{rate} {key}: {plucked} {bent}");
    }
}

#[test]
fn under_full_vibrato_no_top_key_grows_and_no_allpass_is_chopped() {
    for (index, interpolator) in INTERPOLATORS.into_iter().enumerate() {
        for key in 100..=125 {
            for tone in ["Brightness=0", "Brightness=0; Stiffness=100; Vibrato Rate=12"] {
                let settings = format!("{interpolator}; {tone}; {LONGEST}; Vibrato Depth=100");
                let mut string = Plugin::string(RATE, &settings);
                let plucked = peak(&string.midi([0xb0, 1, 127]).midi([0x90, key, 127]).run(0.01));
                let sound = string.run(1.0);
                assert!(plucked > 0.01 && peak(&sound) < 1.1 * plucked, "{settings}: {key}");
                // Farrow and FIR lose these notes by themselves.
                if index < 2 {
                    let levels: Vec<f64> = sound.chunks(96).map(rms_db).collect();
                    let falls = levels.windows(3).map(|three| three[0] - three[2]);
                    assert!(falls.fold(0.0, f64::max) < 2.0, "{settings}: {key}");
                    assert!(levels[0] - levels[499] < 4.0, "{settings}: {key}");
                }
            }
        }
    }
}

/// The levels of one pluck under a wheel that swings at `hz`: its peak, after 2 s, and at the end.
fn wobbled(settings: &str, key: u8, hz: f64, seconds: usize) -> [f64; 3] {
    const RATE: f64 = 44_100.0;
    let mut string = Plugin::string(RATE, &format!("{LONGEST}; {settings}"));
    string.midi([0x90, key, 100]);
    let block = |n: usize| string.midi(wheel((TAU * hz * 0.005 * n as f64).sin())).run(0.005);
    let sound: Vec<f32> = (0..200 * seconds).flat_map(block).collect();
    [&sound[..11_000], &sound[88_000..132_000], &sound[sound.len() - 44_000..]].map(peak_db)
}

#[test]
fn a_string_under_a_wide_wheel_rings_on_and_does_not_swell() {
    for (settings, key, hz) in [
        ("Bend Range=24; Stiffness=20; Brightness=100", 66, 5.6),
        ("Bend Range=12; Interpolator=Allpass", 91, 8.85),
    ] {
        let [plucked, _, last] = wobbled(settings, key, hz, 20);
        assert!((plucked - 80.0..plucked - 10.0).contains(&last), "{settings}: {plucked} {last}");
    }
}

#[test]
fn random_high_strings_under_the_wheel_all_decay() {
    let mut dice = Dice(3);
    let mut still_ringing = 0;
    for _ in 0..40 {
        let interpolator = ["Allpass", "Thiran", "Thiran", "Farrow; Order=2"][dice.below(4)];
        let range = [1, 2, 4, 12, 24][dice.below(5)];
        let tone = ["Brightness=0", "Brightness=100", "Stiffness=20", "Material=50"][dice.below(4)];
        let settings = format!("Interpolator={interpolator}; Bend Range={range}; {tone}");
        let key = 88 + dice.below(40) as u8;
        let [plucked, early, last] = wobbled(&settings, key, 2.0 + 10.0 * dice.roll(), 10);
        assert!(
            plucked > -40.0 && (last < early || last < -140.0),
            "{settings}, {key}: {early} {last}"
        );
        still_ringing += usize::from(early > plucked - 40.0);
    }
    // The rest are short loops that lose their note through a Farrow.
    assert!(still_ringing >= 15, "{still_ringing}");
}

#[test]
fn a_driven_string_that_is_bent_above_hearing_stays_near_its_sidechain() {
    for (rate, range, brightness) in [(192e3, 24, 30), (96e3, 12, 0)] {
        let settings = format!("Bend Range={range}; Brightness={brightness}; Excite=70");
        let mut string = Plugin::string(rate, &settings);
        string.sidechain = Dice(1).noise(rate as usize).iter().map(|x| 0.3 * x).collect();
        string.midi([0x90, 127, 100]).run(0.0116);
        let sound = string.midi(wheel(1.0)).run(0.9);
        let [whole, end] = [&sound[..], &sound[sound.len() / 2..]].map(peak_db);
        assert!(whole < -10.0 && end > -50.0, "{rate}: {whole} {end}");
    }
}

#[test]
fn an_even_tremolo_is_as_loud_as_one_pluck_on_every_key() {
    let mut string = Plugin::string(RATE, &preset("Harp"));
    for key in 55..74 {
        string.reset();
        let stroke = |_| {
            let sound = string.midi([0x90, key, 80]).run(0.099);
            string.midi([0x80, key, 0]).run(0.001);
            rms_db(&sound[480..])
        };
        let levels: Vec<f64> = (0..12).map(stroke).collect();
        assert!((levels[11] - levels[0]).abs() < 2.0, "{key}: {levels:?}");
    }
}

#[test]
fn a_soft_repeat_spares_a_loud_note_and_never_makes_it_much_louder() {
    for key in 55..67 {
        let mut string = Plugin::string(RATE, LONGEST);
        let loud = rms_db(&string.midi([0x90, key, 120]).run(0.3)[9600..]);
        let repeated = rms_db(&string.midi([0x90, key, 25]).run(0.2)[4800..]);
        assert!((repeated - loud).abs() < 2.0, "{key}: {loud} {repeated}");
    }
}

#[test]
fn a_key_whose_pluck_has_died_rings_once_excite_is_raised_and_ends_when_it_is_lifted() {
    for (settings, is_lifted) in [("Pluck=0", false), ("Decay=0.2", false), ("Decay=0.2", true)] {
        let mut string = Plugin::string(RATE, settings);
        assert_eq!(peak(&string.midi([0x90, 57, 100]).run(2.0)[90_000..]), 0.0);
        assert!(string.ended.is_empty());
        if is_lifted {
            string.midi([0x80, 57, 0]).run(0.01);
        }
        string.sidechain = Dice(1).noise(48_000).iter().map(|x| 0.3 * x).collect();
        let driven = peak_db(&string.set("Excite=100").run(1.0));
        assert_eq!((-40.0..0.0).contains(&driven), !is_lifted, "{settings}: {driven}");
        string.midi([0x80, 57, 0]).run(1.0);
        assert_eq!(string.ended.len(), 1);
    }
}

#[test]
fn the_knock_is_panned_by_the_player_and_not_by_width_and_is_silent_with_its_note() {
    // The knock is what a body adds when Knock is raised.
    let knock = |settings: &str, key: u8, play: &dyn Fn(&mut Plugin)| {
        let [loud, soft] = [12, -24].map(|db| {
            let mut string = Plugin::string(RATE, &format!("Body=Nylon; Knock={db}; {settings}"));
            play(string.midi([0x90, key, 100]));
            string.play_stereo([vec![0.0; 4800], vec![0.0; 4800]])
        });
        [0, 1].map(|side| difference(&loud[side], &soft[side]))
    };
    let express = |kind, value| {
        move |string: &mut Plugin| {
            string.events.push(&NoteExpressionEvent::new(0, Pckn::match_all(), kind, value));
        }
    };
    let [centre, other] = knock("Width=100", 30, &|_| ());
    assert!(centre > 0.01 && (centre - other).abs() < 1e-5);
    let left = knock("Width=100", 30, &|string| _ = string.midi([0xb0, 10, 0]));
    let right = knock("Width=100", 30, &express(NoteExpressionType::Pan, 1.0));
    for [near, far] in [left, [right[1], right[0]]] {
        assert!((near / centre - 2f32.sqrt()).abs() < 0.01 && far < 1e-6, "{near} {far}");
    }
    assert_eq!(knock("Transpose=24", 127, &|_| ()), [0.0; 2]);
    assert_eq!(knock("", 60, &express(NoteExpressionType::Volume, 0.0)), [0.0; 2]);
}

#[test]
fn with_beating_a_note_lasts_as_long_as_its_analysis_says() {
    for (beating, times) in [(0.33, 1.5), (0.44, 1.7), (1.0, 2.7)] {
        let mut settings = sliver::dsp::StringSettings::default();
        settings.decay_seconds = 2.0;
        settings.beating = beating;
        let claimed = settings.analyse(RATE, 440.0).partials[0].t60_seconds;
        assert!((claimed / 2.0 - times).abs() < 0.02, "{beating}: {claimed}");
        let mut string = Plugin::string(RATE, &format!("Decay=2; Beating={}", 100.0 * beating));
        let sound = string.midi([0x90, 69, 100]).run(claimed + 0.1);
        // 1200 samples are eleven periods, which leaves the fundamental alone.
        let level_db = |at: usize| response(&sound[at..at + 1200], RATE, 440.0, 0.0).0;
        let fall_db = level_db(0) - level_db((claimed * RATE) as usize);
        assert!((fall_db - 60.0).abs() < 1.5, "{beating}: {fall_db}");
    }
}

#[test]
fn the_tail_counts_the_slower_plane_of_a_note_that_beats() {
    let mut string = Plugin::string(RATE, "Decay=1; Decay Tracking=0; Release=1s; Beating=100");
    string.run(0.01);
    let tail_seconds = f64::from(string.tail()) / RATE;
    let plucked_db = peak_db(&string.midi([0x90, 69, 100]).run(0.01));
    let sound = string.midi([0x80, 69, 0]).run(tail_seconds + 0.1);
    let fall_db =
        |share: f64| plucked_db - peak_db(&sound[(share * tail_seconds * RATE) as usize..]);
    assert!(fall_db(0.7) < 120.0 && fall_db(1.0) > 120.0, "{} {}", fall_db(0.7), fall_db(1.0));
}
