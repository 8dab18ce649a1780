//! How a delay is split between the line and an interpolator.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::bound;
use super::design::allpass::thiran_denominator;
use super::design::filter::polynomial;
use super::design::long_fir::POWERS;
use super::design::{Complex64, Farrow, Filter, LongFir, fir};
use super::math::ln;

/// The highest order of Thiran and Farrow that runs on audio. [`Interpolator::MAX_ORDER`] gives the
/// reason.
pub const MAX_AUDIO_ORDER: usize = 16;
/// The lengths of FIR 48 and FIR 96. No filter is longer than FIR 96.
pub const FIR_48_LEN: usize = 48;
pub const FIR_96_LEN: usize = 96;

/// The shortest delay, in samples, that an allpass is used for. Below it the pole all but cancels
/// the zero, so linear interpolation takes over, which loses at most 0.02 dB at Nyquist.
const SHORTEST_ALLPASS: f64 = 1e-3;

/// Up to this frequency, in radians a sample, a Thiran of order 4 or more differs from an ideal delay
/// by under 10⁻¹⁰. It is that of a period of 80 samples.
const IDEAL_THIRAN_OMEGA: f64 = 0.08;

/// The longest delay that a stage describes. Beyond it, an `f64` has no digits left for the
/// fraction.
const LONGEST_SAMPLES: f64 = 1e15;

/// The filter that makes the fractional part of a delay.
///
/// Orders run from 1 to [`MAX_ORDER`](Self::MAX_ORDER), and any other is clamped to that range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolator {
    /// The first-order allpass: no loss of treble, and the cheapest.
    Allpass,
    /// Thiran's allpass of this order: no loss of treble, and accurate to a higher frequency as the
    /// order rises.
    Thiran(usize),
    /// Lagrange interpolation of this order in the Farrow structure: no ringing, but some loss of
    /// treble.
    Farrow(usize),
    /// An FIR of length 32 with a transition band: accurate and flat to 80 % of Nyquist.
    Fir,
    /// An FIR of length 48 or 96, whichever is nearer to this number. It stays clean while it
    /// moves, up to 83 or 91 % of Nyquist.
    LongFir(usize),
}

impl Interpolator {
    /// The highest order of Thiran and Farrow that runs on audio, which is 16.
    ///
    /// Audio is in `f32`, and a moving Thiran is designed anew for every sample from products that
    /// grow as the order's factorial. This order also lets a reader keep its state in one vector.
    /// The `f64` designs go up to [`design::MAX_ORDER`](super::design::MAX_ORDER), which is 32.
    pub const MAX_ORDER: usize = MAX_AUDIO_ORDER;

    /// Splits `delay_samples` into whole samples and a filter. If the delay is too short for this
    /// interpolator, the stage has a lower order.
    pub fn stage(self, delay_samples: f64) -> Stage {
        Stage::new(self, bound(delay_samples, 0.0, LONGEST_SAMPLES), 0)
    }

    /// The filter's order: 1 for [`Allpass`](Self::Allpass), and one less than its length for an
    /// FIR.
    pub fn order(self) -> usize {
        match self {
            Self::Allpass => 1,
            Self::Thiran(order) | Self::Farrow(order) => order.clamp(1, MAX_AUDIO_ORDER),
            Self::Fir => fir::LEN - 1,
            Self::LongFir(length) if length < FIR_48_LEN.midpoint(FIR_96_LEN) => FIR_48_LEN - 1,
            Self::LongFir(_) => FIR_96_LEN - 1,
        }
    }

    pub(super) fn is_allpass(self) -> bool {
        matches!(self, Self::Allpass | Self::Thiran(_))
    }

    /// The shortest delay that the filter itself is given. It is most accurate from here to one
    /// sample more, and the line supplies the rest.
    pub(super) fn shortest(self) -> f64 {
        let order = self.order() as f64;
        if self.is_allpass() { order - 0.5 } else { (order - 1.0) / 2.0 }
    }

    /// The shortest delay, in samples, at which a feedback loop can use this interpolator without
    /// lowering its order. It also allows for any interpolator that may replace this one.
    pub(crate) fn full_order_samples(self) -> f64 {
        /// The shortest loop delay that suits every Thiran and Farrow. It is the 15.5 samples that
        /// Thiran 16 needs, plus the one sample that a feedback loop needs, rounded up.
        const LEAST: f64 = 17.0;
        LEAST.max(self.shortest() + 1.0)
    }

    /// The gain for the Farrow filter that replaces this interpolator when the delay is too short
    /// for it. An FIR's gain is just under 1, and the Farrow matches that, so that a sweep does not
    /// step in level at the changeover. For any other interpolator the gain is 1.
    pub(super) fn stand_in_gain(self) -> f64 {
        match self {
            Self::Fir => TABLES.fir.gain,
            Self::LongFir(_) => TABLES.long_fir(self).gain(),
            _ => 1.0,
        }
    }

