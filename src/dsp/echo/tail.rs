//! How long the echoes last.

use super::EchoSettings;
use super::cut::Cuts;
use crate::dsp::{CHUNK, db_to_gain};

/// The samples until the output is under −120 dBFS, if it ever is.
pub fn tail_samples(settings: &EchoSettings, rate_hz: f64, delay_samples: f64) -> Option<u64> {
    let gain = settings.loop_gain().abs();
    // The loop holds up to +10 dBFS and the output adds up to 12 dB.
    let repeats = 1.0 + (db_to_gain(-142.0).ln() / gain.ln()).ceil();
    let factor = settings.oversampling.factor() as f64;
    let cuts = Cuts::new(settings, rate_hz * factor).longest_delay() / factor;
    // The loop looks for its own end once a chunk, and has found it by then.
    let ringing = 16.0 * cuts + (3 * CHUNK + settings.latency_samples()) as f64;
    // An allpass holds the top of the band back by up to 8 samples a trip.
    (gain < 1.0).then_some((repeats * (delay_samples.max(1.0) + cuts + 8.0) + ringing) as u64)
}
