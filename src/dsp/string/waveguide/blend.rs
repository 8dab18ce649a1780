//! Chooses a loop's gain and filters for a tick in which its design changes.
//!
//! In a loop with a dip (a filter that cuts DC), the gain can exceed 1, because it gives back
//! exactly the excess that the damping and the dip take from the fundamental. Any mismatch between
//! the gain and those filters builds up on every trip round the loop, thousands of times a second,
//! and would make a note swell or choke during a bend.

use std::f64::consts::TAU;

use super::dc_dip::DcDip;
use super::design::LoopDesign;

#[derive(Clone, Copy)]
pub enum Blend {
    /// The new filters are used at once, and the gain ramps. This is for loops with no DC filter.
    /// They cannot add energy, so a brief mismatch between gain and filters is harmless.
    Ramp,
    /// The mean of the old and the new filters is used, with a gain that suits them at the middle
    /// of the tick.
    Midpoint { dip: DcDip, gain: f64 },
    /// The new design is used from the first sample, because the old damping kernel no longer fits
    /// in the loop.
    Step,
}

impl Blend {
    pub fn between(old: &LoopDesign, new: &LoopDesign) -> Self {
        if !old.dip.is_on() && !new.dip.is_on() {
            return Self::Ramp;
        }
        if new.stage.whole_samples() <= old.damping.radius() {
            return Self::Step;
        }
        let dip = new.dip.midpoint(&old.dip);
        let omega = TAU / old.period_samples.midpoint(new.period_samples);
        let filters = old.damping.gain(omega).midpoint(new.damping.gain(omega)) * dip.gain(omega);
        // The gain is limited so that neither the fundamental nor DC decays more slowly than in the
        // two designs.
        let for_fundamental = (fundamental_gain(old) * fundamental_gain(new)).sqrt() / filters;
        let for_dc = (dc_gain(old) * dc_gain(new)).sqrt() / dip.dc_gain();
        Self::Midpoint { dip, gain: for_fundamental.min(for_dc) }
    }
}

fn fundamental_gain(design: &LoopDesign) -> f64 {
    let omega = TAU / design.period_samples;
    design.gain * design.damping.gain(omega) * design.dip.gain(omega)
}

fn dc_gain(design: &LoopDesign) -> f64 {
    design.gain * design.dip.dc_gain()
}
