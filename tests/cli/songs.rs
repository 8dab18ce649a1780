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
