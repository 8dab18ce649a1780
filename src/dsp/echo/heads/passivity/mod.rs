//! Keeps heads that move from adding energy to the loop.
//!
//! A head that passes over the line at half speed plays each sample for twice as long, and one that goes back
//! plays it again. Either adds energy, whatever the interpolator. The repeats are passive once they are scaled by
//!
//! ```text
//! √(the head's speed over ground that has not been fed back)
//! ```
//!
//! That changes their sound, so it is done only while the loop could grow.
//!
//! | Module | Job |
//! |---|---|
//! | [`ground`] | Follows one head along its line, and works out that scale |
//! | [`account`] | Weighs what the movement could add against what the feedback takes |

mod account;
mod ground;

use super::pair::Pair;
use super::request::Request;
use crate::dsp::echo::control::Control;
use crate::dsp::echo::fade::Fade;
use crate::dsp::smoother::Pace;
use crate::dsp::{CHUNK, bound};
use account::Account;
use ground::{Ground, Scaling};

/// With full Diffusion, the scale makes up for a head that is this much too fast, so that a swing loses no level.
/// Without Diffusion it never raises the repeats: a loop that spreads nothing would pile them up into a peak.
const MOST_EXCESS_SPEED: f64 = 0.25;
/// Without Diffusion, a swing that slows the head by no more than this is undone on the following trips.
const HARMLESS_SWING: f64 = 0.06;

/// The most that a trip at this `gain` can keep of a sound, while a swing lengthens the delay by up to
/// `steepest` in a sample.
pub fn slowest_dying_gain(gain: f64, steepest: f64, is_diffused: bool) -> f64 {
    account::slowest_dying_gain(gain, slowest_speed(steepest, !is_diffused))
}

/// The head's speed as it counts towards the debt.
fn slowest_speed(steepest: f64, is_plain_swing: bool) -> f64 {
    let harmless = if is_plain_swing { HARMLESS_SWING } else { 0.0 };
    1.0 - (steepest - harmless).max(0.0)
}

#[derive(Default)]
pub struct Passivity {
    /// Left and right.
    accounts: [Account; 2],
    /// The left and right of the present pair of heads, and then of the outgoing pair.
    grounds: [[Ground; 2]; 2],
    /// What the feedback pays into an account on each trip.
    repayment_nepers: f64,
    /// How far the scale is faded in, from 0 to 1.
    amount: Control,
    /// The highest speed that the scale follows.
    top_speed: Control,
}

impl Passivity {
    pub fn set(&mut self, &Request { settings, analysis, pace, .. }: &Request) {
        self.repayment_nepers = account::repayment_nepers(settings);
        let diffusion = if analysis.fit.diffuser_samples > 0 { settings.diffusion } else { 0.0 };
        self.top_speed.set_target(1.0 + MOST_EXCESS_SPEED * bound(diffusion, 0.0, 1.0), pace);
    }

    /// Call this when the present pair has been copied to the outgoing one, and is about to jump.
    pub fn start_crossfade(&mut self) {
        let [present, outgoing] = &mut self.grounds;
        outgoing.clone_from(present);
        present.iter_mut().for_each(Ground::expect_jump);
    }

    /// Follows the `pairs` that are heard through a span of `len` samples, in which the first may `fade` in.
    #[inline(always)]
    pub fn advance(
        &mut self,
        pairs: &[Box<Pair>],
        fade: Option<&Fade>,
        rate_hz: f64,
        sides: usize,
        len: usize,
    ) {
        let scaling = self.is_scaling().then(|| Scaling {
            amounts: &self.amount.values()[..len],
            top_speeds: &self.top_speed.values()[..len],
            rate_hz,
        });
        for ((pair, grounds), fade) in pairs.iter().zip(&mut self.grounds).zip([fade, None]) {
            for (side, ground) in grounds[..sides].iter_mut().enumerate() {
                ground.advance(pair.path(side), len, fade, scaling.as_ref());
            }
        }
    }

    #[inline(always)]
    pub fn is_scaling(&self) -> bool {
        !self.amount.is_zero()
    }

    /// The scale of each sample of the span, for the present pair (0) or the outgoing one (1).
    #[inline(always)]
    pub fn scales(&self, pair: usize, side: usize) -> &[f32; CHUNK] {
        self.grounds[pair][side].scales()
    }

    /// Enters the last chunk's movement in the accounts. Returns whether the scale begins to fade in or out.
    pub fn end_chunk(&mut self, pairs: &[Box<Pair>]) -> bool {
        let is_diffused = self.top_speed.target() > 1.0;
        let is_plain_swing = !is_diffused && matches!(pairs, [pair] if pair.only_swings());
        for (side, account) in self.accounts.iter_mut().enumerate() {
            let mut steepest = 0.0;
            let mut delay_samples = 0.0;
            for (pair, grounds) in pairs.iter().zip(&mut self.grounds) {
                steepest = grounds[side].take_steepest().max(steepest);
                delay_samples = pair.path(side).longest().max(delay_samples);
            }
            let speed = slowest_speed(steepest, is_plain_swing);
            account.enter_chunk(speed, self.repayment_nepers, delay_samples);
        }
        let amount = f64::from(self.accounts.iter().any(Account::is_overdrawn));
        let has_changed = amount != self.amount.target();
        self.amount.set_target(amount, Pace::Step);
        has_changed
    }

    /// An empty loop owes nothing.
    pub fn clear(&mut self) {
        self.accounts = Default::default();
        self.amount.jump_to(0.0);
    }

    pub fn controls(&mut self) -> impl Iterator<Item = &mut Control> {
        [&mut self.amount, &mut self.top_speed].into_iter()
    }
}
