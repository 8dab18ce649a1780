//! Runs the `sliver` command on files.

mod align;
mod audio;
mod batch;
mod fit;
mod flac;
mod folder;
mod makers;
mod manual;
mod reading;
#[cfg(unix)]
mod shell;
mod songs;

use folder::*;
use hound::SampleFormat;

const WET: &str = "delay in.wav out.wav --mix 100 --feedback 0";

#[test]
fn every_format_is_delayed_exactly_and_kept() {
    let folder = Folder::new();
    let halves: [(u16, &[u8]); 6] = [
        (1, &[0xc0]),
        (1, &[0, 0x40]),
        (1, &[0, 0, 0x40]),
        (1, &[0, 0, 0, 0x40]),
        (3, &0.5f32.to_le_bytes()),
        (3, &0.5f64.to_le_bytes()),
    ];
    for (tag, half) in halves {
        for (channels, extensible) in [(1, false), (2, false), (5, true)] {
            let bits = 8 * half.len() as u16;
            folder.put(
                "in.wav",
                &wav(tag, bits, channels, extensible, &half.repeat(channels.into())),
            );
            let (spec, samples) = folder.render(&format!("{WET} --unit samples --samples 100"));
            assert_eq!(
                (spec.channels, spec.sample_rate, spec.bits_per_sample),
                (channels, 48_000, bits.min(32))
            );
            assert_eq!(spec.sample_format == SampleFormat::Float, tag == 3);
            let channels = usize::from(channels);
            assert_eq!(
                spikes(&samples),
                (100 * channels..101 * channels).map(|at| (at, 0.5)).collect::<Vec<_>>()
            );
        }
    }
}

#[test]
fn a_piped_file_with_an_unfinished_length_is_read_to_its_end() {
    let folder = Folder::new();
    for placeholder in [0, 0x7fff_f000, u32::MAX] {
        let mut bytes = float_wav(&[0.0, 0.25]);
        bytes.truncate(bytes.len() - 12);
        for at in [4, bytes.len() - 12] {
            bytes[at..at + 4].copy_from_slice(&placeholder.to_le_bytes());
        }
        assert_eq!(folder.run("delay - out.wav --mix 0 --tail 0", &bytes).remarks(), "");
        assert_eq!(folder.output().1, [0.0, 0.25]);
    }
}

