//! The delay effect.
//!
//! ```text
//! input ─┬─ + ─ limiter ─ cuts ─ line ─┬─ first tap ─ wet ─ + ─ output
//!        │  └── feedback ─ repeat tap ─┘                    │
//!        └────────────────── latency ──────────────── dry ──┘
//! ```

mod control;
mod cut;
mod head;
mod playback;
mod settings;

use std::ops::Range;

use fearless_simd::Level;

use super::glide::keep_for;
use super::lanes::{Scratch, clean, flush, vectorised};
use super::line::Line;
use super::{CHUNK, bound, db_to_gain, usable_rate};
use control::{Control, Lfo};
use cut::{CutFilters, Cuts};
use playback::{Pace, Playback};
pub use settings::{EchoAnalysis, EchoSettings, Length, Limit, Motion};

/// How long 99 % of a change of gain, filter or interpolator takes.
const SWITCHING_SECONDS: f64 = 0.03;

const FASTEST_MOD_HZ: f64 = 20.0;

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
    /// The heads have yet to set out for the settings.
    pending: bool,
    pace: Pace,
    /// What glides keep per sample, at the two paces.
    keep: Pace,
    tail_samples: Option<u64>,
    inputs: [Line; 2],
    lines: [Line; 2],
    playback: Box<Playback>,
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
            keep: unset,
            tail_samples: None,
            inputs: [(); 2].map(|()| Line::new(latency)),
            lines: [(); 2].map(|()| Line::new(settings::longest_samples(rate_hz))),
            playback: Box::new(Playback::new(level, &settings, &analysis)),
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
        self.keep =
            Pace { smoothing: keep_for(smoothing), switching: keep_for(self.pace.switching) };

        let mix = bound(settings.mix, 0.0, 1.0);
        let output = db_to_gain(bound(settings.output_db, -24.0, 12.0));
        let wet = if settings.invert { -mix } else { mix } * output;
        let (dry, wet) = if settings.bypass { (1.0, 0.0) } else { ((1.0 - mix) * output, wet) };
        self.gains.dry.aim(dry);
        self.gains.wet.aim(wet);
        self.gains.input.aim(f64::from(!settings.freeze));
        self.gains.ping_pong.aim(f64::from(settings.ping_pong));
        self.cuts.aim(Cuts::new(settings, self.rate_hz));
        self.lfo.speed.aim(bound(settings.mod_rate_hz, 0.0, FASTEST_MOD_HZ) / self.rate_hz);
        self.tail_samples = self.tail();
    }

    /// An allpass can gain a little energy near Nyquist each time its whole samples step, so a delay
    /// that keeps crossing the same few steps pumps a short loop. A trace of loss outweighs that.
    fn aim_feedback(&mut self) {
        const MOST_STEPS_A_CYCLE: f64 = 12.0;
        const LOSS_A_STEP: f64 = 0.25;
        let depth = self.depth_samples();
        let steps_a_second = match self.settings.interpolator.is_allpass() {
            // Automation may swing as fast as the modulation can.
            true if self.playback.is_gliding() => MOST_STEPS_A_CYCLE * FASTEST_MOD_HZ,
            true if depth > 0.0 => {
                (4.0 * depth + 2.0).min(MOST_STEPS_A_CYCLE) * self.lfo.speed.target() * self.rate_hz
            }
            _ => 0.0,
        };
        let most = 1.0 - LOSS_A_STEP * steps_a_second / self.rate_hz;
        self.gains.feedback.aim(self.settings.loop_gain().clamp(-most, most));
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
        let gain = self.settings.loop_gain().abs();
        // The loop holds up to +10 dBFS and the output adds up to 12 dB.
        let repeats = 1.0 + (db_to_gain(-142.0).ln() / gain.ln()).ceil();
        let [left, right] = self.analysis.delay_samples;
        let aimed = left.max(right) + self.depth_samples();
        let delay = if self.fresh { aimed } else { aimed.max(self.playback.longest()) }.max(1.0);
        let cuts = Cuts::new(&self.settings, self.rate_hz).longest_delay();
        let ringing = 16.0 * cuts + (CHUNK + self.settings.latency_samples()) as f64;
        // An allpass holds the top of the band back by up to 8 samples a trip.
        (gain < 1.0).then_some((repeats * (delay + cuts + 8.0) + ringing) as u64)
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
                self.land();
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

    fn land(&mut self) {
        self.controls().for_each(Control::land);
        self.lfo.speed.land(1e-14);
        self.playback.land();
    }

    fn take_settings(&mut self) {
        if std::mem::take(&mut self.fresh) {
            self.playback.jump_to(&self.settings, &self.analysis, &self.lines);
            self.aim_feedback();
            self.controls().for_each(Control::jump);
            (self.lfo, self.pending) = (Lfo::new(self.lfo.speed.target()), false);
            return;
        }
        if self.pending {
            let lfo = self.lfo.value();
            self.pending = !self.playback.go_to(&self.settings, &self.analysis, &self.lines, lfo);
        }
        self.aim_feedback();
    }

    fn chunk(&mut self, channels: &mut [&mut [f32]], span: Range<usize>) {
        let (sides, len, keep) = (channels.len(), span.len(), self.keep);
        self.controls().for_each(|control| control.advance(keep.switching, len));
        vectorised!(self.level, {
            self.lfo.advance(keep.switching, len, self.playback.is_modulated());
            for (input, channel) in self.inputs.iter_mut().zip(channels.iter()) {
                input.write_each(channel[span.clone()].iter().map(|&x| clean(x)));
            }
        });
        self.playback.plan(sides, self.pace, keep.smoothing, &self.lfo.values[..len]);

        let looping = !self.gains.feedback.is_zero();
        let mut at = 0;
        while at < len {
            let read = if looping {
                self.playback.read_repeat(&self.lines[..sides], at..len)
            } else {
                len
            };
            vectorised!(self.level, self.record(sides, len, at..at + read));
            at += read;
        }

        self.playback.read_first(&self.lines[..sides], len, looping);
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
        let back_left = &self.playback.heard(0, span.clone(), spare_left)[..len];
        let back_right = &self.playback.heard(last, span.clone(), spare_right)[..len];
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
        let dry = &self.playback.dry(&self.inputs[side], len, spare_dry)[..len];
        let wet = &self.playback.heard(side, 0..len, spare_wet)[..len];
        let (dry_gain, wet_gain) = (&self.gains.dry.values[..len], &self.gains.wet.values[..len]);
        for i in 0..len {
            out[i] = flush(dry_gain[i] * dry[i] + wet_gain[i] * wet[i]);
        }
    }
}

/// Linear up to 2 (+6 dBFS), then a parabola that levels off at 3.
#[inline(always)]
fn limit(x: f32) -> f32 {
    let x = x.clamp(-4.0, 4.0);
    let over = x - x.clamp(-2.0, 2.0);
    x - 0.25 * over * over.abs()
}
