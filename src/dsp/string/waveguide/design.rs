//! The design of one string's loop: a pure function from pitch and decay to coefficients.
//!
//! ```text
//! g · Damping(s) · Line(s) · Reader(s) · Stiffness(s) = 1        s = −ln 1000 / T60 + j 2π / P
//! ```
//!
//! with T60 and the period P in samples. Damping and stiffness are chosen first, and
//! [`resonance`](crate::dsp::resonance) then solves for the gain g and the delay.

use std::f64::consts::TAU;
use std::ops::Range;

use super::damping::Damping;
use super::dc_dip::DcDip;
use super::losses::{Losses, SHORTEST_WITH_AN_OCTAVE};
use super::spec::{LoopSpec, T60_NEPERS};
use super::stiffness::Stiffness;
use crate::dsp::bound;
use crate::dsp::design::Complex64;
use crate::dsp::resonance::Loop;
use crate::dsp::stage::Stage;

/// The range of periods, in samples, in which the interpolator can put the second partial audibly
/// out of tune.
const MISTUNED_PERIODS: Range<f64> = SHORTEST_WITH_AN_OCTAVE..40.0;
/// The second partial is damped when the interpolator puts it out of tune. Over this range of
/// tuning error, that extra damping rises from none to full.
const MISTUNED_CENTS: Range<f64> = 3.0..4.5;
/// The T60 of a second partial that is fully damped for being out of tune.
const MISTUNED_SECONDS: f64 = 0.008;

/// A loop counts as short if its period is under this many samples. The margin is wide enough that
/// no vibrato takes a longer loop near `MISTUNED_PERIODS`, where the second partial can be out of
/// tune.
pub const SHORT_LOOP_PERIOD: f64 = 2.0 * MISTUNED_PERIODS.end;
/// Dividing a period by this gives an upper bound on how much vibrato can change that period. The
/// widest vibrato is a semitone.
pub const VIBRATO_DIVISOR: usize = 16;
/// If a loop loses more nepers than this on each trip round it, every change to its design is
/// solved in full, and never approximated by `nudge`.
const MOST_NUDGED_LOSS: f64 = 0.25;
/// If a solved loop's phase is still out by more radians than this, it could not be tuned.
const MOST_PHASE_ERROR: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct LoopDesign {
    pub period_samples: f64,
    pub stage: Stage,
    pub gain: f64,
    pub damping: Damping,
    pub dip: DcDip,
    pub stiffness: Stiffness,
}

impl LoopDesign {
    pub fn new(spec: &LoopSpec) -> Self {
        let design = Self::solve(spec, 0.0);
        if !MISTUNED_PERIODS.contains(&spec.period_samples) {
            return design;
        }
        let omega = TAU / spec.period_samples;
        let cents = 1200.0 * (1.0 + design.stage.octave_error(omega).abs() / (2.0 * TAU)).log2();
        let Range { start, end } = MISTUNED_CENTS;
        let amount = bound((cents - start) / (end - start), 0.0, 1.0);
        if amount == 0.0 {
            return design;
        }
        let octave_loss =
            amount.powi(4) * T60_NEPERS * spec.period_samples / (MISTUNED_SECONDS * spec.rate_hz);
        Self::solve(spec, octave_loss / (omega.cos() - (2.0 * omega).cos()))
    }

    /// Sizes the damping and the stiffness, and then solves for the delay and the gain. The damping
    /// kernel's variance is at least `least_variance`.
    fn solve(spec: &LoopSpec, least_variance: f64) -> Self {
        let losses @ Losses { loss, damping, dip, excess } = Losses::new(spec, least_variance);
        let period_samples = spec.period_samples;
        let stiffness = Stiffness::new(spec.inharmonicity, spec.sections, period_samples);
        let resonator = Loop {
            interpolator: spec.interpolator,
            min_whole: damping.radius() + 1,
            period_samples,
            turns: 1.0,
            sigma: -loss / period_samples,
            max_gain: losses.max_gain(),
            rest: |s| damping.log_response(s) + dip.log_response(s) + stiffness.log_response(s),
        };
        let tuned = resonator.tune();
        let mut design =
            Self { period_samples, stage: tuned.stage, gain: tuned.gain, damping, dip, stiffness };
        // When a stiff string is bent far up, its loop may be impossible to shorten enough for the
        // pitch. The loop then resonates below that pitch, and a gain over 1 would make the
        // resonance grow.
        let pole = Complex64::new(resonator.sigma, TAU / period_samples);
        let is_tuned = || (design.log_trip(pole).im + TAU).abs() < MOST_PHASE_ERROR;
        if excess > 0.0 && !is_tuned() {
            design.gain = design.gain.min((-loss).exp());
        }
        design
    }

