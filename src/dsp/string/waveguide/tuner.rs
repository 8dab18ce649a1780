//! Keeps a loop's design up to date with its target, with as few solves as it can.
//!
//! If a loop can be [tuned by its delay alone](LoopDesign::is_tunable_by_delay), it is designed for
//! its pitch without vibrato, and the vibrato changes only the delay. Small changes to such a
//! loop's target are **nudged** in, which means approximated without a solve. Any other loop is
//! solved for its period at every tick.

use super::design::LoopDesign;
use super::spec::LoopSpec;
use crate::dsp::stage::Stage;

/// A loop that keeps changing is solved in full again after this many approximate updates (nudges).
const MOST_NUDGES: usize = 15;

/// How closely the present design matches what is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Accuracy {
    /// The design was adjusted from an earlier one without a solve, so it is only near the exact
    /// one.
    Approximate,
    /// The design has been solved exactly for its spec.
    Solved,
    /// The design has been solved exactly for the target, and a vibrato can retune it by changing
    /// only the delay, so no new design is needed.
    HoldsUnderVibrato,
}

pub struct Tuner {
    target: LoopSpec,
    /// The spec that the present design was made for.
    spec: LoopSpec,
    design: LoopDesign,
    accuracy: Accuracy,
    nudges_left: usize,
}

impl Tuner {
    pub fn new(spec: LoopSpec) -> Self {
        let design = LoopDesign::new(&spec);
        // Each string starts its countdown to a full solve at a different value, so that the
        // strings of a chord are solved in different ticks.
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
        if self.holds_under_vibrato() {
            self.accuracy = Accuracy::Solved;
        }
    }

    /// Whether the design needs no update, whatever the vibrato does.
    #[inline(always)]
    pub fn holds_under_vibrato(&self) -> bool {
        self.accuracy == Accuracy::HoldsUnderVibrato
    }

    /// Updates the design for the target, whose period the vibrato has moved to `period_samples`.
    /// Returns whether the design has changed.
    pub fn update(&mut self, period_samples: f64) -> bool {
        let mut has_changed = false;
        if self.is_tunable_by_delay() {
            has_changed |= self.approach(self.target);
        }
        if !self.is_tunable_by_delay() {
            has_changed |= self.approach(LoopSpec { period_samples, ..self.target });
        }
        // Updates stop only after a tick with no change, in which the running filters catch up with
        // the design.
        let has_arrived = !has_changed && self.spec == self.target;
        if has_arrived && self.is_tunable_by_delay() && self.accuracy == Accuracy::Solved {
            self.accuracy = Accuracy::HoldsUnderVibrato;
        }
        has_changed
    }

    fn is_tunable_by_delay(&self) -> bool {
        self.design.is_tunable_by_delay(&self.spec)
    }

    /// Nudges or solves the design for `spec`, and returns whether either was needed. Once the spec
    /// stops changing, the design is solved exactly.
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
        // If a bend has dropped an allpass section from the stiffness filter, that section stays
        // out for the rest of the note.
        self.target.sections = self.design.stiffness.sections();
        self.spec = LoopSpec { sections: self.target.sections, ..spec };
        self.nudges_left = self.nudges_left.checked_sub(1).unwrap_or(MOST_NUDGES);
        true
    }
}
