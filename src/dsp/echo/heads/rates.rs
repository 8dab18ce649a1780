//! How fast the heads make their changes.

use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::SWITCHING_SECONDS;
use crate::dsp::echo::settings::limits;
use crate::dsp::glide::pole_for;
use crate::dsp::smoother::Slopes;

/// The shortest Smoothing that is allowed at a high loop gain. A jump in delay puts an edge in the
/// sound, which an allpass interpolator sharpens into a peak. The next jump may then copy that
/// peak.
const LEAST_SMOOTHING_SECONDS: f64 = 0.001;

/// How quickly the heads change. Each time is how long 99 % of a change takes, in samples of the
/// loop's rate.
#[derive(Clone, Copy)]
pub struct GlideRates {
    pub line_rate_hz: f64,
    /// How long a change of delay takes, and the pole of the smoothing filter that gives that time.
    pub smoothing_samples: f64,
    pub smoothing_pole: f64,
    /// How long a switch takes, such as a change of interpolator, and the pole of the smoothing
    /// filter that gives that time.
    pub switching_samples: f64,
    pub switching_pole: f64,
    /// How fast the delay may shorten and lengthen under Glide Limit.
    pub slopes: Slopes,
    /// Whether Smoothing is so short that the delay would jump, with Glide Limit off, at a loop
    /// gain that is too high for jumps.
    pub forbids_jumps: bool,
}

impl GlideRates {
    pub fn new(settings: &EchoSettings, line_rate_hz: f64) -> Self {
        let wanted_seconds = limits::SMOOTHING_SECONDS.bound(settings.smoothing_seconds);
        let least_seconds = if settings.has_high_gain() { LEAST_SMOOTHING_SECONDS } else { 0.0 };
        let smoothing_samples = wanted_seconds.max(least_seconds) * line_rate_hz;
        let switching_samples = SWITCHING_SECONDS * line_rate_hz;
        // A delay that grows by s samples in each sample plays at 1 − s times the pitch.
        let slopes = settings.glide_limit_semitones.map_or(Slopes::ANY, |semitones| {
            let ratio = (limits::GLIDE_LIMIT_SEMITONES.bound(semitones) / 12.0).exp2();
            Slopes { fall: 1.0 - ratio, rise: 1.0 - ratio.recip() }
        });
        Self {
            line_rate_hz,
            smoothing_samples,
            smoothing_pole: pole_for(smoothing_samples),
            switching_samples,
            switching_pole: pole_for(switching_samples),
            slopes,
            forbids_jumps: wanted_seconds < least_seconds
                && settings.glide_limit_semitones.is_none(),
        }
    }
}
