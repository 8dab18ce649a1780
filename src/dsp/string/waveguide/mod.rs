//! The running loop of one string: Jaffe and Smith's extended Karplus-Strong algorithm (1983).
//!
//! ```text
//! pluck ─ + ─┬─ damping, gain ─ line ─ tap ─ stiffness ─┐
//!         │  └─ output                                  │
//!         └─────────────────────────────────────────────┘
//!
//! Y = Pluck / (1 − g · Damping · Line · Tap · Stiffness)
//! ```
//!
//! The damping kernel is symmetric, so it has to see past a sample to damp it. The line therefore
//! runs behind the output by the kernel's radius, and the tap's delay is longer than that.

mod damping;
mod dc_dip;
mod design;
mod growth;
mod history;
mod losses;
mod one_pass;
pub mod pluck;
mod spec;
mod stiffness;
mod tuner;

use fearless_simd::{Level, Simd, dispatch};

use crate::dsp::CHUNK;
use crate::dsp::lanes::{LANES, energy, is_silent, padded, vectorised};
use crate::dsp::line::Line;
use crate::dsp::resonance::SHORTEST_PERIOD;
use crate::dsp::tap::{ReadSpec, Tap};
use damping::{CORE_RADIUS, Kernel, MOST_RADIUS};
pub use design::LoopDesign;
use growth::{GrowthWatch, WATCHED};
use history::History;
use pluck::Pluck;
pub use spec::{LOWEST_HZ, LoopSpec, T60_NEPERS, t60_seconds};
use stiffness::Cascade;
use tuner::Tuner;

/// The widest vibrato, of a semitone, adds less to a delay than that delay over this.
const VIBRATO_DIVISOR: usize = 16;

/// A straight line from the last tick's design to the present one.
#[derive(Clone, Copy, Default)]
struct DesignRamp {
    samples_left: usize,
    /// The change of each in a sample.
    delay_slope: f64,
    gain_slope: f64,
    eta_slope: f64,
}

pub struct Waveguide {
    simd_level: Level,
    tuner: Tuner,
    /// The longest period that its line has room for.
    longest_samples: f64,
    /// The tap's delay at the end of the ramp, with any vibrato.
    delay_samples: f64,
    ramp: DesignRamp,
    /// The delay at each sample of the ramp, which ends with the array.
    delays: [f64; CHUNK],
    growth: GrowthWatch,
    /// The time of the next output, on the line's clock.
    now: i64,
    history: History,
    kernel: Kernel,
    /// The state of the dip at DC.
    dc: f32,
    line: Line,
    tap: Tap,
    cascade: Cascade,
    pluck: Pluck,
}

impl Waveguide {
    pub fn new(simd_level: Level, spec: LoopSpec, lowest_hz: f64) -> Self {
        let tuner = Tuner::new(spec);
        let longest_samples = spec.rate_hz / lowest_hz;
        Self {
            simd_level,
            kernel: Kernel::new(&tuner.design().damping),
            tuner,
            longest_samples,
            delay_samples: 0.0,
            ramp: DesignRamp::default(),
            delays: [0.0; _],
            growth: GrowthWatch::new(),
            now: 0,
            history: History::new(),
            dc: 0.0,
            line: Line::new(longest_samples as usize),
            tap: Tap::new(simd_level),
            cascade: Cascade::default(),
            pluck: Pluck::default(),
        }
    }

    /// Gives it the loop to move to, from the next tick or pluck.
    pub fn set_target(&mut self, spec: LoopSpec) {
        self.tuner.set_target(spec);
    }

    /// Stops the string, tunes it to its target, and plucks it.
    pub fn pluck(&mut self, pluck: Pluck) {
        self.tuner = Tuner::new(*self.tuner.target());
        let design = self.tuner.design();
        self.kernel.redesign(&design.damping);
        self.delay_samples = design.stage.delay_samples();
        self.ramp = DesignRamp::default();
        self.growth = GrowthWatch::new();
        self.now = self.kernel.radius() as i64;
        self.history.clear(self.history_len());
        self.dc = 0.0;
        self.line.clear_for(design.stage.whole_samples());
        self.tap.clear(&design.stage);
        self.cascade = Cascade::default();
        self.pluck = pluck;
    }

