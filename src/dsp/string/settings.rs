//! The settings of the string instrument, and their ranges.

use super::Body;
use crate::dsp::bound;
use crate::dsp::math::A4_HZ;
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

/// The T60 (the time to fall 60 dB) of the note A4 under a full palm mute.
const MUTED_SECONDS: f64 = 0.12;
/// The share of the brightness that a full palm mute takes away.
const MUTED_DULLNESS: f64 = 0.7;
/// Velocity Mute has its full effect up to this velocity.
const MUTED_VELOCITY: f64 = 40.0 / 127.0;
/// Velocity Mute has no effect from this velocity up.
const OPEN_VELOCITY: f64 = 110.0 / 127.0;
/// The most by which Release Tracking multiplies the release time.
const MOST_RELEASE_FACTOR: f64 = 4.0;
const HIGHEST_HARMONIC: usize = 8;

/// Which way a chord is strummed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stroke {
    /// The strum starts at the lowest note.
    Down,
    /// The strum starts at the highest note.
    Up,
    /// Chords are strummed down and up in turn.
    Alternate,
}

/// Which notes the held keys sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Voicing {
    /// Each key sounds its own note.
    AsPlayed,
    /// Keys that make a chord, in any inversion, sound a guitarist's shape for it, with its root in
    /// the bass. An upstroke is lighter, and misses the lowest strings. Other keys sound their own
    /// notes, and so do all keys unless the tuning has twelve to the octave.
    Guitar,
}

/// Which notes the pitch wheel bends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BendNotes {
    /// Every note that sounds.
    All,
    /// Only the notes whose keys are down. A note that rings on keeps the bend that it had.
    Held,
}

/// What the strings that ring in sympathy are tuned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenStrings {
    /// The keys E2 A2 D3 G3 B3 E4.
    Guitar,
    /// Up to twelve successive notes of the scale. They start below its root by the interval at
    /// which the scale repeats, usually an octave.
    Scale,
}

/// The unit of the pitch wheel's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BendBy {
    /// Semitones of equal temperament.
    Semitones,
    /// Steps of the scale, so that a full bend lands on one of its notes.
    Steps,
}

/// What aftertouch does, whether it is for one key or a whole channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pressure {
    /// Pressure does nothing.
    Off,
    /// Pressure adds vibrato, as the mod wheel does.
    Vibrato,
    /// Pressure mutes the string, as a palm does.
    Mute,
}

/// How many strings each key plucks, and how they are tuned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Course {
    /// One string.
    Single,
    /// Two strings at nearly the same pitch, as on a mandolin.
    Unison,
    /// A string and a second one an octave higher, as on a twelve-string guitar.
    Octave,
}

