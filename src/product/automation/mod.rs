//! Turns automation points, from a host or from the command line, into changes of an engine's
//! settings, each at its own sample.
//!
//! ```text
//! points ─ meaning ─ latency ─ timeline ─ pieces ─ engine
//! ```
//!
//! Time is cut into **pieces**. Within a piece, every parameter holds, steps or moves in a straight
//! line. A piece never runs past the end of the block, so a ramp that the engine is given is never
//! interrupted.

mod meaning;
#[cfg(test)]
mod tests;
mod timeline;

use super::Product;
use super::param::{Id, Place, Role, Values};
use crate::dsp::{Change, Latencies};
pub use meaning::Sent;
use meaning::{Block, History, Meaning};
use timeline::{Approach, Timeline};

/// Jumps that are at most this far apart count as values along a curve. A mouse or a controller
/// sends 30 values a second or more, while thirty-second notes at 200 BPM are further apart.
const RUN_SECONDS: f64 = 0.035;
/// In long blocks, jumps that are at most this many blocks apart also count as values along a
/// curve.
const RUN_BLOCKS: f64 = 1.25;
/// How many breakpoints from a host can be waiting for each parameter. Beyond that, those that
/// matter least are dropped.
const MOST_BREAKPOINTS: usize = 128;

/// Whether automation points are normalised from 0 to 1, or given in each parameter's own unit.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    /// The numbers are positions from 0 to 1, as a host draws them.
    Positions,
    /// The numbers are values in each parameter's own unit.
    Values,
}

/// The next stretch of samples to process: its length, and how the engine's settings change over
/// it, if they do.
pub struct Piece {
    pub len: usize,
    pub change: Option<Change>,
}

pub struct Automation {
    product: &'static Product,
    scale: Scale,
    /// The count of samples since the last reset.
    now: i64,
    block: Block,
    last_block_samples: usize,
    /// The engine's latency at each [`Place`]. A parameter's changes wait that long.
    pub latencies: Latencies,
    histories: Vec<History>,
    timelines: Vec<Timeline>,
    /// The parameters that have breakpoints still to play. The vector has capacity for all of them,
    /// so it never allocates.
    moving: Vec<Id>,
    /// A second timeline for Bypass, which acts on the input without waiting for the latency. Its
    /// usual timeline acts on the output.
    input_bypass: Timeline,
    values: Values,
}

impl Automation {
    /// Makes the automation for a host, which sends positions from 0 to 1. It starts at the
    /// defaults, and never allocates again.
    pub fn of_positions(product: &'static Product) -> Self {
        Self::new(product, Scale::Positions, Values::defaults(product))
    }

    /// Makes the automation for the command line, which gives any number of values in advance. A
    /// jump in value is always played as a step, and never smoothed into a curve.
    pub fn of_values(product: &'static Product, values: Values) -> Self {
        Self::new(product, Scale::Values, values)
    }

    fn new(product: &'static Product, scale: Scale, values: Values) -> Self {
        let timeline = |id: Id| match scale {
            Scale::Positions => {
                Timeline::new(product.spec(id).position(values[id]).into(), Some(MOST_BREAKPOINTS))
            }
            Scale::Values => Timeline::new(values[id], None),
        };
        let timelines: Vec<_> = product.ids().map(timeline).collect();
        let bypass = product.ids().find(|&id| product.spec(id).role == Role::Bypass);
        let input_bypass = bypass.map_or_else(|| Timeline::new(0.0, None), timeline);
        Self {
            product,
            scale,
            now: 0,
            block: Block::default(),
            last_block_samples: 0,
            latencies: Latencies::default(),
            histories: vec![History::default(); timelines.len()],
            moving: Vec::with_capacity(timelines.len()),
            timelines,
            input_bypass,
            values,
        }
    }

    /// Every parameter's value at the end of the samples that `advance` last covered.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Whether the input is bypassed at the end of the samples that `advance` last covered. This
    /// changes before Bypass does in `values`, because it does not wait for the engine's latency.
    pub fn is_input_bypassed(&self) -> bool {
        self.input_bypass.value() != 0.0
    }

    /// The index of the next sample to be processed, counted from the last reset.
    pub fn now(&self) -> i64 {
        self.now
    }

    /// Whether every point has been played.
    pub fn is_still(&self) -> bool {
        self.moving.is_empty() && self.input_bypass.is_still()
    }

