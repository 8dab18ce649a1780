//! Plays grains of the history over the sound at the end of one stretch.

use std::ops::Range;

use fearless_simd::Level;

use super::grains::Grains;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::inserts::placement::{Placement, Stretch};
use crate::dsp::echo::splice::{Course, Shape};
use crate::dsp::line::Line;
use crate::dsp::stage::FEWER_TAPS;
use crate::dsp::tap::{ReadSpec, Tap};
use crate::dsp::{CHUNK, Interpolator};

/// It never has a gain over 1, and adds no stray tone to anything under 83 % of Nyquist.
const INTERPOLATOR: Interpolator = Interpolator::LongFir(FEWER_TAPS);
/// In a stretch under this, the grains cross in so little time that it takes a smoother curve not to click.
const SHORT_STRETCH_SECONDS: f64 = 0.01;

/// It fades in at a stretch and out again, and never moves from one to another.
pub struct Player {
    pub placement: Placement,
    /// How much the grains' delay grows in a sample: 1 less the ratio of the pitches.
    pub slope: Control,
    /// It keeps the shift that it has, as a new one is to be crossfaded.
    pub is_outdated: bool,
    grains: Grains,
    tap: Tap,
    course: Course,
}

impl Player {
    pub fn new(simd_level: Level) -> Self {
        let grains = Grains::new(simd_level, 0, 0.0);
        Self {
            placement: Placement::default(),
            slope: Control::default(),
            is_outdated: false,
            grains,
            tap: Tap::new(simd_level),
            course: Course::new(),
        }
    }

    /// Where it writes, or 0 if it is idle.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.placement.in_use().end
    }

    /// Gives up an outdated shift for this one, at once.
    pub fn update(&mut self, shift_ratio: f64) {
        if std::mem::take(&mut self.is_outdated) {
            self.slope.jump_to(1.0 - shift_ratio);
        }
    }

    /// Begins with a grain that is on time.
    pub fn restart(&mut self, rate_hz: f64) {
        self.grains = Grains::new(self.grains.simd_level, self.end(), rate_hz);
        let is_short = (self.end() as f64) < SHORT_STRETCH_SECONDS * rate_hz;
        self.course.shape = if is_short { Shape::Smoother } else { Shape::Smooth };
    }

    /// Whether it has faded in at this stretch with the present shift, or has faded out if that is none.
    pub fn is_at(&self, stretch: Stretch) -> bool {
        self.placement.is_at(stretch) && (stretch.is_none() || !self.is_outdated)
    }

    #[inline(always)]
    pub fn play(&mut self, lines: &mut [Line], histories: &[Line], piece: Range<usize>) {
        let len = piece.len();
        if self.end() == 0 || len == 0 {
            return;
        }
        self.grains.advance(histories, &self.slope.values()[piece.clone()], &mut self.course);
        let shares = &mut [1.0; CHUNK][..len];
        if let Some((_, fade)) = &self.placement.outgoing {
            let is_leaving = self.placement.present.is_none();
            for (share, &rise) in shares.iter_mut().zip(&fade.rise()[piece]) {
                *share = if is_leaving { 1.0 - rise } else { rise };
            }
        }
        let shifted = &mut [0.0; CHUNK][..len];
        for (line, history) in lines.iter_mut().zip(histories) {
            self.course.read(&mut self.tap, ReadSpec::new(INTERPOLATOR, 0), history, shifted);
            let time = line.now() - (self.end() + len) as i64;
            line.edit(
                [time],
                len,
                #[inline(always)]
                |[plain]| {
                    for n in 0..len {
                        plain[n] = (1.0 - shares[n]) * plain[n] + shares[n] * shifted[n];
                    }
                },
            );
        }
    }
}