    /// The interpolator to use when the filter may have at most `room` samples of delay. It is this
    /// one if that fits, and otherwise the nearest of a lower order.
    pub(super) fn fit(self, room: f64) -> Self {
        match self {
            _ if room >= self.shortest() => self,
            Self::Allpass | Self::Thiran(_) if room < SHORTEST_ALLPASS => Self::Farrow(1),
            Self::Allpass => self,
            Self::Thiran(_) => Self::Thiran(((room + 0.5) as usize).max(1)),
            Self::LongFir(_) if room >= Self::LongFir(FIR_48_LEN).shortest() => {
                Self::LongFir(FIR_48_LEN)
            }
            // The replacement is a Farrow of odd order. One odd order gives way to the next at a
            // delay of whole samples, where both are exact, so a sweep does not click.
            Self::Farrow(_) | Self::Fir | Self::LongFir(_) => {
                Self::Farrow((2 * room as usize + 1).min(MAX_AUDIO_ORDER - 1))
            }
        }
    }
}

/// A delay split in two: a whole number of samples in the line, and then a filter for the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    interpolator: Interpolator,
    whole: usize,
    fraction: f64,
    farrow_gain: f64,
}

impl Stage {
    /// Splits a delay, and leaves at least `min_whole` samples to the line. A feedback loop needs
    /// one, because it cannot read a sample that it has yet to write.
    pub(super) fn new(wanted: Interpolator, delay_samples: f64, min_whole: usize) -> Self {
        let delay_samples = delay_samples.max(min_whole as f64);
        let interpolator = wanted.fit(delay_samples - min_whole as f64);
        let whole = ((delay_samples - interpolator.shortest()) as usize).max(min_whole);
        Self {
            interpolator,
            whole,
            fraction: delay_samples - whole as f64,
            farrow_gain: wanted.stand_in_gain(),
        }
    }

    /// This stage at another delay, with the same whole samples and only the filter's delay
    /// changed. Returns `None` if the filter would be unstable or amplify there, and always for an
    /// FIR or an odd-order Farrow.
    ///
    /// Tuning a loop needs this, because the phase of an allpass or an even-order Farrow jumps when
    /// the whole samples change. That jump would leave some pitches out of reach.
    pub(super) fn stretched_to(self, delay_samples: f64) -> Option<Self> {
        let fraction = delay_samples - self.whole as f64;
        let order = self.interpolator.order();
        // `allowed` is how far the filter's delay may lie from the middle of its usual range.
        let allowed = match self.interpolator {
            Interpolator::Allpass | Interpolator::Thiran(_) => -0.99..2.0,
            Interpolator::Farrow(_) if order.is_multiple_of(2) => -1.0..1.0,
            _ => return None,
        };
        let centre = self.interpolator.shortest() + 0.5;
        allowed.contains(&(fraction - centre)).then_some(Self { fraction, ..self })
    }

    /// Whether this stage can reach `delay_samples` by changing only the filter's delay, while
    /// keeping a safe margin from the delays at which the filter is unstable.
    pub(super) fn can_move_to(&self, delay_samples: f64) -> bool {
        const CLEARANCE_SAMPLES: f64 = 0.05;
        let allows = |offset: f64| self.stretched_to(delay_samples + offset).is_some();
        allows(-CLEARANCE_SAMPLES) && allows(CLEARANCE_SAMPLES)
    }

    /// The phase delay at `omega` minus the nominal delay, in samples.
    pub(super) fn delay_error(&self, omega: f64) -> f64 {
        -self.log_response(Complex64::I * omega).im / omega - self.delay_samples()
    }

    /// The interpolator that is really used, which at a short delay can be of a lower order than
    /// was asked for.
    pub fn interpolator(&self) -> Interpolator {
        self.interpolator
    }

    /// The whole samples of delay that the line supplies.
    pub fn whole_samples(&self) -> usize {
        self.whole
    }

    /// The delay that the filter supplies, in samples. It can be more than one.
    pub fn filter_samples(&self) -> f64 {
        self.fraction
    }

    /// The total delay of line and filter, in samples.
    pub fn delay_samples(&self) -> f64 {
        self.whole as f64 + self.fraction
    }

    /// The filter that the audio goes through while the delay is still. Allocates.
    pub fn filter(&self) -> Filter {
        let coefficients = self.coefficients();
        Filter::new(coefficients.b().to_vec(), coefficients.a().to_vec())
    }

