//! A head for each side, the same for each tap along the loop, and the oscillator that swings them all.

use std::ops::Range;

use fearless_simd::Level;

use super::head::{Head, Span};
use super::lfo::Lfo;
use super::path::Path;
use super::plan::Differences;
use super::rates::GlideRates;
use super::request::Request;
use super::reverse::SongTime;
use super::target::Target;
use crate::dsp::echo::settings::TAPS;
use crate::dsp::echo::zone::InsertZone;
use crate::dsp::echo::{EchoAnalysis, EchoSettings};
use crate::dsp::lanes::{Scratch, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;

#[derive(Clone)]
struct TapHeads {
    /// Its place in the settings.
    index: usize,
    heads: [Head; 2],
}

pub struct Pair {
    simd_level: Level,
    heads: [Head; 2],
    /// Those that are heard. It has room for them all, so it never allocates.
    taps: Vec<TapHeads>,
    pub lfo: Lfo,
    /// A pair that is fading out keeps its own, or its glide would lurch.
    pub rates: GlideRates,
}

/// The targets of a tap's heads, unless it is to fade out where it is.
fn tap_targets(&Request { settings, analysis, .. }: &Request, index: usize) -> Option<[Target; 2]> {
    let tap = settings.taps[index];
    tap.sounds().then(|| [0, 1].map(|side| Target::of_tap(settings, analysis, side, tap.share())))
}

fn echo_targets(&Request { settings, analysis, .. }: &Request) -> [Target; 2] {
    [0, 1].map(|side| Target::of_echo(settings, analysis, side))
}

fn new_heads(simd_level: Level, [left, right]: [Target; 2]) -> [Head; 2] {
    [Head::new(simd_level, left), Head::new(simd_level, right)]
}

/// Heads are large, so this keeps them out of its callers' stack frames.
#[inline(never)]
fn push_tap(taps: &mut Vec<TapHeads>, simd_level: Level, index: usize, targets: [Target; 2]) {
    taps.push(TapHeads { index, heads: new_heads(simd_level, targets) });
}

impl Pair {
    pub fn new(simd_level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        let targets = [0, 1].map(|side| Target::of_echo(settings, analysis, side));
        // Filled once, so that the audio thread does not wait for the system to map its pages.
        let mut taps = Vec::with_capacity(TAPS);
        (0..TAPS).for_each(|index| push_tap(&mut taps, simd_level, index, targets));
        std::hint::black_box(&mut taps).clear();
        let heads = new_heads(simd_level, targets);
        let rates = GlideRates::new(settings, 1.0);
        Self { simd_level, heads, taps, lfo: Lfo::new(), rates }
    }

    #[inline(never)]
    pub fn copy_from(&mut self, other: &Self) {
        self.heads.clone_from(&other.heads);
        self.taps.clone_from(&other.taps);
        self.lfo.clone_from(&other.lfo);
        self.rates = other.rates;
    }

    /// The left and right heads of the echo, and then of each tap.
    #[inline(always)]
    fn sides_mut(&mut self) -> impl Iterator<Item = &mut [Head; 2]> {
        [&mut self.heads].into_iter().chain(self.taps.iter_mut().map(|tap| &mut tap.heads))
    }

    #[inline(always)]
    pub fn heads(&self) -> impl Iterator<Item = &Head> {
        self.heads.iter().chain(self.taps.iter().flat_map(|tap| &tap.heads))
    }

    /// How the heads' targets differ from those in a request.
    pub fn differences(&self, request: &Request) -> Differences {
        let mut differences = Differences::default();
        let mut compare = |heads: &[Head; 2], targets: [Target; 2]| {
            for (old, new) in heads.iter().map(Head::target).zip(&targets) {
                differences.delay |= old.destination.differs_in_delay(&new.destination);
                differences.reading |= old.interpolation != new.interpolation;
                differences.any |= old != new;
            }
        };
        compare(&self.heads, echo_targets(request));
        for tap in &self.taps {
            if let Some(targets) = tap_targets(request, tap.index) {
                compare(&tap.heads, targets);
            }
        }
        differences
    }

    pub fn glide_to(&mut self, request: &Request) {
        self.retarget(request, |head, target| head.glide_to(target, request.pace));
    }

    pub fn jump_to(&mut self, request: &Request, pace: Pace) {
        self.retarget(request, |head, target| head.jump_to(target, pace));
    }

    fn retarget(&mut self, request: &Request, go: impl Fn(&mut Head, Target)) {
        let both = |heads: &mut [Head; 2], targets: [Target; 2]| {
            heads.iter_mut().zip(targets).for_each(|(head, target)| go(head, target));
        };
        both(&mut self.heads, echo_targets(request));
        for tap in &mut self.taps {
            if let Some(targets) = tap_targets(request, tap.index) {
                both(&mut tap.heads, targets);
            }
        }
    }

    /// Gives heads to the taps that are to sound and have none.
    pub fn add_taps(&mut self, request: &Request, lines: &[Line; 2]) {
        for index in 0..TAPS {
            if self.taps.iter().all(|tap| tap.index != index)
                && let Some(targets) = tap_targets(request, index)
            {
                let zone = self.zone();
                push_tap(&mut self.taps, self.simd_level, index, targets);
                let heads = self.taps.last_mut().into_iter().flat_map(|tap| &mut tap.heads);
                for (side, head) in heads.enumerate() {
                    head.zone = zone;
                    head.warm_up(&lines[side], self.lfo.value(side));
                }
            }
        }
    }

    pub fn keep_taps(&mut self, is_heard: impl Fn(usize) -> bool) {
        self.taps.retain(|tap| is_heard(tap.index));
    }

    /// Has the oscillator set out for the request's rate and phase offsets.
    pub fn set_lfo(&mut self, request: &Request, pace: Pace) {
        self.lfo.set(request.settings, request.mod_rate_hz / request.rate_hz, pace);
    }

    /// Where in the line the inserts work, which is the same for all the heads.
    pub fn zone(&self) -> InsertZone {
        self.heads[0].zone
    }

    pub fn set_zone(&mut self, zone: InsertZone) {
        self.sides_mut().flatten().for_each(|head| head.zone = zone);
    }

    pub fn set_high_gain(&mut self, is_high: bool) {
        self.heads.iter_mut().for_each(|head| head.set_high_gain(is_high));
    }

    /// Whether a new delay at this pace would be reached by a ramp.
    pub fn would_ramp(&self, pace: Pace) -> bool {
        self.heads().any(|head| head.path().would_ramp(pace))
    }

    #[inline(always)]
    pub fn is_modulated(&self) -> bool {
        self.heads().any(|head| head.path().is_modulated())
    }

    /// Whether every glide of the heads has ended.
    pub fn has_arrived(&self) -> bool {
        self.heads().all(|head| head.path().is_settled())
    }

    pub fn is_settled(&self) -> bool {
        self.lfo.is_still() && self.has_arrived()
    }

    /// Whether nothing but the modulation moves the echo's heads.
    pub fn only_swings(&self) -> bool {
        self.lfo.has_still_offsets() && self.heads.iter().all(|head| head.path().is_settled())
    }

    /// The path of the echo's head.
    #[inline(always)]
    pub fn path(&self, side: usize) -> &Path {
        self.heads[side].path()
    }

    pub fn settle(&mut self) {
        self.lfo.settle();
        self.sides_mut().flatten().for_each(Head::settle);
    }

    pub fn warm_up(&mut self, lines: &[Line; 2]) {
        let lfo = [0, 1].map(|side| self.lfo.value(side));
        for heads in self.sides_mut() {
            for (side, head) in heads.iter_mut().enumerate() {
                head.warm_up(&lines[side], lfo[side]);
            }
        }
    }

    /// Works out the repeats' delays for a span.
    #[inline(always)]
    pub fn advance(&mut self, sides: usize, len: usize) {
        // A side that is not in use would otherwise never end its glide.
        self.sides_mut().flat_map(|heads| &mut heads[sides..]).for_each(Head::end_glide);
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

    #[inline(always)]
    pub fn readable(&self, sides: usize, rest: Range<usize>) -> usize {
        let readable = |head: &Head| head.readable(rest.clone());
        self.heads[..sides].iter().map(readable).fold(rest.len(), usize::min)
    }

    #[inline(always)]
    pub fn read_repeats(&mut self, lines: &[Line], piece: Range<usize>) {
        for (head, line) in self.heads.iter_mut().zip(lines) {
            head.read_repeats(line, piece.clone());
        }
    }

    /// Ends the span. Each of the `lines` is a side's, or none if it is empty and need not be read.
    #[inline(always)]
    pub fn read_first_echoes(
        &mut self,
        lines: &[Option<&Line>],
        len: usize,
        song: SongTime,
        has_repeats: bool,
    ) {
        for (side, &line) in lines.iter().enumerate() {
            let lfo = &self.lfo.values(side)[..len];
            let span = Span { rates: &self.rates, lfo, song };
            self.heads[side].read_first_echoes(line, &span, has_repeats);
            for tap in &mut self.taps {
                tap.heads[side].advance(&self.rates, lfo);
                tap.heads[side].read_first_echoes(line, &span, false);
            }
        }
    }

    /// What the echo's head last read.
    #[inline(always)]
    pub fn output(&self, side: usize) -> &Scratch {
        self.heads[side].output()
    }

    /// The same for a tap, if it has heads here.
    #[inline(always)]
    pub fn tap_output(&self, index: usize, side: usize) -> Option<&Scratch> {
        self.taps.iter().find(|tap| tap.index == index).map(|tap| tap.heads[side].output())
    }
}
