//! The universal system-exclusive messages that tune or reset an instrument.

use super::controllers::Controllers;
use super::keys::Keys;
use super::registered::fine_semitones;

const NOT_REAL_TIME: u8 = 0x7E;
const REAL_TIME: u8 = 0x7F;
/// A dump's name, which is not used.
const NAME_BYTES: usize = 16;

pub enum Effect {
    Nothing,
    /// The notes that sound follow the controllers.
    Follow,
    /// They take their keys' new pitches.
    Retune,
    Reset,
}

/// Any device number is answered. A message that is cut short does as much as it holds.
pub fn receive(message: &[u8], keys: &mut Keys, controllers: &mut Controllers) -> Effect {
    let message = message.strip_prefix(&[0xF0]).unwrap_or(message);
    let message = &message[..message.iter().position(|&byte| byte > 127).unwrap_or(message.len())];
    let [kind @ (NOT_REAL_TIME | REAL_TIME), _, ref body @ ..] = *message else {
        return Effect::Nothing;
    };
    match (kind, body) {
        (NOT_REAL_TIME, [9, 1 | 3, ..]) => return Effect::Reset,
        (REAL_TIME, &[4, 1, low, high, ..]) => {
            controllers.master_loss =
                1.0 - ((128.0 * f64::from(high) + f64::from(low)) / 16383.0).powi(2)
        }
        (REAL_TIME, &[4, 3, low, high, ..]) => {
            controllers.master_semitones[0] = fine_semitones([high, low])
        }
        (REAL_TIME, &[4, 4, _, high, ..]) => {
            controllers.master_semitones[1] = f64::from(high) - 64.0
        }
        (_, &[8, format, ref data @ ..]) => {
            let at_once = tune(format, data, keys).is_some() && kind == REAL_TIME;
            return if at_once { Effect::Retune } else { Effect::Nothing };
        }
        _ => return Effect::Nothing,
    }
    Effect::Follow
}

/// The MIDI Tuning Standard: dumps (1, 4), single notes (2, 7), and octaves (5, 6, 8, 9).
fn tune(format: u8, data: &[u8], keys: &mut Keys) -> Option<()> {
    let (program, rest) = match (format, data) {
        (1 | 2, &[program, ref rest @ ..]) => ([0, program], rest),
        (4..=7, &[bank, program, ref rest @ ..]) => ([bank, program], rest),
        (8 | 9, &[high, middle, low, ref rest @ ..]) => {
            let channels = u16::from(high) << 14 | u16::from(middle) << 7 | u16::from(low);
            keys.tune_octaves(channels, octave(format == 9, rest)?);
            return Some(());
        }
        _ => return None,
    };
    match format {
        1 | 4 => {
            let pitches = (0..128).zip(rest.get(NAME_BYTES..)?.as_chunks().0);
            keys.tune(program, pitches.filter_map(|(key, &bytes)| Some((key, pitch(bytes)?))));
        }
        2 | 7 => {
            let changes = rest.get(1..)?.as_chunks().0.iter().take(rest[0].into());
            keys.tune(
                program,
                changes.filter_map(|&[key, a, b, c]| Some((key, pitch([a, b, c])?))),
            );
        }
        _ => {
            let offsets = octave(format == 6, rest.get(NAME_BYTES..)?)?;
            keys.tune(
                program,
                (0..128).map(|key| (key, f64::from(key) + offsets[usize::from(key % 12)])),
            );
        }
    }
    Some(())
}

/// A key and fourteen bits of a semitone. All ones mean no change.
fn pitch(bytes @ [key, high, low]: [u8; 3]) -> Option<f64> {
    (bytes != [127; 3])
        .then(|| f64::from(key) + (128.0 * f64::from(high) + f64::from(low)) / 16384.0)
}

/// Twelve offsets in semitones, from one byte of cents each or from two `fine` ones.
fn octave(fine: bool, bytes: &[u8]) -> Option<[f64; 12]> {
    Some(if fine {
        bytes.as_chunks().0.first_chunk()?.map(fine_semitones)
    } else {
        bytes.first_chunk()?.map(|cents| (f64::from(cents) - 64.0) / 100.0)
    })
}
