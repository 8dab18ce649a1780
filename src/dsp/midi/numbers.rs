//! The numbers of the MIDI 1.0 controllers that Sliver responds to.

pub const MOD_WHEEL: u8 = 1;
pub const PORTAMENTO_TIME: u8 = 5;
pub const DATA_ENTRY: u8 = 6;
pub const VOLUME: u8 = 7;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
pub const DATA_ENTRY_FINE: u8 = 38;
pub const SUSTAIN: u8 = 64;
pub const PORTAMENTO: u8 = 65;
pub const SOSTENUTO: u8 = 66;
pub const SOFT_PEDAL: u8 = 67;
pub const TIMBRE: u8 = 74;
pub const DATA_INCREMENT: u8 = 96;
pub const DATA_DECREMENT: u8 = 97;
pub const NRPN_FINE: u8 = 98;
pub const NRPN_COARSE: u8 = 99;
pub const RPN_FINE: u8 = 100;
pub const RPN_COARSE: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
/// All Notes Off. Every mode message with a higher number also ends the notes.
pub const ALL_NOTES_OFF: u8 = 123;
pub const MONO_MODE: u8 = 126;
pub const POLY_MODE: u8 = 127;

/// Joins two 7-bit bytes into one number, from 0 to 16383.
pub fn fourteen_bits(high: u8, low: u8) -> f64 {
    128.0 * f64::from(high) + f64::from(low)
}

/// Converts a 14-bit fine tuning to semitones, from −1 to 1.
pub fn fine_semitones([high, low]: [u8; 2]) -> f64 {
    fourteen_bits(high, low) / 8192.0 - 1.0
}

/// Converts a 7-bit byte to its distance from the centre, 64.
pub fn centred(byte: u8) -> f64 {
    f64::from(byte) - 64.0
}
