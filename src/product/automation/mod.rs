//! Turns the points of a host or of the command line into changes of an engine, each at its sample.
//!
//! ```text
//! points ─ meaning ─ latency ─ course ─ pieces ─ engine
//! ```
//!
//! Time is cut into **pieces**, in each of which every parameter holds, steps or moves in a straight line.
//! A piece ends with the block at the latest, so a ramp that the engine is given is never interrupted.

mod course;
mod meaning;
#[cfg(test)]
mod tests;

use super::Product;
use super::param::{Id, Place, Role, Values};
use crate::dsp::{Change, Latencies};
use course::{Course, Way};
pub use meaning::Sent;
use meaning::{Block, History, Meaning};

/// Jumps that are no further apart than the longer of these are samples of a curve. A mouse or a
/// controller sends 30 values a second or more, and thirty-second notes at 200 are further apart.
const RUN_SECONDS: f64 = 0.035;
const RUN_BLOCKS: f64 = 1.25;
/// How many knots of a host's can wait for each parameter. Beyond that the least telling are dropped.
const MOST_KNOTS: usize = 128;

/// What the numbers in the points are.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    /// Positions from 0 to 1, as a host draws them.
    Positions,
    /// Values in each parameter's own unit.
    Values,
}

/// The next samples to play, and how the values have changed for them.
pub struct Piece {
    pub len: usize,
    pub change: Option<Change>,
}

pub struct Automation {
    product: &'static Product,
    scale: Scale,
    /// Samples since the last reset.
    now: i64,
    block: Block,
    last_block_samples: usize,
    /// What each [`Place`] waits for.
    pub latencies: Latencies,
    histories: Vec<History>,
    courses: Vec<Course>,
    /// The parameters whose courses have knots ahead. It has room for them all.
    moving: Vec<Id>,
    /// Bypass acts at both ends. Its row's course is that at the output.
    input_bypass: Course,
    values: Values,
}

impl Automation {
    /// For a host, which sends positions. It starts at the defaults, and never allocates again.
    pub fn of_positions(product: &'static Product) -> Self {
        Self::new(product, Scale::Positions, Values::defaults(product))
    }

    /// For the command line, which gives any number of values in advance. Its jumps are always steps.
    pub fn of_values(product: &'static Product, values: Values) -> Self {
        Self::new(product, Scale::Values, values)
    }

    fn new(product: &'static Product, scale: Scale, values: Values) -> Self {
        let course = |id: Id| match scale {
            Scale::Positions => {
                Course::new(product.spec(id).position(values[id]).into(), Some(MOST_KNOTS))
            }
            Scale::Values => Course::new(values[id], None),
        };
        let courses: Vec<_> = product.ids().map(course).collect();
        let bypass = product.ids().find(|&id| product.spec(id).role == Role::Bypass);
        let input_bypass = bypass.map_or_else(|| Course::new(0.0, None), course);
        Self {
            product,
            scale,
            now: 0,
            block: Block::default(),
            last_block_samples: 0,
            latencies: Latencies::default(),
            histories: vec![History::default(); courses.len()],
            moving: Vec::with_capacity(courses.len()),
            courses,
            input_bypass,
            values,
        }
    }

    /// Every parameter's value at the end of the last piece.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Whether the input is bypassed there. That is ahead of the parameter's value by the latency.
    pub fn is_input_bypassed(&self) -> bool {
        self.input_bypass.value() != 0.0
    }

    /// The first sample of the next piece, counted from the last reset.
    pub fn now(&self) -> i64 {
        self.now
    }

    /// Whether every point has been played.
    pub fn is_still(&self) -> bool {
        self.moving.is_empty() && self.input_bypass.is_still()
    }

    /// Goes straight to the last points, and counts the samples from 0 again.
    pub fn reset(&mut self) {
        self.courses.iter_mut().for_each(Course::reset);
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
        // The gap between the starts of two blocks is the length of the first.
        let longer_block = block_samples.max(self.last_block_samples);
        let run_samples = (RUN_SECONDS * rate_hz).max(RUN_BLOCKS * longer_block as f64) as i64;
        self.block =
            Block { start: self.now, len: longer_block as i64, run_samples, brings_preset: false };
        if block_samples > 0 {
            self.last_block_samples = block_samples;
        }
    }

    /// Says that the block's further points are a preset or a loaded state.
    pub fn expect_preset(&mut self) {
        self.block.brings_preset = true;
    }

    /// Says that the song has started, stopped or jumped, so the next value is no part of the last curve.
    pub fn end_runs(&mut self) {
        self.histories.iter_mut().for_each(History::end_run);
    }

    /// Adds a parameter's point, `offset` samples from now. It is never earlier than that parameter's last.
    pub fn add(&mut self, id: Id, offset: i64, value: f64, sent: Sent) {
        let spec = self.product.spec(id);
        let history = &mut self.histories[id.0];
        let course = &mut self.courses[id.0];
        let sample = (self.now + offset).max(history.earliest());
        if value == course.final_value() {
            return history.hold(sample);
        }
        // A switch, a choice or a whole number is never a line or a curve.
        let is_stepped = spec.steps().is_some();
        if is_stepped {
            history.end_run();
        }
        let meaning = history.read(sample, if is_stepped { Sent::Jump } else { sent }, &self.block);
        // A preset is taken whole, and before the first sample there is no sound to wait for.
        let place =
            if meaning == Meaning::Preset || sample == 0 { Place::Input } else { spec.place };
        course.add(sample, value, meaning, place.latency_samples(self.latencies) as i64);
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

    /// Moves the values to the end of the next piece, which has `most` samples at most. With none, only the
    /// steps that are due now are taken.
    pub fn advance(&mut self, most: usize) -> Piece {
        let now = self.now;
        // An engine takes its first settings at once, so they have to be those of the first sample.
        let most = if now == 0 && !self.is_still() { most.min(1) } else { most };
        let courses = self.moving.iter().map(|id| &self.courses[id.0]).chain([&self.input_bypass]);
        let len = courses.map(|course| course.straight_samples(now)).fold(most, usize::min);

        let mut way = self.input_bypass.advance(now, len);
        for index in 0..self.moving.len() {
            let id = self.moving[index];
            if let Some(own_way) = self.courses[id.0].advance(now, len) {
                way = way.max(Some(own_way));
                self.values[id] = self.value(id);
            }
        }
        self.moving.retain(|id| !self.courses[id.0].is_still());
        self.now += len as i64;
        let change = way.map(|way| match way {
            Way::Joined | Way::Drawn => Change::Ramp(len),
            Way::Step => Change::Step,
            Way::Preset => Change::Crossfade,
        });
        Piece { len, change }
    }

    /// The value that a parameter's course has come to.
    fn value(&self, id: Id) -> f64 {
        let spec = self.product.spec(id);
        match self.courses[id.0].value() {
            value if self.scale == Scale::Values => value,
            // Hosts send positions as `f32`, and each stands for its shortest decimal. A position that
            // `f32` cannot hold lies between two of them.
            position if f64::from(position as f32) == position => spec.value(position as f32),
            position => spec.exact_value(position),
        }
    }
}
