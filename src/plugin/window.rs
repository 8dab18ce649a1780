//! Puts an editor in the host's window.

use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};

use super::edits::{Edits, MainThreadCaller};
use super::parameters::Parameters;
use super::screen;
use crate::editor::{LARGEST, SMALLEST, TYPING_KEYS, View, apply_theme, size_of};
use crate::product::preset::Library;
use crate::product::{Instance, lock};

/// The framework's editor takes its size once, before any state is loaded. This one makes a new
/// one each time it opens, at the size that the state remembers.
pub struct Window {
    parameters: Arc<Parameters>,
    repaint: RepaintNotifier,
    presence: Weak<()>,
    open_size: OpenSize,
}

/// The size of the window, while there is one.
type OpenSize = Arc<Mutex<Option<WindowSize>>>;

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub fn new(parameters: Arc<Parameters>, repaint: RepaintNotifier, presence: Weak<()>) -> Self {
        Self { parameters, repaint, presence, open_size: Arc::default() }
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let (main_thread, host) = host
            .map(|HostMethods { callbacks, main_thread_caller }| {
                let main_thread = MainThreadCaller(Arc::new(Mutex::new(main_thread_caller)));
                (
                    main_thread.clone(),
                    HostMethods { callbacks, main_thread_caller: Box::new(main_thread) },
                )
            })
            .unzip();
        let parameters = self.parameters.clone();
        let instance = self.parameters.instance.clone();
        let edits =
            Arc::new(Edits::new(parameters, context.clone(), self.presence.clone(), main_thread));
        let size = logical(size_of(&instance));
        let product = instance.product;
        let view = View::new(instance.clone(), edits.clone(), Library::new(product));
        let app = App { view, instance, edits: edits.clone(), open_size: self.open_size.clone() };

        let settings =
            EguiNiceSettings::new().with_tile(product.name).with_resize_hint(self.resize_hint());
        let state = EguiEditorState::from_size(size, 1.0);
        let editor =
            create_egui_editor(state, self.repaint.clone(), settings, app).ok_or("no editor")?;
        let SpawnedEditor { handle, window } =
            editor.spawn(parent, wait_for_parent, fallback_scale, context, host)?;
        // On X11 a window is made without the scale that the host has suggested.
        if cfg!(target_os = "linux") {
            window.resize(size)?;
        }
        *lock(&self.open_size) = Some(window.size());
        Ok(SpawnedEditor {
            handle: Handle(handle),
            window: OpenWindow { window, edits: LastEdits(edits) },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        match *lock(&self.open_size) {
            Some(size) => NativeSize::from_size(size.physical.into(), size.scale_factor),
            None => {
                let size = logical(size_of(&self.parameters.instance));
                NativeSize::from_size(size.into(), screen::scale().unwrap_or(1.0))
            }
        }
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(SMALLEST)), Some(logical(LARGEST)))
    }
}

/// Closing the window ends any gesture, so the edits are dropped after it.
pub struct OpenWindow {
    window: baseview::Window,
    edits: LastEdits,
}

struct LastEdits(Arc<Edits>);

impl Drop for LastEdits {
    fn drop(&mut self) {
        self.0.deliver();
    }
}

/// The framework's own handle, which also delivers edits when the host's thread calls.
pub struct Handle(EguiEditorHandle);

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, open: &OpenWindow) {
        open.edits.0.deliver();
        self.0.host_main_thread_callback(&open.window);
    }

    fn run_until_closed(open: OpenWindow) -> Outcome {
        open.window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &OpenWindow) -> Outcome {
        self.0.set_parent(parent, &open.window)
    }

    fn show(&self, open: &OpenWindow) -> Outcome {
        self.0.show(&open.window)
    }

    fn hide(&self, open: &OpenWindow) -> Outcome {
        self.0.hide(&open.window)
    }

    fn set_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Outcome {
        self.0.set_size(size, &open.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &open.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &OpenWindow) -> Outcome {
        self.0.set_fallback_scale_factor(scale, &open.window)
    }

    // The parameters ask for a repaint themselves.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

/// What a control with the focus uses. With nothing in focus, every key is the host's.
fn control_keys() -> KeyCapture {
    let named = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Enter", "Tab", "Escape"];
    let names = named.into_iter().map(String::from).chain(TYPING_KEYS.chars().map(String::from));
    KeyCapture::CaptureKeys(names.flat_map(|name| name.parse()).collect())
}

/// Lives as long as the window is open.
struct App {
    view: View,
    instance: Arc<Instance>,
    edits: Arc<Edits>,
    open_size: OpenSize,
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
