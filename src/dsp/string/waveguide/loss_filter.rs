//! Runs a loop's damping, dip and gain, and crossfades them as a whole when the design changes.
//!
//! A loop's gain can exceed 1, as it gives back what the damping and the dip take from the
//! fundamental. Any mismatch between the three builds up on every trip, thousands of times a second,
//! and would make a note swell or choke during a bend. A crossfade between two matched sets has no
//! such mismatch, and no step to click at.

use fearless_simd::Simd;

use super::blend::Blend;
use super::damping::Kernel;
use super::dc_dip::DcDip;
use super::design::LoopDesign;
use crate::dsp::lanes::{Scratch, padded};

#[derive(Clone)]
struct Filter {
    kernel: Kernel,
    dip: DcDip,
    /// The state of the dip's low-pass.
    dc: f32,
    gain: f32,
}

impl Filter {
    /// Filters `len` samples into `out`. The first of them is `x[first]`, and `x` must reach the
    /// kernel's radius beyond them at each end.
    #[inline(always)]
    fn apply<S: Simd>(&mut self, simd: S, x: &[f32], first: usize, len: usize, out: &mut [f32]) {
        let x = &x[first - self.kernel.radius()..];
        let out = &mut out[..padded(len)];
        if self.dip.is_on() {
            // The gain is applied after the dip, so that a change of gain does not disturb the
            // dip's state.
            self.kernel.apply(simd, x, 1.0, out);
            self.dip.apply(&mut self.dc, self.gain, &mut out[..len]);
        } else {
            self.kernel.apply(simd, x, self.gain, out);
        }
    }
}

pub struct LossFilter {
    new: Filter,
    /// The last design's filter, which is heard only until the blend is done.
    old: Filter,
}

impl LossFilter {
    pub fn new(design: &LoopDesign) -> Self {
        let kernel = Kernel::new(&design.parts.damping);
        let new = Filter { kernel, dip: design.parts.dip, dc: 0.0, gain: design.gain as f32 };
        Self { old: new.clone(), new }
    }

    /// Makes the present filter the old one, and `design`'s the new one.
    pub fn redesign(&mut self, design: &LoopDesign) {
        self.old.clone_from(&self.new);
        self.new.kernel.redesign(&design.parts.damping);
        self.new.dip = design.parts.dip;
        self.new.gain = design.gain as f32;
    }

    /// The latest design's damping kernel.
    #[inline(always)]
    pub fn kernel(&self) -> &Kernel {
        &self.new.kernel
    }

    /// How many samples the filter looks ahead, and behind.
    #[inline(always)]
    pub fn radius(&self, blend: &Blend) -> usize {
        if blend.is_done() { self.new.kernel.radius() } else { self.blended_radius() }
    }

    /// The filter's radius for as long as its old design is still heard.
    #[inline(always)]
    pub fn blended_radius(&self) -> usize {
        self.new.kernel.radius().max(self.old.kernel.radius())
    }

    /// Filters `len` samples into `out`, and may overwrite the rest of the last vector. `x` starts
    /// one [radius](Self::radius) before those samples, and ends at least one radius after them.
    #[inline(always)]
    pub fn apply<S: Simd>(
        &mut self,
        simd: S,
        blend: &Blend,
        x: &[f32],
        len: usize,
        out: &mut [f32],
    ) {
        let radius = self.radius(blend);
        self.new.apply(simd, x, radius, len, out);
        if !blend.is_done() {
            let mut old: Scratch = [0.0; _];
            self.old.apply(simd, x, radius, len, &mut old);
            for (n, (new, old)) in out[..padded(len)].iter_mut().zip(&old).enumerate() {
                *new = blend.mix(n, *old, *new);
            }
        }
    }
}
