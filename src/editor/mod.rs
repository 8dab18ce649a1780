//! The editors. Views lay out rectangles and draw into them; only `window` knows the framework.

mod controls;
mod delay;
mod header;
mod layout;
mod plot;
mod presets;
mod string;
mod theme;
mod widgets;
mod window;

use std::sync::Arc;

use egui::{Ui, Vec2, vec2};

use crate::plugin::bank::Bank;
use crate::plugin::live::Live;
use crate::plugin::preset::Library;
use controls::{Controls, Host};
use delay::DelayView;
use header::Header;
use layout::{Cut, GAP};
use string::StringView;
pub use window::Window;

const DEFAULT_SIZE: Vec2 = vec2(900.0, 560.0);
const SMALLEST: Vec2 = vec2(860.0, 550.0);
const LARGEST: Vec2 = vec2(1400.0, 900.0);

enum Body {
    Delay(Box<DelayView>),
    String(Box<StringView>),
}

/// One open editor.
struct View {
    bank: Arc<Bank>,
    live: Arc<Live>,
    controls: Controls,
    header: Header,
    body: Body,
}

impl View {
    fn new(bank: Arc<Bank>, live: Arc<Live>, host: Box<dyn Host>, library: Library) -> Self {
        let body = if bank.tuning.is_some() {
            Body::String(Box::default())
        } else {
            Body::Delay(Box::default())
        };
        Self {
            controls: Controls::new(bank.product, host),
            header: Header::new(library),
            body,
            bank,
            live,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let Self { bank, live, controls, header, body } = self;
        ui.painter().rect_filled(ui.max_rect(), 0.0, theme::BACKGROUND);
        let mut area = ui.max_rect().shrink(GAP);
        let top = area.cut_top(32.0);
        controls.begin_frame(ui);
        header.show(ui, top, controls, bank, live);
        match body {
            Body::Delay(view) => view.show(ui, area, controls, live),
            Body::String(view) => view.show(ui, area, controls, bank, live),
        }
    }
}

/// The last result of some slow work, kept while its input stays the same.
struct Cached<K, V>(Option<(K, V)>);

impl<K, V> Default for Cached<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Cached<K, V> {
    fn get(&mut self, key: K, make: impl FnOnce() -> V) -> &V {
        self.0.take_if(|(old, _)| *old != key);
        &self.0.get_or_insert_with(|| (key, make())).1
    }
}

#[cfg(all(test, feature = "screenshots"))]
mod screenshots;
#[cfg(test)]
mod tests;
