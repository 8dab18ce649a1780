//! What an echo is asked for.

use std::f64::consts::FRAC_PI_4;

use crate::dsp::stage::{FEWER_TAPS, Interpolator, MAX_ORDER};
use crate::dsp::{Oversampling, bound, db_to_gain, within};

/// The most negative offset, and the longest filter after it.
pub const LOOKAHEAD_SAMPLES: usize = 1024;
/// How many taps lie along the loop.
pub const TAPS: usize = 8;
/// Synced modulation that is faster is halved until it fits, which keeps it in step.
const FASTEST_SYNCED_HZ: f64 = 100.0;
/// The lowest order of the allpass that a frozen Farrow or FIR gives way to.
const LEAST_FROZEN_ORDER: usize = 4;
/// A moving allpass is not passive. Modulation that is locked to the delay pushes the same sound the
/// same way on every trip, which can add up to this gain.
const MOST_ALLPASS_GAIN: f64 = 1.075;
/// Up to this gain the loop loses far more than that. Above it, no moving allpass may recirculate.
const HIGH_GAIN: f64 = 0.85;
/// The speed of sound in dry air at 0 °C, in metres a second, and that temperature in kelvins.
const SOUND_SPEED: f64 = 331.3;
const ZERO_CELSIUS: f64 = 273.15;

/// The ranges of the settings that are not shares from 0 to 1.
pub mod limits {
    use crate::dsp::math::Limits;

    pub const LENGTH_SECONDS: Limits = Limits(0.0, 10.0);
    pub const OFFSET_SAMPLES: Limits = Limits(-1000.0, 1000.0);
    pub const SPREAD_SECONDS: Limits = Limits(-0.05, 0.05);
    pub const MOD_DEPTH_SECONDS: Limits = Limits(0.0, 0.02);
    pub const SMOOTHING_SECONDS: Limits = Limits(0.0, 2.0);
    pub const GLIDE_LIMIT_SEMITONES: Limits = Limits(0.01, 24.0);
    pub const MOD_RATE_HZ: Limits = Limits(0.0, 20.0);
    pub const MOD_TEMPO_BPM: Limits = Limits(1e-3, 1e5);
    pub const MOD_SYNC_BEATS: Limits = Limits(1e-3, 1e3);
    pub const MOD_STEREO_TURNS: Limits = Limits(0.0, 0.5);
    pub const RATIO: Limits = Limits(0.25, 4.0);
    pub const DUCKING_DB: Limits = Limits(0.0, 40.0);
    pub const DUCK_RELEASE_SECONDS: Limits = Limits(0.02, 2.0);
    pub const DUCK_THRESHOLD_DB: Limits = Limits(-60.0, 0.0);
    pub const BOOST_DB: Limits = Limits(0.0, 6.0);
    pub const WIDTH: Limits = Limits(0.0, 2.0);
    pub const RING_SECONDS: Limits = Limits(0.05, 30.0);
    pub const SIZE_SECONDS: Limits = Limits(0.005, 0.2);
    pub const SHIFT_SEMITONES: Limits = Limits(-12.0, 12.0);
}

/// The length of a delay, in one of five units. At most 10 seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Length {
    /// A time.
    Seconds(f64),
    /// A number of samples.
    Samples(f64),
    /// A note value.
    Beats {
        /// How many quarter notes.
        beats: f64,
        /// Quarter notes a minute.
        tempo_bpm: f64,
    },
    /// The pitch in Hz at which the loop rings. Negative feedback halves the delay to keep it.
    Pitch(f64),
    /// The time that sound takes to travel.
    Distance {
        /// How far.
        metres: f64,
        /// The temperature of the air.
        celsius: f64,
    },
}

impl Length {
    /// Only for a note value.
    pub(super) fn tempo_bpm(self) -> Option<f64> {
        let Self::Beats { tempo_bpm, .. } = self else { return None };
        Some(limits::MOD_TEMPO_BPM.bound(tempo_bpm))
    }

    /// The length in samples, before any limit. For a pitch, its period.
    pub fn samples(self, rate_hz: f64) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds * rate_hz,
            Self::Samples(samples) => samples,
            Self::Beats { beats, tempo_bpm } => beats * 60.0 * rate_hz / tempo_bpm,
            Self::Pitch(hz) => rate_hz / hz,
            Self::Distance { metres, celsius } => {
                metres * rate_hz / (SOUND_SPEED * (1.0 + celsius / ZERO_CELSIUS).sqrt())
            }
        }
    }
}

