//! Helpers for the tests of the SIMD kernels.

use fearless_simd::Level;

use super::hash_noise;

/// Every instruction set that this processor has.
pub fn simd_levels() -> Vec<Level> {
    let best = Level::new();
    let mut simd_levels = vec![best, Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    simd_levels.extend(
        [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)]
            .into_iter()
            .flatten(),
    );
    simd_levels.dedup_by_key(|level| std::mem::discriminant(level));
    simd_levels
}

/// Seeded white noise in ±1.
pub fn noise(len: usize) -> Vec<f32> {
    (0..len).map(|n| hash_noise(n as u32)).collect()
}

pub fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}
