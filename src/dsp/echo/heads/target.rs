//! The delay and the interpolators that one head is asked to reach.

use super::path::Destination;
use super::reverse::Slicing;
use crate::dsp::echo::analysis::whole_if_near;
use crate::dsp::echo::{EchoAnalysis, EchoSettings};
use crate::dsp::stage::{Interpolator, Stage};

/// How a head reads its first echoes and its repeats. A change to this has to be crossfaded.
#[derive(Clone, Copy, PartialEq)]
pub struct Interpolation {
    pub first: Interpolator,
    pub repeat: Interpolator,
    pub lookahead_samples: f64,
    is_reversed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    pub interpolation: Interpolation,
    pub destination: Destination,
    /// How the first echo's delay and the repeats' delay are each split into whole samples and an
    /// interpolating filter. They apply once the glide has ended, if there is no modulation.
    pub first: Stage,
    pub repeat: Stage,
    /// How the line is cut into slices, if Reverse is on.
    pub slicing: Option<Slicing>,
}

impl Target {
    /// The target for the main echo's head, which feeds the loop.
    pub fn of_echo(settings: &EchoSettings, analysis: &EchoAnalysis, side: usize) -> Self {
        let stages = [analysis.first[side], analysis.repeat[side]];
        Self::at_share(settings, analysis, side, 1.0, |_| stages)
    }

    /// The target for the head of one of the user's taps, which lies at `share` of the main delay
    /// and feeds nothing back.
    pub fn of_tap(
        settings: &EchoSettings,
        analysis: &EchoAnalysis,
        side: usize,
        share: f64,
    ) -> Self {
        Self::at_share(settings, analysis, side, share, |delay| {
            [settings.interpolator.stage(delay); 2]
        })
    }

    /// The target at `share` of the main delay. Given the first echo's delay, `stages` returns two
    /// splits into whole samples and an interpolating filter: the first echo's and the repeats'.
    fn at_share(
        settings: &EchoSettings,
        analysis: &EchoAnalysis,
        side: usize,
        share: f64,
        stages: impl Fn(f64) -> [Stage; 2],
    ) -> Self {
        let factor = settings.oversampling.factor() as f64;
        let length = whole_if_near(share * analysis.delay_samples[side] * factor);
        let depth = share * analysis.depth_samples[side] * factor;
        let lookahead_samples = settings.lookahead_samples() as f64 * factor;
        let [first, repeat] = stages(length + lookahead_samples);
        let slicing = analysis.layout.slices.and_then(|slices| {
            let length = slices.lengths[side].min(length);
            slices.can_be(length).then_some(Slicing {
                length,
                depth,
                join: slices.join,
                tempo_bpm: settings.length.tempo_bpm(),
            })
        });
        Self {
            interpolation: Interpolation {
                first: settings.interpolator,
                repeat: settings.loop_interpolator(),
                lookahead_samples,
                is_reversed: slicing.is_some(),
            },
            destination: Destination {
                length,
                loop_depth: if settings.freeze { 0.0 } else { depth },
                frozen_depth: if settings.freeze { depth } else { 0.0 },
            },
            first,
            repeat,
            slicing,
        }
    }
}
