//! Layout by cutting pieces off a rectangle.

use egui::Rect;

pub const GAP: f32 = 8.0;
/// The height of a field, a button or a row of choices.
pub const ROW: f32 = 24.0;
/// The card to the left of the pictures.
pub const SIDE_WIDTH: f32 = 284.0;

/// Each cut returns a piece, and leaves what lies a gap beyond it.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let piece = self.with_max_y(self.min.y + height);
        self.min.y += height + GAP;
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let piece = self.with_min_y(self.max.y - height);
        self.max.y -= height + GAP;
        piece
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let piece = self.with_max_x(self.min.x + width);
        self.min.x += width + GAP;
        piece
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let piece = self.with_min_x(self.max.x - width);
        self.max.x -= width + GAP;
        piece
    }
}

/// Columns in proportion to `weights`, a gap apart.
pub fn columns<const N: usize>(mut rect: Rect, weights: [f32; N]) -> [Rect; N] {
    let unit = (rect.width() - GAP * (N - 1) as f32) / weights.iter().sum::<f32>();
    weights.map(|weight| rect.cut_left(unit * weight))
}

/// The `index`th of `count` equal columns that touch.
pub fn share(rect: Rect, index: usize, count: usize) -> Rect {
    let edge = |index: usize| rect.min.x + rect.width() * index as f32 / count as f32;
    rect.with_min_x(edge(index)).with_max_x(edge(index + 1))
}

/// Columns that touch, in proportion to `weights`.
pub fn shares(rect: Rect, weights: &[f32]) -> Vec<Rect> {
    let unit = rect.width() / weights.iter().sum::<f32>();
    let mut left = rect.min.x;
    let next = |weight: &f32| {
        let column = rect.with_min_x(left).with_max_x(left + unit * weight);
        left = column.max.x;
        column
    };
    weights.iter().map(next).collect()
}
