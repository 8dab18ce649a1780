//! Moves a loop from one design to the next, in a straight line over a tick.

use fearless_simd::dispatch;

use super::{MOST_NUDGES, Ramp, Waveguide};
use crate::dsp::CHUNK;
use crate::dsp::lanes::{energy, vectorised};
use crate::dsp::resonance::SHORTEST_PERIOD;
use crate::dsp::string::damping::CORE_REACH;
use crate::dsp::string::loop_design::LoopSpec;
use crate::dsp::tap::{self, Reach};

impl Waveguide {
    /// Gives it the loop to move to, from the next tick.
    pub fn aim_at(&mut self, spec: LoopSpec) {
        (self.wanted, self.is_centred) = (spec, false);
    }

    /// Moves over the next `samples` to the loop that it aims at, with the period times `sway`. The
    /// last move must have ended. Returns false if it is there already, exactly.
    #[inline(always)]
    pub fn retune(&mut self, sway: f64, samples: usize) -> bool {
        let period_samples =
            (self.wanted.period_samples * sway).clamp(SHORTEST_PERIOD, self.longest_samples);
        let (each, old_delay) = (f64::from(samples as i32).recip(), self.delay_samples);
        let redesigned = !self.is_centred && self.design_for(period_samples, each);
        self.delay_samples =
            self.design.stage.delay_samples() + (period_samples - self.spec.period_samples);
        let moves = redesigned
            || self.delay_samples != old_delay
            || period_samples != self.spec.period_samples;
        if moves {
            (self.ramp.remaining, self.ramp.delay_slope) =
                (samples, (self.delay_samples - old_delay) * each);
        }
        moves
    }

    /// A plain loop is designed for the centre of its vibrato, which then moves the tap alone. Any
    /// other is designed for the period that it has. Returns whether the design has changed.
    #[inline(never)]
    fn design_for(&mut self, period_samples: f64, each: f64) -> bool {
        let (wanted, old_gain, old_eta) =
            (self.wanted, self.design.gain, self.design.stiffness.eta());
        let changed = (self.is_plain() && self.approach(wanted))
            | (!self.is_plain() && self.approach(LoopSpec { period_samples, ..wanted }));
        self.is_centred = self.is_plain() && self.is_solved && self.spec == wanted;
        // A vibrato adds under a sixteenth.
        self.line.grow_for(self.design.stage.whole_samples() * 17 / 16);
        // A narrower kernel lets the line catch up, and the tap may now count on that.
        dispatch!(self.level, simd => self.damp(simd, 0, old_gain));
        self.ramp.gain_slope = (self.design.gain - old_gain) * each;
        self.ramp.eta_slope = (self.design.stiffness.eta() - old_eta) * each;
        changed
    }

    fn is_plain(&self) -> bool {
        self.design.is_plain(&self.spec)
    }

    /// Designs for `spec`, and says whether that was needed. Only the last of a run of moves has to
    /// be exact.
    fn approach(&mut self, spec: LoopSpec) -> bool {
        let moved = self.spec != spec;
        if !moved && self.is_solved {
            return false;
        }
        if moved && self.nudges_left > 0 && self.design.nudge(&self.spec, &spec) {
            (self.spec, self.is_solved) = (spec, false);
            self.kernel.redesign(&self.design.damping);
        } else {
            self.solve(spec);
        }
        self.nudges_left = self.nudges_left.checked_sub(1).unwrap_or(MOST_NUDGES);
        if moved && self.is_growing() {
            (self.design.gain, self.is_solved) = (0.9 * self.design.gain, false);
        }
        true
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

    fn reach(&self) -> Reach {
        Reach::new(self.spec.interpolator, self.kernel.reach + 1)
    }

    #[inline(never)]
    pub(super) fn read_moving(&mut self, most: usize) -> usize {
        let (Ramp { remaining, delay_slope, .. }, delay, reach) =
            (self.ramp, self.delay_samples, self.reach());
        let out = &mut self.recent.0[self.end..];
        let path = &mut self.path[CHUNK - remaining..];
        if !std::mem::replace(&mut self.ramp.is_laid, true) {
            let path = path.iter_mut().zip(1 - remaining as i32..);
            vectorised!(
                self.level,
                path.for_each(|(to, n)| *to = delay + delay_slope * f64::from(n))
            );
        }
        // The path is straight, so its ends are its extremes.
        let len = tap::readable(reach, path[0].min(path[most - 1]), &path[..most]);
        self.tap.read_moving(&self.line, self.now, reach.at_steady(delay_slope), &path[..len], out);
        len
    }
}
