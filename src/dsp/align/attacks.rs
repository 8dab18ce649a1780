//! Gates a recording down to its attacks: the direct sound of each hit, before the drum's ring and
//! the room's echoes have built up.

const ATTACK_SECONDS: f64 = 0.001;
const BEFORE_SECONDS: f64 = 0.03;
/// The strict threshold for an attack: its power is this many times that of the sound before it.
pub const STRICT: f64 = 26.0;
/// The loose threshold for an attack: its power is this many times that of the sound before it.
pub const LOOSE: f64 = 3.0;
/// In a sound with a peak of 1, nothing under this power (−50 dB) is an attack.
const FLOOR: f64 = 1e-5;

/// Returns `sound` with all but its attacks turned down. An attack is where the power jumps to at
/// least `rise` times that of the preceding 30 ms.
pub fn only(sound: &[f32], rate_hz: f64, rise: f64) -> Vec<f32> {
    let [attack, before] =
        [ATTACK_SECONDS, BEFORE_SECONDS].map(|seconds| (seconds * rate_hz).ceil() as usize);
    let mut energies = vec![0.0];
    sound.iter().for_each(|x| energies.push(energies[energies.len() - 1] + f64::from(x * x)));
    let power = |from: usize, to: usize| {
        (energies[to.min(sound.len())] - energies[from]) / (to - from).max(1) as f64
    };
    let gated = |(n, x): (usize, &f32)| {
        let now = power(n, n + attack);
        let then = power(n.saturating_sub(before), n);
        let share = now / (now + rise * then + FLOOR);
        x * (share * share) as f32
    };
    sound.iter().enumerate().map(gated).collect()
}

/// The magnitude of the two sounds' correlation coefficient at this delay: 0 to 1.
pub fn likeness([reference, input]: &[Vec<f32>; 2], delay_samples: f64) -> f64 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let [a, b] = [(reference, delay_samples), (input, -delay_samples)]
        .map(|(sound, from)| sound.get(from.round() as usize..).unwrap_or_default());
    dot(a, b).abs() / (dot(reference, reference) * dot(input, input)).sqrt()
}
