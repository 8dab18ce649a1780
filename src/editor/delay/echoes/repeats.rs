//! The main echo's repeats, and what modulation, Diffusion, Reverse and Shift do to them.

use egui::{Align2, Rect, Shape, Stroke, Ui, vec2};

use super::axes::{Axes, RANGE_DB, SIGNS, height};
use super::stems::echo_shares;
use crate::editor::delay::Scene;
use crate::editor::theme::{self, ACCENT, DIM, SMALL};
use crate::product::param::significant;

/// The opacity of what is drawn round a stem.
const SHADE: f32 = 0.14;
/// The room that a shift's label needs.
const LABEL_POINTS: f32 = 34.0;

#[derive(Clone, Copy)]
pub struct Repeat {
    /// In samples.
    pub time: f64,
    pub side: usize,
    gain: f64,
    /// 1 for the first echo.
    pub trips: f64,
}

impl Repeat {
    /// When it is over. A reversed slice starts at its time, and lasts for one delay.
    pub fn end(&self, scene: &Scene) -> f64 {
        let is_reversed = scene.analysis.layout.slices.is_some();
        self.time + if is_reversed { scene.analysis.delay_samples[self.side] } else { 0.0 }
    }
}

pub fn repeats(scene: &Scene, trip_gains: &[f64]) -> Vec<Repeat> {
    let settings = &scene.settings;
    let delays = scene.analysis.delay_samples;
    let (main_share, _) = scene.feeding_heads()[0];
    let mut repeats = Vec::new();
    for mut side in [0, 1].into_iter().take(if settings.ping_pong { 1 } else { 2 }) {
        let mut time = delays[side];
        for (&gain, trips) in trip_gains.iter().zip(1u8..) {
            let gain = gain * main_share.powi(i32::from(trips) - 1);
            repeats.push(Repeat { time, side, gain, trips: trips.into() });
            side ^= usize::from(settings.ping_pong);
            time += delays[side].max(1.0);
        }
    }
    repeats
}

pub fn draw(ui: &Ui, axes: &Axes, scene: &Scene, repeats: &[Repeat]) {
    let [straight, _] = echo_shares(scene);
    for repeat in repeats {
        let top = SIGNS[repeat.side] * height(repeat.gain * straight);
        draw_swing(axes, scene, repeat, top);
        draw_smear(axes, scene, repeat, top);
        draw_slice(axes, scene, repeat, top);
    }
    if scene.analysis.layout.shifter_samples > 0 {
        label_shifts(ui, axes, scene, repeats, straight);
    }
}

/// A band round the first echo, as wide as the modulation, the wow and the envelope swing it.
fn draw_swing(axes: &Axes, scene: &Scene, repeat: &Repeat, top: f64) {
    if repeat.trips == 1.0 {
        let time = repeat.end(scene);
        let [least, most] = scene.swing_samples(repeat.side);
        let band = Rect::from_two_pos(axes.at(time + least, 0.0), axes.at(time + most, top));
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
        shade(axes, shares.map(|x| (repeat.end(scene) + x * half_width, top * (1.0 - x * x))));
    }
}

/// A swell as long as the reversed slice. A slice can be heard only once all of it is in the line,
/// and its start comes out last.
fn draw_slice(axes: &Axes, scene: &Scene, repeat: &Repeat, top: f64) {
    if scene.analysis.layout.slices.is_some() {
        let end = repeat.end(scene);
        shade(axes, [(repeat.time, 0.0), (end, top), (end, 0.0)].into_iter());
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
        let at = axes.at(repeat.end(scene), height(repeat.gain * share)) - vec2(0.0, 4.0);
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
