//! The Pluck view: the string as it is let go and as it dies away, the hands on it, and its partials.

use std::f64::consts::{LN_10, PI};

use egui::{Align2, CursorIcon, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::dsp::{Partial, PluckShape, StringSettings};
use crate::editor::controls::Controls;
use crate::editor::handle;
use crate::editor::layout::Cut;
use crate::editor::plot::Plot;
use crate::editor::theme::{self, ACCENT, DIM, FAINT, LINE, RAISED, ROUNDING, SMALL, TEXT, WELL};
use crate::product::string::params::PICK_POSITION;

/// The pluck that is drawn: MIDI's 100.
pub const VELOCITY: f64 = 100.0 / 127.0;
const POINTS: u32 = 240;
/// The string is also drawn this long after the pluck, either way up. The last is the bars' too.
const LATER_SECONDS: [f64; 3] = [0.1, 0.25, 0.5];
const BARS: usize = 16;
const BARS_RANGE_DB: f64 = 60.0;
const BARS_WIDTH: f32 = 190.0;
/// A full palm is drawn over this much of the string.
const PALM_SHARE: f32 = 0.16;

/// The note that is drawn.
pub struct Note<'a> {
    pub settings: &'a StringSettings,
    pub shape: PluckShape,
    pub partials: &'a [Partial],
}

impl Note<'_> {
    /// What is left of a partial after so long.
    fn left(partial: &Partial, seconds: f64) -> f64 {
        (-3.0 * LN_10 * seconds / partial.t60_seconds).exp()
    }

    /// The furthest that each place is from rest, so long after the pluck, from the bridge to the nut.
    fn outline(&self, seconds: f64) -> Vec<f64> {
        let modes: Vec<f64> = (1..)
            .zip(self.partials)
            .map(|(n, partial)| self.shape.displacement(n) * Self::left(partial, seconds))
            .collect();
        let height = |point: u32| {
            let place = self.shape.place_in_part(f64::from(point) / f64::from(POINTS));
            (1u8..).zip(&modes).map(|(n, mode)| mode * (PI * f64::from(n) * place).sin()).sum()
        };
        (0..=POINTS).map(height).collect()
    }
}

pub fn show(ui: &Ui, mut area: Rect, note: &Note, controls: &mut Controls) {
    show_bars(ui, area.cut_right(BARS_WIDTH), note);
    ui.painter().rect_filled(area, ROUNDING, WELL);
    let title = "As it is let go, and over the next half second";
    theme::fitted(ui, area.shrink2(vec2(10.0, 7.0)), Align2::LEFT_TOP, title, SMALL, DIM);
    let string = Rect::from_min_max(area.min + vec2(22.0, 38.0), area.max - vec2(22.0, 26.0));

    draw_palm(ui, string, note.settings.mute as f32);
    draw_ends(ui, string);
    let plucked = note.outline(0.0);
    let scale = plucked.iter().fold(1e-12, |most: f64, y| most.max(y.abs())).recip();
    for seconds in LATER_SECONDS {
        let outline = note.outline(seconds);
        for scale in [scale, -scale] {
            draw_string(ui, string, &outline, scale, Stroke::new(1.0, ACCENT.gamma_multiply(0.25)));
        }
    }
    draw_string(ui, string, &plucked, scale, Stroke::new(2.0, ACCENT));
    draw_finger(ui, string, note.settings.harmonic);

    let position = note.settings.pick_position;
    let height = plucked[(position * f64::from(POINTS)).round() as usize] * scale;
    show_pick(ui, string, at(string, position, height), controls);
}

/// `place` runs from 0 at the bridge to 1, and `height` from −1 to 1.
fn at(string: Rect, place: f64, height: f64) -> Pos2 {
    string.lerp_inside(vec2(place as f32, 0.5 - 0.5 * height as f32))
}

fn draw_string(ui: &Ui, string: Rect, outline: &[f64], scale: f64, stroke: Stroke) {
    let point =
        |(index, y): (u32, &f64)| at(string, f64::from(index) / f64::from(POINTS), y * scale);
    ui.painter().add(Shape::line((0..).zip(outline).map(point).collect(), stroke));
}

