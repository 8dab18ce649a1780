//! What makes Sliver String an instrument: its top keys, its body, two planes, and a sidechain.

use sliver::dsp::Body;

use crate::clap::Plugin;
use crate::meters::*;
use crate::vst3::Sidechain;
use crate::{INTERPOLATORS, RATE, UNEVEN_BLOCKS};

fn pluck(rate: f64, settings: &str, key: u8, seconds: f64) -> Vec<f32> {
    Plugin::string(rate, &format!("Decay Tracking=0; {settings}"))
        .midi([0x90, key, 100])
        .run(seconds)
}

#[test]
fn brightness_works_on_high_keys_which_stay_in_tune_and_on_time() {
    for key in [84, 96, 103, 108] {
        let hz = key_hz(key.into());
        let [dull, bright] =
            [0, 100].map(|brightness| pluck(RATE, &format!("Brightness={brightness}"), key, 1.0));
        let second = |sound: &[f32]| partial(&sound[200..], RATE, 2.0 * hz, hz).1;
        assert!(second(&dull) < 0.1 * second(&bright), "key {key}");
        let (cents, t60) = partial(&dull[4800..], RATE, hz, hz);
        assert!(cents.abs() < 0.01 && (t60 - 4.0).abs() < 0.04, "key {key}: {cents} {t60}");
    }
}

#[test]
fn a_top_key_s_second_partial_is_within_5_cents_or_gone_at_once() {
    for (rate, interpolator) in
        [44_100.0, RATE].into_iter().flat_map(|rate| INTERPOLATORS.map(|it| (rate, it)))
    {
        for key in 96..=123 {
            let hz = key_hz(key.into());
            let sound =
                pluck(rate, &format!("{interpolator}; Brightness=100; Hardness=100"), key, 0.12);
            let (sound, whole) = (&sound[(0.01 * rate) as usize..], rms_db(&sound));
            let apart = (2.0 * hz).min(rate - 4.0 * hz + 1.0).clamp(1000.0, hz);
            // What is left once the fundamental is notched out.
            let notch = (2.0 * (std::f64::consts::TAU * hz / rate).cos()) as f32;
            let rest: Vec<f32> = sound.windows(3).map(|x| x[0] - notch * x[1] + x[2]).collect();
            let (cents, t60) = partial(sound, rate, 2.0 * hz, apart);
            assert!(
                cents.abs() < 5.0 || t60 < 0.012 || rms_db(&rest) < whole - 40.0,
                "{rate} {interpolator} key {key}: {cents} {t60}"
            );
        }
    }
}

#[test]
fn material_sets_the_power_of_the_loss_and_keeps_the_tuning() {
    for (rate, material) in [(RATE, 0), (RATE, 50), (96e3, 20), (RATE, 100)] {
        let sound = pluck(
            rate,
            &format!("Material={material}; Brightness=60; Decay=20; Hardness=100; Pick Position=3"),
            57,
            1.0,
        );
        let [first, fourth, twelfth] =
            [1.0, 4.0, 12.0].map(|n| partial(&sound[2000..], rate, 220.0 * n, 220.0));
        assert!(
            first.0.abs() < 0.01 && (first.1 / 20.0 - 1.0).abs() < 0.01 && twelfth.0.abs() < 0.2,
            "{first:?}"
        );
        let power = 1.0 + f64::from(material) / 100.0;
        let expected = (12f64.powf(power) - 1.0) / (4f64.powf(power) - 1.0);
        let measured = (twelfth.1.recip() - 0.05) / (fourth.1.recip() - 0.05);
        assert!((measured / expected - 1.0).abs() < 0.2, "{material}: {measured} for {expected}");
    }
}

#[test]
fn the_two_planes_are_centred_on_the_note_and_the_second_lasts_longer() {
    let sound = pluck(RATE, "Beating=100; Decay=30", 93, 10.0);
    let [upper, lower] = [1.25f64, -1.25]
        .map(|cents| partial(&sound[4800..], RATE, 1760.0 * (cents / 1200.0).exp2(), 2.0));
    assert!(upper.0.abs() < 0.01 && lower.0.abs() < 0.01, "{upper:?} {lower:?}");
    assert!((upper.1 - 30.0).abs() < 0.3 && (lower.1 - 90.0).abs() < 0.9);
}

#[test]
fn a_body_colours_the_partials_as_it_says_and_knocks_between_them() {
    let bare = pluck(RATE, "", 57, 1.5);
    for body in [Body::Nylon, Body::Steel, Body::Harp, Body::Solid, Body::Skin] {
        let [soft, natural, loud] =
            [-24, 0, 12].map(|db| pluck(RATE, &format!("Body={body:?}; Knock={db}"), 57, 1.5));
        for hz in [220.0, 660.0, 2200.0] {
            let level = |sound: &[f32]| response(&sound[48_000..], RATE, hz, 0.0).0;
            assert!((level(&natural) - level(&bare) - body.response_db(RATE, hz)).abs() < 0.2);
        }
        assert!(partial(&natural[36_000..], RATE, 220.0, 220.0).0.abs() < 0.01);
        let knock = |sound: &[f32]| sound.iter().zip(&soft).map(|(a, b)| a - b).collect::<Vec<_>>();
        let natural = knock(&natural);
        let loud = knock(&loud);
        assert!((rms_db(&loud) - rms_db(&natural) - 12.4).abs() < 0.1);
        assert!(rms_db(&natural[..2400]) > rms_db(&natural[24_000..26_400]) + 50.0);
    }
}

