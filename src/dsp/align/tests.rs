use std::f64::consts::TAU;

use super::*;

const RATE: f64 = 48e3;

/// A random generator for this seed. It is forked, as seeds that are near each other give streams
/// that correlate.
fn dice(seed: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(seed).fork()
}

/// Half a second of 300 random sines up to `top_hz`. The `delay` can be any fraction of a sample.
fn sound(seed: u64, top_hz: f64, delay: f64) -> Vec<f32> {
    let mut random = dice(seed);
    let sines: Vec<_> =
        (0..300).map(|_| (TAU * top_hz / RATE * random.f64(), TAU * random.f64())).collect();
    let at =
        |n: f64| sines.iter().map(|(omega, phase)| (omega * n + phase).sin()).sum::<f64>() / 50.0;
    (0..24_000).map(|n| at(f64::from(n) - delay) as f32).collect()
}

fn best(reference: &[f32], input: &[f32]) -> Result<Match, Doubt> {
    Alignment::measure(reference, input, RATE, 0.1).best()
}

#[test]
fn the_delay_and_the_polarity_are_exact_at_any_level() {
    for (top_hz, delay, gain, tolerance) in
        [(2e4, 12.345, 1.0, 1e-4), (2e4, -4700.5, -1e-3, 1e-4), (2e3, 0.3, -1e20, 2e-3)]
    {
        let input: Vec<f32> = sound(1, top_hz, -delay).iter().map(|x| gain * (x + 0.1)).collect();
        let found = best(&sound(1, top_hz, 0.0), &input).unwrap();
        assert!(
            (found.delay_samples - delay).abs() < tolerance && found.invert == (gain < 0.0),
            "{found:?}"
        );
    }
}

#[test]
fn hits_that_share_only_their_attack_are_aligned_by_it() {
    let microphone = |seed: u64, delay: usize| {
        let mut own = dice(seed);
        let mut shared = dice(3);
        let mut sound = vec![0.0; 96_000];
        for start in [3000, 25_000, 44_000, 71_000] {
            for (n, x) in sound[start + delay..][..12_000].iter_mut().enumerate() {
                let hiss = if n < 60 { shared.f32() } else { own.f32() } - 0.5;
                *x = hiss * (-(n as f32) / 5000.0).exp();
            }
        }
        sound
    };
    let found = best(&microphone(1, 119), &microphone(2, 0)).unwrap();
    assert!((found.delay_samples - 119.0).abs() < 0.5 && !found.invert);
}

#[test]
fn what_cannot_be_aligned_is_refused_with_its_cause() {
    let hiss = sound(1, 2e4, 0.0);
    let tone = |phase: f64| {
        (0..48_000).map(|n| (0.0731 * f64::from(n) + phase).sin() as f32).collect::<Vec<_>>()
    };
    assert_eq!(best(&hiss, &sound(2, 2e4, 0.0)), Err(Doubt::Unsure));
    assert_eq!(best(&tone(0.0), &tone(1.0)), Err(Doubt::SteadyTone));
    assert_eq!(best(&[0.5; 9000], &hiss), Err(Doubt::SilentReference));
    assert_eq!(best(&hiss, &[f32::NAN; 9000]), Err(Doubt::SilentInput));
    assert_eq!(best(&hiss, &[]), Err(Doubt::TooShort));
}

/// Makes two recordings of a drum kit: an overhead microphone's, and then the snare's own. The
/// snare reaches the overhead `delay` samples later, scaled by `gain`, among louder cymbals. The
/// cymbals also bleed into the snare's microphone.
fn kit(delay: usize, gain: f32) -> [Vec<f32>; 2] {
    let mut random = dice(1);
    let [mut far, mut near] = [(); 2].map(|()| vec![0.0; 144_000]);
    for (beat, start) in (2000..130_000).step_by(12_000).enumerate() {
        for n in 0..9000 {
            let hiss = (random.f32() - 0.5) * (-(n as f32) / 1200.0).exp();
            let (far_start, far_gain, near_gain) =
                if beat % 3 == 0 { (start + delay, gain, 1.0) } else { (start - 300, 3.0, 0.2) };
            far[far_start + n] += far_gain * hiss;
            near[start + n] += near_gain * hiss;
        }
    }
    [far, near]
}

#[test]
fn the_first_candidate_is_that_of_the_input_s_own_hits_and_its_gain_is_the_sum_s() {
    for (delay, gain) in [(119, 0.5), (600, -0.5)] {
        let [far, near] = kit(delay, gain);
        let shortlist = Shortlist::new(&far, &near, RATE, None);
        assert_eq!(shortlist.hits().len(), 4);
        assert!(shortlist.hits().iter().all(|hit| ((hit + 48 - 2000) % 36_000) < 96));
        let [first, .., last] = shortlist.candidates() else { panic!("too few") };
        assert!((first.found.delay_samples - delay as f64).abs() < 0.1, "{first:?}");
        assert!(first.found.invert == (gain < 0.0) && last.found.strength < 0.9);
        // Aligning should gain 3 dB, as two equal sounds add up to twice the power that two
        // unrelated ones do.
        assert!(
            (first.gain_db - 3.0).abs() < 0.3 && (first.bass_gain_db - 3.0).abs() < 2.0,
            "{first:?}"
        );
        assert_eq!(shortlist.candidates().len(), 5);
    }
}

#[test]
fn a_sound_without_hits_has_no_candidate_but_a_sure_answer() {
    let [reference, input] = [0.0, -7.0].map(|delay| sound(1, 2e4, delay));
    for input in [&input[..], &[0.0; 9000], &[f32::NAN; 9000], &[]] {
        assert!(Shortlist::new(&reference, input, RATE, None).candidates().is_empty());
    }
    let sure = best(&reference, &input).ok();
    let found = |it: &Candidate| it.found;
    assert!(Shortlist::new(&reference, &input, RATE, sure).candidates().iter().map(found).eq(sure));
}

#[test]
fn a_repeat_of_a_loop_is_not_taken_for_the_answer() {
    let hiss = |seed, len| {
        let mut random = dice(seed);
        (0..len).map(|_| random.f32() - 0.5).collect::<Vec<_>>()
    };
    let measure = |voice: f32, apart: usize| {
        let backing = hiss(1, 16_000).into_iter().cycle();
        let song: Vec<f32> = backing.zip(hiss(2, 128_000)).map(|(a, b)| a + voice * b).collect();
        let found = Alignment::measure(&song[..64_000], &song[apart..][..64_000], 8e3, 1.0).best();
        found.map(|found| found.delay_samples.round() as usize)
    };
    for voice in [0.0, 0.1, 0.3] {
        let doubt = if voice == 0.0 { Doubt::Repeats } else { Doubt::FurtherRepeat };
        assert_eq!(measure(voice, 12_000), Err(doubt), "{voice}");
        assert_eq!(measure(voice, 30), Ok(30), "{voice}");
    }
    assert_eq!(measure(0.3, 16_030), Err(Doubt::FurtherRepeat));
    assert_eq!(measure(0.3, 4000), Ok(4000));
}
