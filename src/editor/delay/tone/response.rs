//! The response of the whole effect to a quiet sound in the middle.
//!
//! ```text
//! line = C / (1 − g · C · Σ share · head)        out = level · (dry + wet · Σ gain · head · line)
//! ```
//!
//! C is the machine and the cuts, and each head a delay with its interpolator's error. Each column of the picture gets the
//! least and the most gain within it. Where the comb's teeth are too fine for that, the heads are taken to
//! meet in every phase.

use std::f64::consts::TAU;

use crate::dsp::design::{Complex64, Filter};
use crate::dsp::{Stage, db_to_gain};
use crate::editor::delay::Scene;

/// Where the loop would howl, it is drawn with this gain a trip, which is off the top.
const MOST_TRIP_GAIN: f64 = 0.9999;
/// The teeth of a finer comb would merge into a slab, so only their peaks and troughs are drawn.
const LEAST_COLUMNS_PER_TOOTH: f64 = 7.0;
/// A column is first tried in so many steps.
const STEPS: u32 = 12;
/// The best of those is improved by steps that halve so many times.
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
    /// The head at this `position` in one side's delay, which reads through the `stage`.
    fn new(scene: &Scene, side: usize, position: f64, stage: Stage) -> Self {
        Self {
            side,
            delay: scene.analysis.reaches[side].at_share(position).length() / scene.factor(),
            depth: position * scene.analysis.depth_samples[side],
            filter: stage.filter(),
            filter_samples: stage.filter_samples(),
        }
    }

    /// The interpolator's gain against an exact delay, at the line's rate.
    fn error(&self, omega: f64) -> Complex64 {
        self.filter.against_delay(omega, self.filter_samples)
    }

    /// `swing` is the modulation's place, from −1 to 1.
    fn phase(&self, omega: f64, swing: f64) -> Complex64 {
        Complex64::cis(-omega * (self.delay + swing * self.depth))
    }
}

/// The gains at one frequency, without the delays' phases.
struct Column {
    dry: f64,
    /// Of a trip by each head that feeds back.
    trips: Vec<Complex64>,
    /// Of each head that is heard.
    gains: Vec<Complex64>,
}

/// That of one output.
pub struct Response<'a> {
    scene: &'a Scene,
    output: usize,
    /// What feeds back, each with its share.
    repeats: Vec<(Head, f64)>,
    /// What is heard, each with its gain.
    heads: Vec<(Head, f64)>,
}

impl<'a> Response<'a> {
    pub fn new(scene: &'a Scene, output: usize) -> Self {
        let Scene { settings, analysis, .. } = scene;
        let [straight, crossed] = settings.stereo_gains();
        let placed = |side: usize| if side == output { straight } else { crossed };
        let mut heads = Vec::new();
        let mut repeats = Vec::new();
        for side in 0..2 {
            let stages = |position: f64| match position {
                1.0 => [analysis.first[side], analysis.repeat[side]],
                _ => settings.tap_stages(analysis.reaches[side].at_share(position)),
            };
            let heard = |position: f64| Head::new(scene, side, position, stages(position)[0]);
            heads.push((heard(1.0), settings.echo_level * placed(side)));
            for (_, tap) in settings.sounding_taps() {
                let panned = (0..2).map(|to| placed(to) * tap.pan_gains()[to][side]);
                heads.push((heard(tap.position), tap.level * panned.sum::<f64>()));
            }
            for (share, position) in scene.feeding_heads() {
                // A repeat is at least one sample late, whatever its position.
                let [_, stage] = stages(position);
                let delay = stage.delay_samples() / scene.factor();
                repeats.push((Head { delay, ..Head::new(scene, side, position, stage) }, share));
            }
        }
        heads.retain(|(_, gain)| *gain != 0.0);
        Self { scene, output, repeats, heads }
    }

    /// All that changes slowly with frequency.
    fn column(&self, hz: f64) -> Column {
        let Scene { settings, rate_hz, .. } = self.scene;
        let line_omega = TAU * hz / (rate_hz * self.scene.factor());
        let cuts = settings.trip_response(*rate_hz)(hz);
        let loop_gain = settings.loop_gain() / self.scene.resonant_peak();
        let trips = self.repeats.iter().map(|(head, share)| {
            let trip = loop_gain * cuts * head.error(line_omega);
            share * trip * (MOST_TRIP_GAIN / trip.norm()).min(1.0)
        });
        let [dry, wet] = settings.mix_gains();
        let level = db_to_gain(settings.output_db);
        let sign = if settings.invert { -1.0 } else { 1.0 };
        let sent = if settings.freeze { 0.0 } else { settings.send };
        let wet = level * sign * wet * sent * cuts;
        let gains = self.heads.iter().map(|(head, gain)| wet * gain * head.error(line_omega));
        Column { dry: level * dry, trips: trips.collect(), gains: gains.collect() }
    }

