//! The whole effect in one pass, for when nothing moves. A small block would otherwise spend most of
//! its time finding that out.

use super::join::limit;
use crate::dsp::lanes::{clean, flush};

#[derive(Clone, Copy)]
pub struct Gains {
    pub feedback: f32,
    pub dry: f32,
    pub wet: f32,
}

/// Mixes what is `heard` into one channel. Its input goes to `kept`, and with the feedback to `line`.
/// Returns whether there was any input.
#[inline(always)]
pub fn pass(
    gains: Gains,
    channel: &mut [f32],
    heard: &[f32],
    kept: &mut [f32],
    line: &mut [f32],
) -> bool {
    let (len, mut bits) = (channel.len(), 0);
    let (heard, kept, line) = (&heard[..len], &mut kept[..len], &mut line[..len]);
    for n in 0..len {
        let input = clean(channel[n]);
        (kept[n], bits) = (input, bits | input.to_bits());
        line[n] = flush(input + limit(gains.feedback * heard[n]));
        channel[n] = flush(gains.dry * input + gains.wet * heard[n]);
    }
    bits != 0
}