fn caption(ui: &Ui, string: Rect, x: f32, anchor: Align2, text: &str) {
    theme::text(ui, pos2(x, string.max.y + 20.0), anchor, text, SMALL - 1.0, FAINT);
}

fn draw_ends(ui: &Ui, string: Rect) {
    ui.painter().hline(string.x_range(), string.center().y, Stroke::new(1.0, RAISED));
    for end in [string.left_center() - vec2(3.0, 0.0), string.right_center() + vec2(3.0, 0.0)] {
        ui.painter().rect_filled(Rect::from_center_size(end, vec2(6.0, 34.0)), 2.0, FAINT);
    }
    caption(ui, string, string.min.x - 12.0, Align2::LEFT_BOTTOM, "Bridge");
    caption(ui, string, string.max.x + 12.0, Align2::RIGHT_BOTTOM, "Nut");
}

fn draw_palm(ui: &Ui, string: Rect, mute: f32) {
    if mute > 0.0 {
        let size = vec2(8.0 + PALM_SHARE * mute * string.width(), 0.8 * string.height());
        let palm = Rect::from_min_size(string.left_center() - vec2(0.0, size.y / 2.0), size);
        ui.painter().rect_filled(palm, 8.0, LINE);
        theme::describe(ui, palm, "palm", "A palm lies on the string");
    }
}

fn draw_finger(ui: &Ui, string: Rect, harmonic: usize) {
    if harmonic > 1 {
        let node = at(string, 1.0 - (harmonic as f64).recip(), 0.0);
        ui.painter().circle(node, 6.0, LINE, Stroke::new(1.5, TEXT));
        let text = format!("Finger at 1/{harmonic}");
        caption(ui, string, node.x.min(string.max.x - 52.0), Align2::CENTER_BOTTOM, &text);
        theme::describe(ui, Rect::from_center_size(node, vec2(12.0, 12.0)), "finger", &text);
    }
}

/// The pick goes to wherever the string is clicked or dragged, as far as its middle.
fn show_pick(ui: &Ui, string: Rect, pick: Pos2, controls: &mut Controls) {
    let along = ui.interact(string, egui::Id::unique("string"), Sense::CLICK | Sense::DRAG);
    let grip = handle::interact(ui, pick, "Pick", &controls.text(PICK_POSITION));
    handle::draw(ui, pick, "", true, &grip);
    if grip.double_clicked() {
        return controls.set(PICK_POSITION, controls.spec(PICK_POSITION).default);
    }
    let clicked_at = along.interact_pointer_pos().filter(|_| along.clicked());
    if let Some(to) = clicked_at.or(handle::dragged_to(&along)).or(handle::dragged_to(&grip)) {
        let share = f64::from((to.x - string.min.x) / string.width());
        controls.move_to(PICK_POSITION, (1000.0 * share).round() / 10.0);
        ui.ctx().request_repaint();
    }
    (along | grip)
        .on_hover_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text("Drag the pick from the bridge, thin, to the middle, hollow");
}

/// The string's own partials, before the body. Each is numbered as a multiple of the note that sounds.
fn show_bars(ui: &Ui, rect: Rect, note: &Note) {
    let title = "Partials in dB, at 0 and 0.5 s";
    let plot = Plot::new(ui, rect, title, 0.4..=BARS as f64 + 0.6, -BARS_RANGE_DB..=0.0);
    plot.y_axis();
    [1u8, 4, 8, 12, 16].into_iter().for_each(|n| plot.x_mark(n.into(), &n.to_string()));
    let partials = || (1..).zip(note.partials).take(BARS);
    let loudest = partials().map(|(n, _)| note.shape.amplitude(n)).fold(1e-12, f64::max);
    for (n, partial) in partials() {
        let later = Note::left(partial, LATER_SECONDS[2]);
        for (left, colour) in [(1.0, ACCENT.gamma_multiply(0.3)), (later, ACCENT)] {
            let db = 20.0 * (note.shape.amplitude(n) * left / loudest).log10();
            plot.bar(f64::from(n) - 0.35..=f64::from(n) + 0.35, db, colour);
        }
    }
}
