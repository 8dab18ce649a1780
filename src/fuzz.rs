//! Feeds a reader damaged copies of good files. `cargo xtask fuzz` does so for longer.

use std::time::{Duration, Instant};

/// `read` says whether it took the file. Enough must pass to show that the damage goes deep.
pub fn fuzz(seeds: &[Vec<u8>], read: impl Fn(&[u8]) -> bool) {
    let seconds = std::env::var("SLIVER_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let until = Instant::now() + Duration::from_secs(seconds);
    let mut cases = 0;
    let mut taken = 0;
    while cases < 5000 || Instant::now() < until {
        let bytes = damaged(seeds, &mut fastrand::Rng::with_seed(cases).fork());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&bytes)));
        taken +=
            u64::from(outcome.unwrap_or_else(|_| panic!("case {cases}: {}", bytes.escape_ascii())));
        cases += 1;
    }
    println!("{cases} cases, of which {taken} were read");
    assert!(taken > cases / 100 && taken < cases);
}

fn damaged(seeds: &[Vec<u8>], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = seeds[random.usize(..seeds.len())].clone();
    for _ in 0..1 << random.u8(..4) {
        let at = random.usize(..=bytes.len());
        let span = at..bytes.len().min(at + (1 << random.u8(..4)));
        let other = &seeds[random.usize(..seeds.len())];
        match random.u8(..12) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(span)),
            2 | 3 => drop(bytes.splice(
                at..at,
                other[random.usize(..other.len())..].iter().copied().take(random.usize(..24)),
            )),
            4..8 => bytes[span].fill([0, 1, 2, 24, 0x7f, 0x80, 0xff, b'9'][random.usize(..8)]),
            _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte = random.u8(..)),
        }
    }
    bytes
}
