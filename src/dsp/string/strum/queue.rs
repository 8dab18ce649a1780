//! The notes that wait for their turn in a stroke, and when each turn comes.

use super::stroke::Stroke;
use crate::dsp::string::allocation::{Strike, Voices};

/// The most notes that can wait, or be held silently for the strum keys to play. Any further note
/// is plucked at once.
pub const MOST_NOTES: usize = 256;

/// What becomes of a waiting note once no key or pedal holds it.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// The stroke hurries, if it has to, to pluck the note by this deadline.
    PluckedBy(i64),
    /// The note's turn passes in silence.
    LeftOut,
}

pub struct Waiting {
    pub strike: Strike,
    stroke: u32,
    /// This is `None` while something holds the note.
    pub fate: Option<Fate>,
}

/// The waiting notes of all strokes, from the lowest pitch up. It never allocates.
pub struct Queue(Vec<Waiting>);

impl Queue {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MOST_NOTES))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_full(&self) -> bool {
        self.0.len() == MOST_NOTES
    }

    pub fn push(&mut self, stroke: &Stroke, strike: Strike) {
        if !self.is_full() {
            let place = self.0.partition_point(|it| it.strike.hz <= strike.hz);
            self.0.insert(place, Waiting { strike, stroke: stroke.id, fate: None });
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Strike> + Clone {
        self.0.iter().map(|it| &it.strike)
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Strike> {
        self.0.iter_mut().map(|it| &mut it.strike)
    }

    fn waiting_in(&self, stroke: &Stroke) -> impl Iterator<Item = &Waiting> + Clone {
        self.0.iter().filter(|it| it.stroke == stroke.id)
    }

    pub fn of(&self, stroke: &Stroke) -> impl Iterator<Item = &Strike> + Clone {
        self.waiting_in(stroke).map(|it| &it.strike)
    }

    /// Ends the notes that pass `test` without plucking them.
    pub fn drop(&mut self, test: impl Fn(&Strike) -> bool, voices: &mut Voices) {
        self.0.extract_if(.., |it| test(&it.strike)).for_each(|it| voices.end(it.strike.note));
    }

    /// Gives a fate to the stroke's notes that pass `test`, unless they have one.
    pub fn decide(&mut self, stroke: &Stroke, fate: Fate, test: impl Fn(&Strike) -> bool) {
        for waiting in self.0.iter_mut().filter(|it| it.stroke == stroke.id && test(&it.strike)) {
            waiting.fate.get_or_insert(fate);
        }
    }

    /// The time of the stroke's next pluck, or `None` if it has no note left. The turns are
    /// `gap_samples` apart, or as much closer as it takes to meet every deadline.
    pub fn next_turn(&self, stroke: &Stroke, gap_samples: i64) -> Option<i64> {
        let count = self.waiting_in(stroke).count() as i64;
        let Some(last) = stroke.last_turn.filter(|_| count > 0) else {
            return (count > 0).then_some(stroke.first_turn);
        };
        let hurried_gaps = (0..).zip(self.waiting_in(stroke)).filter_map(|(lower, waiting)| {
            let turns = if stroke.is_up { count - lower } else { lower + 1 };
            let Some(Fate::PluckedBy(deadline)) = waiting.fate else { return None };
            Some((deadline - last) / turns)
        });
        Some(last + hurried_gaps.fold(gap_samples, i64::min))
    }

    /// Removes and returns the stroke's next note: its lowest, or in an upstroke its highest.
    pub fn take(&mut self, stroke: &Stroke) -> Option<Waiting> {
        let mut places = (0..self.0.len()).filter(|&place| self.0[place].stroke == stroke.id);
        let place = if stroke.is_up { places.next_back() } else { places.next() }?;
        Some(self.0.remove(place))
    }
}
