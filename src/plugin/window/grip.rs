//! The corner that resizes the window. The framework's own loses its place when the zoom changes in
//! the middle of a drag.

use egui::{Event, Rect, Sense, Ui, Vec2, ViewportCommand};
use nice_plug_egui::resizable_window::paint_resize_corner;

use crate::editor::{LARGEST, SMALLEST};

#[derive(Default)]
pub struct Grip {
    /// From the pointer to the window's corner when it went down, in logical pixels.
    to_corner: Vec2,
}

impl Grip {
    pub fn show(&mut self, ui: &Ui) {
        let zoom = ui.ctx().zoom_factor();
        let corner = ui.ctx().content_rect().max;
        let rect =
            Rect::from_min_max(corner - Vec2::splat(ui.visuals().resize_corner_size), corner);
        let response = ui.interact(rect, egui::Id::unique("grip"), Sense::DRAG);
        paint_resize_corner(ui, &response);
        if let Some(from) = ui.input(|input| input.pointer.press_origin())
            && response.drag_started()
        {
            self.to_corner = zoom * (corner - from);
        }
        // A place from an earlier frame may be in the points of another zoom.
        let moved_to = |event: &Event| match event {
            Event::PointerMoved(to) => Some(*to),
            _ => None,
        };
        if let Some(to) = ui.input(|input| input.events.iter().rev().find_map(moved_to))
            && response.dragged()
        {
            let size = (zoom * to.to_vec2() + self.to_corner).round().clamp(SMALLEST, LARGEST);
            ui.send_viewport_cmd(ViewportCommand::InnerSize(size / zoom));
        }
    }
}