    /// What each line holds, when the trip by each head turns the `phase` by so much.
    fn lines(&self, column: &Column, phase: impl Fn(&Head) -> Complex64) -> [Complex64; 2] {
        let mut trips = [Complex64::ZERO; 2];
        for ((head, _), trip) in self.repeats.iter().zip(&column.trips) {
            trips[head.side] += trip * phase(head);
        }
        let [left, right] = trips;
        if self.scene.settings.ping_pong {
            [1.0.into(), left].map(|entering| entering / (1.0 - left * right))
        } else {
            [left, right].map(|trip| (1.0 - trip).inv())
        }
    }

    /// At a frequency in the column, and a place in the swing.
    fn gain(&self, column: &Column, hz: f64, swing: f64) -> f64 {
        let omega = TAU * hz / self.scene.rate_hz;
        let lines = self.lines(column, |head| head.phase(omega, swing));
        let heard = self.heads.iter().zip(&column.gains);
        let echoes =
            heard.map(|((head, _), gain)| gain * lines[head.side] * head.phase(omega, swing));
        size(column.dry + echoes.sum::<Complex64>())
    }

    /// The least and the most gain when a trip turns the phase by this `angle`. The echo that ends that trip is
    /// tied to it, and any other head may be in any phase.
    fn bounds(&self, column: &Column, angle: f64) -> [f64; 2] {
        let Scene { settings, analysis, .. } = self.scene;
        let phase = Complex64::cis(angle);
        let lines = self.lines(column, |_| phase);
        // Diffusion smears the two sides differently.
        let is_diffused = analysis.layout.diffuser_samples > 0;
        let place = |side: usize, delay: f64| (delay, if is_diffused { side } else { 0 });
        let tied_side = if settings.ping_pong { 1 } else { self.output };
        let tied = place(tied_side, analysis.reaches[tied_side].length() / self.scene.factor());
        let mut sums = vec![(tied, column.dry / phase)];
        for ((head, _), gain) in self.heads.iter().zip(&column.gains) {
            let (place, heard) = (place(head.side, head.delay), gain * lines[head.side]);
            match sums.iter_mut().find(|sum| sum.0 == place) {
                Some(sum) => sum.1 += heard,
                None => sums.push((place, heard)),
            }
        }
        let sizes = sums.iter().map(|sum| size(sum.1));
        let total: f64 = sizes.clone().sum();
        [(2.0 * sizes.fold(0.0, f64::max) - total).max(0.0), total]
    }

    /// The least and the most gain between two frequencies, over the whole swing if it `is_swept`.
    pub fn range(&self, [low_hz, high_hz]: [f64; 2], is_swept: bool) -> [f64; 2] {
        let Scene { settings, analysis, rate_hz, .. } = self.scene;
        let (hz, width_hz) = (low_hz.midpoint(high_hz), high_hz - low_hz);
        let swing = if is_swept { 1.0 } else { 0.0 };
        let trips = if settings.ping_pong { 2.0 } else { 1.0 };
        let longest = |samples: [f64; 2]| samples[0].max(samples[1]);
        let teeth = width_hz * trips * longest(analysis.delay_samples) / rate_hz;
        let swept_turns = 2.0 * swing * hz * longest(analysis.depth_samples) / rate_hz;
        // Diffusion and Reverse keep the teeth's height, and scatter them.
        let is_scattered = analysis.layout.diffuser_samples > 0 || analysis.layout.slices.is_some();

        let column = self.column(hz);
        if is_scattered || teeth * LEAST_COLUMNS_PER_TOOTH > 1.0 || swept_turns > 1.0 {
            extremes(|place| self.bounds(&column, 0.5 * TAU * place))
        } else {
            let gain = |place: f64| self.gain(&column, hz + 0.5 * width_hz * place, swing * place);
            extremes(|place| [gain(place.clamp(-1.0, 1.0)); 2])
        }
    }
}

fn size(value: Complex64) -> f64 {
    value.norm_sqr().sqrt()
}

