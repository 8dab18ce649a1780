//! A small plot: a title, a grid with labels, curves and stems.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::theme::{self, DIM, FAINT, RAISED, ROUNDING, SMALL, WELL};
use crate::product::param::significant;

const LABEL: f32 = 10.5;

pub struct Plot<'a> {
    ui: &'a Ui,
    pub painter: Painter,
    pub rect: Rect,
    x: RangeInclusive<f64>,
    y: RangeInclusive<f64>,
}

impl<'a> Plot<'a> {
    pub fn new(
        ui: &'a Ui,
        outer: Rect,
        title: &str,
        x: RangeInclusive<f64>,
        y: RangeInclusive<f64>,
    ) -> Self {
        ui.painter().rect_filled(outer, ROUNDING, WELL);
        theme::fitted(ui, outer.shrink2(vec2(10.0, 7.0)), Align2::LEFT_TOP, title, SMALL, DIM);
        let rect = Rect::from_min_max(outer.min + vec2(38.0, 32.0), outer.max - vec2(16.0, 22.0));
        Self { ui, painter: ui.painter_at(rect.expand(4.0)), rect, x, y }
    }

    pub fn at(&self, x: f64, y: f64) -> Pos2 {
        // Far-off points are pulled in, as the painter cannot clip infinities.
        let share = |value: f64, range: &RangeInclusive<f64>| {
            ((value - range.start()) / (range.end() - range.start())).clamp(-4.0, 5.0) as f32
        };
        self.rect.lerp_inside(vec2(share(x, &self.x), 1.0 - share(y, &self.y)))
    }

    /// The x and y of a place on the screen.
    pub fn point(&self, at: Pos2) -> (f64, f64) {
        let share = (at - self.rect.min) / self.rect.size();
        let along =
            |range: &RangeInclusive<f64>, share: f32| egui::lerp(range.clone(), f64::from(share));
        (along(&self.x, share.x), along(&self.y, 1.0 - share.y))
    }

    pub fn x_axis(&self, label: impl Fn(f64) -> String) {
        ticks(&self.x, self.rect.width() / 46.0).for_each(|x| self.x_mark(x, &label(x)));
    }

    /// Marks x at whole numbers, or at halves, quarters or other powers of two of them, down to `finest`.
    pub fn x_axis_in_halves(&self, finest: f64) {
        let span = self.x.end() - self.x.start();
        let step = (span / f64::from(self.rect.width() / 46.0)).log2().ceil().exp2();
        multiples(&self.x, step.max(finest)).for_each(|x| self.x_mark(x, &number(x)));
    }

    pub fn x_mark(&self, x: f64, label: &str) {
        let at = pos2(self.at(x, 0.0).x, self.rect.max.y);
        self.painter.vline(at.x, self.rect.y_range(), Stroke::new(1.0, RAISED.gamma_multiply(0.6)));
        theme::text(self.ui, at + vec2(0.0, 5.0), Align2::CENTER_TOP, label, LABEL, FAINT);
    }

    pub fn y_axis(&self) {
        ticks(&self.y, self.rect.height() / 26.0).for_each(|y| self.y_mark(y, &number(y)));
    }

    pub fn y_mark(&self, y: f64, label: &str) {
        let at = pos2(self.rect.min.x, self.at(0.0, y).y);
        self.painter.hline(self.rect.x_range(), at.y, Stroke::new(1.0, RAISED));
        theme::text(self.ui, at - vec2(6.0, 0.0), Align2::RIGHT_CENTER, label, LABEL, FAINT);
    }

    pub fn curve(&self, points: impl Iterator<Item = (f64, f64)>, stroke: Stroke) {
        self.painter.add(Shape::line(points.map(|(x, y)| self.at(x, y)).collect(), stroke));
    }

    /// Fills the band that joins these pairs of places on the screen, from one pair to the next.
    pub fn ribbon(&self, pairs: impl Iterator<Item = [Pos2; 2]>, colour: Color32) {
        let mut mesh = Mesh::default();
        pairs.flatten().for_each(|at| mesh.colored_vertex(at, colour));
        for corner in 0..(mesh.vertices.len() as u32).saturating_sub(2) {
            mesh.add_triangle(corner, corner + 1, corner + 2);
        }
        self.painter.add(mesh);
    }

    /// A bar over this range of x, from the bottom of the plot up to `y`.
    pub fn bar(&self, x: RangeInclusive<f64>, y: f64, colour: Color32) {
        let bottom = *self.y.start();
        let corners = [self.at(*x.start(), bottom), self.at(*x.end(), y.max(bottom))];
        self.painter.rect_filled(Rect::from_points(&corners), 0.0, colour);
    }

    /// A line from `base` up or down to a dot at `y`.
    pub fn stem(&self, x: f64, base: f64, y: f64, colour: Color32) {
        self.painter.line_segment(
            [self.at(x, base), self.at(x, y)],
            Stroke::new(1.5, colour.gamma_multiply(0.6)),
        );
        self.painter.circle_filled(self.at(x, y), 2.5, colour);
    }
}

pub fn number(value: f64) -> String {
    format!("{}", significant(value, 6) + 0.0)
}

/// The least of 1, 2 or 5 times a power of ten that is at least `value`.
pub fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= value).unwrap_or(10.0)
}

fn ticks(range: &RangeInclusive<f64>, most: f32) -> impl Iterator<Item = f64> {
    multiples(range, round_up((range.end() - range.start()) / f64::from(most.max(1.0))))
}

fn multiples(range: &RangeInclusive<f64>, step: f64) -> impl Iterator<Item = f64> {
    let first = (range.start() / step - 1e-9).ceil() as i32;
    let last = (range.end() / step + 1e-9).floor() as i32;
    (first..=last).take(50).map(move |index| f64::from(index) * step)
}
