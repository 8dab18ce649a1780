//! Tells the true delay from one that is a whole repeat away, in music that loops.
//!
//! A loop matches itself once a bar, so the search may find a repeat and miss the true delay. At
//! the true delay everything else that was played matches too, so it leaves the least power
//! unexplained.
//!
//! Drums that ring at one pitch also match at other delays, by chance, and in a room the true delay may
//! match no better. A real repeat differs in that its fine detail matches too, which shows once both
//! sounds are whitened.

use std::cell::LazyCell;
use std::ops::Range;

use super::Match;
use super::correlation::{Correlation, FLATTENING};
use super::spectrum::{Spectra, whitened};
use crate::dsp::{Delay, Interpolator};

/// Recordings at a higher rate than this are downsampled by two, to save memory.
const HIGHEST_RATE_HZ: f64 = 192e3;
/// The correlation is cut into ranges of delay this long. Only the highest peak in each range can
/// be tried as a rival to the delay that was found.
const APART_SECONDS: f64 = 0.1;
/// A correlation peak is tried as a rival to the delay that was found only if its height is over
/// this share of the highest peak's.
const LEAST_STRENGTH: f64 = 0.15;
/// How many of the correlation's highest peaks are tried as rivals to the delay that was found.
const MOST_RIVALS: usize = 12;
/// A rival to the delay that was found is judged only if the two recordings overlap for at least
/// this long at the rival's delay.
const LEAST_SHARED_SECONDS: f64 = 0.5;
/// Another delay counts as a repeat of a loop only if the input, at that delay, explains at least
/// this share of the reference's power.
const LEAST_EXPLAINED: f64 = 0.1;
/// Another delay counts as a repeat of a loop only if it fits the recordings' fine detail too. With
/// both whitened, it must explain at least this share of the power that the found delay does.
const LEAST_DETAIL: f64 = 0.6;
/// One delay is clearly better than another if its residual is under this share of the other's. The
/// residual is the part of the reference's power that the delayed input does not explain.
const CLEARLY_LESS: f64 = 0.7;
/// One delay is clearly better than another if it explains over this many times as much of the
/// reference's power. This test matters in a room, where both delays leave much unexplained.
const CLEARLY_MORE: f64 = 1.03;
/// A floor under the share of the reference's power that the delayed input leaves unexplained. Even
/// in a perfect match, the error of the fractional delay would leave this much.
const LEAST_UNEXPLAINED: f64 = 2e-3;
/// The input is shifted by whole samples, and then by an interpolator. About this many samples of
/// the shift are left to the interpolator, so that it has room to make any fraction.
const ROOM_SAMPLES: i64 = 16;

/// How well another repeat fits, compared with the match that was found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rival {
    Worse,
    Tied,
    Better,
}

/// Music that loops matches at several delays. This searches all delays for such repeats, and
/// returns whether the best of them fits worse than the `found` match, as well, or better.
pub fn best_rival(sounds: &[Vec<f32>; 2], found: &Match, rate_hz: f64) -> Rival {
    if rate_hz > HIGHEST_RATE_HZ {
        let halved =
            sounds.each_ref().map(|sound| sound.chunks(2).map(|two| two.iter().sum()).collect());
        let found = Match { delay_samples: found.delay_samples / 2.0, ..*found };
        return best_rival(&halved, &found, rate_hz / 2.0);
    }
    let max_lag = sounds[0].len().max(sounds[1].len());
    let apart_samples = APART_SECONDS * rate_hz;
    let peaks = Correlation::new(&mut Spectra::new(sounds, max_lag, rate_hz), max_lag, FLATTENING)
        .peaks_apart(apart_samples as usize, MOST_RIVALS);
    let is_rival = |peak: &&Match| {
        peak.strength > LEAST_STRENGTH
            && (peak.delay_samples - found.delay_samples).abs() > apart_samples
    };
    let detail = LazyCell::new(|| whitened(sounds, rate_hz));
    let mut best = Rival::Worse;
    for rival in peaks.iter().filter(is_rival) {
        let Some(contest) = Contest::new(sounds, [*found, *rival], rate_hz) else { continue };
        let verdict = contest.judge(sounds);
        if verdict > best && contest.is_close_in(&detail) {
            best = verdict;
        }
    }
    best
}

