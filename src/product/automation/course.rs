//! The future of one parameter's value: straight lines through the **breakpoints** that lie ahead
//! of it.

use std::collections::VecDeque;

use super::meaning::Meaning;

/// A drawn line is followed in pieces of at most this many samples, on a fixed grid. It is straight
/// on the host's 0 to 1 scale, but curved in the unit that the engine ramps in.
const GRID_SAMPLES: i64 = 64;

/// How a breakpoint is reached from the one before it. If several parameters change at once, the
/// latest in this list wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    /// By a line that Sliver has added, to join two values of a curve or to hold a value.
    Joined,
    /// By a line that was drawn in the host.
    Drawn,
    /// By a step on one sample.
    Step,
    /// By a step that is a part of a preset.
    Preset,
}

#[derive(Clone, Copy)]
struct Knot {
    sample: i64,
    value: f64,
    way: Way,
}

impl Knot {
    fn before_the_start(value: f64) -> Self {
        Self { sample: -1, value, way: Way::Joined }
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

pub struct Course {
    /// The value and the time of the last sample that was played.
    here: Knot,
    /// The breakpoints that are still to come, in order of time.
    ahead: VecDeque<Knot>,
    most_knots: Option<usize>,
}

impl Course {
    /// Makes a timeline that holds `value`. With `most_breakpoints`, it allocates now and never
    /// again.
    pub fn new(value: f64, most_knots: Option<usize>) -> Self {
        Self {
            here: Knot::before_the_start(value),
            ahead: VecDeque::with_capacity(most_knots.map_or(0, |most| most + 1)),
            most_knots,
        }
    }

    /// Jumps to the final value, and restarts the clock before sample 0.
    pub fn reset(&mut self) {
        self.here = Knot::before_the_start(self.final_value());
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
                self.push(Knot { sample, value, way: Way::Drawn });
            }
            Meaning::Curve { lateness } => {
                if self.ahead.back().is_none_or(|last| last.sample < sample) {
                    self.end_at(sample - 1);
                }
                self.push(Knot { sample: sample - 1 + lateness, value, way: Way::Joined });
            }
            Meaning::Step | Meaning::Preset => {
                let way = if meaning == Meaning::Step { Way::Step } else { Way::Preset };
                self.end_at(sample - 1);
                self.push(Knot { sample, value, way });
            }
        }
    }

    /// Makes the timeline end at `sample`, by cutting it short there or by holding its last value
    /// until then.
    fn end_at(&mut self, sample: i64) {
        let value = self.value_at(sample);
        let way = self.next_knot(sample).map_or(Way::Joined, |knot| knot.way);
        if sample > self.here.sample {
            self.push(Knot { sample, value, way });
        } else {
            self.ahead.clear();
        }
    }

    /// Appends a breakpoint, and removes any that are at or after its time.
    fn push(&mut self, knot: Knot) {
        self.ahead.truncate(self.count_before(knot.sample));
        self.ahead.push_back(knot);
        if self.most_knots.is_some_and(|most| self.ahead.len() > most) {
            self.drop_a_knot();
        }
    }

    /// Removes the breakpoint that lies nearest to the line between its neighbours, to make room.
    fn drop_a_knot(&mut self) {
        let error = |index: usize| {
            let before = index.checked_sub(1).map_or(&self.here, |index| &self.ahead[index]);
            let knot = &self.ahead[index];
            (before.towards(&self.ahead[index + 1], knot.sample) - knot.value).abs()
        };
        let errors = (0..self.ahead.len() - 1).map(|index| (error(index), index));
        if let Some((_, index)) = errors.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.ahead.remove(index);
            self.ahead[index].way = self.ahead[index].way.max(Way::Drawn);
        }
    }

    fn count_before(&self, sample: i64) -> usize {
        self.ahead.partition_point(|knot| knot.sample < sample)
    }

    /// The first breakpoint at or after `sample`.
    fn next_knot(&self, sample: i64) -> Option<&Knot> {
        self.ahead.get(self.count_before(sample))
    }

    fn value_at(&self, sample: i64) -> f64 {
        let passed = self.count_before(sample + 1);
        let before = passed.checked_sub(1).map_or(&self.here, |index| &self.ahead[index]);
        self.ahead.get(passed).map_or(before.value, |next| before.towards(next, sample))
    }

    /// For how many samples from `now` the value can be played as one straight ramp.
    pub fn straight_samples(&self, now: i64) -> usize {
        let Some(next) = self.next_knot(now) else { return usize::MAX };
        let to_grid =
            if next.way == Way::Drawn { GRID_SAMPLES - now % GRID_SAMPLES } else { i64::MAX };
        usize::try_from(to_grid.min(next.sample + 1 - now)).unwrap_or(usize::MAX)
    }

    /// Advances `len` samples from `now`, which must be [straight](Self::straight_samples). If
    /// `len` is 0, it takes only a step that is due. Returns how the value changed, if it did.
    pub fn advance(&mut self, now: i64, len: usize) -> Option<Way> {
        let next = *self.next_knot(now)?;
        if len == 0 && (next.sample > now || next.way < Way::Step) {
            return None;
        }
        let last = now + len.max(1) as i64 - 1;
        let old_value = self.here.value;
        self.here = Knot { sample: last, value: self.value_at(last), way: next.way };
        self.ahead.drain(..self.count_before(last + 1));
        (self.here.value != old_value).then_some(next.way)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn play(course: &mut Course, len: i64) -> Vec<f64> {
        let next = |now| {
            course.advance(now, 1);
            course.value()
        };
        (0..len).map(next).collect()
    }

    #[test]
    fn lines_curves_and_steps_are_played_later_by_the_latency() {
        let mut course = Course::new(0.0, None);
        course.add(3, 2.0, Meaning::Line { from: 1 }, 1);
        course.add(5, 8.0, Meaning::Step, 1);
        course.add(7, 4.0, Meaning::Curve { lateness: 2 }, 1);
        course.add(8, 5.0, Meaning::Curve { lateness: 2 }, 1);
        let expected = [0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 8.0, 8.0, 6.0, 4.0, 5.0, 5.0];
        assert_eq!(play(&mut course, 12), expected);
        assert!(course.is_still());
    }

    #[test]
    fn a_step_cuts_a_late_curve_short_on_its_own_sample() {
        let mut course = Course::new(0.0, None);
        course.add(0, 8.0, Meaning::Curve { lateness: 8 }, 0);
        course.add(3, -1.0, Meaning::Step, 0);
        assert_eq!(play(&mut course, 5), [1.0, 2.0, 3.0, -1.0, -1.0]);
    }

    #[test]
    fn with_too_many_points_the_corners_are_kept_and_nothing_is_allocated() {
        let mut course = Course::new(0.0, Some(4));
        let room = course.ahead.capacity();
        let drawn = |sample: i64| (50 - (sample - 49).abs()) as f64;
        for sample in (1..100).step_by(2) {
            course.add(sample, drawn(sample), Meaning::Line { from: sample - 2 }, 0);
        }
        assert_eq!(course.ahead.capacity(), room);
        for (played, sample) in play(&mut course, 100).into_iter().zip(0..) {
            assert!((played - drawn(sample)).abs() < 1e-9, "{sample}: {played}");
        }
    }
}
