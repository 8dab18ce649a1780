//! The heads of both channels, and the crossfade that replaces them when they cannot glide.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use fearless_simd::Level;

use super::head::{Aim, Head};
use super::settings::{EchoAnalysis, EchoSettings, Length, Motion};
use crate::dsp::lanes::Scratch;
use crate::dsp::line::Line;
use crate::dsp::stage::Interpolator;
use crate::dsp::{CHUNK, smoothstep};

/// The share of a smoothstep that covers 99 % of its rise.
const MOST_OF_A_FADE: f64 = 0.941;

/// What a head cannot change while it is heard.
#[derive(Clone, Copy, PartialEq)]
struct Build {
    unit: Discriminant<Length>,
    interpolator: Interpolator,
    latency: usize,
}

impl Build {
    fn new(settings: &EchoSettings) -> Self {
        Self {
            unit: discriminant(&settings.length),
            interpolator: settings.interpolator,
            latency: settings.latency_samples(),
        }
    }
}

/// How long changes take, in samples.
#[derive(Clone, Copy)]
pub struct Pace {
    /// For a new delay.
    pub smoothing: f64,
    /// For a switch.
    pub switching: f64,
}

struct Fade {
    progress: f64,
    /// Whether it takes the smoothing time, as it leads to another delay.
    smoothed: bool,
    old_latency: usize,
}

pub struct Playback {
    build: Build,
    heads: [Head; 2],
    outgoing: [Head; 2],
    fade: Option<Fade>,
    /// The gain of the new heads at each sample of the chunk, during a fade.
    rise: [f32; CHUNK],
}

impl Playback {
    pub fn new(level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        let heads = [0, 1].map(|side| Head::new(level, Aim::new(analysis, side)));
        Self {
            build: Build::new(settings),
            outgoing: heads.clone(),
            heads,
            fade: None,
            rise: [0.0; _],
        }
    }

    pub fn jump_to(&mut self, settings: &EchoSettings, analysis: &EchoAnalysis, lines: &[Line; 2]) {
        (self.build, self.fade) = (Build::new(settings), None);
        for (side, head) in self.heads.iter_mut().enumerate() {
            head.rebuild(self.build.interpolator, self.build.latency);
            head.jump_to(Aim::new(analysis, side));
            head.warm_up(&lines[side], 0.0);
        }
    }

    /// Sets out for the settings. Returns false if they have to wait for a fade to end.
    pub fn go_to(
        &mut self,
        settings: &EchoSettings,
        analysis: &EchoAnalysis,
        lines: &[Line; 2],
        lfo: f64,
    ) -> bool {
        let (build, aims) = (Build::new(settings), [0, 1].map(|side| Aim::new(analysis, side)));
        let moved = self.heads.iter().zip(&aims).any(|(head, aim)| head.aim != *aim);
        let glides = settings.motion == Motion::Glide && build.unit == self.build.unit;
        if build == self.build && (glides || !moved) {
            self.heads.iter_mut().zip(aims).for_each(|(head, aim)| head.glide_to(aim));
            return true;
        }
        if self.fade.is_some() {
            return false;
        }
        let smoothed = !glides
            && self.heads.iter().zip(&aims).any(|(head, aim)| head.aim.differs_in_delay(aim));
        self.fade = Some(Fade { progress: 0.0, smoothed, old_latency: self.build.latency });
        self.outgoing.clone_from(&self.heads);
        for ((head, aim), line) in self.heads.iter_mut().zip(aims).zip(lines) {
            head.rebuild(build.interpolator, build.latency);
            if smoothed {
                head.jump_to(aim)
            } else {
                head.glide_to(aim)
            }
            head.warm_up(line, lfo);
        }
        self.build = build;
        true
    }

    /// The heads that are heard.
    fn active(&self) -> impl Iterator<Item = &Head> {
        self.heads.iter().chain(self.outgoing.iter().filter(|_| self.fade.is_some()))
    }

