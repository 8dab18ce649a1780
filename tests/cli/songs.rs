//! MIDI files with several parts.

use crate::folder::*;

const NOTE: &[u8] = b"\0\x90\x45\x64\x60\x80\x45\0";

fn play(tracks: &[&[u8]], flags: &str) -> (Vec<f32>, String) {
    let folder = Folder::new();
    folder.put("in.mid", &midi(tracks));
    let outcome = folder.run(format!("string out.wav --midi in.mid {flags}").trim(), b"");
    (if outcome.succeeded { folder.output().1 } else { Vec::new() }, outcome.error)
}

#[test]
fn one_channel_s_controls_do_not_reach_another() {
    let alone = play(&[NOTE], "");
    assert!(alone.0.len() > 48_000 && alone.1.is_empty());
    let beside = play(&[NOTE, b"\0\xe1\0\0\0\xb1\x40\x7f\0\x07\x10\x18\x7b\0"], "").0;
    assert!(
        beside.len() > 48_000 && beside.iter().zip(&alone.0).all(|(a, b)| (a - b).abs() < 1e-6)
    );
}

#[test]
fn tuning_messages_in_a_file_are_obeyed() {
    let higher = play(&[NOTE], "--transpose 2");
    assert!(play(&[b"\0\xf0\x07\x7f\x7f\x04\x04\0\x42\xf7", NOTE], "") == higher);
    assert!(play(&[b"\0\xb0\x65\0\0\x64\x02\0\x06\x42", NOTE], "") == higher);
}

#[test]
fn parts_can_be_chosen_and_drums_are_mentioned() {
    let song = [NOTE, b"\0\x99\x24\x64\x70\x24\0"];
    assert!(play(&song, "").1.contains("--channels"));
    assert!(
        ["--channels 1-9,11", "--tracks 1"]
            .iter()
            .all(|flags| play(&song, flags) == play(&[NOTE], ""))
    );
    assert!(play(&song, "--tracks 3").1.contains("no notes in the parts chosen; it has 2 tracks"));
}

#[test]
fn the_tail_counts_from_the_last_key_and_an_endless_song_is_refused() {
    let pedal_for_ever = b"\0\xb0\x40\x7f\xff\xff\xff\x7f\xb0\x40\0";
    assert_eq!(play(&[NOTE, pedal_for_ever], "--tail 1").0.len(), 2 * 72_000);
    assert!(play(&[&[pedal_for_ever, NOTE].concat()], "").1.contains("the limit is 12"));
}

#[test]
fn damage_and_notes_that_no_string_can_play_are_warned_of() {
    assert!(play(&[NOTE, b"\x60\x45\x64"], "").1.contains("track 2 is damaged after 0.5 s"));
    let folder = Folder::new();
    folder.put("a.scl", b"x\n2\n702\n2/1");
    let said = folder.run("string out.wav --notes 60_61 --hold 0.1 --scl a.scl", b"").error;
    assert!(
        said.contains("a.scl, line 3: \"702\" is read as 702/1")
            && said.contains("1 of the notes are silent"),
        "{said}"
    );
}

#[test]
fn each_port_and_each_device_has_channels_of_its_own() {
    let bend = b"\0\xe0\0\0\0\x90\x45\x01\0\x45\0";
    let ports: [[&[u8]; 2]; 2] =
        [[b"\0\xff\x21\x01\0", b"\0\xff\x21\x01\x01"], [b"\0\xff\x09\x01A", b"\0\xff\x09\x01B"]];
    let alone = play(&[NOTE], "").0;
    let error =
        |heard: Vec<f32>| (0..48_000).map(|n| (heard[n] - alone[n]).abs()).fold(0.0, f32::max);
    for [first, second] in ports {
        let beside = |port: &[u8]| play(&[&[first, NOTE].concat(), &[port, bend].concat()], "").0;
        assert!(error(beside(second)) < 0.01 && error(beside(first)) > 0.1);
        let both = play(&[&[first, NOTE].concat(), &[second, NOTE].concat()], "").0;
        assert!(error(both.iter().map(|x| x / 2.0).collect()) < 1e-6);
    }
    let tracks: Vec<_> = (0..17).map(|port| [&[0, 0xff, 0x21, 1, port], NOTE].concat()).collect();
    assert!(
        play(&tracks.iter().map(Vec::as_slice).collect::<Vec<_>>(), "")
            .1
            .contains("on 17 ports, and only 16")
    );
}

