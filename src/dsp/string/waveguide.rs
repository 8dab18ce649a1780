//! The running loop of one string: Jaffe and Smith's extended Karplus-Strong algorithm (1983).
//!
//! ```text
//! pluck ─ + ─┬─ damping, gain ─ line ─ tap ─ stiffness ─┐
//!         │  └─ output                                  │
//!         └─────────────────────────────────────────────┘
//!
//! Y = Pluck / (1 − g · Damping · Line · Tap · Stiffness)
//! ```

use fearless_simd::{Level, dispatch};

use super::damping::{CORE_REACH, Kernel, MOST_REACH};
use super::loop_design::{LoopDesign, LoopSpec};
use super::pluck::Pluck;
use super::stiffness::Cascade;
use crate::dsp::CHUNK;
use crate::dsp::lanes::{Aligned, LANES, energy, is_silent, padded, vectorised};
use crate::dsp::line::Line;
use crate::dsp::tap::{self, Reach, Tap};

/// The output that the damping kernel may still need.
const HISTORY: usize = (2 * MOST_REACH).next_multiple_of(LANES);
const RECENT: usize = HISTORY + 2 * CHUNK + 2 * LANES;

/// A moving loop is solved again after this many small moves.
const MOST_NUDGES: u8 = 15;

/// A straight line from the last design to the present one.
#[derive(Default)]
struct Ramp {
    remaining: usize,
    gain_slope: f64,
    eta_slope: f64,
}

pub struct Waveguide {
    level: Level,
    spec: LoopSpec,
    design: LoopDesign,
    kernel: Kernel,
    ramp: Ramp,
    /// The delay at each sample of the ramp, which ends with the array.
    path: [f64; CHUNK],
    /// The moves since the loop was last solved.
    nudges: u8,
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
            spec,
            design,
            kernel: design.damping.kernel(),
            ramp: Ramp::default(),
            path: [0.0; _],
            nudges: 0,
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

    /// Stops the string, tunes it, and plucks it.
    pub fn pluck(&mut self, spec: LoopSpec, pluck: Pluck) {
        self.redesign(spec);
        self.line.clear_for(self.design.stage.whole_samples());
        self.tap.clear(&self.design.stage);
        let history = self.history();
        self.recent.0[HISTORY - history..HISTORY].fill(0.0);
        (self.dc_mean, self.least_energy) = (0.0, f32::INFINITY);
        (self.ramp, self.cascade, self.pluck) = (Ramp::default(), Cascade::default(), pluck);
        (self.now, self.end) = (self.kernel.reach as i64, HISTORY);
    }

    /// Moves to another design over the next `samples`. The last move must have ended. Only the
    /// last of a run of moves has to be exact.
    pub fn retune(&mut self, spec: LoopSpec, samples: usize, is_last: bool) {
        let traits = |design: &LoopDesign| {
            [design.stage.delay_samples(), design.gain, design.stiffness.eta()]
        };
        let [old_delay, old_gain, old_eta] = traits(&self.design);
        let may_nudge = self.nudges < MOST_NUDGES && !is_last;
        match self.design.nudged(&self.spec, &spec).filter(|_| may_nudge) {
            Some(stage) => {
                (self.spec, self.design.stage, self.nudges) = (spec, stage, self.nudges + 1)
            }
            None => self.redesign(spec),
        }
        if !is_last && self.is_growing() {
            self.design.gain *= 0.9;
            // The design is no longer the one that was solved.
            self.nudges = 1;
        }
        self.line.grow_for(self.design.stage.whole_samples());
        // A narrower kernel lets the line catch up, and the tap may now count on that.
        self.damp(0, old_gain);
        let ([delay, gain, eta], each) = (traits(&self.design), (samples as f64).recip());
        self.ramp = Ramp {
            remaining: samples,
            gain_slope: (gain - old_gain) * each,
            eta_slope: (eta - old_eta) * each,
        };
        let slope = (delay - old_delay) * each;
        let path = self.path[CHUNK - samples..].iter_mut().zip(1 - samples as i32..);
        vectorised!(self.level, path.for_each(|(to, n)| *to = delay + slope * f64::from(n)));
    }

