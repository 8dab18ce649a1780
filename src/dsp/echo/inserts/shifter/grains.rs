//! Decides when each of the shifter's grains begins, and where in the past it starts to read.
//!
//! A grain's delay drifts, as it plays at another speed. The grain is on time when its delay equals
//! the length of the shifter's region of the line. Its **offset** is how far the delay is past that
//! length, in the direction of the drift. The offset starts below zero and rises. A new grain
//! begins:
//!
//! | When | Why |
//! |---|---|
//! | An attack enters the region | The new grain reaches the attack at an offset of zero, and so plays it whole and on time |
//! | The offset is over zero, and a jump of whole periods can be found | A note is never played more than half a period early or late |
//! | The offset reaches its limit | A sound with no period, such as noise, is also played nearly on time |
//!
//! In a shift upwards each new grain jumps back in time. It waits, if it can, until that jump would
//! not replay an attack.

use fearless_simd::Level;

use super::attacks::Attacks;
use super::search::{self, Search};
use crate::dsp::echo::splice::{Splicer, Trajectory};
use crate::dsp::line::Line;

/// The length of a crossfade between grains. A grain's delay drifts as it plays, so the crossfade
/// is cut shorter if the delay would drift too far for the shifter's part of the line.
const FADE_SECONDS: f64 = 0.02;
/// The length of the crossfade between grains just before an attack.
const QUICK_FADE_SECONDS: f64 = 0.004_375;
/// The crossfade before an attack takes at most this share of the shifter's own delay.
const QUICK_FADE_SHARE: f64 = 1.0 / 3.0;
/// How far the search for a matching place goes each way. This finds a whole period of 62 Hz.
const SEARCH_SECONDS: f64 = 0.008;
/// A new grain must start once the present one's delay has drifted this far past the on-time delay.
/// It is a share of the distance that the search for a matching place goes each way.
const LIMIT: f64 = 0.75;
/// The shortest jump in delay from one grain to the next, unless a jump is forced. It is a share of
/// the distance that the search goes each way. A low note matches itself across any shorter jump,
/// and such jumps would only undo the pitch shift.
const SHORTEST_JUMP: f64 = 0.125;
/// An attack that is waiting to be played is replaced by a later one whose peak is more than this
/// many times as high. The first was then only the faint ringing that the interpolator puts ahead
/// of the second.
const PRE_RINGING_RATIO: f32 = 30.0;
/// The margin at each end of the range of delays that a grain may read. It leaves room for the
/// interpolator, and for the sub-sample correction that the search adds to a jump.
const MARGIN_SAMPLES: f64 = 8.0;

/// How many past samples the grains can read, when the shifter has this many samples of the line.
pub fn history_for(region_samples: usize) -> usize {
    2 * region_samples + search::window_for(region_samples)
}

/// An attack that has entered the shifter's region, and has yet to be played.
#[derive(Clone, Copy)]
struct Attack {
    due_samples: f64,
    peak: f32,
    /// How many times the level rose at the attack. It becomes `None` once a grain has been started
    /// for it.
    rise: Option<f32>,
}

pub struct Grains {
    pub simd_level: Level,
    /// The delay at which a grain is on time, which is the region's length.
    centre: f64,
    /// How far a grain's delay may drift, either way, from the delay at which it is on time.
    most_offset: f64,
    search_samples: f64,
    /// How far a grain's delay may drift during one crossfade between grains. The limit leaves the
    /// delay enough range for the next crossfade.
    most_drift: f64,
    fade_samples: f64,
    quick_fade_samples: f64,
    splicer: Splicer,
    attacks: Attacks,
    attack: Option<Attack>,
    /// How many samples ago the last attack was played.
    since_attack: f64,
    /// How many samples have passed since the last search for a jump.
    waited: f64,
}

impl Grains {
    pub fn new(simd_level: Level, region_samples: usize, rate_hz: f64) -> Self {
        let centre = region_samples as f64;
        let most_offset = (centre - MARGIN_SAMPLES).max(0.0);
        let search_samples = (SEARCH_SECONDS * rate_hz).min(0.5 * most_offset);
        Self {
            simd_level,
            centre,
            most_offset,
            search_samples,
            most_drift: (2.0 * most_offset - search_samples) / 3.0,
            fade_samples: FADE_SECONDS * rate_hz,
            quick_fade_samples: (QUICK_FADE_SECONDS * rate_hz).min(QUICK_FADE_SHARE * centre),
            splicer: Splicer::at(centre),
            attacks: Attacks::new(rate_hz),
            attack: None,
            since_attack: f64::INFINITY,
            waited: 0.0,
        }
    }

