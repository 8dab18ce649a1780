//! The running loop of one string: Jaffe and Smith's extended Karplus-Strong algorithm (1983).
//!
//! ```text
//! pluck ─ + ─┬─ damping, gain ─ line ─ tap ─ stiffness ─┐
//!         │  └─ output                                  │
//!         └─────────────────────────────────────────────┘
//!
//! Y = Pluck / (1 − g · Damping · Line · Tap · Stiffness)
//! ```

mod moving;
mod stream;

use fearless_simd::{Level, Simd, dispatch};

use super::damping::{CORE_REACH, Kernel, MOST_REACH};
use super::loop_design::{LoopDesign, LoopSpec};
use super::pluck::Pluck;
use super::stiffness::Cascade;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Aligned, LANES, energy, is_silent, padded, vectorised};
use crate::dsp::line::Line;
use crate::dsp::tap::Tap;

/// The output that the damping kernel may still need.
const HISTORY: usize = (2 * MOST_REACH).next_multiple_of(LANES);
const RECENT: usize = HISTORY + 2 * CHUNK + 2 * LANES;

/// A moving loop is solved again after this many nudges.
const MOST_NUDGES: usize = 15;

/// A straight line from the last design to the present one.
#[derive(Clone, Copy, Default)]
struct Ramp {
    remaining: usize,
    delay_slope: f64,
    gain_slope: f64,
    eta_slope: f64,
    /// Whether the path is written out.
    is_laid: bool,
}

impl Ramp {
    #[inline(always)]
    fn advance(&mut self, len: usize) {
        if self.remaining > len {
            self.remaining -= len;
        } else {
            *self = Self::default();
        }
    }
}

pub struct Waveguide {
    level: Level,
    /// The loop that it moves to, and the one that it is designed for.
    wanted: LoopSpec,
    spec: LoopSpec,
    /// The design is exactly the one wanted, and holds under any vibrato.
    is_centred: bool,
    design: LoopDesign,
    kernel: Kernel,
    longest_samples: f64,
    /// The delay at the end of the ramp, with any vibrato.
    delay_samples: f64,
    ramp: Ramp,
    /// The delay at each sample of the ramp, which ends with the array.
    path: [f64; CHUNK],
    /// Whether the design is as it was solved, and how many more nudges it may take.
    is_solved: bool,
    nudges_left: usize,
    /// The least that it has been seen to hold since anything was put in.
    least_energy: f32,
    /// The damped output, on the same clock as the output. The kernel has to see past a sample to
    /// damp it, so the line runs behind by its reach, and the tap keeps further back than that.
    line: Line,
    tap: Tap,
    cascade: Cascade,
    dc_mean: f32,
    pluck: Pluck,
    now: i64,
    /// The latest output, which ends at `end`.
    recent: Aligned<[f32; RECENT]>,
    end: usize,
}

impl Waveguide {
    pub fn new(level: Level, spec: LoopSpec, lowest_hz: f64) -> Self {
        let design = LoopDesign::new(&spec);
        Self {
            level,
            wanted: spec,
            spec,
            is_centred: false,
            design,
            kernel: Kernel::new(&design.damping),
            longest_samples: spec.rate_hz / lowest_hz,
            delay_samples: 0.0,
            ramp: Ramp::default(),
            path: [0.0; _],
            is_solved: true,
            nudges_left: 0,
            least_energy: f32::INFINITY,
            line: Line::new((spec.rate_hz / lowest_hz) as usize),
            tap: Tap::new(level),
            cascade: Cascade::default(),
            pluck: Pluck::default(),
            dc_mean: 0.0,
            now: 0,
            recent: Aligned([0.0; _]),
            end: HISTORY,
        }
    }

    /// Stops the string, tunes it to the loop that it [aims at](Self::aim_at), and plucks it.
    pub fn pluck(&mut self, pluck: Pluck) {
        self.solve(self.wanted);
        // The strings of a chord are then not all solved again in the same block.
        self.nudges_left = self.design.stage.whole_samples() % (MOST_NUDGES + 1);
        self.line.clear_for(self.design.stage.whole_samples());
        self.tap.clear(&self.design.stage);
        let history = self.history();
        self.recent.0[HISTORY - history..HISTORY].fill(0.0);
        (self.dc_mean, self.least_energy) = (0.0, f32::INFINITY);
        (self.ramp, self.cascade, self.pluck) = (Ramp::default(), Cascade::default(), pluck);
        (self.now, self.end) = (self.kernel.reach as i64, HISTORY);
        self.delay_samples = self.design.stage.delay_samples();
    }