/// How a new delay is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Motion {
    /// The tap moves, and bends the pitch.
    Glide,
    /// A second tap fades in.
    Fade,
}

/// The course of the modulation. Each swings between ±1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModShape {
    /// Starts at zero, rising.
    Sine,
    /// The same in straight lines, so that the pitch alternates between two values.
    Triangle,
    /// Smooth noise, which is the same at the same phase.
    Drift,
}

/// What the echoes step back for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DuckKey {
    /// The sound that is echoed.
    Input,
    /// Another, given to [`process_with_sidechain`](super::Echo::process_with_sidechain).
    Sidechain,
}

/// A head part of the way along the loop. It sounds again with each repeat, and feeds nothing back.
/// One that lies where the shift and the diffusion are still at work hears each round without them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EchoTap {
    /// Where it reads, as a share of the delay: 0 to 1.
    pub position: f64,
    /// Its gain: 0 to 1. At 0 it costs nothing.
    pub level: f64,
    /// From −1, all on the left, to 1. At 0 both sides pass as they are.
    pub pan: f64,
}

impl EchoTap {
    pub(crate) fn sounds(&self) -> bool {
        self.level > 0.0
    }

    pub(super) fn share(&self) -> f64 {
        bound(self.position, 0.0, 1.0)
    }
}

/// Everything that an [`Echo`](super::Echo) can be told. Start from the default, which is the
/// plugin's. Values out of range are taken as the nearest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EchoSettings {
    /// The delay.
    pub length: Length,
    /// Added to the length: ±1000.
    pub offset_samples: f64,
    /// Added to the right channel: ±0.05.
    pub spread_seconds: f64,
    /// Delays everything by [`latency_samples`](Self::latency_samples), so totals can be negative.
    pub lookahead: bool,
    /// What takes the fraction of a sample.
    pub interpolator: Interpolator,
    /// How a new delay is reached. A change of unit always fades.
    pub motion: Motion,
    /// How long 99 % of a change of delay takes: 0 to 2.
    pub smoothing_seconds: f64,
    /// The frequency of the modulation: 0 to 20.
    pub mod_rate_hz: f64,
    /// Its peak swing: 0 to 0.02.
    pub mod_depth_seconds: f64,
    /// The gain of each repeat: ±1. Beyond ±0.85, the repeats of a delay that is moving go through
    /// [`Interpolator::LongFir`] in place of an allpass. Repeats are turned down where a delay that keeps
    /// moving would make them grow.
    pub feedback: f64,
    /// A 12 dB an octave high-pass in the loop.
    pub low_cut_hz: Option<f64>,
    /// A 12 dB an octave low-pass in the loop.
    pub high_cut_hz: Option<f64>,
    /// Repeats alternate left and right.
    pub ping_pong: bool,
    /// Holds what is in the loop, and lets nothing in.
    pub freeze: bool,
    /// Flips the polarity of the wet signal.
    pub invert: bool,
    /// From dry at 0 to wet at 1, in a straight line.
    pub mix: f64,
    /// The output level: −24 to 12.
    pub output_db: f64,
    /// Passes the input, with the same latency, and lets none of it into the line.
    pub bypass: bool,
    /// The rate of the line. A change empties it. For long delays, see [`EchoMemory`](super::EchoMemory).
    pub oversampling: Oversampling,
    /// The most that a glide may bend the pitch, up to 24. It takes longer instead.
    pub glide_limit_semitones: Option<f64>,
    /// The modulation's cycle in quarter notes, in place of its rate.
    pub mod_sync_beats: Option<f64>,
    /// Quarter notes a minute, for that.
    pub mod_tempo_bpm: f64,
    /// The course of the modulation.
    pub mod_shape: ModShape,
    /// How far the modulation is ahead: 0 to 1.
    pub mod_phase_turns: f64,
    /// How much further ahead the right side's is: 0 to 0.5.
    pub mod_stereo_turns: f64,
    /// The right length as a share of the left: 0.25 to 4.
    pub ratio: f64,
    /// How far the echoes step back while the key plays: 0 to 40.
    pub ducking_db: f64,
    /// How long 99 % of their return takes: 0.02 to 2.
    pub duck_release_seconds: f64,
    /// The echoes ring out under bypass.
    pub trails: bool,
    /// How much of the input enters the line: 0 to 1.
    pub send: f64,
    /// How far apart ping-pong's repeats land: ±1. Negative starts on the right.
    pub ping_pong_width: f64,
    /// Fades out and empties the line, and holds it empty.
    pub clear: bool,
    /// Soft saturation as sound enters the line: 0 to 1. Quiet sound passes unchanged.
    pub drive: f64,
    /// Added to the feedback: 0 to 6. A loop with a gain over 1 howls, at about −9 dBFS.
    pub boost_db: f64,
    /// The gain of the echoes' side signal: 0 to 2.
    pub width: f64,
    /// The peak of the key at which ducking is full: −60 to 0. It begins 24 dB lower.
    pub duck_threshold_db: f64,
    /// What the echoes step back for.
    pub duck_key: DuckKey,
    /// How much each trip is smeared in time: 0 to 1. The echoes keep their level and their centres.
    pub diffusion: f64,
    /// How far it is smeared: 0.005 to 0.2. It shrinks to half of a short delay.
    pub size_seconds: f64,
    /// Each slice of the song, one delay long, is heard backwards. For delays over 4.5 seconds, see
    /// [`EchoMemory`](super::EchoMemory).
    pub reverse: bool,
    /// How far each trip is shifted in pitch: ±12.
    pub shift_semitones: f64,
    /// Further heads along the loop. They begin evenly spaced, and silent.
    pub taps: [EchoTap; TAPS],
    /// The level of the echo at the full delay: 0 to 1. It feeds back whatever this is.
    pub echo_level: f64,
    /// For a pitch, how long the fundamental takes to fall 60 dB: 0.05 to 30. It replaces the size of the
    /// feedback, and keeps its sign.
    pub ring_seconds: Option<f64>,
    /// Whether the input is bypassed, for a caller that switches that ahead of the output by the latency.
    pub(crate) input_bypass: Option<bool>,
}

