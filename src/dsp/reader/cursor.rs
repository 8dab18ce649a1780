//! Splits a moving delay D into whole samples M and a fraction, and fetches the samples round it.
//!
//! ```text
//! M[n] = ⌊D[n] − d_min⌋        fraction = D[n] − d_min − M[n]
//! ```
//!
//! where d_min is the filter's shortest delay. M seldom steps within sixteen samples, so the usual
//! fetch is N + 1 contiguous loads.

use std::hint::black_box;

use fearless_simd::{f32x16, f64x8, i32x16, prelude::*, u32x16};

use super::transpose::columns;
use crate::dsp::lanes::{HALF, LANES, load, splat};
use crate::dsp::line::Line;
use crate::dsp::stage::{FIR_96_LEN, Interpolator, MAX_AUDIO_ORDER};

/// The most inputs that a Thiran or a Farrow filter takes, rounded up to a multiple of four.
const FEW_ROWS: usize = (MAX_AUDIO_ORDER + 1).next_multiple_of(4);

/// Consecutive samples of a moving delay, to be read through one interpolator.
pub struct Run<'a> {
    pub line: &'a Line,
    pub now: i64,
    pub interpolator: Interpolator,
    /// The gain applied to a Farrow filter's output, so that it matches the level of an FIR that it
    /// replaces. See [`Interpolator::stand_in_gain`].
    pub farrow_gain: f32,
    /// Whether FIR 48 uses its narrow design, which leaves out the top of the band. See
    /// [`ReadSpec::is_narrow`](super::ReadSpec::is_narrow).
    pub is_narrow: bool,
    /// The limits on M, the whole samples of the delay.
    pub least_whole: f64,
    pub most_whole: f64,
    /// The delay at the sample before the run's first.
    pub last_delay: f64,
    pub delays: &'a [f64],
}

/// What a filter needs to compute sixteen outputs at a moving delay.
pub struct Position<'a, S: Simd> {
    /// The fractional part of each sample's delay: the filter's delay minus the shortest that it is
    /// designed for. It normally lies from 0 to 1.
    pub fraction: f32x16<S>,
    /// The change of delay from the sample before.
    pub speed: f32x16<S>,
    /// The filter's inputs, as rows of sixteen. Each row starts `stride` samples after the one
    /// before.
    rows: &'a [f32],
    stride: usize,
}

impl<S: Simd> Position<'_, S> {
    /// The filter's input `j`, counted from the oldest, for each of the sixteen outputs. For output
    /// n that is `x[n − M − N + j]`, where M is the whole samples of delay and N the order.
    #[inline(always)]
    pub fn row(&self, j: usize) -> f32x16<S> {
        load(self.speed.simd, self.rows, j * self.stride)
    }
}

/// Steps through a run, sixteen samples at a time.
pub struct Cursor<'a, S: Simd> {
    run: &'a Run<'a>,
    /// The whole samples of delay, M, at the last sample that was read.
    whole: i64,
    /// The delay from which fractions are measured: `whole` plus the filter's shortest delay.
    origin: f64,
    /// The fractional delay, and the change of delay, at each of the next sixteen samples, assuming
    /// that the whole samples of delay stay the same. They are worked out one vector early, so that
    /// a kernel need not wait for them.
    next: [f32x16<S>; 2],
    /// The fastest change of delay so far, in each lane.
    top_speeds: f32x16<S>,
    fits: bool,
}

