//! The controls under the plots: pages behind a row of tabs, and beside them the output, which
//! every page shows.

use egui::{Rect, Stroke, Ui};

use super::controls::Controls;
use super::layout::{Cut, GAP, ROW, share, shares};
use super::theme::{self, RAISED};
use super::widgets::tabs;
use crate::product::param::{Id, Kind};

/// The height that the pages need.
pub const HEIGHT: f32 = 180.0;
const OUTPUT_WIDTH: f32 = 176.0;
/// In a row, choices get this many times the room of a switch.
const CHOICES_WEIGHT: f32 = 2.2;
/// Choices that stand one above another begin on one line.
const STACKED_NAME_WIDTH: f32 = 76.0;

/// Knobs side by side, above rows of switches, choices or fields. A group with
/// neither is room that the view fills itself.
pub struct Group {
    pub width: f32,
    pub knobs: &'static [Id],
    pub rows: &'static [&'static [Id]],
}

pub struct Page {
    pub name: &'static str,
    pub help: &'static str,
    pub groups: &'static [Group],
}

impl Page {
    pub fn ids(&self) -> impl Iterator<Item = Id> {
        let in_rows = |group: &'static Group| group.rows.iter().copied().flatten();
        self.groups.iter().flat_map(move |group| group.knobs.iter().chain(in_rows(group))).copied()
    }
}

/// Shows the pages, and the `output` group under its `title`. Returns the room of an empty group, if the page has one.
pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    controls: &mut Controls,
    (pages, title, output): (&[Page], &str, &Group),
    chosen: &mut usize,
) -> Option<Rect> {
    let side = area.cut_right(OUTPUT_WIDTH);
    let mut inside = theme::card(ui, area);
    let changed =
        |page: &Page| page.ids().any(|id| controls.values[id] != controls.spec(id).default);
    let names: Vec<_> = pages.iter().map(|page| (page.name, page.help, changed(page))).collect();
    tabs(ui, inside.cut_top(ROW), &names, chosen);

    let groups = pages[*chosen].groups;
    let gaps = 3.0 * GAP * (groups.len() - 1) as f32;
    let unit = (inside.width() - gaps) / groups.iter().map(|group| group.width).sum::<f32>();
    let mut free = None;
    for (index, each) in groups.iter().enumerate() {
        if index > 0 {
            ui.painter().vline(
                inside.min.x + GAP / 2.0,
                inside.y_range(),
                Stroke::new(1.0, RAISED),
            );
            inside.min.x += 2.0 * GAP;
        }
        let room = inside.cut_left(unit * each.width);
        group(ui, room, controls, each);
        free = free.or((each.knobs.is_empty() && each.rows.is_empty()).then_some(room));
    }

    let mut side = theme::card(ui, side);
    theme::heading(ui, side.cut_top(ROW).left_center(), title);
    group(ui, side, controls, output);
    free
}

fn group(ui: &mut Ui, mut area: Rect, controls: &mut Controls, group: &Group) {
    if group.rows.is_empty() {
        // Knobs are one size and on one line, with or without a row under them.
        area.cut_bottom(ROW);
    }
    let name_width = if group.rows.len() > 1 { STACKED_NAME_WIDTH } else { 0.0 };
    for row in group.rows.iter().rev() {
        let rect = area.cut_bottom(ROW).expand2(egui::vec2(GAP / 2.0, 0.0));
        let is_choice = |id: Id| matches!(controls.spec(id).kind, Kind::Choice(_));
        let weight = |&id: &Id| if is_choice(id) { CHOICES_WEIGHT } else { 1.0 };
        let weights: Vec<f32> = row.iter().map(weight).collect();
        for (&id, cell) in row.iter().zip(shares(rect, &weights)) {
            let cell = cell.shrink2(egui::vec2(GAP / 2.0, 0.0));
            match controls.spec(id).kind {
                Kind::Switch => controls.switch(ui, cell, id),
                Kind::Choice(_) => controls.named_choices(ui, cell, id, name_width),
                _ => controls.field(ui, cell, id),
            }
        }
    }
    for (index, &id) in group.knobs.iter().enumerate() {
        controls.knob(ui, share(area, index, group.knobs.len()), id);
    }
}
