//! The last note: its name, its pitch and its place in the scale.

use egui::{Rect, Ui};

use crate::dsp::key_hz;
use crate::editor::layout::Cut;
use crate::editor::widgets::{FIGURES_HEIGHT, figures, large_figure};
use crate::product::param::{nearest_note, note_name};

const HEIGHT: f32 = 48.0;

/// Shows the note at the top of `area`, and takes that room from it. Its name and its cents are
/// those of a tuner that is set to `a4_hz`. Its degree is counted from 0, as Scala does.
pub fn show(ui: &Ui, area: &mut Rect, hz: f64, a4_hz: f64, degree: Option<usize>, steps: usize) {
    let (key, cents) = nearest_note(hz * key_hz(69.0) / a4_hz);
    large_figure(ui, area.cut_top(HEIGHT), "The last note is", &note_name(key));
    let cents = (cents * 100.0).round() / 100.0 + 0.0;
    let mut shown =
        vec![("Last note".into(), format!("{hz:.2} Hz")), ("Cents".into(), format!("{cents:+.2}"))];
    shown.extend(degree.map(|degree| ("Degree".into(), format!("{degree} of {steps}"))));
    figures(ui, area.cut_top(FIGURES_HEIGHT), &shown);
}
