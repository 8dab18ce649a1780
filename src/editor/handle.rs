//! A round handle on a picture, which is dragged to set something.

use egui::accesskit::Role;
use egui::{Align2, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::theme::{self, ACCENT, BACKGROUND, SMALL, TEXT, WELL};

const RADIUS: f32 = 7.5;

/// `name` and `value` are what a screen reader says.
pub fn interact(ui: &Ui, centre: Pos2, name: &str, value: &str) -> Response {
    let rect = Rect::from_center_size(centre, Vec2::splat(2.0 * RADIUS + 4.0));
    let response = ui.interact(rect, egui::Id::unique(("handle", name)), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.into()),
        ..WidgetInfo::labeled(Role::Button, true, name)
    });
    response
}

/// Where a drag has just taken the pointer, if that was sideways.
pub fn dragged_to(response: &Response) -> Option<Pos2> {
    response.interact_pointer_pos().filter(|_| response.drag_delta().x != 0.0)
}

pub fn draw(ui: &Ui, centre: Pos2, letter: &str, is_filled: bool, response: &Response) {
    let (fill, ink) = if is_filled { (ACCENT, BACKGROUND) } else { (WELL, TEXT) };
    let is_lit = response.hovered() || response.has_focus();
    let rim = Stroke::new(1.5, if is_lit { TEXT } else { ACCENT });
    ui.painter().circle(centre, RADIUS, fill, rim);
    theme::text(ui, centre + vec2(0.0, 0.5), Align2::CENTER_CENTER, letter, SMALL - 1.0, ink);
}
