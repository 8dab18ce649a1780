//! The delay effect as a whole: what it holds, and how it takes settings.

mod audio;

use fearless_simd::Level;

use super::control::{Fade, SWITCHING_SECONDS};
use super::crossfade::Request;
use super::feedback::FeedbackLoop;
use super::mixer::Mixer;
use super::send::Send;
use super::song::Song;
use super::tail::tail_samples;
use super::{EchoAnalysis, EchoMemory, EchoSettings, Length, SongPosition};
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{Scratch, best_level};
use crate::dsp::line::Line;
use crate::dsp::oversample::Resampler;
use crate::dsp::smoother::When;
use crate::dsp::{Oversampling, usable_rate};

/// The most latency, with a chunk to spare.
const INPUT_SAMPLES: usize = 1536;

/// What is waiting to be done before the next sample.
#[derive(Clone, Copy, Default, PartialEq)]
struct Pending {
    /// Nothing has played since the last reset, so settings are taken at once.
    fresh: bool,
    settings: bool,
    /// The readers are to reach theirs, by a quick crossfade if in a `hurry`.
    readers: bool,
    hurry: bool,
    /// The modulation is to go to its place in the song.
    phase: bool,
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
    switching_pole: f64,
    settings: EchoSettings,
    analysis: EchoAnalysis,
    tail_samples: Option<u64>,
    pending: Pending,
    /// Samples since it was made.
    now: i64,
    /// The time of the last reset, which the chunks are counted from.
    origin: i64,
    song: Song,
    /// Turns a second that bring synced modulation back into step.
    mod_trim_hz: f64,
    /// What the loop runs at. It follows the settings once the loop is empty.
    oversampling: Oversampling,
    /// No control is moving.
    still: bool,
    /// The loop holds nothing, and is not run.
    empty: bool,
    /// The loop has been given sound in this chunk.
    had_input: bool,
    /// How many of the last input samples were all zero, counted while the loop is empty.
    silent_samples: usize,
    sides: usize,
    inputs: [Line; 2],
    send: Send,
    resamplers: [Resampler; 2],
    feedback_loop: FeedbackLoop,
    mixer: Mixer,
    scratch: [Scratch; 4],
}

impl Echo {
    /// An echo at its default settings, with room for 10 seconds without oversampling.
    pub fn new(rate_hz: f64) -> Self {
        Self::with_memory(rate_hz, EchoMemory::new(rate_hz, Oversampling::Off))
    }

    /// An echo at its default settings, in memory that was made for this rate.
    pub fn with_memory(rate_hz: f64, memory: EchoMemory) -> Self {
        let (level, rate_hz, settings) =
            (best_level(), usable_rate(rate_hz), EchoSettings::default());
        let analysis = settings.analyse(rate_hz);
        let mut echo = Self {
            level,
            rate_hz,
            switching_pole: pole_for(SWITCHING_SECONDS * rate_hz),
            settings,
            analysis,
            tail_samples: None,
            pending: Pending { fresh: true, ..Pending::default() },
            now: 0,
            origin: 0,
            song: Song::default(),
            mod_trim_hz: 0.0,
            oversampling: Oversampling::Off,
            still: false,
            empty: true,
            had_input: false,
            silent_samples: INPUT_SAMPLES,
            sides: 1,
            inputs: [(); 2].map(|()| Line::new(INPUT_SAMPLES)),
            send: Send::new(rate_hz),
            resamplers: [(); 2].map(|()| Resampler::new(level, rate_hz)),
            feedback_loop: FeedbackLoop::new(level, memory, &settings, &analysis),
            mixer: Mixer::new(rate_hz),
            scratch: [[0.0; _]; _],
        };
        echo.set(&settings);
        echo
    }

    /// Sets out for new settings. After [`new`](Self::new) or [`reset`](Self::reset), and until
    /// audio is processed, they are taken at once.
    ///
    /// A value that last changed under 100 ms ago is taken to be automated, and ramps to its new
    /// place over that gap.
    pub fn set(&mut self, settings: &EchoSettings) {
        let old = std::mem::replace(&mut self.settings, *settings);
        if old.freeze && settings.freeze && !self.pending.fresh {
            // A frozen loop would die on its way through zero to the other sign.
            self.settings.feedback = old.feedback;
        }
        self.pending.phase |= old.mod_sync_beats != settings.mod_sync_beats;
        // However short the press, the line is emptied.
        if (settings.clear || settings.oversampling != self.oversampling) && !self.empty {
            self.mixer.fade_out.get_or_insert_with(Fade::new);
        }
        let longest_seconds =
            self.feedback_loop.memory.longest_seconds(self.rate_hz, settings.oversampling);
        self.analysis = self.settings.analyse_within(self.rate_hz, longest_seconds);
        (self.pending.settings, self.pending.readers) = (true, true);

        let ([left, right], [left_depth, right_depth]) =
            (self.analysis.delay_samples, self.analysis.depth_samples);
        let heard = self.feedback_loop.longest() / self.oversampling.factor() as f64;
        let delay = (left.max(right) + left_depth.max(right_depth)).max(if self.pending.fresh {
            0.0
        } else {
            heard
        });
        self.tail_samples = tail_samples(&self.settings, self.rate_hz, delay);
    }

    /// Has the last [`set`](Self::set), or one before the next sample, reach its delay by a quick
    /// crossfade, whatever the motion. That suits a preset.
    pub fn crossfade(&mut self) {
        (self.pending.readers, self.pending.hurry) = (true, true);
    }

