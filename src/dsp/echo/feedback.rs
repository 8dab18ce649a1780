//! The feedback loop, at the oversampled rate.
//!
//! ```text
//! line[n] = OnEntry(input[n] + OnReturn(g · repeat[n]))        repeat = Head(InLine(line))
//! ```
//!
//! `g` is the feedback gain, and `Head` reads the line at the delay. `OnReturn`, `OnEntry` and
//! `InLine` are chains of effects: on the repeats alone, on all that enters the line, and inside
//! the line.
//!
//! A head can read only what has been written, so a short loop is run in pieces that are no longer
//! than its delay.

use std::ops::Range;

use fearless_simd::Level;

use super::control::{Control, SWITCHING_SECONDS};
use super::envelope::Key;
use super::heads::{Heads, Plan, Request, SongTime, Transition};
use super::inserts::{Insert, Inserts};
use super::zone::InsertZone;
use super::{EchoAnalysis, EchoMemory, EchoSettings};
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{Aligned, Scratch, flush, peak, vectorised};
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;
use crate::dsp::{CHUNK, boxed};

/// The level, −130 dBFS, under which a loop with no input is taken to have died away.
const INAUDIBLE: f32 = 3e-7;
/// A generous bound on how far past its delay an interpolator reads, in samples.
const FILTER_SAMPLES: usize = 128;

pub struct FeedbackLoop {
    simd_level: Level,
    switching_samples: f64,
    switching_pole: f64,
    memory: EchoMemory,
    heads: Heads,
    gain: Control,
    /// How much of each repeat crosses to the other side: 0, or 1 for Ping-Pong.
    crossing: Control,
    inserts: Box<Inserts>,
    /// How many of the last samples written have been inaudible.
    quiet_samples: usize,
    /// Scratch buffers, left and right, for the samples that are being fed back into the lines.
    piece: Aligned<[Scratch; 2]>,
}

impl FeedbackLoop {
    pub fn new(
        simd_level: Level,
        memory: EchoMemory,
        settings: &EchoSettings,
        analysis: &EchoAnalysis,
    ) -> Self {
        Self {
            simd_level,
            switching_samples: 0.0,
            switching_pole: 0.0,
            memory,
            heads: Heads::new(simd_level, settings, analysis),
            gain: Control::default(),
            crossing: Control::default(),
            inserts: boxed(|| Inserts::new(simd_level)),
            quiet_samples: 0,
            piece: Aligned([[0.0; _]; _]),
        }
    }

    /// Works out the envelopes for the next span. Call this for every span, even if the loop is
    /// empty.
    #[inline(always)]
    pub fn follow(&mut self, key: &Key) {
        self.heads.follow(key);
        self.inserts.cuts_mut().follow(key);
    }

    /// Whether the envelopes are at zero, and stay there while the key is silent.
    pub fn are_envelopes_released(&self) -> bool {
        self.heads.is_envelope_released() && self.inserts.cuts().envelope.is_released()
    }

    /// Runs `len` samples of each channel's `input` through the loop, and puts the echoes in `wet`.
    /// `song` is the song position of the first sample.
    #[inline(always)]
    pub fn process(&mut self, input: &[Scratch], len: usize, song: SongTime, wet: &mut [Scratch]) {
        let sides = input.len();
        let has_feedback = !self.gain.is_zero();
        self.heads.advance(sides, len);
        let mut done = 0;
        while done < len {
            let mut end = len;
            if has_feedback {
                end = done + self.heads.read_repeats(&self.memory, sides, done..len);
            }
            self.go_round(input, done..end);
            done = end;
        }
        self.heads.read_first_echoes(&self.memory, len, song, has_feedback, wet);
    }

    /// Adds the fed-back repeats to the `input` over the range of samples `piece`, applies the
    /// loop's effects, and writes the result to the lines. The heads must already have read the
    /// repeats for that range.
    #[inline(always)]
    fn go_round(&mut self, input: &[Scratch], piece: Range<usize>) {
        let len = piece.len();
        // In mono the left channel also stands in for the right, so Ping-Pong changes nothing.
        let right_side = input.len() - 1;
        let input_left = &input[0][piece.clone()][..len];
        let input_right = &input[right_side][piece.clone()][..len];
        let gain = &self.gain.values()[piece.clone()][..len];
        let crossing = &self.crossing.values()[piece.clone()][..len];
        let [left, right] = self.piece.0.each_mut().map(|side| &mut side[..len]);

        self.heads.copy_repeats(0, piece.start, left);
        self.heads.copy_repeats(right_side, piece.start, right);
        for n in 0..len {
            let crossed = crossing[n] * (right[n] - left[n]);
            left[n] = gain[n] * (left[n] + crossed);
            right[n] = gain[n] * (right[n] - crossed);
        }
        self.inserts.on_return(piece.start, [left, right]);
        // Ping-Pong sends the mean of both inputs to the left, and nothing to the right.
        for n in 0..len {
            left[n] += input_left[n] + crossing[n] * 0.5 * (input_right[n] - input_left[n]);
            right[n] += (1.0 - crossing[n]) * input_right[n];
        }
        self.inserts.on_entry(piece.start, [left, right]);
        let sides = input.len();
        let zone = self.inserts.in_line().zone();
        for (line, samples) in self.memory.lines[..sides].iter_mut().zip([left, right]) {
            line.extend_back(zone.samples);
            line.write_each(samples.iter().map(|&sample| flush(sample)));
        }
        if zone.samples > 0 || self.heads.has_early_taps() {
            self.memory.update_unprocessed_lines(sides);
        }
        let EchoMemory { lines, histories, .. } = &mut self.memory;
        self.inserts.process_lines(&mut lines[..sides], &mut histories[..sides], piece);
    }

