//! Loading and clearing Scala files. They are read on a thread of their own, as a disk can be slow.

use std::path::PathBuf;

use egui::{Align2, Key, Rect, TextEdit, Ui};

use crate::editor::file_dialog::FileDialog;
use crate::editor::layout::{Cut, ROW, columns};
use crate::editor::session::{LOCKED_BY_A_SCALE, Session};
use crate::editor::task::Task;
use crate::editor::theme::{self, DIM, SMALL};
use crate::editor::widgets::{button, remark};
use crate::product::Instance;
use crate::product::memory::Edit;
use crate::product::string::tuning::{Format, Tuning};

#[derive(Default)]
pub struct ScalaBar {
    /// The path being typed, and whether its box has had the focus yet.
    path: Option<(String, bool)>,
    dialog: Option<FileDialog>,
    loading: Option<Task<Result<(), String>>>,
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
    memory.history.record(Edit { tuning: Some(before.into()), ..Edit::default() });
    // A loaded scale locks Tuning and Root, even if the player had unlocked them before.
    memory.locks.retain(|id, is_locked| *is_locked || !LOCKED_BY_A_SCALE.contains(&id.as_str()));
    Ok(())
}

impl ScalaBar {
    /// Names the tuning, or says what is wrong with it. It also takes what has been read since the last frame.
    pub fn show_tuning(&mut self, ui: &Ui, rect: Rect, session: &Session) {
        let instance = &session.instance;
        let Some(slot) = &instance.tuning else { return };
        self.take_results(session);
        if self.dialog.is_some() || self.loading.is_some() {
            ui.ctx().request_repaint_after_secs(0.1);
        }
        if let Some(problem) = &self.problem {
            remark(ui, rect, problem, true);
        } else if let Some(master) = instance.mts_esp.get().filter(|client| client.has_master()) {
            let title =
                master.with_name(|name| format!("MTS-ESP: {}", String::from_utf8_lossy(name)));
            remark(ui, rect, &title, false);
        } else if let Some(doubt) = slot.with(|tuning| tuning.doubts.first().cloned()) {
            remark(ui, rect, &doubt, true);
        } else {
            let settings = crate::product::string::settings(&session.heard);
            remark(ui, rect, &slot.with(|tuning| tuning.title(&settings)), false);
        }
    }

    pub fn show_buttons(&mut self, ui: &mut Ui, mut rect: Rect, session: &mut Session) {
        theme::fitted(ui, rect.cut_top(16.0), Align2::CENTER_TOP, "Scala files", SMALL + 0.5, DIM);
        let help = "Choose a scale (.scl), a keyboard mapping (.kbm), or both";
        if button(ui, rect.cut_top(ROW), "Load Scala", "Load tuning", help).clicked()
            && self.dialog.is_none()
        {
            let endings = ["scl", "kbm", "SCL", "KBM"];
            match FileDialog::open(session.host.file_dialog(), "Scala tuning", &endings) {
                Ok(dialog) => self.dialog = Some(dialog),
                Err(problem) => self.problem = Some(problem),
            }
        }
        let [path, clear] = columns(rect.cut_top(ROW), [1.0; 2]);
        let help = "Type or paste the path of a .scl or .kbm file";
        if button(ui, path, "Path", "Type a tuning path", help).clicked() {
            self.path = Some(Default::default());
        }
        if button(ui, clear, "Clear", "Clear tuning", "Go back to equal temperament").clicked() {
            session.change(Edit { tuning: Some(Box::default()), ..Edit::default() });
            self.problem = None;
        }
        self.show_path_box(ui, rect.cut_top(ROW), session);
    }

    fn show_path_box(&mut self, ui: &mut Ui, rect: Rect, session: &Session) {
        let Some((mut path, focused)) = self.path.take() else { return };
        let edit = TextEdit::singleline(&mut path).hint_text("Path of a .scl or .kbm file");
        let response = ui.put(rect, edit.align(Align2::LEFT_CENTER));
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_label("Tuning path"));
        if !focused {
            response.request_focus();
        }
        if !focused || response.has_focus() {
            self.path = Some((path, true));
        } else if ui.input(|input| input.key_pressed(Key::Enter)) {
            // File managers put quotes round a copied path.
            self.start(session, vec![path.trim().trim_matches(['"', '\'']).into()]);
            ui.ctx().request_repaint();
        }
    }

    fn take_results(&mut self, session: &Session) {
        if let Some(task) = self.loading.take_if(|task| task.is_finished()) {
            self.problem =
                task.finish().unwrap_or_else(|| Err("The file was not read".into())).err();
        }
        if self.loading.is_none()
            && let Some(choice) = self.dialog.as_mut().and_then(FileDialog::take_choice)
        {
            self.dialog = None;
            match choice {
                Ok(paths) => self.start(session, paths),
                Err(problem) => self.problem = Some(problem),
            }
        }
    }

    pub fn start(&mut self, session: &Session, paths: Vec<PathBuf>) {
        if self.loading.is_some() || paths.is_empty() {
            return;
        }
        let instance = session.instance.clone();
        let host = session.host.clone();
        let work = move || load(&instance, &paths).map(|()| host.state_changed());
        match Task::start("sliver-tuning", work) {
            Ok(task) => self.loading = Some(task),
            Err(error) => self.problem = Some(error.to_string()),
        }
    }
}
