//! The live sound, as it travels down the line and through its repeats.
//!
//! The plot has a **round** for each trip, which ends at that trip's stem. The engine says how loud
//! each part of the line is, but the line holds all trips at once. So each part is shared out among
//! the rounds, by how much of it can have been sent one, two or more trips ago. Sound that no
//! sending explains, as in a long howl, is drawn in every round.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Stroke, Ui};

use super::axes::{Axes, SIGNS, height};
use super::repeats::Repeat;
use super::stems::side_shares;
use crate::dsp::db_to_gain;
use crate::editor::delay::{Scene, live};
use crate::editor::theme::{self, ACCENT, TEXT};
use crate::product::scope::{STEP_SAMPLES, Scope, Trace};

/// The width of one column of the picture.
const COLUMN_POINTS: f32 = 2.0;
/// Sound counts as unexplained if what was sent comes to less than this share (−30 dB) of it.
const UNEXPLAINED: f64 = 0.03;
/// How far modulation and Diffusion may have moved a sound, as a share of its age.
const STRAY: f64 = 0.03;
const OPACITY: f32 = 0.38;

/// The sound in one round.
struct Round {
    side: usize,
    /// Each column's time since the sound was sent, in samples, and its peak as it will be heard.
    columns: Vec<(f64, f64)>,
}

impl Round {
    /// What is heard of a line's round on its own side and on the other, by these gains.
    fn placed(&self, shares: [f64; 2]) -> impl Iterator<Item = Self> {
        (0..2).filter(move |&across| shares[across] != 0.0).map(move |across| Self {
            side: self.side ^ across,
            columns: self
                .columns
                .iter()
                .map(|&(age, peak)| (age, peak * shares[across].abs()))
                .collect(),
        })
    }
}

/// The traces as they stand at one moment.
struct Past {
    now: usize,
    /// The time at which the lines were last empty. Nothing older is in them.
    emptied: usize,
}

impl Past {
    /// A trace's peak over these ages, in samples.
    fn peak(&self, trace: &Trace, ages: Range<f64>) -> f64 {
        let time = |age: f64| self.now.saturating_sub(age.max(0.0) as usize);
        let end = time(ages.start);
        trace.peak(time(ages.end).min(end.saturating_sub(1)).max(self.emptied)..end).into()
    }
}

/// The sound in each round, in so many columns. If it `is_folded`, every round shows the whole line.
fn rounds(
    scope: &Scope,
    scene: &Scene,
    repeats: &[Repeat],
    count: usize,
    is_folded: bool,
) -> Vec<Round> {
    let now = scope.now();
    let past = Past { now, emptied: now.saturating_sub(scope.filled_samples.load(Relaxed)) };
    let loop_gain = scene.settings.loop_gain().abs();
    let wet_gain = if scene.is_echo_heard() { scene.settings.mix_gains()[1] } else { 0.0 };
    let gain = wet_gain * db_to_gain(-scene.ducking_db);
    let mut rounds = Vec::new();
    for side in 0..2 {
        let repeats: Vec<&Repeat> = repeats.iter().filter(|repeat| repeat.side == side).collect();
        let delay = scene.analysis.delay_samples[side].max(1.0);
        let width = delay / count as f64;
        let first = rounds.len();
        rounds.extend(repeats.iter().map(|_| Round { side, columns: Vec::with_capacity(count) }));
        for in_line in (0..count).map(|column| column as f64 * width) {
            let peak = past.peak(&scope.lines[side], in_line..in_line + width);
            let age = |repeat: &Repeat| repeat.time - delay + in_line;
            let power_sent = |repeat: &&Repeat| {
                if is_folded {
                    return 0.0;
                }
                let slack = STEP_SAMPLES as f64 + STRAY * age(repeat);
                let sent = past.peak(&scope.sent, age(repeat) - slack..age(repeat) + width + slack);
                (sent * loop_gain.powf(repeat.trips - 1.0)).powi(2)
            };
            let powers: Vec<f64> = repeats.iter().map(power_sent).collect();
            let unexplained = (UNEXPLAINED * peak).powi(2) + f64::MIN_POSITIVE;
            let total = powers.iter().sum::<f64>() + unexplained;
            for ((round, repeat), power) in rounds[first..].iter_mut().zip(&repeats).zip(powers) {
                let left = loop_gain.min(1.0).powf(2.0 * (repeat.trips - repeats[0].trips));
                let share = ((power + unexplained * left) / total).sqrt();
                // The first and the last column lie on the round's ends, so that rounds meet.
                let place = age(repeat) + width * in_line / (delay - width);
                round.columns.push((place, gain * peak * share));
            }
        }
    }
    let shares = side_shares(scene);
    rounds.iter().flat_map(|round| round.placed(shares)).collect()
}

