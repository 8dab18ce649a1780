//! The response of the whole effect to a quiet sound in the middle.
//!
//! ```text
//! line = C / (1 − g · C · repeat)        out = level · (dry + wet · Σ gain · head · line)
//! ```
//!
//! C is the cuts, and each head a delay with its interpolator's error. A comb's teeth are often finer
//! than the picture, so each column of it gets the least and the most gain within it.

use std::f64::consts::TAU;

use crate::dsp::Stage;
use crate::dsp::design::{Complex64, Filter};
use crate::editor::delay::Scene;

/// Where the loop would howl, it is drawn with this gain a trip, which is off the top.
const MOST_TRIP_GAIN: f64 = 0.9999;
/// Heads with different delays make a pattern that does not repeat with every tooth. So many are
/// searched.
const PATTERN_TEETH: f64 = 8.0;
/// A finer comb would be drawn as a ragged edge, so each of its columns spans whole teeth.
const LEAST_COLUMNS_PER_TOOTH: f64 = 3.0;
const SAMPLES_PER_TOOTH: f64 = 8.0;
/// The best of those samples is improved by steps that halve so many times.
const HALVINGS: usize = 10;

/// A place where a line is read. Delays are in the host's samples.
struct Head {
    side: usize,
    delay: f64,
    depth: f64,
    filter: Filter,
    filter_samples: f64,
}

impl Head {
    fn new(side: usize, delay: f64, depth: f64, stage: Stage) -> Self {
        Self { side, delay, depth, filter: stage.filter(), filter_samples: stage.filter_samples() }
    }

    /// The interpolator's gain against an exact delay, at the line's rate.
    fn error(&self, omega: f64) -> Complex64 {
        self.filter.response(omega) * Complex64::cis(omega * self.filter_samples)
    }

    /// `swing` is the modulation's place, from −1 to 1.
    fn phase(&self, omega: f64, swing: f64) -> Complex64 {
        Complex64::cis(-omega * (self.delay + swing * self.depth))
    }
}

/// That of one output.
pub struct Response<'a> {
    scene: &'a Scene,
    repeats: [Head; 2],
    /// What is heard, each with its gain.
    heads: Vec<(Head, f64)>,
}

impl<'a> Response<'a> {
    pub fn new(scene: &'a Scene, output: usize) -> Self {
        let Scene { settings, analysis, .. } = scene;
        let factor = settings.oversampling.factor() as f64;
        let latency = |side: usize| {
            analysis.first[side].delay_samples() - factor * analysis.delay_samples[side]
        };
        let [straight, crossed] = settings.placement();
        let placed = |side: usize| if side == output { straight } else { crossed };
        let mut heads = Vec::new();
        for side in 0..2 {
            let (delay, depth) = (analysis.delay_samples[side], analysis.depth_samples[side]);
            let echo = Head::new(side, delay, depth, analysis.first[side]);
            heads.push((echo, settings.echo_level * placed(side)));
            for (_, tap) in settings.sounding_taps() {
                let (delay, depth) = (tap.position * delay, tap.position * depth);
                let stage = settings.interpolator.stage(factor * delay + latency(side));
                let panned = (0..2).map(|to| placed(to) * tap.pan_gains()[to][side]);
                heads.push((Head::new(side, delay, depth, stage), tap.level * panned.sum::<f64>()));
            }
        }
        heads.retain(|(_, gain)| *gain != 0.0);
        let repeats = [0, 1].map(|side| {
            let stage = analysis.repeat[side];
            Head::new(side, stage.delay_samples() / factor, analysis.depth_samples[side], stage)
        });
        Self { scene, repeats, heads }
    }

