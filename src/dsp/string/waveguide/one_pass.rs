//! The fast path for a plain loop that has a steady pitch and a Thiran interpolator of order 4. Each
//! vector of samples is read from the line and damped in one pass.
//!
//! Otherwise [`Waveguide::run`] does the reading, the damping and the other steps separately, each
//! over a run of samples as long as the loop. Starting each step then costs as much as running it.

use fearless_simd::{dispatch, prelude::*};

use super::Waveguide;
use super::damping::Shape;
use super::kind::Kind;
use crate::dsp::lanes::{LANES, flush_lanes};
use crate::dsp::stage::Interpolator;

const ORDER: usize = 4;
/// How many samples the reading of the line runs ahead of the damping. The lead lets the samples
/// that were read reach memory before the damping loads them.
const LEAD: usize = 2 * LANES;

impl Waveguide {
    /// Renders as many whole vectors of `len` samples as the fast path can, and returns how many
    /// samples that was.
    #[inline(always)]
    pub(super) fn run_in_one_pass(&mut self, len: usize) -> usize {
        if len < LANES || !self.suits_one_pass() {
            return 0;
        }
        // Each arm is dispatched as a function of its own, which keeps its values in registers.
        let len = match self.losses.kernel().shape() {
            Shape::NARROW => {
                dispatch!(self.simd_level, simd => self.pass(simd, Shape::NARROW, len))
            }
            shape => dispatch!(self.simd_level, simd => self.pass(simd, shape, len)),
        };
        self.history.commit(len);
        self.line.commit(len);
        self.now += len as i64;
        len
    }

    #[inline(always)]
    pub(super) fn suits_one_pass(&self) -> bool {
        let design = self.tuner.design();
        let whole = design.stage.whole_samples();
        let radius = self.radius();
        let is_still = self.motion.samples_left() == 0 && self.blend.is_done();
        let is_line_ready =
            self.now >= (whole + ORDER) as i64 && self.line.now() + radius as i64 == self.now;
        matches!(design.kind, Kind::Plain | Kind::ShortPlain)
            && design.stage.interpolator() == Interpolator::Thiran(ORDER)
            && whole >= radius + LEAD
            && is_still
            && self.pluck.is_done()
            && !self.saddle.sustainer.is_on()
            && is_line_ready
    }

    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, shape: Shape, mut len: usize) -> usize {
        let stage = &self.tuner.design().stage;
        let gain = self.tuner.design().gain as f32;
        let width = 2 * shape.radius;
        let oldest = self.now - (stage.whole_samples() + ORDER) as i64;
        let (ring, [read_at, write_at]) = self.line.ring_from(oldest);
        if read_at >= write_at {
            // The ring buffer wraps between the read and the write position, so the reads would not
            // see what this pass writes. The pass stops before it needs those samples.
            len = len.min(stage.whole_samples() - shape.radius);
        }
        len -= len % LANES;
        self.reader.prepare_vectors(stage);
        let output = &mut self.history.since_mut(width)[..width + len];
        for next in (0..len + LEAD).step_by(LANES) {
            if let Some(at) = next.checked_sub(LEAD) {
                let damped = self.losses.kernel().sum(simd, shape, &output[at..]);
                flush_lanes(damped * gain).store_slice(&mut ring[write_at + at..][..LANES]);
            }
            if next < len {
                let read = self.reader.read_vector(simd, ORDER, &ring[read_at + next..]);
                read.store_slice(&mut output[width + next..][..LANES]);
            }
        }
        len
    }
}
