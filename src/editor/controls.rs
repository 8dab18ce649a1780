//! How every control behaves, whatever it looks like, and what the host is told.

use std::sync::Arc;

use egui::{
    Align2, Event, EventFilter, Key, MouseWheelUnit, Rect, Response, Sense, TextEdit, Ui,
    WidgetInfo,
};

use super::{Host, theme};
use crate::product::Product;
use crate::product::param::{Id, Role, Spec, Values};

/// A drag this long, in points, covers the whole range.
const DRAG_POINTS: f32 = 260.0;
/// A drag this long moves a stepped control by one step, at most.
const STEP_POINTS: f32 = 26.0;
/// The share of the range that a wheel notch or an arrow key moves.
const NUDGE: f32 = 0.01;
/// How much slower Shift makes them.
const FINE: f32 = 0.05;
/// Wheel notches and key presses closer together than this are one gesture.
const PAUSE_SECONDS: f64 = 0.4;

struct Gesture {
    id: Id,
    /// Before rounding, so that small moves add up.
    position: f32,
    value: f64,
    /// When it ends, unless a drag holds it open.
    until: Option<f64>,
}

struct Typing {
    id: Id,
    text: String,
    since: f64,
    /// Until the box first shows: whether its text is to be selected.
    opening: Option<bool>,
}

pub struct Controls {
    pub product: &'static Product,
    /// What the controls are set to.
    pub values: Values,
    /// The same with the host's modulation.
    pub heard: Values,
    /// Controls that do nothing at these settings, and are drawn in grey.
    pub resting: Vec<Id>,
    pub host: Arc<dyn Host>,
    gesture: Option<Gesture>,
    typing: Option<Typing>,
}

fn widget_id(id: Id) -> egui::Id {
    egui::Id::unique(("control", id))
}

impl Controls {
    pub fn new(product: &'static Product, host: Arc<dyn Host>) -> Self {
        let values = Values::defaults(product);
        Self {
            product,
            values,
            heard: values,
            resting: Vec::new(),
            host,
            gesture: None,
            typing: None,
        }
    }