#[test]
fn a_finger_is_softer_than_a_pick_with_shallower_notches_and_pluck_is_a_level() {
    let [pick, finger, half] = ["", "Pick Tracking=100", "Pluck=50"]
        .map(|it| pluck(RATE, &format!("Pick Position=25; {it}"), 45, 0.2));
    let level = |sound: &[f32], n: f64| response(&sound[..9164], RATE, 110.0 * n, 0.0).0;
    assert!(
        level(&finger, 22.0) - level(&finger, 1.0) < level(&pick, 22.0) - level(&pick, 1.0) - 10.0
    );
    assert!(
        level(&finger, 3.0) - level(&finger, 4.0) < level(&pick, 3.0) - level(&pick, 4.0) - 3.0
    );
    assert!((rms_db(&pick) - rms_db(&half) - 6.02).abs() < 0.01);
}

#[test]
fn a_noise_burst_in_the_sidechain_rings_a_held_chord_in_tune_and_no_other_string() {
    let mut string = Plugin::string(RATE, "Pluck=0; Excite=100; Release=10");
    for key in [57, 62, 67, 70] {
        string.midi([0x90, key, 100]);
    }
    assert_eq!(peak(&string.midi([0x80, 70, 0]).run(2.0)), 0.0);
    string.sidechain = Dice(1).noise(2400);
    let sound = &string.run(1.5)[4800..];
    for key in [57.0, 62.0, 67.0] {
        assert!(partial(sound, RATE, key_hz(key), 30.0).0.abs() < 0.1);
    }
    let level = |key| response(sound, RATE, key_hz(key), 0.0).0;
    assert!(level(57.0) > 20.0 && level(70.0) < level(57.0) - 25.0);
}

#[test]
fn a_sidechain_in_tune_or_out_of_range_cannot_make_a_string_run_away() {
    for input in [sine(440.0, RATE, 4.0), [f32::NAN, 1e5, f32::INFINITY].repeat(64_000)] {
        let mut string = Plugin::string(RATE, "Excite=100; Decay=60");
        string.sidechain = input;
        assert!(peak(&string.midi([0x90, 69, 127]).run(4.0)) < 1.5);
    }
}

#[test]
fn block_sizes_make_no_difference_and_a_change_of_body_or_material_does_not_click() {
    let [even, uneven] = [vec![256], UNEVEN_BLOCKS.to_vec()].map(|blocks| {
        let mut string = Plugin::string(RATE, "Body=Harp; Beating=60; Material=30; Excite=40; Brightness=0; Hardness=0; Pick Position=50; Decay=20");
        string.blocks = blocks;
        string.sidechain = Dice(1).noise(3000);
        string.midi([0x90, 45, 100]).run(1.5);
        ["", "Body=Solid", "Material=100", "Body=Off", "Material=0; Body=Skin"].map(|change| string.set(change).run(0.21)).concat()
    });
    assert!(
        difference(&even, &uneven) < 1e-5 && click(&even) < 0.01 * peak(&even),
        "{}",
        click(&even) / peak(&even)
    );
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_vst3_sidechain_is_heard_and_may_be_left_off() {
    let mut string = crate::vst3::Plugin::new("sliver.string", RATE, "Pluck=0; Excite=100");
    string.audio.note_on(60, 1, 0.0);
    for left_off in [Sidechain::Unlisted, Sidechain::Off] {
        assert_eq!(peak(&string.audio.process(&[0.0; 256], left_off)), 0.0);
    }
    assert!(
        peak(&string.audio.process(&[0.0; 256], Sidechain::Playing(&Dice(1).noise(256)))) > 0.01
    );
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_clap_sidechain_is_heard_may_be_left_off_and_keeps_the_ids_of_the_ports() {
    let mut string = Plugin::string(RATE, "Pluck=0; Excite=100");
    assert_eq!((string.port_ids(true), string.port_ids(false)), (vec![0], vec![0]));
    assert_eq!(peak(&string.midi([0x90, 60, 100]).run(0.1)), 0.0);
    string.sidechain = Dice(1).noise(256);
    assert!(peak(&string.run(0.1)) > 0.01);
    let mut delay = Plugin::delay(RATE, "Mix=0");
    assert_eq!((delay.port_ids(true), delay.port_ids(false)), (vec![0, 1], vec![1]));
    delay.sidechain = Dice(1).noise(256);
    assert_eq!(peak(&delay.run(0.1)), 0.0);
}
