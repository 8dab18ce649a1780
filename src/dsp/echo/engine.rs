//! The delay effect as a whole: it takes settings, keeps the clock, and mixes dry with wet.

use std::ops::Range;

use fearless_simd::Level;

use super::EchoSettings;
use super::analysis::{EchoAnalysis, longest_samples};
use super::control::Control;
use super::crossfade::{Pace, Readers};
use super::cut::{CutFilters, Cuts};
use super::feedback::{FASTEST_MOD_HZ, limit, most_feedback};
use super::lfo::Lfo;
use super::tail::tail_samples;
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{Scratch, clean, flush, vectorised};
use crate::dsp::line::Line;
use crate::dsp::{CHUNK, bound, db_to_gain, usable_rate};

/// How long 99 % of a change of gain, filter or interpolator takes.
const SWITCHING_SECONDS: f64 = 0.03;

#[derive(Default)]
struct Gains {
    input: Control,
    feedback: Control,
    ping_pong: Control,
    dry: Control,
    wet: Control,
}

/// A mono or stereo delay with feedback, which changes any setting without a click.
///
/// ```
/// use sliver::dsp::{Echo, EchoSettings, Length};
///
/// let mut settings = EchoSettings::default();
/// (settings.length, settings.feedback, settings.mix) = (Length::Samples(2.0), 0.5, 1.0);
/// let mut echo = Echo::new(48_000.0);
/// echo.set(&settings);
/// let mut samples = [1.0, 0.0, 0.0, 0.0, 0.0];
/// echo.process(&mut samples, None);
/// assert_eq!(samples, [0.0, 0.0, 1.0, 0.0, 0.5]);
/// ```
pub struct Echo {
    level: Level,
    rate_hz: f64,
    settings: EchoSettings,
    analysis: EchoAnalysis,
    /// Nothing has played since the last reset, so settings are taken at once.
    fresh: bool,
    /// The readers have yet to set out for the settings.
    pending: bool,
    pace: Pace,
    /// What glides keep per sample, at the two paces.
    pole: Pace,
    tail_samples: Option<u64>,
    inputs: [Line; 2],
    lines: [Line; 2],
    readers: Box<Readers>,
    lfo: Lfo,
    gains: Gains,
    cuts: CutFilters,
    scratch: [Scratch; 4],
}

impl Echo {
    /// An echo at its default settings, with room for 10 seconds.
    pub fn new(rate_hz: f64) -> Self {
        let (level, rate_hz) = (Level::new(), usable_rate(rate_hz));
        let settings = EchoSettings::default();
        let analysis = settings.analyse(rate_hz);
        let latency = EchoSettings { lookahead: true, ..settings }.latency_samples();
        let unset = Pace { smoothing: 0.0, switching: 0.0 };
        let mut echo = Self {
            level,
            rate_hz,
            settings,
            analysis,
            fresh: true,
            pending: false,
            pace: unset,
            pole: unset,
            tail_samples: None,
            inputs: [(); 2].map(|()| Line::new(latency)),
            lines: [(); 2].map(|()| Line::new(longest_samples(rate_hz))),
            readers: Box::new(Readers::new(level, &settings, &analysis)),
            lfo: Lfo::new(0.0),
            gains: Gains::default(),
            cuts: CutFilters::default(),
            scratch: [[0.0; _]; _],
        };
        echo.set(&settings);
        echo
    }

    /// Sets out for new settings. After [`new`](Self::new) or [`reset`](Self::reset), and until
    /// audio is processed, they are taken at once.
    pub fn set(&mut self, settings: &EchoSettings) {
        (self.settings, self.pending) = (*settings, true);
        self.analysis = settings.analyse(self.rate_hz);
        let smoothing = bound(settings.smoothing_seconds, 0.0, 2.0) * self.rate_hz;
        self.pace = Pace { smoothing, switching: SWITCHING_SECONDS * self.rate_hz };
        self.pole =
            Pace { smoothing: pole_for(smoothing), switching: pole_for(self.pace.switching) };

        let mix = bound(settings.mix, 0.0, 1.0);
        let output = db_to_gain(bound(settings.output_db, -24.0, 12.0));
        let wet = if settings.invert { -mix } else { mix } * output;
        let (dry, wet) = if settings.bypass { (1.0, 0.0) } else { ((1.0 - mix) * output, wet) };
        self.gains.dry.set_target(dry);
        self.gains.wet.set_target(wet);
        self.gains.input.set_target(f64::from(!settings.freeze));
        self.gains.ping_pong.set_target(f64::from(settings.ping_pong));
        self.cuts.set_target(Cuts::new(settings, self.rate_hz));
        self.lfo.speed.set_target(bound(settings.mod_rate_hz, 0.0, FASTEST_MOD_HZ) / self.rate_hz);
        self.tail_samples = self.tail();
    }

    fn update_feedback(&mut self) {
        let (mod_hz, depth) = (self.lfo.speed.target() * self.rate_hz, self.depth_samples());
        let most = most_feedback(
            self.settings.interpolator,
            self.readers.is_gliding(),
            (depth, mod_hz),
            self.rate_hz,
        );
        self.gains.feedback.set_target(self.settings.loop_gain().clamp(-most, most));
    }

    /// Forgets the audio and keeps the settings. It is quick, whatever the delay.
    pub fn reset(&mut self) {
        self.inputs.iter_mut().chain(&mut self.lines).for_each(Line::clear);
        self.cuts.clear();
        self.fresh = true;
    }

    /// How long the output takes to fall under −120 dBFS once the input stops, if it ever does.
    pub fn tail_samples(&self) -> Option<u64> {
        self.tail_samples
    }

