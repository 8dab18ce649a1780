//! What VST3 asks of a plugin. Every `unsafe` is a call through an interface that is alive.

use vst3::Steinberg::Vst::*;

use crate::RATE;
use crate::meters::*;
use crate::vst3::{Plugin, Sidechain};

fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

#[test]
fn both_formats_give_the_same_samples() {
    let settings = "Time=7.77; Feedback=-60; Mod Depth=1; Mix=70";
    let noise = Dice(1).noise(9000);
    let expected = crate::clap::Plugin::delay(RATE, settings).play(&noise);
    assert_eq!(Plugin::new("sliver.delay", RATE, settings).audio.play(&noise), expected);
}

/// Elsewhere, such tasks go through the host's own loop and not the worker.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn removing_an_instance_with_tasks_waiting_leaves_the_others_working() {
    use std::time::Duration;

    use crate::elsewhere;

    let [mut removed, mut other] = [(); 2].map(|()| Plugin::new("sliver.delay", RATE, ""));
    let switch = |plugin: &mut Plugin, setting| {
        let audio = plugin.set(setting);
        elsewhere(|| audio.play(&[0.0]));
    };
    let wait_for = |plugin: &Plugin, log| {
        let arrived = |_| {
            std::thread::sleep(Duration::from_millis(10));
            plugin.handler.log() == log
        };
        assert!((0..3000).any(arrived), "no restart was asked for");
    };
    // The host is slow over the other's restart, so this one's is still waiting when it goes.
    *other.handler.delay.lock().unwrap() = Duration::from_millis(200);
    switch(&mut other, "Lookahead=On");
    switch(&mut removed, "Lookahead=On");
    drop(removed);
    switch(&mut other, "Lookahead=Off");
    wait_for(&other, "!!");
    // The last instance goes while the host is still in its call.
    drop(other);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_value_set_while_processing_reads_back_at_once_and_leaves_the_sound_to_the_queue() {
    let mut delay = Plugin::new("sliver.delay", RATE, "Mix=0");
    let mix = delay.id("Mix");
    let controller = delay.controller.clone();
    unsafe { controller.setParamNormalized(mix, 0.75) };
    assert_eq!(delay.audio.play(&[1.0]), [1.0]);
    assert_eq!(unsafe { controller.getParamNormalized(mix) }, 0.75);
    delay.set("Mix=25").play(&[1.0]);
    assert_eq!(unsafe { controller.getParamNormalized(mix) }, 0.25);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn each_hidden_midi_parameter_declares_and_reads_back_its_rest_value() {
    ["MPE=On", "MPE=On; Voices=1", "Voices=1"].into_iter().for_each(check_rest_values);
}

/// Checks that a string with these settings plays the same after a host has sent it every rest value.
fn check_rest_values(settings: &str) {
    let [mut plain, mut told] = [(); 2].map(|()| Plugin::new("sliver.string", RATE, settings));
    for info in
        (0..unsafe { told.controller.getParameterCount() }).filter_map(|index| plain.info(index))
    {
        if info.flags & ParameterInfo_::ParameterFlags_::kIsHidden != 0 {
            assert_eq!(
                unsafe { told.controller.getParamNormalized(info.id) },
                info.defaultNormalizedValue
            );
            told.audio.changes.push((info.id, info.defaultNormalizedValue));
        }
    }
    assert_eq!(told.audio.changes.len(), 16 * 130);
    let rest =
        |controller| unsafe { told.controller.getParamNormalized(told.midi_id(3, controller)) };
    assert_eq!(
        [1, 7, 10, 11, 64, 129].map(rest),
        [0.0, 1.0, 64.0 / 127.0, 1.0, 0.0, 8192.0 / 16383.0]
    );
    let [plain, told] = [&mut plain, &mut told].map(|string| {
        string.audio.play(&silence(0.1));
        // With one voice the second note slides from the first, whatever controllers 5 and 65 rest at.
        string.audio.note_on(60, 1, 0.0);
        string.audio.play(&silence(0.1));
        string.audio.note_on(65, 2, 0.0);
        string.audio.play(&silence(0.3))
    });
    assert!(difference(&plain, &told) < 1e-3 && peak(&plain) > 0.01);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn note_expression_reaches_the_right_note_and_the_right_quality() {
    const TUNING: u32 = 2;
    let mut string = Plugin::new("sliver.string", RATE, "Release=10");
    string.audio.note_on(69, 0, 30.0);
    for id in 1..100 {
        string.audio.note_on(20 + id as i16 % 8, id, 0.0);
        string.audio.note_off(20 + id as i16 % 8, id);
    }
    let cents = |string: &mut Plugin| {
        partial(&string.audio.play(&silence(0.6))[9600..], RATE, 440.0, 440.0).0
    };
    assert!((cents(&mut string) - 30.0).abs() < 0.01);
    string.audio.express(0, TUNING, 0.5 - 0.5 / 240.0);
    assert!((cents(&mut string) + 20.0).abs() < 0.01);

    let fifth_partial_t60 = |kind, value| {
        let mut string = Plugin::new("sliver.string", RATE, "");
        string.audio.note_on(69, 5, 0.0);
        string.audio.express(5, kind, value);
        partial(&string.audio.play(&silence(0.5))[960..], RATE, 2200.0, 440.0).1
    };
    let expression = 4;
    let brightness = 5;
    assert!(fifth_partial_t60(brightness, 0.2) < 0.5 * fifth_partial_t60(expression, 0.2));
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_pedal_lifted_in_a_call_of_no_samples_ends_the_note() {
    let mut string = Plugin::new("sliver.string", RATE, "Release=10");
    let pedal = string.midi_id(0, 64);
    string.audio.changes.push((pedal, 1.0));
    string.audio.note_on(60, 1, 0.0);
    string.audio.note_off(60, 1);
    assert!(peak(&string.audio.play(&silence(0.2))[4800..]) > 0.01);
    string.audio.changes.push((pedal, 0.0));
    string.audio.process(&[], Sidechain::Unlisted);
    assert!(peak(&string.audio.play(&silence(0.5))[19200..]) < 1e-5);

    let mut string = crate::clap::Plugin::string(RATE, "Release=10");
    string.midi([0xB0, 64, 127]).midi([0x90, 60, 100]).midi([0x80, 60, 0]).run(0.2);
    string.midi([0xB0, 64, 0]).flush();
    assert!(peak(&string.run(0.5)[19200..]) < 1e-5);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn vst3_buses_are_reported_as_they_were_arranged() {
    let [mut delay, mut string] =
        ["sliver.delay", "sliver.string"].map(|id| Plugin::new(id, RATE, ""));
    for sidechain in [1, 0, 2] {
        for (input, output) in [(1, 1), (1, 2), (2, 2)] {
            assert!(delay.arrange(&[input, sidechain], output));
            assert_eq!(delay.input_widths(), [input, sidechain]);
        }
        assert!(string.arrange(&[sidechain], 2));
        assert_eq!(string.input_widths(), [sidechain]);
    }
    assert!(delay.arrange(&[1], 1) && string.arrange(&[], 2));
    assert!(!delay.arrange(&[2, 2], 1) && !string.arrange(&[2, 2], 2));
}
