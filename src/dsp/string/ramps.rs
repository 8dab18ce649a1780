//! Ramps the continuous settings that a sounding string follows, such as its decay and tuning. The
//! other settings are passed on at their new values at once.

use super::StringSettings;
use crate::dsp::smoother::{Pace, Ramp};

/// How many settings ramp.
const COUNT: usize = 22;

fn ramped(settings: &mut StringSettings) -> [&mut f64; COUNT] {
    [
        &mut settings.decay_seconds,
        &mut settings.decay_tracking,
        &mut settings.brightness,
        &mut settings.material,
        &mut settings.release_seconds,
        &mut settings.a4_hz,
        &mut settings.transpose_semitones,
        &mut settings.bend_range_semitones,
        &mut settings.mpe_range_semitones,
        &mut settings.vibrato_rate_hz,
        &mut settings.vibrato_depth_cents,
        &mut settings.width,
        &mut settings.excite,
        &mut settings.knock_db,
        &mut settings.mute,
        &mut settings.sympathy,
        &mut settings.buzz,
        &mut settings.sustainer,
        &mut settings.sustainer_pressure,
        &mut settings.coupling,
        &mut settings.stereo,
        &mut settings.release_tracking,
    ]
}

#[derive(Default)]
pub struct SettingRamps {
    target: StringSettings,
    ramps: [Ramp; COUNT],
}

impl SettingRamps {
    pub fn target(&self) -> &StringSettings {
        &self.target
    }

    /// Starts ramping to `new` settings, and returns the settings as they are at this sample.
    pub fn set(&mut self, mut new: StringSettings, pace: Pace) -> StringSettings {
        let changes = ramped(&mut new).into_iter().zip(ramped(&mut self.target));
        for (ramp, (new, old)) in self.ramps.iter_mut().zip(changes) {
            if !(*new - *old).is_finite() {
                *ramp = Ramp::default();
            } else if new != old {
                ramp.extend(*new - *old, pace);
            }
        }
        self.target = new;
        // A setting that should jump is stored as a ramp of infinite speed. Advancing by the
        // smallest possible time completes those jumps, and leaves real ramps where they are.
        self.advance(f64::MIN_POSITIVE)
    }

    pub fn is_still(&self) -> bool {
        self.ramps.iter().all(Ramp::is_still)
    }

    /// Advances the ramps by `samples`, and returns the settings as they are then.
    pub fn advance(&mut self, samples: f64) -> StringSettings {
        let mut settings = self.target;
        for (value, ramp) in ramped(&mut settings).into_iter().zip(&mut self.ramps) {
            *value += ramp.advance(samples);
        }
        settings
    }
}
