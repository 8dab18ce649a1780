//! Finds the delay between two recordings of one sound.
//!
//! A whitened correlation finds the peak and its polarity. If one peak stands clear, the phase of
//! the cross-spectrum refines it. If none does, as on real drums, only the attacks are compared.
//! Where that fails too, a [`Shortlist`] gives delays to choose from.

mod answer;
mod attacks;
mod correlation;
mod hits;
#[cfg(feature = "cli")]
mod overview;
mod prepare;
mod refine;
mod repeats;
mod shortlist;
mod spectrum;

use std::fmt;

pub use answer::{Doubt, Match};
use correlation::{Correlation, FLATTENING};
#[cfg(feature = "cli")]
pub use overview::Overview;
use repeats::Rival;
pub use shortlist::{Candidate, Shortlist};
use spectrum::Spectra;

use super::{bound, usable_rate};

/// The least confidence at which a match of the whole sound is trusted.
const SURE: f64 = 0.45;
/// The least confidence at which a match of the attacks alone is trusted.
const SURE_OF_ATTACKS: f64 = 0.25;
/// Two sounds count as nearly identical if their correlation coefficient is over this.
const NEAR_IDENTICAL: f64 = 0.98;
/// The least confidence at which a match of two nearly identical sounds is trusted. It is lower
/// than usual because a bass instrument's correlation has high side peaks, which cut confidence.
const SURE_IF_NEAR_IDENTICAL: f64 = 0.3;
/// A match of the attacks is trusted only if its correlation peak is narrower than this at half
/// height, in seconds. The delays found with the strict and loose thresholds must also agree to
/// within a third of this.
const WIDEST_ATTACK: f64 = 0.0015;
/// A match of the attacks is trusted only at a delay under this, in seconds.
const FURTHEST_ATTACK: f64 = 0.03;
/// The least correlation coefficient for a match of the attacks. A few unrelated hits can line up
/// by chance, but not many.
const LEAST_LIKENESS: f64 = 0.4;
/// If looping music matches equally well at several delays, the one found is still trusted if it is
/// no longer than this. Two microphones in one room would have such a short delay.
const ROOM_SECONDS: f64 = 0.05;
/// The search goes this far past the reach that was asked for, so that a peak at its edge is whole.
const PAST_REACH_SECONDS: f64 = 0.02;

/// A measurement of the delay between two recordings of one sound: an input and a reference.
///
/// ```
/// use sliver::dsp::Alignment;
///
/// let hiss: Vec<f32> = (0..24_000).map(|n| (f64::from(n).powi(3).sin()) as f32).collect();
/// let found = Alignment::measure(&hiss[..23_000], &hiss[17..], 48e3, 0.1).best()?;
/// assert!((found.delay_samples - 17.0).abs() < 1e-3 && !found.invert);
/// # Ok::<(), sliver::dsp::Doubt>(())
/// ```
#[derive(Clone)]
pub struct Alignment {
    matches: Vec<Match>,
    confidence: f64,
    doubt: Option<Doubt>,
    correlation: Correlation,
}

impl fmt::Debug for Alignment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Alignment")
            .field("matches", &self.matches)
            .field("confidence", &self.confidence)
            .field("doubt", &self.doubt)
            .finish_non_exhaustive()
    }
}

impl Alignment {
    /// Compares two recordings that start together, at delays up to `reach_seconds` either way.
    /// Ten seconds are plenty. This allocates, so keep it off the audio thread.
    pub fn measure(reference: &[f32], input: &[f32], rate_hz: f64, reach_seconds: f64) -> Self {
        let rate_hz = usable_rate(rate_hz);
        let sounds = match prepare::prepared(reference, input, rate_hz) {
            Ok(sounds) => sounds,
            Err(doubt) => return Self { doubt: Some(doubt), ..Self::of(Correlation::default()) },
        };
        let alignment = Self::within_reach(&sounds, rate_hz, reach_seconds);
        let Ok(best) = alignment.best() else { return alignment };
        let doubt = match repeats::best_rival(&sounds, &best, rate_hz) {
            Rival::Better => Doubt::FurtherRepeat,
            Rival::Tied if best.delay_samples.abs() > ROOM_SECONDS * rate_hz => Doubt::Repeats,
            _ => return alignment,
        };
        Self { doubt: Some(doubt), confidence: 0.0, ..alignment }
    }