impl<'a, S: Simd> Cursor<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, run: &'a Run) -> Self {
        let shortest = run.interpolator.shortest();
        let zero = splat(simd, 0.0);
        let whole = (run.last_delay - shortest).clamp(run.least_whole, run.most_whole) as i32;
        let origin = f64::from(whole) + shortest;
        let mut cursor = Self {
            run,
            whole: whole.into(),
            origin,
            next: [zero; 2],
            top_speeds: zero,
            fits: true,
        };
        cursor.look_ahead(0, splat(simd, (run.last_delay - origin) as f32));
        cursor
    }

    /// Whether every delay so far has been in the filter's range, so that its fraction lay between
    /// 0 and 1.
    #[inline(always)]
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// The fastest change of delay so far, in samples a sample. It is infinite if any delay was out
    /// of the filter's range.
    #[inline(always)]
    pub fn top_speed(&self) -> f32 {
        if self.fits { self.top_speeds.reduce_max() } else { f32::INFINITY }
    }

    /// The sixteen delays from index `at`, each minus `self.origin`, the delay at which the
    /// fraction is zero. Past the run's end, its last delay is repeated.
    #[inline(always)]
    fn offsets(&self, at: usize) -> [f64x8<S>; 2] {
        let simd = self.top_speeds.simd;
        let rest = &self.run.delays[at..];
        let halves = |delays: &[f64; LANES]| {
            [f64x8::from_slice(simd, &delays[..8]), f64x8::from_slice(simd, &delays[8..])]
        };
        let [low, high] = match rest.first_chunk() {
            Some(delays) => halves(delays),
            None => halves(&std::array::from_fn(|i| rest[i.min(rest.len() - 1)])),
        };
        [low - self.origin, high - self.origin]
    }

    #[inline(always)]
    fn look_ahead(&mut self, at: usize, before: f32x16<S>) {
        let [low, high] = self.offsets(at);
        let fraction = low.narrow(high);
        self.next = [fraction, fraction - before.slide::<{ LANES - 1 }>(fraction)];
    }

    /// Moves on to the sixteen samples from `at`. `spare` is scratch space, with a row for each of
    /// the filter's inputs.
    #[inline(always)]
    pub fn advance<'b>(&mut self, at: usize, spare: &'b mut [[f32; LANES]]) -> Position<'b, S>
    where
        'a: 'b,
    {
        let [mut fraction, speed] = self.next;
        let order = spare.len() - 1;
        self.top_speeds = self.top_speeds.max(speed.abs());
        let oldest = self.run.now + at as i64 - order as i64 - self.whole;
        // This tests whether every fraction is at least 0 and under 1. They are compared as
        // unsigned bits, so that one comparison also rejects negative values and NaN.
        let (rows, stride) = if fraction.bitcast::<u32x16<S>>().simd_lt(1f32.to_bits()).all_true() {
            (self.run.line.window(oldest, LANES + order), 1)
        } else {
            std::hint::cold_path();
            // The whole samples of delay change within these sixteen samples. Each lane gets its
            // own step from `self.whole`, clamped to keep the sum within the run's limits.
            let least = self.run.least_whole - self.whole as f64;
            let most = self.run.most_whole - self.whole as f64;
            let [low, high] = self.offsets(at);
            let low_steps = low.floor().min_precise(most).max(least);
            let high_steps = high.floor().min_precise(most).max(least);
            fraction = (low - low_steps).narrow(high - high_steps);
            self.fits &= fraction.bitcast::<u32x16<S>>().simd_le(1f32.to_bits()).all_true();
            gather(self.run.line, oldest, low_steps.narrow(high_steps), spare);
            self.whole += high_steps[HALF - 1] as i64;
            self.origin += high_steps[HALF - 1];
            (spare.as_flattened(), LANES)
        };
        if at + LANES < self.run.delays.len() {
            self.look_ahead(at + LANES, fraction);
        }
        Position { fraction, speed, rows, stride }
    }
}

/// Fetches a filter's inputs when the whole samples of delay change within a vector. Lane i's
/// inputs start at time `oldest + i`, less that lane's extra samples of delay in `steps`.
#[inline(always)]
fn gather<S: Simd>(line: &Line, oldest: i64, steps: f32x16<S>, rows: &mut [[f32; LANES]]) {
    let order = rows.len() - 1;
    let unmoved = steps.simd_eq(0.0);
    let last = steps[LANES - 1];
    if (unmoved | steps.simd_eq(last)).all_true() {
        let old = line.window(oldest, LANES + order);
        let new = line.window(oldest - last as i64, LANES + order);
        for (j, row) in rows.iter_mut().enumerate() {
            *row = *unmoved.select(load(steps.simd, old, j), load(steps.simd, new, j));
        }
    } else if rows.len() <= FEW_ROWS {
        gather_each::<_, FEW_ROWS>(line, oldest, steps.to_int(), rows);
    } else {
        gather_each::<_, FIR_96_LEN>(line, oldest, steps.to_int(), rows);
    }
}

/// Fetches a filter's inputs when every lane may have a different number of extra samples of delay,
/// given in `steps`. Unless the delay jumps, all the inputs lie in one slice of the line.
#[inline(never)]
fn gather_each<S: Simd, const MOST_ROWS: usize>(
    line: &Line,
    oldest: i64,
    steps: i32x16<S>,
    rows: &mut [[f32; LANES]],
) {
    /// The length, in samples, of the slice of the line in which every lane's inputs must start for
    /// the fast path. The slice is centred on the first lane's oldest input.
    const SPAN: usize = 256;
    let simd = steps.simd;
    simd.vectorize(
        #[inline(always)]
        || {
            let back = steps[0].wrapping_add(SPAN as i32 / 2);
            let starts =
                (i32x16::from_fn(simd, |lane| lane as i32) + back - steps).bitcast::<u32x16<S>>();
            if !starts.simd_lt(SPAN as u32).all_true() {
                for lane in 0..LANES {
                    let x = line.window(oldest + lane as i64 - i64::from(steps[lane]), rows.len());
                    rows.iter_mut().zip(x).for_each(|(row, &x)| row[lane] = x);
                }
                return;
            }
            let x = line.window(oldest - i64::from(back), SPAN + MOST_ROWS);
            // `black_box` forces the lanes' start indices into memory, from where single lanes are
            // cheaper to read than from a register.
            let starts = black_box(*starts);
            for first in [0, HALF] {
                let windows = std::array::from_fn(|lane| {
                    &x[starts[first + lane] as usize % SPAN..].as_chunks::<MOST_ROWS>().0[0]
                });
                for at in (0..MOST_ROWS).step_by(4) {
                    for (j, frame) in (at..).zip(columns(simd, windows, at)) {
                        if let Some(row) = rows.get_mut(j) {
                            frame.store_slice(&mut row[first..first + HALF]);
                        }
                    }
                    if at + 4 >= rows.len() {
                        break;
                    }
                }
            }
        },
    )
}
