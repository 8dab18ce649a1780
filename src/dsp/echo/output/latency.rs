//! Reads the dry signal as late as the wet one, and crossfades when that latency changes.

use crate::dsp::echo::fade::Fade;
use crate::dsp::lanes::Scratch;
use crate::dsp::line::Line;

#[derive(Default)]
pub struct Latency {
    wanted_samples: usize,
    samples: usize,
    /// The latency that is fading out. A further change waits for it.
    outgoing: Option<(usize, Fade)>,
}

impl Latency {
    pub fn set(&mut self, samples: usize) {
        self.wanted_samples = samples;
        self.start_fade();
    }

    fn start_fade(&mut self) {
        if self.wanted_samples != self.samples && self.outgoing.is_none() {
            self.outgoing = Some((self.samples, Fade::new()));
            self.samples = self.wanted_samples;
        }
    }

    pub fn jump(&mut self) {
        self.samples = self.wanted_samples;
        self.outgoing = None;
    }

    pub fn advance(&mut self, fade_samples: f64, len: usize) {
        if let Some((_, fade)) = &mut self.outgoing {
            fade.advance(fade_samples, len);
        }
    }

    pub fn settle(&mut self) {
        self.outgoing.take_if(|(_, fade)| fade.is_done());
        self.start_fade();
    }

    pub fn is_still(&self) -> bool {
        self.outgoing.is_none()
    }

    /// The last `len` samples of `dry`, at the latency that is fading in.
    #[inline(always)]
    pub fn delayed<'a>(&self, dry: &'a Line, len: usize) -> &'a [f32] {
        dry.delayed(self.samples, len)
    }

    /// The same as it is heard. A crossfade is mixed in `scratch`.
    #[inline(always)]
    pub fn heard<'a>(&self, dry: &'a Line, len: usize, scratch: &'a mut Scratch) -> &'a [f32] {
        let Some((old_samples, fade)) = &self.outgoing else { return self.delayed(dry, len) };
        let mixed = &mut scratch[..len];
        mixed.copy_from_slice(self.delayed(dry, len));
        fade.blend(0, dry.delayed(*old_samples, len), mixed);
        mixed
    }
}
