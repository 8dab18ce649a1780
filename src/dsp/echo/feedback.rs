//! What keeps the loop bounded.

use crate::dsp::Interpolator;

pub const FASTEST_MOD_HZ: f64 = 20.0;

/// An allpass can gain a little energy near Nyquist each time its whole samples step, so a delay
/// that keeps crossing the same few steps pumps a short loop. A trace of loss outweighs that.
pub fn most_feedback(
    interpolator: Interpolator,
    gliding: bool,
    (depth_samples, mod_hz): (f64, f64),
    rate_hz: f64,
) -> f64 {
    const MOST_STEPS_A_CYCLE: f64 = 12.0;
    const LOSS_A_STEP: f64 = 0.25;
    let steps_a_second = match interpolator.is_allpass() {
        // Automation may swing as fast as the modulation can.
        true if gliding => MOST_STEPS_A_CYCLE * FASTEST_MOD_HZ,
        true if depth_samples > 0.0 => (4.0 * depth_samples + 2.0).min(MOST_STEPS_A_CYCLE) * mod_hz,
        _ => 0.0,
    };
    1.0 - LOSS_A_STEP * steps_a_second / rate_hz
}

/// Linear up to 2 (+6 dBFS), then a parabola that levels off at 3.
#[inline(always)]
pub fn limit(x: f32) -> f32 {
    let x = x.clamp(-4.0, 4.0);
    let over = x - x.clamp(-2.0, 2.0);
    x - 0.25 * over * over.abs()
}
