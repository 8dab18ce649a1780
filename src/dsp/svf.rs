//! A state-variable filter with trapezoidal integrators, which stays stable while its cutoff moves
//! (Zavalishin, *The Art of VA Filter Design*).
//!
//! ```text
//! low = x / (p² + kp + 1)        band = p · low        p = (z − 1) / ((z + 1) g)
//! ```
//!
//! where g = tan(πf / rate), and k = 1 / Q.

use std::ops::{Add, Mul, Sub};

use realfft::num_traits::Float;

use super::lanes::flush;

/// The coefficients of a state-variable filter. `T` is a number, or a vector that holds several
/// filters.
#[derive(Clone, Copy, Default)]
pub struct Svf<T> {
    g: T,
    /// The factor 1 / (1 + g (g + k)) that solves the filter's zero-delay feedback loop. Here g is
    /// the warped cutoff, and k is 1 / Q.
    scale: T,
}

/// The filter's band-pass and low-pass outputs for one sample.
pub struct Outputs<T> {
    pub band: T,
    pub low: T,
}

impl<T: Float> Svf<T> {
    #[inline(always)]
    pub fn new(g: T, k: T) -> Self {
        Self { g, scale: (T::one() + g * (g + k)).recip() }
    }
}

impl<T: Copy> Svf<T> {
    /// Packs several filters into one that runs on vectors. `gather` makes a vector from one
    /// coefficient of each.
    #[inline(always)]
    pub fn side_by_side<V, const N: usize>(
        filters: [Self; N],
        gather: impl Fn([T; N]) -> V,
    ) -> Svf<V> {
        Svf { g: gather(filters.map(|it| it.g)), scale: gather(filters.map(|it| it.scale)) }
    }
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Svf<T> {
    /// Takes one sample through the two integrators `s1` and `s2`.
    #[inline(always)]
    pub fn next(&self, x: T, [s1, s2]: &mut [T; 2]) -> Outputs<T> {
        let band = self.scale * *s1 + self.g * self.scale * (x - *s2);
        let low = *s2 + self.g * band;
        *s1 = band + band - *s1;
        *s2 = low + low - *s2;
        Outputs { band, low }
    }
}

/// Zeroes a filter's two integrators once both are tiny, to avoid denormals. If only one were
/// zeroed, the other would decay very slowly.
#[inline(always)]
pub fn flush_integrators([s1, s2]: [f32; 2]) -> [f32; 2] {
    if flush(s1) == 0.0 && flush(s2) == 0.0 { [0.0; 2] } else { [s1, s2] }
}
