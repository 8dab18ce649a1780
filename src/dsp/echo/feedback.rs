//! The feedback loop, at the oversampled rate.
//!
//! ```text
//! line[n] = Cuts(input[n] + limit(g · repeat[n]))        repeat = Tap(line)
//! ```
//!
//! A loop shorter than a chunk is read and written in turns.

use std::ops::Range;

use fearless_simd::Level;

use super::control::Control;
use super::crossfade::{Readers, Request};
use super::cut::Cuts;
use super::cut_filters::CutFilters;
use super::join::{join, limit};
use super::pace::Pace;
use super::reader::Reader;
use super::{EchoAnalysis, EchoMemory, EchoSettings};
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Scratch, flush, peak, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::When;

/// A loop that holds nothing above this (−130 dBFS), and is given nothing, has ended.
const ENDED: f32 = 3e-7;

pub struct FeedbackLoop {
    level: Level,
    pub memory: EchoMemory,
    pub readers: Box<Readers>,
    rate_hz: f64,
    pace: Pace,
    /// The feedback that is asked for, and whether the loop has an allpass.
    asked: (f64, bool),
    feedback: Control,
    ping_pong: Control,
    cuts: CutFilters,
    /// How many of the last samples written have been too quiet to matter.
    quiet_samples: usize,
    scratch: [Scratch; 4],
}

impl FeedbackLoop {
    pub fn new(
        level: Level,
        memory: EchoMemory,
        settings: &EchoSettings,
        analysis: &EchoAnalysis,
    ) -> Self {
        Self {
            level,
            memory,
            readers: Box::new(Readers::new(level, settings, analysis)),
            rate_hz: 1.0,
            pace: Pace::new(settings, 1.0),
            asked: (0.0, false),
            feedback: Control::default(),
            ping_pong: Control::default(),
            cuts: CutFilters::default(),
            quiet_samples: 0,
            scratch: [[0.0; _]; _],
        }
    }

    /// Sets out for a request, or takes it `at_once`. Returns false if the readers have to wait.
    pub fn set(&mut self, request: &Request, rate_hz: f64, at_once: bool) -> bool {
        let &Request { settings, when, .. } = request;
        (self.rate_hz, self.pace) = (rate_hz, Pace::new(settings, rate_hz));
        self.asked = (settings.loop_gain(), settings.loop_interpolator().is_allpass());
        self.ping_pong.set_target(f64::from(settings.ping_pong), When::ALONE);
        self.cuts.set_target(Cuts::new(settings, rate_hz), when);
        if at_once {
            self.readers.jump_to(request);
        }
        let taken = at_once || self.readers.go_to(request, &self.memory.lines);
        self.update_feedback(when);
        if at_once {
            self.controls().for_each(Control::jump);
        }
        taken
    }

    /// An allpass can gain a little energy near Nyquist each time its whole samples step, so a delay
    /// that keeps crossing the same few steps pumps a short loop. A trace of loss outweighs that.
    fn update_feedback(&mut self, when: When) {
        const MOST_STEPS_A_CYCLE: f64 = 12.0;
        const LOSS_A_STEP: f64 = 0.25;
        /// Automation is taken to swing as fast as this.
        const FASTEST_GLIDES_HZ: f64 = 20.0;
        let ((gain, allpass), speed) = (self.asked, self.readers.lfo().speed.target());
        let depth = self.readers.active().map(Reader::loop_depth).fold(0.0, f64::max);
        let mut steps_a_sample = 0.0;
        if allpass && depth > 0.0 {
            steps_a_sample = (4.0 * depth + 2.0).min(MOST_STEPS_A_CYCLE) * speed;
        }
        if allpass && self.readers.active().any(Reader::is_gliding) {
            steps_a_sample =
                steps_a_sample.max(MOST_STEPS_A_CYCLE * FASTEST_GLIDES_HZ / self.rate_hz);
        }
        let most = 1.0 - LOSS_A_STEP * steps_a_sample;
        self.feedback.set_target(gain.clamp(-most, most), when);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        [&mut self.feedback, &mut self.ping_pong].into_iter().chain(self.cuts.controls())
    }

    /// Ends the changes that are done, and says whether all are.
    pub fn settle(&mut self) -> bool {
        self.readers.settle();
        self.update_feedback(When::ALONE);
        self.controls().for_each(Control::settle);
        self.readers.is_still() && self.controls().all(|control| control.steady().is_some())
    }

