//! Plays shifted grains from the history, and writes them over the sound at the end of one region
//! of the line.

use std::ops::Range;

use fearless_simd::Level;

use super::grains::Grains;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::inserts::placement::{Placement, Region};
use crate::dsp::echo::splice::{Shape, Trajectory};
use crate::dsp::line::Line;
use crate::dsp::reader::{ReadSpec, Reader};
use crate::dsp::stage::FIR_48_LEN;
use crate::dsp::{CHUNK, Interpolator};

/// The grains' interpolator. Its gain never exceeds 1, and it adds no stray tone to anything under
/// 83 % of Nyquist.
const INTERPOLATOR: Interpolator = Interpolator::LongFir(FIR_48_LEN);
/// In a region shorter than this, the crossfades between grains are so quick that they need a
/// smoother curve not to click.
const SHORT_REGION_SECONDS: f64 = 0.01;

/// One stream of grains, which works in one part of the line. It fades in there and out again, and
/// never moves to another part while it is heard.
pub struct GrainPlayer {
    pub placement: Placement,
    /// How much the grains' delay grows in one sample, which is 1 − the pitch ratio.
    pub slope: Control,
    /// Whether this stream of grains keeps its old pitch shift, because another stream is being
    /// crossfaded in with the new shift.
    pub is_outdated: bool,
    grains: Grains,
    reader: Reader,
    trajectory: Trajectory,
}

impl GrainPlayer {
    pub fn new(simd_level: Level) -> Self {
        let grains = Grains::new(simd_level, 0, 0.0);
        Self {
            placement: Placement::default(),
            slope: Control::default(),
            is_outdated: false,
            grains,
            reader: Reader::new(simd_level),
            trajectory: Trajectory::new(),
        }
    }

    /// The delay in samples at which this stream of grains is written to the line, or 0 if it is
    /// idle.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.placement.in_use().end
    }

    /// Jumps to this pitch ratio, if this stream of grains was keeping an old ratio for a
    /// crossfade.
    pub fn update(&mut self, shift_ratio: f64) {
        if std::mem::take(&mut self.is_outdated) {
            self.slope.jump_to(1.0 - shift_ratio);
        }
    }

    /// Starts afresh, with a grain that is on time.
    pub fn restart(&mut self, rate_hz: f64) {
        self.grains = Grains::new(self.grains.simd_level, self.end(), rate_hz);
        let is_short = (self.end() as f64) < SHORT_REGION_SECONDS * rate_hz;
        self.trajectory.shape = if is_short { Shape::Smoother } else { Shape::Smooth };
    }

    /// Whether this stream of grains has fully faded in at `region` of the line, with the present
    /// pitch shift. If `region` is empty, it returns whether the stream has fully faded out.
    pub fn is_at(&self, region: Region) -> bool {
        self.placement.is_at(region) && (region.is_none() || !self.is_outdated)
    }

    #[inline(always)]
    pub fn play(&mut self, lines: &mut [Line], histories: &[Line], piece: Range<usize>) {
        let len = piece.len();
        if self.end() == 0 || len == 0 {
            return;
        }
        self.grains.advance(histories, &self.slope.values()[piece.clone()], &mut self.trajectory);
        let shares = &mut [1.0; CHUNK][..len];
        if let Some((_, fade)) = &self.placement.outgoing {
            let is_leaving = self.placement.present.is_none();
            for (share, &rise) in shares.iter_mut().zip(&fade.rise()[piece]) {
                *share = if is_leaving { 1.0 - rise } else { rise };
            }
        }
        let shifted = &mut [0.0; CHUNK][..len];
        for (line, history) in lines.iter_mut().zip(histories) {
            self.trajectory.read(
                &mut self.reader,
                ReadSpec::new(INTERPOLATOR, 0),
                history,
                shifted,
            );
            let time = line.now() - (self.end() + len) as i64;
            line.edit(
                [time],
                len,
                #[inline(always)]
                |[unshifted]| {
                    for n in 0..len {
                        unshifted[n] = (1.0 - shares[n]) * unshifted[n] + shares[n] * shifted[n];
                    }
                },
            );
        }
    }
}
