//! The scratch of a muted stroke, in which the pick is raked across six strings that a hand has
//! stopped. Such a string has no pitch, so each is a short burst of noise, made as a knock is.

use fearless_simd::Simd;

use super::knock::Knock;
use crate::dsp::bound;
use crate::dsp::math::Limits;
use crate::dsp::string::body::KNOCK_BANDS;

/// How many strings the pick crosses.
const STRINGS: usize = 6;
/// The level of each octave band on the lowest string, against a pluck. Like the next two figures,
/// these are set by rule: a thick string thuds, and a thin one clicks.
const LOWEST_DB: [f64; KNOCK_BANDS] = [-10.0, -4.0, -4.0, -6.0, -6.0, -8.0, -14.0, -26.0];
/// The level of each octave band on the highest string, against a pluck.
const HIGHEST_DB: [f64; KNOCK_BANDS] = [-28.0, -18.0, -10.0, -6.0, -3.0, -3.0, -7.0, -18.0];
/// The T60 of one string's burst, at 250 Hz.
const BURST_SECONDS: f64 = 0.08;
/// How much less each octave band has than the one below it, with the softest pick.
const SOFT_TILT_DB: f64 = 2.5;
/// The time from one string to the next. A rake is quick even where a strum is slow.
const GAP_SECONDS: Limits = Limits(0.002, 0.015);

/// How the pick crosses the strings.
#[derive(Clone, Copy, Default)]
pub struct Rake {
    /// The amplitude, relative to the hardest pluck.
    pub strength: f64,
    /// The Hardness setting, from 0 to 1.
    pub hardness: f64,
    pub pan: f64,
    pub is_up: bool,
    pub gap_seconds: f64,
}

pub struct Scratch {
    rate_hz: f64,
    noise: Knock,
    rake: Rake,
    /// How many strings the pick has yet to reach.
    strings_left: usize,
    samples_to_next: usize,
}

impl Scratch {
    pub fn new(rate_hz: f64) -> Self {
        let noise = Knock::new(rate_hz);
        Self { rate_hz, noise, rake: Rake::default(), strings_left: 0, samples_to_next: 0 }
    }

    pub fn set_seed(&mut self, seed: u32) {
        self.noise.seed = seed;
    }

    pub fn clear(&mut self) {
        self.strings_left = 0;
        self.noise.clear();
    }

    pub fn damp(&mut self) {
        self.strings_left = 0;
        self.noise.damp();
    }

    pub fn is_silent(&self) -> bool {
        self.strings_left == 0 && self.noise.is_silent()
    }

    /// Starts a rake, which takes over from any that is under way.
    pub fn start(&mut self, rake: Rake) {
        self.rake = rake;
        self.strings_left = STRINGS;
        self.samples_to_next = 0;
    }

    fn hit_next_string(&mut self) {
        let Rake { strength, hardness, pan, is_up, gap_seconds } = self.rake;
        self.strings_left -= 1;
        self.samples_to_next = (GAP_SECONDS.bound(gap_seconds) * self.rate_hz) as usize;
        let share_left = self.strings_left as f64 / (STRINGS - 1) as f64;
        let height = if is_up { share_left } else { 1.0 - share_left };
        let tilt_db = SOFT_TILT_DB * (1.0 - bound(hardness, 0.0, 1.0));
        let bands_db = std::array::from_fn(|band| {
            LOWEST_DB[band] + height * (HIGHEST_DB[band] - LOWEST_DB[band]) - tilt_db * band as f64
        });
        self.noise.add(bands_db, BURST_SECONDS, strength, pan);
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, [left, right]: [&mut [f32]; 2]) {
        let mut done = 0;
        while done < left.len() {
            if self.strings_left > 0 && self.samples_to_next == 0 {
                self.hit_next_string();
            }
            let rest = left.len() - done;
            let len = if self.strings_left > 0 { rest.min(self.samples_to_next) } else { rest };
            self.noise.add_to(simd, [&mut left[done..][..len], &mut right[done..][..len]]);
            self.samples_to_next = self.samples_to_next.saturating_sub(len);
            done += len;
        }
    }
}