    /// Works out the grains' delays for the samples that were last added to the `histories`, and
    /// puts them in `trajectory`. `slopes` gives how much the delay grows at each sample.
    #[inline(always)]
    pub fn advance(&mut self, histories: &[Line], slopes: &[f32], trajectory: &mut Trajectory) {
        let len = slopes.len();
        let [left, right] = [0, histories.len() - 1].map(|side| histories[side].latest(len));
        let per_drift = self.most_drift.recip();
        let quick_step = self.quick_fade_samples.recip();
        let usual_step = self.fade_samples.recip();
        for n in 0..len {
            let slope = f64::from(slopes[n]);
            self.watch_for_attacks(left[n].abs().max(right[n].abs()));
            let fade_step = if self.attack.is_some() { quick_step } else { usual_step };
            let fade_step = fade_step.max(slope.abs() * per_drift);
            if !self.splicer.is_fading() {
                let now = histories[0].now() - (len - n) as i64;
                self.splice_if_due(histories, now, slope, fade_step);
            }
            trajectory.put(n, &self.splicer, |delay| self.within_range(delay));
            self.splicer.step(slope, fade_step);
            self.waited += 1.0;
        }
    }

    #[inline(always)]
    fn watch_for_attacks(&mut self, magnitude: f32) {
        let rise = self.attacks.next(magnitude);
        if let Some(attack) = &mut self.attack {
            attack.due_samples -= 1.0;
        }
        let least_peak = self.attack.map_or(0.0, |attack| PRE_RINGING_RATIO * attack.peak);
        if let Some(rise) = rise.filter(|rise| rise.peak > least_peak) {
            let due_samples = self.centre - rise.age_samples as f64;
            self.attack = Some(Attack { due_samples, peak: rise.peak, rise: Some(rise.ratio) });
        }
        let has_passed = self.attack.take_if(|attack| attack.due_samples <= 0.0).is_some();
        self.since_attack = if has_passed { 0.0 } else { self.since_attack + 1.0 };
    }

    #[inline(always)]
    fn splice_if_due(&mut self, histories: &[Line], now: i64, slope: f64, fade_step: f64) {
        let delay = self.within_range(self.splicer.delay());
        let jump = if let Some(attack) = &mut self.attack {
            let Some(rise) = attack.rise.take() else { return };
            let wanted = self.centre - slope * attack.due_samples;
            // The sharper the attack, the more its timing matters, and the less a good match with
            // the sound before it does.
            let search = Search { urgency: rise.powi(3), ..self.search(now, delay, wanted) };
            Some(search.best(histories).jump)
        } else {
            self.jump_to_keep_up(histories, now, slope, fade_step)
        };
        if let Some(jump) = jump {
            self.splicer.splice_to(delay + jump);
        }
    }

    /// The jump in delay that makes up for a grain's drift, if one is due now.
    #[inline(always)]
    fn jump_to_keep_up(
        &mut self,
        histories: &[Line],
        now: i64,
        slope: f64,
        fade_step: f64,
    ) -> Option<f64> {
        let direction = slope.signum();
        let delay = self.within_range(self.splicer.delay());
        let offset = direction * (delay - self.centre);
        let limit = LIMIT * self.search_samples;
        let must_jump = offset >= limit;
        let may_jump = offset > 0.0 && self.waited >= self.fade_samples;
        if !must_jump && !may_jump {
            return None;
        }

        // `drift` is how far a grain's delay moves during one crossfade, in samples.
        let drift = slope.abs() / fade_step;
        let back = if must_jump { limit + drift } else { drift };
        let wanted = self.centre - direction * back.min(self.most_offset - self.search_samples);
        let attack_delay = self.centre + self.since_attack;
        let search = if slope < 0.0 && wanted + self.search_samples > attack_delay {
            if offset + drift < self.most_offset {
                return None;
            }
            self.search(now, delay, wanted.min(attack_delay)).at_most(attack_delay - delay)
        } else {
            self.search(now, delay, wanted)
        };
        if must_jump {
            return Some(search.best(histories).jump);
        }
        self.waited = 0.0;
        let shortest_jump = -direction * SHORTEST_JUMP * self.search_samples;
        search.at_least(shortest_jump).better_than_none(histories)
    }

    /// Sets up a search for a jump from the present `delay` to somewhere near the `wanted` one.
    #[inline(always)]
    fn search(&self, now: i64, delay: f64, wanted: f64) -> Search {
        let ends = [-self.search_samples, self.search_samples];
        Search {
            simd_level: self.simd_level,
            from: now - delay as i64,
            window: search::window_for(self.centre as usize),
            jumps: ends.map(|error| self.within_range(wanted + error) - delay),
            wanted_jump: wanted - delay,
            error_scale: self.search_samples,
            urgency: 1.0,
        }
    }

    /// Clamps a grain's delay to its range. It can leave that range if the shift changes direction
    /// during a crossfade.
    #[inline(always)]
    fn within_range(&self, delay: f64) -> f64 {
        delay.max(self.centre - self.most_offset).min(self.centre + self.most_offset)
    }
}
