//! One open editor.

use std::sync::Arc;

use egui::{Ui, Vec2, vec2};

use super::controls::Controls;
use super::delay::DelayView;
use super::header::Header;
use super::layout::{Cut, GAP};
use super::string::StringView;
use super::{Host, theme};
use crate::product::Instance;
use crate::product::preset::Library;

pub const DEFAULT_SIZE: Vec2 = vec2(900.0, 560.0);
pub const SMALLEST: Vec2 = vec2(860.0, 550.0);
pub const LARGEST: Vec2 = vec2(1400.0, 900.0);

/// The size that an editor opens at, in logical pixels.
pub fn size_of(instance: &Instance) -> Vec2 {
    instance.editor_memory().size.map_or(DEFAULT_SIZE, Vec2::from).clamp(SMALLEST, LARGEST)
}

enum Body {
    Delay(Box<DelayView>),
    String(Box<StringView>),
}

pub struct View {
    instance: Arc<Instance>,
    controls: Controls,
    header: Header,
    body: Body,
}

impl View {
    pub fn new(instance: Arc<Instance>, host: Arc<dyn Host>, library: Library) -> Self {
        let body = if instance.tuning.is_some() {
            Body::String(Box::default())
        } else {
            Body::Delay(Box::default())
        };
        let controls = Controls::new(instance.product, host);
        Self { controls, header: Header::new(library), body, instance }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let Self { instance, controls, header, body } = self;
        ui.painter().rect_filled(ui.max_rect(), 0.0, theme::BACKGROUND);
        let mut area = ui.max_rect().shrink(GAP);
        let top = area.cut_top(32.0);
        controls.begin_frame(ui);
        header.show(ui, top, controls, instance);
        match body {
            Body::Delay(view) => view.show(ui, area, controls, instance),
            Body::String(view) => view.show(ui, area, controls, instance),
        }
    }
}