    /// The gain for a frequency close to `hz` and a place in the swing. Only the delays' phases are
    /// worked out anew, as all else changes slowly.
    fn near(&self, hz: f64) -> impl Fn(f64, f64) -> f64 {
        let Scene { settings, rate_hz, .. } = self.scene;
        let line_omega = TAU * hz / (rate_hz * settings.oversampling.factor() as f64);
        let cuts = settings.trip_response(*rate_hz)(hz);
        let trips = self.repeats.each_ref().map(|repeat| {
            let trip = settings.loop_gain() * cuts * repeat.error(line_omega);
            trip * (MOST_TRIP_GAIN / trip.norm()).min(1.0)
        });
        let sign = if settings.invert { -1.0 } else { 1.0 };
        let sent = if settings.freeze { 0.0 } else { settings.send };
        let wet = sign * settings.mix * sent * cuts;
        let gains: Vec<Complex64> =
            self.heads.iter().map(|(head, gain)| wet * gain * head.error(line_omega)).collect();
        let level = 10f64.powf(settings.output_db / 20.0);
        move |hz, swing| {
            let omega = TAU * hz / rate_hz;
            let [left, right] =
                [0, 1].map(|side| trips[side] * self.repeats[side].phase(omega, swing));
            let lines = if settings.ping_pong {
                [1.0.into(), left].map(|entering| entering / (1.0 - left * right))
            } else {
                [left, right].map(|trip| (1.0 - trip).inv())
            };
            let heard = self.heads.iter().zip(&gains);
            let echoes =
                heard.map(|((head, _), gain)| gain * lines[head.side] * head.phase(omega, swing));
            level * (1.0 - settings.mix + echoes.sum::<Complex64>()).norm_sqr().sqrt()
        }
    }

    /// The least and the most gain between two frequencies, over the whole swing if it `is_swept`.
    pub fn range(&self, [low_hz, high_hz]: [f64; 2], is_swept: bool) -> [f64; 2] {
        let Scene { settings, analysis, rate_hz, .. } = self.scene;
        let hz = low_hz.midpoint(high_hz);
        let trips = if settings.ping_pong { 2.0 } else { 1.0 };
        let longest =
            |value: fn(&Head) -> f64| trips * self.repeats.iter().map(value).fold(0.0, f64::max);
        let tooth_hz = rate_hz / longest(|head| head.delay);
        let has_pattern =
            self.heads.iter().any(|(head, _)| head.delay != analysis.delay_samples[0]);
        let most_teeth = if has_pattern { PATTERN_TEETH } else { 1.0 };
        // Diffusion and Reverse keep the teeth's height, and scatter them.
        let is_scattered = analysis.fit.diffuser_samples > 0 || analysis.fit.slices.is_some();
        let is_fine = tooth_hz < LEAST_COLUMNS_PER_TOOTH * (high_hz - low_hz);
        let width_hz =
            if is_scattered || is_fine { most_teeth * tooth_hz } else { high_hz - low_hz };
        let swing = if is_swept { 1.0 } else { 0.0 };
        let teeth = width_hz / tooth_hz + 2.0 * swing * longest(|head| head.depth) * hz / rate_hz;

        let searched = (most_teeth / teeth).min(1.0);
        let gain = self.near(hz);
        let gain_at =
            |place: f64| gain(hz + 0.5 * width_hz * searched * place, swing * searched * place);
        extremes(gain_at, (SAMPLES_PER_TOOTH * teeth * searched).ceil().max(2.0) as u32)
    }
}

