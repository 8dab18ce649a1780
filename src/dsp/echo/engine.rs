//! `Echo`, the whole delay effect. It keeps the clock, applies new settings, and runs the input,
//! the feedback loop and the output in turn.

use std::fmt;

use fearless_simd::Level;

use super::envelope::Key;
use super::fade::Fade;
use super::feedback::FeedbackLoop;
use super::heads::{Beats, Plan, Request, SongTime, Transition};
use super::input::{DRY_SAMPLES, Input};
use super::output::Output;
use super::pending::Pending;
use super::sync::{Correction, SongSync};
use super::tail::tail_samples;
use super::{EchoAnalysis, EchoMemory, EchoSettings, Length, SongPosition};
use crate::dsp::lanes::{best_simd_level, is_silent, vectorised};
use crate::dsp::{CHUNK, Change, Oversampling, boxed, usable_rate};

/// Whether the feedback loop holds any sound.
#[expect(clippy::large_enum_variant, reason = "the audio thread cannot box a fade")]
enum State {
    /// The loop holds nothing, and is not run. The last `silent_samples` of input were all zero.
    Empty { silent_samples: usize },
    /// The loop holds sound. `had_input` is set if sound entered in this chunk, so that the loop is
    /// not taken to have died away.
    Ringing { had_input: bool },
    /// The echoes are fading out, after which the loop is cleared. Until then it keeps its old
    /// settings.
    Emptying(Fade),
}

/// A mono or stereo delay with feedback, which changes any setting without a click.
///
/// ```
/// use sliver::dsp::{Echo, EchoSettings, Length};
///
/// let mut settings = EchoSettings::default();
/// settings.length = Length::Samples(2.0);
/// settings.feedback = 0.5;
/// settings.mix = 1.0;
/// let mut echo = Echo::new(48_000.0);
/// echo.set(&settings);
/// let mut samples = [1.0, 0.0, 0.0, 0.0, 0.0];
/// echo.process(&mut samples, None);
/// assert_eq!(samples, [0.0, 0.0, 1.0, 0.0, 0.5]);
/// ```
pub struct Echo {
    simd_level: Level,
    rate_hz: f64,
    /// The count of samples since the echo was made.
    now: i64,
    /// The time of the last reset, which the chunks are counted from.
    origin: i64,
    settings: EchoSettings,
    analysis: EchoAnalysis,
    tail_samples: Option<u64>,
    pending: Option<Pending>,
    state: State,
    /// Whether every glide and fade had ended by the end of the last chunk. If so, none needs to be
    /// advanced.
    is_settled: bool,
    /// The oversampling that the loop runs at. A new setting is taken only once the loop is empty.
    oversampling: Oversampling,
    sync: SongSync,
    /// How far the input audio is ahead of the song position that is passed to `follow_song`.
    input_lead_seconds: f64,
    input: Box<Input>,
    feedback: Box<FeedbackLoop>,
    output: Box<Output>,
}

impl fmt::Debug for Echo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Echo")
            .field("rate_hz", &self.rate_hz)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

impl Echo {
    /// Makes an echo at its default settings, with room for a delay of 10 seconds without
    /// oversampling.
    ///
    /// That memory holds about 5 seconds at 2x, and about 2.5 at 4x. A longer delay is
    /// shortened, as [`analysis`](Self::analysis) shows. [`with_memory`](Self::with_memory) can give more room.
    pub fn new(rate_hz: f64) -> Self {
        Self::with_memory(rate_hz, EchoMemory::new(rate_hz, Oversampling::Off))
    }

    /// Makes an echo at its default settings, in `memory` that was made for this sample rate.
    pub fn with_memory(rate_hz: f64, memory: EchoMemory) -> Self {
        let simd_level = best_simd_level();
        let rate_hz = usable_rate(rate_hz);
        let settings = EchoSettings::default();
        let analysis = settings.analyse(rate_hz);
        let mut echo = Self {
            simd_level,
            rate_hz,
            now: 0,
            origin: 0,
            settings,
            analysis,
            tail_samples: None,
            pending: Some(Pending::FIRST),
            state: State::Empty { silent_samples: DRY_SAMPLES },
            is_settled: false,
            oversampling: Oversampling::Off,
            sync: SongSync::default(),
            input_lead_seconds: 0.0,
            input: boxed(|| Input::new(simd_level, rate_hz)),
            feedback: boxed(|| FeedbackLoop::new(simd_level, memory, &settings, &analysis)),
            output: boxed(|| Output::new(simd_level, rate_hz)),
        };
        echo.set(&settings);
        echo
    }