impl Default for EchoSettings {
    fn default() -> Self {
        Self {
            length: Length::Seconds(0.25),
            offset_samples: 0.0,
            spread_seconds: 0.0,
            lookahead: false,
            interpolator: Interpolator::Thiran(4),
            motion: Motion::Glide,
            smoothing_seconds: 0.15,
            mod_rate_hz: 1.0,
            mod_depth_seconds: 0.0,
            feedback: 0.3,
            low_cut_hz: None,
            high_cut_hz: None,
            ping_pong: false,
            freeze: false,
            invert: false,
            mix: 0.5,
            output_db: 0.0,
            bypass: false,
            oversampling: Oversampling::Off,
            glide_limit_semitones: None,
            mod_sync_beats: None,
            mod_tempo_bpm: 120.0,
            mod_shape: ModShape::Sine,
            mod_phase_turns: 0.0,
            mod_stereo_turns: 0.0,
            ratio: 1.0,
            ducking_db: 0.0,
            duck_release_seconds: 0.25,
            trails: false,
            send: 1.0,
            ping_pong_width: 1.0,
            clear: false,
            drive: 0.0,
            boost_db: 0.0,
            width: 1.0,
            duck_threshold_db: -30.0,
            duck_key: DuckKey::Input,
            diffusion: 0.0,
            size_seconds: 0.05,
            reverse: false,
            shift_semitones: 0.0,
            taps: std::array::from_fn(|index| EchoTap {
                position: (index + 1) as f64 / (TAPS + 1) as f64,
                level: 0.0,
                pan: 0.0,
            }),
            echo_level: 1.0,
            ring_seconds: None,
            input_bypass: None,
        }
    }
}

/// What takes the place of a loop's interpolator while its delay moves.
pub fn while_moving(still: Interpolator, has_high_gain: bool) -> Interpolator {
    if has_high_gain && still.is_allpass() { Interpolator::LongFir(FEWER_TAPS) } else { still }
}

/// How fast the modulation runs.
pub struct ModRate {
    pub hz: f64,
    /// Only if it is synced.
    pub turns_per_beat: Option<f64>,
}

