//! The beats that taps snap to in Sync.

use egui::Stroke;

use super::axes::Axes;
use crate::dsp::Length;
use crate::editor::delay::Scene;
use crate::editor::theme::LINE;

/// Each one's name, and a note value of its kind in quarter notes.
pub const GRIDS: [(&str, f64); 3] = [("Straight", 1.0), ("Dotted", 1.5), ("Triplet", 2.0 / 3.0)];
/// The note value is halved or doubled until the delay holds over half as many as this, and no more.
const MOST_STEPS: f64 = 16.0;

/// The step of one of the [`GRIDS`] as a share of the delay, if that is synced.
pub fn step(scene: &Scene, grid: usize) -> Option<f64> {
    let Length::Beats { beats, .. } = scene.settings.length else { return None };
    let steps = beats / GRIDS[grid].1;
    // The margin keeps an exact sixteen from being rounded down to eight.
    let halvings = ((MOST_STEPS / steps).log2() + 1e-9).floor();
    Some(1.0 / (steps * halvings.exp2()))
}

pub fn draw(axes: &Axes, scene: &Scene, step: f64) {
    for count in 1..=(1.0 / step) as u8 {
        let time = f64::from(count) * step * scene.analysis.delay_samples[0];
        let ends = [1.0, -1.0].map(|y| axes.at(time, y));
        axes.plot.painter.line_segment(ends, Stroke::new(1.0, LINE.gamma_multiply(0.6)));
    }
}