    /// Starts moving to new settings, in the way that `change` says. Between [`new`](Self::new) or
    /// [`reset`](Self::reset) and the first audio, settings are taken at once.
    ///
    /// Several calls with no audio between them count as one change. The last `change` that is not
    /// [`Change::Inferred`] decides whether the values step or ramp.
    pub fn set_with(&mut self, settings: &EchoSettings, change: Change) {
        let old = std::mem::replace(&mut self.settings, *settings);
        let pending = self.pending.get_or_insert_default();
        pending.add(change);
        pending.resync |= old.mod_sync_beats != settings.mod_sync_beats;
        let has_played = pending.transition != Transition::Jump;
        if old.freeze && settings.freeze && has_played {
            // Feedback is held under Freeze. A change of its sign would pass through zero, and lose
            // the frozen sound.
            self.settings.feedback = old.feedback;
        }
        // The fade-out that empties the line starts here, so even the shortest press of Clear takes
        // effect.
        let empties = settings.clear || settings.oversampling != self.oversampling;
        if empties && matches!(self.state, State::Ringing { .. }) {
            self.state = State::Emptying(Fade::new());
        }

        let room = self.feedback.memory().room(self.rate_hz, settings.oversampling);
        self.analysis = self.settings.analyse_within(self.rate_hz, room);
        self.settings = self.settings.as_heard(&self.analysis);
        let [left, right] = self.analysis.reaches.map(|reach| reach.heard + reach.swing()[1]);
        let mut longest_samples = left.max(right) / settings.oversampling.factor() as f64;
        if has_played {
            let heard = self.feedback.longest_delay() / self.oversampling.factor() as f64;
            longest_samples = longest_samples.max(heard);
        }
        self.tail_samples =
            tail_samples(&self.settings, &self.analysis.layout, self.rate_hz, longest_samples);
    }

    /// Starts moving to new settings. This is [`set_with`](Self::set_with) with
    /// [`Change::Inferred`].
    pub fn set(&mut self, settings: &EchoSettings) {
        self.set_with(settings, Change::Inferred);
    }

    /// Marks the pending settings as a [`Change::Crossfade`], so that their delay is reached by a
    /// quick crossfade.
    pub fn crossfade(&mut self) {
        self.pending.get_or_insert_default().add(Change::Crossfade);
    }

    /// Marks the pending settings as one discrete change, such as a new note, so that they are not
    /// ramped. See [`Change::Note`].
    pub fn step(&mut self) {
        self.pending.get_or_insert_default().add(Change::Note);
    }

    /// Tells the echo where the song is, or `None` if it is stopped. Call this before each block.
    /// Returns whether the song has just started or jumped.
    ///
    /// After a start or a jump, the modulation and a tape's wow take the phase that they have at
    /// that place in the song, and a delay in beats crossfades to the tempo there. Without a song,
    /// they run free, and reversed slices are counted from the last reset.
    pub fn follow_song(&mut self, position: Option<SongPosition>) -> bool {
        let jumped = self.sync.set_position(position, self.seconds());
        if jumped {
            self.pending.get_or_insert_default().resync = true;
            if let Length::Beats { .. } = self.settings.length {
                self.crossfade();
            }
        }
        jumped
    }

    /// Sets how far the input audio is ahead of the song position. It is for a caller that gives
    /// the song position of the output, which latency puts behind the input.
    #[cfg(feature = "cli")]
    pub(crate) fn set_input_lead(&mut self, seconds: f64) {
        self.input_lead_seconds = seconds;
    }

