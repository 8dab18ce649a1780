//! What CLAP asks of a plugin.

use std::ffi::CString;
use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::params::{ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_host::events::Match;
use clack_host::events::event_types::*;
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
    assert_eq!(delay.latency(), 1024);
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
fn every_note_that_began_ends_under_its_own_name() {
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
            // A key without an id may be struck again before it ends.
            names.dedup_by(|a, b| a == b && a.2 < 0);
            names
        };
        assert_eq!(names(&string.ended), names(&began), "seed {seed}");
    }
}

#[test]
fn a_key_without_an_id_is_reported_ended_only_once_nothing_plays_on_it() {
    let plain = Pckn::from_raw(0, 0, 60, -1);
    for (again, ends) in [(plain, 1), (Pckn::from_raw(0, 0, 60, 7), 2)] {
        let mut string = Plugin::string(RATE, "Release=50; Decay=30");
        string.midi([0x90, 60, 100]).run(0.1);
        string.midi([0x80, 60, 0]).run(0.02);
        string.events.push(&NoteOnEvent::new(0, again, 0.8));
        string.run(1.0);
        assert_eq!(string.ended, []);
        string.events.push(&NoteOffEvent::new(0, again, 0.0));
        string.run(1.0);
        assert_eq!((string.ended.len(), string.ended[0].raw_note_id()), (ends, -1));
    }
}

