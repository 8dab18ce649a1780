//! The design of one string's loop: a pure function from pitch and decay to coefficients.
//!
//! ```text
//! g · Damping(s) · Line(s) · Tap(s) · Stiffness(s) = 1        s = −ln 1000 / T60 + j 2π / P
//! ```
//!
//! with T60 and the period P in samples. Damping and stiffness are chosen first, and
//! [`resonance`](crate::dsp::resonance) then solves for the gain g and the delay.

use std::f64::consts::{LN_10, TAU};

use super::StringSettings;
use super::damping::{Damping, DcDip};
use super::stiffness::{Stiffness, sections_for};
use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::resonance::{Loop, SHORTEST_PERIOD};
use crate::dsp::stage::{Interpolator, Stage};

/// A decay of 60 dB, in nepers.
pub const T60_NEPERS: f64 = 3.0 * LN_10;

/// The inharmonicity coefficient at full stiffness: that of a piano's middle octaves.
const MOST_INHARMONICITY: f64 = 1e-3;

/// The lowest pitch, which sets the length of each voice's line.
pub const LOWEST_HZ: f64 = 1.0;

/// Brightness sets the T60 that damping alone gives at this frequency, between these two.
const BRIGHTNESS_HZ: f64 = 4000.0;
const DARKEST_SECONDS: f64 = 0.03;
const BRIGHTEST_SECONDS: f64 = 6.0;

/// The share of the fundamental's loss that damping may take and leave DC to the loop's gain.
/// Beyond it, a dip has to stop DC from growing.
const DAMPING_SHARE: f64 = 0.7;
/// The deepest dip, in nepers. It bends the upper partials by about 2 cents.
const MOST_DIP: f64 = 0.12;

/// A tail reaches no further than this.
const TAIL_SECONDS: f64 = 0.004;

/// In a short loop, the tuning stage can put the second partial out of tune. From here to here, in
/// cents, it is damped until it lasts only this long.
const SOUR_CENTS: [f64; 2] = [3.0, 4.5];
const SOUR_SECONDS: f64 = 0.008;
/// No longer loop has such a partial, nor does a shorter one have a second.
const SOUR_PERIODS: std::ops::Range<f64> = 4.0..40.0;

/// A string cannot lose more nepers than this (70 dB) in one period.
const MOST_LOSS: f64 = 8.0;
/// One that loses more than this is always solved.
const MOST_NUDGED_LOSS: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub struct LoopSpec {
    pub rate_hz: f64,
    pub interpolator: Interpolator,
    pub period_samples: f64,
    pub t60_seconds: f64,
    pub brightness: f64,
    /// The loss rises with frequency to this power.
    pub loss_power: f64,
    /// Every decay lasts this many times as long.
    pub stretch: f64,
    pub inharmonicity: f64,
    pub sections: usize,
}

impl LoopSpec {
    /// The nearest period that a string can have.
    pub fn playable(period_samples: f64, rate_hz: f64) -> f64 {
        bound(period_samples, SHORTEST_PERIOD, rate_hz / LOWEST_HZ)
    }
}

impl StringSettings {
    /// The loop for a new pluck.
    pub(super) fn loop_spec(&self, rate_hz: f64, period_samples: f64) -> LoopSpec {
        let inharmonicity = MOST_INHARMONICITY * bound(self.stiffness, 0.0, 1.0).powi(2);
        LoopSpec {
            rate_hz,
            interpolator: self.interpolator,
            period_samples,
            t60_seconds: self.t60_seconds(rate_hz / period_samples),
            brightness: bound(self.brightness, 0.0, 1.0),
            loss_power: 1.0 + bound(self.material, 0.0, 1.0),
            stretch: 1.0,
            inharmonicity,
            sections: sections_for(inharmonicity, period_samples),
        }
    }
}

/// What a loop loses, before it is tuned.
struct Losses {
    /// In nepers a trip, at the fundamental.
    loss: f64,
    damping: Damping,
    dip: DcDip,
    /// What the damping and the dip take there beyond their share.
    excess: f64,
}

