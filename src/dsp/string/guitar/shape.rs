//! Works out how a guitarist would fret a chord, by trying every shape that a hand can reach and
//! taking the best.

use super::chord::{Chord, PitchClasses};

pub const STRINGS: usize = 6;
/// The keys of the open strings: E2 A2 D3 G3 B3 E4.
pub const OPEN_KEYS: [u8; STRINGS] = [40, 45, 50, 55, 59, 64];

const HIGHEST_FRET: u8 = 14;
/// Open strings are mixed only with frets up to this one.
const OPEN_POSITION: u8 = 5;
/// The most frets from the lowest finger to the highest.
const WIDEST_STRETCH: u8 = 3;
/// A bass note above this key, the open G, is too high to carry a chord.
const HIGHEST_BASS_KEY: u8 = 55;
const FINGERS: usize = 4;
/// A power chord has just this many strings, and any other chord has more.
const POWER_STRINGS: usize = 3;

/// What counts against a shape. These weights give the shapes that every guitarist learns first.
mod cost {
    /// For each fret from the nut to the highest finger.
    pub const FRET: usize = 2;
    pub const FINGER: usize = 2;
    pub const NO_OPEN_STRING: usize = 3;
    pub const WIDEST_STRETCH: usize = 5;
    /// For a bass note whose finger has to reach over the others.
    pub const TWISTED_HAND: usize = 10;
    /// For each low string that the stroke has to skip.
    pub const SKIPPED_STRING: usize = 3;
    /// For each high string that the hand has to damp.
    pub const DAMPED_STRING: usize = 9;
    pub const NO_FIFTH: usize = 4;
    pub const HIGH_BASS: usize = 8;

    /// For the interval from the bass to the next string. A second is muddy there, and a fourth
    /// hides the root.
    pub fn lowest_interval(semitones: u8) -> usize {
        match semitones {
            1 => 9,
            2 => 6,
            5 => 3,
            _ => 0,
        }
    }
}

/// The frets of some neighbouring strings. The other strings are not played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The lowest string that is played, counted from 0 at the low E.
    bass_string: usize,
    /// The fret of each string that is played, from the bass up. An open string has 0.
    frets: [u8; STRINGS],
    len: usize,
}

impl Shape {
    /// The best shape for a chord, with its root in the bass. Returns `None` if no hand can play it.
    pub fn of(chord: Chord) -> Option<Self> {
        let starts = (0..STRINGS).map(|bass_string| Self { bass_string, frets: [0; _], len: 0 });
        let best = starts.filter_map(|start| start.best_from_here(chord));
        best.min_by_key(|&(cost, _)| cost).map(|(_, shape)| shape)
    }

    /// The fret of each string from the low E up, or `None` if that string is not played.
    #[cfg(any(test, feature = "plugin"))]
    pub fn diagram(&self) -> [Option<u8>; STRINGS] {
        std::array::from_fn(|string| {
            self.frets().get(string.checked_sub(self.bass_string)?).copied()
        })
    }

    /// The keys that the shape sounds, from the bass up. Each is higher than the last.
    pub fn keys(&self) -> impl Iterator<Item = u8> {
        self.frets().iter().zip(&OPEN_KEYS[self.bass_string..]).map(|(fret, open)| open + fret)
    }

    fn frets(&self) -> &[u8] {
        &self.frets[..self.len]
    }

    /// The frets on which a string is pressed down.
    fn stopped(&self) -> impl Iterator<Item = u8> {
        self.frets().iter().copied().filter(|&fret| fret > 0)
    }

    /// The lowest and the highest fret that the hand is on.
    fn hand(&self) -> [u8; 2] {
        [self.stopped().min(), self.stopped().max()].map(Option::unwrap_or_default)
    }

