//! Follows a host's tempo, but ignores its jitter.
//!
//! A tempo that holds still, steps or ramps is passed on exactly. One that keeps reversing by small
//! amounts comes from an external clock. The tempo in use then stays put, and moves smoothly only
//! when the host's average does.

use crate::product::readings::DEFAULT_TEMPO_BPM;

/// The host's tempo counts as jittering if, between two changes of direction, it moves by less than
/// this fraction of its value.
const MOST_JITTER: f64 = 0.02;
/// After this long without jitter, the host's tempo is followed exactly again.
const CALM_SECONDS: f64 = 1.5;
/// How long the tempo in use takes to reach the host's, once the jitter has stopped.
const EASE_SECONDS: f64 = 0.75;
/// The time constant of each of the two poles that average a tempo with jitter.
const AVERAGE_SECONDS: f64 = 0.4;
/// How far the average of a jittering host tempo may stray from the tempo in use, before the tempo
/// in use starts to follow it. Jitter that is wider than this widens the margin to match.
const SLACK_BPM: f64 = 0.1;

pub struct TempoFollower {
    host_bpm: f64,
    used_bpm: f64,
    /// Whether the last change in the host's tempo was a rise, or `None` before any change.
    rising: Option<bool>,
    /// The host's tempo when it last changed direction.
    turned_at_bpm: f64,
    /// The seconds since each of the last two swings of jitter, latest first. A swing is a small
    /// rise or fall in the host's tempo, between two changes of direction.
    since_swings: [f64; 2],
    /// The size of the widest recent rise or fall in the host's tempo that counted as jitter.
    swing_bpm: f64,
    jitter: Option<Jitter>,
    /// The fade back to the host's tempo once its jitter has stopped: the difference in BPM that is
    /// to be faded out, and the fade's progress from 0 to 1.
    easing: (f64, f64),
}

struct Jitter {
    mean_bpm: f64,
    /// How much longer the tempo in use keeps moving towards the host's average tempo. This counts
    /// down once the two are close.
    chase_seconds: f64,
}

impl Default for TempoFollower {
    fn default() -> Self {
        Self::at(DEFAULT_TEMPO_BPM)
    }
}

impl TempoFollower {
    fn at(bpm: f64) -> Self {
        Self {
            host_bpm: bpm,
            used_bpm: bpm,
            rising: None,
            turned_at_bpm: bpm,
            since_swings: [f64::INFINITY; 2],
            swing_bpm: 0.0,
            jitter: None,
            easing: (0.0, 1.0),
        }
    }

    pub fn bpm(&self) -> f64 {
        self.used_bpm
    }

    /// Takes the host's tempo for a block of `seconds`. If there is no usable one, the last is
    /// kept.
    #[inline]
    pub fn follow(&mut self, host_bpm: Option<f64>, seconds: f64) {
        let bpm = host_bpm.filter(|bpm| bpm.is_finite() && *bpm > 0.0).unwrap_or(self.host_bpm);
        if bpm == self.host_bpm && bpm == self.used_bpm && self.since_swings[0] > CALM_SECONDS {
            self.jitter = None;
        } else {
            self.follow_change(bpm, seconds);
        }
    }

    fn follow_change(&mut self, bpm: f64, seconds: f64) {
        let leap_bpm = (3.0 * self.swing_bpm).max(0.25 * MOST_JITTER * bpm);
        if self.jitter.is_some() && (bpm - self.host_bpm).abs() > leap_bpm {
            *self = Self::at(bpm);
        }
        self.look_for_jitter(bpm, seconds);
        match &mut self.jitter {
            Some(Jitter { mean_bpm, chase_seconds }) => {
                let share = 1.0 - (-seconds / AVERAGE_SECONDS).exp();
                *mean_bpm += share * (bpm - *mean_bpm);
                let apart = *mean_bpm - self.used_bpm;
                let slack = SLACK_BPM.max(self.swing_bpm);
                if apart.abs() > if *chase_seconds > 0.0 { 0.15 * slack } else { slack } {
                    *chase_seconds = 1.0;
                }
                if *chase_seconds > 0.0 {
                    self.used_bpm += share * apart * chase_seconds.min(1.0);
                    *chase_seconds -= seconds;
                }
            }
            None => {
                let (difference, progress) = &mut self.easing;
                *progress = (*progress + seconds / EASE_SECONDS).min(1.0);
                self.used_bpm =
                    bpm + *difference * (1.0 - *progress * *progress * (3.0 - 2.0 * *progress));
            }
        }
    }

    fn look_for_jitter(&mut self, bpm: f64, seconds: f64) {
        self.since_swings = self.since_swings.map(|since| since + seconds);
        if bpm != self.host_bpm {
            let rising = bpm > self.host_bpm;
            if self.rising.replace(rising) == Some(!rising) {
                let swing = (self.host_bpm
                    - std::mem::replace(&mut self.turned_at_bpm, self.host_bpm))
                .abs();
                if swing < MOST_JITTER * bpm {
                    self.since_swings = [0.0, self.since_swings[0]];
                    self.swing_bpm = swing.max(0.98 * self.swing_bpm);
                }
            }
            self.host_bpm = bpm;
        }
        if self.since_swings[1] < CALM_SECONDS {
            self.jitter.get_or_insert(Jitter { mean_bpm: self.used_bpm, chase_seconds: 0.0 });
        } else if self.since_swings[0] > CALM_SECONDS && self.jitter.take().is_some() {
            self.easing = (self.used_bpm - bpm, 0.0);
            self.swing_bpm = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The tempo in use after each of 2000 blocks of 5 ms. `host_tempo` gives the host's tempo at each
    /// time.
    fn follow(host_tempo: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut follower = TempoFollower::default();
        let block = |index: i32| {
            follower.follow(Some(host_tempo(f64::from(index) * 0.005)), 0.005);
            follower.bpm()
        };
        (0..2000).map(block).collect()
    }

    fn jitter(seconds: f64) -> f64 {
        (seconds * seconds * 1e6).sin()
    }

    #[test]
    fn a_step_and_a_ramp_are_followed_exactly() {
        let host_tempos: [fn(f64) -> f64; 3] =
            [|t| 90.0 + t.floor(), |t| 120.0 + 0.01 * t, |t| 100.0 + 5.0 * (t - 4.0).abs()];
        for host_tempo in host_tempos {
            assert!(
                follow(host_tempo)
                    .iter()
                    .zip(0..)
                    .all(|(&bpm, n)| bpm == host_tempo(f64::from(n) * 0.005))
            );
        }
    }

    #[test]
    fn trembling_of_any_kind_is_ignored_and_a_steady_tempo_is_then_reached() {
        let trembles: [fn(f64) -> f64; 4] = [
            |t| 0.05 * jitter(t),
            |t| 0.3 * jitter(t),
            |t| 0.05 * (12.0 * t).sin(),
            |t| 0.05 * jitter(0.1 + (10.0 * t).floor() / 10.0),
        ];
        for tremble in trembles {
            let used = follow(|t| if t < 7.0 { 97.0 + tremble(t) } else { 97.02 });
            assert!(
                used[600..1400].iter().all(|&bpm| bpm == used[600] && (bpm - 97.0).abs() < 0.31)
            );
            assert_eq!(used[1900], 97.02);
        }
    }

    #[test]
    fn a_ramp_that_trembles_is_followed_without_stairs() {
        let used = follow(|t| 100.0 + t + 0.05 * jitter(t));
        assert!(used[800..].windows(2).all(|pair| (0.004..0.006).contains(&(pair[1] - pair[0]))));
        assert!((used[1999] - 110.0).abs() < 1.0);
    }
}
