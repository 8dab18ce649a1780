//! Names the chord that some keys make, in any inversion and any octaves.

use std::fmt;

/// The keys in an octave.
pub const OCTAVE: u8 = 12;
/// The semitones from a chord's root to its fifth.
const FIFTH: u8 = 7;

/// Each kind of chord, as the end of its symbol and its notes in semitones above the root. Where the
/// same keys make two chords and neither has its root lowest, the earlier kind is taken.
const KINDS: [(&str, &[u8]); 31] = [
    ("", &[0, 4, 7]),
    ("m", &[0, 3, 7]),
    ("5", &[0, 7]),
    ("sus4", &[0, 5, 7]),
    ("sus2", &[0, 2, 7]),
    ("dim", &[0, 3, 6]),
    ("aug", &[0, 4, 8]),
    ("7", &[0, 4, 7, 10]),
    ("m7", &[0, 3, 7, 10]),
    ("maj7", &[0, 4, 7, 11]),
    ("m(maj7)", &[0, 3, 7, 11]),
    ("m7b5", &[0, 3, 6, 10]),
    ("dim7", &[0, 3, 6, 9]),
    ("7#5", &[0, 4, 8, 10]),
    ("7sus4", &[0, 5, 7, 10]),
    ("6", &[0, 4, 7, 9]),
    ("m6", &[0, 3, 7, 9]),
    ("add9", &[0, 2, 4, 7]),
    ("m(add9)", &[0, 2, 3, 7]),
    ("9", &[0, 2, 4, 7, 10]),
    ("m9", &[0, 2, 3, 7, 10]),
    ("maj9", &[0, 2, 4, 7, 11]),
    ("6/9", &[0, 2, 4, 7, 9]),
    ("7#9", &[0, 3, 4, 7, 10]),
    ("7b9", &[0, 1, 4, 7, 10]),
    // Keyboard players often leave the fifth out of these.
    ("7", &[0, 4, 10]),
    ("m7", &[0, 3, 10]),
    ("maj7", &[0, 4, 11]),
    ("9", &[0, 2, 4, 10]),
    ("m9", &[0, 2, 3, 10]),
    ("maj9", &[0, 2, 4, 11]),
];

/// A set of the twelve notes of the octave. Bit 0 is C.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PitchClasses(u16);

impl PitchClasses {
    pub fn of(keys: impl IntoIterator<Item = u8>) -> Self {
        Self(keys.into_iter().fold(0, |bits, key| bits | 1 << (key % OCTAVE)))
    }

    pub fn contains(self, key: u8) -> bool {
        self.0 >> (key % OCTAVE) & 1 == 1
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Chord {
    /// The root, in semitones above C.
    pub root: u8,
    pub notes: PitchClasses,
    /// What follows the root in the chord's symbol, such as the m7 of Am7.
    ending: &'static str,
}

impl Chord {
    /// Every kind of chord on every root.
    pub fn all() -> impl Iterator<Item = Self> {
        KINDS.into_iter().flat_map(|(ending, intervals)| {
            (0..OCTAVE).map(move |root| Self {
                root,
                ending,
                notes: PitchClasses::of(intervals.iter().map(|interval| root + interval)),
            })
        })
    }

    pub fn has_root(self, key: u8) -> bool {
        key % OCTAVE == self.root
    }

    pub fn is_power_chord(self) -> bool {
        self.notes.count() == 2
    }

    /// Whether these keys, which are all notes of the chord, are enough to play it. A chord of four
    /// notes or more may go without its fifth.
    pub fn is_played_by(self, keys: impl Iterator<Item = u8>) -> bool {
        let fifth = self.root + FIFTH;
        let spare = Some(fifth).filter(|_| self.notes.count() > 3 && self.notes.contains(fifth));
        PitchClasses::of(keys.chain(spare)) == self.notes
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const ROOTS: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
        write!(out, "{}{}", ROOTS[usize::from(self.root)], self.ending)
    }
}