    fn within_reach(sounds: &[Vec<f32>; 2], rate_hz: f64, reach_seconds: f64) -> Self {
        let longest = sounds[0].len().max(sounds[1].len());
        let max_lag =
            bound((reach_seconds + PAST_REACH_SECONDS) * rate_hz, 1.0, longest as f64) as usize;
        let mut spectra = Spectra::new(sounds, max_lag, rate_hz);
        let mut whole = Self::of(Correlation::new(&mut spectra, max_lag, FLATTENING));
        let is_tone = spectra.is_tone();
        let is_near_identical =
            |best: &Match| attacks::likeness(sounds, best.delay_samples) > NEAR_IDENTICAL;
        let sure = if whole.matches.first().is_some_and(is_near_identical) {
            SURE_IF_NEAR_IDENTICAL
        } else {
            SURE
        };
        if whole.confidence >= sure
            && let Some(best) = whole.matches.first_mut()
        {
            let width = whole.correlation.width(best.delay_samples);
            if let Some(delay) = refine::refined(sounds, &mut spectra, best, width) {
                best.delay_samples = delay;
                return whole;
            }
        }
        if is_tone {
            return Self { doubt: Some(Doubt::SteadyTone), ..whole };
        }
        match Self::of_attacks(sounds, &mut spectra, max_lag) {
            Some(attacks) => attacks,
            None => Self {
                doubt: Some(Doubt::Unsure),
                confidence: whole.confidence.min(SURE_OF_ATTACKS),
                ..whole
            },
        }
    }

    /// Aligns the sounds by their attacks alone, and returns `None` unless the result can be
    /// trusted. An attack that rises in two steps can match at either step, so the delay is
    /// measured with both a strict and a loose threshold for attacks, and the two results must
    /// agree.
    fn of_attacks(sounds: &[Vec<f32>; 2], spectra: &mut Spectra, max_lag: usize) -> Option<Self> {
        let rate_hz = spectra.rate_hz;
        let mut measure = |rise: f64| {
            let attacks = sounds.each_ref().map(|sound| attacks::only(sound, rate_hz, rise));
            spectra.replace(&attacks);
            let found = Self::of(Correlation::new(spectra, max_lag, 0.0));
            let best = *found.matches.first()?;
            Some((found, best, attacks::likeness(&attacks, best.delay_samples)))
        };
        let (found, best, likeness) = measure(attacks::STRICT)?;
        let is_sure = found.confidence >= SURE_OF_ATTACKS
            && likeness >= LEAST_LIKENESS
            && best.delay_samples.abs() < FURTHEST_ATTACK * rate_hz
            && found.correlation.width(best.delay_samples) < WIDEST_ATTACK * rate_hz;
        let loose = is_sure.then(|| measure(attacks::LOOSE))??.1;
        let agrees = loose.invert == best.invert
            && (loose.delay_samples - best.delay_samples).abs() < WIDEST_ATTACK / 3.0 * rate_hz;
        agrees.then_some(found)
    }

    fn of(correlation: Correlation) -> Self {
        let matches = correlation.matches();
        let confidence = matches.get(1).map_or(0.0, |next| 1.0 - next.strength);
        Self { matches, confidence, doubt: None, correlation }
    }

    /// The best match, or the reason why none can be trusted.
    pub fn best(&self) -> Result<Match, Doubt> {
        self.doubt.map_or(self.matches.first().copied().ok_or(Doubt::Unsure), Err)
    }

    /// The strongest few matches, best first, whether or not they can be trusted.
    pub fn matches(&self) -> &[Match] {
        &self.matches
    }

    /// How far the best match stands above the next: 0 to 1.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The correlation at this delay, from −1 to 1. Its magnitude is 1 at the best match.
    pub fn correlation(&self, delay_samples: f64) -> f64 {
        self.correlation.at(delay_samples)
    }
}

#[cfg(test)]
mod tests;
