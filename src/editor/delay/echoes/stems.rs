//! Every echo of a click as a stem: the main echo's and the taps', on every way round the loop.

use super::axes::{Axes, RANGE_DB, SIGNS, height};
use crate::editor::delay::Scene;
use crate::editor::theme::{ACCENT, LINE};

/// Taps that feed back multiply the echoes, so only this many of the loudest are followed on each
/// trip.
const MOST_WAYS: usize = 64;
/// Sounds that are nearer than this, in samples, are one.
const SAME_SAMPLES: f64 = 0.5;

/// A click on one side. Its time is in samples, and its gain has a sign.
#[derive(Clone, Copy)]
struct Click {
    side: usize,
    time: f64,
    gain: f64,
}

/// A line's gains to its own side and to the other, as they are drawn.
pub fn side_shares(scene: &Scene) -> [f64; 2] {
    // Echoes that come together have no side signal for Width to change.
    let [left, right] = scene.analysis.delay_samples;
    let is_diffused = scene.analysis.layout.diffuser_samples > 0;
    let is_centred = left == right && !scene.settings.ping_pong && !is_diffused;
    if is_centred { [1.0, 0.0] } else { scene.settings.stereo_gains() }
}

/// The main echo's gains to its own side and to the other, as they are drawn.
pub fn echo_shares(scene: &Scene) -> [f64; 2] {
    side_shares(scene).map(|share| share * scene.settings.echo_level)
}

/// Adds up the clicks that come together on one side.
fn merged(mut clicks: Vec<Click>) -> Vec<Click> {
    clicks.sort_by(|a, b| a.side.cmp(&b.side).then(a.time.total_cmp(&b.time)));
    clicks.dedup_by(|click, kept| {
        let is_same = click.side == kept.side && click.time - kept.time < SAME_SAMPLES;
        kept.gain += if is_same { click.gain } else { 0.0 };
        is_same
    });
    clicks
}

/// The clicks that enter the lines, each with the gain at which the next head hears it.
fn entries(scene: &Scene, trip_gains: &[f64]) -> Vec<Click> {
    let Scene { settings, analysis, .. } = scene;
    let heads = scene.feeding_heads();
    let sides = if settings.ping_pong { 0..1 } else { 0..2 };
    let mut entering: Vec<Click> = sides.map(|side| Click { side, time: 0.0, gain: 1.0 }).collect();
    let mut entries = Vec::new();
    for trip_gain in trip_gains {
        entries.extend(entering.iter().map(|&it| Click { gain: trip_gain * it.gain, ..it }));
        let fed_back = |Click { side, time, gain }| {
            heads.iter().map(move |&(share, position)| Click {
                side: side ^ usize::from(settings.ping_pong),
                time: time + (position * analysis.delay_samples[side]).max(1.0),
                gain: gain * share.copysign(settings.loop_gain()),
            })
        };
        entering = merged(entering.into_iter().flat_map(fed_back).collect());
        entering.sort_by(|a, b| b.gain.abs().total_cmp(&a.gain.abs()));
        entering.truncate(MOST_WAYS);
    }
    merged(entries)
}

/// When a head at this `delay` plays a click that entered the line at `time`. In Reverse the head
/// plays slices that are one delay long, and mirrors the click in the end of its slice.
fn time_heard(scene: &Scene, time: f64, delay: f64) -> f64 {
    if scene.analysis.layout.slices.is_none_or(|slices| !slices.can_be(delay * scene.factor())) {
        return time + delay;
    }
    let slice_end = (((time + SAME_SAMPLES) / delay).floor() + 1.0) * delay;
    2.0 * slice_end - time
}

