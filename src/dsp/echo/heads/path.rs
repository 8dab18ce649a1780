//! A head's delay at every sample: a glide to its length, plus the modulation.
//!
//! ```text
//! repeats:     delay[n] = length[n] + loop_depth[n] · lfo[n]
//! first echo:  the same, + frozen_depth[n] · lfo[n]
//! ```
//!
//! Freeze moves the modulation's depth from `loop_depth` to `frozen_depth`. The frozen sound then
//! goes round unchanged, and the modulation is still heard at the output.

use fearless_simd::Level;

use super::rates::GlideRates;
use crate::dsp::CHUNK;
use crate::dsp::lanes::vectorised;
use crate::dsp::smoother::{Pace, Slopes, Smoother};

/// A glide this near its end, in samples, is over.
pub const TOLERANCE_SAMPLES: f64 = 1e-7;

/// The length and the modulation depths that a path glides to, in samples of the loop's rate.
#[derive(Clone, Copy, PartialEq)]
pub struct Destination {
    pub length: f64,
    pub loop_depth: f64,
    pub frozen_depth: f64,
}

impl Destination {
    /// Whether the first echo's delay or its modulation would differ at the `other` destination.
    pub fn differs_in_delay(&self, other: &Self) -> bool {
        self.length != other.length
            || self.loop_depth + self.frozen_depth != other.loop_depth + other.frozen_depth
    }
}

#[derive(Clone)]
pub struct Path {
    simd_level: Level,
    length: Smoother,
    loop_depth: Smoother,
    frozen_depth: Smoother,
    /// Whether the new depth exceeds the present length. The depth must then grow no faster than
    /// the length, or the delay would go below zero.
    depth_follows_length: bool,
    /// The delay at each sample of the span. They are valid only if `moves` is set.
    delays: [f64; CHUNK],
    moves: bool,
    /// The shortest of the repeats' delays in the span.
    shortest: f64,
}

impl Path {
    pub fn new(simd_level: Level) -> Self {
        Self {
            simd_level,
            length: Smoother::default(),
            loop_depth: Smoother::default(),
            frozen_depth: Smoother::default(),
            depth_follows_length: false,
            delays: [0.0; _],
            moves: false,
            shortest: 0.0,
        }
    }

    pub fn glide_to(&mut self, destination: Destination, pace: Pace) {
        self.depth_follows_length = destination.loop_depth + destination.frozen_depth
            > self.length.value().max(0.0)
            && destination.length > self.length.value();
        self.length.set_target(destination.length, pace);
        self.loop_depth.set_target(destination.loop_depth, pace);
        self.frozen_depth.set_target(destination.frozen_depth, pace);
    }

    pub fn jump_to(&mut self, destination: Destination, pace: Pace) {
        self.length.jump_to(destination.length, pace);
        self.loop_depth = Smoother::at(destination.loop_depth);
        self.frozen_depth = Smoother::at(destination.frozen_depth);
    }

    /// Ends the glides that are done.
    pub fn settle(&mut self) {
        self.length.settle(TOLERANCE_SAMPLES);
        self.loop_depth.settle(TOLERANCE_SAMPLES);
        self.frozen_depth.settle(TOLERANCE_SAMPLES);
    }

    /// Whether every glide has ended. The delay may still be modulated.
    pub fn is_settled(&self) -> bool {
        self.length.is_still() && self.loop_depth.is_still() && self.frozen_depth.is_still()
    }

    /// Whether a change of delay at this `pace` would be spread over a straight ramp before it is
    /// smoothed, rather than taken as a step.
    pub fn would_ramp(&self, pace: Pace) -> bool {
        self.length.would_ramp(pace)
    }

    pub fn is_gliding(&self) -> bool {
        !self.length.is_still()
    }

    #[inline(always)]
    pub fn is_modulated(&self) -> bool {
        !self.loop_depth.is_zero() || self.has_frozen_depth()
    }

    /// Whether the repeats' delay changes from one sample to the next.
    #[inline(always)]
    pub fn repeats_move(&self) -> bool {
        !self.loop_depth.is_zero() || self.is_gliding()
    }

    /// Whether the first echo has modulation that the repeats do not have, as under Freeze.
    #[inline(always)]
    pub fn has_frozen_depth(&self) -> bool {
        !self.frozen_depth.is_zero()
    }

    /// The repeats' delay at the last sample, where the modulation was `lfo`.
    pub fn repeat_delay(&self, lfo: f64) -> f64 {
        self.length.value() + self.loop_depth.value() * lfo
    }

