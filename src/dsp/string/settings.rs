//! What the instrument is asked for.

use super::Body;
use crate::dsp::bound;
use crate::dsp::midi::{Setup, Temperament};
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
    pub const STRUM_SECONDS: Limits = Limits(0.0, 0.2);
    pub const KNOCK_DB: Limits = Limits(-24.0, 12.0);
}

/// Under a full palm, A4 lasts this long, and this much of the brightness is lost.
const MUTED_SECONDS: f64 = 0.12;
const MUTED_DULLNESS: f64 = 0.7;
const HIGHEST_HARMONIC: usize = 8;

/// Which way a chord is strummed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stroke {
    /// From the lowest note.
    Down,
    /// From the highest.
    Up,
    /// Down, and then up.
    Alternate,
}

/// What the strings that ring in sympathy are tuned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenStrings {
    /// The keys E2 A2 D3 G3 B3 E4.
    Guitar,
    /// Up to twelve degrees of the scale, from a period below its root.
    Scale,
}

/// What the pitch wheel's range counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BendBy {
    /// Semitones of equal temperament.
    Semitones,
    /// Steps from key to key, so that a full bend lands on a note of the scale.
    Steps,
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
    /// The time from one string to the next: 0 to 0.2. Above 0, keys that go down within 20 ms are one
    /// chord, which begins after those 20 ms.
    pub strum_seconds: f64,
    /// Which way it goes.
    pub stroke: Stroke,
    /// Keys above 27 only finger the chord. 24 strums it down and 26 up; 25 and 27 do so muted.
    pub strum_keys: bool,
    /// A palm on the strings: 0 to 1.
    pub mute: f64,
    /// A finger at 1 over this of the string as it is plucked: 1 to 8.
    pub harmonic: usize,
    /// How much a legato note strikes the string anew: 0 to 1.
    pub hammer: f64,
    /// How much plucks differ in level, place and tone: 0 to 1. A player's differ by about 0.5.
    pub variation: f64,
    /// How loudly the open strings answer: 0 to 1.
    pub sympathy: f64,
    /// What they are tuned to.
    pub open_strings: OpenStrings,
    /// The steps in an octave, while the keys have no other [tuning](super::Strings::set_tuning): 5 to 72.
    pub equal_steps: usize,
    /// How many keys above 60 the scale starts, at that key's usual pitch: 0 to 11.
    pub root: usize,
    /// What the bend range counts.
    pub bend_by: BendBy,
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
            strum_seconds: 0.0,
            stroke: Stroke::Down,
            strum_keys: false,
            mute: 0.0,
            harmonic: 1,
            hammer: 0.0,
            variation: 0.0,
            sympathy: 0.0,
            open_strings: OpenStrings::Guitar,
            equal_steps: 12,
            root: 0,
            bend_by: BendBy::Semitones,
        }
    }
}

impl StringSettings {
    pub(super) fn midi_setup(&self) -> Setup {
        let Self { mpe, bend_range_semitones, mpe_range_semitones, .. } = *self;
        Setup { mpe, bend_range_semitones, mpe_range_semitones }
    }

    pub(crate) fn temperament(&self) -> Temperament {
        Temperament::new(self.equal_steps, self.root)
    }

    /// How many times its key's pitch a note sounds.
    pub(crate) fn harmonic_number(&self) -> f64 {
        self.harmonic.clamp(1, HIGHEST_HARMONIC) as f64
    }

    /// The logarithm of A4's T60, and what is left of the brightness, under Mute and `more` palm.
    pub(super) fn under_the_palm(&self, more: f64) -> (f64, f64) {
        let palm = (bound(self.mute, 0.0, 1.0) + more).min(1.0);
        let log_t60 = self.log_a4_t60();
        (log_t60 + palm * (MUTED_SECONDS.ln() - log_t60).min(0.0), 1.0 - MUTED_DULLNESS * palm)
    }

    /// The logarithm of the T60 at A4, in seconds.
    fn log_a4_t60(&self) -> f64 {
        limits::DECAY_SECONDS.bound(self.decay_seconds).ln()
    }
}
