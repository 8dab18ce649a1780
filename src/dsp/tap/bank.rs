//! Eight moving taps of Thiran 4 at once, one in each lane. Alone, a tap's recursion takes a sample at
//! a time; here it takes a vector.
//!
//! This is the filter of [`recursive`](super::recursive), over common denominators:
//!
//! ```text
//! y[n] = x_N + P(e) Σ c_k (A_k (x_N − x_(N−k)) + B_k (y[n − k] − x_N)) / A_k B_k
//!
//! A_k = P(e + kq)        B_k = q P((e + k) / q)        c_k = −(−1)^k C(N, k)
//! ```

use fearless_simd::{Level, dispatch, f32x8, prelude::*};

use super::Tap;
use super::choice::{ALLPASS_TOP_SPEED, Reach};
use super::recursive::{BINOMIALS, rising_from_middle};
use super::sweep::Sweep;
use super::transpose::{across, transposed};
use crate::dsp::lanes::{HALF, LANES, flush};
use crate::dsp::line::Line;
use crate::dsp::stage::Interpolator;

const ORDER: usize = 4;
const INTERPOLATOR: Interpolator = Interpolator::Thiran(ORDER);
/// The most samples that are read at once, and the inputs that they need, in whole vectors.
pub const PIECE: usize = 64;
const INPUTS: usize = PIECE + HALF;

#[repr(C, align(64))]
pub struct Bank {
    outputs: [[f32; PIECE]; HALF],
    /// The inputs, and then the outputs, with a tap in each lane.
    frames: [[f32; HALF]; INPUTS],
    past: [[f32; ORDER]; HALF],
    /// The first fraction. While one is negative, its tap has a whole sample less.
    fractions: [f32; HALF],
    speeds: [f32; HALF],
    /// The time of each tap's oldest input.
    starts: [i64; HALF],
    seated: usize,
    len: usize,
}

impl Bank {
    pub const SEATS: usize = HALF;
    /// Fewer taps than this cost less alone.
    pub const FEWEST: usize = 4;

    pub fn new() -> Self {
        Self {
            outputs: [[0.0; _]; _],
            frames: [[0.0; _]; _],
            past: [[0.0; _]; _],
            fractions: [0.0; _],
            speeds: [0.0; _],
            starts: [0; _],
            seated: 0,
            len: 0,
        }
    }

    pub fn seated(&self) -> usize {
        self.seated
    }

    /// Gives up every seat.
    pub fn clear(&mut self) {
        (self.seated, self.len) = (0, 0);
    }

    /// Gives a tap a seat, if one is free, the whole samples step at most once, and the line holds
    /// all that the sweep reads.
    #[inline(always)]
    pub fn seat(&mut self, tap: &Tap, reach: Reach, sweep: Sweep) -> Option<usize> {
        let Sweep { now, len, last_delay, speed } = sweep;
        let (seat, travel) = (self.seated, speed * f64::from(len as i32 - 1));
        let last = last_delay - INTERPOLATOR.shortest();
        let whole = (last - travel.min(0.0)) as i32;
        let suits = reach.interpolator == INTERPOLATOR
            && travel.abs() < 1.0
            && speed.abs() < ALLPASS_TOP_SPEED
            && whole as usize >= len + reach.min_whole;
        if !suits || seat >= Self::SEATS {
            return None;
        }
        self.starts[seat] = now - i64::from(whole) - ORDER as i64;
        self.past[seat] = std::array::from_fn(|k| flush(tap.past.0[LANES - ORDER + k]));
        self.fractions[seat] = (last - travel - f64::from(whole)) as f32;
        self.speeds[seat] = speed as f32;
        (self.seated, self.len) = (seat + 1, self.len.max(len));
        Some(seat)
    }

    /// Reads for every seat from its line, and frees them. The outputs last until the next time.
    pub fn read<'a>(&mut self, level: Level, lines: impl Iterator<Item = &'a Line>) {
        let mut inputs = [&[0.0; INPUTS]; HALF];
        lines
            .enumerate()
            .for_each(|(seat, line)| inputs[seat] = line.fixed_window(self.starts[seat]));
        dispatch!(level, simd => self.run(simd, inputs));
        self.clear();
    }

    /// Hands a tap what was read for the `sweep` that it gave, not flushed.
    #[inline(always)]
    pub fn take(&self, seat: usize, tap: &mut Tap, sweep: Sweep, out: &mut [f32]) {
        out[..PIECE].copy_from_slice(&self.outputs[seat]);
        tap.take_outputs(&self.outputs[seat][..sweep.len]);
        tap.last_delay = sweep.last_delay;
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, inputs: [&[f32; INPUTS]; HALF]) {
        let (len, load) = (self.len.min(PIECE), |lanes: [f32; HALF]| f32x8::simd_from(simd, lanes));
        for at in (0..INPUTS).step_by(4).take(len.div_ceil(4) + 2) {
            self.frames[at..at + 4].copy_from_slice(&across(simd, inputs, at).map(|x| *x));
        }
        let (first, speed, zero) = (load(self.fractions), load(self.speeds), load([0.0; _]));
        let (q, mut y) = (1.0 - speed, across(simd, self.past.each_ref(), 0));
        // As in `rising_from_middle`, each argument of P is measured from its middle factor.
        let (per_q, mut for_a, mut for_b) = (q.recip(), [zero; ORDER + 1], [zero; ORDER + 1]);
        for k in 0..ORDER + 1 {
            (for_a[k], for_b[k]) = (q.mul_add(k as f32, 2.0), per_q.mul_add(k as f32, 2.0));
        }
        // The design keeps a frame ahead, so that the recursion need not wait for it.
        let (mut time, mut fraction) = (zero, first);
        macro_rules! design {
            () => {{
                let is_short = fraction.simd_lt(0.0);
                let e = fraction + is_short.select(zero + 0.5, zero - 0.5);
                time += 1.0;
                fraction = time.mul_add(speed, first);
                let mut ss = [e + 2.0; 2 * ORDER + 1];
                for k in 1..ORDER + 1 {
                    (ss[k], ss[ORDER + k]) = (e + for_a[k], e.mul_add(per_q, for_b[k]));
                }
                (is_short, rising_from_middle(ss))
            }};
        }
        let mut next = design!();
        for n in 0..len {
            let ((is_short, ps), x) = (next, &mut self.frames[n..n + ORDER + 2]);
            let (oldest, mut sum) = (is_short.select(load(x[1]), load(x[0])), -zero);
            for k in (1..ORDER + 1).rev() {
                let fed = (oldest - is_short.select(load(x[k + 1]), load(x[k]))) * per_q;
                let (a, b) = (ps[k], ps[ORDER + k]);
                let above = (y[ORDER - k] - oldest).mul_add(b, fed * a);
                sum = above.mul_add(BINOMIALS[ORDER][k] / (a * b), sum);
            }
            y = [y[1], y[2], y[3], sum.mul_add(ps[0], oldest)];
            (x[0], next) = (*y[3], design!());
        }
        for at in (0..len).step_by(4) {
            let x = &self.frames[at..at + 4];
            let rows = transposed([load(x[0]), load(x[1]), load(x[2]), load(x[3])]);
            for (seat, row) in rows.into_iter().enumerate() {
                row.split().0.store_slice(&mut self.outputs[seat][at..at + 4]);
                row.split().1.store_slice(&mut self.outputs[seat + 4][at..at + 4]);
            }
        }
    }
}
