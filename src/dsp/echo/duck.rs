//! Turns the echoes down while the input plays.
//!
//! ```text
//! gain in dB = −depth · amount
//! ```
//!
//! The amount rises from 0 to 1 as the input's peak goes from −54 to −30 dBFS, so that any part at a
//! usual level ducks fully and a noise floor does not.

use super::EchoSettings;
use crate::dsp::glide::{Glide, pole_for};
use crate::dsp::lanes::peak;
use crate::dsp::smoother::{Ramp, When};
use crate::dsp::{CHUNK, bound, db_to_gain};

const QUIET_DB: f64 = -54.0;
const LOUD_DB: f64 = -30.0;
/// Half a period of 20 Hz, so that the gain does not follow the wave of a low note.
const HOLD_SECONDS: f64 = 0.025;
const ATTACK_SECONDS: f64 = 0.015;
/// The gain is worked out this often, and moves in straight lines between.
const CELL: usize = 32;

#[derive(Clone, Default)]
pub struct Ducker {
    cells_a_second: f64,
    depth_db: f64,
    depth_ramp: Ramp,
    release_pole: f64,
    cell_peak: f32,
    into_cell: usize,
    held: f64,
    hold_cells: f64,
    amount: f64,
    down_db: Glide,
    /// The loss at the start of the cell and at its end: 1 less the gain.
    losses: [f32; 2],
}

impl Ducker {
    pub fn new(rate_hz: f64) -> Self {
        Self { cells_a_second: rate_hz / CELL as f64, ..Self::default() }
    }

    pub fn set(&mut self, settings: &EchoSettings, when: When) {
        let depth_db = bound(settings.ducking_db, 0.0, 40.0);
        if depth_db != self.depth_db {
            self.depth_ramp.extend(depth_db - self.depth_db, when);
        }
        let release_cells = bound(settings.duck_release_seconds, 0.02, 2.0) * self.cells_a_second;
        (self.depth_db, self.release_pole) = (depth_db, 0.01f64.powf(release_cells.recip()));
    }

    pub fn clear(&mut self) {
        let Self { cells_a_second, depth_db, release_pole, .. } = *self;
        *self = Self { cells_a_second, depth_db, release_pole, ..Self::default() };
    }

    pub fn down_db(&self) -> f64 {
        self.down_db.value()
    }

    pub fn is_at_rest(&self) -> bool {
        self.losses == [0.0; 2]
            && (self.depth_db == 0.0 || (self.amount, self.cell_peak) == (0.0, 0.0))
    }

    pub fn is_off(&self) -> bool {
        self.depth_db == 0.0 && self.losses == [0.0; 2]
    }

    /// The gains for a chunk of input that starts at sample `now`.
    pub fn process(&mut self, now: i64, [left, right]: [&[f32]; 2], gains: &mut [f32; CHUNK]) {
        let mut done = 0;
        self.into_cell = now as usize % CELL;
        while done < left.len() {
            let span = done..left.len().min(done + CELL - self.into_cell);
            self.cell_peak =
                self.cell_peak.max(peak(&left[span.clone()])).max(peak(&right[span.clone()]));
            let [from, to] = self.losses;
            for (gain, n) in gains[span.clone()].iter_mut().zip(self.into_cell + 1..) {
                *gain = 1.0 - from - (to - from) * (n as f32 / CELL as f32);
            }
            (done, self.into_cell) = (span.end, (self.into_cell + span.len()) % CELL);
            if self.into_cell == 0 {
                self.next_cell();
            }
        }
    }

    fn next_cell(&mut self) {
        let level_db = 20.0 * f64::from(std::mem::take(&mut self.cell_peak)).log10();
        let wanted = bound((level_db - QUIET_DB) / (LOUD_DB - QUIET_DB), 0.0, 1.0);
        self.hold_cells -= 1.0;
        if wanted >= self.held || self.hold_cells < 0.0 {
            if wanted >= self.held {
                self.hold_cells = HOLD_SECONDS * self.cells_a_second;
            }
            self.held = wanted;
        }
        let released = self.held + (self.amount - self.held) * self.release_pole;
        self.amount = if released < 1e-6 { self.held } else { released.max(self.held) };
        self.down_db
            .set_target(self.amount * (self.depth_db + self.depth_ramp.advance(CELL as f64)));
        self.down_db.next(pole_for(ATTACK_SECONDS * self.cells_a_second));
        self.down_db.settle(1e-7);
        self.losses = [self.losses[1], (1.0 - db_to_gain(-self.down_db.value())) as f32];
    }
}