    /// The first echo's delay at the last sample, where the modulation was `lfo`.
    pub fn first_delay(&self, lfo: f64) -> f64 {
        self.repeat_delay(lfo) + self.frozen_depth.value() * lfo
    }

    /// The longest delay that the path can reach between now and the end of its glide.
    pub fn longest(&self) -> f64 {
        let most = |smoother: &Smoother| smoother.value().max(smoother.target());
        most(&self.length) + (most(&self.loop_depth) + most(&self.frozen_depth))
    }

    /// The shortest delay that the path can reach between now and the end of its glide.
    pub fn shortest_to_come(&self) -> f64 {
        self.length.least() - self.loop_depth.most() - self.frozen_depth.most()
    }

    /// The delay at each sample of the span, or `None` if the delay is still.
    #[inline(always)]
    pub fn delays(&self) -> Option<&[f64; CHUNK]> {
        self.moves.then_some(&self.delays)
    }

    /// The repeats' delay at sample `n` of the span.
    #[inline(always)]
    pub fn repeat_delay_at(&self, n: usize) -> f64 {
        if self.moves { self.delays[n] } else { self.length.target() }
    }

    /// The shortest delay of a repeat in the span.
    #[inline(always)]
    pub fn shortest(&self) -> f64 {
        self.shortest
    }

    /// Works out the repeats' delay at each sample of a span, given the modulation `lfo`.
    #[inline(always)]
    pub fn advance(&mut self, rates: &GlideRates, lfo: &[f64]) {
        self.moves = self.repeats_move();
        self.shortest = self.length.target();
        if self.moves {
            let depth_glide = self.depth_glide(rates);
            let delays = &mut self.delays[..lfo.len()];
            vectorised!(self.simd_level, {
                self.length.fill(rates.smoothing_pole, rates.slopes, delays);
                if !self.loop_depth.is_zero() {
                    modulate(delays, &mut self.loop_depth, depth_glide, lfo);
                }
                self.shortest = minimum(delays);
            });
        }
    }

    /// Turns the span's delays for the repeats into those for the first echo. Call this after the
    /// repeats have been read.
    #[inline(always)]
    pub fn advance_to_first_echo(&mut self, rates: &GlideRates, lfo: &[f64], lookahead: f64) {
        let depth_glide = self.depth_glide(rates);
        let delays = &mut self.delays[..lfo.len()];
        if !self.frozen_depth.is_zero() {
            if !self.moves {
                delays.fill(self.length.target());
                self.moves = true;
            }
            vectorised!(
                self.simd_level,
                modulate(delays, &mut self.frozen_depth, depth_glide, lfo)
            );
        }
        if self.moves && lookahead != 0.0 {
            vectorised!(self.simd_level, delays.iter_mut().for_each(|delay| *delay += lookahead));
        }
    }

    /// The smoothing pole and the slope limits for a glide of the depth.
    #[inline(always)]
    fn depth_glide(&self, rates: &GlideRates) -> (f64, Slopes) {
        // Freeze moves the modulation's depth from the repeats to the first echo alone. Freeze is a
        // switch, so that glide is never quicker than the fixed fade that switches have.
        let least = if self.has_frozen_depth() { rates.switching_pole } else { 0.0 };
        let slopes = if self.depth_follows_length { rates.slopes } else { Slopes::ANY };
        (rates.smoothing_pole.max(least), slopes)
    }
}

/// Adds `depth` times `lfo` to `delays`.
#[inline(always)]
pub fn modulate(
    delays: &mut [f64],
    depth: &mut Smoother,
    (pole, slopes): (f64, Slopes),
    lfo: &[f64],
) {
    let samples = delays.iter_mut().zip(lfo);
    if depth.is_still() {
        let depth = depth.target();
        samples.for_each(|(delay, lfo)| *delay += depth * lfo);
    } else {
        depth.run(pole, slopes, samples, |(delay, lfo), depth| *delay += depth * lfo);
    }
}

/// The smallest of `values`. They are taken eight at a time, so that the loop vectorises.
#[inline(always)]
pub fn minimum(values: &[f64]) -> f64 {
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let (groups, rest) = values.as_chunks::<8>();
    let mut lanes = [f64::INFINITY; 8];
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &value)| *lane = smaller(*lane, value));
    }
    lanes.iter().chain(rest).copied().fold(f64::INFINITY, smaller)
}
