//! How fast the readers make their changes.

use super::EchoSettings;
use super::control::SWITCHING_SECONDS;
use crate::dsp::bound;
use crate::dsp::glide::pole_for;
use crate::dsp::smoother::{ANY_SLOPE, Slopes};

/// Times are in samples of the line.
#[derive(Clone, Copy)]
pub struct Pace {
    /// For a new delay.
    pub smoothing: f64,
    pub smoothing_pole: f64,
    /// For a switch.
    pub switching: f64,
    pub switching_pole: f64,
    pub slopes: Slopes,
}

impl Pace {
    pub fn new(settings: &EchoSettings, line_rate_hz: f64) -> Self {
        let smoothing = bound(settings.smoothing_seconds, 0.0, 2.0) * line_rate_hz;
        let switching = SWITCHING_SECONDS * line_rate_hz;
        // A delay that grows by s a sample plays at 1 − s times the pitch.
        let slopes = settings.glide_limit_semitones.map_or(ANY_SLOPE, |semitones| {
            let ratio = (bound(semitones, 0.01, 24.0) / 12.0).exp2();
            [1.0 - ratio, 1.0 - ratio.recip()]
        });
        Self {
            smoothing,
            smoothing_pole: pole_for(smoothing),
            switching,
            switching_pole: pole_for(switching),
            slopes,
        }
    }
}