impl Losses {
    #[inline(always)]
    fn new(spec: &LoopSpec, least_variance: f64) -> Self {
        let LoopSpec { rate_hz, period_samples, loss_power, .. } = *spec;
        let loss_for =
            |t60_seconds: f64| T60_NEPERS * period_samples / (t60_seconds * spec.stretch * rate_hz);
        let (loss, omega) = (loss_for(spec.t60_seconds).min(MOST_LOSS), TAU / period_samples);
        let upper_t60 =
            DARKEST_SECONDS * ((BRIGHTEST_SECONDS / DARKEST_SECONDS).ln() * spec.brightness).exp();
        let (upper_loss, upper_omega) = (loss_for(upper_t60), TAU * BRIGHTNESS_HZ / rate_hz);

        // A kernel of variance v loses vω² / 2 a trip: loss rises as frequency squared, as in air.
        let variance_for = |loss: f64, omega: f64| 2.0 * loss / (omega * omega);
        let most_loss = DAMPING_SHARE * loss.min(0.5) + MOST_DIP;
        let least_variance = least_variance.min(variance_for(most_loss, omega));
        let variance = variance_for(upper_loss, upper_omega)
            .min(variance_for(most_loss, omega))
            .max(least_variance);
        let may_dip = loss_power < 2.0 || variance > variance_for(DAMPING_SHARE * loss, omega);
        let mut most_reach = (period_samples - 2.0) / 4.0;
        if may_dip && period_samples >= SOUR_PERIODS.start {
            most_reach = most_reach.max(1.0);
        }
        let damping = if loss_power < 2.0 && most_reach >= 1.0 {
            let scale =
                (upper_loss / upper_omega.powf(loss_power)).min(most_loss / omega.powf(loss_power));
            Damping::with_tail(
                scale,
                loss_power,
                least_variance,
                most_reach.min(TAIL_SECONDS * rate_hz),
            )
        } else {
            Damping::new(variance, most_reach as usize)
        };
        let mut excess = if may_dip {
            (-damping.gain(omega).abs().ln() - DAMPING_SHARE * loss).max(0.0)
        } else {
            0.0
        };
        let (mut dip, needed) = (DcDip::default(), excess);
        // The dip takes a little from the fundamental too, and so has to be that much deeper.
        for _ in 0..if needed > 0.0 { 4 } else { 0 } {
            excess = needed + dip.loss(omega.cos()).max(0.0);
            // It has to act faster than DC would grow, and the faster it is, the more it detunes.
            let rate = (3.0 * excess + loss.min(0.5)) / period_samples;
            dip = DcDip { depth: -(-excess).exp_m1() as f32, rate: rate as f32 };
        }
        Self { loss, damping, dip, excess }
    }

    /// The most that the loop's gain may be, for DC to die.
    fn max_gain(&self) -> f64 {
        (self.excess - 0.8 * (1.0 - DAMPING_SHARE) * self.loss).exp()
    }
}

#[derive(Clone, Copy)]
pub struct LoopDesign {
    pub stage: Stage,
    pub gain: f64,
    pub damping: Damping,
    pub dip: DcDip,
    pub stiffness: Stiffness,
}

impl LoopDesign {
    pub fn new(spec: &LoopSpec) -> Self {
        let design = Self::damped(spec, 0.0);
        if !SOUR_PERIODS.contains(&spec.period_samples) {
            return design;
        }
        let omega = TAU / spec.period_samples;
        let cents = 1200.0 * (1.0 + design.stage.octave_error(omega).abs() / (2.0 * TAU)).log2();
        let sourness = bound((cents - SOUR_CENTS[0]) / (SOUR_CENTS[1] - SOUR_CENTS[0]), 0.0, 1.0);
        if sourness == 0.0 {
            return design;
        }
        let loss =
            sourness.powi(4) * T60_NEPERS * spec.period_samples / (SOUR_SECONDS * spec.rate_hz);
        Self::damped(spec, loss / (omega.cos() - (2.0 * omega).cos()))
    }

    fn damped(spec: &LoopSpec, least_variance: f64) -> Self {
        let losses @ Losses { loss, damping, dip, excess } = Losses::new(spec, least_variance);
        let (period_samples, omega) = (spec.period_samples, TAU / spec.period_samples);
        let stiffness = Stiffness::new(spec.inharmonicity, spec.sections, period_samples);

        let ring = Loop {
            interpolator: spec.interpolator,
            min_whole: damping.reach() + 1,
            period_samples,
            turns: 1.0,
            sigma: -loss / period_samples,
            max_gain: losses.max_gain(),
            rest: |s| damping.log_response(s) + dip.log_response(s) + stiffness.log_response(s),
        };
        let tuned = ring.tune();
        let design = Self { stage: tuned.stage, gain: tuned.gain, damping, dip, stiffness };
        // A stiff string that is bent far up can be too long for its pitch. It then has a lower
        // mode, which a gain over 1 would feed.
        let is_safe = || (design.log_trip(Complex64::new(ring.sigma, omega)).im + TAU).abs() < 0.01;
        if excess > 0.0 && !is_safe() {
            Self { gain: design.gain.min((-loss).exp()), ..design }
        } else {
            design
        }
    }

