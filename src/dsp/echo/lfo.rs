//! The modulating oscillator. From phase 0, sample n has the phase (n + 1) · speed.

use std::f64::consts::TAU;

use super::{EchoSettings, ModShape};
use crate::dsp::smoother::{ANY_SLOPE, Smoother, When};
use crate::dsp::{CHUNK, bound, hash_noise};

#[derive(Clone)]
pub struct Lfo {
    /// The phase, as whole turns and the rest, which keeps its precision.
    cycles: i64,
    turns: f64,
    /// Turns a sample. It is smoothed, as a step in it would be a step in pitch.
    pub speed: Smoother,
    /// How far each side is ahead, in turns.
    leads: [Smoother; 2],
    pub shape: ModShape,
    values: [[f64; CHUNK]; 2],
    /// The sides are the same, so only the left is worked out.
    twins: bool,
}

impl Lfo {
    pub fn new() -> Self {
        let (speed, leads) = Default::default();
        Self {
            cycles: 0,
            turns: 0.0,
            speed,
            leads,
            shape: ModShape::Sine,
            values: [[0.0; _]; 2],
            twins: true,
        }
    }

    pub fn set(&mut self, settings: &EchoSettings, speed: f64, when: When) {
        let left = bound(settings.mod_phase_turns, 0.0, 1.0);
        self.leads[0].set_target(left, when);
        self.leads[1].set_target(left + bound(settings.mod_stereo_turns, 0.0, 0.5), when);
        self.speed.set_target(speed, when);
    }

    pub fn jump(&mut self) {
        self.leads = self.leads.map(|lead| Smoother::at(lead.target()));
        self.speed = Smoother::at(self.speed.target());
    }

    pub fn settle(&mut self) {
        self.speed.settle(1e-14);
        self.leads.iter_mut().for_each(|lead| lead.settle(1e-10));
    }

    pub fn is_still(&self) -> bool {
        self.speed.is_still() && self.leads.iter().all(Smoother::is_still)
    }

    /// In turns since the start.
    pub fn phase(&self) -> f64 {
        self.cycles as f64 + self.turns
    }

    pub fn set_phase(&mut self, turns: f64) {
        (self.cycles, self.turns) = (turns.floor() as i64, turns - turns.floor());
    }

    /// The last sample's value.
    pub fn value(&self, side: usize) -> f64 {
        let mut value = [self.turns + self.leads[side].value()];
        shape(self.shape, self.cycles, &mut value);
        value[0]
    }

    /// The values of the chunk, if they were `needed`.
    pub fn values(&self, side: usize) -> &[f64; CHUNK] {
        &self.values[if self.twins { 0 } else { side }]
    }

    /// Moves on by `len` samples at its present speed.
    #[inline(always)]
    pub fn skip(&mut self, len: usize) {
        self.turns += self.speed.target() * len as f64;
        self.wrap();
    }

    #[inline(always)]
    fn wrap(&mut self) {
        if self.turns >= 1.0 {
            let whole = self.turns as i64;
            (self.cycles, self.turns) =
                (self.cycles.wrapping_add(whole), self.turns - whole as f64);
        }
    }

    /// Moves on by `len` samples. The speed is smoothed by the first pole, the leads by the second.
    #[inline(always)]
    pub fn advance(&mut self, [speed_pole, lead_pole]: [f64; 2], len: usize, needed: bool) {
        let [left, right] = self.values.each_mut().map(|values| &mut values[..len]);
        if self.speed.is_still() {
            let (turns, speed) = (self.turns, self.speed.target());
            left.iter_mut().zip(1i32..).for_each(|(to, n)| *to = turns + speed * f64::from(n));
            self.turns += speed * len as f64;
        } else {
            self.speed.run(speed_pole, ANY_SLOPE, &mut *left, |to, speed| {
                self.turns += speed;
                *to = self.turns;
            });
        }
        let [first, second] = &self.leads;
        self.twins = first.is_still() && second.is_still() && first.target() == second.target();
        if !self.twins {
            right.copy_from_slice(left);
        }
        for (values, lead) in
            [left, right].into_iter().zip(&mut self.leads).take(2 - usize::from(self.twins))
        {
            if !lead.is_still() {
                lead.run(lead_pole, ANY_SLOPE, &mut *values, |to, lead| *to += lead);
            } else if lead.target() != 0.0 {
                values.iter_mut().for_each(|to| *to += lead.target());
            }
            if needed {
                shape(self.shape, self.cycles, values);
            }
        }
        self.wrap();
    }
}

/// Turns phases, in turns past `cycles`, into values.
#[inline(always)]
fn shape(shape: ModShape, cycles: i64, values: &mut [f64]) {
    match shape {
        ModShape::Sine => values.iter_mut().for_each(|value| *value = sine(*value)),
        ModShape::Triangle => values.iter_mut().for_each(|value| *value = triangle(*value)),
        ModShape::Drift => values.iter_mut().for_each(|value| *value = drift(cycles, *value)),
    }
}

/// A triangle whose tips are parabolas, as a corner would be a step in pitch.
#[inline(always)]
fn triangle(turns: f64) -> f64 {
    const TIP: f64 = 0.01;
    let wrapped = turns - turns.round_ties_even();
    let from_peak = 4.0 * (0.25 - wrapped.abs()).abs();
    let inside = (TIP - from_peak).max(0.0);
    (1.0 - from_peak - inside * inside * (0.5 / TIP)).copysign(wrapped)
}

/// A cubic B-spline through three random numbers a turn. It never leaves their range.
#[inline(always)]
fn drift(cycles: i64, turns: f64) -> f64 {
    let knot = (3.0 * turns) as i32;
    let (t, first) =
        (3.0 * turns - f64::from(knot), (cycles as u32).wrapping_mul(3).wrapping_add(knot as u32));
    let [a, b, c, d] = [0, 1, 2, 3].map(|k| f64::from(hash_noise(first.wrapping_add(k))));
    let cubic = d - a + 3.0 * (b - c);
    (a + 4.0 * b + c + t * (3.0 * (c - a) + t * (3.0 * (a + c - 2.0 * b) + t * cubic)))
        * (1.0 / 6.0)
}

/// sin(2π · `turns`) to 1e-9, in a form that vectorises.
#[inline(always)]
fn sine(turns: f64) -> f64 {
    let wrapped = turns - turns.round_ties_even();
    let x = TAU * (0.25 - (0.25 - wrapped.abs()).abs()).copysign(wrapped);
    // Taylor's series: each term is the last times −x² over the next two integers.
    let divisors = [12.0 * 13.0, 10.0 * 11.0, 8.0 * 9.0, 6.0 * 7.0, 4.0 * 5.0, 2.0 * 3.0];
    x * divisors.iter().fold(1.0, |sum, divisor| 1.0 - sum * (x * x * (1.0 / divisor)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_sine_matches_the_standard_one() {
        for turns in (0..3000).map(|i| f64::from(i) * 1e-3) {
            assert!((sine(turns) - (TAU * turns).sin()).abs() < 1e-9);
        }
    }
}
