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
    let semitones = Scale::equal_semitones();
    let in_order = Mapping::in_order();
    let scale = scale.unwrap_or(&semitones);
    let mapping = mapping.unwrap_or(&in_order);
    std::array::from_fn(|key| {
        mapping.hz(scale, key as i64).filter(|hz| hz.is_normal()).unwrap_or(0.0)
    })
}

#[cfg(test)]
mod tests;