/// The least of a function's first value and the most of its second, from −1 to 1. It is also
/// tried a little beyond those.
fn extremes(function: impl Fn(f64) -> [f64; 2]) -> [f64; 2] {
    let spacing = 2.0 / f64::from(STEPS);
    let point = |x: f64| (x, function(x));
    let samples: Vec<_> = (0..=STEPS).map(|step| point(f64::from(step) * spacing - 1.0)).collect();
    [(0, -1.0), (1, 1.0)].map(|(which, sign)| {
        let better = |a: (f64, [f64; 2]), b: (f64, [f64; 2])| {
            if sign * b.1[which] > sign * a.1[which] { b } else { a }
        };
        let mut best = samples.iter().copied().fold(samples[0], better);
        let mut step = spacing;
        for _ in 0..HALVINGS {
            step /= 2.0;
            best = [best.0 - step, best.0 + step].map(point).into_iter().fold(best, better);
        }
        best.1[which]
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
                TAP_FEEDBACK,
                RESONANCE,
                MIX_LAW,
            ] {
                changes.extend(random.bool().then(|| (id, DELAY.spec(id).value(random.f32()))));
            }
            let scene = scene(&changes);
            let heard = heard(&scene);
            for (side, hz) in [(0, 103.0), (1, 770.0), (0, 3210.0), (1, 15_007.0)] {
                let response = Response::new(&scene, side);
                let drawn = response.gain(&response.column(hz), hz, 0.0);
                let miss = (drawn - heard(side, hz)).abs();
                assert!(miss < 0.01 * drawn + 0.002, "{hz} Hz: {drawn}, {miss}: {changes:?}");
            }
        }
    }

    #[test]
    fn each_machine_is_drawn_as_it_filters_a_quiet_tone() {
        for (machine, time_ms) in [(1.0, 300.0), (2.0, 30.0), (2.0, 300.0), (3.0, 300.0)] {
            let scene =
                scene(&[(MACHINE, machine), (TIME, time_ms), (FEEDBACK, 0.0), (MIX, 100.0)]);
            // Under the compander's knee a bucket brigade is linear. Digital has few bits there.
            let size = if machine == 3.0 { 0.3 } else { 1e-4 };
            for hz in [30.0, 80.0, 1000.0, 3500.0] {
                let wave = |n: u32| (size * (TAU * hz * f64::from(n) / RATE_HZ).sin()) as f32;
                let mut sound: Vec<f32> = (0..48_000).map(wave).collect();
                let mut echo = Echo::new(RATE_HZ);
                echo.set(&scene.settings);
                echo.process(&mut sound, None);
                let power =
                    sound[24_000..].iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / 12e3;
                let drawn = Response::new(&scene, 0).range([hz, hz], false)[1];
                let error_db = 20.0 * (power.sqrt() / size / drawn).log10();
                assert!(error_db.abs() < 0.2, "{machine} at {hz} Hz: {error_db}");
            }
        }
    }

    #[test]
    fn a_column_reaches_the_peaks_and_troughs_of_teeth_that_are_finer_than_itself() {
        for (time_ms, feedback) in [(250.0, 30.0), (3333.0, -99.0), (20.0, 99.5)] {
            let scene = scene(&[(TIME, time_ms), (FEEDBACK, feedback), (MIX, 100.0)]);
            let range = Response::new(&scene, 0).range([1003.0, 1067.0], false);
            let share = feedback.abs() / 100.0;
            for (drawn, expected) in range.into_iter().zip([1.0 + share, 1.0 - share]) {
                assert!((drawn * expected - 1.0).abs() < 0.01, "{time_ms} ms: {range:?}");
            }
        }
    }

    #[test]
    fn a_band_holds_the_engine_s_fine_teeth_and_is_little_wider() {
        let cases: [&[_]; 6] = [
            &[(FEEDBACK, 60.0), (HIGH_CUT, 4e3)],
            &[(PING_PONG, 1.0), (FEEDBACK, -50.0), (PING_PONG_WIDTH, 60.0)],
            &[(DIFFUSION, 100.0), (WIDTH, 0.0), (FEEDBACK, 0.0), (MIX, 100.0)],
            &[(SPREAD, 3.1), (WIDTH, 0.0)],
            &[(TAP_1_POSITION, 93.0), (TAP_1_LEVEL, 40.0), (MIX, 20.0)],
            &[(TAP_1_LEVEL, 70.0), (TAP_1_PAN, -40.0), (ECHO_LEVEL, 0.0), (MIX, 100.0)],
        ];
        for changes in cases {
            let scene = scene(&[&[(TIME, 40.0)], changes].concat());
            let heard = heard(&scene);
            let gains: Vec<f64> = (0..400).map(|step| heard(0, 2800.0 + f64::from(step))).collect();
            let heard =
                [f64::min, f64::max].map(|pick| gains.iter().copied().reduce(pick).unwrap());
            let drawn = Response::new(&scene, 0).range([2800.0, 3200.0], false);
            let is_near = |end: usize| (drawn[end] - heard[end]).abs() < 0.1 * heard[1];
            assert!(is_near(0) && is_near(1), "{changes:?}: {drawn:?} {heard:?}");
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
