//! Applies Width and Ping-Pong Width to the echoes.

use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::smoother::Pace;

#[derive(Default)]
pub struct Width {
    /// The gain from each channel to itself.
    straight: Control,
    /// The gain from each channel to the opposite channel.
    crossed: Control,
}

impl Width {
    pub fn set(&mut self, settings: &EchoSettings, pace: Pace) {
        let [straight, crossed] = settings.stereo_gains();
        self.straight.set_target(straight, pace);
        self.crossed.set_target(crossed, pace);
    }

    pub fn controls(&mut self) -> [&mut Control; 2] {
        [&mut self.straight, &mut self.crossed]
    }

    #[inline(always)]
    pub fn process(&self, [left, right]: [&mut [f32]; 2]) {
        if self.crossed.is_zero() && self.straight.is_still() && self.straight.target() == 1.0 {
            return;
        }
        let gains = self.straight.values().iter().zip(self.crossed.values());
        for ((left, right), (straight, crossed)) in left.iter_mut().zip(right).zip(gains) {
            let placed_left = straight * *left + crossed * *right;
            *right = straight * *right + crossed * *left;
            *left = placed_left;
        }
    }
}