    pub(super) fn coefficients(&self) -> Coefficients {
        let order = self.interpolator.order();
        let mut b = [0.0; FIR_96_LEN];
        let mut a = [1.0; MAX_AUDIO_ORDER + 1];
        match self.interpolator {
            Interpolator::Allpass | Interpolator::Thiran(_) => {
                thiran_denominator(self.fraction, &mut a[..=order]);
                (0..=order).for_each(|k| b[k] = a[order - k]);
            }
            Interpolator::Farrow(_) => {
                TABLES.farrow[order - 1].fill(self.fraction, &mut b[..=order]);
                b[..=order].iter_mut().for_each(|b| *b *= self.farrow_gain);
            }
            Interpolator::Fir => TABLES.fir.fill(self.fraction, &mut b[..=order]),
            Interpolator::LongFir(_) => {
                TABLES.long_fir(self.interpolator).fill(self.fraction, &mut b[..=order])
            }
        }
        let poles = if self.interpolator.is_allpass() { order } else { 0 };
        Coefficients { b, a, order, poles }
    }

    /// The log response of line and filter together at z = e^s. Its imaginary part is the unwrapped
    /// phase.
    pub(super) fn log_response(&self, s: Complex64) -> Complex64 {
        let is_ideal = matches!(self.interpolator, Interpolator::Thiran(4..))
            && s.norm_sqr() < IDEAL_THIRAN_OMEGA.powi(2);
        if is_ideal { -s * self.delay_samples() } else { self.exact_log_response(s) }
    }

    fn exact_log_response(&self, s: Complex64) -> Complex64 {
        let filter = ln(self.coefficients().gain((-s).exp()));
        // The logarithm wraps the filter's phase to ±π. The true phase is within π of an ideal
        // delay's, so comparing the two gives the number of whole turns to restore.
        let turns = ((filter.im + s.im * self.fraction) / TAU).round();
        filter - Complex64::new(0.0, TAU * turns) - s * self.whole as f64
    }

    /// The filter's phase at 2ω minus twice its phase at ω, wrapped to ±π. It shows how far the
    /// filter would detune a string's second partial.
    pub(super) fn octave_error(&self, omega: f64) -> f64 {
        let coefficients = self.coefficients();
        let step = Complex64::cis(-omega);
        (coefficients.gain(step * step) * coefficients.gain(step).conj().powu(2)).arg()
    }
}

/// A stage's filter, held without allocating.
pub struct Coefficients {
    b: [f64; FIR_96_LEN],
    a: [f64; MAX_AUDIO_ORDER + 1],
    order: usize,
    poles: usize,
}

impl Coefficients {
    pub fn b(&self) -> &[f64] {
        &self.b[..=self.order]
    }

    pub fn a(&self) -> &[f64] {
        &self.a[..=self.poles]
    }

    /// The filter's complex gain at z⁻¹ = `step`.
    fn gain(&self, step: Complex64) -> Complex64 {
        polynomial(self.b(), step) / polynomial(self.a(), step)
    }
}

/// The Farrow and FIR coefficients, which never change and are shared by every instance.
pub struct Tables {
    farrow: Vec<Farrow>,
    /// The [centred](Farrow::centred) Farrow sub-filters for each order from 1. Each is symmetric
    /// or antisymmetric, so only its first half is kept. An entry holds one coefficient from each
    /// of four sub-filters, which are ordered from the highest power of the fraction μ down.
    pub sub_filters: Vec<Vec<[f32; 4]>>,
    pub fir: fir::Table,
    long_firs: [LongFir; 2],
    /// For FIR 48 and FIR 96, the sub-filters of the even powers of μ and those of the odd powers.
    half_filters: [[HalfFilters; 2]; 2],
    /// The even and the odd sub-filters of the [narrow](LongFir::narrow) FIR 48.
    narrow_half_filters: [HalfFilters; 2],
}

/// A long FIR's sub-filters for the even powers of the fractional delay μ, or for the odd ones.
/// Each row belongs to one coefficient in the first half of the FIR, and holds that coefficient's
/// polynomial terms from the highest power down.
pub type HalfFilters = Vec<[f32; POWERS / 2]>;

impl Tables {
    fn long_fir(&self, interpolator: Interpolator) -> &LongFir {
        &self.long_firs[usize::from(interpolator.order() >= FIR_48_LEN)]
    }

    #[inline(always)]
    pub fn half_filters(&self, length: usize, is_narrow: bool) -> &[HalfFilters; 2] {
        match length {
            FIR_48_LEN if is_narrow => &self.narrow_half_filters,
            _ => &self.half_filters[usize::from(length > FIR_48_LEN)],
        }
    }
}