/// All the settings of [`Strings`](super::Strings). Start from the default, which is the plugin's.
/// A value that is out of range is clamped.
///
/// T60 is the time that a sound takes to fall by 60 dB.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StringSettings {
    /// The filter that tunes each string's loop. A change applies from the next pluck.
    pub interpolator: Interpolator,
    /// The T60 of the fundamental at 440 Hz: 0.05 to 60. With `beating`, this is the T60 of the
    /// quicker of a string's two vibrations, so the note lasts longer.
    pub decay_seconds: f64,
    /// How much sooner high notes die: 0 to 1. At 1 the T60 halves with each octave up, and at 0 it
    /// is the same on every key.
    pub decay_tracking: f64,
    /// How long the upper partials last: 0 to 1.
    pub brightness: f64,
    /// How far the upper partials are sharpened, as in a piano: 0 to 1. The inharmonicity
    /// coefficient is 0.001 times the square of this. A change applies from the next pluck.
    pub stiffness: f64,
    /// Where the string is plucked, as a share of its length from the bridge: 0.02 to 0.5.
    pub pick_position: f64,
    /// The tone of the pick, from soft at 0 to hard at 1.
    pub hardness: f64,
    /// The T60 once the key and the pedal are up, unless the string's own is shorter: 0.01 to 5.
    pub release_seconds: f64,
    /// The reference pitch of A4. Every note's pitch is multiplied by `a4_hz / 440`.
    pub a4_hz: f64,
    /// An interval that is added to every pitch.
    pub transpose_semitones: f64,
    /// How far the pitch wheel bends. It counts semitones, or steps of the scale if `bend_by` is
    /// [`BendBy::Steps`].
    pub bend_range_semitones: f64,
    /// Turns MPE on, so that each channel after the first bends only its own notes. An MPE
    /// configuration message overrides this.
    pub mpe: bool,
    /// The speed of the vibrato: 0 to 12.
    pub vibrato_rate_hz: f64,
    /// How far the vibrato swings each way at full mod wheel: 0 to 100.
    pub vibrato_depth_cents: f64,
    /// How many notes sound at once: 1 to 32. At 1, overlapping notes slide.
    pub voices: usize,
    /// How long a slide takes: 0 to 2.
    pub slide_seconds: f64,
    /// How far low keys are panned to the left and high keys to the right: 0 to 1.
    pub width: f64,
    /// The output level: −24 to 12.
    pub output_db: f64,
    /// When `voices` is 1, this plucks every note afresh, even a legato note that slides in from
    /// the previous one.
    pub retrigger: bool,
    /// How much velocity changes a note's level and tone: 0 to 1.
    pub dynamics: f64,
    /// The range of a note's own pitch bend in MPE, until a message sets it: 0 to 96.
    pub mpe_range_semitones: f64,
    /// What aftertouch does.
    pub pressure: Pressure,
    /// The body of the instrument, which colours the sound and knocks at each pluck.
    pub body: Body,
    /// The level of the body's knock, relative to what is natural for that body: −24 to 12.
    pub knock_db: f64,
    /// How much of a second, slightly detuned and longer-lasting vibration each string has: 0 to 1.
    /// A change applies from the next pluck.
    pub beating: f64,
    /// How steeply a string's loss rises with frequency: 0 to 1. The loss goes as frequency to the
    /// power of 1 plus this.
    pub material: f64,
    /// What plucks the string, from a pick at 0 to a finger at 1. A finger sounds softer, and the
    /// cutoff frequency of its pluck rises with the note's pitch.
    pub pick_tracking: f64,
    /// The level of the pluck: 0 to 1.
    pub pluck: f64,
    /// How much of the sidechain drives the held strings: 0 to 1. Each note's velocity scales it.
    pub excite: f64,
    /// The time between the strings of a strummed chord: 0 to 0.2. Above 0, keys that go down
    /// within 20 ms count as one chord, which begins after those 20 ms.
    pub strum_seconds: f64,
    /// Which way chords are strummed.
    pub stroke: Stroke,
    /// Makes keys above 27 silent, so that they only hold a chord. Key 24 strums it down and key 26
    /// up, and keys 25 and 27 do so muted.
    pub strum_keys: bool,
    /// How hard a palm mutes the strings: 0 to 1.
    pub mute: f64,
    /// The harmonic to play: 1 to 8. The key's pitch is multiplied by this number, as when a
    /// guitarist touches the string lightly to play a harmonic.
    pub harmonic: usize,
    /// How hard a legato note strikes the string, as in a guitarist's hammer-on: 0 to 1. It applies
    /// only when the instrument is monophonic.
    pub hammer: f64,
    /// How much plucks differ at random in level, position and tone: 0 to 1. About 0.5 is like a
    /// real player.
    pub variation: f64,
    /// How loudly the open strings ring in sympathy: 0 to 1.
    pub sympathy: f64,
    /// What the open strings are tuned to.
    pub open_strings: OpenStrings,
    /// The number of equal steps in an octave: 5 to 72. It applies while no other
    /// [tuning](super::Strings::set_tuning) is set.
    pub equal_steps: usize,
    /// The key on which the scale starts, in semitones above key 60: 0 to 11. That key keeps its
    /// usual pitch.
    pub root: usize,
    /// The unit of `bend_range_semitones`.
    pub bend_by: BendBy,
    /// How hard the string slaps a wide bridge: 0 to 1. A hard pluck grows brighter after its
    /// start, and only the softest stay clear of the bridge.
    pub buzz: f64,
    /// How sharp a hard pluck starts: 0 to 1. At 1 the hardest pluck starts 40 cents sharp, and then
    /// settles. A change applies from the next pluck.
    pub tension: f64,
    /// The level at which a held note is kept sounding, as a share of the hardest pluck's: 0 to 1.
    /// A soft velocity and a palm mute lower it.
    pub sustainer: f64,
    /// How much a note's full pressure adds to `sustainer`, whatever `pressure` is set to: 0 to 1.
    pub sustainer_pressure: f64,
    /// How unevenly the partials decay and beat: 0 to 1. The fundamental keeps its pitch and decay.
    pub coupling: f64,
    /// Whether each key plucks a second string. A change applies from the next pluck.
    pub course: Course,
    /// How much the left and the right differ, as two microphones would: 0 to 1. Their sum stays as
    /// it is.
    pub stereo: f64,
    /// How much longer low notes ring after their release: 0 to 1. At 1 the release time doubles
    /// with each octave below A4, up to four times.
    pub release_tracking: f64,
    /// Which notes the held keys sound. A guitar's chord begins 20 ms after its first key, as a
    /// strummed one does.
    pub voicing: Voicing,
    /// How hard a palm mutes soft notes: 0 to 1. It has its full effect up to MIDI velocity 40, and
    /// none from 110, whatever `dynamics` is. A change applies from the next pluck.
    pub velocity_mute: f64,
    /// Which notes the pitch wheel bends.
    pub bend_notes: BendNotes,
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
            buzz: 0.0,
            tension: 0.0,
            sustainer: 0.0,
            sustainer_pressure: 0.0,
            coupling: 0.0,
            course: Course::Single,
            stereo: 0.0,
            release_tracking: 0.0,
            voicing: Voicing::AsPlayed,
            velocity_mute: 0.0,
            bend_notes: BendNotes::All,
        }
    }
}

