//! Places Ping-Pong's repeats between the sides.

use std::f64::consts::FRAC_PI_4;

use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::smoother::When;
use crate::dsp::within;

#[derive(Default)]
pub struct Width {
    /// How much of each side's echoes stays on its side, and how much crosses over.
    straight: Control,
    crossed: Control,
}

impl Width {
    /// Only one side repeats at a time, so the two gains keep its power.
    pub fn set(&mut self, settings: &EchoSettings, when: When) {
        let width = if settings.ping_pong { within(settings.ping_pong_width, 1.0) } else { 1.0 };
        self.straight.set_target((FRAC_PI_4 * (1.0 + width)).sin(), when);
        self.crossed.set_target((FRAC_PI_4 * (1.0 - width)).sin(), when);
    }

    pub fn controls(&mut self) -> [&mut Control; 2] {
        [&mut self.straight, &mut self.crossed]
    }

    #[inline(always)]
    pub fn process(&self, [left, right]: [&mut [f32]; 2]) {
        if self.crossed.is_zero() {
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
