//! How long the echoes last.

use super::EchoSettings;
use super::fit::Fit;
use super::heads::slowest_dying_gain;
use super::inserts::{Insert, Inserts};
use crate::dsp::{CHUNK, db_to_gain};

/// From the loop's ceiling of +10 dBFS and the output's 12 dB of gain, down to −120 dBFS.
const FALL_DB: f64 = 142.0;
/// The most that an allpass interpolator holds back the top of the band, in samples a trip.
const ALLPASS_LAG_SAMPLES: f64 = 8.0;
/// The inserts have rung out after this many of their longest delays.
const INSERT_DELAYS: f64 = 16.0;
/// Reverse hears the start of a slice one delay later than the loop does. Its overhang and its join add
/// at most two more.
const REVERSE_DELAYS: f64 = 3.0;
/// The loop looks for its own end once a chunk, and has found it after this many.
const ENDING_CHUNKS: usize = 3;

/// The samples until the output is under −120 dBFS, if it ever is.
pub fn tail_samples(
    settings: &EchoSettings,
    fit: &Fit,
    rate_hz: f64,
    delay_samples: f64,
) -> Option<u64> {
    let gain = match settings.modulates_the_loop() {
        true => slowest_dying_gain(settings, fit),
        false => settings.loop_gain().abs(),
    };
    let trips = 1.0 + (db_to_gain(-FALL_DB).ln() / gain.ln()).ceil();
    let factor = settings.oversampling.factor() as f64;
    let insert_samples = Inserts::longest_delay(settings, fit, rate_hz * factor) / factor;
    let trip_samples = delay_samples.max(1.0) + insert_samples + ALLPASS_LAG_SAMPLES;
    let reverse_samples = fit.slices.map_or(0.0, |_| REVERSE_DELAYS * delay_samples);
    let ending_samples = INSERT_DELAYS * insert_samples
        + reverse_samples
        + (ENDING_CHUNKS * CHUNK + settings.latency_samples()) as f64;
    (gain < 1.0).then_some((trips * trip_samples + ending_samples) as u64)
}
