//! Signals, and the measurements that the targets are stated in.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// A seeded source of numbers from 0 to 1.
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.roll() * count as f64) as usize
    }

    pub fn noise(&mut self, len: usize) -> Vec<f32> {
        (0..len).map(|_| self.roll() as f32 - 0.5).collect()
    }
}

pub fn sine(hz: f64, rate: f64, seconds: f64) -> Vec<f32> {
    (0..(seconds * rate) as usize)
        .map(|n| 0.5 * (TAU * hz * n as f64 / rate).sin() as f32)
        .collect()
}

/// NaN counts as the largest.
pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().map(|x| x.abs()).max_by(f32::total_cmp).unwrap()
}

pub fn peak_db(samples: &[f32]) -> f64 {
    20.0 * f64::from(peak(samples)).log10()
}

pub fn peak_at(samples: &[f32]) -> usize {
    let peak = peak(samples);
    samples.iter().position(|x| x.abs() == peak).unwrap()
}

pub fn rms_db(samples: &[f32]) -> f64 {
    10.0 * (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64)
        .log10()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

pub fn padded(mut samples: Vec<f32>, len: usize) -> Vec<f32> {
    samples.resize(len, 0.0);
    samples
}

pub fn difference(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    peak(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}

/// The peak of the fourth difference. Low tones all but vanish from it; a step comes out three
/// times its size, and a corner twice its change of slope.
pub fn click(samples: &[f32]) -> f32 {
    peak(
        &samples
            .windows(5)
            .map(|x| x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4])
            .collect::<Vec<_>>(),
    )
}

fn kaiser(len: usize, beta: f64) -> Vec<f64> {
    let bessel =
        |x: f64| (1..50).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    (0..len)
        .map(|n| bessel(beta * (1.0 - (2.0 * n as f64 / (len - 1) as f64 - 1.0).powi(2)).sqrt()))
        .collect()
}

/// The energy further than `half_band` Hz from a tone, in dB of the whole.
pub fn splatter_db(samples: &[f32], rate: f64, hz: f64, half_band: f64) -> f64 {
    let mut windowed: Vec<f64> =
        samples.iter().zip(kaiser(samples.len(), 24.0)).map(|(&x, w)| f64::from(x) * w).collect();
    let fft = RealFftPlanner::new().plan_fft_forward(samples.len());
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut windowed, &mut spectrum).unwrap();
    let beyond = |band: f64| {
        let bins = spectrum
            .iter()
            .enumerate()
            .filter(|(bin, _)| (*bin as f64 * rate / samples.len() as f64 - hz).abs() >= band);
        bins.map(|(_, x)| x.norm_sqr()).sum::<f64>()
    };
    10.0 * (beyond(half_band) / beyond(0.0)).log10()
}

/// An impulse response at `hz`: its level in dB, and its phase delay less `expected` samples.
pub fn response(impulse: &[f32], rate: f64, hz: f64, expected: f64) -> (f64, f64) {
    let omega = TAU * hz / rate;
    let terms = impulse
        .iter()
        .enumerate()
        .map(|(n, &x)| Complex64::from_polar(x.into(), omega * (expected - n as f64)));
    let gain: Complex64 = terms.sum();
    (20.0 * gain.norm().log10(), -gain.arg() / omega)
}

/// The decaying partial near `hz`, whose neighbours are `spacing` Hz away: its cents above `hz`
/// and its T60. A window slides along the sound, and lines are fitted to the phase and level
/// that it sees over the first 40 dB.
pub fn partial(samples: &[f32], rate: f64, hz: f64, spacing: f64) -> (f64, f64) {
    let omega = TAU * hz / rate;
    let window = kaiser((12.0 * rate / spacing) as usize, 20.0);
    let probe: Vec<Complex64> = window
        .iter()
        .enumerate()
        .map(|(n, &w)| Complex64::from_polar(w, -omega * n as f64))
        .collect();
    let step = (window.len() / 8).min((samples.len() - window.len()) / 8);
    let seen = samples
        .windows(window.len())
        .step_by(step)
        .take(200)
        .map(|x| probe.iter().zip(x).map(|(p, &x)| p * f64::from(x)).sum());
    let seen: Vec<Complex64> = seen.collect();
    let count = seen.iter().take_while(|z| z.norm() > seen[0].norm() / 100.0).count().max(3);
    // The least-squares slope is a parabolic average of the steps.
    let weight = |i: usize| ((i + 1) * (count - 1 - i)) as f64;
    let steps = (0..count - 1)
        .map(|i| weight(i) * (seen[i + 1] / seen[i] * Complex64::cis(-omega * step as f64)).ln());
    let s = steps.sum::<Complex64>() / (0..count - 1).map(weight).sum::<f64>() / step as f64;
    (1200.0 * (1.0 + s.im / omega).log2(), -1000f64.ln() / (s.re * rate))
}

pub fn key_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// The energy after the K-weighting of ITU-R BS.1770 at 48 kHz, in dB.
pub fn loudness(sound: &[f32]) -> f64 {
    let shelf = ([1.535_124_86, -2.691_696_19, 1.198_392_81], [-1.690_659_29, 0.732_480_77]);
    let mut sound: Vec<f64> = sound.iter().map(|&x| x.into()).collect();
    for (b, a) in [shelf, ([1.0, -2.0, 1.0], [-1.990_047_45, 0.990_072_25])] {
        let mut state = [0.0; 2];
        for x in &mut sound {
            let y = b[0] * *x + state[0];
            state = [b[1] * *x - a[0] * y + state[1], b[2] * *x - a[1] * y];
            *x = y;
        }
    }
    10.0 * sound.iter().map(|x| x * x).sum::<f64>().log10()
}

/// The level in dB of a steady tone at `hz`, against that of [`sine`]. It is measured in pieces of
/// 20 ms, so that the tone may waver.
pub fn tone_db(samples: &[f32], rate: f64, hz: f64) -> f64 {
    let window = kaiser((0.02 * rate).max(8.0 * rate / hz) as usize, 12.0);
    let power = |piece: &[f32]| {
        let turned = |(n, (&x, w)): (usize, (&f32, &f64))| {
            Complex64::from_polar(f64::from(x) * w, TAU * hz * n as f64 / rate)
        };
        piece.iter().zip(&window).enumerate().map(turned).sum::<Complex64>().norm_sqr()
    };
    let pieces = samples.chunks_exact(window.len());
    let mean = pieces.clone().map(power).sum::<f64>() / pieces.len() as f64;
    10.0 * mean.log10() - 20.0 * (0.25 * window.iter().sum::<f64>()).log10()
}

/// The amplitude in dBFS of a key's fundamental. The window spans the whole sound, so it tells the
/// notes of a chord apart.
pub fn fundamental_db(samples: &[f32], rate: f64, key: u8) -> f64 {
    let window = kaiser(samples.len(), 12.0);
    let windowed: Vec<f32> = samples.iter().zip(&window).map(|(&x, &w)| x * w as f32).collect();
    let full_scale_db = 20.0 * (0.5 * window.iter().sum::<f64>()).log10();
    response(&windowed, rate, key_hz(key.into()), 0.0).0 - full_scale_db
}

pub fn scaled(samples: Vec<f32>, gain: f32) -> Vec<f32> {
    samples.into_iter().map(|sample| sample * gain).collect()
}
