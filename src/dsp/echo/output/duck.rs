//! Turns the echoes down while the key signal plays. The key is the input or the sidechain.
//!
//! ```text
//! gain in dB = −depth · amount
//! ```
//!
//! The amount rises from 0 to 1 over the last 24 dB below the threshold, so that an instrument
//! ducks the echoes fully while it plays, and its noise floor does not duck them.

use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::settings::limits;
use crate::dsp::glide::{Glide, pole_for};
use crate::dsp::lanes::peak;
use crate::dsp::smoother::{Pace, Ramp};
use crate::dsp::{bound, db_to_gain};

const KNEE_DB: f64 = 24.0;
/// How long a peak is held. It is half a period of 20 Hz, so that the gain does not follow the
/// waveform of a low note.
const HOLD_SECONDS: f64 = 0.025;
const ATTACK_SECONDS: f64 = 0.015;
/// The share of the ducking that is left after the release time.
const LEFT_AFTER_RELEASE: f64 = 0.01;
/// The ducker counts as fully released once its amount, on a scale of 0 to 1, is below this.
const LEAST_AMOUNT: f64 = 1e-6;
/// A gain reduction that is this near its target has reached it.
const TOLERANCE_DB: f64 = 1e-7;
/// The gain is worked out once in a tick of this many samples, and is interpolated linearly in
/// between.
const TICK_SAMPLES: usize = 32;

#[derive(Clone, Default)]
pub struct Ducker {
    ticks_per_second: f64,
    depth_db: f64,
    depth_ramp: Ramp,
    threshold_db: f64,
    release_pole: f64,
    /// The peak level of the key signal (the input or the sidechain) since the gain was last worked
    /// out.
    peak: f32,
    /// The amount of ducking, from 0 to 1, that the key signal's last peak called for. It is held
    /// for `hold_ticks` more updates of the gain.
    held_amount: f64,
    hold_ticks: f64,
    amount: f64,
    reduction_db: Glide,
    /// 1 − the ducking gain, at the start and at the end of the present run of `TICK_SAMPLES`
    /// samples. The gain is interpolated between the two.
    losses: [f32; 2],
}

impl Ducker {
    pub fn new(rate_hz: f64) -> Self {
        Self { ticks_per_second: rate_hz / TICK_SAMPLES as f64, ..Self::default() }
    }

    pub fn set(&mut self, settings: &EchoSettings, pace: Pace) {
        let depth_db = limits::DUCKING_DB.bound(settings.ducking_db);
        if depth_db != self.depth_db {
            self.depth_ramp.extend(depth_db - self.depth_db, pace);
            self.depth_db = depth_db;
        }
        self.threshold_db = limits::DUCK_THRESHOLD_DB.bound(settings.duck_threshold_db);
        let release_ticks = limits::DUCK_RELEASE_SECONDS.bound(settings.duck_release_seconds)
            * self.ticks_per_second;
        self.release_pole = LEFT_AFTER_RELEASE.powf(release_ticks.recip());
    }

    /// Resets the ducker's level detector and gain reduction, and keeps its settings.
    pub fn clear(&mut self) {
        let Self { ticks_per_second, depth_db, threshold_db, release_pole, .. } = *self;
        *self = Self { ticks_per_second, depth_db, threshold_db, release_pole, ..Self::default() };
    }

    pub fn reduction_db(&self) -> f64 {
        self.reduction_db.value()
    }

    /// Whether the gain is 1, and stays so while the key is silent.
    pub fn is_released(&self) -> bool {
        self.is_off()
            || (self.losses == [0.0; 2]
                && self.amount == 0.0
                && self.peak == 0.0
                && self.depth_ramp.is_still())
    }

    /// Whether ducking is turned off and has faded out, so that the gain is 1 whatever the key
    /// does.
    pub fn is_off(&self) -> bool {
        self.depth_db == 0.0 && self.losses == [0.0; 2]
    }

    /// Multiplies `gains` by the ducking gain at each sample. `left` and `right` are the key signal
    /// that drives the ducking, and `now` is the time of their first sample.
    pub fn process(&mut self, now: i64, [left, right]: [&[f32]; 2], gains: &mut [f32]) {
        let mut done = 0;
        while done < gains.len() && !self.is_off() {
            let into_tick = (now as usize + done) % TICK_SAMPLES;
            let tick_end = done + TICK_SAMPLES - into_tick;
            let piece = done..gains.len().min(tick_end);
            self.peak = self.peak.max(peak(&left[piece.clone()])).max(peak(&right[piece.clone()]));
            let [from, to] = self.losses;
            for (gain, n) in gains[piece].iter_mut().zip(into_tick + 1..) {
                *gain *= 1.0 - from - (to - from) * (n as f32 / TICK_SAMPLES as f32);
            }
            if tick_end <= gains.len() {
                self.tick();
            }
            done = tick_end;
        }
    }

    fn tick(&mut self) {
        let peak_db = 20.0 * f64::from(std::mem::take(&mut self.peak)).log10();
        let wanted = bound((peak_db - self.threshold_db + KNEE_DB) / KNEE_DB, 0.0, 1.0);
        self.hold_ticks -= 1.0;
        if wanted >= self.held_amount {
            self.hold_ticks = HOLD_SECONDS * self.ticks_per_second;
            self.held_amount = wanted;
        } else if self.hold_ticks < 0.0 {
            self.held_amount = wanted;
        }
        let held = self.held_amount;
        let released = held + (self.amount - held) * self.release_pole;
        self.amount = if released < LEAST_AMOUNT { held } else { released.max(held) };

        let depth_db = self.depth_db + self.depth_ramp.advance(TICK_SAMPLES as f64);
        self.reduction_db.set_target(self.amount * depth_db);
        self.reduction_db.next(pole_for(ATTACK_SECONDS * self.ticks_per_second));
        self.reduction_db.settle(TOLERANCE_DB);
        self.losses = [self.losses[1], (1.0 - db_to_gain(-self.reduction_db.value())) as f32];
    }
}
