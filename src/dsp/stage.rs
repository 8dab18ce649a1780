//! How a delay is split between the line and an interpolator.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::bound;
use super::design::allpass::thiran_denominator;
use super::design::filter::polynomial;
use super::design::long_fir::POWERS;
use super::design::{Complex64, Farrow, Filter, LongFir, fir};
use super::math::ln;

/// The highest order of Thiran and Farrow that runs on audio.
pub const MAX_ORDER: usize = 16;
/// The lengths of FIR 48 and FIR 96. No filter has more taps.
pub const FEWER_TAPS: usize = 48;
pub const MOST_TAPS: usize = 96;

/// Below this delay an allpass's pole all but cancels its zero, so a straight line takes over.
/// That loses at most 0.02 dB, at Nyquist.
const SHORTEST_ALLPASS: f64 = 1e-3;

/// A longer delay would have no fraction left in an `f64`.
const LONGEST_SAMPLES: f64 = 1e15;

/// What takes the fraction of a sample. Orders run from 1 to 16; others are taken as the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolator {
    /// The first-order allpass: no loss of treble, and the cheapest.
    Allpass,
    /// Thiran's allpass of this order: no loss of treble, and accurate further up.
    Thiran(usize),
    /// Lagrange interpolation of this order in the Farrow structure: no ringing, some loss.
    Farrow(usize),
    /// 32 taps with a transition band: accurate and flat to 80 % of Nyquist.
    Fir,
    /// 48 or 96 taps, whichever is nearer: clean while it moves, to 83 or 91 % of Nyquist.
    LongFir(usize),
}

impl Interpolator {
    /// How this interpolator makes `delay_samples`: on a lower order, if its own does not fit.
    pub fn stage(self, delay_samples: f64) -> Stage {
        Stage::new(self, bound(delay_samples, 0.0, LONGEST_SAMPLES), 0)
    }

    /// The filter's order: 1 for [`Allpass`](Self::Allpass), and one less than its taps for an FIR.
    pub fn order(self) -> usize {
        match self {
            Self::Allpass => 1,
            Self::Thiran(order) | Self::Farrow(order) => order.clamp(1, MAX_ORDER),
            Self::Fir => fir::TAPS - 1,
            Self::LongFir(taps) if taps < FEWER_TAPS.midpoint(MOST_TAPS) => FEWER_TAPS - 1,
            Self::LongFir(_) => MOST_TAPS - 1,
        }
    }

    pub(super) fn is_allpass(self) -> bool {
        matches!(self, Self::Allpass | Self::Thiran(_))
    }

    /// The filter's own delay stays in the one sample that starts here, where it is at its best.
    pub(super) fn shortest(self) -> f64 {
        let order = self.order() as f64;
        if self.is_allpass() { order - 0.5 } else { (order - 1.0) / 2.0 }
    }

    /// From this delay up, a loop has room for this interpolator and for all that stand in for it.
    pub(crate) fn full_order_samples(self) -> f64 {
        /// Thiran 16, and a sample for the loop, rounded up.
        const LEAST: f64 = 17.0;
        LEAST.max(self.shortest() + 1.0)
    }

    /// The gain of a Farrow that runs in this one's place. It matches the FIR's, or a sweep would
    /// step in level where they change over.
    pub(super) fn stand_in_gain(self) -> f64 {
        match self {
            Self::Fir => TABLES.fir.gain,
            Self::LongFir(_) => TABLES.long_fir(self).gain(),
            _ => 1.0,
        }
    }

    /// The nearest interpolator that needs no more than `room` samples.
    pub(super) fn fit(self, room: f64) -> Self {
        match self {
            _ if room >= self.shortest() => self,
            Self::Allpass | Self::Thiran(_) if room < SHORTEST_ALLPASS => Self::Farrow(1),
            Self::Allpass => self,
            Self::Thiran(_) => Self::Thiran(((room + 0.5) as usize).max(1)),
            Self::LongFir(_) if room >= Self::LongFir(FEWER_TAPS).shortest() => {
                Self::LongFir(FEWER_TAPS)
            }
            // Odd orders meet at whole samples, where all are exact, so a sweep passes in silence.
            Self::Farrow(_) | Self::Fir | Self::LongFir(_) => {
                Self::Farrow((2 * room as usize + 1).min(MAX_ORDER - 1))
            }
        }
    }
}

/// A delay as whole samples of line, then a filter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    interpolator: Interpolator,
    whole: usize,
    fraction: f64,
    farrow_gain: f64,
}

impl Stage {
    /// A loop needs `min_whole` samples of line, as it cannot read what it has yet to write.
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

    /// The same whole samples with another fraction, if the filter is still stable and passive there.
    /// Allpasses and even Farrows jump in phase where the whole samples change, which leaves
    /// pitches that no loop could reach otherwise.
    pub(super) fn stretched_to(self, delay_samples: f64) -> Option<Self> {
        let fraction = delay_samples - self.whole as f64;
        let order = self.interpolator.order();
        // How far from its centre the filter's delay may lie.
        let allowed = match self.interpolator {
            Interpolator::Allpass | Interpolator::Thiran(_) => -0.99..2.0,
            Interpolator::Farrow(_) if order.is_multiple_of(2) => -1.0..1.0,
            _ => return None,
        };
        let centre = self.interpolator.shortest() + 0.5;
        allowed.contains(&(fraction - centre)).then_some(Self { fraction, ..self })
    }

