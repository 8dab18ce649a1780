//! The running loop of one string: Jaffe and Smith's extended Karplus-Strong algorithm (1983).
//!
//! ```text
//! pluck ─ + ─┬─ damping, gain ─ line ─ reader ─ stiffness ─┐
//!         │  └─ output                                     │
//!         └────────────────────────────────────────────────┘
//!
//! Y = Pluck / (1 − g · Damping · Line · Reader · Stiffness)
//! ```
//!
//! The damping kernel is symmetric, so it needs later samples to filter each one. The line is
//! therefore written behind the output by the kernel's radius, and the reader's delay must be
//! longer than that.

mod blend;
mod damping;
mod dc_dip;
mod design;
mod history;
mod losses;
mod motion;
mod one_pass;
pub mod pluck;
#[cfg(feature = "plugin")]
pub mod pluck_shape;
mod spec;
mod stiffness;
mod tuner;

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use crate::dsp::CHUNK;
use crate::dsp::lanes::{LANES, energy, padded, vectorised};
use crate::dsp::line::Line;
use crate::dsp::reader::{ReadSpec, Reader};
use crate::dsp::resonance::SHORTEST_PERIOD;
use blend::Blend;
use damping::{CORE_RADIUS, Kernel, MOST_RADIUS};
use dc_dip::DcDip;
pub use design::LoopDesign;
use design::VIBRATO_DIVISOR;
use history::History;
use motion::LoopMotion;
use pluck::Pluck;
pub use spec::{LOWEST_HZ, LoopSpec, T60_NEPERS, t60_seconds};
use stiffness::{Cascade, CascadeJob};
use tuner::Tuner;