    /// The best of this shape and all those that add higher strings to it, with its cost.
    fn best_from_here(self, chord: Chord) -> Option<(usize, Self)> {
        let longer = (0..=HIGHEST_FRET).filter_map(|fret| self.with_next_string(fret, chord));
        let as_it_is = self.cost(chord).map(|cost| (cost, self));
        let others = longer.filter_map(|shape| shape.best_from_here(chord));
        as_it_is.into_iter().chain(others).min_by_key(|&(cost, _)| cost)
    }

    /// Adds the next higher string at this fret, if its note suits the chord and is within reach.
    fn with_next_string(mut self, fret: u8, chord: Chord) -> Option<Self> {
        let key = OPEN_KEYS.get(self.bass_string + self.len)? + fret;
        let suits = match self.keys().last() {
            None => chord.has_root(key),
            Some(below) => key > below && chord.notes.contains(key),
        };
        self.frets[self.len] = fret;
        self.len += 1;
        let is_in_reach = |shape: &Self| {
            let [lowest, highest] = shape.hand();
            highest - lowest <= WIDEST_STRETCH
        };
        suits.then_some(self).filter(is_in_reach)
    }

    /// How many fingers the shape takes, and whether the first of them lies across several strings
    /// as a barre. Returns `None` if a hand has too few.
    fn fingers(&self) -> Option<(usize, bool)> {
        let [lowest, _] = self.hand();
        let stopped = self.stopped().count();
        let on_lowest = self.stopped().filter(|&fret| fret == lowest).count();
        let is_worth_a_barre = stopped == FINGERS && stopped == self.len && on_lowest > 1;
        if stopped <= FINGERS && !is_worth_a_barre {
            return Some((stopped, false));
        }
        // A barre lies on every higher string too, so none of those can be open.
        let mut under_barre = self.frets().iter().skip_while(|&&fret| fret != lowest);
        let fingers = 1 + stopped - on_lowest;
        (fingers <= FINGERS && under_barre.all(|&fret| fret > 0)).then_some((fingers, true))
    }

    /// How poor a way to play the chord this is. Returns `None` if it is no way at all.
    fn cost(&self, chord: Chord) -> Option<usize> {
        let is_power_chord = chord.is_power_chord();
        let has_its_strings =
            if is_power_chord { self.len == POWER_STRINGS } else { self.len > POWER_STRINGS };
        if !has_its_strings || !chord.is_played_by(self.keys()) {
            return None;
        }
        let (fingers, has_barre) = self.fingers()?;
        let [lowest, highest] = self.hand();
        let [bass_fret, next_fret, ..] = self.frets;
        // In an open shape the bass is open too, or else the other fingers lie behind its own.
        let is_open = self.frets().contains(&0);
        let may_be_open = highest <= OPEN_POSITION && (bass_fret == 0 || bass_fret == highest);
        if (is_open && !may_be_open) || bass_fret == lowest + WIDEST_STRETCH {
            return None;
        }

        let is_twisted =
            (has_barre && bass_fret > lowest) || (next_fret > 0 && bass_fret > next_fret + 1);
        let damped = if is_power_chord { 0 } else { STRINGS - self.bass_string - self.len };
        let lacks_fifth = PitchClasses::of(self.keys()) != chord.notes;
        let mut keys = self.keys();
        let bass_key = keys.next()?;
        let costs = [
            cost::FRET * usize::from(highest),
            cost::FINGER * fingers,
            cost::NO_OPEN_STRING * usize::from(!is_open),
            cost::WIDEST_STRETCH * usize::from(highest - lowest == WIDEST_STRETCH),
            cost::TWISTED_HAND * usize::from(is_twisted),
            cost::SKIPPED_STRING * self.bass_string,
            cost::DAMPED_STRING * damped,
            cost::NO_FIFTH * usize::from(lacks_fifth),
            cost::HIGH_BASS * usize::from(bass_key > HIGHEST_BASS_KEY),
            cost::lowest_interval(keys.next()? - bass_key),
        ];
        Some(costs.iter().sum())
    }
}
