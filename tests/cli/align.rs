//! `sliver align`.

use crate::folder::*;

fn hiss(seed: u64, len: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed).fork();
    (0..len).map(|_| random.f32() - 0.5).collect()
}

fn wav_at(rate_hz: u32, samples: &[f32]) -> Vec<u8> {
    let mut file = float_wav(samples);
    file[36..40].copy_from_slice(&rate_hz.to_le_bytes());
    file
}

/// At 2 kHz, so that minutes take little room.
fn slow_wav(samples: &[f32]) -> Vec<u8> {
    wav_at(2000, samples)
}

#[test]
fn the_input_is_moved_either_way_and_flipped_at_its_own_length_with_its_chunks() {
    let folder = Folder::new();
    let sound = hiss(1, 40_000);
    folder.put("a.wav", &float_wav(&sound[5000..30_000]));
    for delay in [-5000i32, -3, 0, 40, 5000] {
        let input: Vec<f32> =
            sound[(5000 + delay) as usize..][..20_000].iter().map(|x| -0.5 * x).collect();
        folder.put("b.wav", &float_wav(&input));
        let json: serde_json::Value =
            serde_json::from_str(&folder.run("align a.wav b.wav out.wav --json", b"").out).unwrap();
        assert!(
            (json["delay_samples"].as_f64().unwrap() - f64::from(delay)).abs() < 1e-4
                && json["invert"] == true
        );
        let moved = (0..20_000).map(|n| input.get((n - delay) as usize).map_or(0.0, |x| -x));
        assert!(folder.output().1.into_iter().eq(moved), "{delay}");
        assert!(std::fs::read(folder.path("out.wav")).unwrap().windows(4).any(|it| it == b"INFO"));
    }
    assert!(
        folder.run("align a.wav b.wav", b"").out.contains("+5000.000 samples, +104.1667 ms, +357")
    );
}

#[test]
fn a_long_recording_is_aligned_wherever_its_sound_is_unless_it_drifts() {
    let folder = Folder::new();
    let sound = hiss(1, 600_000);
    let late = [vec![0.0; 555_000], sound[..20_000].to_vec(), vec![0.0; 90_000]].concat();
    folder.put("a.wav", &slow_wav(&late));
    folder.put("b.wav", &slow_wav(&late[7..]));
    assert!(folder.run("align a.wav b.wav", b"").out.contains("+7.000 samples"));
    folder.put("a.wav", &slow_wav(&sound));
    folder.put("b.wav", &slow_wav(&[&sound[..300_000], &sound[300_009..]].concat()));
    assert!(folder.run("align a.wav b.wav", b"").error.contains("the delay changes"));
}

