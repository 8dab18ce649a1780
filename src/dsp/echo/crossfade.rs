//! The readers of both channels, and the crossfade that replaces them when they cannot glide.

use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use fearless_simd::Level;

use super::control::Fade;
use super::lfo::Lfo;
use super::pace::Pace;
use super::reader::{Reader, Taps, Target};
use super::{EchoAnalysis, EchoSettings, Length, Motion};
use crate::dsp::lanes::{Scratch, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

/// What the readers are asked for.
pub struct Request<'a> {
    pub settings: &'a EchoSettings,
    pub analysis: &'a EchoAnalysis,
    /// The modulation's turns a sample, and a phase if it is to go there.
    pub speed: f64,
    pub phase: Option<f64>,
    /// A new delay is to be reached by a quick crossfade, whatever the motion.
    pub hurry: bool,
    pub when: When,
}

/// Two readers, and the oscillator that swings them.
#[derive(Clone)]
struct Pair {
    readers: [Reader; 2],
    lfo: Lfo,
}

impl Pair {
    fn is_modulated(&self) -> bool {
        self.readers.iter().any(Reader::is_modulated)
    }

    fn warm_up(&mut self, lines: &[Line; 2]) {
        for (side, reader) in self.readers.iter_mut().enumerate() {
            reader.warm_up(&lines[side], self.lfo.value(side));
        }
    }
}

pub struct Readers {
    level: Level,
    unit: Discriminant<Length>,
    /// The present pair, and the one that is fading out.
    pairs: [Pair; 2],
    fading: bool,
    fade: Fade,
    /// Whether the fade takes the smoothing time.
    slow: bool,
}

impl Readers {
    pub fn new(level: Level, settings: &EchoSettings, analysis: &EchoAnalysis) -> Self {
        let reader =
            |side| Reader::new(level, Taps::new(settings), Target::new(settings, analysis, side));
        let pair = Pair { readers: [0, 1].map(reader), lfo: Lfo::new() };
        let unit = discriminant(&settings.length);
        Self {
            level,
            unit,
            pairs: [pair.clone(), pair],
            fading: false,
            fade: Fade::new(),
            slow: false,
        }
    }

    pub fn lfo(&mut self) -> &mut Lfo {
        &mut self.pairs[0].lfo
    }

    /// Takes a request at once, for a line that is silent.
    pub fn jump_to(&mut self, request: &Request) {
        let (Request { settings, analysis, .. }, pair) = (request, &mut self.pairs[0]);
        (self.unit, self.fading, pair.lfo.shape) =
            (discriminant(&settings.length), false, settings.mod_shape);
        pair.lfo.set(settings, request.speed, When::ALONE);
        pair.lfo.jump();
        request.phase.into_iter().for_each(|phase| pair.lfo.set_phase(phase));
        for (side, reader) in pair.readers.iter_mut().enumerate() {
            reader.taps = Taps::new(settings);
            reader.jump_to(Target::new(settings, analysis, side));
        }
    }

    /// Sets out for a request. Returns false if it has to wait for a fade to end.
    pub fn go_to(&mut self, request: &Request, lines: &[Line; 2]) -> bool {
        let (&Request { settings, analysis, when, .. }, [pair, outgoing]) =
            (request, &mut self.pairs);
        let (taps, unit) = (Taps::new(settings), discriminant(&settings.length));
        let targets = [0, 1].map(|side| Target::new(settings, analysis, side));
        let any = |test: fn(&Reader, &Target) -> bool| {
            pair.readers.iter().zip(&targets).any(|(a, b)| test(a, b))
        };
        let glides = settings.motion == Motion::Glide && unit == self.unit && !request.hurry;
        let leaps = !glides && any(|reader, target| reader.target.differs_in_delay(target))
            || request.hurry && any(|reader, _| !reader.is_still());
        let phase = request.phase.filter(|phase| (phase - pair.lfo.phase()).abs() > 1e-9);
        let new_course = phase.is_some() || settings.mod_shape != pair.lfo.shape;
        let fades = leaps
            || (taps, unit) != (pair.readers[0].taps, self.unit)
            || (new_course && pair.is_modulated())
            || (!glides && any(|reader, target| reader.target != *target));
        if fades && self.fading {
            pair.lfo.set(settings, request.speed, when);
            return false;
        }
        if fades {
            outgoing.clone_from(pair);
            (self.fading, self.fade, self.slow) = (true, Fade::new(), leaps && !request.hurry);
        }
        (self.unit, pair.lfo.shape) = (unit, settings.mod_shape);
        pair.lfo.set(settings, request.speed, when);
        if let Some(phase) = phase {
            pair.lfo.set_phase(phase);
        }
        if fades && (request.hurry || phase.is_some()) {
            pair.lfo.jump();
        }
        for (reader, target) in pair.readers.iter_mut().zip(targets) {
            reader.taps = taps;
            if leaps { reader.jump_to(target) } else { reader.glide_to(target, when) }
        }
        if fades {
            pair.warm_up(lines);
        }
        true
    }

