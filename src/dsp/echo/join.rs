//! Where the feedback joins the input.

/// The level (+6 dBFS) up to which the feedback is linear.
pub const LINEAR: f32 = 2.0;

/// Linear up to 2, then a parabola that levels off at 3.
#[inline(always)]
pub fn limit(x: f32) -> f32 {
    let x = x.clamp(-4.0, 4.0);
    let over = x - x.clamp(-LINEAR, LINEAR);
    x - 0.25 * over * over.abs()
}

/// A frame of input and its feedback. Ping-pong sends the mono input left, and crosses the feedback.
#[inline(always)]
pub fn join([left, right]: [f32; 2], back: [f32; 2], gain: f32, cross: f32) -> [f32; 2] {
    let swap = cross * (back[1] - back[0]);
    [
        left + cross * 0.5 * (right - left) + limit(gain * (back[0] + swap)),
        (1.0 - cross) * right + limit(gain * (back[1] - swap)),
    ]
}
