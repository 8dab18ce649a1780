//! Formats, metadata, speakers and tails.

use crate::folder::*;
use crate::makers::*;

fn tone(n: usize) -> f32 {
    0.5 * (n as f32 / 48.0 * std::f32::consts::TAU).sin()
}

fn holds(folder: &Folder, name: &str, part: &[u8]) -> bool {
    find(&std::fs::read(folder.path(name)).unwrap(), part).is_some()
}

/// Five channels of 24 bits, of which only the third sounds, under a speaker mask.
fn surround(mask: u32) -> Vec<u8> {
    let mut file = wav(1, 24, 5, true, &[0, 0, 0, 0, 0, 0, 1, 0, 0x40, 0, 0, 0, 0, 0, 0]);
    file[52..56].copy_from_slice(&mask.to_le_bytes());
    file
}

#[test]
fn every_format_is_read_by_its_contents_and_without_padding() {
    let folder = Folder::new();
    for (name, tolerance) in [
        ("tone.flac", 1e-4),
        ("tone.aiff", 1e-4),
        ("tone.caf", 1e-4),
        ("tone-alac.m4a", 1e-4),
        ("tone-alac.caf", 1e-4),
        ("tone-24.mov", 1e-4),
        ("tone-flac.oga", 1e-4),
        ("tone-mp3.mp4", 0.06),
        ("tone-big-endian.wav", 1e-4),
        ("tone-mu-law.wav", 0.016),
        ("tone-a-law.wav", 0.016),
        ("tone.mp3", 0.06),
        ("tone.ogg", 0.06),
        ("tone-aac.m4a", 0.1),
    ] {
        folder.put("in.wav", &fixture(name));
        let samples = folder.render(&format!("delay in.wav out.wav {DRY}")).1;
        assert_eq!(samples.len(), 2400, "{name}");
        assert!((100..2300).all(|n| (samples[n] - tone(n)).abs() < tolerance), "{name}");
        assert!(folder.run(&format!("delay - out.wav {DRY}"), &fixture(name)).succeeded, "{name}");
        assert_eq!(folder.output().1, samples);
    }
    assert!(folder.run("delay - out.wav", &fixture("tone.opus")).error.contains("it is Opus"));
}

#[test]
fn flac_and_aiff_keep_the_samples_the_speakers_and_the_tags() {
    let folder = Folder::new();
    let long: Vec<u8> = (0..9001)
        .flat_map(|n| ((tone(n) * 9e4) as i32).to_le_bytes().into_iter().take(3))
        .collect();
    for (input, kept) in [
        (wav(1, 24, 1, false, &long), &b"data"[..]),
        (surround(0x607), b"\x18\0\x07\x06\0\0"),
        (fixture("tone.flac"), b"INAM\x05\0\0\0Tone"),
    ] {
        folder.put("in.wav", &input);
        let direct = folder.render(&format!("delay in.wav out.wav {DRY}"));
        for (name, start) in [("a.flac", b"fLaC"), ("a.aiff", b"FORM")] {
            assert_eq!(folder.run(&format!("delay in.wav {name} {DRY}"), b"").remarks(), "");
            assert!(folder.render(&format!("delay {name} out.wav {DRY}")) == direct);
            assert!(holds(&folder, name, start) && holds(&folder, "out.wav", kept), "{name}");
        }
    }
}

#[test]
fn chunks_on_both_sides_of_the_audio_are_kept_unless_they_become_false() {
    let folder = Folder::new();
    let plain = wav(1, 24, 1, false, &[0, 0, 0x40]);
    let mut broadcast = [0; 602];
    broadcast[338..346].copy_from_slice(&1_728_000_000u64.to_le_bytes());
    let kept = [
        chunk(b"bext", &broadcast),
        chunk(b"iXML", b"<TAKE>3</TAKE>\n"),
        chunk(b"cue ", &[1; 28]),
        chunk(b"smpl", &[2; 60]),
    ];
    let false_ones = [chunk(b"PEAK", &[3; 16]), chunk(b"acid", &[4; 24])].concat();
    let file = chunk(
        b"RIFF",
        &[b"WAVE", &kept[0][..], &kept[1], &plain[12..], &kept[2], &false_ones, &kept[3]].concat(),
    );
    folder.put("in.wav", &file);
    for (input, stdin) in [("in.wav", &[][..]), ("-", &file)] {
        let said = folder.run(&format!("delay {input} out.wav"), stdin).error;
        assert!(said.contains("makes it false: the PEAK chunk, the acid chunk"), "{said}");
        assert!(
            kept.iter().all(|chunk| holds(&folder, "out.wav", chunk))
                && !holds(&folder, "out.wav", b"PEAK")
        );
    }
    folder.run(&format!("delay in.wav out.wav {DRY}"), b"");
    assert!(holds(&folder, "out.wav", b"data\x03\0\0\0\0\0\x40\0acid"));
    assert!(folder.run("delay in.wav a.flac", b"").error.contains("the markers"));
    folder.render("delay a.flac out.wav");
    assert!(holds(&folder, "out.wav", &kept[0]));
}

