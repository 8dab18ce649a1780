//! The editor as the framework's egui application.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};

use super::edits::Edits;
use crate::editor::{LARGEST, SMALLEST, TYPING_KEYS, View, apply_theme, size_of};
use crate::product::preset::Library;
use crate::product::{Instance, lock};

/// The size of the window, while there is one.
pub type OpenSize = Arc<Mutex<Option<WindowSize>>>;

/// What a control with the focus uses. With nothing in focus, every key is the host's.
fn control_keys() -> KeyCapture {
    let named = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Enter", "Tab", "Escape"];
    let names = named.into_iter().map(String::from).chain(TYPING_KEYS.chars().map(String::from));
    KeyCapture::CaptureKeys(names.flat_map(|name| name.parse()).collect())
}

/// Lives as long as the window is open.
pub struct App {
    view: View,
    instance: Arc<Instance>,
    edits: Arc<Edits>,
    open_size: OpenSize,
}

impl App {
    pub fn new(instance: Arc<Instance>, edits: Arc<Edits>, open_size: OpenSize) -> Self {
        let view = View::new(instance.clone(), edits.clone(), Library::new(instance.product));
        Self { view, instance, edits, open_size }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        apply_theme(&context);
        *lock(&self.edits.dialog) = rfd::FileDialog::new().set_parent(frame.baseview_window());
        self.instance.readings.editor_open.store(true, Relaxed);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if cfg!(target_os = "linux") {
            // Ardour and Qtractor resize by the window's frame, and do not follow a grip inside it.
            self.view.show(ui);
        } else {
            ResizableWindow::new("window")
                .min_size(SMALLEST)
                .max_size(LARGEST)
                .show(ui, |ui| self.view.show(ui));
        }
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            control_keys()
        });
    }

    fn resized(&mut self, size: WindowSize) {
        *lock(&self.open_size) = Some(size);
        let logical = egui::vec2(size.logical.width as f32, size.logical.height as f32);
        // A new scale is no change to the project.
        if (logical - size_of(&self.instance)).abs().max_elem() >= 1.0 {
            self.instance.editor_memory().size = Some(logical.into());
        }
    }
}

impl Drop for App {
    fn drop(&mut self) {
        *lock(&self.open_size) = None;
        self.instance.readings.editor_open.store(false, Relaxed);
        self.instance.readings.lift_key();
    }
}
