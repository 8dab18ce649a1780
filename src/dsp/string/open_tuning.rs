//! Works out the pitches of the open strings.

use super::bridge::MOST_OPEN_STRINGS;
use super::guitar::OPEN_KEYS;
use super::{OpenStrings, StringSettings};
use crate::dsp::math::A4_HZ;
use crate::dsp::midi::{Controllers, KEYS, Keys, Note};

/// The pitch of each open string, as its key is tuned on the first MIDI channel. A string that is
/// not in use gets 0.
pub fn open_pitches_hz(
    settings: &StringSettings,
    keys: &Keys,
    controllers: &Controllers,
) -> [f64; MOST_OPEN_STRINGS] {
    let semitones = settings.transpose_semitones + controllers.tuning_semitones(0);
    let shift = settings.a4_hz / A4_HZ * (semitones / 12.0).exp2();
    let hz = |key: i32| {
        let key = u8::try_from(key).ok()?;
        Some(shift * keys.heard_hz(Note { channel: 0, key, id: None })).filter(|&hz| hz > 0.0)
    };
    let mut pitches = [0.0; _];
    match settings.open_strings {
        OpenStrings::Guitar => {
            fill(&mut pitches, OPEN_KEYS.into_iter().map(i32::from).filter_map(hz))
        }
        OpenStrings::Scale => {
            // The lowest open string is one period of the scale (usually an octave) below the root.
            // Low notes then excite the strings' fundamentals, and higher notes excite their upper
            // partials.
            let (root, period) = keys.root_and_period();
            let period = period.min(KEYS) as i32;
            let first = if root >= period { root - period } else { root };
            fill(&mut pitches, (first..first.saturating_add(period)).filter_map(hz));
        }
    }
    pitches
}

fn fill(pitches: &mut [f64], from: impl Iterator<Item = f64>) {
    pitches.iter_mut().zip(from).for_each(|(pitch, hz)| *pitch = hz);
}
