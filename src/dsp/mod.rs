//! Fractional delays, an echo and a plucked string. Nothing here knows a host or a window.
//!
//! - [`Delay`] is one channel of delay through an [`Interpolator`].
//! - [`Echo`] is the engine of Sliver Delay, and [`Strings`] that of Sliver String.
//! - [`design`] has the filter designs by themselves, and their analysis.
//!
//! Once made, a [`Delay`], an [`Echo`] or a [`Strings`] never allocates, locks or panics, so all
//! their methods suit an audio thread. Time is `f64` and audio is `f32`.

mod delay;
pub mod design;
mod echo;
mod glide;
mod lanes;
mod line;
mod resonance;
mod stage;
mod string;
mod tap;

pub use delay::Delay;
pub use echo::{Echo, EchoAnalysis, EchoSettings, Length, Limit, Motion};
pub use stage::{Interpolator, Stage};
pub use string::{Expression, Note, NoteFilter, Partial, StringAnalysis, StringSettings, Strings};

/// The most samples that any kernel takes at once.
const CHUNK: usize = 256;

/// Clamps `value`, and takes NaN as `min`.
fn bound(value: f64, min: f64, max: f64) -> f64 {
    value.max(min).min(max)
}

/// The engines run at the nearest rate in this range.
fn usable_rate(rate_hz: f64) -> f64 {
    bound(rate_hz, 1e3, 768e3)
}

/// The pitch of a MIDI key in Hz, with A4 at 440.
pub(crate) fn key_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub(crate) fn equal_temperament() -> [f64; 128] {
    std::array::from_fn(|key| key_hz(key as f64))
}

fn db_to_gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// Rises from 0 to 1 as `x` does, flat at both ends.
fn smoothstep(x: f64) -> f64 {
    x * x * (3.0 - 2.0 * x)
}

/// Seeded white noise in ±1 for tests.
#[cfg(test)]
fn noise(len: usize) -> Vec<f32> {
    (0..len).map(|n| string::hash_noise(n as u32)).collect()
}

#[cfg(test)]
fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    let differences = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}
