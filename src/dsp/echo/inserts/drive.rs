//! Soft saturation, which leaves quiet sound as it is.
//!
//! ```text
//! f(x) = x / s(x)        s(x) = √(1 + k²x²)
//! ```
//!
//! To keep aliasing down, f is averaged along the straight line from the last sample x′ to this
//! one. The integral of f is s / k², so the average is the first term below. Alone, that would dull
//! even quiet sound and delay it by half a sample. The second term puts back what averaging takes.
//!
//! ```text
//! y = (x + x′) / (s(x) + s(x′)) + (x − x′) / (2 · s(level))
//! ```
//!
//! `level` is a running measure of the signal's amplitude. It changes slowly, so the second term
//! adds no aliases. For a sine, `level` is a little over the peak, so loud treble is turned down
//! more than the rest of the sound, and cannot take over a howl.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::insert::Insert;
use crate::dsp::bound;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::lanes::{LANES, flush, flush_lanes, load_some, splat, store_some};
use crate::dsp::one_pole::OnePole;
use crate::dsp::smoother::Pace;

/// The steepness k of the saturation curve x / √(1 + k²x²) at full drive, where the curve levels
/// off at −18 dBFS.
const MOST_STEEPNESS: f64 = 8.0;
/// The Drive setting is raised to this power, which gives gentle saturation more of the knob's
/// travel.
const TAPER: f64 = 1.5;
/// The signal's amplitude is estimated as √(`CREST` · mean square), which is a little over a sine's
/// peak.
const CREST: f32 = 3.0;
/// The time constant over which the signal's mean square is averaged.
const LEVEL_SECONDS: f64 = 0.003;

pub struct Drive {
    simd_level: Level,
    steepness: Control,
    /// The low-pass that averages the squared signal.
    level: OnePole,
    pasts: [Past; 2],
}

#[derive(Clone, Copy, Default)]
struct Past {
    sample: f32,
    mean_square: f32,
}

fn steepness(settings: &EchoSettings) -> f64 {
    let drive = if settings.freeze { 0.0 } else { bound(settings.drive, 0.0, 1.0) };
    MOST_STEEPNESS * drive.powf(TAPER)
}

impl Insert for Drive {
    fn new(simd_level: Level) -> Self {
        Self {
            simd_level,
            steepness: Control::default(),
            level: OnePole::default(),
            pasts: Default::default(),
        }
    }

    #[inline(always)]
    fn process(&mut self, start: usize, sides: [&mut [f32]; 2]) {
        if self.steepness.is_zero() {
            return self.clear();
        }
        let steepnesses = &self.steepness.values()[start..];
        for (side, past) in sides.into_iter().zip(&mut self.pasts) {
            dispatch!(self.simd_level, simd => {
                for (samples, ks) in side.chunks_mut(LANES).zip(steepnesses.chunks(LANES)) {
                    let len = samples.len();
                    let [x, k] = [&*samples, ks].map(|lanes| load_some(simd, lanes));
                    let last = splat(simd, past.sample).slide::<{ LANES - 1 }>(x);
                    let mean_square = self.level.run(flush_lanes(x * x), &mut past.mean_square, len);
                    let s_of_square = |square: f32x16<_>| (k * k).mul_add(square, 1.0).sqrt();
                    let average = (x + last) / (s_of_square(x * x) + s_of_square(last * last));
                    let y = average + (x - last) * 0.5 / s_of_square(mean_square * CREST);
                    *past = Past { sample: samples[len - 1], mean_square: flush(past.mean_square) };
                    store_some(y, samples);
                }
            });
        }
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, pace: Pace) {
        self.level = OnePole::new(-(-1.0 / (LEVEL_SECONDS * rate_hz)).exp_m1());
        self.steepness.set_target(steepness(settings), pace);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        std::iter::once(&mut self.steepness)
    }

    fn clear(&mut self) {
        self.pasts = Default::default();
    }

    fn peak_after(settings: &EchoSettings, peak: f64) -> f64 {
        peak / (steepness(settings) * peak).hypot(1.0)
    }
}
