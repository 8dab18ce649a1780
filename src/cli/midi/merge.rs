//! Plays the tracks together, and turns their ticks into seconds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::file::{Clock, MidiFile};
use super::track::{Message, Track};

/// Until a file, or a pattern of type 2, gives a tempo, it is 120 beats a minute.
const USUAL_BEAT_SECONDS: f64 = 0.5;

pub struct Events<'a> {
    tracks: Vec<Track<'a>>,
    /// The tick of each playing track's next message.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    started: usize,
    clock: Clock,
    beat_seconds: f64,
    tick: u64,
    seconds: f64,
}

impl<'a> MidiFile<'a> {
    /// Every track's messages in order of time, each with its seconds and its track.
    pub fn events(&self) -> Events<'a> {
        Events::new(self)
    }
}

impl<'a> Events<'a> {
    fn new(file: &MidiFile<'a>) -> Self {
        let tracks = file.tracks.iter().map(|bytes| Track::new(bytes)).collect();
        let started = if file.in_turn { 0 } else { file.tracks.len() };
        let mut events = Self {
            tracks,
            due: BinaryHeap::new(),
            started,
            clock: file.clock,
            beat_seconds: USUAL_BEAT_SECONDS,
            tick: 0,
            seconds: 0.0,
        };
        (0..started).for_each(|track| events.schedule(track));
        events
    }

    fn schedule(&mut self, track: usize) {
        self.due.extend(self.tracks[track].wait().map(|ticks| Reverse((self.tick + ticks, track))));
    }
}

impl Iterator for Events<'_> {
    type Item = (f64, usize, Message);

    fn next(&mut self) -> Option<Self::Item> {
        while self.due.is_empty() && self.started < self.tracks.len() {
            self.beat_seconds = USUAL_BEAT_SECONDS;
            self.schedule(self.started);
            self.started += 1;
        }
        let Reverse((tick, track)) = self.due.pop()?;
        let tick_seconds = match self.clock {
            Clock::TicksABeat(ticks) => self.beat_seconds / ticks,
            Clock::TicksASecond(ticks) => ticks.recip(),
        };
        self.seconds += (tick - std::mem::replace(&mut self.tick, tick)) as f64 * tick_seconds;
        let message = self.tracks[track].message();
        if let Message::MicrosABeat(micros) = message {
            self.beat_seconds = f64::from(micros) / 1e6;
        }
        self.schedule(track);
        Some((self.seconds, track, message))
    }
}
