//! Helpers for SIMD vectors of sixteen consecutive samples. Kernels round their work up to whole
//! vectors, so they run fastest on buffers that have spare room.

use std::sync::LazyLock;

use fearless_simd::{Level, f32x16, i32x16, mask32x16, prelude::*};

use super::CHUNK;

pub const LANES: usize = 16;
/// Half a vector, which is what one AVX2 register holds.
pub const HALF: usize = LANES / 2;

/// A value that starts on a cache line, which makes it cheaper to write whole vectors to it.
#[derive(Clone)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// A vector in memory, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Vector(pub [f32; LANES]);

impl Vector {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::simd_from(simd, self.0)
    }
}

impl<S: Simd> From<f32x16<S>> for Vector {
    #[inline(always)]
    fn from(lanes: f32x16<S>) -> Self {
        Self(*lanes)
    }
}

/// A buffer for one chunk of audio. It has a vector of spare room, so that a whole vector can be
/// stored at any sample.
pub type Scratch = [f32; CHUNK + LANES];

/// The quietest sample that is kept, at −400 dB. Quieter ones become zero, so that no product with
/// a coefficient is denormal.
pub const QUIETEST: f32 = 1e-20;
/// The smallest coefficient that is kept. A smaller one could turn the quietest sample into a
/// denormal, so it is taken as zero.
pub const SMALLEST_COEFFICIENT: f64 = 1e-15;
/// The loudest input that is accepted, at +120 dB. A louder one is a fault upstream, and could
/// overflow a sum.
const LOUDEST: f32 = 1e6;

/// The best instruction set that this processor has. The environment variable `SLIVER_INSTRUCTIONS`
/// can cap it at `avx2`, `sse4.2` or `baseline`.
pub fn best_simd_level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| {
        let best = Level::new();
        match std::env::var("SLIVER_INSTRUCTIONS").as_deref() {
            #[cfg(target_arch = "x86_64")]
            Ok("avx2") => best.as_avx2().map_or(best, Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            Ok("sse4.2") => best.as_sse4_2().map_or(best, Level::Sse4_2),
            Ok("baseline") => Level::baseline(),
            _ => best,
        }
    });
    *LEVEL
}

/// Compiles `$body` once for each instruction set, so that its scalar loops are auto-vectorised,
/// and runs the version for `$simd_level`.
macro_rules! vectorised {
    ($simd_level:expr, $body:expr) => {
        fearless_simd::dispatch!($simd_level, _simd => $body)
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

/// Loads up to sixteen `samples` into a vector, and fills any remaining lanes with zeros.
#[inline(always)]
pub fn load_some<S: Simd>(simd: S, samples: &[f32]) -> f32x16<S> {
    match samples.first_chunk() {
        Some(lanes) => f32x16::simd_from(simd, *lanes),
        None => f32x16::from_fn(simd, |lane| samples.get(lane).copied().unwrap_or(0.0)),
    }
}

/// Stores the first lanes of a vector in `samples`, which holds sixteen at most.
#[inline(always)]
pub fn store_some<S: Simd>(lanes: f32x16<S>, samples: &mut [f32]) {
    match samples.first_chunk_mut() {
        Some(whole) => *whole = *lanes,
        None => samples.copy_from_slice(&lanes.as_slice()[..samples.len()]),
    }
}

/// Fills the first `len` samples of `out`, a vector at a time. `next` is given the index of each
/// vector's first sample. The last vector is stored whole if `out` has room, as that is cheaper.
#[inline(always)]
pub fn fill<S: Simd>(out: &mut [f32], len: usize, mut next: impl FnMut(usize) -> f32x16<S>) {
    let room = padded(len).min(out.len());
    let (vectors, rest) = out[..room].as_chunks_mut::<LANES>();
    for (index, vector) in vectors.iter_mut().enumerate() {
        *vector = *next(index * LANES);
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&next(room - rest.len()).as_slice()[..rest.len()]);
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

/// `x` where `mask` is true, and zero elsewhere.
#[inline(always)]
pub fn masked<S: Simd>(mask: mask32x16<S>, x: f32x16<S>) -> f32x16<S> {
    (mask.to_vector() & x.bitcast::<i32x16<S>>()).bitcast()
}

/// a · b + c, as one fused multiply-add where the processor has that.
#[inline(always)]
pub fn fused<S: Simd>(simd: S, a: f32, b: f32, c: f32) -> f32 {
    match simd.level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) | Level::Avx512(_) => a.mul_add(b, c),
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => a.mul_add(b, c),
        _ => a * b + c,
    }
}

/// Whether a register holds more than four samples.
#[inline(always)]
pub fn is_wide<S: Simd>(simd: S) -> bool {
    match simd.level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) | Level::Avx512(_) => true,
        _ => false,
    }
}

#[inline(always)]
pub fn flush_lanes<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    masked(x.abs().simd_ge(QUIETEST), x)
}

#[inline(always)]
pub fn flush(x: f32) -> f32 {
    if x.abs() >= QUIETEST { x } else { 0.0 }
}

/// Makes an input sample safe: NaN, and anything too loud or too quiet, becomes zero.
#[inline(always)]
pub fn sanitise(x: f32) -> f32 {
    // Positive floats sort in the same order as their bit patterns. The offset makes any magnitude
    // over `LOUDEST` overflow to a negative integer, so one comparison rejects samples that are too
    // loud as well as those that are too quiet.
    let offset = |x: f32| (x.abs().to_bits() + (i32::MAX as u32 - LOUDEST.to_bits())) as i32;
    if offset(x) >= offset(QUIETEST) { x } else { 0.0 }
}

/// The largest magnitude among `samples`, which must be finite. The magnitudes are compared by
/// their bits, as integers, which sort in the same order as the floats and vectorise better.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().fold(0, |most, x| most.max(x.abs().to_bits())))
}

/// Whether every sample is zero, of either sign. The first sample is tested alone, as that usually
/// settles it.
#[inline(always)]
pub fn is_silent(samples: &[f32]) -> bool {
    samples.first().is_none_or(|&x| x == 0.0)
        && samples.iter().fold(0, |bits, x| bits | x.to_bits()) << 1 == 0
}

/// The sum of the squares of the samples.
#[inline(always)]
pub fn energy(samples: &[f32]) -> f32 {
    let (vectors, rest) = samples.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for vector in vectors {
        sums.iter_mut().zip(vector).for_each(|(sum, x)| *sum += x * x);
    }
    sums.iter().sum::<f32>() + rest.iter().map(|x| x * x).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sanitised_sample_lies_between_the_quietest_and_the_loudest() {
        for sign in [1.0, -1.0] {
            for kept in [QUIETEST, 0.3, LOUDEST] {
                assert_eq!(sanitise(sign * kept), sign * kept);
            }
            for dropped in [0.0, QUIETEST.next_down(), LOUDEST.next_up(), f32::INFINITY, f32::NAN] {
                assert_eq!(sanitise(sign * dropped).to_bits(), 0);
            }
        }
        assert_eq!(sanitise(f32::from_bits(u32::MAX)).to_bits(), 0);
    }
}
