//! Property tests that play the delay with all its parameters drawn at random, while some of them
//! move. `cargo xtask combinations` tries thousands of cases.

mod case;
mod clicks;
mod growth;

use fastrand::Rng;

/// How many cases to try, and the seeded generator for them.
fn trial() -> (usize, Rng) {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let cases = number("SLIVER_CASES", 48) as usize;
    (cases, Rng::with_seed(number("SLIVER_SEED", 1)).fork())
}

fn peak_db(samples: &[f32]) -> f64 {
    let peak = samples.iter().map(|x| x.abs()).max_by(f32::total_cmp).unwrap();
    20.0 * f64::from(peak).log10()
}