#[test]
fn the_expression_called_expression_sets_a_note_s_level_beside_its_volume() {
    let level_db = |volume, expression| {
        let mut string = Plugin::string(RATE, "");
        let note = Pckn::from_raw(0, 0, 69, 1);
        string.events.push(&NoteOnEvent::new(0, note, 0.8));
        for (kind, value) in
            [(NoteExpressionType::Expression, expression), (NoteExpressionType::Volume, volume)]
        {
            string.events.push(&NoteExpressionEvent::new(0, note, kind, value));
        }
        rms_db(&string.run(0.2))
    };
    let plain_db = rms_db(&Plugin::string(RATE, "").midi([0x90, 69, 102]).run(0.2));
    assert!((level_db(1.0, 1.0) - plain_db).abs() < 0.2);
    assert!((level_db(1.0, 0.5) - level_db(1.0, 1.0) + 12.04).abs() < 0.01);
    assert!((level_db(2.0, 0.5) - level_db(1.0, 1.0) + 6.02).abs() < 0.01);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn every_step_is_a_whole_number_wherever_a_host_meets_it() {
    for mut plugin in [Plugin::delay(RATE, ""), Plugin::string(RATE, "")] {
        for index in 0..plugin.parameters.len() {
            if !plugin.flags(index).unwrap().contains(ParamInfoFlags::IS_STEPPED) {
                continue;
            }
            let crate::clap::Parameter { id, max, default, .. } = plugin.parameters[index];
            assert_eq!(default.fract(), 0.0);
            for step in (0..=max as u32).map(f64::from) {
                plugin.set_value(id, step);
                plugin.flush();
                let (params, handle) = plugin.extension::<PluginParams>();
                assert_eq!(params.get_value(&handle, id), Some(step));
                let mut buffer = [0; 64];
                let text = params.value_to_text(&handle, id, step, &mut buffer).unwrap();
                let text = CString::new(&*text).unwrap();
                assert_eq!(params.text_to_value(&handle, id, &text), Some(step));
            }
        }
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn choices_are_marked_as_lists_and_numbers_are_not() {
    use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::kIsList;

    let mut clap = Plugin::delay(RATE, "");
    let vst3 = crate::vst3::Plugin::new("sliver.delay", RATE, "");
    for (name, is_list) in [("Unit", true), ("Division", true), ("Order", false), ("Mix", false)] {
        let index = clap.parameters.iter().position(|it| it.name == name).unwrap();
        assert_eq!(clap.flags(index).unwrap().contains(ParamInfoFlags::IS_ENUM), is_list);
        assert_eq!(vst3.info(index as i32).unwrap().flags & kIsList != 0, is_list);
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn the_note_port_offers_mpe() {
    let mut string = Plugin::string(RATE, "");
    let (ports, handle) = string.extension::<PluginNotePorts>();
    let mut buffer = NotePortInfoBuffer::new();
    let dialects = ports.get(&handle, 0, true, &mut buffer).unwrap().supported_dialects;
    assert_eq!(dialects, NoteDialects::CLAP | NoteDialects::MIDI | NoteDialects::MIDI_MPE);
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn turning_to_offline_rendering_asks_for_no_restart() {
    let mut delay = Plugin::delay(RATE, "");
    let handle = delay.extension::<PluginParams>().1;
    if let Some(render) = handle.get_extension::<PluginRender>() {
        render.set(&handle, RenderMode::Offline).unwrap();
    }
    assert!(!delay.asked_to_restart());
}

#[test]
fn layouts_keep_their_ids_and_give_each_track_either_sidechain() {
    let delay = [&[2, 2, 2][..], &[1, 1, 2], &[1, 1, 1], &[2, 1, 2], &[1, 2, 2], &[1, 2, 1]];
    let string = [&[2, 2][..], &[1, 2]];
    for (id, layouts) in [("sliver.delay", &delay[..]), ("sliver.string", &string)] {
        let mut plugin = Plugin::new(id, RATE, "");
        plugin.deactivate();
        for (number, layout) in (0..).zip(layouts) {
            let (configs, handle) = plugin.extension::<PluginAudioPortsConfig>();
            configs.select(&handle, ClapId::new(number)).unwrap();
            let ports = handle.get_extension::<PluginAudioPorts>().unwrap();
            let width = |index, is_input| {
                let mut buffer = AudioPortInfoBuffer::new();
                ports.get(&handle, index, is_input, &mut buffer).unwrap().channel_count
            };
            let inputs = (0..ports.count(&handle, true)).map(|index| width(index, true));
            assert_eq!(inputs.chain([width(0, false)]).collect::<Vec<_>>(), *layout);
        }
    }
}

const CHORUS: &str = "Time=10; Mod Depth=2";

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn the_same_position_told_again_inside_a_block_changes_nothing() {
    let [plain, told] = [false, true].map(|tells_again| {
        let mut delay = Plugin::delay(RATE, &format!("{CHORUS}; Mod Sync=1/4"));
        delay.transport = Some((120.0, true));
        delay.blocks = vec![2048];
        let play = |block: &[f32]| {
            if tells_again {
                let seconds = delay.song.0 + 1500.0 / RATE;
                let mut event = delay.transport_event().unwrap();
                event.header.set_time(1500);
                event.song_pos_seconds = clack_host::utils::SecondsTime::from_float(seconds);
                event.song_pos_beats = clack_host::utils::BeatTime::from_float(2.0 * seconds);
                delay.events.push(&event);
            }
            delay.play(block)
        };
        sine(1000.0, RATE, 2.048).chunks(2048).flat_map(play).collect::<Vec<_>>()
    });
    assert!(difference(&plain, &told) < 1e-4 && peak(&plain) > 0.1);
}

#[test]
fn a_tempo_ramp_sounds_the_same_from_a_host_that_gives_only_beats_or_only_seconds() {
    let beats = TransportFlags::HAS_BEATS_TIMELINE;
    let seconds = TransportFlags::HAS_SECONDS_TIMELINE;
    for modulation in ["Mod Rate=2", "Mod Sync=1/4"] {
        let play = |timelines| {
            let mut delay = Plugin::delay(RATE, &format!("{CHORUS}; {modulation}"));
            delay.timelines = timelines;
            delay.song = (200.0, 400.0);
            let play = |(block, count): (&[f32], u32)| {
                delay.transport = Some((120.0 + 0.02 * f64::from(count), true));
                delay.play(block)
            };
            sine(1000.0, RATE, 2.0).chunks(256).zip(0..).flat_map(play).collect::<Vec<_>>()
        };
        let both = play(beats | seconds);
        assert!(splatter_db(&both[24_000..], RATE, 1000.0, 2.0) > -6.0);
        for timeline in [beats, seconds] {
            assert!(difference(&both, &play(timeline)) < 1e-4, "{modulation}, {timeline:?}");
        }
    }
}
