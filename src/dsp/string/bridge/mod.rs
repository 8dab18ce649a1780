//! The bridge, where the voices are mixed. It pans them, fades out stolen ones, and adds the open
//! strings, the scratch of a muted stroke, the body, the microphones, a DC blocker and the output
//! level. None of this is inside a string's loop, so it cannot affect the tuning.

mod body_filter;
mod colour;
mod knock;
mod microphones;
mod open_strings;
mod panning;
mod scratch;
mod stolen;

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch};

use super::StringSettings;
use super::voice::Voice;
use crate::dsp::glide::pole_for;
use crate::dsp::lanes::{QUIETEST, flush, vectorised};
use crate::dsp::math::OUTPUT_DB;
use crate::dsp::one_pole::OnePole;
use crate::dsp::smoother::{Pace, Slopes, Smoother};
use crate::dsp::{db_to_gain, smoothstep};
use body_filter::BodyFilter;
use knock::Knock;
pub use microphones::MICROPHONE_DECAY_SECONDS;
use microphones::Microphones;
use open_strings::OpenStrings;
pub use open_strings::{MOST_OPEN_STRINGS, OPEN_DECAY_SECONDS};
pub use scratch::Rake;
use scratch::Scratch;
use stolen::StolenFades;

/// The length of a stolen voice's fade, and of a change of body.
const FADE_SECONDS: f64 = 0.01;
/// How long 99 % of a change of output level or of Stereo takes.
const SMOOTHING_SECONDS: f64 = 0.03;
/// An output gain that is this near its target has reached it.
const GAIN_TOLERANCE: f64 = 1e-9;
/// The cutoff of the DC blocker. A pluck has no DC, but a fast slide leaves a little.
pub const DC_CUTOFF_HZ: f64 = 4.0;
/// Once no voice sounds, the DC blocker's state is zeroed when it is under this (−180 dBFS).
const LAST_TRACE: f32 = 1e-9;

pub struct Bridge {
    simd_level: Level,
    /// The gain curve of a fade-out, from 1 down to 0.
    fade: Vec<f32>,
    stolen: StolenFades,
    pub open_strings: OpenStrings,
    scratch: Scratch,
    body: BodyFilter,
    knock: Knock,
    microphones: Microphones,
    dc_filter: OnePole,
    dc: [f32; 2],
    gain: Smoother,
    gain_pole: f64,
}

impl Bridge {
    pub fn new(simd_level: Level, rate_hz: f64) -> Self {
        let len = (FADE_SECONDS * rate_hz) as usize;
        let mut bridge = Self {
            simd_level,
            fade: (0..len).map(|n| smoothstep(1.0 - n as f64 / len as f64) as f32).collect(),
            stolen: StolenFades::new(len),
            open_strings: OpenStrings::new(simd_level, rate_hz),
            scratch: Scratch::new(rate_hz),
            body: BodyFilter::new(simd_level, rate_hz, len),
            knock: Knock::new(rate_hz),
            microphones: Microphones::new(rate_hz),
            dc_filter: OnePole::new(TAU * DC_CUTOFF_HZ / rate_hz),
            dc: [0.0; 2],
            gain: Smoother::at(1.0),
            gain_pole: pole_for(SMOOTHING_SECONDS * rate_hz),
        };
        bridge.set_seed(0);
        bridge
    }

    pub fn set(&mut self, settings: &StringSettings, pace: Pace) {
        self.gain.set_target(db_to_gain(OUTPUT_DB.bound(settings.output_db)), pace);
        self.body.set(settings.body);
        self.microphones.set(settings.stereo, pace);
    }

    /// Sets the output level, the body and Stereo straight to their latest settings, with no
    /// smoothing or crossfade.
    pub fn jump(&mut self) {
        self.gain.jump();
        self.body.jump();
        self.microphones.jump();
    }

    pub fn clear(&mut self) {
        self.jump();
        self.stolen.clear();
        self.open_strings.clear();
        self.scratch.clear();
        self.body.clear();
        self.knock.clear();
        self.microphones.clear();
        self.dc = [0.0; 2];
    }

