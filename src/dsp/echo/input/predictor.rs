//! Continues a signal from its past alone, by linear prediction.
//!
//! ```text
//! x[n] = −Σ a_k x[n − k]        k = 1 … 12
//! ```
//!
//! The a_k are fitted by Burg's method (1968), whose filter is always stable.

use crate::dsp::lanes::QUIETEST;

const ORDER: usize = 12;
/// How many past samples the predictor is fitted to.
pub const HISTORY: usize = 256;
/// A prediction is clipped at this many times the peak of the signal that it was fitted to.
const HEADROOM: f64 = 4.0;
/// A floor under the prediction error's power, relative to the signal's. It stops the predictor
/// from fitting rounding noise.
const ROUNDING_FLOOR: f64 = 1e-10;
/// An absolute floor under the error's power, which avoids 0 / 0 in silence.
const SILENCE_FLOOR: f64 = 1e-60;

pub struct Predictor {
    a: [f64; ORDER],
    /// The last samples, newest first.
    past: [f64; ORDER],
    ceiling: f64,
}

impl Predictor {
    pub fn new(history: &[f32]) -> Self {
        // These hold the forward and backward prediction errors, at the order reached so far.
        let mut forward: [f64; HISTORY] = std::array::from_fn(|n| history[n].into());
        let mut backward = forward;
        let past = std::array::from_fn(|k| forward[HISTORY - 1 - k]);
        let ceiling = HEADROOM * forward.iter().fold(0.0, |peak, x| x.abs().max(peak));
        let mut a = [0.0; ORDER];
        for order in 0..ORDER {
            let pairs = || forward[order + 1..].iter().zip(&backward[order..]);
            let power = pairs().map(|(f, b)| f * f + b * b).sum::<f64>()
                + ROUNDING_FLOOR * ceiling * ceiling
                + SILENCE_FLOOR;
            let reflection = -2.0 * pairs().map(|(f, b)| f * b).sum::<f64>() / power;
            for n in (order + 1..HISTORY).rev() {
                backward[n] = backward[n - 1] + reflection * forward[n];
                forward[n] += reflection * backward[n - 1];
            }
            // Levinson's recursion.
            let lower_order = a;
            for k in 0..order {
                a[k] += reflection * lower_order[order - 1 - k];
            }
            a[order] = reflection;
        }
        Self { a, past, ceiling }
    }

    pub fn next(&mut self) -> f32 {
        let sum: f64 = self.a.iter().zip(&self.past).map(|(a, x)| -a * x).sum();
        let is_audible = sum.abs() > QUIETEST.into();
        self.past.rotate_right(1);
        self.past[0] = if is_audible { sum.clamp(-self.ceiling, self.ceiling) } else { 0.0 };
        self.past[0] as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_goes_on_and_silence_stays_silent() {
        let tone = |n: usize| (0.3 * n as f32).sin();
        let mut predictor = Predictor::new(&std::array::from_fn::<_, HISTORY, _>(tone));
        assert!((HISTORY..HISTORY + 50).all(|n| (predictor.next() - tone(n)).abs() < 0.05));
        assert_eq!(Predictor::new(&[0.0; HISTORY]).next(), 0.0);
    }
}