    /// In a long loop with symmetric damping alone, the delay follows the period one for one.
    pub fn is_plain(&self, spec: &LoopSpec) -> bool {
        spec.sections == 0
            && self.dip.depth == 0.0
            && spec.period_samples > 2.0 * SOUR_PERIODS.end
            && spec.interpolator.is_allpass()
    }

    /// Moves to a nearby loop without a solve, if both are [plain](Self::is_plain), and says if it did.
    pub fn nudge(&mut self, from: &LoopSpec, to: &LoopSpec) -> bool {
        if !(self.is_plain(from) && self.is_plain(to)) {
            return false;
        }
        let Losses { loss, damping, dip, .. } = Losses::new(to, 0.0);
        let suits = dip.depth == 0.0 && loss < MOST_NUDGED_LOSS;
        if suits {
            let delay = self.stage.delay_samples() + to.period_samples - from.period_samples;
            self.stage = Stage::new(to.interpolator, delay, damping.reach() + 1);
            // The gain is taken on the unit circle, which is near enough to a pole that rings. With no
            // dip, damping takes only its share, so that gain is under 1.
            self.gain = (-loss).exp() / damping.gain(TAU / to.period_samples);
            self.damping = damping;
        }
        suits
    }

    /// The logarithm of the gain of one trip round the loop, at z = e^s.
    pub fn log_trip(&self, s: Complex64) -> Complex64 {
        let filters = self.damping.log_response(s)
            + self.dip.log_response(s)
            + self.stiffness.log_response(s);
        self.gain.ln() + self.stage.log_response(s) + filters
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::hash_noise;
    use crate::dsp::resonance::pole;

    /// How many cents a design is sharp, and its decay beside the one that is asked for.
    fn errors(design: &LoopDesign, spec: &LoopSpec) -> (f64, f64) {
        let omega = TAU / spec.period_samples;
        let s = pole(|s| design.log_trip(s), 1.0, Complex64::I * omega).unwrap();
        (1200.0 * (s.im / omega).log2(), -T60_NEPERS / (s.re * spec.rate_hz) / spec.t60_seconds)
    }

    #[test]
    fn a_nudge_lets_dc_die_however_dark_and_long_the_string() {
        let mut nudged = 0;
        for step in 0..4000 {
            let dice = |which: u32| 0.5 + 0.5 * f64::from(hash_noise(4 * step + which));
            let settings = StringSettings {
                brightness: dice(0).powi(2),
                material: (2.0 * dice(1)).min(1.0),
                decay_seconds: 0.05 * 1200f64.powf(dice(2)),
                ..StringSettings::default()
            };
            let spec = settings.loop_spec(48e3, 81.0 * 100f64.powf(dice(3)));
            let mut design = LoopDesign::new(&spec);
            if design.nudge(&spec, &spec) {
                assert!(design.gain <= Losses::new(&spec, 0.0).max_gain(), "{settings:?}");
                nudged += 1;
            }
        }
        assert!(nudged > 1000, "{nudged}");
    }

    #[test]
    fn a_nudge_of_a_semitone_keeps_the_pitch_and_the_decay() {
        for (period, brightness, material) in
            [(90.3, 0.7, 1.0), (300.0, 0.2, 1.0), (1500.9, 0.6, 0.9)]
        {
            let settings = StringSettings { brightness, material, ..StringSettings::default() };
            let from = settings.loop_spec(48e3, period);
            let to = LoopSpec {
                brightness: brightness - 0.05,
                ..settings.loop_spec(48e3, period * 1.06)
            };
            let mut design = LoopDesign::new(&from);
            assert!(design.nudge(&from, &to));
            let (cents, decay) = errors(&design, &to);
            assert!(cents.abs() < 0.01 && (decay - 1.0).abs() < 1e-3, "{period}: {cents} {decay}");
        }
    }
}