/// The shared tables. Making a reader builds them, so the audio thread only ever reads them.
pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let farrow: Vec<Farrow> = (1..=MAX_AUDIO_ORDER).flat_map(Farrow::new).collect();
    let long_firs = LongFir::all();
    Tables {
        sub_filters: farrow.iter().map(in_fours).collect(),
        farrow,
        fir: fir::Table::new(),
        half_filters: long_firs.each_ref().map(half_filters),
        narrow_half_filters: half_filters(&LongFir::narrow()),
        long_firs,
    }
});

fn half_filters(fir: &LongFir) -> [HalfFilters; 2] {
    let filters = fir.sub_filters();
    [0, 1].map(|parity| {
        let terms =
            |m: usize| std::array::from_fn(|k| filters[POWERS - 2 + parity - 2 * k][m] as f32);
        (0..filters[0].len() / 2).map(terms).collect()
    })
}

/// Packs one order's sub-filters into the layout of [`Tables::sub_filters`].
fn in_fours(farrow: &Farrow) -> Vec<[f32; 4]> {
    let filters = farrow.centred();
    let weight =
        |power: usize, m: usize| filters.get(power).map_or(0.0, |weights| weights[m] as f32);
    let mut groups = Vec::new();
    for lowest_power in (0..filters.len()).step_by(4).rev() {
        for m in 0..filters.len() / 2 {
            groups.push([3, 2, 1, 0].map(|above| weight(lowest_power + above, m)));
        }
    }
    groups
}

#[cfg(test)]
pub fn every_interpolator() -> impl Iterator<Item = Interpolator> {
    let ordered =
        (1..=MAX_AUDIO_ORDER).flat_map(|n| [Interpolator::Thiran(n), Interpolator::Farrow(n)]);
    ordered
        .chain([Interpolator::Allpass, Interpolator::Fir])
        .chain([FIR_48_LEN, FIR_96_LEN].map(Interpolator::LongFir))
}

#[cfg(test)]
mod tests {
    use super::Interpolator::*;
    use super::*;

    #[test]
    fn a_thiran_of_high_order_is_an_ideal_delay_at_low_frequencies() {
        let s = Complex64::new(-0.001, 0.999 * IDEAL_THIRAN_OMEGA);
        for order in 4..=MAX_AUDIO_ORDER {
            for delay in [80.0, 80.2, 80.49, 80.51, 80.8] {
                let stage = Thiran(order).stage(delay);
                assert_eq!(stage.log_response(s), -s * stage.delay_samples());
                assert!((stage.log_response(s) - stage.exact_log_response(s)).norm() < 1e-10);
            }
        }
    }

    #[test]
    fn a_response_counts_whole_turns_and_an_octave_is_judged_by_its_phase_delay() {
        for interpolator in every_interpolator() {
            for (delay, omega) in [(40.3, 0.01), (40.3, 0.7), (2.8, 0.9), (17.6, 1.1)] {
                let stage = interpolator.stage(delay);
                let filter = stage.filter();
                let log = stage.log_response(Complex64::I * omega);
                let heard = stage.whole_samples() as f64 + filter.phase_delay(omega);
                assert!((log.im + omega * heard).abs() < 1e-9, "{stage:?} {omega}");
                assert!((log.re.exp() - filter.response(omega).norm()).abs() < 1e-9);
                let early = filter.phase_delay(omega) - filter.phase_delay(2.0 * omega);
                assert!((stage.octave_error(omega) - 2.0 * omega * early).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_short_delay_lowers_the_order_and_is_never_lengthened() {
        assert_eq!(Thiran(4).stage(2.4).interpolator(), Thiran(2));
        assert_eq!(Thiran(4).stage(3.5).interpolator(), Thiran(4));
        assert_eq!(Farrow(7).stage(1.2).interpolator(), Farrow(3));
        let fitted = [22.9, 23.0, 46.9, 47.0].map(|delay| LongFir(96).stage(delay).interpolator());
        assert_eq!(fitted, [Farrow(15), LongFir(48), LongFir(48), LongFir(96)]);
        assert_eq!(Fir.stage(14.9).interpolator(), Farrow(15));
        for interpolator in every_interpolator() {
            for step in 0..460 {
                let delay = f64::from(step) * 0.11;
                let stage = interpolator.stage(delay);
                let heard = stage.whole_samples() as f64 + stage.filter().phase_delay(0.01);
                let tolerance = if stage.interpolator() == Fir { 0.02 } else { 1e-4 };
                assert!((heard - delay).abs() < tolerance, "{interpolator:?} {delay}: {heard}");
                let gain = |i| stage.filter().response(f64::from(i) * 0.1).norm();
                assert!((0..32).all(|i| gain(i) < 1.0 + 1e-9), "{interpolator:?} {delay}");
            }
        }
    }
}