    /// Whether this loop can be retuned by changing its delay alone, as a vibrato then does.
    ///
    /// It has to be long, use an allpass, have no dip, and leave its reader room for any vibrato.
    /// Its delay then follows its period one for one, or with stiffness to within a few
    /// thousandths.
    pub fn is_tunable_by_delay(&self, spec: &LoopSpec) -> bool {
        let shortest = self.stage.delay_samples() - spec.period_samples / VIBRATO_DIVISOR as f64;
        let needed = (self.damping.radius() + 1) as f64 + spec.interpolator.shortest();
        !self.dip.is_on()
            && spec.period_samples > SHORT_LOOP_PERIOD
            && spec.interpolator.is_allpass()
            && shortest > needed
    }

    /// Adjusts the design for a nearby spec without solving it again. Returns false, and changes
    /// nothing, unless both specs are [tunable by delay](Self::is_tunable_by_delay). A stiff string
    /// cannot change its period in this way.
    pub fn nudge(&mut self, from: &LoopSpec, to: &LoopSpec) -> bool {
        let keeps_its_stiffness = to.sections == 0 || from.period_samples == to.period_samples;
        if !(keeps_its_stiffness && self.is_tunable_by_delay(from) && self.is_tunable_by_delay(to))
        {
            return false;
        }
        let Losses { loss, damping, dip, .. } = Losses::new(to, 0.0);
        let suits = !dip.is_on() && loss < MOST_NUDGED_LOSS;
        if suits {
            let delay = self.stage.delay_samples() + to.period_samples - from.period_samples;
            self.stage = Stage::new(to.interpolator, delay, damping.radius() + 1);
            // The damping's gain is evaluated on the unit circle, as a note that rings has its pole
            // close enough to that circle. Without a DC dip filter, the damping takes less than the
            // whole `loss`, so the loop's gain comes out under 1.
            self.gain = (-loss).exp() / damping.gain(TAU / to.period_samples);
            self.damping = damping;
            self.period_samples = to.period_samples;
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
    use crate::dsp::string::StringSettings;

    /// How many cents sharp a design is, and the ratio of its decay time to the wanted one.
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
            let spec = LoopSpec::new(&settings, 48e3, 81.0 * 100f64.powf(dice(3)));
            let mut design = LoopDesign::new(&spec);
            if design.nudge(&spec, &spec) {
                assert!(design.gain <= Losses::new(&spec, 0.0).max_gain(), "{settings:?}");
                nudged += 1;
            }
        }
        assert!(nudged > 1000, "{nudged}");
    }

    #[test]
    fn the_delay_alone_takes_a_long_stiff_loop_through_the_widest_vibrato() {
        let mut plain = 0;
        for step in 0..600 {
            let dice = |which: u32| 0.5 + 0.5 * f64::from(hash_noise(4 * step + which));
            let settings = StringSettings {
                stiffness: dice(0),
                material: dice(1),
                brightness: dice(2),
                ..Default::default()
            };
            let centre = LoopSpec::new(&settings, 48e3, 81.0 * 20f64.powf(dice(3)));
            let mut design = LoopDesign::new(&centre);
            if design.is_tunable_by_delay(&centre) {
                let factor = if step % 2 == 0 { 1.0595 } else { 1.0 / 1.0595 };
                let bent = LoopSpec { period_samples: factor * centre.period_samples, ..centre };
                let delay =
                    design.stage.delay_samples() + bent.period_samples - centre.period_samples;
                design.stage = Stage::new(bent.interpolator, delay, design.damping.radius() + 1);
                let (cents, decay) = errors(&design, &bent);
                assert!(
                    cents.abs() < 0.3 && (decay - 1.0).abs() < 0.15,
                    "{settings:?}: {cents} {decay}"
                );
                assert_eq!(design.stage.interpolator(), bent.interpolator);
                plain += 1;
            }
        }
        assert!(plain > 500, "{plain}");
    }

    #[test]
    fn a_nudge_of_a_semitone_keeps_the_pitch_and_the_decay() {
        for (period, brightness, material) in
            [(90.3, 0.7, 1.0), (300.0, 0.2, 1.0), (1500.9, 0.6, 0.9)]
        {
            let settings = StringSettings { brightness, material, ..StringSettings::default() };
            let from = LoopSpec::new(&settings, 48e3, period);
            let to = LoopSpec {
                brightness: brightness - 0.05,
                ..LoopSpec::new(&settings, 48e3, period * 1.06)
            };
            let mut design = LoopDesign::new(&from);
            assert!(design.nudge(&from, &to));
            let (cents, decay) = errors(&design, &to);
            assert!(cents.abs() < 0.01 && (decay - 1.0).abs() < 1e-3, "{period}: {cents} {decay}");
        }
    }
}
