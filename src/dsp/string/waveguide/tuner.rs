//! Keeps a loop's design up to date with its target, with as few solves as it can.
//!
//! A **swing** is a small, quick change of pitch round the target's: vibrato, and the sharp start
//! that Tension gives. A loop that can follow a swing with its delay alone is solved for the
//! target's own period. Any other loop is solved for the swung period, at every tick.

use super::design::LoopDesign;
use super::kind::Kind;
use super::spec::LoopSpec;

pub struct Tuner {
    target: LoopSpec,
    /// Whether the target has changed since the design was solved.
    has_new_target: bool,
    design: LoopDesign,
}

impl Tuner {
    pub fn new(target: LoopSpec) -> Self {
        Self { target, has_new_target: false, design: LoopDesign::new(&target) }
    }

    #[inline(always)]
    pub fn target(&self) -> &LoopSpec {
        &self.target
    }

    #[inline(always)]
    pub fn design(&self) -> &LoopDesign {
        &self.design
    }

    pub fn set_target(&mut self, target: LoopSpec) {
        // If a bend has dropped an allpass section from the stiffness filter, that section stays
        // out for the rest of the note.
        self.target = LoopSpec { sections: self.design.parts.stiffness.sections(), ..target };
        self.has_new_target = true;
    }

    /// Updates the design for the target, whose period a swing has moved to `swung_samples`.
    /// Returns whether the design has changed.
    #[inline(always)]
    pub fn update(&mut self, swung_samples: f64) -> bool {
        let mut has_changed = false;
        if self.swings_by_delay() {
            has_changed |= self.solve_for(self.target.period_samples);
        }
        // The solve above may have changed the loop's kind.
        if !self.swings_by_delay() {
            has_changed |= self.solve_for(swung_samples);
        }
        has_changed
    }

    #[inline(always)]
    fn swings_by_delay(&self) -> bool {
        matches!(self.design.kind, Kind::Plain | Kind::Passive)
    }

    /// Solves the design for this period, unless that is already done. Returns whether it did.
    #[inline(always)]
    fn solve_for(&mut self, period_samples: f64) -> bool {
        let is_due = self.has_new_target || period_samples != self.design.period_samples;
        if is_due {
            self.design = LoopDesign::swung(&self.target, period_samples);
            self.has_new_target = false;
        }
        is_due
    }
}
