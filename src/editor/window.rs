//! Puts a view in the host's window.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF64;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor,
};

use super::controls::Host;
use super::{DEFAULT_SIZE, LARGEST, SMALLEST, View, theme};
use crate::plugin::bank::{Bank, with_param};
use crate::plugin::live::Live;
use crate::plugin::param::Id;
use crate::plugin::preset::Library;

/// The framework's editor takes its size once, before any state is loaded. This one makes a new
/// one each time it opens, at the size that the state remembers.
pub struct Window {
    bank: Arc<Bank>,
    live: Arc<Live>,
    /// The screen's scale when the window was last open.
    scale: Arc<AtomicF64>,
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub fn new(bank: Arc<Bank>, live: Arc<Live>) -> Self {
        Self { bank, live, scale: Arc::new(1.0.into()) }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        logical(
            self.bank
                .remembered()
                .size
                .map_or(DEFAULT_SIZE, egui::Vec2::from)
                .clamp(SMALLEST, LARGEST),
        )
    }
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let (bank, live) = (self.bank.clone(), self.live.clone());
        let gestures = Box::new(Gestures { bank: bank.clone(), context: context.clone() });
        let library = Library::new(bank.product);
        let app = App { view: View::new(bank, live, gestures, library), scale: self.scale.clone() };
        let settings = EguiNiceSettings::new()
            .with_tile(self.bank.product.name)
            .with_resize_hint(self.resize_hint());
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let editor = create_egui_editor(state, self.live.repaint.clone(), settings, app)
            .ok_or("no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), self.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(SMALLEST)), Some(logical(LARGEST)))
    }
}

struct Gestures {
    bank: Arc<Bank>,
    context: GuiContext,
}

impl Host for Gestures {
    fn position(&self, id: Id) -> f32 {
        self.bank.position(id)
    }

    fn begin(&self, id: Id) {
        with_param!(self.bank, id, param => self.context.param_setter().begin_set_parameter(param));
    }

    fn set(&self, id: Id, position: f32) {
        let setter = self.context.param_setter();
        with_param!(self.bank, id, param => setter.set_parameter_normalized(param, position));
    }

    fn end(&self, id: Id) {
        with_param!(self.bank, id, param => self.context.param_setter().end_set_parameter(param));
    }
}

/// Lives as long as the window is open.
struct App {
    view: View,
    scale: Arc<AtomicF64>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        self.view.live.editor_open.store(true, Relaxed);
        if cfg!(target_os = "linux") {
            // Ardour and Qtractor resize by the window's frame, and do not follow a grip inside it.
            self.view.show(ui);
        } else {
            ResizableWindow::new("window")
                .min_size(SMALLEST)
                .max_size(LARGEST)
                .show(ui, |ui| self.view.show(ui));
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor, Relaxed);
        self.view.bank.remembered().size =
            Some([size.logical.width as f32, size.logical.height as f32]);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.view.live.editor_open.store(false, Relaxed);
        self.view.live.lift_key();
    }
}