    /// Says where the song is before a block, or that it is not playing. Returns whether it has
    /// just started or jumped.
    ///
    /// If so, the modulation goes to the phase that it would have had from the song's start, and
    /// a delay in beats crossfades to its tempo. Without a song, the modulation runs free.
    #[inline]
    pub fn follow_song(&mut self, position: Option<SongPosition>) -> bool {
        let jumped = self.song.follow(position, self.now as f64 / self.rate_hz);
        if jumped {
            (self.pending.readers, self.pending.phase) = (true, true);
            self.pending.hurry |= matches!(self.settings.length, Length::Beats { .. });
        }
        if self.settings.mod_sync_beats.is_some() || self.mod_trim_hz != 0.0 {
            self.keep_in_step();
        }
        jumped
    }

    #[inline(never)]
    fn keep_in_step(&mut self) {
        /// The time constant of synced modulation's return to the beat.
        const CATCH_UP_SECONDS: f64 = 0.5;
        let in_step =
            self.settings.mod_sync_beats.is_some() && !self.pending.phase && !self.pending.fresh;
        let phase = self.song_phase().filter(|_| in_step);
        let behind = phase.map_or(0.0, |phase| phase - self.feedback_loop.readers.lfo().phase());
        let trim_hz =
            if (5e-8..0.1).contains(&behind.abs()) { behind / CATCH_UP_SECONDS } else { 0.0 };
        self.pending.phase |= behind.abs() >= 0.1;
        self.pending.readers |= self.pending.phase || trim_hz != self.mod_trim_hz;
        self.mod_trim_hz = trim_hz;
    }

    fn song_phase(&self) -> Option<f64> {
        let (hz, turns_a_beat) = self.settings.modulation();
        let at = self.song.at(
            self.now as f64 / self.rate_hz,
            turns_a_beat.map_or(0.0, |turns| 60.0 * hz / turns),
        )?;
        Some(turns_a_beat.map_or(at.seconds * hz, |turns| at.beats * turns))
    }

    /// Moves into other memory, which has not been used, and leaves the old in its place. Returns
    /// false, and does nothing, while a change of oversampling is still fading out.
    ///
    /// What has been written since the line was last empty is copied, so do this soon after
    /// that change.
    pub fn exchange_memory(&mut self, memory: &mut EchoMemory) -> bool {
        if self.mixer.fade_out.is_some() {
            return false;
        }
        let own = &mut self.feedback_loop.memory;
        memory.lines.iter_mut().zip(&own.lines).for_each(|(new, old)| new.continue_from(old));
        std::mem::swap(own, memory);
        let (before, settings) = (self.analysis, self.settings);
        self.set(&settings);
        self.pending.hurry |= self.analysis != before;
        true
    }

    /// Forgets the audio and keeps the settings. It is quick, whatever the delay.
    pub fn reset(&mut self) {
        self.inputs.iter_mut().for_each(Line::clear);
        self.empty_the_loop();
        (self.pending.fresh, self.origin, self.silent_samples) = (true, self.now, INPUT_SAMPLES);
    }

    fn empty_the_loop(&mut self) {
        self.feedback_loop.clear();
        self.resamplers.iter_mut().for_each(Resampler::clear);
        (self.empty, self.had_input, self.mixer.fade_out) = (true, false, None);
        self.pending.readers = true;
    }

    /// How long the output takes to fall under −120 dBFS once the input stops, if it ever does.
    /// By then the line is empty.
    pub fn tail_samples(&self) -> Option<u64> {
        self.tail_samples
    }

    /// Whether the output is zero for as long as the input is, and no change is under way.
    pub fn is_silent(&self) -> bool {
        self.empty
            && self.still
            && self.silent_samples >= INPUT_SAMPLES
            && self.mixer.ducker.is_at_rest()
    }

    /// How far the echoes are ducked at present.
    pub fn ducking_db(&self) -> f64 {
        self.mixer.ducker.down_db()
    }

    #[inline(never)]
    fn take_settings(&mut self) {
        let Pending { fresh, settings, hurry, phase, .. } = std::mem::take(&mut self.pending);
        let when = |rate: usize| {
            if hurry {
                When::ALONE
            } else {
                When::new(self.now * rate as i64, self.rate_hz * rate as f64)
            }
        };
        let (host_time, line_time) = (when(1), when(self.settings.oversampling.factor()));
        self.still = false;
        if settings || fresh {
            self.send.set(&self.settings, &self.inputs, host_time);
            self.mixer.set(&self.settings, host_time);
        }
        if fresh || (self.empty && self.settings.clear) {
            self.send.shut();
            self.send.set(&self.settings, &self.inputs, host_time);
        }
        if fresh {
            self.send.gain.jump();
            self.mixer.jump();
        }
        if self.mixer.fade_out.is_some() {
            // The loop keeps what it has until it is emptied.
            return;
        }
        let at_once =
            fresh || (self.empty && (hurry || self.oversampling != self.settings.oversampling));
        self.oversampling = self.settings.oversampling;
        let line_rate_hz = self.rate_hz * self.oversampling.factor() as f64;
        let request = Request {
            settings: &self.settings,
            analysis: &self.analysis,
            speed: (self.settings.modulation().0 + self.mod_trim_hz).max(0.0) / line_rate_hz,
            phase: self.song_phase().filter(|_| phase || fresh).or(fresh.then_some(0.0)),
            hurry,
            when: line_time,
        };
        if !self.feedback_loop.set(&request, line_rate_hz, at_once) {
            self.pending = Pending { readers: true, hurry, phase, ..Pending::default() };
        }
    }
}

#[cfg(test)]
mod tests;