    /// Starts moving to new settings, and returns what the read heads will do. The gains and the
    /// loop's effects always start to change now, but the heads may have to wait. While the result
    /// is [`Plan::Wait`], call this again before each call to `process`.
    pub fn set(&mut self, request: &Request) -> Plan {
        let &Request { settings, rate_hz, pace, .. } = request;
        self.switching_samples = SWITCHING_SECONDS * rate_hz;
        self.switching_pole = pole_for(self.switching_samples);
        self.gain.set_target(settings.loop_gain(), pace);
        self.crossing.set_target(f64::from(settings.ping_pong), Pace::Step);
        if request.transition == Transition::Crossfade {
            self.inserts.in_line().crossfade_to(settings);
        }
        self.inserts.set(settings, rate_hz, pace);
        self.inserts.in_line().set_layout(&request.analysis.layout);
        self.heads.set_controls(request);

        let plan = self.heads.plan(request);
        self.heads.apply(plan, request, &self.memory);
        if plan == Plan::Jump {
            self.inserts.in_line().jump();
            self.inserts.cuts_mut().envelope.clear();
            self.controls().for_each(Control::jump);
            self.heads.keep_clear_of(self.inserts.in_line().zone());
        }
        plan
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        [&mut self.gain, &mut self.crossing]
            .into_iter()
            .chain(self.inserts.controls())
            .chain(self.heads.controls())
    }

    /// Works out the next `len` values of the controls that are moving.
    pub fn advance(&mut self, len: usize) {
        let pole = self.switching_pole;
        self.controls().for_each(|control| control.advance(pole, len));
        self.inserts.in_line().advance(self.switching_samples, len);
    }

    /// Ends the glides and fades that are done. Returns true if `set` should be called again,
    /// because a tap may be waiting for what has just been freed: either a part of the line that
    /// Shift and Diffusion were using, or one of the mixer's slots for taps.
    pub fn settle(&mut self) -> bool {
        let old_zone = self.zone();
        let old_tap_count = self.heads.tap_count();
        self.controls().for_each(Control::settle);
        self.heads.settle();
        self.inserts.in_line().settle(self.heads.nearest());
        let zone = self.zone();
        self.heads.keep_clear_of(zone);
        old_tap_count > 0 && (zone < old_zone || self.heads.tap_count() < old_tap_count)
    }

    /// The part of the line in which the shifter and the diffuser work at present.
    pub fn zone(&mut self) -> InsertZone {
        self.inserts.in_line().zone()
    }

    pub fn is_settled(&mut self) -> bool {
        self.heads.is_settled()
            && self.inserts.in_line().is_settled()
            && self.controls().all(|control| control.is_still())
    }

    /// Advances an empty loop by `len` samples. Its glides go on, but nothing is read or written.
    pub fn idle(&mut self, sides: usize, len: usize, song: SongTime) {
        self.heads.idle(sides, len, song);
    }

    /// Advances an empty loop whose glides have all ended by `len` samples. Only the modulation's
    /// phase moves.
    pub fn skip(&mut self, len: usize) {
        self.heads.skip(len);
    }

    /// Prepares an empty loop to receive sound. The heads have not been reading, so their
    /// interpolators' state is brought up to date.
    pub fn wake(&mut self) {
        self.heads.warm_up(&self.memory);
    }

    /// Counts the energy that the moving read heads could have added to the loop in the last chunk.
    /// Call this after every whole chunk. While the loop could grow, the repeats are turned down.
    /// Returns true if that gain reduction has just begun to fade in or out.
    pub fn account_for_movement(&mut self) -> bool {
        self.heads.account_for_movement()
    }

    /// Whether the sound has died away. Call this once after every whole chunk.
    pub fn has_ended(&mut self, had_input: bool, latency_samples: usize) -> bool {
        // Shift and Diffusion work inside the line, and can ring on after their input has stopped.
        // So the level is checked both where sound enters the line and where it leaves them.
        let ends = [0, self.inserts.in_line().zone().samples];
        let peak_at =
            |line: &Line, end| vectorised!(self.simd_level, peak(line.delayed(end, CHUNK)));
        let is_audible = |line: &Line| ends.iter().any(|&end| peak_at(line, end) > INAUDIBLE);
        if had_input || self.memory.lines.iter().any(is_audible) {
            self.quiet_samples = 0;
            return false;
        }
        self.quiet_samples += CHUNK;
        let oldest_heard = self.heads.furthest() + (latency_samples + FILTER_SAMPLES) as f64;
        self.quiet_samples as f64 > oldest_heard && !self.heads.rings_above(INAUDIBLE)
    }

    /// Forgets the audio. It is quick, whatever the delay.
    pub fn clear(&mut self) {
        self.memory.clear();
        self.inserts.clear();
        self.heads.clear();
        self.quiet_samples = 0;
    }

    /// The longest delay that the heads have now, or will have by the end of any glide or
    /// crossfade.
    pub fn longest_delay(&self) -> f64 {
        self.heads.longest_delay()
    }

    /// The modulation's phase, in cycles since it started.
    pub fn modulation_phase(&self) -> f64 {
        self.heads.modulation_phase()
    }

    #[cfg(feature = "plugin")]
    pub fn heads(&self) -> &Heads {
        &self.heads
    }

    pub fn memory(&self) -> &EchoMemory {
        &self.memory
    }

    /// Copies the lines' sound into `memory`, and then swaps that with the loop's own memory.
    pub fn exchange_memory(&mut self, memory: &mut EchoMemory) {
        memory.copy_all(&self.memory);
        std::mem::swap(&mut self.memory, memory);
    }
}