impl EchoSettings {
    /// How late the whole output is: 1024 for lookahead, and 112 for oversampling.
    pub fn latency_samples(&self) -> usize {
        self.lookahead_samples() + self.oversampling.latency_samples()
    }

    pub(super) fn lookahead_samples(&self) -> usize {
        if self.lookahead { LOOKAHEAD_SAMPLES } else { 0 }
    }

    pub(super) fn mod_rate(&self) -> ModRate {
        let Some(beats) = self.mod_sync_beats else {
            return ModRate {
                hz: limits::MOD_RATE_HZ.bound(self.mod_rate_hz),
                turns_per_beat: None,
            };
        };
        let beat_hz = limits::MOD_TEMPO_BPM.bound(self.mod_tempo_bpm) / 60.0;
        let wanted_hz = beat_hz / limits::MOD_SYNC_BEATS.bound(beats);
        let halvings = (wanted_hz / FASTEST_SYNCED_HZ).log2().ceil().max(0.0);
        let hz = wanted_hz / halvings.exp2();
        ModRate { hz, turns_per_beat: Some(hz / beat_hz) }
    }

    /// What a still loop runs through. Under freeze that is an allpass, which loses nothing.
    pub(super) fn loop_interpolator(&self) -> Interpolator {
        match self.interpolator {
            lossy if self.freeze && !lossy.is_allpass() => {
                Interpolator::Thiran(lossy.order().clamp(LEAST_FROZEN_ORDER, MAX_ORDER))
            }
            chosen => chosen,
        }
    }

    /// What it runs through while its delay moves.
    pub(super) fn moving_loop_interpolator(&self) -> Interpolator {
        while_moving(self.loop_interpolator(), self.has_high_gain())
    }

    /// Whether modulation keeps the loop's delay moving.
    pub(super) fn modulates_the_loop(&self) -> bool {
        self.mod_depth_seconds > 0.0 && !self.freeze
    }

    /// The taps with any level, and their places in the list.
    pub(crate) fn sounding_taps(&self) -> impl Iterator<Item = (usize, &EchoTap)> {
        self.taps.iter().enumerate().filter(|(_, tap)| tap.sounds())
    }

    /// Whether the diffuser is wanted. Freeze passes by it.
    pub(super) fn diffuses(&self) -> bool {
        self.diffusion > 0.0 && !self.freeze
    }

    /// The same for the shifter.
    pub(super) fn shifts(&self) -> bool {
        self.shift_ratio() != 1.0 && !self.freeze
    }

    /// What a shift multiplies each frequency by.
    pub(super) fn shift_ratio(&self) -> f64 {
        (within(self.shift_semitones, limits::SHIFT_SEMITONES.1) / 12.0).exp2()
    }

    pub(super) fn has_high_gain(&self) -> bool {
        self.loop_gain().abs() > HIGH_GAIN
    }

    /// The most that the gain and the interpolator multiply a sound by, on a trip in which the delay moves.
    pub(super) fn moving_trip_gain(&self) -> f64 {
        let pumps = self.moving_loop_interpolator().is_allpass();
        self.loop_gain().abs() * if pumps { MOST_ALLPASS_GAIN } else { 1.0 }
    }

    /// How much of each side's echoes stays on its side, and how much crosses over.
    pub(crate) fn placement(&self) -> [f64; 2] {
        // In Ping-Pong only one side repeats at a time, so these two gains keep its power.
        let apart = if self.ping_pong { within(self.ping_pong_width, 1.0) } else { 1.0 };
        let straight = (FRAC_PI_4 * (1.0 + apart)).sin();
        let crossed = (FRAC_PI_4 * (1.0 - apart)).sin();
        // Their sum is the gain of the middle, and their difference that of the sides.
        let narrowing = 0.5 * (1.0 - limits::WIDTH.bound(self.width)) * (straight - crossed);
        [straight - narrowing, crossed + narrowing]
    }

    pub(crate) fn loop_gain(&self) -> f64 {
        let boost = db_to_gain(limits::BOOST_DB.bound(self.boost_db));
        let feedback = within(self.feedback, 1.0) * boost;
        let sign = if feedback < 0.0 { -1.0 } else { 1.0 };
        if self.freeze { sign } else { feedback }
    }
}