    /// Sets every parameter straight to its last automation point, and counts samples from 0 again.
    pub fn reset(&mut self) {
        self.timelines.iter_mut().for_each(Timeline::reset);
        self.input_bypass.reset();
        while let Some(id) = self.moving.pop() {
            self.values[id] = self.value(id);
        }
        self.histories.fill(History::default());
        self.block = Block::default();
        self.now = 0;
    }

    /// Call this before adding the points of a host's block.
    pub fn begin_block(&mut self, block_samples: usize, rate_hz: f64) {
        // A host that sends one value a block spaces its values by the previous block's length, so
        // that length is considered as well as this block's.
        let longer_block = block_samples.max(self.last_block_samples);
        let run_samples = (RUN_SECONDS * rate_hz).max(RUN_BLOCKS * longer_block as f64) as i64;
        self.block =
            Block { start: self.now, len: longer_block as i64, run_samples, brings_preset: false };
        if block_samples > 0 {
            self.last_block_samples = block_samples;
        }
    }

    /// Marks the rest of this block's points as a preset or a loaded state.
    pub fn expect_preset(&mut self) {
        self.block.brings_preset = true;
    }

    /// Stops each parameter's next automation point from being joined into a curve with earlier
    /// points, so that a jump in value is played as a step. Call this when the song starts, stops
    /// or jumps.
    pub fn end_runs(&mut self) {
        self.histories.iter_mut().for_each(History::end_run);
    }

    /// Adds an automation point for a parameter, `offset` samples from now. If that is earlier than
    /// the parameter's previous point, the new point is put on the same sample as the previous one.
    pub fn add(&mut self, id: Id, offset: i64, value: f64, sent: Sent) {
        let spec = self.product.spec(id);
        let history = &mut self.histories[id.0];
        let timeline = &mut self.timelines[id.0];
        let sample = (self.now + offset).max(history.earliest());
        if value == timeline.final_value() {
            return history.hold(sample);
        }
        // A switch, a choice or a whole number is never a line or a curve.
        let is_stepped = spec.steps().is_some();
        if is_stepped {
            history.end_run();
        }
        let meaning = history.read(sample, if is_stepped { Sent::Jump } else { sent }, &self.block);
        // A preset's values must all change together, so they do not wait for the engine's latency.
        // Nor do automation points at sample 0, as there is no earlier sound to wait for.
        let place =
            if meaning == Meaning::Preset || sample == 0 { Place::Input } else { spec.place };
        timeline.add(sample, value, meaning, place.latency_samples(self.latencies) as i64);
        if spec.role == Role::Bypass {
            self.input_bypass.add(sample, value, meaning, 0);
        }
        if sample == 0 {
            history.end_run();
        }
        if !self.moving.contains(&id) {
            self.moving.push(id);
        }
    }

    /// Advances to the end of the next piece, which is `most` samples long at most. If `most` is 0,
    /// only the steps that are due now are taken.
    pub fn advance(&mut self, most: usize) -> Piece {
        let now = self.now;
        // An engine jumps straight to the first settings that it is given, so the first call
        // advances by only one sample. Otherwise the engine would start at a ramp's final value.
        let most = if now == 0 && !self.is_still() { most.min(1) } else { most };
        let timelines =
            self.moving.iter().map(|id| &self.timelines[id.0]).chain([&self.input_bypass]);
        let len = timelines.map(|timeline| timeline.straight_samples(now)).fold(most, usize::min);

        let mut approach = self.input_bypass.advance(now, len);
        for index in 0..self.moving.len() {
            let id = self.moving[index];
            if let Some(own_approach) = self.timelines[id.0].advance(now, len) {
                approach = approach.max(Some(own_approach));
                self.values[id] = self.value(id);
            }
        }
        self.moving.retain(|id| !self.timelines[id.0].is_still());
        self.now += len as i64;
        let change = approach.map(|approach| match approach {
            Approach::Joined | Approach::Drawn => Change::Ramp(len),
            Approach::Step => Change::Step,
            Approach::Preset => Change::Crossfade,
        });
        Piece { len, change }
    }

    /// A parameter's present value, in its own unit.
    fn value(&self, id: Id) -> f64 {
        let spec = self.product.spec(id);
        match self.timelines[id.0].value() {
            value if self.scale == Scale::Values => value,
            // Hosts send positions from 0 to 1 as `f32`, and each is read as the shortest decimal
            // value that maps to it. A position that `f32` cannot hold exactly must come from a
            // ramp between two host positions, so its value is not rounded.
            position if f64::from(position as f32) == position => spec.value(position as f32),
            position => spec.exact_value(position),
        }
    }
}