    /// Whether its filter can be moved to this delay and keep its whole samples, clear of where
    /// it would be unstable.
    pub(super) fn can_move_to(&self, delay_samples: f64) -> bool {
        const CLEARANCE_SAMPLES: f64 = 0.05;
        let allows = |offset: f64| self.stretched_to(delay_samples + offset).is_some();
        allows(-CLEARANCE_SAMPLES) && allows(CLEARANCE_SAMPLES)
    }

    /// How much later than its delay a frequency comes out, in samples.
    pub(super) fn delay_error(&self, omega: f64) -> f64 {
        -self.log_response(Complex64::I * omega).im / omega - self.delay_samples()
    }

    /// The interpolator that runs.
    pub fn interpolator(&self) -> Interpolator {
        self.interpolator
    }

    /// The samples that the line takes.
    pub fn whole_samples(&self) -> usize {
        self.whole
    }

    /// The delay that the filter takes.
    pub fn filter_samples(&self) -> f64 {
        self.fraction
    }

    /// The two together.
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
        let mut b = [0.0; MOST_TAPS];
        let mut a = [1.0; MAX_ORDER + 1];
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

    /// The logarithm of the gain of line and filter together at z = e^s, whole turns counted.
    pub(super) fn log_response(&self, s: Complex64) -> Complex64 {
        let filter = ln(self.coefficients().gain((-s).exp()));
        // The filter's phase is within half a turn of its delay's.
        let turns = ((filter.im + s.im * self.fraction) / TAU).round();
        filter - Complex64::new(0.0, TAU * turns) - s * self.whole as f64
    }

    /// How far the phase at twice a frequency is from twice the phase at it, up to half a turn.
    pub(super) fn octave_error(&self, omega: f64) -> f64 {
        let coefficients = self.coefficients();
        let step = Complex64::cis(-omega);
        (coefficients.gain(step * step) * coefficients.gain(step).conj().powu(2)).arg()
    }
}

/// A stage's filter, held without allocating.
pub struct Coefficients {
    b: [f64; MOST_TAPS],
    a: [f64; MAX_ORDER + 1],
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

    /// The gain where z⁻¹ is `step`.
    fn gain(&self, step: Complex64) -> Complex64 {
        polynomial(self.b(), step) / polynomial(self.a(), step)
    }
}

/// The fixed designs, shared by every instance.
pub struct Tables {
    farrow: Vec<Farrow>,
    /// For each order from 1, the first half of its [centred](Farrow::centred) sub-filters, in fours from
    /// the highest power down.
    pub sub_filters: Vec<Vec<[f32; 4]>>,
    pub fir: fir::Table,
    long_firs: [LongFir; 2],
    /// For each of those, its [`HalfFilters`] of even powers and of odd ones.
    half_filters: [[HalfFilters; 2]; 2],
    /// The same for the [narrow](LongFir::narrow) FIR 48.
    narrow_half_filters: [HalfFilters; 2],
}

/// For each tap of the first half, its term in every other sub-filter, from the highest power down.
pub type HalfFilters = Vec<[f32; POWERS / 2]>;

impl Tables {
    fn long_fir(&self, interpolator: Interpolator) -> &LongFir {
        &self.long_firs[usize::from(interpolator.order() >= FEWER_TAPS)]
    }

    #[inline(always)]
    pub fn half_filters(&self, taps: usize, is_narrow: bool) -> &[HalfFilters; 2] {
        match taps {
            FEWER_TAPS if is_narrow => &self.narrow_half_filters,
            _ => &self.half_filters[usize::from(taps > FEWER_TAPS)],
        }
    }
}

/// Making a tap builds these, so the audio thread only ever reads them.
pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let farrow: Vec<Farrow> = (1..=MAX_ORDER).flat_map(Farrow::new).collect();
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

/// One of [`Tables::sub_filters`].
fn in_fours(farrow: &Farrow) -> Vec<[f32; 4]> {
    let filters = farrow.centred();
    let tap = |power: usize, m: usize| filters.get(power).map_or(0.0, |taps| taps[m] as f32);
    let mut groups = Vec::new();
    for lowest_power in (0..filters.len()).step_by(4).rev() {
        for m in 0..filters.len() / 2 {
            groups.push([3, 2, 1, 0].map(|above| tap(lowest_power + above, m)));
        }
    }
    groups
}

#[cfg(test)]
pub fn every_interpolator() -> impl Iterator<Item = Interpolator> {
    let ordered = (1..=MAX_ORDER).flat_map(|n| [Interpolator::Thiran(n), Interpolator::Farrow(n)]);
    ordered
        .chain([Interpolator::Allpass, Interpolator::Fir])
        .chain([FEWER_TAPS, MOST_TAPS].map(Interpolator::LongFir))
}

#[cfg(test)]
mod tests {
    use super::Interpolator::*;
    use super::*;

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
