//! Judges whether a loop could grow, from how its head has moved. It never looks at the sound.
//!
//! ```text
//! on each trip:    debt += ln(1 / the slowest speed) − a share of ln(1 / gain²)
//! ```
//!
//! The **debt** is a bound on the energy that the movement may have added, in nepers. The loop is
//! left alone until the debt passes a fixed allowance. One change of delay stays within that
//! allowance, and the feedback's loss pays off gentle modulation as it goes.
//!
//! A loop that becomes longer than it has lately been holds more energy at the same level. That is
//! no growth, so it is not counted.

use crate::dsp::CHUNK;
use crate::dsp::echo::EchoSettings;

/// The share of the feedback's loss on each trip that is set against the energy that head movement
/// may have added. The rest of the loss is kept so that the loop still decays.
const REPAID_SHARE: f64 = 0.75;
/// The most energy that a head's movement can add on one trip round the loop, in nepers. There is a
/// limit because a head that stops or goes back makes the sound longer, but no louder.
///
/// The figure is the worst that a numerical search has found. A loop with a gain under one half
/// loses more than this on each trip, so added energy never builds up in it.
const MOST_ADDED_NEPERS: f64 = 0.92;
/// How much energy head movement may have added, in nepers, before the repeats are scaled or
/// filtered to stop the loop growing. It is about five trips of the worst movement.
const ALLOWANCE_NEPERS: f64 = 4.0;
/// The cap on the debt, which is the energy that head movement may have added to the loop. With the
/// cap, the feedback's loss soon pays off the debt once the movement ends.
const MOST_DEBT_NEPERS: f64 = ALLOWANCE_NEPERS + 1.0;
/// The loop gain that is assumed under Freeze, when working out how fast the energy added by head
/// movement drains away. A frozen loop really loses nothing, but without some assumed loss its
/// delay could not be moved by hand for long before the repeats were scaled.
const FROZEN_GAIN: f64 = 0.85;

/// How much the feedback's loss takes off the debt on each trip round the loop. The debt is the
/// energy that head movement may have added.
pub fn repayment_nepers(settings: &EchoSettings) -> f64 {
    // A loop with a gain over 1 is meant to grow, and the governor insert limits its level. An
    // infinite repayment means that no energy is ever counted against it.
    if settings.loop_gain().abs() > 1.0 {
        return f64::INFINITY;
    }
    let gain = if settings.freeze { FROZEN_GAIN } else { settings.moving_trip_gain() };
    -2.0 * REPAID_SHARE * gain.ln()
}

/// How much of the protective scaling of the repeats is needed, from 0 for none to 1 for all. It is
/// enough that the worst head movement adds no more energy than the feedback's loss takes off.
pub fn needed_share(settings: &EchoSettings) -> f64 {
    let paid_nepers = if settings.freeze { 0.0 } else { repayment_nepers(settings) };
    (1.0 - (0.5 * paid_nepers).exp_m1() / (0.5 * MOST_ADDED_NEPERS).exp_m1()).max(0.0)
}

/// Whether any head movement could add more energy on one trip round the loop than
/// `repayment_nepers`, the amount that the feedback's loss takes off.
#[inline(always)]
pub fn can_run_up(repayment_nepers: f64) -> bool {
    repayment_nepers < MOST_ADDED_NEPERS
}

/// The energy, in nepers, that one trip can add if the head slows to this speed.
fn added_nepers(slowest_speed: f64) -> f64 {
    if slowest_speed > 0.0 { MOST_ADDED_NEPERS.min(-slowest_speed.ln()) } else { MOST_ADDED_NEPERS }
}

/// The highest effective gain of a trip, for a loop of this `gain` whose head slows to
/// `slowest_speed` on every trip. It sets how long the tail can be.
pub fn slowest_dying_gain(gain: f64, slowest_speed: f64) -> f64 {
    let unscaled = gain * (0.5 * added_nepers(slowest_speed)).exp();
    unscaled.min(gain.powf(1.0 - REPAID_SHARE))
}

/// A running bound on the energy that head movement has added to one channel of the loop, less what
/// the feedback's loss has taken off. That balance is called the debt.
#[derive(Default)]
pub struct Account {
    debt_nepers: f64,
    trip: Option<Trip>,
    /// The logarithm of the loop's longest recent delay. It is `None` during the first trip, when
    /// there are no repeats yet.
    log_longest: Option<f64>,
}

/// The head movement that has been gathered, chunk by chunk, during the present trip round the
/// loop. In a short loop, one chunk and so one `Trip` covers several trips.
struct Trip {
    /// Lower and upper bounds on how many times the sound has gone round the loop in the chunks
    /// gathered so far. The bounds differ when the delay moves.
    least_rounds: f64,
    most_rounds: f64,
    /// The energy that one trip round the loop may add, less the share of the feedback's loss that
    /// is set against it, in the worst chunk so far.
    worst_nepers: f64,
}

impl Trip {
    const EMPTY: Self =
        Self { least_rounds: 0.0, most_rounds: 0.0, worst_nepers: f64::NEG_INFINITY };
}

impl Account {
    /// Adds one chunk of head movement to the count of energy that the loop may have gained.
    /// `delays` are the shortest and the longest delay in the chunk, in samples.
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
        // If the feedback has lost more energy than movement has added, the debt is negative. That
        // surplus lowers the remembered longest delay, above which lengthening is not counted as
        // growth.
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