    /// Readies the taps after they have not been read for a while.
    pub fn warm_up(&mut self, lines: &[Line; 2]) {
        self.pairs_mut().iter_mut().for_each(|pair| pair.warm_up(lines));
    }

    #[inline(always)]
    fn pairs_mut(&mut self) -> &mut [Pair] {
        &mut self.pairs[..1 + usize::from(self.fading)]
    }

    /// The readers that are heard.
    pub fn active(&self) -> impl Iterator<Item = &Reader> {
        self.pairs[..1 + usize::from(self.fading)].iter().flat_map(|pair| &pair.readers)
    }

    /// Whether only time passes. Modulation at a steady rate and depth counts as still.
    pub fn is_still(&self) -> bool {
        !self.fading && self.pairs[0].lfo.is_still() && self.active().all(Reader::is_still)
    }

    /// Ends the glides and the fade that are done.
    pub fn settle(&mut self) {
        for pair in self.pairs_mut() {
            pair.lfo.settle();
            pair.readers.iter_mut().for_each(Reader::settle);
        }
        self.fading &= !self.fade.is_done();
    }

    /// Works out the delays and the fade for a chunk.
    #[inline(always)]
    pub fn plan(&mut self, sides: usize, pace: &Pace, len: usize) {
        let level = self.level;
        for pair in self.pairs_mut() {
            // A channel that is not in use would otherwise never end its glide.
            pair.readers[sides..].iter_mut().for_each(|reader| reader.jump_to(reader.target));
            let needed = pair.is_modulated();
            if needed || !pair.lfo.is_still() {
                vectorised!(
                    level,
                    pair.lfo.advance([pace.switching_pole, pace.smoothing_pole], len, needed)
                );
            } else {
                pair.lfo.skip(len);
            }
            for (side, reader) in pair.readers[..sides].iter_mut().enumerate() {
                reader.plan(pace, &pair.lfo.values(side)[..len]);
            }
        }
        if self.fading {
            self.fade.advance(if self.slow { pace.smoothing } else { pace.switching }, len);
        }
    }

    /// Reads as much of `span` for the loop as it can before a write, and says how much.
    #[inline(always)]
    pub fn read_repeat(&mut self, lines: &[Line], span: Range<usize>) -> usize {
        let (pairs, mut len) = (self.pairs_mut(), span.len());
        for pair in &*pairs {
            len = pair.readers[..lines.len()]
                .iter()
                .fold(len, |len, it| len.min(it.readable(span.clone())));
        }
        for pair in pairs {
            for (reader, line) in pair.readers.iter_mut().zip(lines) {
                reader.read_repeat(line, span.start..span.start + len);
            }
        }
        len
    }

    /// Reads the wet signal from `lines`. Without them, only time passes.
    #[inline(always)]
    pub fn read_first(
        &mut self,
        lines: Option<&[Line]>,
        sides: usize,
        pace: &Pace,
        len: usize,
        looping: bool,
    ) {
        for Pair { readers, lfo } in self.pairs_mut() {
            for (side, reader) in readers[..sides].iter_mut().enumerate() {
                reader.plan_first(pace, &lfo.values(side)[..len]);
                if let Some(lines) = lines {
                    reader.read_first(&lines[side], len, looping);
                }
            }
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
        let heard = |pair: &'a Pair| &pair.readers[side].heard.0[span.clone()];
        let new = heard(&self.pairs[0]);
        if self.fading {
            self.fade.mix(heard(&self.pairs[1]), new, span.start, scratch)
        } else {
            new
        }
    }
}