    pub fn spec(&self, id: Id) -> &'static Spec {
        self.product.spec(id)
    }

    pub fn text(&self, id: Id) -> String {
        self.spec(id).text(self.values[id])
    }

    pub fn begin_frame(&mut self, ui: &Ui) {
        let now = ui.input(|input| input.time);
        self.values =
            Values::from_fn(self.product, |id| self.spec(id).value(self.host.position(id)));
        self.heard = Values::from_fn(self.product, |id| {
            self.spec(id).value(self.host.modulated_position(id))
        });
        let Some(gesture) = &self.gesture else { return };
        // A host may take a block or more to hand a new value back.
        if !self.is_modulated(gesture.id) {
            self.heard[gesture.id] = gesture.value;
        }
        self.values[gesture.id] = gesture.value;
        match gesture.until {
            Some(until) if now < until => ui.ctx().request_repaint_after_secs((until - now) as f32),
            None if ui.input(|input| input.pointer.any_down()) => {}
            _ => self.end_gesture(),
        }
    }

    /// Keeps a momentary switch on while it is pressed, and for long enough to reach the audio.
    pub fn hold(&mut self, ui: &Ui, id: Id, response: &Response) {
        const SHORTEST_SECONDS: f64 = 0.15;
        if response.is_pointer_button_down_on() || response.clicked() {
            self.shift(id, 1.0, 0.0, Some(ui.input(|input| input.time) + SHORTEST_SECONDS));
            ui.ctx().request_repaint();
        }
    }

    pub fn is_modulated(&self, id: Id) -> bool {
        self.host.modulated_position(id) != self.host.position(id)
    }

    fn end_gesture(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            if self.spec(gesture.id).role == Role::Momentary {
                self.host.set(gesture.id, 0.0);
                self.values[gesture.id] = 0.0;
            }
            self.host.end(gesture.id);
        }
    }

    /// Sets a value in a gesture of its own.
    pub fn set(&mut self, id: Id, value: f64) {
        self.end_gesture();
        let position = self.spec(id).position(value);
        if self.spec(id).value(position) != self.values[id] {
            self.host.begin(id);
            self.host.set(id, position);
            self.host.end(id);
            self.values[id] = self.spec(id).value(position);
        }
    }

    /// Moves a control by a share of its range, to the roundest value within `slack`.
    fn shift(&mut self, id: Id, by: f32, slack: f32, until: Option<f64>) {
        let (spec, value) = (self.spec(id), self.values[id]);
        if self.gesture.as_ref().is_some_and(|gesture| gesture.id != id) {
            self.end_gesture();
        }
        let gesture = self.gesture.get_or_insert_with(|| {
            self.host.begin(id);
            Gesture { id, position: spec.position(value), value, until }
        });
        (gesture.position, gesture.until) = ((gesture.position + by).clamp(0.0, 1.0), until);
        let slack = if gesture.position % 1.0 == 0.0 { 0.0 } else { slack };
        gesture.value = spec.roundest(gesture.position, slack);
        if gesture.value != value {
            self.host.set(id, spec.position(gesture.value));
            self.values[id] = gesture.value;
        }
    }

    /// Makes `rect` a control. A click that is not half of a double-click is left to the caller.
    pub fn interact(&mut self, ui: &Ui, rect: Rect, id: Id) -> Response {
        let (spec, response) =
            (self.spec(id), ui.interact(rect, widget_id(id), Sense::click_and_drag()));
        let (now, shift) = ui.input(|input| (input.time, input.modifiers.shift));
        let (pace, steps) =
            (if shift { FINE } else { 1.0 }, spec.steps().map(|steps| steps as f32));
        if response.clicked() || response.drag_started() {
            response.request_focus();
        }
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.text(id)),
            ..WidgetInfo::slider(true, self.values[id], spec.name)
        });
        if spec.role == Role::Momentary {
            return response.on_hover_text(spec.help);
        }
        let drag = response.drag_delta();
        if response.double_clicked() {
            self.set(id, spec.default);
        } else if drag != egui::Vec2::ZERO {
            let point = match steps {
                Some(steps) => pace.max(0.3) / DRAG_POINTS.min(steps * STEP_POINTS),
                None => pace / DRAG_POINTS,
            };
            self.shift(id, (drag.x - drag.y) * point, point / 2.0, None);
        }
        let notches = self.notches(ui, &response);
        if notches != 0.0 && !response.dragged() {
            let notch = steps.map_or(NUDGE * pace, f32::recip);
            self.shift(id, notches * notch, notch / 4.0, Some(now + PAUSE_SECONDS));
            ui.ctx().request_repaint_after_secs(PAUSE_SECONDS as f32);
        }
        if response.secondary_clicked() {
            self.start_typing(ui, id, None);
        } else if response.has_focus() {
            let typed =
                ui.input(|input| input.events.iter().filter_map(typed_text).collect::<String>());
            if !typed.trim().is_empty() {
                self.start_typing(ui, id, Some(typed));
            } else if ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter)) {
                self.start_typing(ui, id, None);
            }
        }
        if self.typing.is_some() { response } else { response.on_hover_text(spec.help) }
    }

    /// Wheel notches over a control, and arrow keys while it has the focus. Up is positive.
    fn notches(&self, ui: &Ui, response: &Response) -> f32 {
        let (hovered, focused) = (response.hovered(), response.has_focus());
        if focused {
            let arrows = EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                ..Default::default()
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        }
        let count = |event: &Event| match *event {
            // Some systems turn the wheel sideways while Shift is down.
            Event::MouseWheel { unit, delta, .. } if hovered => {
                (delta.x + delta.y) / if unit == MouseWheelUnit::Point { 40.0 } else { 1.0 }
            }
            Event::Key { key: Key::ArrowUp | Key::ArrowRight, pressed: true, .. } if focused => 1.0,
            Event::Key { key: Key::ArrowDown | Key::ArrowLeft, pressed: true, .. } if focused => {
                -1.0
            }
            _ => 0.0,
        };
        ui.input(|input| input.events.iter().map(count).sum())
    }

    /// Opens a control's text box with what has been `typed` so far, or else with its value.
    pub fn start_typing(&mut self, ui: &Ui, id: Id, typed: Option<String>) {
        let (since, opening) = (ui.input(|input| input.time), Some(typed.is_none()));
        let text = typed.unwrap_or_else(|| self.spec(id).exact_text(self.values[id]));
        self.typing = Some(Typing { id, text, since, opening });
    }

    /// Shows the control's text box in `rect` if it is open, and says whether it was.
    pub fn type_in(&mut self, ui: &mut Ui, rect: Rect, id: Id, size: f32) -> bool {
        let Some(mut typing) = self.typing.take_if(|typing| typing.id == id) else { return false };
        let (spec, box_id) = (self.spec(id), widget_id(id).with("text"));
        let edit = TextEdit::singleline(&mut typing.text)
            .id(box_id)
            .font(theme::font(size))
            .char_limit(40);
        let response = ui.put(rect, edit.align(Align2::CENTER_CENTER).margin(0.0));
        ui.ctx()
            .accesskit_node_builder(box_id, |node| node.set_label(format!("Type {}", spec.name)));
        if let Some(select) = typing.opening.take() {
            let mut state = TextEdit::load_state(ui.ctx(), box_id).unwrap_or_default();
            let end = egui::text::CCursor::new(typing.text.chars().count());
            let start = if select { egui::text::CCursor::new(0) } else { end };
            state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
            state.store(ui.ctx(), box_id);
            response.request_focus();
            ui.ctx().request_repaint();
        } else if response.double_clicked()
            && ui.input(|input| input.time) - typing.since < PAUSE_SECONDS
        {
            // The first click of a double-click opened the box.
            self.set(id, spec.default);
            return true;
        } else if !response.has_focus() {
            let (entered, escaped) =
                ui.input(|input| (input.key_pressed(Key::Enter), input.key_pressed(Key::Escape)));
            if let Some(value) = spec.parse(&typing.text).filter(|_| !escaped) {
                self.set(id, value);
            }
            if entered {
                ui.memory_mut(|memory| memory.request_focus(widget_id(id)));
            }
            ui.ctx().request_repaint();
            return true;
        }
        self.typing = Some(typing);
        true
    }
}

fn typed_text(event: &Event) -> Option<&str> {
    if let Event::Text(text) = event { Some(text) } else { None }
}

impl Drop for Controls {
    fn drop(&mut self) {
        self.end_gesture();
    }
}
