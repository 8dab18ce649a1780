//! `sliver align`.

use crate::folder::*;

fn hiss(seed: u64, len: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed).fork();
    (0..len).map(|_| random.f32() - 0.5).collect()
}

/// At 2 kHz, so that minutes take little room.
fn slow_wav(samples: &[f32]) -> Vec<u8> {
    let mut file = float_wav(samples);
    file[36..40].copy_from_slice(&2000u32.to_le_bytes());
    file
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
