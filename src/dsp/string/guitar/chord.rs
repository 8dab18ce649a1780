//! Names the chord that some keys make, in any inversion and any octaves.

/// The keys in an octave.
pub const OCTAVE: u8 = 12;
/// The semitones from a chord's root to its fifth.
const FIFTH: u8 = 7;

/// Each kind of chord, as its notes in semitones above the root. Where the same keys make two
/// chords and neither has its root lowest, the earlier kind is taken.
const KINDS: [&[u8]; 31] = [
    &[0, 4, 7],        // Major
    &[0, 3, 7],        // Minor
    &[0, 7],           // Power chord
    &[0, 5, 7],        // Suspended fourth
    &[0, 2, 7],        // Suspended second
    &[0, 3, 6],        // Diminished
    &[0, 4, 8],        // Augmented
    &[0, 4, 7, 10],    // Seventh
    &[0, 3, 7, 10],    // Minor seventh
    &[0, 4, 7, 11],    // Major seventh
    &[0, 3, 7, 11],    // Minor with a major seventh
    &[0, 3, 6, 10],    // Half-diminished seventh
    &[0, 3, 6, 9],     // Diminished seventh
    &[0, 4, 8, 10],    // Augmented seventh
    &[0, 5, 7, 10],    // Seventh with a suspended fourth
    &[0, 4, 7, 9],     // Sixth
    &[0, 3, 7, 9],     // Minor sixth
    &[0, 2, 4, 7],     // Added ninth
    &[0, 2, 3, 7],     // Minor with an added ninth
    &[0, 2, 4, 7, 10], // Ninth
    &[0, 2, 3, 7, 10], // Minor ninth
    &[0, 2, 4, 7, 11], // Major ninth
    &[0, 2, 4, 7, 9],  // Sixth and ninth
    &[0, 3, 4, 7, 10], // Seventh with a sharp ninth
    &[0, 1, 4, 7, 10], // Seventh with a flat ninth
    &[0, 4, 10],       // Seventh, with no fifth
    &[0, 3, 10],       // Minor seventh, with no fifth
    &[0, 4, 11],       // Major seventh, with no fifth
    &[0, 2, 4, 10],    // Ninth, with no fifth
    &[0, 2, 3, 10],    // Minor ninth, with no fifth
    &[0, 2, 4, 11],    // Major ninth, with no fifth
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
}

impl Chord {
    /// Every kind of chord on every root.
    pub fn all() -> impl Iterator<Item = Self> {
        KINDS.into_iter().flat_map(|intervals| {
            (0..OCTAVE).map(move |root| Self {
                root,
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
