//! Passes each chunk through the delay effect, and keeps its clock.

use fearless_simd::Level;

use super::{Echo, Pending};
use crate::dsp::echo::control::Fade;
use crate::dsp::lanes::{clean, is_silent, vectorised};
use crate::dsp::{CHUNK, Oversampling};

impl Echo {
    /// Processes one channel, or two, in place. NaN and infinity are taken as silence. Keep to the
    /// same number of channels between resets. If their lengths differ, the shorter counts.
    #[inline]
    pub fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        let sides = 1 + usize::from(right.is_some());
        let len = right.as_ref().map_or(left.len(), |right| right.len().min(left.len()));
        let (left, right) =
            (&mut left[..len], right.map_or(&mut [][..], |right| &mut right[..len]));
        let is_as_before = self.sides == sides && self.pending == Pending::default();
        if is_as_before && self.is_silent() && are_silent(self.level, left, right) {
            self.feedback_loop.readers.lfo().skip(len * self.oversampling.factor());
            self.now += len as i64;
        } else {
            self.process_chunks(sides, left, right);
        }
    }

    #[inline(never)]
    fn process_chunks(&mut self, sides: usize, left: &mut [f32], right: &mut [f32]) {
        self.sides = sides;
        let mut done = 0;
        while done < left.len() {
            if self.pending != Pending::default() {
                self.take_settings();
            }
            // Glides and fades end on a fixed grid, so block sizes make no difference.
            let chunk = CHUNK / self.oversampling.factor();
            let left_in_chunk = chunk - ((self.now - self.origin) as usize & (chunk - 1));
            let span = done..left.len().min(done + left_in_chunk);
            let (left, right) =
                (&mut left[span.clone()], right.get_mut(span.clone()).unwrap_or_default());
            self.pass_apart([left, right]);
            if span.len() == left_in_chunk {
                self.end_chunk();
            }
            done = span.end;
        }
    }

    #[inline(never)]
    fn end_chunk(&mut self) {
        if self.mixer.fade_out.as_ref().is_some_and(Fade::is_done) {
            self.empty_the_loop();
            self.send.shut();
            self.pending =
                Pending { settings: true, readers: true, hurry: true, phase: true, fresh: false };
        }
        if !self.still {
            self.still = self.send.settle() & self.feedback_loop.settle() & self.mixer.settle();
        }
        let late = self.settings.latency_samples() * self.oversampling.factor();
        let had_input = std::mem::take(&mut self.had_input);
        if !self.empty
            && self.mixer.fade_out.is_none()
            && self.feedback_loop.has_ended(had_input, self.sides, late)
        {
            self.empty_the_loop();
        }
    }

    /// It is kept out of line, so that an idle or a steady call need not prepare for it.
    #[inline(never)]
    fn pass_apart(&mut self, channels: [&mut [f32]; 2]) {
        vectorised!(self.level, self.pass(channels));
    }

    /// Takes the channels through the whole effect.
    #[inline(always)]
    fn pass(&mut self, mut channels: [&mut [f32]; 2]) {
        let (sides, len, by) = (self.sides, channels[0].len(), self.oversampling);
        if !self.still {
            self.send.advance(self.switching_pole, len);
            self.mixer.advance(self.switching_pole, len);
        }
        for (input, channel) in self.inputs[..sides].iter_mut().zip(&mut channels) {
            input.write_each(channel.iter().map(|&x| clean(x)));
        }
        let inputs = &self.inputs[..sides];
        let fresh = [&inputs[0], &inputs[sides - 1]]
            .map(|input| input.window(input.now() - len as i64, len));
        let [sent @ .., spare_left, spare_right] = &mut self.scratch;

        let direct = self.send.is_open() && by == Oversampling::Off;
        if !direct {
            (0..sides).for_each(|side| self.send.process(side, fresh[side], &mut sent[side]));
        }
        let sounds =
            |side: usize| !is_silent(if direct { fresh[side] } else { &sent[side][..len] });
        self.had_input = self.had_input || (0..sides).any(sounds);
        let line_len = len * by.factor();

        let wet = if self.empty && !self.had_input {
            self.feedback_loop.idle(sides, line_len, self.still);
            let silent = fresh.iter().all(|fresh| is_silent(fresh));
            self.silent_samples = if silent { self.silent_samples.saturating_add(len) } else { 0 };
            spare_left[..len].fill(0.0);
            [&spare_left[..len]; 2]
        } else {
            if std::mem::take(&mut self.empty) {
                self.feedback_loop.wake();
                self.silent_samples = 0;
            }
            if by != Oversampling::Off {
                (0..sides).for_each(|side| self.resamplers[side].up(by, len, &mut sent[side]));
            }
            let input =
                if direct { fresh } else { [&sent[0][..line_len], &sent[sides - 1][..line_len]] };
            self.feedback_loop.process(sides, input, self.still);
            let readers = &self.feedback_loop.readers;
            let heard = [
                readers.heard(0, 0..line_len, spare_left),
                readers.heard(sides - 1, 0..line_len, spare_right),
            ];
            if by == Oversampling::Off {
                heard
            } else {
                for side in 0..sides {
                    sent[side][..line_len].copy_from_slice(heard[side]);
                    self.resamplers[side].down(by, len, &mut sent[side]);
                }
                [&sent[0][..len], &sent[sides - 1][..len]]
            }
        };
        self.mixer.process(self.now - self.origin, inputs, wet, channels);
        self.now += len as i64;
    }
}

#[inline(never)]
fn are_silent(level: Level, left: &[f32], right: &[f32]) -> bool {
    vectorised!(level, is_silent(left) && is_silent(right))
}
