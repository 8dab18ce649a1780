//! What the tests of the kernels share.

use super::hash_noise;

/// Seeded white noise in ±1.
pub fn noise(len: usize) -> Vec<f32> {
    (0..len).map(|n| hash_noise(n as u32)).collect()
}

pub fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}
