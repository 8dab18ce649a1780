//! One engine for each pair of a file's channels, and their automation.

use anyhow::Result;

use super::audio::{BLOCK, Format};
use super::automation::{self, Lane};
use super::melody::Melody;
use super::warn;
use crate::dsp::{Echo, EchoMemory, EchoSettings, SongPosition};
use crate::product::delay::params::*;
use crate::product::delay::{self, Keyboard};
use crate::product::param::{FIRS, Id, Values};

const AUTOMATION_STEP: i64 = automation::STEP as i64;

/// What acts on the input and the loop, and not on the output.
const AHEAD: [Id; 9] = [SEND, FEEDBACK, RING, FREEZE, DRIVE, BOOST, DIFFUSION, SIZE, SHIFT];

pub struct MultichannelEcho<'a> {
    echoes: Vec<(Echo, (usize, Option<usize>))>,
    values: Values,
    lanes: &'a [Lane],
    melody: &'a Melody,
    /// How many of its notes have been played.
    played: usize,
    keyboard: Keyboard,
    tempo_bpm: f64,
    rate_hz: f64,
    settings: EchoSettings,
    /// The longest delay that the automation comes to.
    pub longest_seconds: f64,
    /// The place in the output, which is below 0 until the latency has passed.
    pub frame: i64,
    warned: bool,
}

/// The delays of both sides, in samples, with everything automated at its `end`: 0 for the
/// shortest and 1 for the longest. The offset and the spread are only in the shortest.
fn extremes(
    values: &Values,
    lanes: &[Lane],
    melody: &Melody,
    tempo_bpm: f64,
    rate_hz: f64,
    end: usize,
) -> Vec<f64> {
    let range = |id| Lane::range_of(id, lanes, values);
    let mut values = *values;
    [values[TEMPERATURE], values[RATIO]] = [range(TEMPERATURE)[1 - end], range(RATIO)[end]];
    [values[OFFSET], values[SPREAD]] =
        if end == 0 { [range(OFFSET)[0], range(SPREAD)[0]] } else { [0.0; 2] };
    let swing = if end == 0 { range(MOD_DEPTH)[1] / 1e3 * rate_hz } else { 0.0 };
    let [first, last] = range(UNIT).map(|unit| unit as usize);
    let samples = |(unit, length): (usize, f64)| {
        values[UNIT] = unit as f64;
        values[LENGTHS[unit]] = length;
        // A pitch's line is longer or shorter than its period, by what the cuts come to.
        let slack = if LENGTHS[unit] == PITCH { [0.3, 3.0][end] } else { 1.0 };
        delay::settings(&values, tempo_bpm)
            .analyse(rate_hz)
            .delay_samples
            .map(|delay| slack * delay - swing)
    };
    let lengths = |unit: usize| {
        let notes = melody.extremes_hz().filter(move |_| LENGTHS[unit] == PITCH);
        range(LENGTHS[unit]).into_iter().chain(notes).map(move |length| (unit, length))
    };
    (first..=last).flat_map(lengths).flat_map(samples).collect()
}

