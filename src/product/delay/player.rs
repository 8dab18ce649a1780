//! Turns the delay's automation, notes and tempo into settings for its engine. The plugin and the
//! command line both use it.

use std::collections::VecDeque;

use super::keyboard::{Keyboard, Played, takes_notes};
use super::params::{DIVISION, MOD_SYNC, PITCH, SPECS};
use super::settings::{length_id, settings};
use crate::dsp::{Change, EchoSettings};
use crate::product::automation::{Automation, Piece};
use crate::product::event::Event;

/// How many notes and bends can be waiting for the latency to pass. Beyond that, the oldest is
/// played early.
const MOST_WAITING: usize = 256;

pub struct Player {
    keyboard: Keyboard,
    /// The notes and bends that are waiting, each with the sample at which it is due.
    waiting: VecDeque<(i64, Event<'static>)>,
    tempo_bpm: f64,
    /// Whether the tempo has changed since the last call to `advance`, while the delay or its
    /// modulation was synced to the tempo.
    has_new_tempo: bool,
}

impl Player {
    pub fn new(tempo_bpm: f64) -> Self {
        Self {
            keyboard: Keyboard::default(),
            waiting: VecDeque::with_capacity(MOST_WAITING),
            tempo_bpm,
            has_new_tempo: false,
        }
    }

    /// Forgets the notes.
    pub fn reset(&mut self) {
        self.keyboard = Keyboard::default();
        self.waiting.clear();
    }

    /// Sets the tempo, from the next sample on.
    pub fn set_tempo(&mut self, tempo_bpm: f64, automation: &Automation) {
        let values = automation.values();
        let follows_tempo = length_id(values) == DIVISION || values.is_on(MOD_SYNC);
        self.has_new_tempo |= follows_tempo && tempo_bpm != self.tempo_bpm;
        self.tempo_bpm = tempo_bpm;
    }

    /// Queues a note or a bend that arrives with the next sample. The event is held back by the
    /// same latency as a change of the Pitch parameter, because both change the pitch.
    pub fn add(&mut self, event: Event<'static>, automation: &Automation) {
        if !takes_notes(automation.values()) && automation.is_still() {
            return;
        }
        if self.waiting.len() == MOST_WAITING
            && let Some((_, oldest)) = self.waiting.pop_front()
        {
            self.keyboard.play(oldest, automation.values());
        }
        let latency = SPECS[PITCH.0].place.latency_samples(automation.latencies) as i64;
        let now = automation.now();
        self.waiting.push_back((if now == 0 { 0 } else { now + latency }, event));
    }

    /// Advances the automation and the queued notes by at most `most` samples. Returns how many
    /// samples to process next, and how the settings change over them.
    pub fn advance(&mut self, automation: &mut Automation, most: usize) -> Piece {
        let now = automation.now();
        // The sample on which a note or a new tempo takes effect is processed on its own, so that
        // the change is not ramped along with other parameters.
        let until_event = match self.waiting.front() {
            _ if self.has_new_tempo => 1,
            Some(&(sample, _)) => (sample - now).max(1) as usize,
            None => usize::MAX,
        };
        let Piece { len, change } = automation.advance(most.min(until_event));

        let mut has_note = false;
        let mut has_drifted = std::mem::take(&mut self.has_new_tempo);
        while let Some((_, event)) = self.waiting.pop_front_if(|(sample, _)| *sample <= now) {
            let played = self.keyboard.play(event, automation.values());
            has_note |= played == Some(Played::Note);
            has_drifted |= played == Some(Played::Tuning);
        }
        let change = match change {
            Some(Change::Crossfade) => change,
            _ if has_note => Some(Change::Note),
            // Tempos and bends arrive as a series of separate values. `Inferred` lets the engine
            // join those values with ramps.
            None | Some(Change::Ramp(_)) if has_drifted => Some(Change::Inferred),
            _ => change,
        };
        Piece { len, change }
    }

    /// The engine's settings at the end of the samples that `advance` last covered.
    pub fn settings(&mut self, automation: &Automation) -> EchoSettings {
        let values = self.keyboard.apply(*automation.values());
        let input_bypass = Some(automation.is_input_bypassed());
        EchoSettings { input_bypass, ..settings(&values, self.tempo_bpm) }
    }

    /// The pitch of the note that plays the comb, if there is one.
    pub fn note_hz(&self) -> Option<f64> {
        self.keyboard.hz()
    }
}