    /// A moving tap is not passive, and in a very short loop it can pump. Such a loop is watched.
    fn is_growing(&mut self) -> bool {
        const WATCHED: usize = 2 * CORE_REACH;
        if 2.0 * self.spec.period_samples > WATCHED as f64
            || !self.pluck.is_done()
            || self.now < WATCHED as i64
        {
            self.least_energy = f32::INFINITY;
            return false;
        }
        let energy = energy(&self.recent.0[self.end - WATCHED..self.end]);
        self.least_energy = self.least_energy.min(energy);
        // A driven string may grow, but not past an RMS level of 0.5.
        energy > (2.0 * self.least_energy).min(0.25 * WATCHED as f32)
    }

    fn redesign(&mut self, spec: LoopSpec) {
        (self.spec, self.design, self.nudges) = (spec, LoopDesign::new(&spec), 0);
        self.kernel = self.design.damping.kernel();
    }

    pub fn is_exact(&self) -> bool {
        self.nudges == 0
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

    /// The next `len` samples: at most a chunk, and not past the end of a move. Any `input` is
    /// added to the string.
    pub fn run(&mut self, len: usize, input: Option<&[f32]>) -> &[f32] {
        if self.end + len + 2 * LANES > RECENT {
            let history = self.history();
            self.recent.0.copy_within(self.end - history..self.end, HISTORY - history);
            self.end = HISTORY;
        }
        let (start, stop) = (self.end, self.end + len);
        while self.end < stop {
            let len = self.read(stop - self.end);
            let fresh = &mut self.recent.0[self.end..self.end + len];
            if self.spec.sections > 0 {
                let Ramp { remaining, eta_slope, .. } = self.ramp;
                let eta = self.design.stiffness.eta() - eta_slope * remaining as f64;
                self.cascade.process(self.level, &self.design.stiffness, (eta, eta_slope), fresh);
            }
            if !self.pluck.is_done() {
                dispatch!(self.level, simd => self.pluck.add_to(simd, fresh));
            }
            if let Some(input) = input.filter(|input| !is_silent(input)) {
                self.least_energy = f32::INFINITY;
                fresh.iter_mut().zip(&input[self.end - start..]).for_each(|(to, x)| *to += x);
            }
            (self.end, self.now) = (self.end + len, self.now + len as i64);
            self.damp(len, self.design.gain);
        }
        &self.recent.0[start..stop]
    }

    /// Reads as many of `most` samples as the line already holds, and says how many.
    fn read(&mut self, most: usize) -> usize {
        let (stage, reach) = (&self.design.stage, self.kernel.reach);
        let out = &mut self.recent.0[self.end..];
        if self.ramp.remaining == 0 {
            // Whole vectors waste no lanes.
            let room = stage.whole_samples() - reach;
            let len =
                if most <= room || room < LANES { most.min(room) } else { room - room % LANES };
            self.tap.read_still(&self.line, self.now, stage, len, out);
            return len;
        }
        let (path, reach) = (
            &self.path[CHUNK - self.ramp.remaining..][..most],
            Reach::new(self.spec.interpolator, reach + 1),
        );
        // The path is straight, so its ends are its extremes.
        let len = tap::readable(reach, path[0].min(path[most - 1]), path);
        self.tap.read_moving(&self.line, self.now, reach, &path[..len], out);
        len
    }

    /// Damps what can now be damped into the line, and moves the ramp on by `len`.
    #[inline(always)]
    fn damp(&mut self, len: usize, final_gain: f64) {
        let Ramp { remaining, gain_slope, .. } = self.ramp;
        while let due @ 1.. = (self.now - self.line.now()) as i32 - self.kernel.reach as i32 {
            let (count, to) = ((due as usize).min(CHUNK + LANES), self.line.next());
            let x = &self.recent.0[self.end - due as usize - 2 * self.kernel.reach..];
            // The ramp follows the output's clock, which is the reach ahead of these samples.
            let to_go = f64::from(remaining as i32 + due - len as i32);
            let gain = ((final_gain - gain_slope * to_go) as f32, gain_slope as f32);
            dispatch!(self.level, simd => self.kernel.apply(simd, x, gain, &mut to[..padded(count)]));
            if self.design.dip.depth != 0.0 {
                self.design.dip.apply(&mut self.dc_mean, &mut to[..count]);
            }
            self.line.keep(count);
        }
        if remaining > len {
            self.ramp.remaining -= len;
        } else {
            self.ramp = Ramp::default();
        }
    }
}
