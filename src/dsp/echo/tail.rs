//! How long the echoes last.

use super::EchoSettings;
use super::heads::slowest_dying_gain;
use super::inserts::{Insert, Inserts};
use super::layout::Layout;
use crate::dsp::{CHUNK, db_to_gain};

/// The fall that ends the tail: from the loop's ceiling of +10 dBFS, plus 12 dB of output gain,
/// down to −120 dBFS.
const FALL_DB: f64 = 142.0;
/// The most extra delay that an allpass interpolator gives the top of the band, in samples a trip.
const ALLPASS_LAG_SAMPLES: f64 = 8.0;
/// The inserts are taken to have rung out after this many times their longest group delay.
const INSERT_DELAYS: f64 = 16.0;
/// How much Reverse lengthens the tail, as a multiple of the delay time. The start of a reversed
/// slice is played one delay late. The slice can then play on past its end and fade out, which adds
/// at most two more delays.
const REVERSE_DELAYS: f64 = 3.0;
/// How many chunks the loop can take to notice that its sound has ended.
const ENDING_CHUNKS: usize = 3;

/// How many samples the output takes to fall under −120 dBFS, or `None` if it never does.
pub fn tail_samples(
    settings: &EchoSettings,
    layout: &Layout,
    rate_hz: f64,
    delay_samples: f64,
) -> Option<u64> {
    let gain = match settings.modulates_the_loop() {
        true => slowest_dying_gain(settings, layout),
        false => settings.loop_gain().abs(),
    };
    let trips = 1.0 + (db_to_gain(-FALL_DB).ln() / gain.ln()).ceil();
    let factor = settings.oversampling.factor() as f64;
    let insert_samples = Inserts::longest_delay(settings, layout, rate_hz * factor) / factor;
    let trip_samples = delay_samples.max(1.0) + insert_samples + ALLPASS_LAG_SAMPLES;
    let reverse_samples = layout.slices.map_or(0.0, |_| REVERSE_DELAYS * delay_samples);
    let ending_samples = INSERT_DELAYS * insert_samples
        + reverse_samples
        + (ENDING_CHUNKS * CHUNK + settings.latency_samples()) as f64;
    (gain < 1.0).then_some((trips * trip_samples + ending_samples) as u64)
}
