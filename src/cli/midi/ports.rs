//! Which port each track plays on. A score of many parts has several, each with 16 channels of its own.

use std::collections::HashMap;

use super::track::Message;

/// A port's number and its device's name, as far as a track has given them.
pub type Address = (u8, Vec<u8>);

#[derive(Default)]
pub struct Ports {
    of_tracks: HashMap<usize, Address>,
}

impl Ports {
    pub fn follow(&mut self, track: usize, message: &Message) {
        match message {
            Message::Port(number) => self.of_tracks.entry(track).or_default().0 = *number,
            Message::Device(name) => self.of_tracks.entry(track).or_default().1.clone_from(name),
            _ => {}
        }
    }

    pub fn is_named(&self, track: usize) -> bool {
        self.of_tracks.contains_key(&track)
    }

    /// The place of a track's port among `known`. A track that names none is on port 0.
    pub fn find(&self, track: usize, known: &[Address]) -> Option<usize> {
        let first = &Address::default();
        known.iter().position(|it| it == self.of_tracks.get(&track).unwrap_or(first))
    }

    pub fn address(&self, track: usize) -> Address {
        self.of_tracks.get(&track).cloned().unwrap_or_default()
    }
}
