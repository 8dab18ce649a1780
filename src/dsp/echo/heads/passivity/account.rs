//! Says whether a loop could grow, from how its head has moved. It never looks at the sound.
//!
//! ```text
//! on each trip:    debt += ln(1 / the slowest speed) − a share of ln(1 / gain²)
//! ```
//!
//! The debt bounds the energy that the movement may have added, in nepers. A lone move stays within
//! the allowance, and a gentle swing is paid off as it goes. A loop that becomes longer than it has lately been
//! holds more energy at the same level, so that much is not counted.

use crate::dsp::CHUNK;
use crate::dsp::echo::EchoSettings;

/// This share of the feedback's loss pays the debt. The rest keeps the loop dying.
const REPAID_SHARE: f64 = 0.75;
/// A head that stops or goes back draws the sound out, but makes it no higher. The worst movement that a search
/// has found adds no more than this on a trip, so a gain under a half never runs up a debt.
const MOST_ADDED_NEPERS: f64 = 0.92;
/// About five trips of the worst movement.
const ALLOWANCE_NEPERS: f64 = 4.0;
/// The debt stops here, so that it is soon paid once the movement ends.
const MOST_DEBT_NEPERS: f64 = ALLOWANCE_NEPERS + 1.0;
/// A frozen loop loses nothing. It pays as this gain would, so that it can be played by hand.
const FROZEN_GAIN: f64 = 0.85;

/// What the settings pay on each trip.
pub fn repayment_nepers(settings: &EchoSettings) -> f64 {
    // A howl is meant to grow, and the governor holds it.
    if settings.loop_gain().abs() > 1.0 {
        return f64::INFINITY;
    }
    let gain = if settings.freeze { FROZEN_GAIN } else { settings.moving_trip_gain() };
    -2.0 * REPAID_SHARE * gain.ln()
}

/// The share of the full scaling at which the worst movement adds no more than the settings pay.
pub fn needed_share(settings: &EchoSettings) -> f64 {
    let paid_nepers = if settings.freeze { 0.0 } else { repayment_nepers(settings) };
    (1.0 - (0.5 * paid_nepers).exp_m1() / (0.5 * MOST_ADDED_NEPERS).exp_m1()).max(0.0)
}

/// Whether any movement can add more than this pays.
#[inline(always)]
pub fn can_run_up(repayment_nepers: f64) -> bool {
    repayment_nepers < MOST_ADDED_NEPERS
}

/// What a trip can add if the head slows to this speed.
fn added_nepers(slowest_speed: f64) -> f64 {
    if slowest_speed > 0.0 { MOST_ADDED_NEPERS.min(-slowest_speed.ln()) } else { MOST_ADDED_NEPERS }
}

/// The most that a trip at this `gain` can keep of the sound, if the head slows to this speed on each.
pub fn slowest_dying_gain(gain: f64, slowest_speed: f64) -> f64 {
    let unscaled = gain * (0.5 * added_nepers(slowest_speed)).exp();
    unscaled.min(gain.powf(1.0 - REPAID_SHARE))
}

/// For one side of the loop.
#[derive(Default)]
pub struct Account {
    debt_nepers: f64,
    trip: Option<Trip>,
    /// The logarithm of the longest that the loop has lately been. It is none on the first trip, which has no
    /// repeats to add to.
    log_longest: Option<f64>,
}

/// The chunks so far of a trip round the loop. A short loop goes round several times in one chunk.
struct Trip {
    /// While the delay moves, the sound has gone round somewhere between these many times.
    least_rounds: f64,
    most_rounds: f64,
    /// What the worst of the chunks adds to the debt in a round.
    worst_nepers: f64,
}

impl Trip {
    const EMPTY: Self =
        Self { least_rounds: 0.0, most_rounds: 0.0, worst_nepers: f64::NEG_INFINITY };
}

impl Account {
    /// `delays` are the shortest and the longest that the chunk had, in samples.
    pub fn enter_chunk(&mut self, slowest_speed: f64, repayment_nepers: f64, delays: [f64; 2]) {
        let [most_rounds, least_rounds] = delays.map(|delay| CHUNK as f64 / delay.max(1.0));
        let trip = self.trip.get_or_insert(Trip::EMPTY);
        trip.least_rounds += least_rounds;
        trip.most_rounds += most_rounds;
        trip.worst_nepers = trip.worst_nepers.max(added_nepers(slowest_speed) - repayment_nepers);

        let Some(trip) = self.trip.take_if(|trip| trip.most_rounds >= 1.0) else { return };
        let rounds = if trip.worst_nepers > 0.0 { trip.most_rounds } else { trip.least_rounds };
        self.enter_trip(rounds * trip.worst_nepers, delays[0].max(1.0).ln());
    }

    fn enter_trip(&mut self, nepers: f64, log_delay: f64) {
        let Some(log_longest) = self.log_longest.replace(log_delay) else { return };
        let debt_nepers = self.debt_nepers + nepers;
        // What is paid beyond the debt lets the longest delay be forgotten.
        self.log_longest = Some(log_delay.max(log_longest + debt_nepers.min(0.0)));
        let lengthening = (log_delay - log_longest).max(0.0);
        self.debt_nepers = (debt_nepers - lengthening).clamp(0.0, MOST_DEBT_NEPERS);
    }

    pub fn owes(&self) -> bool {
        self.debt_nepers > 0.0
    }

    pub fn is_overdrawn(&self) -> bool {
        self.debt_nepers > ALLOWANCE_NEPERS
    }
}
