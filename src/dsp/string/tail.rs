//! How long the instrument sounds on, once no key or pedal is down.

use std::f64::consts::TAU;

use super::body::{FITTED_KNOCK_SECONDS, knock_t60_seconds};
use super::bridge::{DC_CUTOFF_HZ, MICROPHONE_DECAY_SECONDS, OPEN_DECAY_SECONDS};
use super::strum::CHORD_SECONDS;
use super::voice::Pairing;
use super::waveguide::{LOWEST_HZ, T60_NEPERS};
use super::{StringSettings, Voicing};

/// The time that the output takes to fall 120 dB.
pub fn tail_seconds(settings: &StringSettings, has_fit: bool) -> f64 {
    // A release only adds to the decay of the quicker plane, so Beating can lengthen it too. With a
    // fit, any Beating over 0 may come to full Beating on some key.
    let beating = if has_fit { settings.beating.ceil() } else { settings.beating };
    let release_seconds =
        settings.release_seconds_at(LOWEST_HZ) * Pairing::longest_decay_factor(beating);
    let open_seconds = if settings.sympathy > 0.0 { OPEN_DECAY_SECONDS } else { 0.0 };

    let body_seconds = settings.body.design().map_or(0.0, |body| body.knock_seconds);
    let fitted_seconds = if has_fit { FITTED_KNOCK_SECONDS } else { 0.0 };
    let knock_seconds = knock_t60_seconds(body_seconds.max(fitted_seconds), 0);
    // The DC blocker outlasts a scratch, the body's filter and the fade of a stolen voice.
    let dc_seconds = T60_NEPERS / (TAU * DC_CUTOFF_HZ);
    let stereo_seconds = if settings.stereo > 0.0 { MICROPHONE_DECAY_SECONDS } else { 0.0 };

    let longest_seconds = (release_seconds + open_seconds).max(knock_seconds).max(dc_seconds);
    // A stroke may begin a moment after its keys are up, and then has another moment to finish.
    let strums = settings.strum_seconds > 0.0 || settings.voicing == Voicing::Guitar;
    let stroke_seconds = if strums { 2.0 * CHORD_SECONDS } else { 0.0 };
    stroke_seconds + 2.0 * (longest_seconds + stereo_seconds)
}
