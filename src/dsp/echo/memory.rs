//! The memory of the lines, which can be made away from the audio thread.

use super::analysis::{LONGEST_SECONDS, room_for};
use crate::dsp::line::{Line, capacity_for};
use crate::dsp::{Oversampling, bound, usable_rate};

/// Room for an [`Echo`](super::Echo)'s two lines.
///
/// Oversampling works in any memory, but shortens the longest delay by its factor unless the
/// memory was made for it.
pub struct EchoMemory {
    pub(super) lines: [Line; 2],
    oversampling: Oversampling,
    longest_seconds: f64,
}

impl EchoMemory {
    /// Room for the longest delay, 10 seconds.
    pub fn new(rate_hz: f64, oversampling: Oversampling) -> Self {
        Self::for_length(rate_hz, oversampling, LONGEST_SECONDS)
    }

    /// Room for lengths up to `longest_seconds` on both sides, with any offset, spread and depth.
    pub fn for_length(rate_hz: f64, oversampling: Oversampling, longest_seconds: f64) -> Self {
        let longest_seconds = bound(longest_seconds, 0.0, LONGEST_SECONDS);
        let samples = room_for(longest_seconds, usable_rate(rate_hz)) * oversampling.factor();
        Self { lines: [(); 2].map(|()| Line::new(samples)), oversampling, longest_seconds }
    }

    /// About how many bytes [`for_length`](Self::for_length) would take.
    pub fn bytes_for(rate_hz: f64, oversampling: Oversampling, longest_seconds: f64) -> usize {
        let samples = room_for(longest_seconds, usable_rate(rate_hz)) * oversampling.factor();
        2 * size_of::<f32>() * capacity_for(samples)
    }

    /// What it was made for.
    pub fn oversampling(&self) -> Oversampling {
        self.oversampling
    }

    /// The longest length that fits, in lines that run at another factor than they were made for.
    pub(super) fn longest_seconds(&self, rate_hz: f64, running: Oversampling) -> f64 {
        if running.factor() <= self.oversampling.factor() {
            return self.longest_seconds;
        }
        let room =
            room_for(self.longest_seconds, rate_hz) * self.oversampling.factor() / running.factor();
        room.saturating_sub(room_for(0.0, rate_hz)) as f64 / rate_hz
    }
}
