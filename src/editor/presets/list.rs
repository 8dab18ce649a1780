//! The list of presets: in groups, filtered by typing, and walked with Up and Down.

use egui::{
    Align2, Color32, Key, Modifiers, Rect, Response, ScrollArea, Sense, TextEdit, Ui, WidgetInfo,
    vec2,
};

use crate::editor::layout::{Cut, ROW};
use crate::editor::theme::{self, ACCENT, BODY, DIM, RAISED, ROUNDING, SMALL, TEXT, WARNING};
use crate::editor::widgets::button;
use crate::product::preset::Entry;

pub const WIDTH: f32 = 540.0;
const HEIGHT: f32 = 17.0 * ROW;
/// The column of names, where a purpose stands beside them.
const NAME_WIDTH: f32 = 160.0;
/// The list takes this many frames to find its size and its place.
const OPENING_FRAMES: u64 = 3;

pub enum Choice {
    Load(usize),
    Rename(usize),
    Delete(usize),
    OpenFolder,
}

/// Each holds the index of an entry. A heading is that of the group which it starts.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    Heading(usize),
    Preset(usize),
}

#[derive(Default)]
pub struct PresetList {
    filter: String,
    opened_frame: u64,
    /// The entry that the arrow keys have reached, until the filter changes.
    reached: Option<usize>,
    scroll_points: f32,
}

impl PresetList {
    pub fn opened(ui: &Ui) -> Self {
        Self { opened_frame: ui.ctx().cumulative_frame_nr(), ..Self::default() }
    }

    /// Only the rows in sight are drawn.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        entries: &[Entry],
        current: Option<usize>,
    ) -> Option<Choice> {
        let mut top = ui.allocate_space(vec2(ui.available_width(), ROW)).1;
        let help = "Show the folder of your presets";
        let folder = button(ui, top.cut_right(84.0), "Open folder", "Open folder", help);
        let mut choice = folder.clicked().then_some(Choice::OpenFolder);

        let steps = take_steps(ui);
        let field = self.show_filter(ui, top);
        let words: Vec<String> = self.filter.split_whitespace().map(str::to_lowercase).collect();
        let matches: Vec<usize> = (0..entries.len())
            .filter(|&index| has_words(&about(&entries[index]), &words))
            .collect();
        let is_named = |index: &usize| has_words(&entries[*index].name, &words);
        let best_match = || matches.iter().copied().find(is_named).or(matches.first().copied());
        let mut lit = self.reached.or(if words.is_empty() { current } else { best_match() });
        if steps != 0 {
            lit = step(&matches, lit, steps);
            self.reached = lit;
        }
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            choice = lit.map(Choice::Load);
        } else if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }

        ui.add_space(4.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        if matches.is_empty() {
            ui.colored_label(DIM, "No preset has those words.");
        }
        let rows = with_headings(entries, &matches);
        let lit_row = rows.iter().position(|&row| Some(row) == lit.map(Row::Preset));
        let lit_points = lit_row.unwrap_or(0) as f32 * ROW;
        let mut scroll = ScrollArea::vertical().max_height(HEIGHT).min_scrolled_height(HEIGHT);
        if field.changed() || ui.ctx().cumulative_frame_nr() < self.opened_frame + OPENING_FRAMES {
            scroll = scroll.vertical_scroll_offset((lit_points - HEIGHT / 2.0).max(0.0));
            ui.ctx().request_repaint();
        } else if steps != 0 {
            // A row of room is kept either side, which shows a heading too.
            let offset =
                self.scroll_points.clamp(lit_points + 2.0 * ROW - HEIGHT, lit_points - ROW);
            scroll = scroll.vertical_scroll_offset(offset.max(0.0));
            ui.ctx().request_repaint();
        }
        let shown = scroll.show_rows(ui, ROW, rows.len(), |ui, shown| {
            for &row in &rows[shown] {
                let rect = ui.allocate_space(vec2(ui.available_width(), ROW)).1;
                match row {
                    Row::Heading(index) => {
                        theme::prose(ui, rect, &entries[index].group, SMALL, DIM);
                    }
                    Row::Preset(index) => {
                        let marks = Marks {
                            is_current: current == Some(index),
                            is_lit: lit == Some(index),
                        };
                        choice =
                            show_row(ui, rect, &entries[index], index, marks).or(choice.take());
                    }
                }
            }
        });
        self.scroll_points = shown.state.clamped_offset().y;
        choice
    }

    fn show_filter(&mut self, ui: &mut Ui, rect: Rect) -> Response {
        let edit = TextEdit::singleline(&mut self.filter).hint_text("Type to filter");
        let field = ui.put(rect, edit.align(Align2::LEFT_CENTER));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Filter presets"));
        if field.changed() {
            self.reached = None;
        }
        field
    }
}

