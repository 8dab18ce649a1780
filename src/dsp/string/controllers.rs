//! The wheels and the pedal.

use super::StringSettings;
use crate::dsp::bound;

/// The reach of a note's own bend, as the MPE specification has it.
const MPE_SEMITONES: f64 = 48.0;

/// What a voice shares with the others on its channel.
pub struct Context<'a> {
    pub settings: &'a StringSettings,
    pub bend_semitones: f64,
    pub mod_wheel: f64,
    /// Added to the brightness.
    pub timbre: f64,
    pub pedal: bool,
}

/// With MPE off, the instrument has one of each, whatever the channel.
#[derive(Default)]
pub struct Controllers {
    /// The last bend on any channel.
    last_bend: f64,
    bends: [f64; 16],
    timbres: [f64; 16],
    mod_wheel: f64,
    pedal: bool,
}

impl Controllers {
    pub fn bend(&mut self, channel: u8, amount: f64) {
        self.last_bend = if amount.is_nan() { 0.0 } else { amount.clamp(-1.0, 1.0) };
        self.bends[usize::from(channel % 16)] = self.last_bend;
    }

    /// Returns false if the controller is not one of these.
    pub fn change(&mut self, channel: u8, controller: u8, value: f64) -> bool {
        let value = bound(value, 0.0, 1.0);
        match controller {
            1 => self.mod_wheel = value,
            64 => self.pedal = value > 0.5,
            74 => self.timbres[usize::from(channel % 16)] = value - 0.5,
            121 => *self = Self::default(),
            _ => return false,
        }
        true
    }

    pub fn context<'a>(&self, settings: &'a StringSettings, channel: u8) -> Context<'a> {
        let (channel, range) =
            (usize::from(channel % 16), bound(settings.bend_range_semitones, 0.0, 48.0));
        let bend_semitones = match (settings.mpe, channel) {
            (false, _) => self.last_bend * range,
            (true, 0) => self.bends[0] * range,
            (true, _) => self.bends[0] * range + self.bends[channel] * MPE_SEMITONES,
        };
        let timbre = if settings.mpe { self.timbres[channel] } else { 0.0 };
        Context { settings, bend_semitones, mod_wheel: self.mod_wheel, timbre, pedal: self.pedal }
    }
}
