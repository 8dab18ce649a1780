//! Times work while the core is its own.
//!
//! On a shared machine another program can take half of the core. That costs vector code far more than
//! a scalar loop, which mostly waits for itself. A fixed probe, which is no contender, shows when.

use std::hint::black_box;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

/// A probe that takes this many times its best has shared the core. The clock alone varies by less.
const SHARED: f64 = 1.15;
/// After this long, the least disturbed rounds have to do.
const PATIENCE: Duration = Duration::from_secs(30);

static BEST_NANOSECONDS: AtomicU64 = AtomicU64::new(u64::MAX);
/// How many results have had to do with disturbed rounds.
pub static DISTURBED: AtomicUsize = AtomicUsize::new(0);

/// Independent sums, as many as the core can take at once.
fn probe() -> u64 {
    let start = Instant::now();
    let mut sums = [0f32; 48];
    for _ in 0..500 {
        let step = black_box(1.0);
        sums.iter_mut().for_each(|sum| *sum = *sum * step + step);
    }
    black_box(sums);
    let nanoseconds = start.elapsed().as_nanos() as u64;
    BEST_NANOSECONDS.fetch_min(nanoseconds, Relaxed);
    nanoseconds
}

/// The probes that are taken round one round's work.
#[derive(Default)]
pub struct Watch(Vec<u64>);

impl Watch {
    pub fn probe(&mut self) {
        self.0.push(probe());
    }
}

/// For each of `count` kinds of round, the results of the `rounds` that were least disturbed.
pub fn undisturbed<T: Clone>(
    count: usize,
    rounds: usize,
    mut round: impl FnMut(usize, &mut Watch) -> T,
) -> Vec<Vec<T>> {
    let start = Instant::now();
    let mut kinds = vec![Vec::<(f64, T)>::new(); count];
    let is_quiet = |results: &Vec<(f64, T)>| {
        results
            .get(rounds - 1)
            .is_some_and(|last| last.0 < SHARED * BEST_NANOSECONDS.load(Relaxed) as f64)
    };
    while !kinds.iter().all(is_quiet) && (kinds[0].len() < rounds || start.elapsed() < PATIENCE) {
        for (index, results) in kinds.iter_mut().enumerate() {
            let mut watch = Watch::default();
            let result = round(index, &mut watch);
            results.push((*watch.0.iter().max().unwrap() as f64, result));
            results.sort_by(|a, b| a.0.total_cmp(&b.0));
            results.truncate(rounds);
        }
    }
    DISTURBED.fetch_add(kinds.iter().filter(|results| !is_quiet(results)).count(), Relaxed);
    kinds.into_iter().map(|results| results.into_iter().map(|it| it.1).collect()).collect()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
