//! What CLAP asks of a plugin.

use std::sync::atomic::Ordering::SeqCst;

use clack_host::events::Match;
use clack_host::events::event_types::{NoteChokeEvent, NoteOffEvent, NoteOnEvent, ParamModEvent};
use clack_host::prelude::*;

use crate::clap::Plugin;
use crate::meters::*;
use crate::{RATE, elsewhere};

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_new_latency_is_announced_only_inside_activate() {
    let mut delay = Plugin::delay(RATE, "Lookahead=On");
    assert_eq!((delay.calls.latencies.load(SeqCst), delay.asked_to_restart()), (1, false));
    let audio = &mut delay.set("Lookahead=Off").audio;
    elsewhere(|| audio.run(0.01));
    delay.deactivate();
    delay.idle();
    assert_eq!((delay.calls.latencies.load(SeqCst), delay.asked_to_restart()), (1, true));
    delay.activate(RATE);
    assert_eq!((delay.calls.latencies.load(SeqCst), delay.latency()), (2, 0));
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn automation_never_calls_the_host_from_the_audio_thread() {
    let mut delay = Plugin::delay(RATE, "");
    let audio = &mut delay.set("Time=20; Mix=30").audio;
    elsewhere(|| audio.run(0.01));
    assert!(!delay.calls.callback.load(SeqCst));
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn sleep_and_wake_keep_a_freeze_the_pedal_and_the_wheel() {
    let mut delay = Plugin::delay(RATE, "Time=50");
    delay.play(&Dice(1).noise(9600));
    delay.set("Freeze=On").run(0.2);
    let before = rms_db(&delay.run(0.5));
    delay.sleep_and_wake();
    assert!((rms_db(&delay.run(0.5)) - before).abs() < 0.1);

    let mut string = Plugin::string(RATE, "");
    string.midi([0xB0, 64, 127]).midi([0xE0, 0, 0]).run(0.1);
    string.sleep_and_wake();
    let sound = string.midi([0x90, 71, 100]).midi([0x80, 71, 0]).run(1.0);
    let (cents, t60) = partial(&sound[4800..], RATE, 440.0, 440.0);
    assert!(cents.abs() < 0.01 && t60 > 3.9, "{cents} {t60}");
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn the_tail_is_known_before_the_first_block_and_changes_are_announced() {
    let mut delay = Plugin::delay(RATE, "Time=100");
    assert!((4800..9600).contains(&delay.tail()));
    delay.set("Time=1000").run(0.01);
    assert!(delay.tail() > 48_000 && delay.calls.tails.load(SeqCst) == 1);
    delay.run(0.01);
    assert_eq!(delay.calls.tails.load(SeqCst), 1);

    let mut string = Plugin::string(RATE, "Release=500");
    string.run(0.1);
    assert_eq!((string.tail(), string.status), (48_000, Some(ProcessStatus::ContinueIfNotQuiet)));
    string.midi([0x90, 60, 100]).run(0.1);
    assert_eq!(string.status, Some(ProcessStatus::Continue));

    let vst3 = crate::vst3::Plugin::new("sliver.delay", RATE, "Time=100; Feedback=0");
    // SAFETY: the processor is alive.
    let tail = unsafe {
        vst3::Steinberg::Vst::IAudioProcessorTrait::getTailSamples(&vst3.audio.processor)
    };
    assert!((4800..9600).contains(&tail));
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn modulation_is_heard_but_never_read_back_or_saved() {
    let mut delay = Plugin::delay(RATE, "Time=0; Mix=50; Invert=On");
    let modulation = ParamModEvent::new(0, delay.id("Mix"), Pckn::match_all(), 0.9);
    delay.events.push(&modulation);
    assert_eq!(delay.impulse(16)[0], -1.0);
    // Both sums are past the end of the range.
    delay.set("Mix=25").run(0.01);
    let mut reopened = Plugin::delay(RATE, "");
    reopened.load(&delay.save());
    for plugin in [&mut delay, &mut reopened] {
        assert!(plugin.texts().contains(&"Mix=25 %".into()));
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_parameter_past_the_last_is_refused() {
    let mut clap = Plugin::delay(RATE, "");
    let count = clap.parameters.len();
    assert!(clap.flags(count - 1).is_some() && clap.flags(count).is_none());
    assert!(crate::vst3::Plugin::new("sliver.delay", RATE, "").info(count as i32).is_none());
}

#[test]
fn every_note_that_began_ends_once_under_its_own_name() {
    for (seed, voices) in [(1, 1), (2, 1), (3, 3), (4, 32)] {
        let mut string = Plugin::string(RATE, &format!("Voices={voices}; Release=10"));
        let mut dice = Dice(seed);
        let mut began = Vec::new();
        let state = string.save();
        for index in 0..600 {
            let id = if dice.below(4) == 0 { Match::All } else { Match::Specific(index) };
            let note = Pckn::new(0u16, dice.below(3) as u16, 60 + dice.below(4) as u16, id);
            let earlier =
                began.get(began.len().wrapping_sub(1 + dice.below(5))).copied().unwrap_or(note);
            match dice.below(40) {
                0 => _ = string.load(&state),
                1 => _ = string.midi([0xB0, 64, 127 * dice.below(2) as u8]),
                2 => string.events.push(&NoteChokeEvent::new(0, earlier)),
                3..20 => string.events.push(&NoteOffEvent::new(0, earlier, 0.0)),
                _ => {
                    string.events.push(&NoteOnEvent::new(0, note, dice.below(5) as f64 / 4.0));
                    began.push(note);
                }
            }
            string.run(0.002 * dice.below(3) as f64);
        }
        string.midi([0xB0, 64, 0]).events.push(&NoteOffEvent::new(0, Pckn::match_all(), 0.0));
        string.run(0.5);
        let names = |notes: &[Pckn]| {
            let mut names: Vec<_> =
                notes.iter().map(|it| (it.raw_channel(), it.raw_key(), it.raw_note_id())).collect();
            names.sort();
            names
        };
        assert_eq!(names(&string.ended), names(&began), "seed {seed}");
    }
}
