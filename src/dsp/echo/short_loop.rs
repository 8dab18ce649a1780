//! A loop of a few samples that stands still, run a frame at a time. In vectors, it would spend
//! most of its time starting and stopping.

use fearless_simd::{Level, Simd, dispatch};

use super::control::Control;
use super::cut_filters::CutFilters;
use super::join::{LINEAR, join};
use super::reader::Reader;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{aside, flush_aside};
use crate::dsp::line::Line;
use crate::dsp::tap::Stepper;

/// The most whole samples that such a loop has.
pub const SHORT: usize = 15;

/// The rest of the loop.
pub struct Parts<'a> {
    pub feedback: &'a Control,
    pub ping_pong: &'a Control,
    pub cuts: &'a mut CutFilters,
}

pub struct ShortLoop {
    steppers: [Stepper; 2],
    written: [[f32; CHUNK]; 2],
}

impl ShortLoop {
    pub fn new() -> Self {
        Self { steppers: [Stepper::new(), Stepper::new()], written: [[0.0; _]; _] }
    }

    /// Reads and writes a chunk, with a reader and a line for each channel.
    pub fn process(
        &mut self,
        level: Level,
        (readers, lines): (&mut [Reader], &mut [Line]),
        parts: Parts,
        input: [&[f32]; 2],
    ) {
        let len = input[0].len();
        // With one channel, the second stepper does as the first does.
        for (side, stepper) in [0, lines.len() - 1].into_iter().zip(&mut self.steppers) {
            readers[side].hand_over(&lines[side], len, stepper);
        }
        // Naming the usual filter lets the compiler unroll it.
        match self.steppers.each_ref().map(Stepper::shape) {
            [[4, 4], [4, 4]] => dispatch!(level, simd => self.run(simd, [[4; 2]; 2], parts, input)),
            shapes => dispatch!(level, simd => self.run(simd, shapes, parts, input)),
        }
        for (side, (reader, line)) in readers.iter_mut().zip(lines).enumerate() {
            reader.take_back(&self.steppers[side], len);
            line.write_each(self.written[side][..len].iter().copied());
        }
    }

    #[inline(always)]
    fn run<S: Simd>(
        &mut self,
        simd: S,
        shapes: [[usize; 2]; 2],
        parts: Parts,
        [left, right]: [&[f32]; 2],
    ) {
        let (len, straight, mut cuts) =
            (left.len().min(CHUNK), parts.ping_pong.is_zero(), parts.cuts.start());
        let ([first, second], right) = (&mut self.steppers, &right[..len]);
        for n in 0..len {
            let (gain, back) = (
                parts.feedback.values[n],
                [first.read(simd, n, shapes[0]), second.read(simd, n, shapes[1])],
            );
            // The next frames wait for this one, so it goes round what would change nothing.
            let plain = [gain * back[0], gain * back[1]];
            let sums = if straight && plain[0].abs() <= LINEAR && plain[1].abs() <= LINEAR {
                [left[n] + plain[0], right[n] + plain[1]]
            } else {
                aside();
                join([left[n], right[n]], back, gain, parts.ping_pong.values[n])
            };
            let [left, right] = cuts.next(n, sums);
            let (left, right) = (flush_aside(left), flush_aside(right));
            (self.written[0][n], self.written[1][n]) = (left, right);
            first.write(n, left);
            second.write(n, right);
        }
        parts.cuts.states = cuts.finish();
    }
}
