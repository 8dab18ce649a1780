//! Keeps a loop's design up with its target, with as few solves as it can.
//!
//! A plain loop (see [`LoopDesign::is_plain`]) is designed for the centre of its vibrato, which then
//! moves the tap alone, and small changes are nudged in without a solve. Any other loop is solved for
//! the period that it has at each tick.

use super::design::LoopDesign;
use super::spec::LoopSpec;
use crate::dsp::stage::Stage;

/// A moving loop is solved again after this many nudges.
const MOST_NUDGES: usize = 15;

/// How well the design suits.
#[derive(Clone, Copy, PartialEq)]
enum Accuracy {
    /// It is near what a solve for its spec would give.
    Approximate,
    /// It is solved exactly for its spec.
    Solved,
    /// It is solved for the target too, and is plain, so it holds under any vibrato.
    Centred,
}

pub struct Tuner {
    target: LoopSpec,
    /// What the design is for.
    spec: LoopSpec,
    design: LoopDesign,
    accuracy: Accuracy,
    nudges_left: usize,
}

impl Tuner {
    pub fn new(spec: LoopSpec) -> Self {
        let design = LoopDesign::new(&spec);
        // This spreads the solves of a chord's strings over different ticks.
        let nudges_left = design.stage.whole_samples() % (MOST_NUDGES + 1);
        Self { target: spec, spec, design, accuracy: Accuracy::Solved, nudges_left }
    }

    #[inline(always)]
    pub fn target(&self) -> &LoopSpec {
        &self.target
    }

    #[inline(always)]
    pub fn spec(&self) -> &LoopSpec {
        &self.spec
    }

    #[inline(always)]
    pub fn design(&self) -> &LoopDesign {
        &self.design
    }

    #[inline(always)]
    pub fn stage(&self) -> &Stage {
        &self.design.stage
    }

    pub fn set_target(&mut self, target: LoopSpec) {
        self.target = LoopSpec { sections: self.target.sections, ..target };
        if self.is_centred() {
            self.accuracy = Accuracy::Solved;
        }
    }

    /// Whether it has nothing to do, whatever the vibrato.
    #[inline(always)]
    pub fn is_centred(&self) -> bool {
        self.accuracy == Accuracy::Centred
    }

    /// Designs for the target, which the vibrato has taken to this period. Returns whether the
    /// design has changed.
    pub fn update(&mut self, period_samples: f64) -> bool {
        let mut has_changed = false;
        if self.is_plain() {
            has_changed |= self.approach(self.target);
        }
        if !self.is_plain() {
            has_changed |= self.approach(LoopSpec { period_samples, ..self.target });
        }
        // It is centred only after a tick with no change, in which its filters reach the design.
        let has_arrived = !has_changed && self.spec == self.target;
        if has_arrived && self.is_plain() && self.accuracy == Accuracy::Solved {
            self.accuracy = Accuracy::Centred;
        }
        has_changed
    }

    fn is_plain(&self) -> bool {
        self.design.is_plain(&self.spec)
    }

    /// Designs for `spec`, and says whether that was needed. Only the last of a run of moves has to
    /// be exact.
    fn approach(&mut self, spec: LoopSpec) -> bool {
        let has_moved = self.spec != spec;
        if !has_moved && self.accuracy != Accuracy::Approximate {
            return false;
        }
        if has_moved && self.nudges_left > 0 && self.design.nudge(&self.spec, &spec) {
            self.accuracy = Accuracy::Approximate;
        } else {
            self.design = LoopDesign::new(&spec);
            self.accuracy = Accuracy::Solved;
        }
        // A section of stiffness that a bend has shed stays out for the rest of the note.
        self.target.sections = self.design.stiffness.sections();
        self.spec = LoopSpec { sections: self.target.sections, ..spec };
        self.nudges_left = self.nudges_left.checked_sub(1).unwrap_or(MOST_NUDGES);
        true
    }
}