#[test]
fn what_cannot_be_aligned_gets_one_line_and_no_file() {
    let folder = Folder::new();
    folder.put("a.wav", &float_wav(&hiss(1, 24_000)));
    for (file, cause) in [
        (float_wav(&hiss(2, 24_000)), "unrelated"),
        (float_wav(&[0.0; 24_000]), "the input is silent"),
        (
            float_wav(&(0..48_000).map(|n| (n as f32 / 8.0).sin()).collect::<Vec<_>>()),
            "steady tone",
        ),
        (slow_wav(&hiss(1, 24_000)), "the sample rates differ"),
    ] {
        folder.put("b.wav", &file);
        let Outcome { succeeded, error, .. } = folder.run("align a.wav b.wav out.wav", b"");
        assert!(!succeeded && error.lines().count() == 1 && error.contains(cause), "{error}");
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_lone_clap_is_found_in_a_short_last_stretch_and_across_the_edge_of_one() {
    let folder = Folder::new();
    for (len, at, lag) in [(23_000, 21_000, 10), (20_900, 20_400, 10), (60_000, 19_600, 1000)] {
        for (name, seed, at) in [("a.wav", 2, at), ("b.wav", 3, at + lag)] {
            let mut sound: Vec<f32> = hiss(seed, len).iter().map(|x| 1e-3 * x).collect();
            sound[at..].iter_mut().zip(hiss(1, 300)).for_each(|(sum, x)| *sum += x);
            folder.put(name, &slow_wav(&sound));
        }
        let delay = json(&folder, "align a.wav b.wav")["delay_samples"].as_f64().unwrap();
        assert!((delay + lag as f64).abs() < 0.1, "{len}: {delay}");
    }
}

fn json(folder: &Folder, arguments: &str) -> serde_json::Value {
    serde_json::from_str(&folder.run(&format!("{arguments} --json"), b"").out).unwrap()
}

/// `far.wav` hears every other hit of `snare.wav` 50 samples later, and the rest inverted after 150.
/// `copy.wav` is `far.wav`, 20 samples early.
fn kit() -> (Folder, Vec<f32>) {
    let folder = Folder::new();
    let fade = |(n, x): (usize, f32)| x * (-(((n + 10_000) % 12_000) as f32) / 1000.0).exp();
    let snare: Vec<f32> = hiss(1, 48_000).into_iter().enumerate().map(fade).collect();
    // Each hit comes twice, so that neither delay has the louder ones.
    let snare =
        [0..12_000, 0..12_000, 24_000..36_000, 24_000..36_000].map(|hit| &snare[hit]).concat();
    let heard = |n: usize| match n / 12_000 % 2 {
        0 => snare[n.saturating_sub(50)],
        _ => -0.9 * snare[n - 150],
    };
    let far: Vec<f32> = (0..48_000).map(heard).collect();
    folder.put("snare.wav", &float_wav(&snare));
    folder.put("far.wav", &float_wav(&far));
    folder.put("copy.wav", &float_wav(&far[20..]));
    (folder, snare)
}

#[test]
fn a_refusal_points_to_candidates_and_any_of_them_can_be_written() {
    let (folder, snare) = kit();
    assert!(folder.run("align far.wav snare.wav out.wav", b"").error.contains("--candidates"));
    assert!(!folder.path("out.wav").exists());
    let listed = json(&folder, "align far.wav snare.wav --candidates");
    for (index, delay, invert) in [(0, 50.0, false), (1, 150.0, true)] {
        let number = |name: &str| listed[index][name].as_f64().unwrap();
        assert!((number("delay_samples") - delay).abs() < 0.2 && listed[index]["invert"] == invert);
        assert!((1.4..2.1).contains(&number("gain_db")) && number("bass_gain_db").is_finite());
    }
    assert!(json(&folder, "align far.wav snare.wav out.wav --pick 2")["confidence"].is_null());
    let common: f32 = folder.output().1[150..].iter().zip(&snare).map(|(a, b)| a * b).sum();
    assert!(common < -0.9 * snare.iter().map(|x| x * x).sum::<f32>());
    for (pick, cause) in [("6", "last candidate is 5"), ("0", "number"), ("tom=1", "not one of")] {
        let error = folder.run(&format!("align far.wav snare.wav --pick {pick}"), b"").error;
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn of_a_kit_only_what_is_sure_or_picked_is_written() {
    let (folder, _) = kit();
    let written = || ["kit/copy.wav", "kit/snare.wav"].map(|name| folder.path(name).exists());
    let command = "align far.wav snare.wav copy.wav --into kit";
    let Outcome { succeeded, out, error, .. } = folder.run(command, b"");
    assert!(!succeeded && error.contains("--pick snare.wav=1") && written() == [true, false]);
    assert!(out.contains("sure, at") && out.contains("not written") && out.lines().count() == 7);
    let rows = json(&folder, &format!("{command} --pick 2"));
    let delays = [0, 1].map(|row| rows[row]["delay_samples"].as_f64().unwrap().round());
    assert!(delays == [20.0, 150.0] && written() == [true; 2]);
}

#[test]
fn a_marker_moves_with_its_audio() {
    let folder = Folder::new();
    let sound = hiss(1, 30_000);
    let cue = |at: u32| {
        chunk(b"cue ", [1, 1, at, 0x6174_6164, 0, 0, at].map(u32::to_le_bytes).as_flattened())
    };
    folder.put("a.wav", &float_wav(&sound));
    for (at, moved, is_warned) in [(100, 2100, false), (27_000, 28_000, true)] {
        let mut file = [float_wav(&sound[2000..]), cue(at)].concat();
        let size = file.len() as u32 - 8;
        file[4..8].copy_from_slice(&size.to_le_bytes());
        folder.put("b.wav", &file);
        assert_eq!(
            folder.run("align a.wav b.wav out.wav", b"").error.contains("markers"),
            is_warned
        );
        let written = std::fs::read(folder.path("out.wav")).unwrap();
        assert!(crate::makers::find(&written, &cue(moved)).is_some(), "{at}");
    }
}

#[test]
fn a_loop_is_refused_where_a_repeat_fits_better_and_answered_where_a_voice_settles_it() {
    let folder = Folder::new();
    // In samples at 2 kHz: the loop's length, the voice's start, and how far apart the takes are.
    for (bar, voice_from, apart, is_answered) in [
        (32_000, 0, 31_000, false),
        (4000, 28_000, 3960, false),
        (4000, 200_000, 3000, false),
        (4000, 28_000, 400, true),
    ] {
        let voice = [vec![0.0; voice_from], hiss(2, 200_000)].concat();
        let backing = hiss(1, bar).into_iter().cycle();
        let song: Vec<f32> = backing.zip(voice).map(|(a, b)| a + 0.3 * b).collect();
        folder.put("a.wav", &slow_wav(&song[..123_000]));
        folder.put("b.wav", &slow_wav(&song[apart..][..123_000]));
        let Outcome { out, error, .. } = folder.run("align a.wav b.wav", b"");
        assert_eq!(out.contains(&format!("+{apart}.0")), is_answered, "{out}");
        assert_eq!(
            error.contains("loops") && error.contains("--pick"),
            !is_answered,
            "{apart}: {out}"
        );
    }
}

#[test]
fn loosely_played_drums_that_ring_in_a_room_are_no_loop() {
    const RATE: usize = 16_000;
    const LAG: usize = 37;
    let folder = Folder::new();
    for seed in 0..16 {
        let mut random = fastrand::Rng::with_seed(seed).fork();
        let mut drums = vec![0.0; 5 * RATE];
        for beat in 0..8 {
            let omega = std::f32::consts::TAU * (170.0 + 20.0 * random.f32()) / RATE as f32;
            let start = beat * RATE / 2 + random.usize(..RATE / 10);
            for (n, x) in drums[start..][..RATE / 2].iter_mut().enumerate() {
                let seconds = n as f32 / RATE as f32;
                let ring = (omega * n as f32).sin() * (-seconds / 0.06).exp();
                *x += 0.2 * (ring + (random.f32() - 0.5) * (-seconds / 0.04).exp());
            }
        }
        // The far microphone hears reflections that are together about as loud as the drums.
        let mut far = drums.clone();
        for _ in 0..40 {
            let (lag, gain) = (random.usize(30..RATE / 10), 0.6 * (random.f32() - 0.5));
            far[lag..].iter_mut().zip(&drums).for_each(|(sum, x)| *sum += gain * x);
        }
        folder.put("a.wav", &wav_at(RATE as u32, &far[..4 * RATE]));
        folder.put("b.wav", &wav_at(RATE as u32, &drums[LAG..][..4 * RATE]));
        let Outcome { out, error, .. } = folder.run("align a.wav b.wav --json", b"");
        let json: serde_json::Value = serde_json::from_str(&out).expect(&error);
        assert!(
            (json["delay_samples"].as_f64().unwrap() - LAG as f64).abs() < 0.1,
            "{seed}: {out}"
        );
    }
}

#[test]
fn a_quiet_tail_of_bleed_does_not_speak_for_a_loud_take() {
    let folder = Folder::new();
    for (len, level, is_answered) in
        [(20_000, 0.08, false), (20_000, 0.12, true), (8000, 0.28, false), (8000, 0.35, true)]
    {
        let tail: Vec<f32> = hiss(1, len).iter().map(|x| level * x).collect();
        let take =
            |seed, from: usize| [&hiss(seed, 20_000), &[0.0; 4000][..], &tail[from..]].concat();
        folder.put("a.wav", &slow_wav(&take(2, 0)[..]));
        folder.put("b.wav", &slow_wav(&take(3, 7)[..]));
        assert_eq!(folder.run("align a.wav b.wav", b"").succeeded, is_answered, "{level}");
    }
}
