//! Says whether a loop could grow, from how its head has moved. It never looks at the sound.
//!
//! ```text
//! on each trip:    debt += ln(1 / the slowest speed) − a share of ln(1 / gain²)
//! ```
//!
//! The debt bounds the energy that the movement may have added, in nepers. A lone move stays within
//! the allowance, and a gentle swing is paid off as it goes.

use crate::dsp::CHUNK;
use crate::dsp::echo::EchoSettings;

/// This share of the feedback's loss pays the debt. The rest keeps the loop dying.
const REPAID_SHARE: f64 = 0.75;
/// A head that is slower, or goes back, counts as this speed. It draws the sound out, but makes it no higher,
/// and the worst movement that a search has found adds no more. So a gain under 0.54 is never scaled.
const LEAST_SPEED: f64 = 0.4;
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

/// The most that a trip at this `gain` can keep of the sound, if the head slows to this speed on each.
pub fn slowest_dying_gain(gain: f64, slowest_speed: f64) -> f64 {
    let unscaled = gain / slowest_speed.max(LEAST_SPEED).sqrt();
    unscaled.min(gain.powf(1.0 - REPAID_SHARE))
}

/// For one side of the loop.
#[derive(Default)]
pub struct Account {
    debt_nepers: f64,
    trip: Option<Trip>,
    /// On the first trip there are no repeats to add to.
    has_gone_round: bool,
}

/// The chunks so far of a trip round the loop.
struct Trip {
    samples: f64,
    longest_delay_samples: f64,
    worst_nepers: f64,
}

impl Trip {
    const EMPTY: Self =
        Self { samples: 0.0, longest_delay_samples: 1.0, worst_nepers: f64::NEG_INFINITY };
}

impl Account {
    pub fn enter_chunk(&mut self, slowest_speed: f64, repayment_nepers: f64, delay_samples: f64) {
        let added_nepers = -slowest_speed.max(LEAST_SPEED).ln();
        let trip = self.trip.get_or_insert(Trip::EMPTY);
        trip.samples += CHUNK as f64;
        trip.longest_delay_samples = trip.longest_delay_samples.max(delay_samples);
        trip.worst_nepers = trip.worst_nepers.max(added_nepers - repayment_nepers);

        // A short loop goes round several times in a chunk.
        let trips = trip.samples / trip.longest_delay_samples;
        let Some(trip) = self.trip.take_if(|_| trips >= 1.0) else { return };
        if std::mem::replace(&mut self.has_gone_round, true) {
            let debt_nepers = self.debt_nepers + trips * trip.worst_nepers;
            self.debt_nepers = debt_nepers.clamp(0.0, MOST_DEBT_NEPERS);
        }
    }

    pub fn is_overdrawn(&self) -> bool {
        self.debt_nepers > ALLOWANCE_NEPERS
    }
}