    /// How much output is kept: enough for any core, and for a tail that doubles its radius. A tail
    /// that appears during a note may reach stale samples, but its taps fade in from zero.
    #[inline(always)]
    fn history_len(&self) -> usize {
        let tail_radius = if self.tuner.spec().has_tail() { 2 * self.kernel.radius() } else { 0 };
        2 * tail_radius.clamp(CORE_RADIUS, MOST_RADIUS)
    }

    /// Sets out for its target, with the period times `period_factor`, to arrive after `samples`.
    /// The last tick must have been played. Returns false if it is there already, exactly.
    #[inline(always)]
    pub fn tick(&mut self, period_factor: f64, samples: usize) -> bool {
        let period_samples = (self.tuner.target().period_samples * period_factor)
            .clamp(SHORTEST_PERIOD, self.longest_samples);
        let per_sample = (samples as f64).recip();
        let is_redesigned = !self.tuner.is_centred() && self.redesign(period_samples, per_sample);

        let vibrato_samples = period_samples - self.tuner.spec().period_samples;
        let old_delay = self.delay_samples;
        self.delay_samples = self.tuner.stage().delay_samples() + vibrato_samples;
        let moves = is_redesigned || self.delay_samples != old_delay || vibrato_samples != 0.0;
        if moves {
            let slope = (self.delay_samples - old_delay) * per_sample;
            self.ramp.samples_left = samples;
            self.ramp.delay_slope = slope;
            for (delay, time) in self.delays[CHUNK - samples..].iter_mut().zip(1 - samples as i32..)
            {
                *delay = self.delay_samples + slope * f64::from(time);
            }
        }
        moves
    }

    /// Returns whether the design has changed.
    #[inline(never)]
    fn redesign(&mut self, period_samples: f64, per_sample: f64) -> bool {
        let old_gain = self.tuner.design().gain;
        let old_eta = self.tuner.design().stiffness.eta();
        let is_watchable = self.pluck.is_done() && self.now >= WATCHED as i64;
        let latest = is_watchable.then(|| &self.history.since(WATCHED)[..WATCHED]);
        let is_growing = |period_samples| self.growth.is_growing(period_samples, latest);
        let has_changed = self.tuner.update(period_samples, is_growing);

        let design = *self.tuner.design();
        if has_changed {
            self.kernel.redesign(&design.damping);
        }
        let whole = design.stage.whole_samples();
        self.line.grow_for(whole + whole / VIBRATO_DIVISOR);
        // A narrower kernel can damp more of the output at once, and the tap may now need that.
        dispatch!(self.simd_level, simd => self.damp(simd, 0, old_gain));
        self.ramp.gain_slope = (design.gain - old_gain) * per_sample;
        self.ramp.eta_slope = (design.stiffness.eta() - old_eta) * per_sample;
        has_changed
    }

    /// The RMS level over the last period, or that of the pluck while it is still going in.
    pub fn rms(&self) -> f64 {
        let len = self.tuner.stage().whole_samples();
        let chunk = |age: usize| self.line.delayed(age, CHUNK.min(len - age));
        let chunks = (0..len).step_by(CHUNK).map(chunk);
        let energy: f32 = vectorised!(self.simd_level, chunks.map(energy).sum());
        let pluck_rms = if self.pluck.is_done() { 0.0 } else { self.pluck.rms() };
        (f64::from(energy) / len as f64).sqrt().max(pluck_rms)
    }

    /// The last `len` samples that it has played.
    #[inline(always)]
    pub fn latest(&self, len: usize) -> &[f32] {
        &self.history.since(len)[..len]
    }

