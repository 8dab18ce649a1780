//! A smoothed gain or cutoff, a chunk at a time.

use crate::dsp::CHUNK;
use crate::dsp::glide::Glide;

/// A smoothed value for each sample of the chunk. It costs nothing while it is still.
pub struct Control {
    glide: Glide,
    pub values: [f32; CHUNK],
}

impl Default for Control {
    fn default() -> Self {
        Self { glide: Glide::default(), values: [0.0; _] }
    }
}

impl Control {
    pub fn set_target(&mut self, target: f64) {
        self.glide.set_target(target);
    }

    pub fn jump(&mut self) {
        self.glide = Glide::at(self.glide.target());
        self.values.fill(self.glide.target() as f32);
    }

    pub fn settle(&mut self) {
        if !self.glide.is_still() {
            self.glide.settle(1e-8);
            if self.glide.is_still() {
                self.jump();
            }
        }
    }

    pub fn is_zero(&self) -> bool {
        self.glide.is_still() && self.glide.target() == 0.0
    }

    pub fn advance(&mut self, pole: f64, len: usize) {
        if !self.glide.is_still() {
            self.values[..len].iter_mut().for_each(|value| *value = self.glide.next(pole) as f32);
        }
    }
}
