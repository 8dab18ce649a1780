//! The modulating oscillator.

use std::f64::consts::TAU;

use crate::dsp::CHUNK;
use crate::dsp::glide::Glide;

/// A sine that starts at zero, rising.
pub struct Lfo {
    turns: f64,
    /// Turns a sample. It is smoothed, as a step in it would be a step in pitch.
    pub speed: Glide,
    pub values: [f64; CHUNK],
}

impl Lfo {
    pub fn new(speed: f64) -> Self {
        Self { turns: 0.0, speed: Glide::at(speed), values: [0.0; _] }
    }

    pub fn value(&self) -> f64 {
        sine(self.turns)
    }

    /// Moves on by `len` samples, and fills `values` if they are `needed`.
    #[inline(always)]
    pub fn advance(&mut self, pole: f64, len: usize, needed: bool) {
        let values = &mut self.values[..len];
        if self.speed.is_still() {
            let (turns, speed) = (self.turns, self.speed.target());
            if needed {
                values
                    .iter_mut()
                    .zip(1i32..)
                    .for_each(|(to, n)| *to = turns + speed * f64::from(n));
            }
            self.turns += speed * len as f64;
        } else {
            for value in values.iter_mut() {
                self.turns += self.speed.next(pole);
                *value = self.turns;
            }
        }
        self.turns = self.turns.fract();
        if needed {
            values.iter_mut().for_each(|value| *value = sine(*value));
        }
    }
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