    pub fn is_silent(&self) -> bool {
        self.stolen.is_silent()
            && self.open_strings.is_silent()
            && self.scratch.is_silent()
            && self.body.is_silent()
            && self.knock.is_silent()
            && self.microphones.is_silent()
            && self.dc == [0.0; 2]
    }

    pub fn set_seed(&mut self, seed: u32) {
        self.knock.seed = seed;
        // The scratch starts half way round the same noise, so that the two are unlike.
        self.scratch.set_seed(seed.wrapping_add(1 << 31));
    }

    /// Starts the scratch of a muted stroke.
    pub fn scratch(&mut self, rake: Rake) {
        self.scratch.start(rake);
    }

    /// Stops the scratch, the knock and the open strings, which would go on without the voices.
    pub fn damp(&mut self) {
        self.scratch.damp();
        self.knock.damp();
        self.open_strings.damp();
    }

    /// Renders the next 10 ms of a voice, to be played with a fade-out, and frees the voice.
    pub fn fade_out(&mut self, voice: &mut Voice) {
        if voice.is_sounding() {
            let channels = self.stolen.channels();
            dispatch!(self.simd_level, simd => panning::add_voice(simd, voice, None, channels));
        }
        voice.free();
    }

    /// Starts mixing a run of samples, by overwriting the channels with the fade-outs of stolen
    /// voices.
    pub fn begin(&mut self, channels: [&mut [f32]; 2]) {
        self.stolen.play(&self.fade, channels);
    }

    /// Renders a voice and adds it to the mix in `channels`. If the voice is plucked at this
    /// sample, this also triggers the body's knock.
    pub fn add(
        &mut self,
        voice: &mut Voice,
        sidechain: Option<[&[f32]; 2]>,
        channels: [&mut [f32]; 2],
    ) {
        if let Some(attack) = voice.attack() {
            self.knock.strike(&attack);
        }
        dispatch!(self.simd_level, simd => panning::add_voice(simd, voice, sidechain, channels));
    }

    /// Finishes mixing a run of samples, by passing the sum of the voices through the open strings,
    /// the body, the microphones and the output level. `has_voices` says whether any voice still
    /// sounds.
    pub fn finish(&mut self, [left, right]: [&mut [f32]; 2], has_voices: bool) {
        self.open_strings.process([left, right]);
        if !self.scratch.is_silent() {
            dispatch!(self.simd_level, simd => self.scratch.add_to(simd, [left, right]));
        }
        self.body.process(&self.fade, [left, right]);
        if !self.knock.is_silent() {
            dispatch!(self.simd_level, simd => self.knock.add_to(simd, [left, right]));
        }
        if self.microphones.is_on() {
            let pole = self.gain_pole;
            dispatch!(self.simd_level, simd => self.microphones.process(simd, pole, [left, right]));
        }
        let floor = if has_voices { QUIETEST } else { LAST_TRACE };
        for (samples, dc) in [&mut *left, &mut *right].into_iter().zip(&mut self.dc) {
            dispatch!(self.simd_level, simd => self.dc_filter.high_pass(simd, dc, samples));
            if dc.abs() < floor {
                *dc = 0.0;
            }
        }
        self.apply_gain([left, right]);
    }

    fn apply_gain(&mut self, [left, right]: [&mut [f32]; 2]) {
        let frames = left.iter_mut().zip(right);
        let scale = |(left, right): (&mut f32, &mut f32), gain: f64| {
            *left = flush(*left * gain as f32);
            *right = flush(*right * gain as f32);
        };
        if self.gain.is_still() {
            let gain = self.gain.target();
            vectorised!(self.simd_level, frames.for_each(|frame| scale(frame, gain)));
        } else {
            self.gain.run(self.gain_pole, Slopes::ANY, frames, scale);
            self.gain.settle(GAIN_TOLERANCE);
        }
    }
}
