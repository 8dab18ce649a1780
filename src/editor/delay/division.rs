//! A synced delay as a note value from a menu, and buttons for dotted and triplet.

use egui::{Popup, Rect, Ui, vec2};

use crate::editor::controls::Controls;
use crate::editor::icons;
use crate::editor::layout::{ROW, columns};
use crate::editor::theme::DIM;
use crate::editor::widgets::{button, toggle};
use crate::product::delay::params::{DIVISION, DIVISIONS};

/// What each adds to a division's name, its caption and its help.
const KINDS: [(&str, &str, &str); 2] =
    [(".", "Dotted", "Half as long again"), ("T", "Triplet", "Two thirds as long")];

fn split(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(['.', 'T']).len())
}

pub fn show(ui: &mut Ui, row: Rect, controls: &mut Controls) {
    let (note, kind) = split(DIVISIONS[controls.values[DIVISION] as usize]);
    let [menu, dotted, triplet] = columns(row, [1.0; 3]);
    let mut chosen = show_menu(ui, menu, note).map(|note| (note, kind));
    for ((mark, caption, help), rect) in KINDS.into_iter().zip([dotted, triplet]) {
        if toggle(ui, rect, caption, kind == mark, help).clicked() {
            chosen = Some((note, if kind == mark { "" } else { mark }));
        }
    }
    if let Some(index) = DIVISIONS.iter().position(|name| Some(split(name)) == chosen) {
        controls.set(DIVISION, index as f64);
    }
}

/// Returns the note value that is chosen.
fn show_menu(ui: &Ui, rect: Rect, present: &str) -> Option<&'static str> {
    let opener = button(ui, rect, present, "Note value", "Choose a note value");
    ui.ctx().accesskit_node_builder(opener.id, |node| node.set_value(present));
    icons::chevron(ui.painter(), rect.right_center() - vec2(12.0, 0.0), DIM);
    let mut chosen = None;
    Popup::menu(&opener).show(|ui| {
        for note in DIVISIONS.into_iter().filter(|name| split(name).1.is_empty()) {
            let row = ui.allocate_space(vec2(rect.width(), ROW)).1;
            let response = toggle(ui, row, note, note == present, "Use this note value");
            // The arrow keys start from the present one.
            if note == present && opener.clicked() {
                response.request_focus();
            }
            if response.clicked() {
                chosen = Some(note);
                ui.close();
            }
        }
    });
    chosen
}