    /// The heads that are heard on the first `sides` channels, each with its channel.
    fn active_mut(&mut self, sides: usize) -> impl Iterator<Item = (usize, &mut Head)> {
        let outgoing = if self.fade.is_some() { sides } else { 0 };
        self.heads[..sides]
            .iter_mut()
            .enumerate()
            .chain(self.outgoing[..outgoing].iter_mut().enumerate())
    }

    pub fn is_gliding(&self) -> bool {
        self.active().any(Head::is_gliding)
    }

    pub fn is_modulated(&self) -> bool {
        self.active().any(Head::is_modulated)
    }

    pub fn longest(&self) -> f64 {
        self.active().map(Head::longest).fold(0.0, f64::max)
    }

    /// Ends the glides and the fade that are done.
    pub fn land(&mut self) {
        self.active_mut(2).for_each(|(_, head)| head.land());
        self.fade.take_if(|fade| fade.progress >= 1.0);
    }

    /// Works out the delays and the fade for a chunk as long as `lfo`.
    pub fn plan(&mut self, sides: usize, pace: Pace, keep: f64, lfo: &[f64]) {
        // A channel that is not in use would otherwise never end its glide.
        self.heads[sides..].iter_mut().for_each(|head| head.jump_to(head.aim));
        self.active_mut(sides).for_each(|(_, head)| head.plan(keep, lfo));
        if let Some(fade) = &mut self.fade {
            let samples = if fade.smoothed { pace.smoothing } else { pace.switching };
            let step = (MOST_OF_A_FADE / samples).min(1.0);
            for rise in &mut self.rise[..lfo.len()] {
                fade.progress += step;
                *rise = smoothstep(fade.progress.min(1.0)) as f32;
            }
        }
    }

    /// Reads as much of `span` for the loop as it can before a write, and says how much.
    pub fn read_repeat(&mut self, lines: &[Line], span: Range<usize>) -> usize {
        let lens = self.active_mut(lines.len()).map(|(_, head)| head.readable(span.clone()));
        let span = span.start..span.start + lens.min().unwrap_or(span.len());
        for (side, head) in self.active_mut(lines.len()) {
            head.read_repeat(&lines[side], span.clone());
        }
        span.len()
    }

    pub fn read_first(&mut self, lines: &[Line], len: usize, looping: bool) {
        for (side, head) in self.active_mut(lines.len()) {
            head.read_first(&lines[side], len, looping);
        }
    }

    /// `span` of what the heads of one channel last read. A fade is mixed in `scratch`.
    #[inline(always)]
    pub fn heard<'a>(
        &'a self,
        side: usize,
        span: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> &'a [f32] {
        let new = &self.heads[side].heard[span.clone()];
        if self.fade.is_none() {
            return new;
        }
        crossfade(&self.outgoing[side].heard[span.clone()], new, &self.rise[span], scratch)
    }

    /// The last `len` samples of `input`, as late as the latency.
    #[inline(always)]
    pub fn dry<'a>(&self, input: &'a Line, len: usize, scratch: &'a mut Scratch) -> &'a [f32] {
        let late = |latency: usize| input.window(input.now() - (len + latency) as i64, len);
        match &self.fade {
            Some(fade) if fade.old_latency != self.build.latency => {
                crossfade(late(fade.old_latency), late(self.build.latency), &self.rise, scratch)
            }
            _ => late(self.build.latency),
        }
    }
}

/// The two gains add up to 1, so a loop cannot grow during a fade.
#[inline(always)]
fn crossfade<'a>(old: &[f32], new: &[f32], rise: &[f32], out: &'a mut Scratch) -> &'a [f32] {
    for (((out, old), new), rise) in out.iter_mut().zip(old).zip(new).zip(rise) {
        *out = old * (1.0 - rise) + new * rise;
    }
    &out[..new.len()]
}
