//! The few small pictures, drawn as lines.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

pub fn padlock(painter: &Painter, centre: Pos2, colour: Color32) {
    painter.circle_stroke(centre - vec2(0.0, 2.0), 2.6, Stroke::new(1.3, colour));
    painter.rect_filled(
        Rect::from_center_size(centre + vec2(0.0, 2.0), vec2(9.0, 6.5)),
        1.5,
        colour,
    );
}

/// An arrow that turns back, or with `forward` its mirror image.
pub fn undo(painter: &Painter, centre: Pos2, forward: bool, colour: Color32) {
    let at = |offset: Vec2| centre + offset * vec2(if forward { -1.0 } else { 1.0 }, 1.0);
    let bend =
        (0..=8).map(|step| vec2(1.5, 1.2) + 3.6 * Vec2::angled(PI * (step as f32 / 8.0 - 0.5)));
    let shaft = [vec2(-5.0, -2.4)].into_iter().chain(bend).chain([vec2(-2.0, 4.8)]);
    let head = [vec2(-2.0, -5.4), vec2(-5.0, -2.4), vec2(-2.0, 0.6)];
    for points in [shaft.map(at).collect(), head.map(at).into()] {
        painter.add(Shape::line(points, Stroke::new(1.4, colour)));
    }
}

/// The mark of a menu.
pub fn chevron(painter: &Painter, centre: Pos2, colour: Color32) {
    let points = [vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)].map(|offset| centre + offset);
    painter.add(Shape::line(points.into(), Stroke::new(1.4, colour)));
}

/// A die that shows five.
pub fn dice(painter: &Painter, centre: Pos2, colour: Color32) {
    let face = Rect::from_center_size(centre, Vec2::splat(13.0));
    painter.rect_stroke(face, 3.0, Stroke::new(1.2, colour), egui::StrokeKind::Middle);
    for (x, y) in [(-1.0, -1.0), (1.0, -1.0), (0.0, 0.0), (-1.0, 1.0), (1.0, 1.0)] {
        painter.circle_filled(centre + 3.0 * vec2(x, y), 1.1, colour);
    }
}
