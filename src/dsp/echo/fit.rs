//! How the shifter, the diffuser and Reverse are fitted into a delay.
//!
//! ```text
//! written here ─ shifter ─ diffuser ─────────────── head
//!              └ at most half of the shortest delay ┘
//! ```

use super::settings::{EchoSettings, Length, limits};
use super::zone::{HEAD_CLEARANCE, InsertZone};

/// The shifter's stretch of line. It is halved to fit, so that a delay that moves seldom changes it.
pub const SHIFTER_SECONDS: f64 = 0.035;
/// Neither insert works in a shorter stretch than the longer of these.
const LEAST_STRETCH_SECONDS: f64 = 0.002;
const LEAST_STRETCH_SAMPLES: f64 = 32.0;
/// Enough for any shift upwards: a larger one takes the sound out of the band before it can gain.
const RISING_FEEDBACK: f64 = 0.97;
/// The crossfade between reversed slices. A slice has to hold two.
pub const JOIN_SECONDS: f64 = 0.005;

/// The most that an echo's memory allows.
#[derive(Clone, Copy)]
pub struct Room {
    pub length_seconds: f64,
    pub slice_seconds: f64,
    pub shifter_seconds: f64,
}

impl Room {
    /// For any settings.
    pub const ENOUGH: Self = Self {
        length_seconds: limits::LENGTH_SECONDS.1,
        slice_seconds: f64::INFINITY,
        shifter_seconds: SHIFTER_SECONDS,
    };
}

/// What each is given, in samples of the line. One that is off or left out has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fit {
    pub shifter_samples: usize,
    pub diffuser_samples: usize,
    pub slices: Option<Slices>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slices {
    /// Left and right.
    pub lengths: [f64; 2],
    pub join: f64,
}

impl Slices {
    /// Whether a slice this long has room for its joins.
    pub fn can_be(&self, length: f64) -> bool {
        length >= 2.0 * self.join
    }
}

impl Fit {
    /// For each side's `delays`, when the echo's heads read at no less than `shortest`.
    pub fn new(
        settings: &EchoSettings,
        delays: [f64; 2],
        shortest: f64,
        room: Room,
        rate_hz: f64,
    ) -> Self {
        // A tuned loop is one period long, and any of them would take it off its note.
        if let Length::Pitch(_) = settings.length {
            return Self::default();
        }
        let least = (LEAST_STRETCH_SECONDS * rate_hz).max(LEAST_STRETCH_SAMPLES);
        let unless_too_short = |samples: f64| if samples >= least { samples as usize } else { 0 };
        let both = 0.5 * (shortest - HEAD_CLEARANCE as f64).max(0.0);

        let mut fit = Self::default();
        if settings.shifts() {
            let share = if settings.diffuses() { 0.5 * both } else { both };
            let most = share.min(room.shifter_seconds * rate_hz);
            let whole = SHIFTER_SECONDS * rate_hz;
            let halvings = (whole / most).log2().ceil();
            fit.shifter_samples = unless_too_short(whole / halvings.exp2());
        }
        if settings.diffuses() {
            let size = limits::SIZE_SECONDS.bound(settings.size_seconds) * rate_hz;
            fit.diffuser_samples = unless_too_short(size.min(both - fit.shifter_samples as f64));
        }
        let join = JOIN_SECONDS * rate_hz;
        let lengths = delays.map(|delay| delay.min(room.slice_seconds * rate_hz));
        let slices = Slices { lengths, join };
        if settings.reverse && slices.can_be(lengths[0].min(lengths[1])) {
            fit.slices = Some(slices);
        }
        fit
    }

    /// How far down the line the inserts work once they are there.
    pub(super) fn zone(&self) -> InsertZone {
        InsertZone { samples: self.shifter_samples + self.diffuser_samples }
    }

    /// The most feedback at which nothing gains energy. A short sound that is shifted down is drawn out,
    /// which divides its energy by the ratio of the pitches. Going up, what is played twice may be the
    /// loudest part.
    pub fn most_feedback(&self, settings: &EchoSettings) -> f64 {
        match settings.shift_ratio() {
            _ if self.shifter_samples == 0 => 1.0,
            ratio @ ..1.0 => ratio.sqrt(),
            ratio => ratio.recip().sqrt().max(RISING_FEEDBACK),
        }
    }
}
