//! One sample of a cut: a state-variable filter with trapezoidal integrators, which stays stable
//! while its cutoff moves (Zavalishin, *The Art of VA Filter Design*).

use std::f64::consts::SQRT_2;

use realfft::num_traits::Float;

use super::design::LOW_CUT;
use crate::dsp::lanes::flush_integrators;

/// The two integrators of each cut, on one side.
pub type States = [[f32; 2]; 2];

/// One cut at one cutoff. The audio runs it in `f32`, and the matrix is made from it in `f64`.
#[derive(Clone, Copy)]
pub struct Svf<T> {
    cut: usize,
    g: T,
    /// 1 / Q.
    damping: T,
    /// 1 / (1 + g (g + damping)).
    scale: T,
}

impl<T: Float> Svf<T> {
    #[inline(always)]
    pub fn new(cut: usize, g: T) -> Self {
        let damping = T::from(SQRT_2).unwrap_or_else(T::one);
        Self { cut, g, damping, scale: (T::one() + g * (g + damping)).recip() }
    }

    #[inline(always)]
    pub fn next(&self, x: T, [s1, s2]: &mut [T; 2]) -> T {
        let band = self.scale * *s1 + self.g * self.scale * (x - *s2);
        let low = *s2 + self.g * band;
        *s1 = band + band - *s1;
        *s2 = low + low - *s2;
        if self.cut == LOW_CUT { x - self.damping * band - low } else { low }
    }
}

#[inline(always)]
pub fn flush_states(states: States) -> States {
    states.map(flush_integrators)
}
