//! What the loop asks of an effect inside it, and how two make one.

use std::ops::Range;

use fearless_simd::Level;

use crate::dsp::design::Complex64;
use crate::dsp::echo::EchoSettings;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::fit::Fit;
use crate::dsp::line::Line;
use crate::dsp::smoother::Pace;

/// An effect inside the loop. Rates and samples are the loop's, oversampling included.
///
/// It implements `new` and one of the two ways to process. The rest have defaults, so one with no memory
/// and no delay is a few lines.
pub trait Insert {
    fn new(simd_level: Level) -> Self;

    /// Processes both sides in place. They begin `start` samples into its controls' values.
    fn process(&mut self, _start: usize, _sides: [&mut [f32]; 2]) {}

    /// Works on its own stretch of each line, once a `piece` of the span has been written there.
    /// That suits one with a delay, which is then a part of the line's.
    fn process_lines(
        &mut self,
        _lines: &mut [Line],
        _histories: &mut [Line],
        _piece: Range<usize>,
    ) {
    }

    /// Gives its controls their targets.
    fn set(&mut self, _settings: &EchoSettings, _rate_hz: f64, _when: Pace) {}

    /// Its smoothed values, which the loop advances and settles.
    fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        std::iter::empty()
    }

    /// Forgets the audio.
    fn clear(&mut self) {}

    /// The logarithm of its gain for quiet sound, at z = e^s. A pitch is tuned with this counted.
    fn log_response(_settings: &EchoSettings, _rate_hz: f64) -> impl Fn(Complex64) -> Complex64 {
        |_| Complex64::ZERO
    }

    /// What it makes of the peak of a low note, filters aside. The echoes are drawn from this.
    fn peak_after(_settings: &EchoSettings, peak: f64) -> f64 {
        peak
    }

    /// A bound on the group delay that it adds to the line's, which lengthens the tail.
    fn longest_delay(_settings: &EchoSettings, _fit: &Fit, _rate_hz: f64) -> f64 {
        0.0
    }
}

/// One insert, and then another. A longer chain nests: `Chain<A, Chain<B, C>>`.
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

    fn longest_delay(settings: &EchoSettings, fit: &Fit, rate_hz: f64) -> f64 {
        A::longest_delay(settings, fit, rate_hz) + B::longest_delay(settings, fit, rate_hz)
    }
}
