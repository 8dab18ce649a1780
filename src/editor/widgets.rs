//! What controls look like.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, CursorIcon, PointerButton, Pos2, Rect, Response, Sense, Shape, Stroke,
    StrokeKind, Ui, WidgetInfo, vec2,
};

use super::controls::Controls;
use super::layout::{Cut, ROW, shares};
use super::theme::{
    self, ACCENT, BODY, DIM, LARGE, LINE, RAISED, RESTING, ROUNDING, SMALL, TEXT, WARNING, WELL,
};
use crate::product::param::{Id, Role};

/// The height that [`figures`] need.
pub const FIGURES_HEIGHT: f32 = 32.0;
/// The least room that a choice has round its name.
const CHOICE_PADDING: f32 = 14.0;

/// A click of the mouse, as against Enter or the second half of a double-click.
pub fn single_click(response: &Response) -> Option<Pos2> {
    let single = response.clicked_by(PointerButton::Primary) && !response.double_clicked();
    response.interact_pointer_pos().filter(|_| single)
}

fn is_lit(response: &Response) -> bool {
    response.hovered() || response.dragged() || response.has_focus()
}

fn well(ui: &Ui, rect: Rect, response: &Response, fill: Color32) {
    let edge = if response.has_focus() {
        ACCENT.gamma_multiply(0.5)
    } else if is_lit(response) {
        LINE
    } else {
        fill
    };
    ui.painter().rect(rect, ROUNDING, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
}

impl Controls {
    /// The colour for a part of a control, which is dimmed while that control does nothing.
    fn ink(&self, id: Id, colour: Color32) -> Color32 {
        if self.resting.contains(&id) { RESTING } else { colour }
    }

    pub fn knob(&mut self, ui: &mut Ui, rect: Rect, id: Id) {
        let response = self.interact(ui, rect, id).on_hover_cursor(CursorIcon::ResizeVertical);
        let spec = self.spec(id);
        let (dial, value) =
            rect.with_min_y(rect.min.y + 17.0).split_top_bottom_at_y(rect.max.y - 16.0);
        theme::fitted(
            ui,
            rect.shrink2(vec2(2.0, 0.0)),
            Align2::CENTER_TOP,
            spec.name,
            SMALL + 0.5,
            self.ink(id, DIM),
        );

        let centre = dial.center() + vec2(0.0, 2.0);
        let radius = (dial.height() / 2.0 - 1.5).min(0.36 * dial.width());
        let point = |position: f32, radius: f32| {
            centre + radius * egui::Vec2::angled(PI * (0.75 + 1.5 * position))
        };
        let arc = |from: f32, to: f32, colour| {
            let points =
                (0..=40).map(|i| point(egui::lerp(from..=to, i as f32 / 40.0), radius)).collect();
            ui.painter().add(Shape::line(points, Stroke::new(3.0, colour)));
        };
        // The lit arc starts where the control does nothing.
        let origin = spec.position(spec.off().unwrap_or(0.0));
        let position = spec.position(self.values[id]);
        arc(0.0, 1.0, RAISED);
        if position != origin {
            arc(origin, position, self.ink(id, ACCENT));
        }
        if self.is_modulated(id) {
            let heard = spec.position(self.heard[id]);
            arc(position, heard, TEXT.gamma_multiply(0.55));
            ui.painter().circle_filled(point(heard, radius), 3.0, TEXT);
        }
        let rim =
            Stroke::new(1.0, if response.has_focus() { ACCENT.gamma_multiply(0.5) } else { LINE });
        ui.painter().circle(
            centre,
            radius - 6.0,
            if is_lit(&response) { LINE } else { RAISED },
            rim,
        );
        ui.painter().line_segment(
            [point(position, 0.25 * radius), point(position, radius - 8.0)],
            Stroke::new(2.0, self.ink(id, TEXT)),
        );

        if single_click(&response).is_some_and(|at| value.contains(at)) {
            self.start_typing(ui, id, None);
        }
        if !self.type_in(ui, value, id, BODY) {
            theme::fitted(
                ui,
                value.shrink2(vec2(2.0, 0.0)),
                Align2::CENTER_BOTTOM,
                &self.text(id),
                BODY,
                self.ink(id, TEXT),
            );
        }
    }

    /// A value in a well, with its place in its range as a line underneath.
    fn value_well(&mut self, ui: &mut Ui, rect: Rect, id: Id, size: f32) -> bool {
        let response = self.interact(ui, rect, id).on_hover_cursor(CursorIcon::ResizeVertical);
        let spec = self.spec(id);
        well(ui, rect, &response, WELL);
        let track = rect.shrink2(vec2(ROUNDING, 1.5));
        let [from, to] =
            [0.0, self.values[id]].map(|value| egui::lerp(track.x_range(), spec.position(value)));
        ui.painter().hline(track.x_range(), track.max.y, Stroke::new(1.5, RAISED));
        ui.painter().hline(
            from.min(to)..=from.max(to),
            track.max.y,
            Stroke::new(1.5, self.ink(id, ACCENT.gamma_multiply(0.6))),
        );
        if self.is_modulated(id) {
            let heard = egui::lerp(track.x_range(), spec.position(self.heard[id]));
            ui.painter().circle_filled(egui::pos2(heard, track.max.y), 2.5, TEXT);
        }
        if single_click(&response).is_some() {
            self.start_typing(ui, id, None);
        }
        !self.type_in(ui, rect, id, size)
    }

    /// A name and a value in one row.
    pub fn field(&mut self, ui: &mut Ui, rect: Rect, id: Id) {
        self.labelled_field(ui, rect, id, self.spec(id).name);
    }

    /// A field whose place already says a part of its name, or that needs more words than that.
    pub fn labelled_field(&mut self, ui: &mut Ui, rect: Rect, id: Id, label: &str) {
        if self.value_well(ui, rect, id, BODY) {
            let inside = rect.shrink2(vec2(8.0, 0.0));
            let [colour, dim] = [TEXT, DIM].map(|colour| self.ink(id, colour));
            let label =
                theme::text(ui, inside.left_center(), Align2::LEFT_CENTER, label, SMALL, dim);
            theme::fitted(
                ui,
                inside.with_min_x(label.max.x + 4.0),
                Align2::RIGHT_CENTER,
                &self.text(id),
                BODY,
                colour,
            );
        }
    }

    pub fn hero(&mut self, ui: &mut Ui, rect: Rect, id: Id) {
        if self.value_well(ui, rect, id, 0.75 * LARGE) {
            theme::fitted(
                ui,
                rect.shrink(10.0),
                Align2::CENTER_CENTER,
                &self.text(id),
                LARGE,
                ACCENT,
            );
        }
    }

    /// Every choice side by side.
    pub fn choices(&mut self, ui: &mut Ui, rect: Rect, id: Id) {
        let response = self.interact(ui, rect, id);
        let names = self.spec(id).names();
        well(ui, rect, &response, WELL);
        let widths: Vec<f32> =
            names.iter().map(|name| theme::width_of(ui, name, BODY) + CHOICE_PADDING).collect();
        for (index, (name, cell)) in names.iter().zip(shares(rect, &widths)).enumerate() {
            if single_click(&response).is_some_and(|at| cell.contains(at)) {
                self.set(id, index as f64);
            }
            let chosen = self.values[id] == index as f64;
            if chosen {
                ui.painter().rect_filled(cell.shrink(2.0), ROUNDING - 1.0, RAISED);
            }
            let hovered = response.hover_pos().is_some_and(|at| cell.contains(at));
            let colour = if chosen {
                ACCENT
            } else if hovered {
                TEXT
            } else {
                DIM
            };
            theme::fitted(
                ui,
                cell.shrink(3.0),
                Align2::CENTER_CENTER,
                name,
                BODY - 0.5,
                self.ink(id, colour),
            );
        }
        self.type_in(ui, rect, id, BODY);
    }

    pub fn switch(&mut self, ui: &mut Ui, rect: Rect, id: Id) {
        let response = self.interact(ui, rect, id);
        if self.spec(id).role == Role::Momentary {
            self.hold(ui, id, &response);
        } else if single_click(&response).is_some() {
            self.set(id, 1.0 - self.values[id]);
        }
        let on = self.values.is_on(id);
        well(ui, rect, &response, if on { RAISED } else { WELL });
        ui.painter().circle_filled(
            rect.left_center() + vec2(12.0, 0.0),
            3.5,
            if on { self.ink(id, ACCENT) } else { LINE },
        );
        let label = rect.with_min_x(rect.min.x + 22.0).with_max_x(rect.max.x - 4.0);
        theme::fitted(
            ui,
            label,
            Align2::LEFT_CENTER,
            self.spec(id).name,
            BODY - 0.5,
            self.ink(id, if on { TEXT } else { DIM }),
        );
        self.type_in(ui, rect, id, BODY);
    }

    /// The parameter's name, in a column that is at least this wide, and then its choices.
    pub fn named_choices(&mut self, ui: &mut Ui, mut rect: Rect, id: Id, least_width: f32) {
        let name = self.spec(id).name;
        let label = rect.cut_left(theme::width_of(ui, name, SMALL + 0.5).max(least_width));
        theme::text(
            ui,
            label.left_center(),
            Align2::LEFT_CENTER,
            name,
            SMALL + 0.5,
            self.ink(id, DIM),
        );
        self.choices(ui, rect, id);
    }
}

/// A row of tabs: each one's name and help, and whether it is marked as changed. Returns the rest of
/// the row.
pub fn tabs(ui: &Ui, mut rect: Rect, tabs: &[(&str, &str, bool)], chosen: &mut usize) -> Rect {
    for (index, &(name, help, changed)) in tabs.iter().enumerate() {
        let cell = rect.cut_left(theme::width_of(ui, name, BODY + 1.0) + 20.0);
        let response = ui.interact(cell, egui::Id::unique(("tab", name)), Sense::click());
        if response.clicked() {
            *chosen = index;
            ui.ctx().request_repaint();
        }
        let open = *chosen == index;
        let marked = changed && *chosen != index;
        response.widget_info(|| WidgetInfo {
            current_text_value: marked.then(|| "changed".into()),
            ..WidgetInfo::selected(egui::accesskit::Role::Tab, true, open, format!("{name} tab"))
        });
        let colour = if open || is_lit(&response) { TEXT } else { DIM };
        let text = theme::text(
            ui,
            cell.left_center() + vec2(6.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            BODY + 1.0,
            colour,
        );
        if open {
            ui.painter().hline(text.x_range(), cell.max.y, Stroke::new(2.0, ACCENT));
        } else if marked {
            ui.painter().circle_filled(text.right_center() + vec2(7.0, -3.0), 2.5, ACCENT);
        }
        response.on_hover_text(help);
    }
    rect
}

/// A button that is not a parameter. `name` is what a screen reader says.
pub fn button(ui: &Ui, rect: Rect, caption: &str, name: &str, help: &str) -> Response {
    let rect = Rect::from_center_size(rect.center(), vec2(rect.width(), ROW));
    let response = ui.interact(rect, egui::Id::unique(("button", name)), Sense::click());
    well(ui, rect, &response, if response.hovered() { LINE } else { RAISED });
    theme::fitted(ui, rect.shrink(4.0), Align2::CENTER_CENTER, caption, BODY - 0.5, TEXT);
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Button, true, name));
    if response.clicked() {
        ui.ctx().request_repaint();
    }
    response.on_hover_text(help)
}