#[test]
fn the_centre_s_echoes_stay_in_the_centre() {
    let folder = Folder::new();
    folder.put("in.wav", &surround(0x37));
    let spikes = spikes(&folder.render("delay in.wav out.wav --time 10 --ping-pong").1);
    assert!(spikes.len() > 3 && spikes.iter().all(|spike| spike.0 % 5 == 2));
}

#[test]
fn twenty_four_bits_in_a_plain_container_of_32_are_found_at_either_end() {
    let folder = Folder::new();
    let run = |words: [u32; 2]| {
        let mut file = wav(1, 32, 1, false, &words.map(u32::to_le_bytes).concat());
        file[46] = 24;
        folder.run(&format!("delay - out.wav {DRY}"), &file).remarks()
    };
    for words in [[0x4000_0100, 0xc000_0000], [0x40_0001, 0xffc0_0000], [0x40_0001, 0xc0_0000]] {
        assert!(run(words).contains("24 bits but 4 bytes; it is read as padded"));
        assert_eq!(folder.output().1, [0.5 + 0.5f32.powi(23), -0.5]);
    }
    assert!(run([0x4a12_3456, 0]).contains("24 bits in a 32-bit container"));
}

#[test]
fn the_tail_ends_with_the_sound_and_is_said_to_be_cut_only_if_it_is() {
    let folder = Folder::new();
    folder.put("in.wav", &wav(1, 16, 1, false, &[0, 1]));
    assert_eq!(folder.run("delay in.wav out.wav --time 750 --feedback 70", b"").error, "");
    assert_eq!(folder.output().1.last(), Some(&0.5f32.powi(15)));
    assert!(
        folder
            .run("delay in.wav out.wav --time 7s --feedback 70", b"")
            .error
            .contains("stopped 30 s")
    );
}

#[test]
fn automation_lands_on_the_same_sound_with_lookahead() {
    let folder = Folder::new();
    folder
        .put("in.wav", &float_wav(&(0..24_000).map(|n| tone(n) * tone(n / 7)).collect::<Vec<_>>()));
    for lane in [
        "time_0.1:50_0.2:60",
        "mix_0.1:0_0.11:100",
        "feedback_0.1:0_0.11:90",
        "freeze_0:off_0.2:on_0.4:off",
        "send_0.1:100_0.11:0",
        "mod-depth_0:1",
        "high-cut_0.1:9000_0.2:500",
        "bypass_0:off_0.2:on_0.3:off",
        "ducking_0.1:0_0.2:20",
        "ping-pong_0:off_0.2:on",
    ] {
        let [plain, ahead] = ["off", "on"].map(|lookahead| {
            folder.render(&format!("delay in.wav out.wav --stereo --time 50 --tail 0 --lookahead {lookahead} --automate {lane}")).1
        });
        let error = plain.iter().zip(&ahead).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(plain.len() == ahead.len() && error < 1e-4, "{lane}: {error}");
    }
}

#[test]
fn automation_lands_on_the_same_sound_when_the_delay_needs_lookahead() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&(0..19_200).map(tone).collect::<Vec<_>>()));
    let render = |flags: &str| {
        folder.render(&format!("{} --stereo --samples 3 --tail 0 {flags}", crate::WET)).1
    };
    let error =
        |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    let still = render("--lookahead off");
    for lane in [
        "send_0.1:100_0.11:0",
        "high-cut_0.1:20k_0.11:100",
        "ping-pong_0:off_0.1:on",
        "echo-level_0.1:100_0.2:0",
        "output_0.1:0_0.1:-12",
        "bypass_0:off_0.1:on_0.2:off",
    ] {
        let [plain, ahead] =
            ["off", "on"].map(|it| render(&format!("--lookahead {it} --automate {lane}")));
        assert!(error(&plain, &ahead) < 1e-4 && error(&plain, &still) > 1e-2, "{lane}");
    }
}

#[test]
fn dither_carries_a_level_of_less_than_one_step() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[0.25 / 32_768.0; 40_000]));
    let steps = |flag: &str| {
        folder
            .render(&format!("delay in.wav out.wav {DRY} --bits 16 --dither {flag}"))
            .1
            .into_iter()
            .map(|x| x * 32_768.0)
    };
    assert!(steps("off").all(|step| step == 0.0));
    assert!((steps("on").sum::<f32>() / 4e4 - 0.25).abs() < 0.01);
    assert!((steps("on").map(|step| (step - 0.25).powi(2)).sum::<f32>() / 4e4 - 0.25).abs() < 0.01);
}

#[test]
fn many_channels_take_a_short_delay_and_refuse_a_long_one() {
    let folder = Folder::new();
    folder.put("in.wav", &wav(1, 16, 1024, true, &[1; 2048]));
    assert_eq!(folder.render("delay in.wav out.wav --time 1 --tail 0").0.channels, 1024);
    assert!(
        folder
            .run("delay in.wav out.wav --automate time_0:1_9:10s", b"")
            .error
            .contains("the limit is 950 MB")
    );
}