/// Draws the sound, and a mark on each side where the head reads it at this moment.
pub fn draw(
    ui: &Ui,
    axes: &Axes,
    scene: &Scene,
    scope: &Scope,
    repeats: &[Repeat],
    has_taps: bool,
) {
    let [left, right] = scene.analysis.delay_samples;
    let points = axes.at(left.max(right), 0.0).x - axes.at(0.0, 0.0).x;
    let count = (points / COLUMN_POINTS).max(2.0) as usize;
    // Taps read all that is in the line, so with them each side has one round, which is the line
    // itself. A frozen sound soon outlasts the plot, so it is drawn in every round from the start.
    let is_first = |repeat: &&Repeat| {
        repeats.iter().all(|it| it.side != repeat.side || it.trips >= repeat.trips)
    };
    let repeats: Vec<Repeat> =
        repeats.iter().filter(|it| !has_taps || is_first(it)).copied().collect();
    let rounds = rounds(scope, scene, &repeats, count, has_taps || scene.settings.freeze);
    let loudest = rounds.iter().flat_map(|it| &it.columns).map(|it| it.1).fold(0.0, f64::max);
    if height(loudest) == 0.0 {
        return;
    }
    let colour = if scene.settings.freeze { TEXT } else { ACCENT };
    for Round { side, columns } in rounds {
        let edges = |(age, peak)| [0.0, SIGNS[side] * height(peak)].map(|y| axes.at(age, y));
        axes.plot.ribbon(columns.into_iter().map(edges), colour.gamma_multiply(OPACITY));
    }
    for (delay, sign) in scope.delay_samples.iter().zip(SIGNS) {
        let ends = [0.0, sign].map(|y| axes.at(delay.load(Relaxed), y));
        axes.plot.painter.line_segment(ends, Stroke::new(1.0, TEXT.gamma_multiply(0.7)));
    }
    let text = format!("The line holds sound at {:.0} dB", 20.0 * loudest.log10());
    theme::describe(ui, axes.plot.rect, "flow", &text);
    live::keep_moving(ui);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{Echo, EchoSettings, Length, Machine, Oversampling};
    use crate::editor::delay::echoes::{levels, repeats};
    use crate::product::delay::live::{show_input, show_output};
    use crate::product::readings::{Readings, peak};

    const DELAY: usize = 9600;

    struct Take {
        echo: Echo,
        settings: EchoSettings,
        readings: Readings,
    }

    impl Take {
        /// Starts an echo, and sends it a tone of 20 ms.
        fn new(settings: EchoSettings) -> Self {
            let readings = Readings::new(|| ());
            readings.scope.get_or_init(Scope::new);
            readings.editor_open.store(true, Relaxed);
            let length = Length::Samples(DELAY as f64);
            let settings = EchoSettings { length, mix: 1.0, ..settings };
            let mut take = Self { echo: Echo::new(48e3), settings, readings };
            take.play(
                (0..960)
                    .map(|n| 0.25 * (0.1 * n as f32).sin() * (n as f32 / 305.6).sin())
                    .collect(),
            );
            take
        }

        /// Plays some input in uneven blocks, and returns each side's peak.
        fn play(&mut self, input: Vec<f32>) -> [f64; 2] {
            self.echo.set(&self.settings);
            let [mut left, mut right] = [input.clone(), input];
            for (left, right) in left.chunks_mut(333).zip(right.chunks_mut(333)) {
                let channels = &mut [left, right];
                assert!(show_input(&self.readings, &self.settings, channels));
                let [left, right] = channels;
                self.echo.process(left, Some(right));
                show_output(&self.readings, &self.echo, channels);
            }
            [left, right].map(|side| peak(&side).into())
        }

        fn wait(&mut self, samples: usize) -> [f64; 2] {
            self.play(vec![0.0; samples])
        }

        fn rounds(&self) -> Vec<Round> {
            let ducking_db = self.readings.ducking_db.load(Relaxed);
            let scene = Scene { ducking_db, ..Scene::new(self.settings, 48e3) };
            let repeats = repeats::repeats(&scene, &levels::trip_gains(&scene));
            rounds(self.readings.scope.get().unwrap(), &scene, &repeats, 60, self.settings.freeze)
        }

        /// The age and the peak of the loudest column that is drawn on each side.
        fn loudest(&self) -> [(f64, f64); 2] {
            let rounds = self.rounds();
            [0, 1].map(|side| {
                let columns = rounds.iter().filter(|it| it.side == side).flat_map(|it| &it.columns);
                columns.copied().fold((0.0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
            })
        }
    }

    #[test]
    fn a_sound_is_drawn_at_its_age_and_at_the_level_at_which_it_is_heard_next() {
        let plain = EchoSettings { feedback: 0.6, ..Default::default() };
        for settings in [
            plain,
            EchoSettings { ping_pong: true, ..plain },
            EchoSettings { ping_pong: true, ping_pong_width: -0.7, ..plain },
            EchoSettings { high_cut_hz: Some(700.0), send: 0.5, ..plain },
            EchoSettings { machine: Machine::Tape, oversampling: Oversampling::Double, ..plain },
            EchoSettings { feedback: 1.0, boost_db: 2.0, ..plain },
        ] {
            let mut take = Take::new(settings);
            take.wait(DELAY / 2 - 480);
            for trip in 0..4 {
                let drawn = take.loudest();
                let heard = take.wait(DELAY);
                for ((age, peak), heard) in drawn.into_iter().zip(heard) {
                    assert!(
                        (peak - heard).abs() < 0.05 * heard + 1e-4,
                        "{peak} {heard} {settings:?}"
                    );
                    let rounds = age / DELAY as f64 - f64::from(trip);
                    assert!(heard < 1e-4 || (rounds - 0.5).abs() < 0.03, "{rounds} {settings:?}");
                }
                assert!(heard[0].max(heard[1]) > 1e-3);
            }
        }
    }

    #[test]
    fn a_frozen_sound_stays_in_every_round_and_clear_empties_the_picture() {
        let mut take = Take::new(EchoSettings::default());
        take.settings.freeze = true;
        take.wait(40 * DELAY);
        let [heard, _] = take.wait(DELAY);
        let peak_of = |round: &Round| round.columns.iter().map(|it| it.1).fold(0.0, f64::max);
        let peaks: Vec<f64> = take.rounds().iter().map(peak_of).collect();
        assert!(peaks.len() > 8 && heard > 0.1 && peaks.iter().all(|it| (it - heard).abs() < 0.01));
        take.settings.clear = true;
        take.wait(2400);
        assert_eq!(take.loudest().map(|it| it.1), [0.0; 2]);
    }

    #[test]
    fn bypass_hides_the_sound_unless_trails_lets_it_be_heard() {
        for trails in [false, true] {
            let mut take = Take::new(EchoSettings { trails, ..Default::default() });
            take.settings.bypass = true;
            take.wait(DELAY / 2);
            assert_eq!(
                [take.loudest()[0].1, take.wait(DELAY)[0]].map(|peak| peak > 1e-3),
                [trails; 2]
            );
        }
    }

    #[test]
    fn ducking_lowers_the_picture_as_far_as_it_lowers_the_echoes() {
        let [(drawn, heard), (ducked_drawn, ducked_heard)] = [0.0, 12.0].map(|ducking_db| {
            let mut take =
                Take::new(EchoSettings { ducking_db, feedback: 0.0, ..Default::default() });
            let tone = |len: usize| (0..len).map(|n| 0.25 * (0.1 * n as f32).sin()).collect();
            take.play(tone(2 * DELAY));
            (take.loudest()[0].1, take.play(tone(960))[0])
        });
        assert!(
            (ducked_heard / heard - 0.25).abs() < 0.01
                && (ducked_drawn / drawn - 0.25).abs() < 0.01
        );
    }

    #[test]
    fn the_head_is_marked_at_the_delay_that_is_heard() {
        let swung = EchoSettings { mod_depth_seconds: 0.01, feedback: 0.0, ..Default::default() };
        let mut take = Take::new(swung);
        let mut marks = Vec::new();
        // A ramp comes out lower by as many steps as it is delayed.
        let ramp = |n: usize| n as f32 * 1e-5;
        for start in (0..48_000).step_by(2000) {
            take.play((start..start + 2000).map(ramp).collect());
            let scope = take.readings.scope.get().unwrap();
            let out = scope.output[0].latest(1).next().unwrap();
            let heard = f64::from(ramp(start + 1999) - out) / 1e-5;
            marks.extend((start > 12_000).then(|| (scope.delay_samples[0].load(Relaxed), heard)));
        }
        assert!(marks.iter().all(|(mark, heard)| (mark - heard).abs() < 0.1), "{marks:?}");
        assert!(marks.iter().any(|(mark, _)| (mark - DELAY as f64).abs() > 400.0));
    }
}
