//! The repeats in time: left above the line, and right below.

mod axes;
mod grip;
mod repeats;

use egui::{CursorIcon, Rect, Sense, Ui, WidgetInfo};

use super::Scene;
use crate::editor::controls::Controls;
use crate::editor::theme::DIM;
use axes::{Axes, SIGNS, height};
pub use grip::Grip;

pub fn show(ui: &Ui, rect: Rect, scene: &Scene, controls: &mut Controls, grip: &mut Option<Grip>) {
    let repeats = repeats::repeats(scene);
    let times = || repeats.iter().map(|it| it.time).chain([scene.analysis.delay_samples[0], 0.0]);
    let whole_span = (times().fold(0.0, f64::min), times().fold(4.0, f64::max));
    let axes = Axes::show(ui, rect, scene, grip.as_ref().map_or(whole_span, |grip| grip.span));

    let response = ui
        .interact(axes.plot.rect, egui::Id::unique("echoes"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    let origin = ui.input(|input| input.pointer.press_origin());
    match origin.zip(response.interact_pointer_pos()).filter(|_| response.dragged()) {
        Some((from, to)) => grip
            .get_or_insert_with(|| Grip::new(from, &axes, &repeats, scene, controls))
            .follow(to - from, axes.plot.rect, scene, controls),
        None => *grip = None,
    }
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Image, true, "Echo plot"));
    response.on_hover_text("Drag an echo sideways for the delay, and outwards for more feedback");

    let dry = height(1.0 - scene.settings.mix);
    for sign in SIGNS.into_iter().filter(|_| dry > 0.0) {
        axes.stem(0.0, sign * dry, DIM);
    }
    repeats::draw(ui, &axes, scene, &repeats);
}
