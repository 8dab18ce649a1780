//! Carries a signal on from its past alone, by linear prediction.
//!
//! ```text
//! x[n] = −Σ a_k x[n − k]        k = 1 … 12
//! ```
//!
//! The a_k are fitted by Burg's method (1968), whose filter is always stable. Bypass fades this out
//! in place of the input, so that the line hears no click, and nothing that was played in bypass.

const ORDER: usize = 12;
pub const HISTORY: usize = 256;

#[derive(Clone, Copy, Default)]
pub struct Coast {
    a: [f64; ORDER],
    /// The last samples, newest first.
    past: [f64; ORDER],
    most: f64,
}

impl Coast {
    pub fn new(history: &[f32]) -> Self {
        let mut forward: [f64; HISTORY] = std::array::from_fn(|n| history[n].into());
        let (mut backward, mut a) = (forward, [0.0; ORDER]);
        let past = std::array::from_fn(|k| forward[HISTORY - 1 - k]);
        let most = 4.0 * forward.iter().fold(0.0, |most, x| x.abs().max(most));
        for order in 0..ORDER {
            let pairs = || forward[order + 1..].iter().zip(&backward[order..]);
            // The floor stops the fit where only rounding is left.
            let power =
                pairs().map(|(f, b)| f * f + b * b).sum::<f64>() + 1e-10 * most * most + 1e-60;
            let reflection = -2.0 * pairs().map(|(f, b)| f * b).sum::<f64>() / power;
            for n in (order + 1..HISTORY).rev() {
                let (f, b) = (forward[n], backward[n - 1]);
                (forward[n], backward[n]) = (f + reflection * b, b + reflection * f);
            }
            let before = a;
            (0..order).for_each(|k| a[k] += reflection * before[order - 1 - k]);
            a[order] = reflection;
        }
        Self { a, past, most }
    }

    pub fn next(&mut self) -> f32 {
        let sum: f64 = self.a.iter().zip(&self.past).map(|(a, x)| -a * x).sum();
        self.past.rotate_right(1);
        self.past[0] = if sum.abs() > 1e-20 { sum.clamp(-self.most, self.most) } else { 0.0 };
        self.past[0] as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_goes_on_and_silence_stays_silent() {
        let tone = |n: usize| (0.3 * n as f32).sin();
        let mut coast = Coast::new(&std::array::from_fn::<_, HISTORY, _>(tone));
        assert!((HISTORY..HISTORY + 50).all(|n| (coast.next() - tone(n)).abs() < 0.05));
        assert_eq!(Coast::new(&[0.0; HISTORY]).next(), 0.0);
    }
}
