//! Sixteen consecutive samples in a vector. Kernels round their work up to whole vectors, so
//! they run fastest on buffers with spare room.

use fearless_simd::{f32x16, prelude::*};

use super::CHUNK;

pub const LANES: usize = 16;

/// A chunk of audio, with room for the last vector to start anywhere in it.
pub type Scratch = [f32; CHUNK + LANES];

/// Quieter samples (−400 dB) become zero, so no product with a coefficient is denormal.
const QUIETEST: f32 = 1e-20;
/// Louder samples (+120 dB) are clipped, so no sum overflows.
const LOUDEST: f32 = 1e6;

/// Compiles a plain loop for the instructions of `level`.
macro_rules! vectorised {
    ($level:expr, $body:expr) => {
        fearless_simd::dispatch!($level, _simd => $body)
    };
}
pub(super) use vectorised;

#[inline(always)]
pub fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, samples: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &samples[at..at + LANES])
}

/// Stores as many lanes as `out` has room for.
#[inline(always)]
pub fn store<S: Simd>(x: f32x16<S>, out: &mut [f32]) {
    match out.first_chunk_mut() {
        Some(all) => *all = *x,
        None => out.copy_from_slice(&x.as_slice()[..out.len()]),
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

#[inline(always)]
pub fn flush_lanes<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    x.abs().simd_ge(QUIETEST).select(x, splat(x.simd, 0.0))
}

#[inline(always)]
pub fn flush(x: f32) -> f32 {
    if x.abs() >= QUIETEST { x } else { 0.0 }
}

/// Makes a sample from outside safe: NaN, infinity and denormals become zero.
#[inline(always)]
pub fn clean(x: f32) -> f32 {
    let usable = (x.abs() >= QUIETEST) & (x.abs() < f32::INFINITY);
    if usable { x } else { 0.0 }.clamp(-LOUDEST, LOUDEST)
}
