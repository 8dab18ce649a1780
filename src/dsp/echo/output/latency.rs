//! Delays the dry signal by the wet signal's latency, and crossfades when that changes.

use crate::dsp::echo::crossfaded::Crossfaded;
use crate::dsp::lanes::Scratch;
use crate::dsp::line::Line;

#[derive(Default)]
pub struct Latency {
    wanted_samples: usize,
    /// The latency in use. A new one waits for any crossfade to end.
    samples: Crossfaded<usize>,
}

impl Latency {
    pub fn set(&mut self, samples: usize) {
        self.wanted_samples = samples;
        self.samples.fade_to(samples);
    }

    pub fn jump(&mut self) {
        self.samples.jump_to(self.wanted_samples);
    }

    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        self.samples.advance(fade_samples, len);
    }

    pub fn settle(&mut self) {
        self.samples.settle();
        self.samples.fade_to(self.wanted_samples);
    }

    pub fn is_still(&self) -> bool {
        self.samples.is_still()
    }

    /// The last `len` samples of `dry`, delayed by the newest latency and without any crossfade.
    #[inline(always)]
    pub fn delayed<'a>(&self, dry: &'a Line, len: usize) -> &'a [f32] {
        dry.delayed(self.samples.present, len)
    }

    /// The last `len` samples of `dry` as they are heard: delayed, and crossfaded in `scratch` if
    /// the latency is changing.
    #[inline(always)]
    pub fn heard<'a>(&self, dry: &'a Line, len: usize, scratch: &'a mut Scratch) -> &'a [f32] {
        let Some((old_samples, fade)) = &self.samples.outgoing else {
            return self.delayed(dry, len);
        };
        let mixed = &mut scratch[..len];
        mixed.copy_from_slice(self.delayed(dry, len));
        fade.blend(0, dry.delayed(*old_samples, len), mixed);
        mixed
    }
}
