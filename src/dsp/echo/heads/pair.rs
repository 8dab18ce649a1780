//! A head for each side, and the oscillator that swings them.

use std::ops::Range;

use fearless_simd::Level;

use super::head::{Head, Interpolation, Target};
use super::lfo::Lfo;
use super::rates::GlideRates;
use super::request::Request;
use super::reverse::SongTime;
use crate::dsp::echo::{EchoAnalysis, EchoSettings};
use crate::dsp::lanes::{Scratch, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

#[derive(Clone)]
pub struct Pair {
    simd_level: Level,
    heads: [Head; 2],
    pub lfo: Lfo,
    /// A pair that is fading out keeps its own, or its glide would lurch.
    pub rates: GlideRates,
}

impl Pair {
    pub fn new(simd_level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        let interpolation = Interpolation::new(settings, analysis);
        let head =
            |side| Head::new(simd_level, interpolation, Target::new(settings, analysis, side));
        Self {
            simd_level,
            heads: [0, 1].map(head),
            lfo: Lfo::new(),
            rates: GlideRates::new(settings, 1.0),
        }
    }

    pub fn heads(&self) -> &[Head; 2] {
        &self.heads
    }

    pub fn glide_to(&mut self, &Request { settings, analysis, when, .. }: &Request) {
        for (side, head) in self.heads.iter_mut().enumerate() {
            head.glide_to(
                Interpolation::new(settings, analysis),
                Target::new(settings, analysis, side),
                when,
            );
        }
    }

    pub fn jump_to(&mut self, &Request { settings, analysis, .. }: &Request, when: When) {
        for (side, head) in self.heads.iter_mut().enumerate() {
            head.jump_to(
                Interpolation::new(settings, analysis),
                Target::new(settings, analysis, side),
                when,
            );
        }
    }

    /// Has the oscillator set out for the request's rate and phase offsets.
    pub fn set_lfo(&mut self, request: &Request, when: When) {
        self.lfo.set(request.settings, request.mod_rate_hz / request.rate_hz, when);
    }

    pub fn set_high_gain(&mut self, is_high: bool) {
        self.heads.iter_mut().for_each(|head| head.set_high_gain(is_high));
    }

    pub fn keep_clear_of(&mut self, stretch_samples: usize) {
        self.heads.iter_mut().for_each(|head| head.keep_clear_of(stretch_samples));
    }

    /// Whether a new delay now would be part of a run of automation.
    pub fn is_automated(&self, when: When) -> bool {
        self.heads.iter().any(|head| head.path().is_automated(when))
    }

    pub fn is_modulated(&self) -> bool {
        self.heads.iter().any(|head| head.path().is_modulated())
    }

    pub fn is_settled(&self) -> bool {
        self.lfo.is_still() && self.heads.iter().all(|head| head.path().is_settled())
    }

    pub fn settle(&mut self) {
        self.lfo.settle();
        self.heads.iter_mut().for_each(Head::settle);
    }

    pub fn warm_up(&mut self, lines: &[Line; 2]) {
        for (side, head) in self.heads.iter_mut().enumerate() {
            head.warm_up(&lines[side], self.lfo.value(side));
        }
    }

    /// Works out the repeats' delays for a span.
    #[inline(always)]
    pub fn advance(&mut self, sides: usize, len: usize) {
        // A side that is not in use would otherwise never end its glide.
        self.heads[sides..].iter_mut().for_each(Head::end_glide);
        let is_heard = self.is_modulated();
        if is_heard || !self.lfo.is_still() {
            vectorised!(self.simd_level, self.lfo.advance(&self.rates, len, is_heard));
        } else {
            self.lfo.skip(len);
        }
        for (side, head) in self.heads[..sides].iter_mut().enumerate() {
            head.advance(&self.rates, &self.lfo.values(side)[..len]);
        }
    }

    /// Works out the first echoes' delays for the same span.
    #[inline(always)]
    pub fn advance_to_first_echoes(&mut self, sides: usize, len: usize, song: SongTime) {
        for (side, head) in self.heads[..sides].iter_mut().enumerate() {
            head.advance_to_first_echo(&self.rates, &self.lfo.values(side)[..len], song);
        }
    }

    #[inline(always)]
    pub fn readable(&self, sides: usize, rest: Range<usize>) -> usize {
        self.heads[..sides]
            .iter()
            .fold(rest.len(), |len, head| len.min(head.readable(rest.clone())))
    }

    #[inline(always)]
    pub fn read_repeats(&mut self, lines: &[Line], piece: Range<usize>) {
        for (head, line) in self.heads.iter_mut().zip(lines) {
            head.read_repeats(line, piece.clone());
        }
    }

    #[inline(always)]
    pub fn read_first_echoes(&mut self, lines: &[Line], len: usize, has_repeats: bool) {
        for (head, line) in self.heads.iter_mut().zip(lines) {
            head.read_first_echoes(line, len, has_repeats);
        }
    }

    #[inline(always)]
    pub fn output(&self, side: usize) -> &Scratch {
        self.heads[side].output()
    }
}
