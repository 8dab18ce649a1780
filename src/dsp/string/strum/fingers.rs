//! The keys of the chord that is held.

use super::queue::MOST_NOTES;
use crate::dsp::midi::{Channels, Note};
use crate::dsp::string::allocation::Strike;

pub struct Finger {
    pub strike: Strike,
    /// The time at which the key went down, in samples.
    pub since: i64,
}

/// The fingered keys, the latest last. Each note is listed once, and the list never allocates.
pub struct Fingers(Vec<Finger>);

impl Fingers {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_NOTES))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_full(&self) -> bool {
        self.0.len() == MOST_NOTES
    }

    /// Adds a key, and returns whether it is new.
    pub fn press(&mut self, strike: Strike, now: i64) -> bool {
        let is_new = !self.is_full() && self.all().all(|old| old.note != strike.note);
        self.0.extend(is_new.then_some(Finger { strike, since: now }));
        is_new
    }

    /// Removes and returns the earliest key that passes `test`.
    pub fn lift(&mut self, test: impl Fn(&Note) -> bool) -> Option<Finger> {
        self.0.extract_if(.., |it| test(&it.strike.note)).next()
    }

    pub fn all(&self) -> impl Iterator<Item = &Strike> + Clone {
        self.0.iter().map(|it| &it.strike)
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Strike> {
        self.0.iter_mut().map(|it| &mut it.strike)
    }

    pub fn on(&self, channels: Channels) -> impl Iterator<Item = &Strike> + Clone {
        self.all().filter(move |held| channels.contains(held.note.channel))
    }

    /// When the latest key that is still down on these channels went down.
    pub fn latest_press(&self, channels: Channels) -> Option<i64> {
        self.0.iter().rfind(|it| channels.contains(it.strike.note.channel)).map(|it| it.since)
    }
}