/// The clicks at the two outputs.
fn heard(scene: &Scene, trip_gains: &[f64]) -> Vec<Click> {
    let Scene { settings, analysis, .. } = scene;
    let [straight, crossed] = settings.stereo_gains();
    let echo = echo_shares(scene);
    let mut heard = Vec::new();
    for Click { side: from, time, gain } in entries(scene, trip_gains) {
        let delay = analysis.delay_samples[from];
        for side in 0..2 {
            heard.push(Click {
                side,
                time: time_heard(scene, time, delay),
                gain: gain * echo[side ^ from],
            });
            for (_, tap) in settings.sounding_taps() {
                let pan = tap.pan_gains();
                let placed = straight * pan[side][from] + crossed * pan[1 - side][from];
                let time = time_heard(scene, time, tap.position * delay);
                heard.push(Click { side, time, gain: gain * tap.level * placed });
            }
        }
    }
    merged(heard)
}

pub fn draw(axes: &Axes, scene: &Scene, trip_gains: &[f64]) {
    for Click { side, time, gain } in heard(scene, trip_gains) {
        let height = height(gain);
        if height == 0.0 {
            continue;
        }
        if scene.waits_for_send() || scene.ducking_db > 0.0 {
            axes.stem(time, SIGNS[side] * height, LINE);
        }
        if !scene.waits_for_send() {
            axes.stem(time, SIGNS[side] * (height - scene.ducking_db / RANGE_DB).max(0.0), ACCENT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{Echo, EchoSettings, EchoTap, Length};
    use crate::editor::delay::echoes::levels::trip_gains;

    #[test]
    fn the_stems_are_the_engine_s_answer_to_a_click() {
        const LEN: usize = 3500;
        for (feedback, tap_feedback, ping_pong) in
            [(0.6, 0.0, false), (0.8, 0.6, false), (-0.7, 1.0, false), (0.7, 0.5, true)]
        {
            let length = Length::Samples(1000.0);
            let mut settings = EchoSettings {
                length,
                feedback,
                tap_feedback,
                ping_pong,
                mix: 1.0,
                ..Default::default()
            };
            settings.taps[0] = EchoTap { position: 0.25, level: 0.8, pan: -0.5 };
            settings.taps[3] = EchoTap { position: 0.6, level: 0.5, pan: 0.0 };
            let mut sides = [(); 2].map(|()| [&[1.0], &[0.0; LEN - 1][..]].concat());
            let mut echo = Echo::new(48e3);
            echo.set(&settings);
            let [left, right] = &mut sides;
            echo.process(left, Some(right));

            let scene = Scene::new(settings, 48e3);
            let stems = heard(&scene, &trip_gains(&scene));
            assert!(stems.len() >= 20);
            for Click { side, time, gain } in
                stems.into_iter().filter(|it| it.time < LEN as f64 - 1.0)
            {
                sides[side][time.round() as usize] -= gain as f32;
            }
            let most_missed = sides.concat().into_iter().map(f32::abs).fold(0.0, f32::max);
            assert!(most_missed < 5e-3, "{feedback} {tap_feedback}: {most_missed}");
        }
    }

    #[test]
    fn in_reverse_each_stem_stands_where_a_click_at_the_start_of_a_slice_is_heard() {
        const LEN: usize = 44_000;
        let length = Length::Samples(9600.0);
        let mut settings =
            EchoSettings { length, reverse: true, feedback: 0.6, mix: 1.0, ..Default::default() };
        settings.taps[0] = EchoTap { position: 0.7, level: 0.5, pan: 0.0 };
        let mut sound = [&[1.0], &[0.0; LEN - 1][..]].concat();
        let mut echo = Echo::new(48e3);
        echo.set(&settings);
        echo.process(&mut sound, None);

        let scene = Scene::new(settings, 48e3);
        let stems = heard(&scene, &trip_gains(&scene));
        let on_the_left = stems.iter().filter(|it| it.side == 0 && it.gain.abs() > 0.02);
        let drawn: Vec<usize> =
            on_the_left.map(|it| it.time.round() as usize).filter(|&it| it < LEN).collect();
        let played: Vec<usize> = (0..LEN).filter(|&n| sound[n].abs() > 0.02).collect();
        assert!(drawn.len() >= 6 && drawn == played, "{drawn:?} {played:?}");
    }
}
