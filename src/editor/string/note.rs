//! The last note: its name, its pitch and its place in the scale.

use egui::{Rect, Ui};

use crate::editor::layout::Cut;
use crate::editor::widgets::{FIGURES_HEIGHT, figures, large_figure};
use crate::product::param::{nearest_note, note_name};

const HEIGHT: f32 = 48.0;

/// Its degree is counted from 0, as Scala does. Takes what it needs from the top of `area`.
pub fn show(ui: &Ui, area: &mut Rect, hz: f64, degree: Option<usize>, steps: usize) {
    let (key, cents) = nearest_note(hz);
    large_figure(ui, area.cut_top(HEIGHT), "The last note is", &note_name(key));
    let cents = (cents * 100.0).round() / 100.0 + 0.0;
    let mut shown =
        vec![("Last note".into(), format!("{hz:.2} Hz")), ("Cents".into(), format!("{cents:+.2}"))];
    shown.extend(degree.map(|degree| ("Degree".into(), format!("{degree} of {steps}"))));
    figures(ui, area.cut_top(FIGURES_HEIGHT), &shown);
}
