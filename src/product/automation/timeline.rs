//! The future of one parameter's value: straight lines through the **breakpoints** that lie ahead
//! of it.

use std::collections::VecDeque;

use super::meaning::Meaning;

/// An automation line drawn in the host is played as short ramps of at most this many samples, on a
/// fixed grid. One long ramp would not do, as the line is straight on the host's 0 to 1 scale, but
/// curved in the unit that the engine ramps in.
const GRID_SAMPLES: i64 = 64;

/// How a parameter's value gets from one breakpoint to the next. If several parameters change at
/// once, the engine is given whichever of their approaches is declared last in this enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Approach {
    /// The value follows a line that Sliver has added, either to join two automation points into a
    /// curve or to hold the value level.
    Joined,
    /// The value follows an automation line that was drawn in the host.
    Drawn,
    /// The value steps to the breakpoint in one sample.
    Step,
    /// The value steps to the breakpoint because a preset is being loaded.
    Preset,
}

#[derive(Clone, Copy)]
struct Breakpoint {
    sample: i64,
    value: f64,
    approach: Approach,
}

impl Breakpoint {
    fn before_the_start(value: f64) -> Self {
        Self { sample: -1, value, approach: Approach::Joined }
    }

    /// The value at `sample` on the line from this breakpoint to the `next`.
    fn towards(&self, next: &Self, sample: i64) -> f64 {
        if sample <= self.sample {
            return self.value;
        }
        let share = (sample - self.sample) as f64 / (next.sample - self.sample) as f64;
        self.value + share * (next.value - self.value)
    }
}

pub struct Timeline {
    /// The value and the time of the last sample that was played.
    here: Breakpoint,
    /// The breakpoints that are still to come, in order of time.
    ahead: VecDeque<Breakpoint>,
    most_breakpoints: Option<usize>,
}

impl Timeline {
    /// Makes a timeline that holds `value`. With `most_breakpoints`, it allocates now and never
    /// again.
    pub fn new(value: f64, most_breakpoints: Option<usize>) -> Self {
        Self {
            here: Breakpoint::before_the_start(value),
            ahead: VecDeque::with_capacity(most_breakpoints.map_or(0, |most| most + 1)),
            most_breakpoints,
        }
    }

    /// Jumps to the final value, and restarts the clock before sample 0.
    pub fn reset(&mut self) {
        self.here = Breakpoint::before_the_start(self.final_value());
        self.ahead.clear();
    }

    /// The value at the last sample that was played.
    pub fn value(&self) -> f64 {
        self.here.value
    }

    pub fn final_value(&self) -> f64 {
        self.ahead.back().unwrap_or(&self.here).value
    }

    pub fn is_still(&self) -> bool {
        self.ahead.is_empty()
    }

    /// Adds a point that was sent for `sample`. It is played `latency` samples later.
    pub fn add(&mut self, sample: i64, value: f64, meaning: Meaning, latency: i64) {
        let sample = sample + latency;
        match meaning {
            Meaning::Line { from } => {
                self.end_at(from + latency);
                self.push(Breakpoint { sample, value, approach: Approach::Drawn });
            }
            Meaning::Curve { lateness } => {
                if self.ahead.back().is_none_or(|last| last.sample < sample) {
                    self.end_at(sample - 1);
                }
                self.push(Breakpoint {
                    sample: sample - 1 + lateness,
                    value,
                    approach: Approach::Joined,
                });
            }
            Meaning::Step | Meaning::Preset => {
                let approach =
                    if meaning == Meaning::Step { Approach::Step } else { Approach::Preset };
                self.end_at(sample - 1);
                self.push(Breakpoint { sample, value, approach });
            }
        }
    }

    /// Makes the timeline end at `sample`, by cutting it short there or by holding its last value
    /// until then.
    fn end_at(&mut self, sample: i64) {
        let value = self.value_at(sample);
        let approach =
            self.next_breakpoint(sample).map_or(Approach::Joined, |breakpoint| breakpoint.approach);
        if sample > self.here.sample {
            self.push(Breakpoint { sample, value, approach });
        } else {
            self.ahead.clear();
        }
    }

    /// Appends a breakpoint, and removes any that are at or after its time.
    fn push(&mut self, breakpoint: Breakpoint) {
        self.ahead.truncate(self.count_before(breakpoint.sample));
        self.ahead.push_back(breakpoint);
        if self.most_breakpoints.is_some_and(|most| self.ahead.len() > most) {
            self.drop_a_breakpoint();
        }
    }