/// Down less Up, which the text box then never sees.
fn take_steps(ui: &Ui) -> isize {
    let count = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
    count(Key::ArrowDown) as isize - count(Key::ArrowUp) as isize
}

/// The match that lies so many `steps` on. It stops at either end.
fn step(matches: &[usize], from: Option<usize>, steps: isize) -> Option<usize> {
    let place = matches.iter().position(|&index| Some(index) == from);
    let place = place.map_or(0, |place| place.saturating_add_signed(steps));
    matches.get(place).or(matches.last()).copied()
}

fn about(entry: &Entry) -> String {
    format!("{} {} {}", entry.group, entry.name, entry.purpose)
}

fn has_words(text: &str, words: &[String]) -> bool {
    let text = text.to_lowercase();
    words.iter().all(|word| text.contains(word))
}

fn with_headings(entries: &[Entry], matches: &[usize]) -> Vec<Row> {
    let mut rows = Vec::new();
    for group in matches.chunk_by(|&a, &b| entries[a].is_listed_with(&entries[b])) {
        rows.push(Row::Heading(group[0]));
        rows.extend(group.iter().copied().map(Row::Preset));
    }
    rows
}

struct Marks {
    /// It was the last to be loaded.
    is_current: bool,
    /// Enter would load it.
    is_lit: bool,
}

fn show_row(ui: &Ui, mut rect: Rect, entry: &Entry, index: usize, marks: Marks) -> Option<Choice> {
    let response = ui.interact(rect, egui::Id::unique(("preset", index)), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(entry.purpose.into()),
        ..WidgetInfo::selected(egui::accesskit::Role::Button, true, marks.is_lit, &entry.name)
    });
    let mut choice = response.clicked().then_some(Choice::Load(index));
    let is_pointed_at = ui.rect_contains_pointer(rect) || response.has_focus();
    if marks.is_lit || is_pointed_at {
        let opacity = if marks.is_lit { 1.0 } else { 0.5 };
        ui.painter().rect_filled(rect, ROUNDING, RAISED.gamma_multiply(opacity));
    }
    rect = rect.shrink2(vec2(12.0, 0.0));
    if entry.path.is_some() && (is_pointed_at || marks.is_current) {
        for (caption, action) in
            [("Delete", Choice::Delete(index)), ("Rename", Choice::Rename(index))]
        {
            let name = format!("{caption} {}", entry.name);
            if button(ui, rect.cut_right(56.0), caption, &name, &name).clicked() {
                choice = Some(action);
            }
        }
    }
    let colour = if entry.values.is_err() {
        WARNING
    } else if marks.is_current {
        ACCENT
    } else {
        TEXT
    };
    if entry.purpose.is_empty() {
        draw_line(ui, rect, &entry.name, BODY, colour);
    } else {
        draw_line(ui, rect.cut_left(NAME_WIDTH), &entry.name, BODY, colour);
        draw_line(ui, rect, entry.purpose, SMALL, DIM);
    }
    choice
}

fn draw_line(ui: &Ui, rect: Rect, text: &str, size: f32, colour: Color32) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.into(), theme::font(size), colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(rect.left_center() - vec2(0.0, galley.size().y / 2.0), galley, colour);
}
