//! What the instrument is asked for.

use super::Body;
use crate::dsp::midi::Setup;
use crate::dsp::stage::Interpolator;

/// The ranges of the settings that are not shares from 0 to 1.
pub mod limits {
    use crate::dsp::math::Limits;

    pub const DECAY_SECONDS: Limits = Limits(0.05, 60.0);
    pub const PICK_POSITION: Limits = Limits(0.02, 0.5);
    pub const RELEASE_SECONDS: Limits = Limits(0.01, 5.0);
    pub const VIBRATO_RATE_HZ: Limits = Limits(0.0, 12.0);
    pub const VIBRATO_DEPTH_CENTS: Limits = Limits(0.0, 100.0);
    pub const SLIDE_SECONDS: Limits = Limits(0.0, 2.0);
    pub const KNOCK_DB: Limits = Limits(-24.0, 12.0);
}

/// What pressure on a key or a channel does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pressure {
    /// Nothing.
    Off,
    /// The same as the mod wheel.
    Vibrato,
    /// It lays a palm on the string.
    Mute,
}

/// Everything that [`Strings`](super::Strings) can be told. Start from the default, which is the
/// plugin's. Values out of range are taken as the nearest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringSettings {
    /// What tunes the loop, from the next pluck.
    pub interpolator: Interpolator,
    /// The T60 of the fundamental at 440 Hz: 0.05 to 60. With beating, that of the first plane.
    pub decay_seconds: f64,
    /// At 1 the T60 halves with each octave up; at 0 it is the same on every key.
    pub decay_tracking: f64,
    /// How long the upper partials last: 0 to 1.
    pub brightness: f64,
    /// Stretches the partials, from the next pluck: 0 to 1. The inharmonicity coefficient is
    /// 0.001 times its square.
    pub stiffness: f64,
    /// Where the string is plucked, as a share of its length: 0.02 to 0.5.
    pub pick_position: f64,
    /// The tone of the pick: 0 to 1.
    pub hardness: f64,
    /// The longest T60 once the key and the pedal are up: 0.01 to 5.
    pub release_seconds: f64,
    /// Every pitch is scaled by this over 440.
    pub a4_hz: f64,
    /// Added to every pitch.
    pub transpose_semitones: f64,
    /// The range of a full bend.
    pub bend_range_semitones: f64,
    /// Channels after the first bend only their own notes, until a message sets up zones.
    pub mpe: bool,
    /// The speed of the vibrato: 0 to 12.
    pub vibrato_rate_hz: f64,
    /// Its peak swing at full mod wheel: 0 to 100.
    pub vibrato_depth_cents: f64,
    /// How many notes sound at once: 1 to 32. At 1, overlapping notes slide.
    pub voices: usize,
    /// How long a slide takes: 0 to 2.
    pub slide_seconds: f64,
    /// How far keys are panned, low to the left: 0 to 1.
    pub width: f64,
    /// The output level: −24 to 12.
    pub output_db: f64,
    /// With one voice, every note plucks, and still slides.
    pub retrigger: bool,
    /// How much velocity moves level and tone: 0 to 1.
    pub dynamics: f64,
    /// The range of a note's own bend in MPE, until a message sets it: 0 to 96.
    pub mpe_range_semitones: f64,
    /// What pressure does.
    pub pressure: Pressure,
    /// What the strings stand on.
    pub body: Body,
    /// The level of its knock, against what is natural for it: −24 to 12.
    pub knock_db: f64,
    /// A second plane of vibration, detuned and slower to die, from the next pluck: 0 to 1.
    pub beating: f64,
    /// The loss rises with frequency to the power of 1 plus this: 0 to 1.
    pub material: f64,
    /// From a pick at 0 to a finger at 1.
    pub pick_tracking: f64,
    /// The level of the pluck: 0 to 1.
    pub pluck: f64,
    /// How much of the sidechain drives the held strings: 0 to 1.
    pub excite: f64,
}

impl Default for StringSettings {
    fn default() -> Self {
        Self {
            interpolator: Interpolator::Thiran(4),
            decay_seconds: 4.0,
            decay_tracking: 0.5,
            brightness: 0.7,
            stiffness: 0.0,
            pick_position: 0.13,
            hardness: 0.6,
            release_seconds: 0.15,
            a4_hz: 440.0,
            transpose_semitones: 0.0,
            bend_range_semitones: 2.0,
            mpe: false,
            vibrato_rate_hz: 5.0,
            vibrato_depth_cents: 30.0,
            voices: 16,
            slide_seconds: 0.06,
            width: 0.4,
            output_db: 0.0,
            retrigger: false,
            dynamics: 1.0,
            mpe_range_semitones: 48.0,
            pressure: Pressure::Off,
            body: Body::Off,
            knock_db: 0.0,
            beating: 0.0,
            material: 1.0,
            pick_tracking: 0.0,
            pluck: 1.0,
            excite: 0.0,
        }
    }
}

impl StringSettings {
    pub(super) fn midi_setup(&self) -> Setup {
        let Self { mpe, bend_range_semitones, mpe_range_semitones, .. } = *self;
        Setup { mpe, bend_range_semitones, mpe_range_semitones }
    }

    /// The logarithm of the T60 at A4, in seconds.
    pub(super) fn log_a4_t60(&self) -> f64 {
        limits::DECAY_SECONDS.bound(self.decay_seconds).ln()
    }
}