    /// Removes the breakpoint that lies nearest to the line between its neighbours, to make room.
    fn drop_a_breakpoint(&mut self) {
        let error = |index: usize| {
            let before = index.checked_sub(1).map_or(&self.here, |index| &self.ahead[index]);
            let breakpoint = &self.ahead[index];
            (before.towards(&self.ahead[index + 1], breakpoint.sample) - breakpoint.value).abs()
        };
        let errors = (0..self.ahead.len() - 1).map(|index| (error(index), index));
        if let Some((_, index)) = errors.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.ahead.remove(index);
            self.ahead[index].approach = self.ahead[index].approach.max(Approach::Drawn);
        }
    }

    fn count_before(&self, sample: i64) -> usize {
        self.ahead.partition_point(|breakpoint| breakpoint.sample < sample)
    }

    /// The first breakpoint at or after `sample`.
    fn next_breakpoint(&self, sample: i64) -> Option<&Breakpoint> {
        self.ahead.get(self.count_before(sample))
    }

    fn value_at(&self, sample: i64) -> f64 {
        let passed = self.count_before(sample + 1);
        let before = passed.checked_sub(1).map_or(&self.here, |index| &self.ahead[index]);
        self.ahead.get(passed).map_or(before.value, |next| before.towards(next, sample))
    }

    /// For how many samples from `now` the value can be played as one straight ramp.
    pub fn straight_samples(&self, now: i64) -> usize {
        let Some(next) = self.next_breakpoint(now) else { return usize::MAX };
        let to_grid = if next.approach == Approach::Drawn {
            GRID_SAMPLES - now % GRID_SAMPLES
        } else {
            i64::MAX
        };
        usize::try_from(to_grid.min(next.sample + 1 - now)).unwrap_or(usize::MAX)
    }

    /// Advances `len` samples from `now`. `len` must not exceed
    /// [`straight_samples`](Self::straight_samples). If `len` is 0, only a step in value that is
    /// due at `now` is applied. Returns how the value changed, if it did.
    pub fn advance(&mut self, now: i64, len: usize) -> Option<Approach> {
        let next = *self.next_breakpoint(now)?;
        if len == 0 && (next.sample > now || next.approach < Approach::Step) {
            return None;
        }
        let last = now + len.max(1) as i64 - 1;
        let old_value = self.here.value;
        self.here =
            Breakpoint { sample: last, value: self.value_at(last), approach: next.approach };
        self.ahead.drain(..self.count_before(last + 1));
        (self.here.value != old_value).then_some(next.approach)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn play(timeline: &mut Timeline, len: i64) -> Vec<f64> {
        let next = |now| {
            timeline.advance(now, 1);
            timeline.value()
        };
        (0..len).map(next).collect()
    }

    #[test]
    fn lines_curves_and_steps_are_played_later_by_the_latency() {
        let mut timeline = Timeline::new(0.0, None);
        timeline.add(3, 2.0, Meaning::Line { from: 1 }, 1);
        timeline.add(5, 8.0, Meaning::Step, 1);
        timeline.add(7, 4.0, Meaning::Curve { lateness: 2 }, 1);
        timeline.add(8, 5.0, Meaning::Curve { lateness: 2 }, 1);
        let expected = [0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 8.0, 8.0, 6.0, 4.0, 5.0, 5.0];
        assert_eq!(play(&mut timeline, 12), expected);
        assert!(timeline.is_still());
    }

    #[test]
    fn a_step_cuts_a_late_curve_short_on_its_own_sample() {
        let mut timeline = Timeline::new(0.0, None);
        timeline.add(0, 8.0, Meaning::Curve { lateness: 8 }, 0);
        timeline.add(3, -1.0, Meaning::Step, 0);
        assert_eq!(play(&mut timeline, 5), [1.0, 2.0, 3.0, -1.0, -1.0]);
    }

    #[test]
    fn with_too_many_points_the_corners_are_kept_and_nothing_is_allocated() {
        let mut timeline = Timeline::new(0.0, Some(4));
        let room = timeline.ahead.capacity();
        let drawn = |sample: i64| (50 - (sample - 49).abs()) as f64;
        for sample in (1..100).step_by(2) {
            timeline.add(sample, drawn(sample), Meaning::Line { from: sample - 2 }, 0);
        }
        assert_eq!(timeline.ahead.capacity(), room);
        for (played, sample) in play(&mut timeline, 100).into_iter().zip(0..) {
            assert!((played - drawn(sample)).abs() < 1e-9, "{sample}: {played}");
        }
    }
}
