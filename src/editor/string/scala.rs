//! Loading and clearing Scala files. Dialogs and reading run on a thread of their own, as a host
//! that waits for either can hang.

use std::path::PathBuf;

use std::thread::JoinHandle;
use std::time::Instant;

use egui::{Key, Rect, TextEdit, Ui, vec2};

use crate::editor::layout::{Cut, ROW};
use crate::editor::session::{Session, TUNING_ID};
use crate::editor::theme::{self, BODY, SMALL, TEXT, WARNING};
use crate::editor::widgets::button;
use crate::product::Instance;
use crate::product::memory::Change;
use crate::product::string::tuning::{Format, Tuning};

#[derive(Default)]
pub struct ScalaBar {
    /// The path being typed, and whether its box has had the focus yet.
    path: Option<(String, bool)>,
    loading: Option<JoinHandle<Result<(), String>>>,
    problem: Option<String>,
}

/// Takes all the files or none, as one step to undo.
fn load(instance: &Instance, paths: &[PathBuf]) -> Result<(), String> {
    let Some(slot) = &instance.tuning else { return Ok(()) };
    let with = |tuning: Tuning, path: &PathBuf| {
        let format = Format::of(path)
            .ok_or_else(|| format!("{} is not a .scl or .kbm file", path.display()))?;
        tuning.with_file(path, format)
    };
    let before = slot.replace(paths.iter().try_fold(slot.with(Tuning::clone), with)?);
    let mut memory = instance.editor_memory();
    memory.history.record(Change { tuning: Some(before.into()), ..Change::default() });
    // A loaded scale locks Tuning, even if the player had unlocked it before.
    memory.locks.retain(|id, is_locked| *is_locked || id != TUNING_ID);
    Ok(())
}

impl ScalaBar {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, session: &mut Session) {
        let instance = session.instance.clone();
        let Some(slot) = &instance.tuning else { return };
        if let Some(done) = self.loading.take_if(|thread| thread.is_finished()) {
            self.problem =
                done.join().unwrap_or_else(|_| Err("The file dialog failed".into())).err();
        } else if self.loading.is_some() {
            ui.ctx().request_repaint_after_secs(0.1);
        }

        if button(ui, rect.cut_right(48.0), "Clear", "Clear tuning", "Go back to equal temperament")
            .clicked()
        {
            session.change(Change { tuning: Some(Box::default()), ..Change::default() });
            self.problem = None;
        }
        if button(
            ui,
            rect.cut_right(48.0),
            "Path",
            "Type a tuning path",
            "Type or paste the path of a .scl or .kbm file",
        )
        .clicked()
        {
            self.path = Some(Default::default());
        }
        if button(
            ui,
            rect.cut_right(78.0),
            "Load Scala",
            "Load tuning",
            "Choose a scale (.scl), a keyboard mapping (.kbm), or both",
        )
        .clicked()
        {
            let dialog = session
                .host
                .file_dialog()
                .add_filter("Scala tuning", &["scl", "kbm", "SCL", "KBM"]);
            self.start(session, || {
                let opened = Instant::now();
                let chosen = dialog.pick_files();
                // A dialog that could not open looks like one that was cancelled, but is far quicker.
                if chosen.is_none() && opened.elapsed().as_millis() < 300 {
                    return Err("No file dialog is installed. Use Path instead.".into());
                }
                Ok(chosen.unwrap_or_default())
            });
        }

        if let Some((mut path, focused)) = self.path.take() {
            let edit = TextEdit::singleline(&mut path)
                .hint_text("Path of a .scl or .kbm file")
                .align(egui::Align2::LEFT_CENTER);
            let response =
                ui.put(Rect::from_center_size(rect.center(), vec2(rect.width(), ROW)), edit);
            ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Tuning path"));
            if !focused {
                response.request_focus();
            }
            if !focused || response.has_focus() {
                self.path = Some((path, true));
            } else if ui.input(|input| input.key_pressed(Key::Enter)) {
                // File managers put quotes round a copied path.
                self.start(session, move || Ok(vec![path.trim().trim_matches(['"', '\'']).into()]));
                ui.ctx().request_repaint();
            }
        } else if let Some(problem) = &self.problem {
            theme::prose(ui, rect, problem, SMALL, WARNING);
        } else if let Some(master) = instance.mts_esp.get().filter(|client| client.has_master()) {
            let title =
                master.with_name(|name| format!("MTS-ESP: {}", String::from_utf8_lossy(name)));
            theme::prose(ui, rect, &title, BODY, theme::ACCENT);
        } else if let Some(doubt) = slot.with(|tuning| tuning.doubts.first().cloned()) {
            theme::prose(ui, rect, &doubt, SMALL, WARNING);
        } else {
            theme::prose(ui, rect, &slot.with(|tuning| tuning.title.clone()), BODY, TEXT);
        }
    }

    pub fn start(
        &mut self,
        session: &Session,
        choose: impl FnOnce() -> Result<Vec<PathBuf>, String> + Send + 'static,
    ) {
        if self.loading.is_some() {
            return;
        }
        let instance = session.instance.clone();
        let host = session.host.clone();
        let work = move || match &choose()?[..] {
            [] => Ok(()),
            paths => load(&instance, paths).map(|()| host.state_changed()),
        };
        match std::thread::Builder::new().name("sliver-tuning".into()).spawn(work) {
            Ok(thread) => self.loading = Some(thread),
            Err(error) => self.problem = Some(error.to_string()),
        }
    }
}
