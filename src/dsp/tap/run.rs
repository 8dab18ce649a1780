//! What a tap hands to its kernels.

use crate::dsp::lanes::LANES;
use crate::dsp::line::Line;
use crate::dsp::stage::Interpolator;

/// The last outputs, oldest first.
pub type Past = [f32; LANES];

/// Consecutive samples of a moving delay that use one interpolator.
pub struct Run<'a> {
    pub line: &'a Line,
    pub now: i64,
    pub interpolator: Interpolator,
    pub farrow_gain: f32,
    pub min_whole: usize,
    pub last_delay: f64,
    pub delays: &'a [f64],
}
