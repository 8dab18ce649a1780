//! Works out what a host means by the points that it sends for one parameter.
//!
//! VST3 can state a line. CLAP, and any host that sends one value a block, can only state jumps. Jumps that
//! come close together are a **run**: samples of a curve, to be joined by lines. A line cannot be played
//! until its end is known, so a run is late by the longest gap in it.

/// What the format lets a point say.
#[derive(Clone, Copy, PartialEq)]
pub enum Sent {
    /// The value goes there in a straight line, from the last point or from just before the block.
    Line,
    /// The value is there from this sample on.
    Jump,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// The end of a line that leaves the old value at sample `from`.
    Line {
        from: i64,
    },
    /// One sample of a curve, which is reached this many samples after it was sent.
    Curve {
        lateness: i64,
    },
    Step,
    /// A part of a preset, or of a state that the host has loaded.
    Preset,
}

/// What is known of the block in which a point comes.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub start: i64,
    /// Jumps that are no further apart than this are a run.
    pub run_samples: i64,
    pub brings_preset: bool,
}

#[derive(Clone, Copy)]
struct Run {
    last_jump: i64,
    /// It is zero while the run is a single step.
    longest_gap: i64,
}

/// What one parameter has been sent so far.
#[derive(Clone, Copy, Default)]
pub struct History {
    last_point: Option<i64>,
    run: Option<Run>,
}

impl History {
    /// The earliest sample that the next point can have.
    pub fn earliest(&self) -> i64 {
        self.last_point.unwrap_or(0)
    }

    /// Takes a point that repeats the value, from which a line may then start.
    pub fn hold(&mut self, sample: i64) {
        self.last_point = Some(sample);
    }

    /// Takes a point with a new value.
    pub fn read(&mut self, sample: i64, sent: Sent, block: &Block) -> Meaning {
        let stated_start = self.last_point.replace(sample).filter(|&it| it >= block.start - 1);
        let from = stated_start.unwrap_or(block.start - 1);
        let run = self.run.take();
        // A host may hand back a preset's value anywhere in the block. A drawn line states its start.
        let may_be_drawn = stated_start.is_some() || !block.brings_preset;
        if sent == Sent::Line && sample - from > 1 && may_be_drawn {
            return Meaning::Line { from };
        }
        if block.brings_preset {
            return Meaning::Preset;
        }
        let run = run.filter(|run| sample - run.last_jump <= block.run_samples);
        let longest_gap = run.map_or(0, |run| run.longest_gap.max(sample - run.last_jump));
        self.run = Some(Run { last_jump: sample, longest_gap });
        if longest_gap == 0 { Meaning::Step } else { Meaning::Curve { lateness: longest_gap } }
    }

    /// Makes the next jump a step, however soon it comes.
    pub fn end_run(&mut self) {
        self.run = None;
    }
}

#[cfg(test)]
mod tests {
    use super::Meaning::*;
    use super::*;

    /// What new values at these samples mean, in blocks of 100, if a run's gaps are 30 at most.
    fn read(sent: Sent, brings_preset: bool, samples: &[i64]) -> Vec<Meaning> {
        let mut history = History::default();
        let block = |sample| Block { start: sample / 100 * 100, run_samples: 30, brings_preset };
        samples.iter().map(|&sample| history.read(sample, sent, &block(sample))).collect()
    }

    #[test]
    fn jumps_are_a_curve_while_they_come_close_together_and_it_is_late_by_the_longest_gap() {
        let late = |lateness| Curve { lateness };
        assert_eq!(
            read(Sent::Jump, false, &[10, 10, 20, 25, 55, 56, 87, 90]),
            [Step, Step, late(10), late(10), late(30), late(30), Step, late(3)]
        );
    }

    #[test]
    fn a_line_starts_at_the_last_point_or_just_before_the_block() {
        assert_eq!(
            read(Sent::Line, false, &[50, 51, 53, 54, 199, 200, 400]),
            [Line { from: -1 }, Step, Line { from: 51 }, Step, Line { from: 99 }, Step, Step]
        );
    }

    #[test]
    fn during_a_preset_only_a_line_that_is_under_way_is_not_a_part_of_it() {
        assert_eq!(read(Sent::Jump, true, &[10, 20]), [Preset, Preset]);
        assert_eq!(
            read(Sent::Line, true, &[50, 99, 199]),
            [Preset, Line { from: 50 }, Line { from: 99 }]
        );
    }
}
