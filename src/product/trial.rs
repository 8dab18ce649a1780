//! What the two products' property tests share.

use fastrand::Rng;

/// How many cases to try, and the seeded generator for them.
pub fn trial() -> (usize, Rng) {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let cases = number("SLIVER_CASES", 48) as usize;
    (cases, Rng::with_seed(number("SLIVER_SEED", 1)).fork())
}

pub fn peak_db(samples: &[f32]) -> f64 {
    let peak = samples.iter().map(|x| x.abs()).max_by(f32::total_cmp).unwrap();
    20.0 * f64::from(peak).log10()
}
