//! Ramps the settings that move a sounding note. The rest act on a pluck, and step.

use super::StringSettings;
use crate::dsp::smoother::{Pace, Ramp};

/// How many settings ramp.
const COUNT: usize = 16;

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
    ]
}

#[derive(Default)]
pub struct Automation {
    target: StringSettings,
    ramps: [Ramp; COUNT],
}

impl Automation {
    pub fn target(&self) -> &StringSettings {
        &self.target
    }

    /// Returns the settings to use for now.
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
        // A step has an infinite slope, so the least time completes it.
        self.advance(f64::MIN_POSITIVE)
    }

    pub fn is_still(&self) -> bool {
        self.ramps.iter().all(Ramp::is_still)
    }

    /// Returns the settings after that many more samples.
    pub fn advance(&mut self, samples: f64) -> StringSettings {
        let mut settings = self.target;
        for (value, ramp) in ramped(&mut settings).into_iter().zip(&mut self.ramps) {
            *value += ramp.advance(samples);
        }
        settings
    }
}