    /// The larger of the two channels' swings.
    fn depth_samples(&self) -> f64 {
        self.analysis.depth_samples[0].max(self.analysis.depth_samples[1])
    }

    fn tail(&self) -> Option<u64> {
        let [left, right] = self.analysis.delay_samples;
        let target = left.max(right) + self.depth_samples();
        let delay = if self.fresh { target } else { target.max(self.readers.longest()) };
        tail_samples(&self.settings, self.rate_hz, delay)
    }

    /// Processes one channel, or two, in place. NaN and infinity are taken as silence. Keep to the
    /// same number of channels between resets. If their lengths differ, the shorter counts.
    pub fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        match right {
            Some(right) => self.run(&mut [left, right]),
            None => self.run(&mut [left]),
        }
    }

    fn run(&mut self, channels: &mut [&mut [f32]]) {
        let len = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        while done < len {
            // Glides and fades end on a fixed grid, so block sizes make no difference.
            let into_chunk = self.lines[0].now() as usize % CHUNK;
            if into_chunk == 0 {
                self.settle();
            }
            let span = done..len.min(done + CHUNK - into_chunk);
            done = span.end;
            self.take_settings();
            self.chunk(channels, span);
        }
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        let Gains { input, feedback, ping_pong, dry, wet } = &mut self.gains;
        [input, feedback, ping_pong, dry, wet].into_iter().chain(self.cuts.controls())
    }

    fn settle(&mut self) {
        self.controls().for_each(Control::settle);
        self.lfo.speed.settle(1e-14);
        self.readers.settle();
    }

    fn take_settings(&mut self) {
        if std::mem::take(&mut self.fresh) {
            self.readers.jump_to(&self.settings, &self.analysis, &self.lines);
            self.update_feedback();
            self.controls().for_each(Control::jump);
            (self.lfo, self.pending) = (Lfo::new(self.lfo.speed.target()), false);
            return;
        }
        if self.pending {
            let lfo = self.lfo.value();
            self.pending = !self.readers.go_to(&self.settings, &self.analysis, &self.lines, lfo);
        }
        self.update_feedback();
    }

    fn chunk(&mut self, channels: &mut [&mut [f32]], span: Range<usize>) {
        let (sides, len, pole) = (channels.len(), span.len(), self.pole);
        self.controls().for_each(|control| control.advance(pole.switching, len));
        vectorised!(self.level, {
            self.lfo.advance(pole.switching, len, self.readers.is_modulated());
            for (input, channel) in self.inputs.iter_mut().zip(channels.iter()) {
                input.write_each(channel[span.clone()].iter().map(|&x| clean(x)));
            }
        });
        self.readers.plan(sides, self.pace, pole.smoothing, &self.lfo.values[..len]);

        let looping = !self.gains.feedback.is_zero();
        let mut at = 0;
        while at < len {
            let read =
                if looping { self.readers.read_repeat(&self.lines[..sides], at..len) } else { len };
            vectorised!(self.level, self.record(sides, len, at..at + read));
            at += read;
        }

        self.readers.read_first(&self.lines[..sides], len, looping);
        vectorised!(self.level, {
            for (side, channel) in channels.iter_mut().enumerate() {
                self.mix(side, &mut channel[span.clone()]);
            }
        });
    }

    /// Writes input and feedback to the lines, for `span` of a chunk of `chunk_len`.
    #[inline(always)]
    fn record(&mut self, sides: usize, chunk_len: usize, span: Range<usize>) {
        let (len, last) = (span.len(), sides - 1);
        let [to_left, to_right, spare_left, spare_right] = &mut self.scratch;
        let (to_left, to_right) = (&mut to_left[..len], &mut to_right[..len]);
        let start = self.inputs[0].now() - (chunk_len - span.start) as i64;
        let (left, right) =
            (self.inputs[0].window(start, len), self.inputs[last].window(start, len));
        let back_left = &self.readers.heard(0, span.clone(), spare_left)[..len];
        let back_right = &self.readers.heard(last, span.clone(), spare_right)[..len];
        let input = &self.gains.input.values[span.clone()];
        let feedback = &self.gains.feedback.values[span.clone()];
        let ping_pong = &self.gains.ping_pong.values[span.clone()];
        for i in 0..len {
            // Ping-pong sends the mono input left, and crosses the feedback.
            let (cross, straight) = (ping_pong[i], 1.0 - ping_pong[i]);
            let fresh = [left[i] + cross * 0.5 * (right[i] - left[i]), straight * right[i]];
            let swap = cross * (back_right[i] - back_left[i]);
            to_left[i] = limit(input[i] * fresh[0] + feedback[i] * (back_left[i] + swap));
            to_right[i] = limit(input[i] * fresh[1] + feedback[i] * (back_right[i] - swap));
        }
        self.cuts.process(span.start, [to_left, to_right]);
        for (line, samples) in self.lines[..sides].iter_mut().zip([to_left, to_right]) {
            line.write_each(samples.iter().map(|&x| flush(x)));
        }
    }

    #[inline(always)]
    fn mix(&mut self, side: usize, out: &mut [f32]) {
        let len = out.len();
        let [spare_dry, spare_wet, ..] = &mut self.scratch;
        let dry = &self.readers.dry(&self.inputs[side], len, spare_dry)[..len];
        let wet = &self.readers.heard(side, 0..len, spare_wet)[..len];
        let (dry_gain, wet_gain) = (&self.gains.dry.values[..len], &self.gains.wet.values[..len]);
        for i in 0..len {
            out[i] = flush(dry_gain[i] * dry[i] + wet_gain[i] * wet[i]);
        }
    }
}
