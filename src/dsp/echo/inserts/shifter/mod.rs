//! Shifts the pitch of each trip, by playing the sound at another speed in grains.
//!
//! ```text
//! line ─┬──────── stretch ────────┬─ line
//!       └─ low-pass ─ history ─ grains
//! ```
//!
//! The grains take the place of the sound at the stretch's end. Their delay swings evenly about its
//! length, so the shifted sound is on time.

mod attacks;
mod grains;
mod low_pass;
mod search;

use std::ops::Range;

use fearless_simd::Level;

use super::insert::Insert;
use super::placement::{Placement, Stretch};
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::fit::Fit;
use crate::dsp::echo::splice::Course;
use crate::dsp::line::Line;
use crate::dsp::smoother::When;
use crate::dsp::tap::{ReadSpec, Tap};
use crate::dsp::{CHUNK, Interpolator};
use grains::Grains;
use low_pass::LowPass;

/// It never has a gain over 1, and is within 0.1 dB to a quarter of the rate.
const INTERPOLATOR: Interpolator = Interpolator::Farrow(9);

pub struct Shifter {
    pub placement: Placement,
    rate_hz: f64,
    /// How much the grains' delay grows in a sample: 1 less the ratio of the pitches.
    slope: Control,
    low_pass: LowPass,
    /// How many of the last samples the histories hold. An empty loop has missed none.
    recorded: usize,
    grains: Grains,
    course: Course,
    tap: Tap,
}

impl Insert for Shifter {
    fn new(simd_level: Level) -> Self {
        Self {
            placement: Placement::default(),
            rate_hz: 0.0,
            slope: Control::default(),
            low_pass: LowPass::default(),
            recorded: usize::MAX,
            grains: Grains::new(0, 0.0),
            course: Course::new(),
            tap: Tap::new(simd_level),
        }
    }

    #[inline(always)]
    fn process_lines(&mut self, lines: &mut [Line], histories: &mut [Line], piece: Range<usize>) {
        let is_heard = !self.placement.in_use().is_none();
        if !is_heard && self.placement.wanted.is_none() {
            self.recorded = 0;
            return;
        }
        let piece = self.record(lines, histories, piece);
        if is_heard && !piece.is_empty() {
            self.play(lines, histories, piece);
        }
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, when: When) {
        self.rate_hz = rate_hz;
        self.slope.set_target(1.0 - settings.shift_ratio(), when);
        self.low_pass.set(settings.shift_ratio(), when);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        [&mut self.slope, &mut self.low_pass.cutoff].into_iter()
    }

    fn clear(&mut self) {
        self.low_pass.clear();
        self.recorded = usize::MAX;
        self.restart();
    }

    fn longest_delay(_: &EchoSettings, fit: &Fit, _: f64) -> f64 {
        fit.shifter_samples as f64
    }
}

impl Shifter {
    /// Begins with a grain that is on time.
    pub fn restart(&mut self) {
        self.grains = Grains::new(self.placement.in_use().end, self.rate_hz);
    }

    /// Its grains suit one stretch, so it leaves that before it takes another. It takes none until
    /// it has recorded all that they can read.
    pub fn try_to_move(&mut self, free: Stretch) {
        let Placement { wanted, present, .. } = self.placement;
        if !present.is_none() && present != wanted {
            self.placement.try_to_move(Stretch::default(), free);
        } else if self.recorded >= grains::history_for(wanted.end)
            && self.placement.try_to_move(wanted, free)
        {
            self.restart();
        }
    }

    /// Adds the piece to the histories. They begin with the first sound and not with the block that
    /// it came in, so this returns the part of the piece from there on.
    #[inline(always)]
    fn record(
        &mut self,
        lines: &[Line],
        histories: &mut [Line],
        mut piece: Range<usize>,
    ) -> Range<usize> {
        self.recorded = self.recorded.saturating_add(piece.len());
        if histories[0].now() == 0 {
            let len = piece.len();
            let zeros = |line: &Line| line.latest(len).iter().take_while(|&&x| x == 0.0).count();
            piece.start += lines.iter().map(zeros).min().unwrap_or(len);
        }
        self.low_pass.process(lines, histories, piece.clone());
        piece
    }

    #[inline(always)]
    fn play(&mut self, lines: &mut [Line], histories: &[Line], piece: Range<usize>) {
        let len = piece.len();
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
            let time = line.now() - (self.placement.in_use().end + len) as i64;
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