#[test]
fn presets_are_listed_in_groups_with_their_purposes_and_every_one_can_be_named() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[0.5]));
    let both = folder.run("presets", b"").out;
    assert!(
        both.starts_with("Sliver Delay\n\n  Echoes\n    Default  ")
            && both.contains("\n  Basses\n")
    );
    for (plugin, render) in
        [("delay", "delay in.wav out.wav"), ("string", "string out.wav --notes A3")]
    {
        let listed = folder.run(&format!("presets {plugin}"), b"").out;
        assert!(both.contains(&listed) && listed.len() < both.len());
        let lines: Vec<_> = listed.lines().filter_map(|line| line.strip_prefix("    ")).collect();
        assert!(lines.len() > 20);
        for (name, purpose) in lines.iter().map(|line| line.split_once("  ").unwrap()) {
            assert!(purpose.trim().len() > 20, "{name}");
            let arguments = format!("{render} --tail 0.01 --preset {}", name.replace(' ', "_"));
            assert!(folder.run(&arguments, b"").succeeded, "{name}");
        }
    }
    assert!(folder.run("presets reverb", b"").error.contains("delay, string"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_user_s_presets_are_listed_as_plain_text_and_a_broken_one_with_its_cause() {
    let folder = Folder::new();
    let own = ".local/share/Sliver/Presets/Sliver Delay";
    std::fs::create_dir_all(folder.path(own).join("Pack")).unwrap();
    let head = "format = 1\nplugin = \"Sliver Delay\"\n";
    folder.put(
        &format!("{own}/a.toml"),
        format!("{head}name = \"A\\u001b[2J\"\n[values]").as_bytes(),
    );
    folder.put(&format!("{own}/Pack/b.toml"), format!("{head}[values]\nmix = 900").as_bytes());
    let listed = folder.run("presets delay", b"").out;
    assert!(listed.contains("  Yours\n    A [2J\n\n  Pack\n    b.toml "), "{listed}");
    assert!(listed.contains("Mix takes 0 % to 100 %"));
}

#[test]
fn latency_tempo_presets_and_the_tail_limit_apply() {
    let folder = Folder::new();
    folder.put("in.wav", &float_wav(&[vec![0.0; 50], vec![0.5]].concat()));
    let heard = |flags: &str| folder.render(&format!("{WET} {flags}")).1;
    assert_eq!(spikes(&heard("--lookahead --time 0 --offset -20")), [(30, 0.5)]);
    assert_eq!(spikes(&heard("--division 1/16 --tempo 60")), [(12_050, 0.5)]);
    assert_eq!(
        spikes(&heard("--preset haas-widener --stereo --low-cut off --width 100")),
        [(2 * 578, 0.5), (2 * 962 + 1, 0.5)]
    );
    assert_eq!(heard("--feedback 100 --tail 500ms --lookahead on").len(), 51 + 24_000);
    assert!((48_000..72_000).contains(&heard("--automate freeze_0:off_0.1:on_1.1:off").len()));
    folder.put(
        "mine.toml",
        b"\xef\xbb\xbfformat = '1'\r\nplugin = 'Sliver Delay'\r\n[values]\r\ntime = 2\r\n",
    );
    assert_eq!(spikes(&heard("--preset mine.toml")), [(146, 0.5)]);
}

#[test]
fn automation_moves_the_delay_in_straight_lines_and_steps_each_on_its_sample() {
    let folder = Folder::new();
    let ramp: Vec<f32> = (0..48_000).map(|n| n as f32 / 65_536.0).collect();
    folder.put("in.wav", &float_wav(&ramp));
    let lane = "samples_0.25s:10_750ms:110_0.9:110_0.9:20_0.91:20_0.91:30";
    let output = folder.render(&format!("{WET} --smoothing 0 --automate {lane}")).1;
    let line = [(6000, 10.0), (24_000, 60.0), (24_017, 60.071), (40_000, 110.0)];
    let steps = [(43_199, 110.0), (43_200, 20.0), (43_679, 20.0), (43_680, 30.0)];
    for (n, expected) in line.into_iter().chain(steps) {
        assert!(((ramp[n] - output[n]) * 65_536.0 - expected).abs() < 0.02, "{n}");
    }
}

#[test]
fn clipping_is_warned_of() {
    let folder = Folder::new();
    folder.put("in.wav", &wav(1, 16, 1, false, &[0, 0x40]));
    let outcome = folder.run("delay in.wav out.wav --mix 0 --output 12dB", b"");
    assert!(
        outcome.succeeded
            && outcome.error.contains("1 samples were clipped; the peak is +6.0 dBFS")
    );
}

#[test]
fn bad_input_gets_one_line_and_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    let input = float_wav(&[0.5]);
    let files: [(&str, &[u8]); 5] = [
        ("in.wav", &input),
        ("out.wav", b"old"),
        ("cut.wav", &input[..40]),
        ("adpcm.wav", &wav(2, 8, 1, false, &[0])),
        ("bad.scl", b"x\n2\n3/2\nnope"),
    ];
    files.iter().for_each(|(name, bytes)| folder.put(name, bytes));
    for (arguments, cause) in [
        ("delay in.wav ./in.wav", "it is also an input"),
        ("delay none.wav out.wav", "none.wav: "),
        ("delay bad.scl out.wav", "bad.scl: it is not audio in a format that is read"),
        ("delay cut.wav out.wav", "cut.wav: its format is cut short"),
        ("delay adpcm.wav out.wav", "compressed as ADPCM"),
        ("delay in.wav out.MP3", "MP3 is not written"),
        ("delay in.wav out.flac", "add --bits 24"),
        ("string out.wav --midi bad.scl --channels 17", "not a number from 1 to 16"),
        ("delay in.wav none/out.wav", "none/out.wav: "),
        ("delay in.wav out.wav --time soon", "--time: Time takes 0 ms to 10000 ms, not \"soon\""),
        ("delay in.wav out.wav --mix 101", "Mix takes 0 % to 100 %"),
        ("delay in.wav out.wav --tiem 3", "--time"),
        ("delay in.wav out.wav --time 3 --samples 4", "choose with --unit"),
        ("delay in.wav out.wav --preset nope", "Slapback"),
        ("delay in.wav out.wav --automate time_2:1_1:2", "not in order"),
        ("delay in.wav", "<OUT>"),
        ("string out.wav --notes E2_H2", "\"H2\" is not a note"),
        ("string out.wav --notes E2 --scl bad.scl", "bad.scl, line 4"),
        ("string out.wav --midi bad.scl", "not a MIDI file"),
        ("design thiran --order 3 --delay 1.5", "unstable at 1.5 samples: it needs more than 2"),
        ("design fir --fft-size 48 --delay 12", "not a power of two"),
    ] {
        let Outcome { succeeded, error, .. } = folder.run(arguments, b"");
        assert!(
            !succeeded && error.lines().count() == 1 && error.contains(cause),
            "{arguments}: {error}"
        );
    }
    assert!(files.iter().all(|(name, bytes)| std::fs::read(folder.path(name)).unwrap() == *bytes));
    assert_eq!(folder.0.path().read_dir().unwrap().count(), files.len());
}

#[test]
fn a_midi_file_follows_its_tempo_changes() {
    let folder = Folder::new();
    let track = |events: &[u8]| {
        [b"MTrk", &(events.len() as u32 + 4).to_be_bytes(), events, b"\0\xff\x2f\0"].concat()
    };
    // A beat at 120 bpm and a beat at 240, then the note.
    let (tempo, note): (&[u8], &[u8]) =
        (b"\x30\xff\x51\x03\x03\xd0\x90", b"\x90\x45\x64\x30\x45\0");
    for (format, tracks) in [
        (0, vec![track(&[tempo, b"\x30", note].concat())]),
        (1, vec![track(tempo), track(&[b"\x60", note].concat())]),
    ] {
        folder.put(
            "song.mid",
            &[
                b"MThd\0\0\0\x06",
                &[0, format, 0, tracks.len() as u8, 0, 0x30][..],
                &tracks.concat(),
            ]
            .concat(),
        );
        let samples = folder.render("string out.wav --midi song.mid").1;
        assert_eq!(spikes(&samples)[0].0, 2 * 36_000);
        assert!(samples.len() < 2 * 48_000 * 2 && samples[samples.len() - 1].abs() < 1e-6);
    }
}

#[test]
fn named_notes_play_in_a_scala_tuning() {
    let folder = Folder::new();
    folder.put("a.scl", b"Fifths\n2\n3/2\n2/1\n");
    folder.put("a.kbm", b"0\n0\n127\n60\n60\n320\n0\n");
    let samples = folder.render("string out.wav --notes C#4 --scl a.scl --kbm a.kbm --decay 60 --brightness 100 --bits float").1;
    // 480 Hz repeats every 100 frames.
    let unlike = |lag: usize| {
        (20_000..22_000).map(|n| (samples[n] - samples[n + 2 * lag]).abs()).sum::<f32>()
    };
    assert!(unlike(100) < 0.1 * unlike(99).min(unlike(101)));
}

#[test]
fn a_scale_is_taken_by_name_and_an_unknown_one_is_told_the_names() {
    let folder = Folder::new();
    folder.put("just.scl", include_bytes!("../../docs/just.scl"));
    let play = |scale| folder.render(&format!("string out.wav --notes F#4 --root D {scale}")).1;
    assert!(
        play("--scale Just") == play("--scl just.scl") && play("--scale just") != play("--fine 0")
    );
    let outcome = folder.run("string out.wav --notes C4 --scale slendro", b"");
    assert!(!outcome.succeeded && outcome.error.contains("werckmeister-iii"), "{}", outcome.error);
}

#[test]
fn designs_print_published_figures() {
    let folder = Folder::new();
    assert!(
        folder
            .run("design thiran --order 3 --delay 2.4", b"")
            .out
            .contains("1.0  0.5294117647  -0.04812834225  0.004159")
    );
    assert!(
        folder.run("design fir --delay 16.4", b"").out.contains("0.01 %\nmean group delay  16.40")
    );
    let json = |arguments| {
        serde_json::from_str::<serde_json::Value>(&folder.run(arguments, b"").out).unwrap()
    };
    assert_eq!(
        json("design farrow --order 1 --delay 0.25 --json")["numerator"],
        serde_json::json!([0.75, 0.25])
    );
    let long = json("design fir --fir-length 48 --delay 23.4 --json");
    assert!(long["order"] == 47 && long["accurate_to_hz"].as_f64().unwrap() > 21e3, "{long}");
    assert!(folder.run("design fir --fir-length 96 --delay 23.4", b"").error.contains("47 to 48"));
    assert_eq!(json("design allpass --delay 0.6 --json")["denominator"][1], 0.25);
}
