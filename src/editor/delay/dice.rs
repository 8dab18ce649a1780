//! What the dice may do to Sliver Delay.

use std::f64::consts::TAU;

use crate::dsp::EchoSettings;
use crate::editor::dice::Rules;
use crate::editor::dice::Throw::{AnyChoice, Effect, IfOn, Scaled, Within};
use crate::product::delay::params::*;
use crate::product::delay::settings;
use crate::product::param::Values;

/// The dice takes the loop no nearer than this to howling.
const MOST_LOOP_GAIN: f64 = 0.8;
/// The most by which the dice lets modulation change the sound's speed, which is about half a
/// semitone.
const MOST_WOBBLE: f64 = 0.03;
/// The dice leaves at least this ratio between the two cuts, so that the echoes are still heard.
const LEAST_BAND: f64 = 3.0;

#[rustfmt::skip]
pub static DICE: Rules = Rules {
    throws: &[
        (TIME, Scaled(1.0, 1500.0)),
        // These are the note values from a sixteenth to a half.
        (DIVISION, Within(7.0, 16.0)),
        (FEEDBACK, Within(0.0, 80.0)),
        (LOW_CUT, Effect(60.0, 600.0)),
        (HIGH_CUT, Effect(1200.0, 12e3)),
        (RESONANCE, Effect(5.0, 25.0)),
        (MACHINE, AnyChoice),
        (AGE, Within(0.0, 100.0)),
        (DRIVE, Effect(10.0, 60.0)),
        (DIFFUSION, Effect(10.0, 70.0)),
        (SIZE, Within(15.0, 150.0)),
        (MOD_DEPTH, Effect(0.2, 4.0)),
        (MOD_RATE, Within(0.1, 5.0)),
        (MOD_SHAPE, AnyChoice),
        (MOD_STEREO, Within(0.0, 180.0)),
        (PING_PONG, AnyChoice),
        (PING_PONG_WIDTH, Within(50.0, 100.0)),
        (SPREAD, IfOn(-20.0, 20.0)),
        (DUCKING, IfOn(3.0, 20.0)),
        (SHIFT_MIX, Within(30.0, 100.0)),
        (TAP_FEEDBACK, Effect(10.0, 70.0)),
        (TAP_1_LEVEL, IfOn(15.0, 80.0)), (TAP_2_LEVEL, IfOn(15.0, 80.0)),
        (TAP_3_LEVEL, IfOn(15.0, 80.0)), (TAP_4_LEVEL, IfOn(15.0, 80.0)),
        (TAP_5_LEVEL, IfOn(15.0, 80.0)), (TAP_6_LEVEL, IfOn(15.0, 80.0)),
        (TAP_7_LEVEL, IfOn(15.0, 80.0)), (TAP_8_LEVEL, IfOn(15.0, 80.0)),
    ],
    is_safe,
};

/// Whether a roll stays clear of a howl, a seasick wobble, a closed band and a new warning. What was
/// already beyond one of those may stay as far beyond it.
fn is_safe(old: &Values, new: &Values, [tempo_bpm, rate_hz]: [f64; 2]) -> bool {
    let [old, new] = [old, new].map(|values| settings(values, tempo_bpm));
    let stays_under =
        |most: f64, measure: fn(&EchoSettings) -> f64| measure(&new) <= most.max(measure(&old));
    let limit = new.analyse(rate_hz).limit;
    stays_under(MOST_LOOP_GAIN, |it| it.loop_gain().abs())
        && stays_under(MOST_WOBBLE, wobble)
        && stays_under(LEAST_BAND.recip(), |it| {
            it.low_cut_hz.unwrap_or(0.0) / it.high_cut_hz.unwrap_or(f64::INFINITY)
        })
        && (limit.is_none() || limit == old.analyse(rate_hz).limit)
}

/// The most by which modulation changes the sound's speed.
fn wobble(settings: &EchoSettings) -> f64 {
    let synced_hz = settings.mod_sync_beats.map(|beats| settings.mod_tempo_bpm / 60.0 / beats);
    TAU * synced_hz.unwrap_or(settings.mod_rate_hz) * settings.mod_depth_seconds
}