impl<'a> MultichannelEcho<'a> {
    /// `reserve` is given the lines' bytes and the longest delay before any memory is taken, and its
    /// result is handed back.
    pub fn new<T>(
        mut values: Values,
        lanes: &'a [Lane],
        melody: &'a Melody,
        tempo_bpm: f64,
        format: &Format,
        reserve: impl FnOnce(usize, f64) -> Result<T>,
    ) -> Result<(T, Self)> {
        let rate_hz = format.rate_hz.into();
        let groups = format.groups();
        let [shortest, longest] =
            [0, 1].map(|end| extremes(&values, lanes, melody, tempo_bpm, rate_hz, end));
        let longest_seconds = longest.into_iter().fold(0.0, f64::max) / rate_hz + 0.001;
        // Lookahead runs the loop ahead of the output, so it is left off where it has nothing to do.
        // Automation may choose any interpolator, and the long FIR needs the most room.
        let is_automated = |id: Id| lanes.iter().any(|lane| lane.id == id);
        let interpolator = if is_automated(INTERPOLATOR) || is_automated(FIR_LENGTH) {
            FIRS[FIRS.len() - 1]
        } else {
            delay::settings(&values, tempo_bpm).interpolator
        };
        let range = |id| Lane::range_of(id, lanes, &values);
        let sounding = TAPS.iter().filter(|tap| range(tap.level)[1] > 0.0);
        let share = sounding.map(|tap| range(tap.position)[0] / 100.0).fold(1.0, f64::min);
        if shortest.iter().all(|&delay| share * delay >= interpolator.full_order_samples()) {
            values[LOOKAHEAD] = 0.0;
        }
        let settings = delay::settings(&values, tempo_bpm);
        let reverses = settings.reverse || is_automated(REVERSE);
        let bytes_for =
            if reverses { EchoMemory::bytes_for_reverse } else { EchoMemory::bytes_for };
        let memory_for = if reverses { EchoMemory::for_reverse } else { EchoMemory::for_length };
        let bytes =
            bytes_for(rate_hz, settings.oversampling, longest_seconds).saturating_mul(groups.len());
        let reserved = reserve(bytes, longest_seconds)?;
        let echo = || {
            Echo::with_memory(rate_hz, memory_for(rate_hz, settings.oversampling, longest_seconds))
        };
        let echoes = groups.into_iter().map(|group| (echo(), group)).collect();
        let frame = -(settings.latency_samples() as i64);
        let mut all = Self {
            echoes,
            values,
            lanes,
            melody,
            played: 0,
            keyboard: Keyboard::default(),
            tempo_bpm,
            rate_hz,
            settings,
            longest_seconds,
            frame,
            warned: false,
        };
        all.automate(true);
        // The modulation starts with the file, and not with the latency before it.
        let seconds = frame as f64 / rate_hz;
        for (echo, _) in &mut all.echoes {
            echo.set_input_lead(-seconds);
            echo.follow_song(Some(SongPosition { seconds, beats: seconds * tempo_bpm / 60.0 }));
        }
        Ok((reserved, all))
    }

    fn automate(&mut self, is_first: bool) {
        let mut without = self.settings;
        without.lookahead = false;
        let lookahead = (self.settings.latency_samples() - without.latency_samples()) as i64;
        for lane in self.lanes {
            let lead = if AHEAD.contains(&lane.id) { lookahead } else { 0 };
            self.values[lane.id] = lane.at((self.frame + lead).max(0) as f64 / self.rate_hz);
        }
        self.set(is_first);
    }

    /// Plays the notes that are due, and returns the frames until the next.
    fn play_notes(&mut self) -> usize {
        // A note belongs with the input, which is ahead of the output by the latency.
        let input_frame = self.frame + self.latency() as i64;
        while let Some((frame, note)) = self.melody.note(self.played, self.rate_hz) {
            if frame > input_frame {
                return usize::try_from(frame - input_frame).unwrap_or(usize::MAX);
            }
            self.played += 1;
            if self.keyboard.play(note, &self.values).is_some() {
                self.set(false);
                self.echoes.iter_mut().for_each(|(echo, _)| echo.step());
            }
        }
        usize::MAX
    }

    fn set(&mut self, is_first: bool) {
        let settings = delay::settings(&self.keyboard.apply(self.values), self.tempo_bpm);
        if is_first || settings != self.settings {
            self.settings = settings;
            self.echoes.iter_mut().for_each(|(echo, _)| echo.set(&settings));
            if !self.warned
                && let Some(limit) = self.echoes.first().and_then(|(echo, _)| echo.analysis().limit)
            {
                warn(&delay::explain(limit, &settings));
                self.warned = true;
            }
        }
    }

    pub fn latency(&self) -> u64 {
        self.settings.latency_samples() as u64
    }

    /// Whether nothing more can come out unless something goes in.
    pub fn is_silent(&self) -> bool {
        self.echoes.iter().all(|(echo, _)| echo.is_silent())
    }

    /// A `sidechain` that is shorter than `len` is silent from its end.
    pub fn process(&mut self, channels: &mut [Vec<f32>], sidechain: &[f32], len: usize) {
        let mut start = 0;
        while start < len {
            // Steps fall on the same frames of the output, whatever the latency and the blocks.
            let into_step = self.frame.rem_euclid(AUTOMATION_STEP);
            if into_step == 0 {
                self.automate(false);
            }
            let step =
                if self.lanes.is_empty() { BLOCK } else { (AUTOMATION_STEP - into_step) as usize };
            let span = start..len.min(start + step.min(self.play_notes()));
            let key = sidechain.get(start..span.end.min(sidechain.len())).unwrap_or_default();
            for (echo, (left, right)) in &mut self.echoes {
                let (before, after) = channels.split_at_mut(*left + 1);
                let right = right.map(|right| &mut after[right - *left - 1][span.clone()]);
                echo.process_with_sidechain(&mut before[*left][span.clone()], right, [key; 2]);
            }
            start = span.end;
            self.frame += span.len() as i64;
        }
    }
}
