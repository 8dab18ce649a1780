//! A plain string in one pass: each vector is read and damped into the line.
//!
//! [`Waveguide::run`] does the same in pieces as long as the loop, and stage by stage. Starting those
//! costs as much as running them.

use fearless_simd::{dispatch, prelude::*};

use super::Waveguide;
use crate::dsp::lanes::{LANES, flush_lanes};
use crate::dsp::stage::Interpolator;
use crate::dsp::string::damping::NARROW;

const ORDER: usize = 4;
/// The tap keeps this far ahead, so that its outputs have reached memory before they are damped.
const LEAD: usize = 2 * LANES;

impl Waveguide {
    /// Plays as many whole vectors of `len` samples as it can in this way.
    #[inline(always)]
    pub(super) fn stream(&mut self, len: usize) {
        let stage = &self.design.stage;
        let stands = self.ramp.remaining == 0
            && stage.interpolator() == Interpolator::Thiran(ORDER)
            && stage.whole_samples() >= self.kernel.reach + LEAD
            && self.now >= (stage.whole_samples() + ORDER) as i64;
        let is_plain = self.spec.sections == 0
            && self.design.dip.depth == 0.0
            && self.ramp.gain_slope == 0.0
            && self.pluck.is_done()
            && self.line.now() + self.kernel.reach as i64 == self.now;
        if !(is_plain && stands) || len < LANES {
            return;
        }
        // Each is a function of its own, which keeps its values in registers.
        let len = match self.kernel.shape() {
            NARROW => dispatch!(self.level, simd => self.pass(simd, NARROW, len)),
            shape => dispatch!(self.level, simd => self.pass(simd, shape, len)),
        };
        (self.end, self.now) = (self.end + len, self.now + len as i64);
        self.line.keep(len);
    }

    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, shape: [usize; 3], mut len: usize) -> usize {
        let (stage, reach, gain) = (&self.design.stage, shape[0], self.design.gain as f32);
        let (ring, [from, to]) =
            self.line.both_ways(self.now - (stage.whole_samples() + ORDER) as i64);
        self.tap.stand_at(stage);
        if from >= to {
            len = len.min(stage.whole_samples() - reach);
        }
        len -= len % LANES;
        let recent = &mut self.recent.0[self.end - 2 * reach..][..len + 2 * reach];
        for next in (0..len + LEAD).step_by(LANES) {
            if let Some(at) = next.checked_sub(LEAD) {
                let damped = self.kernel.sum(simd, shape, &recent[at..]);
                flush_lanes(damped * gain).store_slice(&mut ring[to + at..][..LANES]);
            }
            if next < len {
                let y = self.tap.read_vector(simd, ORDER, &ring[from + next..]);
                y.store_slice(&mut recent[2 * reach + next..][..LANES]);
            }
        }
        len
    }
}