/// A comparison of two delays: the one that was found, and a rival from another correlation peak.
/// Each has the range of the reference's samples that its fit is measured on.
struct Contest {
    delays: [Match; 2],
    parts: [Range<usize>; 2],
}

impl Contest {
    /// Chooses which part of the reference each of the two `delays` is judged on: the part that the
    /// input overlaps at both, if that is long enough, or else each one's own overlap. Returns
    /// `None` if the overlap is too short at the second delay, the rival.
    fn new(sounds: &[Vec<f32>; 2], delays: [Match; 2], rate_hz: f64) -> Option<Self> {
        let is_long = |part: &Range<usize>| part.len() as f64 >= LEAST_SHARED_SECONDS * rate_hz;
        let [own, other] = delays.map(|it| overlap(sounds, it.delay_samples));
        let shared = own.start.max(other.start)..own.end.min(other.end);
        let parts = if is_long(&shared) { [shared.clone(), shared] } else { [own, other] };
        is_long(&parts[1]).then_some(Self { delays, parts })
    }

    fn unexplained(&self, sounds: &[Vec<f32>; 2]) -> [f64; 2] {
        [0, 1].map(|which| unexplained(sounds, &self.delays[which], self.parts[which].clone()))
    }

    fn judge(&self, sounds: &[Vec<f32>; 2]) -> Rival {
        let [own, other] = self.unexplained(sounds);
        if self.parts[0] != self.parts[1] {
            // The two delays were measured on different parts of the reference, so even a much
            // better fit at the rival delay only counts as a tie.
            return if other < CLEARLY_LESS * own { Rival::Tied } else { Rival::Worse };
        }
        if 1.0 - other < LEAST_EXPLAINED || is_better(own, other) {
            Rival::Worse
        } else if is_better(other, own) {
            Rival::Better
        } else {
            Rival::Tied
        }
    }

    /// Whether the rival delay explains nearly as much power as the found delay does in `detail`,
    /// which holds the two recordings after whitening.
    fn is_close_in(&self, detail: &[Vec<f32>; 2]) -> bool {
        let [own, other] = self.unexplained(detail);
        1.0 - other >= LEAST_DETAIL * (1.0 - own)
    }
}

/// Whether one delay is clearly better than the other, given the shares of the power that they
/// leave unexplained.
fn is_better(one: f64, other: f64) -> bool {
    one < CLEARLY_LESS * other || 1.0 - one > CLEARLY_MORE * (1.0 - other)
}

/// The part of the reference that the input overlaps, once it is delayed by this much.
fn overlap([reference, input]: &[Vec<f32>; 2], delay_samples: f64) -> Range<usize> {
    let end = (input.len() as f64 + delay_samples).min(reference.len() as f64);
    delay_samples.ceil().max(0.0) as usize..end.max(0.0) as usize
}

/// The share of the reference's power in `part` that the delayed input does not account for.
fn unexplained([reference, input]: &[Vec<f32>; 2], found: &Match, part: Range<usize>) -> f64 {
    let whole = found.delay_samples.floor() as i64 - ROOM_SAMPLES;
    let lead = 2 * ROOM_SAMPLES;
    let sample = |time: i64| {
        *usize::try_from(time - whole).ok().and_then(|at| input.get(at)).unwrap_or(&0.0)
    };
    let mut moved: Vec<f32> = (part.start as i64 - lead..part.end as i64).map(sample).collect();
    let mut delay = Delay::new(lead as usize, Interpolator::Thiran(12));
    delay.set_delay(found.delay_samples - whole as f64);
    delay.process(&mut moved);

    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    let (a, b) = (&reference[part], &moved[lead as usize..]);
    (1.0 - dot(a, b).powi(2) / (dot(a, a) * dot(b, b) + 1e-30)).max(LEAST_UNEXPLAINED)
}