pub struct Waveguide {
    simd_level: Level,
    tuner: Tuner,
    /// The longest period that the line has room for.
    longest_samples: f64,
    motion: LoopMotion,
    /// The time of the next output sample, on the line's clock.
    now: i64,
    history: History,
    kernel: Kernel,
    dip: DcDip,
    /// The state of the dip's low-pass.
    dc: f32,
    line: Line,
    reader: Reader,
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
            motion: LoopMotion::new(),
            now: 0,
            history: History::new(),
            dip: DcDip::default(),
            dc: 0.0,
            line: Line::new(longest_samples as usize),
            reader: Reader::new(simd_level),
            cascade: Cascade::default(),
            pluck: Pluck::default(),
        }
    }

    /// Sets the pitch, decay and tone that the string glides to, from the next tick.
    pub fn set_target(&mut self, spec: LoopSpec) {
        self.tuner.set_target(spec);
    }

    /// Silences the string, tunes it to `spec`, and plucks it.
    pub fn pluck(&mut self, spec: LoopSpec, pluck: Pluck) {
        self.tuner = Tuner::new(spec);
        let design = self.tuner.design();
        self.kernel.redesign(&design.damping);
        self.motion.stop_at(design);
        self.now = self.kernel.radius() as i64;
        self.history.clear(self.history_len());
        self.dip = design.dip;
        self.dc = 0.0;
        self.line.clear_for(design.stage.whole_samples());
        self.reader.clear(&design.stage);
        self.cascade = Cascade::new(&design.stiffness);
        self.pluck = pluck;
    }

    /// Plucks the string again while it rings, unless the last pluck is still being fed in.
    pub fn pluck_again(&mut self, pluck: Pluck) {
        if self.pluck.is_done() {
            self.pluck = pluck;
        }
    }

    /// How many past output samples to keep for the damping FIR, which reads one radius to each
    /// side of its centre. There is always enough for its widest run of dense weights. If it has
    /// sparse outer weights too, there is enough for its radius to double. Outer weights that are
    /// added during a note may read stale samples, but they fade in from zero.
    #[inline(always)]
    fn history_len(&self) -> usize {
        let tail_radius = if self.tuner.spec().has_tail() { 2 * self.kernel.radius() } else { 0 };
        2 * tail_radius.clamp(CORE_RADIUS, MOST_RADIUS)
    }

    /// Starts a tick that is `samples` long. Over that tick the loop ramps to its target, with the
    /// target's period multiplied by `period_factor`. The last tick must have been rendered in
    /// full. Returns false if the loop has nothing to change.
    #[inline(always)]
    pub fn tick(&mut self, period_factor: f64, samples: usize) -> bool {
        let period_samples = (self.tuner.target().period_samples * period_factor)
            .clamp(SHORTEST_PERIOD, self.longest_samples);
        let blend = if self.tuner.holds_under_vibrato() {
            None
        } else {
            self.redesign(period_samples, samples)
        };
        let vibrato_samples = period_samples - self.tuner.spec().period_samples;
        let delay_samples = self.tuner.stage().delay_samples() + vibrato_samples;
        let moves =
            blend.is_some() || vibrato_samples != 0.0 || delay_samples != self.motion.delay();
        if moves {
            let blend = blend.unwrap_or(Blend::Ramp);
            self.motion.go_to(self.tuner.design(), delay_samples, blend, samples);
        }
        // The line is written behind the output by the damping kernel's radius. If that radius has
        // shrunk, the line is brought up to date now, as the reader may need the extra samples.
        if self.line.now() + (self.kernel.radius() as i64) < self.now {
            dispatch!(self.simd_level, simd => self.damp(simd, 0));
        }
        moves
    }

    /// Updates the design for this period. If it has changed, returns how to blend into it over
    /// this tick.
    #[inline(never)]
    fn redesign(&mut self, period_samples: f64, samples: usize) -> Option<Blend> {
        let old = *self.tuner.design();
        let has_changed = self.tuner.update(period_samples);
        let design = self.tuner.design();
        let blend = has_changed.then(|| Blend::between(&old, design));
        self.kernel.redesign(&design.damping);
        self.dip = design.dip;
        if let Some(Blend::Midpoint { dip, .. }) = blend {
            self.kernel.average_with(&old.damping);
            self.dip = dip;
        }
        let shed_samples = self.cascade.redesign(&design.stiffness, samples);
        self.reader.rewind(shed_samples);
        self.motion.rewind(shed_samples);

        let whole = design.stage.whole_samples();
        self.line.grow_for(whole + design.period_samples as usize / VIBRATO_DIVISOR);
        blend
    }

    /// The string's RMS level over the last period, or the pluck's if that is louder and still
    /// being fed in.
    pub fn rms(&self) -> f64 {
        let len = self.tuner.stage().whole_samples();
        let chunk = |age: usize| self.line.delayed(age, CHUNK.min(len - age));
        let chunks = (0..len).step_by(CHUNK).map(chunk);
        let energy: f32 = vectorised!(self.simd_level, chunks.map(energy).sum());
        let pluck_rms = if self.pluck.is_done() { 0.0 } else { self.pluck.rms() };
        (f64::from(energy) / len as f64).sqrt().max(pluck_rms)
    }

    /// The last `len` samples that the string has played.
    #[inline(always)]
    pub fn latest(&self, len: usize) -> &[f32] {
        &self.history.since(len)[..len]
    }

    /// Renders `len` samples, and adds any `input` to the string. `len` must be at most a chunk,
    /// and must not pass the end of a tick.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, len: usize, input: Option<&[f32]>) {
        self.history.make_room(len, self.history_len());
        let done = if input.is_none() { self.run_in_one_pass(len) } else { 0 };
        Self::run_stages(simd, [self], done..len, input);
    }

    /// Renders two strings as [`run`](Self::run) does. If both are stiff, this is quicker than
    /// rendering one after the other.
    #[inline(always)]
    pub fn run_both<S: Simd>(
        simd: S,
        [one, other]: &mut [Self; 2],
        len: usize,
        input: Option<&[f32]>,
    ) {
        if one.cascade.is_on() && other.cascade.is_on() {
            one.history.make_room(len, one.history_len());
            other.history.make_room(len, other.history_len());
            Self::run_stages(simd, [one, other], 0..len, input);
        } else {
            for string in [one, other] {
                dispatch!(string.simd_level, simd => string.run(simd, len, input));
            }
        }
    }

    /// Runs strings round their loops together, in pieces no longer than the shortest loop. Either
    /// all of them are stiff, or none.
    #[inline(always)]
    fn run_stages<S: Simd, const N: usize>(
        simd: S,
        mut strings: [&mut Self; N],
        mut rest: Range<usize>,
        input: Option<&[f32]>,
    ) {
        while !rest.is_empty() {
            let len = strings.iter().fold(rest.len(), |most, string| string.readable(most));
            for string in &mut strings {
                string.read(len);
            }
            if strings[0].cascade.is_on() {
                let jobs = strings.each_mut().map(|string| CascadeJob {
                    cascade: &mut string.cascade,
                    samples_left: string.motion.samples_left(),
                    samples: string.history.unwritten(),
                });
                dispatch!(simd.level(), simd => stiffness::process(simd, len, jobs));
            }
            for string in &mut strings {
                string.excite(len, input.map(|input| &input[rest.start..][..len]));
                string.history.commit(len);
                string.now += len as i64;
                string.damp(simd, len);
                string.motion.advance(len);
            }
            rest.start += len;
        }
    }

    #[inline(always)]
    fn read_spec(&self) -> ReadSpec {
        ReadSpec::new(self.tuner.spec().interpolator, self.kernel.radius() + 1)
    }

    /// How many of the next `most` samples can be read from what the line already holds.
    #[inline(always)]
    fn readable(&self, most: usize) -> usize {
        if self.motion.samples_left() > 0 {
            return self.motion.readable(self.read_spec(), most);
        }
        let held = self.tuner.stage().whole_samples() - self.kernel.radius();
        // The count is rounded down to whole vectors where it can be, so that no lanes are wasted.
        if most <= held || held < LANES { most.min(held) } else { held - held % LANES }
    }

    #[inline(always)]
    fn read(&mut self, len: usize) {
        let spec = self.read_spec();
        let out = self.history.unwritten();
        if self.motion.samples_left() > 0 {
            self.motion.read(&mut self.reader, &self.line, self.now, spec, len, out);
        } else {
            self.reader.read_still(&self.line, self.now, self.tuner.stage(), len, out);
        }
    }

    /// Adds the pluck and any `input` to the `len` samples just read.
    #[inline(always)]
    fn excite(&mut self, len: usize, input: Option<&[f32]>) {
        let samples = &mut self.history.unwritten()[..len];
        if !self.pluck.is_done() {
            dispatch!(self.simd_level, simd => self.pluck.add_to(simd, samples));
        }
        if let Some(input) = input {
            samples.iter_mut().zip(input).for_each(|(sample, input)| *sample += input);
        }
    }

    /// Passes the string's output through the damping kernel and writes it to the line. This stops
    /// one radius short of the newest output, as the kernel looks that far ahead. `fresh` is how
    /// many samples have been rendered since `motion` was last advanced.
    #[inline(always)]
    fn damp<S: Simd>(&mut self, simd: S, fresh: usize) {
        let radius = self.kernel.radius();
        while let due @ 1.. = (self.now - self.line.now()) as i32 - radius as i32 {
            let count = (due as usize).min(CHUNK + LANES);
            let output = self.history.since(due as usize + 2 * radius);
            let damped = self.line.unwritten();
            let (gain, slope) = self.motion.gain_at(fresh as i32 - due);
            let damped = &mut damped[..padded(count)];
            if self.dip.is_on() {
                // The gain is applied after the dip, so that a change of gain does not disturb the
                // dip's state.
                self.kernel.apply(simd, output, 1.0, 0.0, damped);
                self.dip.apply(&mut self.dc, gain, &mut damped[..count]);
            } else {
                self.kernel.apply(simd, output, gain, slope, damped);
            }
            self.line.commit(count);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::pluck::Touch;
    use super::*;
    use crate::dsp::string::StringSettings;
    use crate::dsp::{largest_difference, simd_levels};

    #[test]
    fn two_stiff_strings_that_run_together_play_what_they_do_apart() {
        let settings = StringSettings { stiffness: 0.6, material: 0.5, ..Default::default() };
        for simd_level in simd_levels() {
            let [together, apart] = [true, false].map(|is_together| {
                let mut strings = [97.3, 410.6].map(|period| {
                    let spec = LoopSpec::new(&settings, 48e3, period);
                    let mut string = Waveguide::new(simd_level, spec, LOWEST_HZ);
                    string.pluck(spec, Pluck::new(&settings, &spec, Touch::pluck(0.8), 1));
                    string
                });
                let mut sound = Vec::new();
                for tick in 0..100 {
                    // One string has a vibrato, and the other is still.
                    strings[0].tick(1.0 + 0.01 * (0.05 * f64::from(tick)).sin(), 64);
                    dispatch!(simd_level, simd => match is_together {
                        true => Waveguide::run_both(simd, &mut strings, 64, None),
                        false => strings.iter_mut().for_each(|string| string.run(simd, 64, None)),
                    });
                    strings.iter().for_each(|string| sound.extend(string.latest(64)));
                }
                assert!(strings.iter().all(|string| string.rms() > 1e-2));
                sound
            });
            assert!(largest_difference(&together, &apart) < 5e-6, "{simd_level:?}");
        }
    }
}
