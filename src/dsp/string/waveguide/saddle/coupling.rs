//! A bridge that drains some partials faster than their neighbours, and pulls them slightly out of
//! tune, as the resonances of a real body do.
//!
//! ```text
//! H(z) = (1 − 3w) / (1 − w (z^−a − z^−b − z^−c))
//! ```
//!
//! Three faint echoes, each of weight w, are taken from the line itself. The direct path gives up
//! what they could add, so the gain never exceeds 1. Their lags are fixed at the pluck. The ripple
//! therefore stays where it is while a note bends, and the partials move across it.

use std::f64::consts::TAU;

use crate::dsp::design::Complex64;
use crate::dsp::hash_noise;
use crate::dsp::lanes::{Scratch, flush};
use crate::dsp::line::Line;
use crate::dsp::math::ln;
use crate::dsp::string::waveguide::blend::Blend;
use crate::dsp::string::waveguide::spec::LoopSpec;

pub const ECHOES: usize = 3;
/// The lag of each echo, as a share of the period. With `SIGNS`, these take less from the
/// fundamental than from most other partials, and most of all from DC.
const PLACES: [f64; ECHOES] = [0.83, 0.69, 0.61];
pub const SIGNS: [f64; ECHOES] = [1.0, -1.0, -1.0];
/// Each loop moves each of its echoes by up to this share of its period, which gives every key a
/// pattern of its own.
const PLACE_SPREAD: f64 = 0.04;
/// At full Coupling the echoes cause this share of the fundamental's loss, which the loop's gain
/// gives back. It is under 1, so that a partial from which they take nothing still decays.
const LOSS_SHARE: f64 = 0.7;
/// What echoes of weight 1 at `PLACES` take from the fundamental, in nepers. A weight is never
/// sized for less, wherever a bend has moved the fundamental.
const USUAL_COST: f64 = 1.38;
/// The weight shrinks by this many nepers for each neper that the loop loses in a trip. In a note
/// that dies within a few periods, the echoes would otherwise outweigh the direct path.
const SHRINKING: f64 = 3.0;
/// The echoes fade as a note is bent up so far that its period at the pluck is over this many times
/// its present one. Longer echoes could let a rumble grow.
const LONGEST_PERIODS: f64 = 2.0;

/// The design of the echoes.
#[derive(Clone, Copy, Default)]
pub struct Ripple {
    /// The lag of each echo, in samples.
    pub lags: [usize; ECHOES],
    /// The size of each echo, or 0 if there are none.
    pub weight: f32,
}

impl Ripple {
    /// Designs the echoes for a loop whose fundamental loses `loss` nepers in a trip. No lag is
    /// under `least_lag`.
    pub fn new(spec: &LoopSpec, loss: f64, least_lag: usize) -> Self {
        let lag = |index: usize| {
            let dice = hash_noise(spec.seed.wrapping_mul(ECHOES as u32).wrapping_add(index as u32));
            let place = PLACES[index] + PLACE_SPREAD * f64::from(dice);
            ((place * spec.plucked_samples).round() as usize).max(least_lag)
        };
        let lags = std::array::from_fn(lag);
        let cost = Self { lags, weight: 1.0 }.loss(TAU / spec.period_samples).max(USUAL_COST);
        let bend_share = (LONGEST_PERIODS * spec.period_samples / spec.plucked_samples).min(1.0);
        let taken = spec.coupling * LOSS_SHARE * loss * (-SHRINKING * loss).exp();
        Self { lags, weight: (bend_share * taken / cost) as f32 }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.weight != 0.0
    }

    /// Each echo's lag, and its weight with its sign.
    fn echoes(&self) -> impl Iterator<Item = (f64, f64)> {
        let weight = f64::from(self.weight);
        self.lags.into_iter().zip(SIGNS).map(move |(lag, sign)| (lag as f64, sign * weight))
    }

    /// Roughly the loss at `omega`, in nepers.
    pub fn loss(&self, omega: f64) -> f64 {
        self.echoes().map(|(lag, weight)| weight.abs() - weight * (omega * lag).cos()).sum()
    }

    /// The logarithm of the gain at z = e^s.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        if !self.is_on() {
            return Complex64::ZERO;
        }
        let echoes: Complex64 = self.echoes().map(|(lag, weight)| weight * (-s * lag).exp()).sum();
        ln((1.0 - ECHOES as f64 * f64::from(self.weight)) / (1.0 - echoes))
    }

    /// The phase delay at `omega`, in samples.
    pub fn phase_delay(&self, omega: f64) -> f64 {
        -self.log_response(Complex64::I * omega).im / omega
    }
}

#[derive(Default)]
pub struct Coupling {
    /// The lags of the last design that had any echoes.
    lags: [usize; ECHOES],
    old_weight: f32,
    new_weight: f32,
}

impl Coupling {
    pub fn new(ripple: Ripple) -> Self {
        Self { lags: ripple.lags, old_weight: ripple.weight, new_weight: ripple.weight }
    }

    pub fn redesign(&mut self, ripple: Ripple) {
        self.old_weight = std::mem::replace(&mut self.new_weight, ripple.weight);
        if ripple.is_on() {
            self.lags = ripple.lags;
        }
    }

    #[inline(always)]
    pub fn is_on(&self, blend: &Blend) -> bool {
        self.new_weight != 0.0 || (self.old_weight != 0.0 && !blend.is_done())
    }

    /// The shortest lag of an echo. With no echoes there is no limit.
    #[inline(always)]
    pub fn shortest_lag(&self, blend: &Blend) -> usize {
        if self.is_on(blend) {
            self.lags.into_iter().fold(usize::MAX, usize::min)
        } else {
            usize::MAX
        }
    }

    /// Adds the echoes to the last `len` samples of the line. `len` must not exceed the shortest
    /// lag.
    #[inline(always)]
    pub fn process(&self, blend: &Blend, line: &mut Line, len: usize) {
        let mut echoes: Scratch = [0.0; _];
        for (lag, sign) in self.lags.into_iter().zip(SIGNS) {
            for (sum, x) in echoes.iter_mut().zip(line.delayed(lag, len)) {
                *sum += sign as f32 * x;
            }
        }
        line.edit([line.now() - len as i64], len, |[samples]| {
            for (n, (x, echoes)) in samples.iter_mut().zip(&echoes).enumerate() {
                let weight = blend.mix(n, self.old_weight, self.new_weight);
                *x = flush(*x + weight * (echoes - ECHOES as f32 * *x));
            }
        });
    }
}
