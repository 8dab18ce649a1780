//! The tap's filter at a delay that does not move, a sample at a time: for a loop so short that each
//! output is needed almost at once.

use fearless_simd::Simd;

use crate::dsp::CHUNK;
use crate::dsp::design::fir;
use crate::dsp::lanes::{LANES, Vector, flush_aside, fused};

pub struct Stepper {
    /// The numerator, for inputs oldest first. For an allpass that is also the denominator.
    taps: [f32; fir::TAPS],
    /// How many zeros and poles the filter has.
    shape: [usize; 2],
    /// Where the chunk's first sample enters `inputs`.
    entry: usize,
    inputs: [f32; fir::TAPS + CHUNK],
    outputs: [f32; LANES + CHUNK],
}

impl Stepper {
    pub fn new() -> Self {
        Self { taps: [0.0; _], shape: [0; 2], entry: 0, inputs: [0.0; _], outputs: [0.0; _] }
    }

    /// `inputs` are those of a whole chunk, of which the first `known` are in the line so far.
    pub(super) fn start(
        &mut self,
        taps: &[f32; fir::TAPS],
        shape: [usize; 2],
        (inputs, known): (&[f32], usize),
        past: &Vector,
    ) {
        (self.taps, self.shape, self.entry) = (*taps, shape, known);
        self.inputs[..inputs.len()].copy_from_slice(inputs);
        self.outputs[..LANES].copy_from_slice(&past.0);
    }

    #[inline(always)]
    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// Output `n` of the chunk. The caller gives the [`shape`](Self::shape), so that it can name it.
    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, n: usize, [zeros, poles]: [usize; 2]) -> f32 {
        let (taps, x) = (&self.taps[..zeros + 1], &self.inputs[n..][..zeros + 1]);
        let y = &mut self.outputs[LANES + n - poles..][..poles + 1];
        // What has only just been worked out comes last, so that the rest need not wait for it.
        let (mut fed, mut back) = (taps[0] * x[0], 0.0);
        for j in 1..zeros + 1 {
            fed = fused(simd, taps[j], x[j], fed);
        }
        for k in (1..poles + 1).rev() {
            back = fused(simd, taps[k], y[poles - k], back);
        }
        y[poles] = flush_aside(fed - back);
        y[poles]
    }

    /// Takes sample `n` of what goes into the line.
    #[inline(always)]
    pub fn write(&mut self, n: usize, sample: f32) {
        if let Some(input) = self.inputs.get_mut(self.entry + n) {
            *input = sample;
        }
    }

    pub fn outputs(&self, len: usize) -> &[f32] {
        &self.outputs[LANES..][..len]
    }
}
