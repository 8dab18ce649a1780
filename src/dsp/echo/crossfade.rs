//! The readers of both channels, and the crossfade that replaces them when they cannot glide.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use fearless_simd::Level;

use super::reader::{Reader, Target};
use super::{EchoAnalysis, EchoSettings, Length, Motion};
use crate::dsp::lanes::Scratch;
use crate::dsp::line::Line;
use crate::dsp::stage::Interpolator;
use crate::dsp::{CHUNK, smoothstep};

/// The share of a smoothstep that covers 99 % of its rise.
const MOST_OF_A_FADE: f64 = 0.941;

/// What a reader cannot change while it is heard.
#[derive(Clone, Copy, PartialEq)]
struct Structure {
    unit: Discriminant<Length>,
    interpolator: Interpolator,
    latency: usize,
}

impl Structure {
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

pub struct Readers {
    structure: Structure,
    readers: [Reader; 2],
    outgoing: [Reader; 2],
    fade: Option<Fade>,
    /// The gain of the new readers at each sample of the chunk, during a fade.
    rise: [f32; CHUNK],
}

impl Readers {
    pub fn new(level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        let readers = [0, 1].map(|side| Reader::new(level, Target::new(analysis, side)));
        Self {
            structure: Structure::new(settings),
            outgoing: readers.clone(),
            readers,
            fade: None,
            rise: [0.0; _],
        }
    }

    pub fn jump_to(&mut self, settings: &EchoSettings, analysis: &EchoAnalysis, lines: &[Line; 2]) {
        (self.structure, self.fade) = (Structure::new(settings), None);
        for (side, reader) in self.readers.iter_mut().enumerate() {
            reader.rebuild(self.structure.interpolator, self.structure.latency);
            reader.jump_to(Target::new(analysis, side));
            reader.warm_up(&lines[side], 0.0);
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
        let (structure, targets) =
            (Structure::new(settings), [0, 1].map(|side| Target::new(analysis, side)));
        let moved =
            self.readers.iter().zip(&targets).any(|(reader, target)| reader.target != *target);
        let glides = settings.motion == Motion::Glide && structure.unit == self.structure.unit;
        if structure == self.structure && (glides || !moved) {
            self.readers
                .iter_mut()
                .zip(targets)
                .for_each(|(reader, target)| reader.glide_to(target));
            return true;
        }
        if self.fade.is_some() {
            return false;
        }
        let smoothed = !glides
            && self
                .readers
                .iter()
                .zip(&targets)
                .any(|(reader, target)| reader.target.differs_in_delay(target));
        self.fade = Some(Fade { progress: 0.0, smoothed, old_latency: self.structure.latency });
        self.outgoing.clone_from(&self.readers);
        for ((reader, target), line) in self.readers.iter_mut().zip(targets).zip(lines) {
            reader.rebuild(structure.interpolator, structure.latency);
            if smoothed {
                reader.jump_to(target)
            } else {
                reader.glide_to(target)
            }
            reader.warm_up(line, lfo);
        }
        self.structure = structure;
        true
    }

    /// The readers that are heard.
    fn active(&self) -> impl Iterator<Item = &Reader> {
        self.readers.iter().chain(self.outgoing.iter().filter(|_| self.fade.is_some()))
    }

    /// The readers that are heard on the first `sides` channels, each with its channel.
    fn active_mut(&mut self, sides: usize) -> impl Iterator<Item = (usize, &mut Reader)> {
        let outgoing = if self.fade.is_some() { sides } else { 0 };
        self.readers[..sides]
            .iter_mut()
            .enumerate()
            .chain(self.outgoing[..outgoing].iter_mut().enumerate())
    }

    pub fn is_gliding(&self) -> bool {
        self.active().any(Reader::is_gliding)
    }

    pub fn is_modulated(&self) -> bool {
        self.active().any(Reader::is_modulated)
    }

    pub fn longest(&self) -> f64 {
        self.active().map(Reader::longest).fold(0.0, f64::max)
    }

    /// Ends the glides and the fade that are done.
    pub fn settle(&mut self) {
        self.active_mut(2).for_each(|(_, reader)| reader.settle());
        self.fade.take_if(|fade| fade.progress >= 1.0);
    }

    /// Works out the delays and the fade for a chunk as long as `lfo`.
    pub fn plan(&mut self, sides: usize, pace: Pace, pole: f64, lfo: &[f64]) {
        // A channel that is not in use would otherwise never end its glide.
        self.readers[sides..].iter_mut().for_each(|reader| reader.jump_to(reader.target));
        self.active_mut(sides).for_each(|(_, reader)| reader.plan(pole, lfo));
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
        let lens = self.active_mut(lines.len()).map(|(_, reader)| reader.readable(span.clone()));
        let span = span.start..span.start + lens.min().unwrap_or(span.len());
        for (side, reader) in self.active_mut(lines.len()) {
            reader.read_repeat(&lines[side], span.clone());
        }
        span.len()
    }

    pub fn read_first(&mut self, lines: &[Line], len: usize, looping: bool) {
        for (side, reader) in self.active_mut(lines.len()) {
            reader.read_first(&lines[side], len, looping);
        }
    }

    /// `span` of what the readers of one channel last read. A fade is mixed in `scratch`.
    #[inline(always)]
    pub fn heard<'a>(
        &'a self,
        side: usize,
        span: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> &'a [f32] {
        let new = &self.readers[side].heard[span.clone()];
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
            Some(fade) if fade.old_latency != self.structure.latency => {
                crossfade(late(fade.old_latency), late(self.structure.latency), &self.rise, scratch)
            }
            _ => late(self.structure.latency),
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
