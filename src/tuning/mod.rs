//! Keys to frequencies, from Scala scales (`.scl`) and keyboard mappings (`.kbm`).
//!
//! ```
//! use sliver::tuning::{Scale, key_frequencies};
//!
//! let scale: Scale = "Fifths and octaves\n2\n3/2\n2/1".parse()?;
//! let hz = key_frequencies(Some(&scale), None);
//! assert!((hz[61] / hz[60] - 1.5).abs() < 1e-12);
//! # Ok::<(), sliver::tuning::Error>(())
//! ```

mod error;
mod lines;
mod mapping;
mod scale;

use crate::dsp::KeyTuning;
pub use error::Error;
pub use mapping::Mapping;
pub use scale::Scale;

/// The pitch of every MIDI key in Hz, or 0 where it is unmapped.
///
/// Without a scale, the steps are equal semitones. Without a mapping, the scale starts on key 60,
/// at 261.63 Hz.
pub fn key_frequencies(scale: Option<&Scale>, mapping: Option<&Mapping>) -> [f64; 128] {
    if scale.is_none() && mapping.is_none() {
        return crate::dsp::equal_temperament();
    }
    let semitones = Scale::equal(12);
    let in_order = Mapping::in_order();
    let scale = scale.unwrap_or(&semitones);
    let mapping = mapping.unwrap_or(&in_order);
    std::array::from_fn(|key| {
        mapping.hz(scale, key as i64).filter(|hz| hz.is_normal()).unwrap_or(0.0)
    })
}

/// The pitch of every MIDI key, in the form that
/// [`Strings::set_tuning`](crate::dsp::Strings::set_tuning) takes. Without a mapping, the
/// instrument's `root` setting moves the scale. With neither a scale nor a mapping, its equal
/// temperament plays.
///
/// ```
/// use sliver::dsp::{Note, StringSettings, Strings};
/// use sliver::tuning::{Scale, key_tuning};
///
/// let mut settings = StringSettings::default();
/// settings.root = 9;
/// let mut strings = Strings::new(48_000.0);
/// strings.set(&settings);
/// strings.set_tuning(&key_tuning(Some(&Scale::from_ratios(&[1.5, 2.0])?), None));
/// assert!((strings.key_hz(Note { channel: 0, key: 70, id: None }) - 660.0).abs() < 1e-9);
/// # Ok::<(), sliver::tuning::Error>(())
/// ```
pub fn key_tuning(scale: Option<&Scale>, mapping: Option<&Mapping>) -> KeyTuning {
    match (scale, mapping) {
        (None, None) => KeyTuning::default(),
        (Some(scale), None) => {
            let in_order = Mapping::in_order();
            let hz = |key: i32| in_order.pitch_hz(scale, key.into()).filter(|hz| hz.is_normal());
            KeyTuning::of_scale(scale.steps(), |key| hz(key).unwrap_or(0.0))
        }
        (_, Some(mapping)) => {
            let (root_key, period_keys) = mapping.root_and_period(scale.map_or(12, Scale::steps));
            KeyTuning::mapped(key_frequencies(scale, Some(mapping)), period_keys, root_key)
        }
    }
}

#[cfg(test)]
mod tests;
