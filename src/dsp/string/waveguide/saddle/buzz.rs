//! A string that slaps against a wide, flat bridge.
//!
//! The wave in the loop is the string's slope, so the sum of its last few samples is the string's
//! height over the far edge of the bridge. Where that height would go below the bridge, a force
//! pushes it back:
//!
//! ```text
//! height[n] = x[n] + … + x[n − L + 1]
//! force[n]  = hardness · min(0, height[n] + gap)
//! x[n] −= force[n]        x[n − L] += force[n]
//! ```
//!
//! That only sends a part of the wave on early, as if the string were shorter while it touches. It
//! is the backward Euler rule for a spring that pushes one way, so it never adds energy. The kinks
//! that it makes move energy into the upper partials, until the string is too quiet to touch.

use crate::dsp::line::Line;
use crate::dsp::string::waveguide::blend::Blend;
use crate::dsp::string::waveguide::pick::Pick;
use crate::dsp::string::waveguide::spec::LoopSpec;

/// At full Buzz, touching the bridge shortens a low string by this share of its length.
const SHORTENING: f64 = 0.005;
/// Above this pitch, the share by which the bridge shortens a string falls with the square root of
/// the pitch. That keeps high notes in tune, and their aliasing low.
const FULL_SHORTENING_HZ: f64 = 262.0;
/// The gap between the string at rest and the bridge, for each sample of the contact, and for a
/// pick at the far end of the string. A pick nearer the bridge lifts the string less, so the gap
/// shrinks with the square root of its position.
const GAP: f64 = 0.011;
/// The most samples of the loop that lie over the bridge. Only a note below hearing needs more.
const LONGEST_CONTACT: f64 = 64.0;
/// A loop buzzes only while its period is this many times as long as the contact, which leaves room
/// for its other parts. At that period Buzz has faded out, and at twice that it is whole.
const LEAST_CONTACTS_IN_A_PERIOD: f64 = 5.0;

/// The design of the contact between the string and the bridge.
#[derive(Clone, Copy, Default)]
pub struct Contact {
    /// How many samples of the loop lie over the bridge, or 0 if the string does not buzz.
    pub samples: usize,
    /// How much of an overlap with the bridge is pushed back at once, from 0 to 1.
    pub hardness: f32,
}

impl Contact {
    pub fn new(spec: &LoopSpec) -> Self {
        if spec.buzz == 0.0 {
            return Self::default();
        }
        let length = Self::samples_for(spec) as f64;
        let room = (spec.period_samples / (LEAST_CONTACTS_IN_A_PERIOD * length) - 1.0).min(1.0);
        if room <= 0.0 {
            return Self::default();
        }
        let shorter = spec.buzz * room * shortening(spec.rate_hz, spec.period_samples).min(length);
        // While the string touches, this hardness takes `shorter` samples off the loop's delay.
        let hardness = shorter / (length * (length - shorter) + shorter);
        Self { samples: length as usize, hardness: hardness as f32 }
    }

    /// How many samples of this loop lie over the bridge whenever it buzzes. That is fixed at the
    /// pluck, as a change would click.
    pub fn samples_for(spec: &LoopSpec) -> usize {
        shortening(spec.rate_hz, spec.plucked_samples).ceil().min(LONGEST_CONTACT) as usize
    }

    /// The gap between the string at rest and the bridge, on the scale of the string's height.
    pub fn gap(samples: usize, pick: &Pick) -> f32 {
        (GAP * pick.position.sqrt() * samples as f64) as f32
    }
}

/// By how many samples the bridge shortens a loop of this period, at full Buzz.
fn shortening(rate_hz: f64, period_samples: f64) -> f64 {
    let treble_share = (FULL_SHORTENING_HZ * period_samples / rate_hz).min(1.0).sqrt();
    SHORTENING * period_samples * treble_share
}

#[derive(Default)]
pub struct Buzz {
    old: Contact,
    new: Contact,
    pick: Pick,
}

impl Buzz {
    pub fn new(contact: Contact, pick: &Pick) -> Self {
        Self { old: contact, new: contact, pick: *pick }
    }

    pub fn redesign(&mut self, contact: Contact) {
        self.old = std::mem::replace(&mut self.new, contact);
    }

    /// How many samples lie over the bridge, or 0 if the string does not buzz.
    #[inline(always)]
    pub fn contact_samples(&self, blend: &Blend) -> usize {
        if blend.is_done() { self.new.samples } else { self.new.samples.max(self.old.samples) }
    }

    /// Lets the last `len` samples of the line meet the bridge.
    pub fn process(&self, blend: &Blend, line: &mut Line, len: usize) {
        let contact = self.contact_samples(blend);
        let gap = Contact::gap(contact, &self.pick);
        let start = line.now() - (contact + len) as i64;
        line.edit([start], contact + len, |[x]| {
            // A running sum in single precision would depend on where the run began.
            let mut height: f64 = x[..contact].iter().copied().map(f64::from).sum();
            for n in 0..len {
                height += f64::from(x[n + contact]) - f64::from(x[n]);
                let overlap = height as f32 + gap;
                if overlap < 0.0 {
                    let force = blend.mix(n, self.old.hardness, self.new.hardness) * overlap;
                    height -= f64::from(x[n + contact]);
                    x[n + contact] -= force;
                    x[n] += force;
                    height += f64::from(x[n + contact]);
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::lanes::energy;
    use crate::dsp::noise;

    #[test]
    fn a_collision_changes_a_wave_and_never_adds_energy() {
        for (samples, hardness) in [(1, 0.05), (1, 1.0), (7, 0.3), (35, 1.0)] {
            let buzz = Buzz::new(Contact { samples, hardness }, &Pick::default());
            let wave: Vec<f32> = noise(150).into_iter().chain([0.0; 100]).collect();
            let mut line = Line::new(wave.len());
            line.write_each(wave.iter().copied());
            buzz.process(&Blend::default(), &mut line, wave.len());
            let kept = energy(line.latest(wave.len() + samples)) / energy(&wave);
            assert!((0.2..0.999).contains(&kept), "{samples} {hardness}: {kept}");
        }
    }
}
