//! The repeats in time: left above the line, and right below.

use std::f64::consts::FRAC_PI_4;

use egui::{Align2, Rect, Ui, vec2};

use super::Scene;
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, ACCENT, DIM, LINE, SMALL};

const RANGE_DB: f64 = 48.0;
const MOST_REPEATS: usize = 24;

/// Each echo's time in samples, its side and its gain.
fn echoes(scene: &Scene) -> Vec<(f64, usize, f64)> {
    let (settings, delays) = (&scene.settings, scene.analysis.delay_samples);
    let feedback = if settings.freeze { 1.0 } else { settings.feedback.abs() };
    let mut echoes = Vec::new();
    for mut side in [0, 1].into_iter().take(if settings.ping_pong { 1 } else { 2 }) {
        let (mut time, mut gain) = (delays[side], settings.mix * settings.send);
        for _ in 0..MOST_REPEATS {
            if height(gain) == 0.0 {
                break;
            }
            echoes.push((time, side, gain));
            side ^= usize::from(settings.ping_pong);
            (time, gain) = (time + delays[side].max(1.0), gain * feedback);
        }
    }
    echoes
}

fn height(gain: f64) -> f64 {
    (1.0 + 20.0 * gain.log10() / RANGE_DB).max(0.0)
}

pub fn show(ui: &Ui, rect: Rect, scene: &Scene) {
    let (echoes, ms) = (echoes(scene), 1e3 / scene.rate_hz);
    let times = || echoes.iter().map(|echo| echo.0).chain([scene.analysis.delay_samples[0], 0.0]);
    let (first, last) = (times().fold(0.0, f64::min), times().fold(4.0, f64::max));
    let (unit, name) = if last * ms > 3e3 { (ms / 1e3, "seconds") } else { (ms, "ms") };
    let margin = 0.04 * (last - first);
    let title = match scene.ducking_db {
        0.0 => format!("Level in dB against time in {name}; the dry signal is grey"),
        db => format!("Level in dB against time in {name}; ducked by {db:.0} dB"),
    };
    let plot = Plot::new(
        ui,
        rect,
        &title,
        (first - margin) * unit..=(last + 2.0 * margin) * unit,
        -1.0..=1.0,
    );
    plot.x_axis(number);
    for (y, label) in [(1.0, "0"), (0.5, "-24"), (0.0, ""), (-0.5, "-24"), (-1.0, "0")] {
        plot.y_mark(y, label);
    }
    theme::text(ui, plot.rect.right_top() + vec2(0.0, 4.0), Align2::RIGHT_TOP, "Left", SMALL, DIM);
    theme::text(
        ui,
        plot.rect.right_bottom() - vec2(0.0, 4.0),
        Align2::RIGHT_BOTTOM,
        "Right",
        SMALL,
        DIM,
    );
    let (signs, dry) = ([1.0, -1.0], height(1.0 - scene.settings.mix));
    for sign in signs.into_iter().filter(|_| dry > 0.0) {
        plot.stem(0.0, 0.0, sign * dry, DIM);
    }
    for (time, side, gain) in echoes {
        let width = if scene.settings.ping_pong { scene.settings.ping_pong_width } else { 1.0 };
        let [straight, crossed] =
            [width, -width].map(|width| gain * (FRAC_PI_4 * (1.0 + width)).sin());
        let (top, swing) = (signs[side] * height(straight), scene.analysis.depth_samples[side]);
        let band = Rect::from_two_pos(
            plot.at((time - swing) * unit, 0.0),
            plot.at((time + swing) * unit, top),
        );
        if time == scene.analysis.delay_samples[side] {
            plot.painter.rect_filled(
                band.expand2(vec2(3.0, 0.0)),
                3.0,
                ACCENT.gamma_multiply(0.14),
            );
        }
        for (sign, gain) in [(signs[side], straight), (-signs[side], crossed)]
            .into_iter()
            .filter(|it| height(it.1) > 0.0)
        {
            if scene.ducking_db > 0.0 {
                plot.stem(time * unit, 0.0, sign * height(gain), LINE);
            }
            plot.stem(
                time * unit,
                0.0,
                sign * (height(gain) - scene.ducking_db / RANGE_DB).max(0.0),
                ACCENT,
            );
        }
    }
}
