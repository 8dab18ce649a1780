//! What a loop's gain and filters are during a tick in which its design changes.
//!
//! With a dip, the gain is over 1 by just what the filters take from one frequency. Any mismatch among
//! the three is paid on every trip, thousands of times a second, and a bend would swell or choke.

use std::f64::consts::TAU;

use super::dc_dip::DcDip;
use super::design::LoopDesign;

#[derive(Clone, Copy)]
pub enum Blend {
    /// The new filters, and a straight line to the new gain. With no dip the loop is passive anyway.
    Ramp,
    /// The mean of the old and the new filters, with the gain that suits those in the middle of the tick.
    Midpoint { dip: DcDip, gain: f64 },
    /// The new design from the first sample, as the old kernel no longer fits in the loop.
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
        // Neither the fundamental nor DC may keep more on a trip than it does in the two designs.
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
