//! Pans a mono voice into the stereo mix, and spreads its two loops to either side. A voice that the
//! sidechain drives hears it from the same place in the stereo field.

use fearless_simd::Simd;

use crate::dsp::CHUNK;
use crate::dsp::lanes::{QUIETEST, fused};
use crate::dsp::string::voice::{GainRamp, Piece, Voice};

/// Renders a voice and adds it to both channels.
#[inline(always)]
pub fn add_voice<S: Simd>(
    simd: S,
    voice: &mut Voice,
    sidechain: Option<[&[f32]; 2]>,
    [left, right]: [&mut [f32]; 2],
) {
    let mut done = 0;
    while done < left.len()
        && let Some(piece) = voice.next_piece(left.len() - done)
    {
        let span = done..done + piece.len;
        let mut mono;
        let mut input = None;
        if let Some(sides) = sidechain.filter(|_| piece.is_driven) {
            mono = downmix(sides.map(|side| &side[span.clone()]), &piece);
            input = Some(&mut mono[..piece.len]);
        }
        let samples = voice.render(&piece, input);
        let [left, right] = [&mut left[span.clone()], &mut right[span.clone()]];
        pan(simd, samples, piece.gains, piece.until_tick, [left, right]);
        if piece.spread != GainRamp::default() {
            let gains = [piece.spread, piece.spread.negated()];
            pan(simd, voice.difference(&piece), gains, piece.until_tick, [left, right]);
        }
        done = span.end;
    }
}

/// Mixes the sidechain to mono, weighting each channel by the voice's power on that side.
#[inline(always)]
fn downmix([left, right]: [&[f32]; 2], piece: &Piece) -> [f32; CHUNK] {
    let [left_power, right_power] = piece.gains.map(|gain| gain.end * gain.end);
    let right_share = right_power / (left_power + right_power + QUIETEST);
    let mut mono = [0.0; CHUNK];
    for (mono, (left, right)) in mono.iter_mut().zip(left.iter().zip(right)) {
        *mono = left + right_share * (right - left);
    }
    mono
}

#[inline(always)]
fn pan<S: Simd>(
    simd: S,
    samples: &[f32],
    [to_left, to_right]: [GainRamp; 2],
    until_tick: usize,
    [left, right]: [&mut [f32]; 2],
) {
    let frames = samples.iter().zip(left.iter_mut().zip(right));
    if to_left.slope == 0.0 && to_right.slope == 0.0 {
        for (&x, (left, right)) in frames {
            *left = fused(simd, x, to_left.end, *left);
            *right = fused(simd, x, to_right.end, *right);
        }
        return;
    }
    for ((&x, (left, right)), time) in frames.zip(GainRamp::times(until_tick)) {
        *left = fused(simd, x, fused(simd, to_left.slope, time, to_left.end), *left);
        *right = fused(simd, x, fused(simd, to_right.slope, time, to_right.end), *right);
    }
}
