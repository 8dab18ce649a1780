//! The designs of everything in a string's loop but its delay and its gain.

use super::damping::Damping;
use super::dc_dip::DcDip;
use super::saddle::buzz::Contact;
use super::saddle::coupling::Ripple;
use super::stiffness::Stiffness;
use crate::dsp::design::Complex64;

#[derive(Clone, Copy)]
pub struct Parts {
    pub damping: Damping,
    pub dip: DcDip,
    pub stiffness: Stiffness,
    pub ripple: Ripple,
    pub contact: Contact,
}

impl Parts {
    /// The logarithm of the gain of all the parts in a row, at z = e^s. The contact does nothing to
    /// a quiet string, so it is left out.
    pub fn log_response(&self, s: Complex64) -> Complex64 {
        self.damping.log_response(s)
            + self.dip.log_response(s)
            + self.stiffness.log_response(s)
            + self.ripple.log_response(s)
    }

    /// The phase delay at `omega`, in samples, of the parts that delay some frequencies more than
    /// others. The dip is left out, as a loop that has one is solved afresh for every pitch.
    pub fn dispersion_samples(&self, omega: f64) -> f64 {
        self.stiffness.phase_delay(omega) + self.ripple.phase_delay(omega)
    }

    /// The fewest whole samples of delay that the loop can have. The damping looks ahead by its
    /// radius, the samples over the bridge may still change, and the loop cannot read the sample
    /// that it is about to write.
    pub fn least_whole(&self) -> usize {
        self.damping.radius() + self.contact.samples + 1
    }
}