/// The least and the most of a function from −1 to 1, which is first tried in so many `steps`.
fn extremes(function: impl Fn(f64) -> f64, steps: u32) -> [f64; 2] {
    let spacing = 2.0 / f64::from(steps);
    let point = |x: f64| (x.clamp(-1.0, 1.0), function(x.clamp(-1.0, 1.0)));
    let samples: Vec<_> = (0..=steps).map(|step| point(f64::from(step) * spacing - 1.0)).collect();
    [-1.0, 1.0].map(|sign| {
        let better = |a: (f64, f64), b: (f64, f64)| if sign * b.1 > sign * a.1 { b } else { a };
        let mut best = samples.iter().copied().fold(samples[0], better);
        let mut step = spacing;
        for _ in 0..HALVINGS {
            step /= 2.0;
            best = [best.0 - step, best.0 + step].map(point).into_iter().fold(best, better);
        }
        best.1
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Echo;
    use crate::product::delay::{DELAY, params::*, settings};
    use crate::product::param::{Id, Values};

    const RATE_HZ: f64 = 48e3;

    fn scene(changes: &[(Id, f64)]) -> Scene {
        let mut values = Values::defaults(&DELAY);
        changes.iter().for_each(|&(id, value)| values[id] = value);
        Scene::new(settings(&values, 120.0), RATE_HZ)
    }

    /// The engine's gain at any frequency, left and right, from its answer to a quiet click.
    fn heard(scene: &Scene) -> impl Fn(usize, f64) -> f64 + use<> {
        let mut sides = [vec![0.0; 30_000], vec![0.0; 30_000]];
        sides.iter_mut().for_each(|side| side[0] = 0.01);
        let mut echo = Echo::new(RATE_HZ);
        echo.set(&scene.settings);
        let [left, right] = &mut sides;
        echo.process(left, Some(right));
        move |side, hz| {
            let step = Complex64::cis(-TAU * hz / RATE_HZ);
            let sum =
                sides[side].iter().rfold(Complex64::ZERO, |sum, &x| sum * step + f64::from(x));
            100.0 * sum.norm()
        }
    }

    #[test]
    fn the_response_is_the_engine_s_at_random_settings() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let mut changes =
                vec![(TIME, 12.0 * random.f64()), (FEEDBACK, 160.0 * random.f64() - 80.0)];
            for id in [
                LOW_CUT,
                HIGH_CUT,
                RATIO,
                PING_PONG,
                PING_PONG_WIDTH,
                WIDTH,
                INVERT,
                MIX,
                OUTPUT,
                SEND,
                INTERPOLATOR,
                ORDER,
                LOOKAHEAD,
                OVERSAMPLING,
                ECHO_LEVEL,
                TAP_1_LEVEL,
                TAP_1_PAN,
                TAP_5_LEVEL,
                TAP_5_POSITION,
            ] {
                changes.extend(random.bool().then(|| (id, DELAY.spec(id).value(random.f32()))));
            }
            let scene = scene(&changes);
            let heard = heard(&scene);
            for (side, hz) in [(0, 103.0), (1, 770.0), (0, 3210.0), (1, 15_007.0)] {
                let drawn = Response::new(&scene, side).near(hz)(hz, 0.0);
                let miss = (drawn - heard(side, hz)).abs();
                assert!(miss < 0.01 * drawn + 0.002, "{hz} Hz: {drawn}, {miss}: {changes:?}");
            }
        }
    }

    #[test]
    fn a_column_reaches_the_peaks_and_troughs_of_teeth_that_are_finer_than_itself() {
        for (time_ms, feedback) in [(250.0, 30.0), (3333.0, -99.0), (20.0, 99.5)] {
            let scene = scene(&[(TIME, time_ms), (FEEDBACK, feedback), (MIX, 100.0)]);
            let range = Response::new(&scene, 0).range([1003.0, 1067.0], false);
            let size = feedback.abs() / 100.0;
            for (drawn, expected) in range.into_iter().zip([1.0 + size, 1.0 - size]) {
                assert!((drawn * expected - 1.0).abs() < 0.01, "{time_ms} ms: {range:?}");
            }
        }
    }

    #[test]
    fn a_flanger_that_cancels_at_its_centre_is_drawn_over_its_swing() {
        let through_zero =
            [(TIME, 0.0), (LOOKAHEAD, 1.0), (MOD_DEPTH, 2.5), (FEEDBACK, 0.0), (INVERT, 1.0)];
        let scene = scene(&through_zero);
        let most = |is_swept| Response::new(&scene, 0).range([49.9, 50.1], is_swept)[1];
        assert!(most(false) < 1e-6);
        assert!((most(true) - (TAU * 50.0 * 0.0025 / 2.0).sin()).abs() < 0.002);
    }
}