    /// The song position of the next sample to enter the line.
    fn song_time(&self) -> SongTime {
        let song_seconds = self.sync.seconds_at(self.seconds());
        let beats_at = |tempo_bpm| {
            Some(Beats { count: self.sync.beats_at(self.seconds(), tempo_bpm)?, tempo_bpm })
        };
        let factor = self.oversampling.factor() as f64;
        let since_reset = (self.now - self.origin) as f64;
        let lead = song_seconds.map_or(0.0, |_| self.input_lead_seconds * self.rate_hz);
        SongTime {
            is_playing: song_seconds.is_some(),
            samples: factor * song_seconds.map_or(since_reset, |seconds| seconds * self.rate_hz),
            beats: self.settings.length.tempo_bpm().and_then(beats_at),
            offset_samples: factor * (lead - self.input.upsampling_delay(self.oversampling)),
        }
    }

    fn keep_modulation_in_step(&mut self) {
        // If the modulation is about to jump to the song's phase, its present phase needs no
        // correction.
        let will_resync = self.pending.is_some_and(|pending| pending.resync);
        let phase = (!will_resync).then(|| self.feedback.modulation_phase());
        match self.sync.correct(&self.settings, phase, self.seconds()) {
            Correction::None => {}
            Correction::Rate => _ = self.pending.get_or_insert_default(),
            Correction::Phase => self.pending.get_or_insert_default().resync = true,
        }
    }

    /// Copies a little of the line's sound into `memory`, ahead of
    /// [`exchange_memory`](Self::exchange_memory), so that no single block has to copy it all. Call
    /// this once a block until it returns true.
    pub fn prepare_memory(&self, memory: &mut EchoMemory) -> bool {
        memory.copy_some(self.feedback.memory(), self.rate_hz * self.oversampling.factor() as f64)
    }

    /// Moves the echo into new, unused `memory`, and leaves the old memory in that argument to be
    /// freed elsewhere. Returns false, and does nothing, while the echoes are fading out for a
    /// change of oversampling or a Clear.
    ///
    /// All that has been written since the line was last empty is copied, which can be slow. So
    /// call this soon after the line has been emptied, or call
    /// [`prepare_memory`](Self::prepare_memory) first.
    pub fn exchange_memory(&mut self, memory: &mut EchoMemory) -> bool {
        if let State::Emptying(_) = self.state {
            return false;
        }
        self.feedback.exchange_memory(memory);
        let old_analysis = self.analysis;
        let settings = self.settings;
        self.set(&settings);
        if self.analysis != old_analysis {
            self.crossfade();
        }
        true
    }

    /// Forgets the audio and keeps the settings. It is quick, whatever the delay.
    pub fn reset(&mut self) {
        self.input.clear_dry();
        self.empty_the_loop();
        self.state = State::Empty { silent_samples: DRY_SAMPLES };
        self.pending = Some(Pending::FIRST);
        self.origin = self.now;
    }

    /// The delays that the echo really plays for its last settings, given the memory that it has.
    pub fn analysis(&self) -> &EchoAnalysis {
        &self.analysis
    }

    /// How much latency the sound has gathered at each point on its way, for the last settings.
    #[cfg(feature = "product")]
    pub(crate) fn latencies(&self) -> super::Latencies {
        let at_loop = self.input.upsampling_delay(self.settings.oversampling).round() as usize;
        super::Latencies {
            at_loop,
            at_heads: at_loop + self.settings.lookahead_samples(),
            at_output: self.settings.latency_samples(),
        }
    }

    /// How many samples the output takes to fall under −120 dBFS once the input stops, or `None` if
    /// it never does. By then the line is empty.
    pub fn tail_samples(&self) -> Option<u64> {
        self.tail_samples
    }

    /// Whether the echo is idle: no change is under way, and the output will be zero for as long as
    /// the input is.
    pub fn is_silent(&self) -> bool {
        matches!(self.state, State::Empty { silent_samples: DRY_SAMPLES.. })
            && self.is_settled
            && self.output.is_ducking_released()
            && self.feedback.are_envelopes_released()
    }

    /// How far the echoes are turned down by ducking at present, in dB.
    pub fn ducking_db(&self) -> f64 {
        self.output.ducking_db()
    }

