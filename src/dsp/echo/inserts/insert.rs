//! The `Insert` trait, which every effect inside the loop implements, and `Chain`, which joins two
//! into one.

use std::ops::Range;

use fearless_simd::Level;

use crate::dsp::design::Complex64;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::layout::Layout;
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;

/// An effect inside the feedback loop. Rates and samples are the loop's, oversampling included.
///
/// Implement `new`, and either `process` or `process_lines`. The other methods have defaults, so an
/// effect with no state and no delay takes a few lines.
pub trait Insert {
    fn new(simd_level: Level) -> Self;

    /// Processes a run of samples on both channels in place. The smoothed values for the first of
    /// those samples are at index `start` in each [`Control`].
    fn process(&mut self, _start: usize, _sides: [&mut [f32]; 2]) {}

    /// Rewrites the insert's own part of each delay line in place, just after the samples in
    /// `piece` have been written. This suits an effect that needs a delay, because that delay is
    /// then a part of the line's and does not add to it.
    fn process_lines(
        &mut self,
        _lines: &mut [Line],
        _histories: &mut [Line],
        _piece: Range<usize>,
    ) {
    }

    /// Takes new settings, and gives each of the insert's controls its target.
    fn set(&mut self, _settings: &EchoSettings, _rate_hz: f64, _when: Pace) {}

    /// The insert's smoothed values, which the loop advances and settles.
    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        std::iter::empty()
    }

    /// Forgets the audio, and keeps the settings.
    fn clear(&mut self) {}

    /// The logarithm of the insert's gain for quiet sound, at z = e^s. A tuned loop allows for
    /// this, so a filter must give it.
    fn log_response(_settings: &EchoSettings, _rate_hz: f64) -> impl Fn(Complex64) -> Complex64 {
        |_| Complex64::ZERO
    }

    /// The peak that comes out when a low note of this `peak` goes in, leaving filters aside. The
    /// editor draws the echoes from this.
    fn peak_after(_settings: &EchoSettings, peak: f64) -> f64 {
        peak
    }

    /// An upper bound on the group delay that the insert adds to the line's, in samples. It
    /// lengthens the reported tail.
    fn longest_delay(_settings: &EchoSettings, _fit: &Layout, _rate_hz: f64) -> f64 {
        0.0
    }
}

/// Two inserts that run one after the other. A longer chain nests: `Chain<A, Chain<B, C>>`.
pub struct Chain<A, B>(pub(super) A, pub(super) B);

impl<A: Insert, B: Insert> Insert for Chain<A, B> {
    fn new(simd_level: Level) -> Self {
        Self(A::new(simd_level), B::new(simd_level))
    }

    #[inline(always)]
    fn process(&mut self, start: usize, [left, right]: [&mut [f32]; 2]) {
        self.0.process(start, [left, right]);
        self.1.process(start, [left, right]);
    }

    #[inline(always)]
    fn process_lines(&mut self, lines: &mut [Line], histories: &mut [Line], piece: Range<usize>) {
        self.0.process_lines(lines, histories, piece.clone());
        self.1.process_lines(lines, histories, piece);
    }

    fn set(&mut self, settings: &EchoSettings, rate_hz: f64, pace: Pace) {
        self.0.set(settings, rate_hz, pace);
        self.1.set(settings, rate_hz, pace);
    }

    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        self.0.controls().chain(self.1.controls())
    }

    fn clear(&mut self) {
        self.0.clear();
        self.1.clear();
    }

    fn log_response(settings: &EchoSettings, rate_hz: f64) -> impl Fn(Complex64) -> Complex64 {
        let first = A::log_response(settings, rate_hz);
        let second = B::log_response(settings, rate_hz);
        move |s| first(s) + second(s)
    }

    fn peak_after(settings: &EchoSettings, peak: f64) -> f64 {
        B::peak_after(settings, A::peak_after(settings, peak))
    }

    fn longest_delay(settings: &EchoSettings, layout: &Layout, rate_hz: f64) -> f64 {
        A::longest_delay(settings, layout, rate_hz) + B::longest_delay(settings, layout, rate_hz)
    }
}