    fn solve(&mut self, spec: LoopSpec) {
        self.design = LoopDesign::new(&spec);
        (self.spec, self.is_solved) = (spec, true);
        self.kernel.redesign(&self.design.damping);
    }

    /// How much of its output is kept. A tail that starts later finds stale samples further back, but
    /// it starts from nothing.
    fn history(&self) -> usize {
        2 * if self.spec.loss_power < 2.0 {
            CORE_REACH.max(2 * self.kernel.reach).min(MOST_REACH)
        } else {
            CORE_REACH
        }
    }

    /// The RMS level over the last period, or that of the pluck while it is still going in.
    pub fn level(&self) -> f64 {
        let len = self.design.stage.whole_samples();
        let starts = (0..len).step_by(CHUNK).map(|age| (age, CHUNK.min(len - age)));
        let windows =
            starts.map(|(age, len)| self.line.window(self.line.now() - (age + len) as i64, len));
        let energy: f32 = vectorised!(self.level, windows.map(energy).sum());
        (f64::from(energy) / len as f64).sqrt().max(if self.pluck.is_done() {
            0.0
        } else {
            self.pluck.rms
        })
    }

    #[inline(always)]
    fn make_room(&mut self, len: usize) {
        if self.end + len + 2 * LANES > RECENT {
            let history = self.history();
            self.recent.0.copy_within(self.end - history..self.end, HISTORY - history);
            self.end = HISTORY;
        }
    }

    /// The last `len` samples that it has played.
    pub fn latest(&self, len: usize) -> &[f32] {
        &self.recent.0[self.end - len..self.end]
    }

    /// Plays `len` samples, not past the end of a move. Any `input` is added to the string.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, len: usize, input: Option<&[f32]>) {
        self.make_room(len);
        let (start, stop) = (self.end, self.end + len);
        if input.is_none() {
            self.stream(len);
        }
        while self.end < stop {
            let len = self.read(stop - self.end);
            if self.spec.sections > 0 || !self.pluck.is_done() || input.is_some() {
                self.stiffen_and_excite(len, input.map(|input| &input[self.end - start..][..len]));
            }
            (self.end, self.now) = (self.end + len, self.now + len as i64);
            self.damp(simd, len, self.design.gain);
        }
    }

    /// Takes the `len` samples just read through the stiffness, and adds the pluck and any `input`.
    #[inline(always)]
    fn stiffen_and_excite(&mut self, len: usize, input: Option<&[f32]>) {
        let (fresh, Ramp { remaining, eta_slope, .. }) =
            (&mut self.recent.0[self.end..][..len], self.ramp);
        let eta = self.design.stiffness.eta() - eta_slope * remaining as f64;
        self.cascade.process(self.level, &self.design.stiffness, (eta, eta_slope), fresh);
        if !self.pluck.is_done() {
            dispatch!(self.level, simd => self.pluck.add_to(simd, fresh));
        }
        if let Some(input) = input.filter(|input| !is_silent(input)) {
            self.least_energy = f32::INFINITY;
            fresh.iter_mut().zip(input).for_each(|(to, x)| *to += x);
        }
    }

    /// Reads as many of `most` samples as the line already holds, and says how many.
    #[inline(always)]
    fn read(&mut self, most: usize) -> usize {
        if self.ramp.remaining > 0 {
            return self.read_moving(most);
        }
        // Whole vectors waste no lanes.
        let room = self.design.stage.whole_samples() - self.kernel.reach;
        let len = if most <= room || room < LANES { most.min(room) } else { room - room % LANES };
        let out = &mut self.recent.0[self.end..];
        self.tap.read_still(&self.line, self.now, &self.design.stage, len, out);
        len
    }

    /// Damps what can now be damped into the line, and moves the ramp on by `len`.
    #[inline(always)]
    fn damp<S: Simd>(&mut self, simd: S, len: usize, final_gain: f64) {
        let Ramp { remaining, gain_slope, .. } = self.ramp;
        while let due @ 1.. = (self.now - self.line.now()) as i32 - self.kernel.reach as i32 {
            let (count, to) = ((due as usize).min(CHUNK + LANES), self.line.next());
            let x = &self.recent.0[self.end - due as usize - 2 * self.kernel.reach..];
            // The ramp follows the output's clock, which is the reach ahead of these samples.
            let to_go = f64::from(remaining as i32 + due - len as i32);
            let gain = ((final_gain - gain_slope * to_go) as f32, gain_slope as f32);
            self.kernel.apply(simd, x, gain, &mut to[..padded(count)]);
            if self.design.dip.depth != 0.0 {
                self.design.dip.apply(&mut self.dc_mean, &mut to[..count]);
            }
            self.line.keep(count);
        }
        self.ramp.advance(len);
    }
}