    /// A look inside the loop as it is now, for an editor to draw.
    #[cfg(feature = "plugin")]
    pub(crate) fn probe(&self) -> super::probe::Probe<'_> {
        super::probe::Probe::new(&self.feedback, &self.analysis, self.oversampling.factor())
    }

    /// Processes one channel, or two, in place. NaN and infinity are taken as silence.
    ///
    /// Keep to the same number of channels between resets. If their lengths differ, only the
    /// shorter length is processed.
    pub fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.process_with_sidechain(left, right, [&[]; 2]);
    }

    /// Processes as [`process`](Self::process) does, with a stereo `sidechain` for
    /// [`DuckKey::Sidechain`](super::DuckKey) to listen to. A sidechain that is shorter than the
    /// audio is silent after its end.
    pub fn process_with_sidechain(
        &mut self,
        left: &mut [f32],
        right: Option<&mut [f32]>,
        sidechain: [&[f32]; 2],
    ) {
        let sides = if right.is_some() { 2 } else { 1 };
        let len = right.as_ref().map_or(left.len(), |right| right.len().min(left.len()));
        let left = &mut left[..len];
        let right = right.map(|right| &mut right[..len]).unwrap_or_default();

        // Silent blocks can skip the processing below, but not with tempo-synced modulation. Its
        // phase has to be corrected at the end of each chunk, even in silence.
        let is_synced = self.settings.mod_sync_beats.is_some();
        let is_idle = self.pending.is_none()
            && self.is_silent()
            && !is_synced
            && self.output.key.ignores(sidechain);
        if is_idle && vectorised!(self.simd_level, is_silent(left) && is_silent(right)) {
            self.feedback.skip(len * self.oversampling.factor());
            self.now += len as i64;
            return;
        }
        let mut done = 0;
        while done < len {
            if let Some(pending) = self.pending.take() {
                self.take_settings(pending);
            }
            // Blocks are split on a fixed grid of chunks. Glides and fades end only between chunks,
            // so the host's block size makes no difference to the sound.
            let chunk_len = CHUNK / self.oversampling.factor();
            let chunk_end = done + chunk_len - (self.now - self.origin) as usize % chunk_len;
            let span = done..len.min(chunk_end);
            self.output.key.write(sidechain, span.start, span.len());
            let channels = &mut [&mut left[span.clone()], right.get_mut(span).unwrap_or_default()];
            vectorised!(self.simd_level, self.process_span(&mut channels[..sides]));
            if chunk_end <= len {
                self.end_chunk();
            }
            done = chunk_end;
        }
    }

    /// Takes a chunk, or a part of one, through the whole effect.
    #[inline(always)]
    fn process_span(&mut self, channels: &mut [&mut [f32]]) {
        let sides = channels.len();
        let len = channels[0].len();
        let line_len = len * self.oversampling.factor();
        if !self.is_settled {
            self.advance_controls(len);
        }
        self.input.write(channels);
        self.watch_input(sides, len);
        let now = self.now - self.origin;
        self.feedback.follow(&Key {
            sides: self.output.key.sides(self.input.dry(sides)),
            len,
            now,
        });

        let song_time = self.song_time();
        if let State::Empty { .. } = self.state {
            match self.is_settled {
                true => self.feedback.skip(line_len),
                false => self.feedback.idle(sides, line_len, song_time),
            }
            self.output.silence_wet(len);
        } else {
            let sent = self.input.upsample(self.oversampling, sides, len);
            self.feedback.process(sent, line_len, song_time, self.output.wet_mut(sides));
            self.output.downsample(self.oversampling, sides, len);
        }
        let fade_out = if let State::Emptying(fade) = &self.state { Some(fade) } else { None };
        self.output.mix(now, self.input.dry(sides), fade_out, channels);
        self.now += len as i64;
    }

    fn advance_controls(&mut self, len: usize) {
        self.input.advance(len);
        self.feedback.advance(len * self.oversampling.factor());
        self.output.advance(len);
        if let State::Emptying(fade) = &mut self.state {
            fade.advance(self.output.switching_samples(), len);
        }
    }

    /// Wakes an empty loop if sound has just been sent to it.
    #[inline(always)]
    fn watch_input(&mut self, sides: usize, len: usize) {
        match &mut self.state {
            State::Empty { .. } if self.input.has_sent(sides, len) => {
                self.feedback.wake();
                self.state = State::Ringing { had_input: true };
            }
            State::Empty { silent_samples } if self.input.is_silent(sides, len) => {
                *silent_samples = silent_samples.saturating_add(len);
            }
            State::Empty { silent_samples } => *silent_samples = 0,
            State::Ringing { had_input } => *had_input |= self.input.has_sent(sides, len),
            State::Emptying(_) => {}
        }
    }

    /// Does the work that happens once a chunk, so that it does not depend on the block size. It
    /// ends finished glides and fades, empties a loop that has died away, and keeps the modulation
    /// in step with the song.
    fn end_chunk(&mut self) {
        if matches!(&self.state, State::Emptying(fade) if fade.is_done()) {
            self.empty_the_loop();
            self.input.shut();
            self.pending = Some(Pending::EMPTIED);
        }
        if matches!(self.state, State::Ringing { .. }) && self.feedback.account_for_movement() {
            self.is_settled = false;
        }
        if !self.is_settled {
            self.input.settle();
            if self.feedback.settle() {
                self.pending.get_or_insert_default();
            }
            self.output.settle();
            self.is_settled = self.input.is_settled()
                && self.feedback.is_settled()
                && self.output.is_settled()
                && !matches!(self.state, State::Emptying(_));
        }
        if let State::Ringing { had_input } = &mut self.state {
            let latency = self.settings.latency_samples() * self.oversampling.factor();
            if self.feedback.has_ended(std::mem::take(had_input), latency) {
                self.empty_the_loop();
            }
        }
        self.keep_modulation_in_step();
    }

    fn empty_the_loop(&mut self) {
        self.input.clear_upsamplers();
        self.feedback.clear();
        self.output.clear_downsamplers();
        self.state = State::Empty { silent_samples: 0 };
        self.pending.get_or_insert_default();
    }

    fn take_settings(&mut self, pending: Pending) {
        let is_first = pending.transition == Transition::Jump;
        let is_empty = matches!(self.state, State::Empty { .. });
        let pace = pending.change.pace(self.now, self.rate_hz, 1);
        self.is_settled = false;
        if is_first || (is_empty && self.settings.clear) {
            self.input.shut();
        }
        self.input.set(&self.settings, pace);
        self.output.set(&self.settings, pace);
        if is_first {
            self.input.jump();
            self.output.jump();
        }
        if !matches!(self.state, State::Emptying(_)) {
            self.set_loop(pending, is_empty);
        }
    }

    fn set_loop(&mut self, pending: Pending, is_empty: bool) {
        // An empty loop has no sound to crossfade from, so it jumps straight to the new delay.
        let jumps = pending.transition == Transition::Crossfade
            || self.oversampling != self.settings.oversampling;
        let transition = if is_empty && jumps { Transition::Jump } else { pending.transition };
        self.oversampling = self.settings.oversampling;

        if pending.resync {
            self.sync.reset_trim();
        }
        // After a reset with no song, the modulation and the tape both start from zero.
        let if_resynced = |in_the_song: Option<f64>| match pending.transition {
            Transition::Jump => in_the_song.or(Some(0.0)),
            _ => in_the_song.filter(|_| pending.resync),
        };
        let factor = self.oversampling.factor();
        let request = Request {
            settings: &self.settings,
            analysis: &self.analysis,
            rate_hz: self.rate_hz * factor as f64,
            mod_rate_hz: self.sync.mod_rate_hz(&self.settings),
            mod_phase: if_resynced(self.sync.song_phase(&self.settings, self.seconds())),
            tape_seconds: if_resynced(self.sync.seconds_at(self.seconds())),
            transition,
            is_note: pending.is_note,
            pace: pending.change.pace(self.now, self.rate_hz, factor),
            zone: self.feedback.zone(),
        };
        if self.feedback.set(&request) == Plan::Wait {
            self.pending = Some(pending);
        }
    }

    fn seconds(&self) -> f64 {
        self.now as f64 / self.rate_hz
    }
}