/// A button that is lit while its choice holds.
pub fn toggle(ui: &Ui, rect: Rect, caption: &str, is_on: bool, help: &str) -> Response {
    let response = ui.interact(rect, egui::Id::unique(("toggle", caption)), Sense::click());
    well(ui, rect, &response, if is_on { RAISED } else { WELL });
    let colour = if is_on { ACCENT } else { DIM };
    theme::fitted(ui, rect.shrink(4.0), Align2::CENTER_CENTER, caption, BODY - 0.5, colour);
    response
        .widget_info(|| WidgetInfo::selected(egui::accesskit::Role::Button, true, is_on, caption));
    if response.clicked() {
        ui.ctx().request_repaint();
    }
    response.on_hover_text(help)
}

/// The large figure, when it is not a control. A screen reader says `name` before it.
pub fn large_figure(ui: &Ui, rect: Rect, name: &str, figure: &str) {
    theme::fitted(ui, rect, Align2::CENTER_CENTER, figure, LARGE, ACCENT);
    theme::describe(ui, rect, "large figure", &format!("{name} {figure}"));
}

/// Figures in columns, each under its name.
pub fn figures(ui: &Ui, rect: Rect, figures: &[(String, String)]) {
    let width = |(name, figure): &(String, String)| {
        theme::width_of(ui, name, SMALL).max(theme::width_of(ui, figure, BODY + 1.0)) + 12.0
    };
    let widths: Vec<f32> = figures.iter().map(width).collect();
    for ((name, figure), cell) in figures.iter().zip(shares(rect, &widths)) {
        let cell = cell.shrink2(vec2(4.0, 0.0));
        theme::fitted(ui, cell, Align2::LEFT_TOP, name, SMALL - 0.5, DIM);
        theme::fitted(ui, cell, Align2::LEFT_BOTTOM, figure, BODY + 1.0, TEXT);
        theme::describe(ui, cell, ("figure", name), &format!("{name} {figure}"));
    }
}

/// A few lines of advice. A screen reader is told if they are a warning.
pub fn remark(ui: &Ui, rect: Rect, text: &str, is_warning: bool) {
    let rect = rect.shrink2(vec2(4.0, 0.0));
    let response = theme::prose(ui, rect, text, SMALL, if is_warning { WARNING } else { DIM });
    if is_warning {
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_role(egui::accesskit::Role::Alert);
            node.set_label(text);
        });
    }
}
