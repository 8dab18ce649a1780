//! Each repeat as a stem, with what modulation, Diffusion, Reverse and Shift do to it.

use egui::{Align2, Rect, Shape, Stroke, Ui, vec2};

use super::axes::{Axes, RANGE_DB, SIGNS, height};
use super::levels::echo_gains;
use crate::editor::delay::Scene;
use crate::editor::theme::{self, ACCENT, DIM, LINE, SMALL};
use crate::product::param::significant;

const MOST_REPEATS: usize = 24;
/// The opacity of what is drawn round a stem.
const SHADE: f32 = 0.14;
/// The room that a shift's label needs.
const LABEL_POINTS: f32 = 34.0;

pub struct Repeat {
    /// In samples.
    pub time: f64,
    side: usize,
    gain: f64,
    /// 1 for the first echo.
    trips: f64,
}

impl Repeat {
    /// When it is over. A reversed slice runs on past its time.
    pub fn end(&self, scene: &Scene) -> f64 {
        let is_reversed = scene.analysis.layout.slices.is_some();
        self.time + if is_reversed { 0.5 * scene.analysis.delay_samples[self.side] } else { 0.0 }
    }
}

pub fn repeats(scene: &Scene) -> Vec<Repeat> {
    let settings = &scene.settings;
    let delays = scene.analysis.delay_samples;
    let gains: Vec<f64> =
        echo_gains(scene).take(MOST_REPEATS).take_while(|&gain| height(gain) > 0.0).collect();
    let mut repeats = Vec::new();
    for mut side in [0, 1].into_iter().take(if settings.ping_pong { 1 } else { 2 }) {
        let mut time = delays[side];
        for (&gain, trips) in gains.iter().zip(1u8..) {
            repeats.push(Repeat { time, side, gain, trips: trips.into() });
            side ^= usize::from(settings.ping_pong);
            time += delays[side].max(1.0);
        }
    }
    repeats
}

pub fn draw(ui: &Ui, axes: &Axes, scene: &Scene, repeats: &[Repeat]) {
    // Echoes that come together have no side signal for Width to change.
    let [left, right] = scene.analysis.delay_samples;
    let is_diffused = scene.analysis.layout.diffuser_samples > 0;
    let is_centred = left == right && !scene.settings.ping_pong && !is_diffused;
    let [straight, crossed] = if is_centred { [1.0, 0.0] } else { scene.settings.stereo_gains() };
    draw_taps(axes, scene, repeats);
    let [straight, crossed] = [straight, crossed].map(|share| share * scene.settings.echo_level);
    for repeat in repeats {
        let sign = SIGNS[repeat.side];
        let top = sign * height(repeat.gain * straight);
        draw_swing(axes, scene, repeat, top);
        draw_smear(axes, scene, repeat, top);
        draw_slice(axes, scene, repeat, top);
        for (sign, share) in [(sign, straight), (-sign, crossed)] {
            draw_stem(axes, scene, repeat.time, sign, height(repeat.gain * share));
        }
    }
    if scene.analysis.layout.shifter_samples > 0 {
        label_shifts(ui, axes, scene, repeats, straight);
    }
}

/// Each tap in every round, as it lands on the two sides.
fn draw_taps(axes: &Axes, scene: &Scene, repeats: &[Repeat]) {
    let [straight, crossed] = scene.settings.stereo_gains();
    let delays = scene.analysis.delay_samples;
    // Echoes that come together are added before they are drawn.
    let are_together = delays[0] == delays[1] && !scene.settings.ping_pong;
    for repeat in repeats.iter().filter(|repeat| repeat.side == 0 || !are_together) {
        for (_, tap) in scene.settings.sounding_taps() {
            let time = repeat.time - (1.0 - tap.position) * delays[repeat.side];
            let gain =
                |from: [f64; 2]| if are_together { from[0] + from[1] } else { from[repeat.side] };
            let panned = tap.pan_gains().map(gain);
            for (side, sign) in SIGNS.into_iter().enumerate() {
                let placed = straight * panned[side] + crossed * panned[1 - side];
                draw_stem(axes, scene, time, sign, height(repeat.gain * tap.level * placed));
            }
        }
    }
}

fn draw_stem(axes: &Axes, scene: &Scene, time: f64, sign: f64, height: f64) {
    if height == 0.0 {
        return;
    }
    if scene.waits_for_send() {
        return axes.stem(time, sign * height, LINE);
    }
    if scene.ducking_db > 0.0 {
        axes.stem(time, sign * height, LINE);
    }
    axes.stem(time, sign * (height - scene.ducking_db / RANGE_DB).max(0.0), ACCENT);
}

/// A band round the first echo, as wide as the modulation.
fn draw_swing(axes: &Axes, scene: &Scene, &Repeat { time, side, trips, .. }: &Repeat, top: f64) {
    if trips == 1.0 {
        let swing = scene.analysis.depth_samples[side];
        let band = Rect::from_two_pos(axes.at(time - swing, 0.0), axes.at(time + swing, top));
        axes.plot.painter.rect_filled(
            band.expand2(vec2(3.0, 0.0)),
            3.0,
            ACCENT.gamma_multiply(SHADE),
        );
    }
}

/// A bell that widens with every trip. In decibels that is a parabola.
fn draw_smear(axes: &Axes, scene: &Scene, repeat: &Repeat, top: f64) {
    let deviation = scene.settings.smear_samples(&scene.analysis.layout) * repeat.trips.sqrt();
    if deviation > 0.0 {
        let nepers = top.abs() * RANGE_DB * std::f64::consts::LN_10 / 20.0;
        let half_width = 2.0 * deviation * nepers.sqrt();
        let shares = (-12..=12).map(|step| f64::from(step) / 12.0);
        shade(axes, shares.map(|x| (repeat.time + x * half_width, top * (1.0 - x * x))));
    }
}

/// A swell as long as the reversed slice.
fn draw_slice(axes: &Axes, scene: &Scene, &Repeat { time, side, .. }: &Repeat, top: f64) {
    if scene.analysis.layout.slices.is_some() {
        let half = 0.5 * scene.analysis.delay_samples[side];
        shade(axes, [(time - half, 0.0), (time + half, top), (time + half, 0.0)].into_iter());
    }
}

fn shade(axes: &Axes, corners: impl Iterator<Item = (f64, f64)>) {
    let corners = corners.map(|(time, y)| axes.at(time, y)).collect();
    axes.plot.painter.add(Shape::convex_polygon(
        corners,
        ACCENT.gamma_multiply(SHADE),
        Stroke::NONE,
    ));
}

/// The semitones of each repeat on the left, as many as there is room for.
fn label_shifts(ui: &Ui, axes: &Axes, scene: &Scene, repeats: &[Repeat], share: f64) {
    let mut free_from = f32::NEG_INFINITY;
    for repeat in repeats.iter().filter(|repeat| repeat.side == 0) {
        let at = axes.at(repeat.time, height(repeat.gain * share)) - vec2(0.0, 4.0);
        if at.x >= free_from && axes.plot.rect.x_range().contains(at.x) {
            let semitones = significant(repeat.trips * scene.settings.shift_semitones, 3);
            let text = format!("{semitones:+}");
            let rect = theme::text(ui, at, Align2::CENTER_BOTTOM, &text, SMALL, DIM);
            let name = format!("Repeat {}: {text} semitones", repeat.trips);
            theme::describe(ui, rect, ("shift", repeat.trips as u8), &name);
            free_from = at.x + LABEL_POINTS;
        }
    }
}
