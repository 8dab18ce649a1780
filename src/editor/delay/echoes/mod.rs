//! The repeats in time: left above the line, and right below.

mod axes;
mod flow;
mod grid;
mod grip;
mod levels;
mod repeats;
mod stems;
mod taps;

use egui::{CursorIcon, Rect, Sense, Ui, WidgetInfo};

use super::Scene;
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, ROW};
use crate::editor::theme::{DIM, FAINT};
use crate::product::delay::params::TAP_FEEDBACK;
use crate::product::scope::Scope;
use axes::{Axes, SIGNS, height};
use grip::Grip;
use repeats::Repeat;
use taps::TapEditor;

/// With taps the plot shows this many delays, so that the first has room for their handles.
const ROUNDS_WITH_TAPS: f64 = 1.6;
const FEWEST_SAMPLES: f64 = 4.0;
const GRID_BUTTON_WIDTH: f32 = 82.0;
const TAP_FEEDBACK_WIDTH: f32 = 134.0;

#[derive(Default)]
pub struct EchoesView {
    grip: Option<Grip>,
    taps: TapEditor,
}

impl EchoesView {
    /// Tap Feedback and the grid's button go at the end of the row `above`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        mut above: Rect,
        scene: &Scene,
        scope: Option<&Scope>,
        controls: &mut Controls,
    ) {
        let has_taps = self.taps.is_in_use(controls);
        if has_taps {
            self.taps.show_values(ui, rect.cut_bottom(ROW), controls);
            controls.field(ui, above.cut_right(TAP_FEEDBACK_WIDTH), TAP_FEEDBACK);
        }
        let trip_gains = levels::trip_gains(scene);
        let repeats = repeats::repeats(scene, &trip_gains);
        let span = self.grip.as_ref().map_or(span(scene, &repeats, has_taps), |grip| grip.span);
        let axes = Axes::show(ui, rect, scene, span);
        if let Some(scope) = scope {
            flow::draw(ui, &axes, scene, scope, &repeats, has_taps);
        }
        self.interact(ui, &axes, &repeats, scene, controls);
        if has_taps {
            self.taps.show_grid(ui, above.cut_right(GRID_BUTTON_WIDTH), &axes, scene);
            // The end of the loop, which shows even if the echo does not.
            let ends = [1.0, -1.0].map(|y| axes.at(scene.analysis.delay_samples[0], y));
            axes.plot.painter.line_segment(ends, (1.0, FAINT.gamma_multiply(0.6)));
        }

        let dry = height(scene.settings.mix_gains()[0]);
        for sign in SIGNS.into_iter().filter(|_| dry > 0.0) {
            axes.stem(0.0, sign * dry, DIM);
        }
        repeats::draw(ui, &axes, scene, &repeats);
        stems::draw(&axes, scene, &trip_gains);
        self.taps.show_handles(ui, &axes, scene, controls);
    }

    /// A drag on the plot moves the echoes, and a double-click adds a tap.
    fn interact(
        &mut self,
        ui: &Ui,
        axes: &Axes,
        repeats: &[Repeat],
        scene: &Scene,
        controls: &mut Controls,
    ) {
        let response = ui
            .interact(axes.plot.rect, egui::Id::unique("echoes"), Sense::CLICK | Sense::DRAG)
            .on_hover_cursor(CursorIcon::Grab);
        let origin = ui.input(|input| input.pointer.press_origin());
        match origin.zip(response.interact_pointer_pos()).filter(|_| response.dragged()) {
            Some((from, to)) => self
                .grip
                .get_or_insert_with(|| Grip::new(from, axes, repeats, scene, controls))
                .follow(to - from, axes.plot.rect, scene, controls),
            None => self.grip = None,
        }
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.double_clicked()) {
            self.taps.add(ui, at, axes, scene, controls);
            ui.ctx().request_repaint();
        }
        response
            .widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Image, true, "Echo plot"));
    }
}

/// The first and the last time to show, in samples.
fn span(scene: &Scene, repeats: &[Repeat], has_taps: bool) -> (f64, f64) {
    let [left, right] = scene.analysis.delay_samples;
    let swings = [0, 1].map(|side| scene.swing_samples(side).map(|by| [left, right][side] + by));
    let ends = || swings.as_flattened().iter().copied();
    let last = if has_taps {
        // A reversed sound is heard up to twice as late.
        let rounds = if scene.analysis.layout.slices.is_some() { 2.0 } else { ROUNDS_WITH_TAPS };
        (rounds * left).max(right)
    } else {
        repeats.iter().map(|repeat| repeat.end(scene)).fold(0.0, f64::max)
    };
    (ends().fold(0.0, f64::min), ends().fold(last.max(FEWEST_SAMPLES), f64::max))
}
