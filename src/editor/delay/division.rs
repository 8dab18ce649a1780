//! A synced delay as a note value for each side. The left is Division, and the right is set through
//! Ratio.

use egui::{Popup, Rect, Response, Ui, vec2};

use crate::editor::controls::Controls;
use crate::editor::icons;
use crate::editor::layout::{ROW, columns};
use crate::editor::theme::DIM;
use crate::editor::widgets::{button, toggle};
use crate::product::delay::params::{DIVISION, DIVISIONS, RATIO, SPECS};
use crate::product::delay::{beats, nearest_division};
use crate::product::memory::Edit;

/// A time this near a note value is that note value.
const ON_THE_BEAT: f64 = 0.002;
/// The menu's columns: what each adds to a note value's name, and what it is called.
const KINDS: [(&str, &str); 3] = [
    ("", "A straight note"),
    (".", "Dotted: half as long again"),
    ("T", "A triplet: two thirds as long"),
];
const MENU_WIDTH: f32 = 190.0;
/// At this Ratio the right side follows the left.
const SAME: f64 = 100.0;

/// The note value that lasts this many beats, if there is one.
pub fn name_of(beats: f64) -> Option<&'static str> {
    let (index, miss) = nearest_division(beats);
    (miss.abs() < ON_THE_BEAT).then_some(DIVISIONS[index])
}

/// The Ratio that puts one note value on the left and another on the right, if it can reach.
fn ratio_for(left: &str, right: &str) -> Option<f64> {
    let ratio = SAME * beats(right) / beats(left);
    let spec = &SPECS[RATIO.0];
    (spec.min - 1e-9..=spec.max + 1e-9).contains(&ratio).then_some(ratio)
}

pub fn show(ui: &mut Ui, row: Rect, controls: &mut Controls) {
    let left = DIVISIONS[controls.values[DIVISION] as usize];
    let ratio = controls.values[RATIO];
    let right = name_of(beats(left) * ratio / SAME);
    let [left_place, right_place] = columns(row, [1.0; 2]);

    let opener = show_opener(ui, left_place, "Left", left);
    if let Some(index) = show_menu(&opener, Some(left), |_| true) {
        // A right side that has a note value of its own keeps it.
        let own = right.filter(|_| ratio != SAME);
        let new_ratio = own.and_then(|right| ratio_for(DIVISIONS[index], right));
        let values = [(DIVISION, index as f64), (RATIO, new_ratio.unwrap_or(ratio))].into();
        controls.change(Edit { values, ..Edit::default() });
    }

    let caption = right.map_or_else(|| controls.text(RATIO), Into::into);
    let opener = show_opener(ui, right_place, "Right", &caption);
    let chosen = show_menu(&opener, right, |name| ratio_for(left, name).is_some());
    if let Some(ratio) = chosen.and_then(|index| ratio_for(left, DIVISIONS[index])) {
        controls.set(RATIO, ratio);
    }
}

fn show_opener(ui: &Ui, rect: Rect, side: &str, present: &str) -> Response {
    let help = format!("Choose the note value on the {}", side.to_lowercase());
    let opener =
        button(ui, rect, &format!("{side}  {present}"), &format!("{side} note value"), &help);
    ui.ctx().accesskit_node_builder(opener.id, |node| node.set_value(present));
    icons::chevron(ui.painter(), rect.right_center() - vec2(12.0, 0.0), DIM);
    opener
}

/// Shows the note values that pass `is_offered`, and returns the index of the one that is chosen.
fn show_menu(
    opener: &Response,
    present: Option<&str>,
    is_offered: impl Fn(&str) -> bool,
) -> Option<usize> {
    let mut chosen = None;
    Popup::menu(opener).show(|ui| {
        for straight in DIVISIONS.into_iter().filter(|name| !name.ends_with(['.', 'T'])) {
            let names = KINDS.map(|(mark, _)| format!("{straight}{mark}"));
            if !names.iter().any(|name| is_offered(name)) {
                continue;
            }
            let cells = columns(ui.allocate_space(vec2(MENU_WIDTH, ROW)).1, [1.0; 3]);
            for ((name, (_, help)), cell) in
                names.iter().zip(KINDS).zip(cells).filter(|it| is_offered(it.0.0))
            {
                let is_present = present == Some(name);
                let response = toggle(ui, cell, name, is_present, help);
                // The arrow keys start from the present one.
                if is_present && opener.clicked() {
                    response.request_focus();
                }
                if response.clicked() {
                    chosen = DIVISIONS.iter().position(|division| division == name);
                    ui.close();
                }
            }
        }
    });
    chosen
}