    /// The longest delay between here and the end of any glide or fade.
    pub fn longest(&self) -> f64 {
        self.readers.active().map(Reader::longest).fold(0.0, f64::max)
    }

    /// Call this after every whole chunk, with whether it had input. `late` is any latency.
    pub fn has_ended(&mut self, had_input: bool, sides: usize, late: usize) -> bool {
        let loud = |line: &Line| {
            vectorised!(self.level, peak(line.window(line.now() - CHUNK as i64, CHUNK))) > ENDED
        };
        if had_input || self.memory.lines[..sides].iter().any(loud) {
            self.quiet_samples = 0;
            return false;
        }
        self.quiet_samples += CHUNK;
        self.quiet_samples as f64 > self.longest() + (late + CHUNK / 2) as f64
            && self.readers.active().all(|reader| reader.ringing() < ENDED)
    }

    /// Forgets the audio. It is quick, whatever the delay.
    pub fn clear(&mut self) {
        self.memory.lines.iter_mut().for_each(Line::clear);
        self.cuts.clear();
        self.quiet_samples = 0;
    }

    /// Readies an empty loop for sound.
    pub fn wake(&mut self) {
        self.readers.warm_up(&self.memory.lines);
    }

    /// Moves the controls on by `len` samples, unless they are all `still`.
    #[inline(always)]
    fn plan(&mut self, sides: usize, len: usize, still: bool) {
        if !still {
            let pole = self.pace.switching_pole;
            self.controls().for_each(|control| control.advance(pole, len));
        }
        self.readers.plan(sides, &self.pace, len);
    }

    /// Lets time pass in a loop that is empty.
    pub fn idle(&mut self, sides: usize, len: usize, still: bool) {
        if still {
            return self.readers.lfo().skip(len);
        }
        self.plan(sides, len, still);
        self.readers.read_first(None, sides, &self.pace, len, false);
    }

    /// Takes a chunk of input. The readers then hold the wet signal.
    #[inline(always)]
    pub fn process(&mut self, sides: usize, input: [&[f32]; 2], still: bool) {
        let len = input[0].len();
        self.plan(sides, len, still);
        let (looping, mut at) = (!self.feedback.is_zero(), 0);
        while at < len {
            let lines = &self.memory.lines[..sides];
            let read = if looping { self.readers.read_repeat(lines, at..len) } else { len };
            self.record(sides, input, at..at + read);
            at += read;
        }
        self.readers.read_first(Some(&self.memory.lines[..sides]), sides, &self.pace, len, looping);
    }

    /// Writes input and feedback to the lines, for `span` of the chunk.
    #[inline(always)]
    fn record(&mut self, sides: usize, [left, right]: [&[f32]; 2], span: Range<usize>) {
        let (len, last) = (span.len(), sides - 1);
        let [to_left, to_right, spare_left, spare_right] = &mut self.scratch;
        let (left, right) = (&left[span.clone()][..len], &right[span.clone()][..len]);
        let back_left = &self.readers.heard(0, span.clone(), spare_left)[..len];
        let back_right = &self.readers.heard(last, span.clone(), spare_right)[..len];
        let (lines, feedback) =
            (&mut self.memory.lines[..sides], &self.feedback.values[span.clone()][..len]);
        if self.ping_pong.is_zero() && self.cuts.are_off() {
            for (line, (input, back)) in
                lines.iter_mut().zip([(left, back_left), (right, back_right)])
            {
                let sums = input.iter().zip(back).zip(feedback);
                line.write_each(
                    sums.map(|((input, back), gain)| flush(input + limit(gain * back))),
                );
            }
            return;
        }
        let (ping_pong, (to_left, to_right)) = (
            &self.ping_pong.values[span.clone()][..len],
            (&mut to_left[..len], &mut to_right[..len]),
        );
        for i in 0..len {
            let (input, back) = ([left[i], right[i]], [back_left[i], back_right[i]]);
            [to_left[i], to_right[i]] = join(input, back, feedback[i], ping_pong[i]);
        }
        self.cuts.process(self.level, span.start, [to_left, to_right]);
        for (line, samples) in lines.iter_mut().zip([to_left, to_right]) {
            line.write_each(samples.iter().map(|&x| flush(x)));
        }
    }
}
