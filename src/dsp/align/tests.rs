use std::f64::consts::TAU;

use super::*;

const RATE: f64 = 48e3;

/// Seeds that are near each other give streams that correlate.
fn dice(seed: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(seed).fork()
}

/// Half a second of 300 random sines up to `top_hz`, which can be moved by any fraction.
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
