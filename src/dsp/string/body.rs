//! What the strings stand on: each body's broad colour, and the level of its knock by octave.
//!
//! Nylon, Steel, Harp and Solid are fitted to levels measured from recordings, which the manual
//! credits. Skin is drawn by rule: a light head has no bass, a strong middle and a loud knock.

/// What the strings stand on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Body {
    /// Nothing: the bare string.
    Off,
    /// A classical guitar.
    Nylon,
    /// A steel-strung acoustic guitar.
    Steel,
    /// A harp's soundboard.
    Harp,
    /// An electric bass and its pickup.
    Solid,
    /// A drum head, as on a banjo.
    Skin,
}

pub const BELLS_HZ: [f64; 4] = [200.0, 600.0, 1800.0, 5400.0];
/// The knock's octaves start with the one round this.
pub const LOWEST_KNOCK_HZ: f64 = 88.4;
pub const KNOCK_BANDS: usize = 8;

pub struct BodyDesign {
    pub high_pass_hz: f64,
    pub bells_db: [f64; 4],
    /// Each octave's level at its start against the pluck's, for C4.
    pub knock_db: [f64; KNOCK_BANDS],
    /// What the lowest and the highest of those gain with each octave of key.
    pub knock_slopes_db: [f64; 2],
    /// The T60 of the knock at 250 Hz.
    pub knock_seconds: f64,
}

impl Body {
    #[rustfmt::skip]
    pub(super) fn design(self) -> Option<&'static BodyDesign> {
        Some(match self {
            Self::Off => return None,
            Self::Nylon => &BodyDesign { high_pass_hz: 120.0, bells_db: [0.0, 0.0, 0.0, 0.0],
                knock_db: [-18.0, -15.0, -22.0, -26.0, -34.0, -42.0, -50.0, -60.0],
                knock_slopes_db: [0.0, 0.0], knock_seconds: 0.3 },
            Self::Steel => &BodyDesign { high_pass_hz: 120.0, bells_db: [0.0, 0.0, 0.0, 0.0],
                knock_db: [-10.0, -18.0, -27.0, -30.0, -32.0, -36.0, -42.0, -52.0],
                knock_slopes_db: [0.0, 0.0], knock_seconds: 0.3 },
            Self::Harp => &BodyDesign { high_pass_hz: 120.0, bells_db: [0.0, 0.0, 0.0, 0.0],
                knock_db: [-50.0, -32.0, -17.0, -23.0, -33.0, -40.0, -52.0, -62.0],
                knock_slopes_db: [-6.0, 4.0], knock_seconds: 0.3 },
            Self::Solid => &BodyDesign { high_pass_hz: 100.0, bells_db: [0.0, 0.0, 0.0, 0.0],
                knock_db: [-42.0, -35.0, -32.0, -36.0, -48.0, -58.0, -66.0, -76.0],
                knock_slopes_db: [0.0, 0.0], knock_seconds: 0.15 },
            Self::Skin => &BodyDesign { high_pass_hz: 190.0, bells_db: [-1.0, 4.0, 2.0, -4.0],
                knock_db: [-34.0, -19.0, -12.0, -15.0, -20.0, -26.0, -36.0, -48.0],
                knock_slopes_db: [0.0, 1.0], knock_seconds: 0.2 },
        })
    }
}
