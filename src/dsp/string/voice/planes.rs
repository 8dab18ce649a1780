//! A string's two planes of vibration, each with a loop of its own. The second is detuned and
//! decays more slowly, which makes a note beat and decay in two stages. Without Beating, only the
//! first runs.

use fearless_simd::{Level, dispatch};

use crate::dsp::lanes::{Aligned, peak};
use crate::dsp::math::A4_HZ;
use crate::dsp::string::waveguide::{LOWEST_HZ, LoopSpec, Pick, Waveguide};
use crate::dsp::{CHUNK, bound};

/// How far apart the two planes of A4 are tuned, at full Beating.
const BEATING_CENTS: f64 = 5.0;
/// At full Beating, the decay time of the second plane of vibration is the first's times (1 +
/// this).
const BEATING_DECAY_RISE: f64 = 2.0;
/// The lower a string, the more cents apart its two planes of vibration are tuned. The detuning
/// stops growing once the string's period is this many times A4's.
const WIDEST_PERIODS: f64 = 8.0;
/// The lowest pitch that has a second plane. That plane's line is kept short, to save memory.
const LOWEST_BEATING_HZ: f64 = 8.0;

/// The Beating setting for this note, or 0 if the note is too low for a second plane.
fn usable_beating(spec: &LoopSpec, beating: f64) -> f64 {
    let fits = spec.period_samples * LOWEST_BEATING_HZ < spec.rate_hz;
    if fits { bound(beating, 0.0, 1.0) } else { 0.0 }
}

/// The spec of a note's second plane, if it has one.
pub fn second_plane(centre: LoopSpec, beating: f64) -> Option<LoopSpec> {
    let beating = usable_beating(&centre, beating);
    (beating > 0.0).then(|| plane_specs(centre, beating)[1])
}

/// The specs of both planes. The first is tuned as far above the `centre` as the second is below
/// it.
fn plane_specs(centre: LoopSpec, beating: f64) -> [LoopSpec; 2] {
    if beating == 0.0 {
        return [centre; 2];
    }
    let LoopSpec { rate_hz, period_samples, .. } = centre;
    // Real low strings beat almost as fast as high ones, so their planes lie further apart in
    // cents.
    let by_key = (A4_HZ * period_samples / rate_hz).min(WIDEST_PERIODS).sqrt();
    let cents_apart = BEATING_CENTS * by_key * beating * beating;
    let ratio = (cents_apart / 2400.0).exp2();
    let first =
        LoopSpec { period_samples: LoopSpec::playable(period_samples / ratio, rate_hz), ..centre };
    let second = LoopSpec {
        period_samples: (period_samples * ratio).min(rate_hz / LOWEST_BEATING_HZ),
        decay_factor: 1.0 + BEATING_DECAY_RISE * beating,
        ..centre
    };
    [first, second]
}

pub struct Planes {
    simd_level: Level,
    beating: f64,
    waveguides: [Waveguide; 2],
    sum: Aligned<[f32; CHUNK]>,
}

impl Planes {
    pub fn new(simd_level: Level, spec: LoopSpec) -> Self {
        let waveguide = |lowest_hz| Waveguide::new(simd_level, spec, lowest_hz);
        let waveguides = [LOWEST_HZ, LOWEST_BEATING_HZ].map(waveguide);
        Self { simd_level, beating: 0.0, waveguides, sum: Aligned([0.0; _]) }
    }

    /// How many planes are running: 1 or 2.
    pub fn count(&self) -> usize {
        if self.beating > 0.0 { 2 } else { 1 }
    }

    fn running(&self) -> &[Waveguide] {
        &self.waveguides[..self.count()]
    }

    fn running_mut(&mut self) -> &mut [Waveguide] {
        let count = self.count();
        &mut self.waveguides[..count]
    }

    pub fn start(&mut self, spec: LoopSpec, beating: f64) {
        self.beating = usable_beating(&spec, beating);
        let specs = plane_specs(spec, self.beating);
        for (waveguide, spec) in self.running_mut().iter_mut().zip(specs) {
            waveguide.start(spec);
        }
    }

    pub fn pluck(&mut self, pick: &Pick, period_samples: f64) {
        self.running_mut().iter_mut().for_each(|waveguide| waveguide.pluck(pick, period_samples));
    }

    pub fn set_target(&mut self, centre: LoopSpec) {
        let specs = plane_specs(centre, self.beating);
        for (waveguide, spec) in self.running_mut().iter_mut().zip(specs) {
            waveguide.set_target(spec);
        }
    }

    /// Starts a tick in every running plane, as [`Waveguide::tick`] does. Returns whether any of
    /// them moves.
    #[inline(always)]
    pub fn tick(&mut self, period_factor: f64, tick_samples: usize) -> bool {
        let mut moves = false;
        for waveguide in self.running_mut() {
            moves |= waveguide.tick(period_factor, tick_samples);
        }
        moves
    }

    /// Renders `len` samples, and adds any `input` to each plane.
    #[inline(always)]
    pub fn run(&mut self, len: usize, input: Option<&[f32]>) {
        if self.count() == 2 {
            dispatch!(self.simd_level, simd => Waveguide::run_both(simd, &mut self.waveguides, len, input));
        } else {
            dispatch!(self.simd_level, simd => self.waveguides[0].run(simd, len, input));
        }
    }

    /// The sum of the planes over the last `len` samples.
    #[inline(always)]
    pub fn output(&mut self, len: usize) -> &[f32] {
        let [first, second] = &self.waveguides;
        if self.beating == 0.0 {
            return first.latest(len);
        }
        let pairs = first.latest(len).iter().zip(second.latest(len));
        self.sum.0.iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum = a + b);
        &self.sum.0[..len]
    }

    /// The louder plane's peak over the last `len` samples. The sum of the planes would mislead, as
    /// it may be in the trough of a beat.
    #[inline(always)]
    pub fn peak(&self, len: usize) -> f32 {
        let mut highest = 0f32;
        for waveguide in self.running() {
            highest = highest.max(peak(waveguide.latest(len)));
        }
        highest
    }

    /// The louder plane's RMS level.
    pub fn rms(&self) -> f64 {
        self.running().iter().map(Waveguide::rms).fold(0.0, f64::max)
    }
}
