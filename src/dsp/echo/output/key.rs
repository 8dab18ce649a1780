//! The sidechain as a key for the ducker. It is kept, as the dry signal is, until the latency has passed.

use crate::dsp::echo::input::DRY_SAMPLES;
use crate::dsp::echo::{DuckKey, EchoSettings};
use crate::dsp::lanes::{is_silent, sanitise};
use crate::dsp::line::Line;

pub struct Key {
    is_used: bool,
    /// The louder side's amplitude.
    line: Line,
    /// How many of its last samples are zero.
    silent_samples: usize,
}

impl Key {
    pub fn new() -> Self {
        Self { is_used: false, line: Line::new(DRY_SAMPLES), silent_samples: DRY_SAMPLES }
    }

    pub fn set(&mut self, settings: &EchoSettings) {
        let was_used =
            std::mem::replace(&mut self.is_used, settings.duck_key == DuckKey::Sidechain);
        if was_used && !self.is_used {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        self.line.clear();
        self.silent_samples = DRY_SAMPLES;
    }

    /// Takes `len` samples from `start`. A side that is too short is silent from its end.
    #[inline(always)]
    pub fn write(&mut self, sidechain: [&[f32]; 2], start: usize, len: usize) {
        if !self.is_used {
            return;
        }
        let [left, right] = sidechain;
        let amplitude = |side: &[f32], n| side.get(n).map_or(0.0, |&it| sanitise(it).abs());
        let louder = |n: usize| amplitude(left, n).max(amplitude(right, n));
        self.line.write_each((start..start + len).map(louder));
        let is_silent = is_silent(self.line.latest(len));
        self.silent_samples = if is_silent { self.silent_samples.saturating_add(len) } else { 0 };
    }

    /// None if the input is the key.
    pub fn line(&self) -> Option<&Line> {
        self.is_used.then_some(&self.line)
    }

    /// Whether it holds nothing.
    pub fn is_silent(&self) -> bool {
        self.silent_samples >= DRY_SAMPLES
    }

    /// Whether it would take nothing from `sidechain`.
    pub fn ignores(&self, sidechain: [&[f32]; 2]) -> bool {
        !self.is_used || sidechain.into_iter().all(is_silent)
    }
}