    /// Plays `len` samples, a chunk at most and not past a tick. Any `input` is added to the string.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, len: usize, input: Option<&[f32]>) {
        self.history.make_room(len, self.history_len());
        let mut done = if input.is_none() { self.run_in_one_pass(len) } else { 0 };
        while done < len {
            let count = self.read(len - done);
            self.stiffen_and_excite(count, input.map(|input| &input[done..][..count]));
            self.history.commit(count);
            self.now += count as i64;
            self.damp(simd, count, self.tuner.design().gain);
            self.advance_ramp(count);
            done += count;
        }
    }

    /// Reads as many of `most` samples as the line already holds, and says how many.
    #[inline(always)]
    fn read(&mut self, most: usize) -> usize {
        if self.ramp.samples_left > 0 {
            return self.read_moving(most);
        }
        let stage = self.tuner.stage();
        let held = stage.whole_samples() - self.kernel.radius();
        // Whole vectors waste no lanes.
        let len = if most <= held || held < LANES { most.min(held) } else { held - held % LANES };
        self.tap.read_still(&self.line, self.now, stage, len, self.history.unwritten());
        len
    }

    #[inline(never)]
    fn read_moving(&mut self, most: usize) -> usize {
        let spec = ReadSpec::new(self.tuner.spec().interpolator, self.kernel.radius() + 1);
        let delays = &self.delays[CHUNK - self.ramp.samples_left..][..most];
        // The delays lie on a straight line, so the shortest is at one end.
        let len = spec.readable(delays[0].min(delays[most - 1]), delays);
        let spec = spec.at_constant_speed(self.ramp.delay_slope);
        self.tap.read_moving(&self.line, self.now, spec, &delays[..len], self.history.unwritten());
        len
    }

    /// Takes the `len` samples just read through the stiffness, and adds the pluck and any `input`.
    #[inline(always)]
    fn stiffen_and_excite(&mut self, len: usize, input: Option<&[f32]>) {
        let samples = &mut self.history.unwritten()[..len];
        let stiffness = &self.tuner.design().stiffness;
        let DesignRamp { samples_left, eta_slope, .. } = self.ramp;
        let eta = stiffness.eta() - eta_slope * samples_left as f64;
        self.cascade.process(self.simd_level, stiffness, eta, eta_slope, samples);
        if !self.pluck.is_done() {
            dispatch!(self.simd_level, simd => self.pluck.add_to(simd, samples));
        }
        if let Some(input) = input.filter(|input| !is_silent(input)) {
            self.growth = GrowthWatch::new();
            samples.iter_mut().zip(input).for_each(|(sample, input)| *sample += input);
        }
    }

    /// Damps into the line all the output that the kernel can now see past. The ramp, which
    /// ends at `final_gain`, has yet to be advanced over the last `fresh` samples.
    #[inline(always)]
    fn damp<S: Simd>(&mut self, simd: S, fresh: usize, final_gain: f64) {
        let DesignRamp { samples_left, gain_slope, .. } = self.ramp;
        let radius = self.kernel.radius();
        let dip = &self.tuner.design().dip;
        while let due @ 1.. = (self.now - self.line.now()) as i32 - radius as i32 {
            let count = (due as usize).min(CHUNK + LANES);
            let output = self.history.since(due as usize + 2 * radius);
            let damped = self.line.unwritten();
            let until_final = f64::from(samples_left as i32 + due - fresh as i32);
            let gain = (final_gain - gain_slope * until_final) as f32;
            self.kernel.apply(simd, output, gain, gain_slope as f32, &mut damped[..padded(count)]);
            if dip.is_on() {
                dip.apply(&mut self.dc, &mut damped[..count]);
            }
            self.line.commit(count);
        }
    }

    #[inline(always)]
    fn advance_ramp(&mut self, len: usize) {
        if self.ramp.samples_left > len {
            self.ramp.samples_left -= len;
        } else {
            self.ramp = DesignRamp::default();
        }
    }
}
