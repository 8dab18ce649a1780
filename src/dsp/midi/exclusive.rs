//! The universal system-exclusive messages that tune or reset an instrument.

use super::channels::Channels;
use super::controllers::Controllers;
use super::key_tuning::KEYS;
use super::keys::Keys;
use super::numbers::{centred, fine_semitones, fourteen_bits};

const START: u8 = 0xF0;
const NOT_REAL_TIME: u8 = 0x7E;
const REAL_TIME: u8 = 0x7F;

// These are the two sub-ID bytes that say what kind of message this is. Each group of constants
// starts with a category (sub-ID 1), and then lists the messages in that category (sub-ID 2).
const DEVICE_CONTROL: u8 = 4;
const MASTER_VOLUME: u8 = 1;
const MASTER_FINE_TUNING: u8 = 3;
const MASTER_COARSE_TUNING: u8 = 4;

const GENERAL_MIDI: u8 = 9;
const GM_1_ON: u8 = 1;
const GM_2_ON: u8 = 3;

const TUNING: u8 = 8;
const DUMP: u8 = 1;
const NOTES: u8 = 2;
const BANK_DUMP: u8 = 4;
const OCTAVE_DUMP: u8 = 5;
const FINE_OCTAVE_DUMP: u8 = 6;
const BANK_NOTES: u8 = 7;
const OCTAVE: u8 = 8;
const FINE_OCTAVE: u8 = 9;

/// The length of the name in a tuning dump, which is skipped.
const NAME_BYTES: usize = 16;
/// The reserved pitch that leaves a key's tuning unchanged.
const NO_CHANGE: [u8; 3] = [127; 3];

/// What has to be done to the sounding notes after a message.
pub enum Effect {
    Nothing,
    /// The notes must take the controllers' new values.
    Update,
    /// The notes must move to their keys' new pitches.
    Retune,
    /// Every controller must be reset.
    Reset,
}

/// Applies a system-exclusive message, whatever its device number. If it is cut short, the part
/// that is there is applied.
pub fn receive(message: &[u8], keys: &mut Keys, controllers: &mut Controllers) -> Effect {
    let message = message.strip_prefix(&[START]).unwrap_or(message);
    let len = message.iter().position(|&byte| byte > 127).unwrap_or(message.len());
    let [urgency @ (NOT_REAL_TIME | REAL_TIME), _device, ref body @ ..] = message[..len] else {
        return Effect::Nothing;
    };
    let master = controllers.master_mut();
    match (urgency, body) {
        (NOT_REAL_TIME, [GENERAL_MIDI, GM_1_ON | GM_2_ON, ..]) => return Effect::Reset,
        (REAL_TIME, &[DEVICE_CONTROL, MASTER_VOLUME, low, high, ..]) => {
            master.attenuation = 1.0 - (fourteen_bits(high, low) / 16383.0).powi(2);
        }
        (REAL_TIME, &[DEVICE_CONTROL, MASTER_FINE_TUNING, low, high, ..]) => {
            master.fine_semitones = fine_semitones([high, low]);
        }
        (REAL_TIME, &[DEVICE_CONTROL, MASTER_COARSE_TUNING, _, high, ..]) => {
            master.coarse_semitones = centred(high);
        }
        (_, &[TUNING, format, ref data @ ..]) => {
            let at_once = tune(format, data, keys).is_some() && urgency == REAL_TIME;
            return if at_once { Effect::Retune } else { Effect::Nothing };
        }
        _ => return Effect::Nothing,
    }
    Effect::Update
}

/// Applies a message of the MIDI Tuning Standard. Returns `None` if it is not understood.
fn tune(format: u8, data: &[u8], keys: &mut Keys) -> Option<()> {
    let (program, rest) = match (format, data) {
        (DUMP | NOTES, &[program, ref rest @ ..]) => ([0, program], rest),
        (BANK_DUMP..=BANK_NOTES, &[bank, program, ref rest @ ..]) => ([bank, program], rest),
        (OCTAVE | FINE_OCTAVE, &[high, middle, low, ref rest @ ..]) => {
            let channels = u16::from(high) << 14 | u16::from(middle) << 7 | u16::from(low);
            keys.tune_octaves(Channels(channels), octave(format == FINE_OCTAVE, rest)?);
            return Some(());
        }
        _ => return None,
    };
    let every_key = 0..KEYS as u8;
    match format {
        DUMP | BANK_DUMP => {
            let pitches = every_key.zip(rest.get(NAME_BYTES..)?.as_chunks().0);
            keys.tune(program, pitches.filter_map(|(key, &bytes)| Some((key, pitch(bytes)?))));
        }
        NOTES | BANK_NOTES => {
            let (&count, rest) = rest.split_first()?;
            let changes = rest.as_chunks::<4>().0.iter().take(count.into());
            keys.tune(program, changes.filter_map(|&[key, bytes @ ..]| Some((key, pitch(bytes)?))));
        }
        OCTAVE_DUMP | FINE_OCTAVE_DUMP => {
            let offsets = octave(format == FINE_OCTAVE_DUMP, rest.get(NAME_BYTES..)?)?;
            let tuned = |key: u8| (key, f64::from(key) + offsets[usize::from(key % 12)]);
            keys.tune(program, every_key.map(tuned));
        }
        _ => return None,
    }
    Some(())
}

/// Decodes a pitch as a fractional key number. The bytes are a key and a 14-bit fraction of a
/// semitone.
fn pitch(bytes @ [key, high, low]: [u8; 3]) -> Option<f64> {
    (bytes != NO_CHANGE).then(|| f64::from(key) + fourteen_bits(high, low) / 16384.0)
}

/// Decodes the offsets of the twelve notes of an octave, in semitones. Each takes one byte, or two
/// if the message `is_fine`.
fn octave(is_fine: bool, bytes: &[u8]) -> Option<[f64; 12]> {
    Some(if is_fine {
        bytes.as_chunks().0.first_chunk()?.map(fine_semitones)
    } else {
        bytes.first_chunk()?.map(|cents| centred(cents) / 100.0)
    })
}
