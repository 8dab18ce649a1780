//! What a careful engineer would use in place of an oversampled allpass: a 20-point windowed sinc,
//! read from a table with the taps in the lanes.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

const TAPS: usize = 20;
/// The taps, padded to whole vectors.
const ROW: usize = 24;
const FRACTIONS: usize = 512;
const RING: usize = 2048;
/// The Kaiser window's shape, which balances its images against its droop at 20 kHz.
const BETA: f64 = 7.0;

pub struct Sinc {
    level: Level,
    /// For each fraction, the taps for the oldest input first, and their slopes to the next.
    table: Vec<[[f32; ROW]; 2]>,
    /// The ring twice, so that every read is in one piece.
    ring: Vec<f32>,
    now: usize,
}

fn kernel(time: f64) -> f64 {
    let bessel = |x: f64| (1..30).rfold(1.0, |sum, k| 1.0 + sum * (x / 2.0 / f64::from(k)).powi(2));
    let inside = 1.0 - (2.0 * time / TAPS as f64).powi(2);
    let sinc = if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) };
    sinc * bessel(BETA * inside.max(0.0).sqrt()) / bessel(BETA)
}

impl Sinc {
    pub fn new() -> Self {
        let row = |index: usize| -> [f32; ROW] {
            let time =
                |tap: usize| tap as f64 - (TAPS / 2) as f64 + index as f64 / FRACTIONS as f64;
            std::array::from_fn(|tap| if tap < TAPS { kernel(time(tap)) as f32 } else { 0.0 })
        };
        let rows: Vec<_> = (0..=FRACTIONS).map(row).collect();
        let table = rows
            .windows(2)
            .map(|it| [it[0], std::array::from_fn(|tap| it[1][tap] - it[0][tap])])
            .collect();
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        let level = level.as_avx2().map_or(level, Level::Avx2);
        Self { level, table, ring: vec![0.0; 2 * RING], now: 0 }
    }

    /// The block's length must divide the ring's.
    pub fn process(&mut self, input: &[f32], delays: &[f64], out: &mut [f32]) {
        for half in [0, RING] {
            self.ring[half + self.now..][..input.len()].copy_from_slice(input);
        }
        dispatch!(self.level, simd => {
            for (n, (delay, out)) in delays.iter().zip(out).enumerate() {
                let steps = (delay * FRACTIONS as f64 * 65_536.0) as i64 as usize;
                let blend = (steps % 65_536) as f32 / 65_536.0;
                let whole = steps / 65_536 / FRACTIONS;
                let [taps, slopes] = &self.table[steps / 65_536 % FRACTIONS];
                let x = &self.ring[(self.now + n + RING - whole - TAPS / 2) % RING..][..ROW];
                let mut sum = f32x8::splat(simd, 0.0);
                for at in [0, 8, 16] {
                    let load = |from: &[f32]| f32x8::from_slice(simd, &from[at..at + 8]);
                    sum = load(slopes).mul_add(blend, load(taps)).mul_add(load(x), sum);
                }
                *out = sum.reduce_sum();
            }
        });
        self.now = (self.now + input.len()) % RING;
    }
}