#[test]
fn a_tuning_program_reaches_a_held_note_on_its_own_channel() {
    // Program 1 puts key 69 an octave up.
    let store = b"\0\xf0\x0c\x7e\x7f\x08\x07\0\x01\x01\x45\x51\0\0\xf7";
    let choose =
        |wait, channel: u8, program| [wait, 0xb0 + channel, 101, 0, 0, 100, 3, 0, 6, program];
    let crossings = |channel| {
        let track =
            [&store[..], &choose(0, 0, 0), &NOTE[..4], &choose(9, channel, 1), &NOTE[4..]].concat();
        let sound = play(&[&track], "--brightness 0 --hardness 0 --pick-position 50").0;
        let left: Vec<_> = sound[28_800..48_000].iter().step_by(2).collect();
        left.windows(2).filter(|pair| *pair[0] < 0.0 && *pair[1] >= 0.0).count()
    };
    assert!(crossings(0).abs_diff(176) <= 1 && crossings(1).abs_diff(88) <= 1);
}

#[test]
fn notes_play_the_delay_s_comb_at_their_times_and_down_to_the_lowest_key() {
    let folder = Folder::new();
    // A4 at once, and key 0 half a second later.
    folder.put("in.mid", &midi(&[b"\0\x90\x45\x64\x60\x90\x00\x64"]));
    let clicks = (0..48_000).map(|n| f32::from(n == 23_000 || n == 25_000));
    folder.put("in.wav", &float_wav(&clicks.collect::<Vec<_>>()));
    for more in ["", " --oversampling 2x"] {
        let flags = format!(
            "delay in.wav out.wav --mix 100 --feedback 0 --smoothing 0 --midi in.mid{more}"
        );
        let heard = folder.render(&flags).1;
        let loud: Vec<_> = (0..heard.len()).filter(|&n| heard[n] > 0.6).collect();
        assert_eq!(loud, [23_109, 30_871], "{more}");
    }
    let outcome = folder.run("delay in.wav out.wav --midi in.mid --unit time", b"");
    assert!(outcome.succeeded && outcome.error.contains("the notes did nothing"));
}

#[test]
fn taps_have_flags_that_the_help_describes_once() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[0.5]));
    let flags = "--mix 100 --feedback 0 --time 10 --tap-8-position 3/8 --tap-8-level 50";
    let heard = folder.render(&format!("delay in.wav out.wav {flags}")).1;
    assert_eq!(spikes(&heard), [(180, 0.25), (480, 0.5)]);
    let help = folder.run("delay --help", b"").out;
    assert_eq!((help.matches("--tap-").count(), help.matches("--tap-N-").count()), (3, 3));
}

#[test]
fn the_string_is_automated_and_driven_by_a_sidechain_of_the_same_rate() {
    let later = b"\x60\x90\x45\x64\x60\x80\x45\0";
    assert_eq!(play(&[later], "--automate harmonic_0s:1_0.5s:3"), play(&[later], "--harmonic 3"));
    assert!(play(&[later], "--harmonic 3") != play(&[later], ""));

    let folder = Folder::new();
    folder.put("side.wav", &float_wav(&[vec![0.0; 24_000], vec![0.5]].concat()));
    let flags = "string out.wav --notes A4 --pluck 0 --sidechain side.wav";
    let heard = folder.render(&format!("{flags} --excite 100")).1;
    assert_eq!(heard.iter().position(|&x| x != 0.0), Some(2 * 24_000));
    assert!(folder.run(flags, b"").error.contains("needs --excite"));
    assert!(
        folder
            .run(&format!("{flags} --rate 44100"), b"")
            .error
            .contains("at 48000 Hz, and the output at 44100")
    );
}
