//! The list of presets: grouped by folder, and filtered by typing.

use egui::{Align2, Key, Rect, ScrollArea, Sense, TextEdit, Ui, WidgetInfo, vec2};

use crate::editor::layout::{Cut, ROW};
use crate::editor::theme::{self, ACCENT, BODY, DIM, RAISED, ROUNDING, TEXT, WARNING};
use crate::editor::widgets::button;
use crate::product::preset::Entry;

const HEIGHT: f32 = 17.0 * ROW;

pub enum Choice {
    Load(usize),
    Rename(usize),
    Delete(usize),
    OpenFolder,
}

pub fn group(entry: &Entry) -> &str {
    match entry.folder.as_deref() {
        None => "Factory",
        Some("") => "Yours",
        Some(folder) => folder,
    }
}

/// Only the rows in sight are drawn.
pub fn show(
    ui: &mut Ui,
    entries: &[Entry],
    current: Option<usize>,
    filter: &mut String,
    opening: bool,
) -> Option<Choice> {
    let mut top = ui.allocate_space(vec2(ui.available_width(), ROW)).1;
    let mut choice = None;
    if button(
        ui,
        top.cut_right(84.0),
        "Open folder",
        "Open folder",
        "Show the folder of your presets",
    )
    .clicked()
    {
        choice = Some(Choice::OpenFolder);
    }
    let field = ui.put(
        top,
        TextEdit::singleline(filter).hint_text("Type to filter").align(Align2::LEFT_CENTER),
    );
    ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Filter presets"));
    let words: Vec<String> = filter.split_whitespace().map(str::to_lowercase).collect();
    // Each row is an entry, or the heading of the group that it starts.
    let mut rows: Vec<(usize, bool)> = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let text = format!("{} {}", group(entry), entry.name).to_lowercase();
        if words.iter().all(|word| text.contains(word)) {
            let is_first = rows.last().is_none_or(|last| entries[last.0].folder != entry.folder);
            rows.extend(is_first.then_some((index, true)).into_iter().chain([(index, false)]));
        }
    }
    if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !words.is_empty() {
        choice = rows.first().map(|row| Choice::Load(row.0));
    } else if ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
    ui.add_space(4.0);
    ui.spacing_mut().item_spacing.y = 0.0;
    if rows.is_empty() {
        ui.colored_label(DIM, "No preset has that in its name.");
    }
    let mut scroll = ScrollArea::vertical().max_height(HEIGHT).min_scrolled_height(HEIGHT);
    if opening || field.changed() {
        ui.ctx().request_repaint();
        let row = rows.iter().rposition(|row| opening && Some(row.0) == current).unwrap_or(0);
        scroll = scroll.vertical_scroll_offset((row as f32 * ROW - HEIGHT / 2.0).max(0.0));
    }
    scroll.show_rows(ui, ROW, rows.len(), |ui, shown| {
        for &(index, is_heading) in &rows[shown] {
            let rect = ui.allocate_space(vec2(ui.available_width(), ROW)).1;
            if is_heading {
                theme::prose(ui, rect, group(&entries[index]), theme::SMALL, DIM);
            } else if let Some(chosen) =
                row(ui, rect, &entries[index], index, current == Some(index))
            {
                choice = Some(chosen);
            }
        }
    });
    choice
}

fn row(ui: &Ui, mut rect: Rect, entry: &Entry, index: usize, is_current: bool) -> Option<Choice> {
    let response = ui.interact(rect, egui::Id::unique(("preset", index)), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(egui::accesskit::Role::Button, true, is_current, &entry.name)
    });
    let mut choice = response.clicked().then_some(Choice::Load(index));
    let is_lit = ui.rect_contains_pointer(rect) || response.has_focus();
    if is_lit {
        ui.painter().rect_filled(rect, ROUNDING, RAISED.gamma_multiply(0.6));
    }
    if entry.path.is_some() && (is_lit || is_current) {
        rect.max.x -= 12.0;
        for (caption, action) in
            [("Delete", Choice::Delete(index)), ("Rename", Choice::Rename(index))]
        {
            let name = format!("{caption} {}", entry.name);
            let place = rect.cut_right(56.0);
            if button(ui, place, caption, &name, &name).clicked() {
                choice = Some(action);
            }
        }
    }
    let colour = if entry.values.is_err() {
        WARNING
    } else if is_current {
        ACCENT
    } else {
        TEXT
    };
    let mut job =
        egui::text::LayoutJob::simple_singleline(entry.name.clone(), theme::font(BODY), colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() - 16.0);
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(rect.left_center() + vec2(12.0, -galley.size().y / 2.0), galley, colour);
    choice
}
