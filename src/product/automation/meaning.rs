//! Works out what a host means by the points that it sends for one parameter.
//!
//! VST3 can send a line. CLAP, and any host that sends one value a block, can send only jumps.
//! Jumps that come close together are a **run**: values along a curve, which should be joined by
//! lines. A line cannot be played until its end is known, so a run is late by about the longest gap
//! in it.

/// Once a parameter's automation points are being joined into a curve, the gap between them may
/// grow to this many times the longest gap that can start a curve. A hand moves a control unevenly,
/// and hosts round the points' times to their blocks.
const RUN_GAP_FACTOR: f64 = 1.5;
/// Automation points that are joined into a curve are played late, by about the longest gap between
/// them. One gap can multiply that lag by at most this factor, or raise it to one block, so that a
/// pause leaves no lasting lag.
const MOST_GROWTH: i64 = 2;

/// How the plugin format (VST3 or CLAP) says that a parameter should reach an automation point.
#[derive(Clone, Copy, PartialEq)]
pub enum Sent {
    /// The value moves to the point in a straight line, from the last point or from just before the
    /// block.
    Line,
    /// The value jumps to the point on its sample.
    Jump,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// The point ends a line, which leaves the old value at sample `from`.
    Line {
        from: i64,
    },
    /// The point is one value along a curve. It is reached `lateness` samples after it was sent.
    Curve {
        lateness: i64,
    },
    Step,
    /// The point is a part of a preset, or of a state that the host has loaded.
    Preset,
}

/// The host's block in which a point arrives.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub start: i64,
    pub len: i64,
    /// Jumps in a parameter's value that are at most this many samples apart start to be joined
    /// into a curve.
    pub run_samples: i64,
    pub brings_preset: bool,
}

/// What is remembered of the points that one parameter has been sent.
#[derive(Clone, Copy, Default)]
pub struct History {
    last_point: Option<i64>,
    /// Whether the last point only repeated the value.
    is_held: bool,
    /// The sample and the meaning of the last automation point that changed the value. It is `None`
    /// before any change, and after `end_run`, so that the next point is not joined into a curve.
    last_change: Option<(i64, Meaning)>,
}

impl History {
    /// The earliest sample at which the next point can be.
    pub fn earliest(&self) -> i64 {
        self.last_point.unwrap_or(0)
    }

    /// Records an automation point that repeats the parameter's value. A line drawn in the host may
    /// start from this point, but the point is never joined into a curve.
    pub fn hold(&mut self, sample: i64) {
        self.last_point = Some(sample);
        self.is_held = true;
    }

    /// Records a point with a new value, and returns what it means.
    pub fn read(&mut self, sample: i64, sent: Sent, block: &Block) -> Meaning {
        let meaning = match self.line_start(sample, sent, block) {
            Some(from) => Meaning::Line { from },
            None if block.brings_preset => Meaning::Preset,
            None => self
                .lateness(sample, block)
                .map_or(Meaning::Step, |lateness| Meaning::Curve { lateness }),
        };
        *self =
            Self { last_point: Some(sample), is_held: false, last_change: Some((sample, meaning)) };
        meaning
    }

    /// Makes the next jump in value play as a step. It is not joined into a curve with the previous
    /// automation point, however soon it follows.
    pub fn end_run(&mut self) {
        self.last_change = None;
    }

    /// The sample from which the host says that a line starts: that of the last automation point,
    /// if the point was in this block or on the sample just before the block.
    fn stated_start(&self, block: &Block) -> Option<i64> {
        self.last_point.filter(|&sample| sample >= block.start - 1)
    }

    /// The number of samples since the value last changed, and that change's meaning. Returns
    /// `None` if the change was too long ago to be joined into a curve with a point at `sample`.
    fn recent_change(&self, sample: i64, block: &Block) -> Option<(i64, Meaning)> {
        let (last, meaning) = self.last_change?;
        let factor = if let Meaning::Curve { .. } = meaning { RUN_GAP_FACTOR } else { 1.0 };
        let gap = sample - last;
        (gap as f64 <= factor * block.run_samples as f64).then_some((gap, meaning))
    }