impl StringSettings {
    pub(super) fn midi_setup(&self) -> Setup {
        let Self { mpe, bend_range_semitones, mpe_range_semitones, slide_seconds, .. } = *self;
        Setup { mpe, bend_range_semitones, mpe_range_semitones, slide_seconds }
    }

    pub(crate) fn temperament(&self) -> Temperament {
        Temperament::new(self.equal_steps, self.root)
    }

    /// The ratio of a note's pitch to its key's, which Harmonic sets.
    pub(crate) fn harmonic_number(&self) -> f64 {
        self.harmonic.clamp(1, HIGHEST_HARMONIC) as f64
    }

    /// The pitch of a key at `key_hz`, after the tuning, the transposition and the harmonic.
    pub(crate) fn transposed(&self, key_hz: f64) -> f64 {
        key_hz * self.harmonic_number() * self.a4_hz / A4_HZ
            * (self.transpose_semitones / 12.0).exp2()
    }

    /// How hard Velocity Mute lays the palm on a note of this velocity, from 0 to 1.
    pub(super) fn palm_for(&self, velocity: f64) -> f64 {
        let softness = (OPEN_VELOCITY - velocity) / (OPEN_VELOCITY - MUTED_VELOCITY);
        bound(self.velocity_mute, 0.0, 1.0) * softness.clamp(0.0, 1.0)
    }

    /// How hard the palm lies on a string, from 0 to 1: the Mute setting, plus `more`.
    pub(super) fn palm(&self, more: f64) -> f64 {
        (bound(self.mute, 0.0, 1.0) + more).min(1.0)
    }

    /// Returns the natural log of A4's T60 and a multiplier for the brightness, both under a palm
    /// mute. The mute's depth is the Mute setting plus `more`, from aftertouch or the pluck.
    pub(super) fn with_palm_mute(&self, more: f64) -> (f64, f64) {
        let palm = self.palm(more);
        let log_t60 = self.log_a4_t60();
        // This form is exact under a full palm. A target that moved by rounding alone would keep a
        // voice's clock running in some block sizes and not in others.
        let muted_log_t60 = (1.0 - palm) * log_t60 + palm * MUTED_SECONDS.ln().min(log_t60);
        (muted_log_t60, 1.0 - MUTED_DULLNESS * palm)
    }

    /// The T60 of a note at `hz` once it is released, unless the string's own is shorter.
    pub(super) fn release_seconds_at(&self, hz: f64) -> f64 {
        let factor = bound(A4_HZ / hz, 1.0, MOST_RELEASE_FACTOR);
        let tracking = bound(self.release_tracking, 0.0, 1.0);
        limits::RELEASE_SECONDS.bound(self.release_seconds) * factor.powf(tracking)
    }

    /// The logarithm of the T60 at A4, in seconds.
    fn log_a4_t60(&self) -> f64 {
        limits::DECAY_SECONDS.bound(self.decay_seconds).ln()
    }
}
