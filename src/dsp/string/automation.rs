//! Ramps between the steps of automation, for the settings that move a sounding note.

use super::StringSettings;
use crate::dsp::smoother::{Ramp, When};

const COUNT: usize = 14;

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
    ]
}

#[derive(Default)]
pub struct Automation {
    pub target: StringSettings,
    ramps: [Ramp; COUNT],
}

impl Automation {
    /// Returns the settings to use for now.
    pub fn set(&mut self, mut new: StringSettings, when: When) -> StringSettings {
        let changes = ramped(&mut new).into_iter().zip(ramped(&mut self.target));
        for (ramp, (new, old)) in
            self.ramps.iter_mut().zip(changes).filter(|(_, (new, old))| new != old)
        {
            if (*new - *old).is_finite() {
                ramp.extend(*new - *old, when)
            } else {
                *ramp = Ramp::default()
            }
        }
        self.target = new;
        // Only a lone change, whose step is endless, gets anywhere in no time.
        self.advance(f64::MIN_POSITIVE)
    }

    pub fn is_still(&self) -> bool {
        self.ramps.iter().all(|ramp| ramp.distance == 0.0)
    }

    pub fn advance(&mut self, samples: f64) -> StringSettings {
        let mut settings = self.target;
        ramped(&mut settings)
            .into_iter()
            .zip(&mut self.ramps)
            .for_each(|(value, ramp)| *value += ramp.advance(samples));
        settings
    }
}