    /// The sample at which the line to this point starts, or `None` if the point is a jump.
    fn line_start(&self, sample: i64, sent: Sent, block: &Block) -> Option<i64> {
        let stated_start = self.stated_start(block);
        // A host that is drawing a line sends the value at the end of every block. If the value is
        // moving but that end point is missing, the host is only sampling a curve or passing on a
        // preset's values.
        let is_drawn = match (stated_start, self.recent_change(sample, block)) {
            (None, recent) => recent.is_none() && !block.brings_preset,
            (Some(start), Some((_, Meaning::Curve { .. }))) => self.is_held || start < block.start,
            (Some(_), _) => true,
        };
        let from = stated_start.unwrap_or(block.start - 1);
        (sent == Sent::Line && is_drawn && sample - from > 1).then_some(from)
    }

    /// If a jump in value at `sample` is to be joined into a curve, returns how many samples late
    /// the new value is reached. Returns `None` if the jump is to be played as a step.
    fn lateness(&self, sample: i64, block: &Block) -> Option<i64> {
        let lateness = match self.recent_change(sample, block)? {
            (gap, Meaning::Curve { lateness }) => {
                gap.clamp(lateness, (MOST_GROWTH * lateness).max(block.len))
            }
            // A jump straight after a drawn line, as in a sawtooth, gets a lateness of 0, which
            // makes it a step.
            (_, Meaning::Line { .. }) if self.stated_start(block).is_some() => 0,
            (_, Meaning::Preset) => 0,
            (gap, _) => gap,
        };
        (lateness > 0).then_some(lateness)
    }
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    /// Sends an automation point with a new value at each of `samples`, and returns each point's
    /// meaning. Blocks are 10 samples long, and a gap of up to 30 samples starts a curve.
    fn read(sent: Sent, brings_preset: bool, samples: &[i64]) -> Vec<Meaning> {
        let mut history = History::default();
        let block = |at| Block { start: at / 10 * 10, len: 10, run_samples: 30, brings_preset };
        samples.iter().map(|&sample| history.read(sample, sent, &block(sample))).collect()
    }

    fn late(lateness: i64) -> Meaning {
        Curve { lateness }
    }

    #[test]
    fn jumps_are_a_curve_while_they_come_close_together_and_it_is_late_by_the_longest_gap() {
        assert_eq!(
            read(Sent::Jump, false, &[10, 10, 41, 71, 76, 121, 167, 170]),
            [Step, Step, Step, late(30), late(30), late(45), Step, late(3)]
        );
    }

    #[test]
    fn a_pause_makes_a_curve_at_most_twice_as_late_or_late_by_a_block() {
        assert_eq!(
            read(Sent::Jump, false, &[0, 1, 31, 61, 91]),
            [Step, late(1), late(10), late(20), late(30)]
        );
    }

    #[test]
    fn a_line_starts_at_the_last_point_or_just_before_the_block() {
        assert_eq!(
            read(Sent::Line, false, &[5, 6, 9, 19, 20, 105, 200]),
            [
                Line { from: -1 },
                Step,
                Line { from: 6 },
                Line { from: 9 },
                Step,
                Line { from: 99 },
                Step
            ]
        );
    }

    #[test]
    fn points_that_stop_short_of_each_block_s_end_are_a_curve_until_one_reaches_it() {
        assert_eq!(
            read(Sent::Line, false, &[0, 5, 10, 15, 20, 25, 29, 39]),
            [
                Step,
                Line { from: 0 },
                late(5),
                late(5),
                late(5),
                late(5),
                late(5),
                Line { from: 29 }
            ]
        );
    }

    #[test]
    fn during_a_preset_only_a_line_that_is_under_way_is_not_a_part_of_it() {
        assert_eq!(read(Sent::Jump, true, &[10, 20]), [Preset, Preset]);
        assert_eq!(
            read(Sent::Line, true, &[5, 9, 19]),
            [Preset, Line { from: 5 }, Line { from: 9 }]
        );
    }
}
