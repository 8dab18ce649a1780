//! Loading and clearing Scala files. They are read on a thread of their own, as a disk can be slow.

use std::path::PathBuf;

use egui::{Key, Rect, TextEdit, Ui, vec2};

use crate::editor::file_dialog::FileDialog;
use crate::editor::layout::{Cut, ROW};
use crate::editor::session::{LOCKED_BY_A_SCALE, Session};
use crate::editor::task::Task;
use crate::editor::theme::{self, BODY, SMALL, TEXT, WARNING};
use crate::editor::widgets::button;
use crate::product::Instance;
use crate::product::memory::Change;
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
    memory.history.record(Change { tuning: Some(before.into()), ..Change::default() });
    // A loaded scale locks Tuning and Root, even if the player had unlocked them before.
    memory.locks.retain(|id, is_locked| *is_locked || !LOCKED_BY_A_SCALE.contains(&id.as_str()));
    Ok(())
}

impl ScalaBar {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, session: &mut Session) {
        let instance = session.instance.clone();
        let Some(slot) = &instance.tuning else { return };
        self.take_results(session);
        if self.dialog.is_some() || self.loading.is_some() {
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
            && self.dialog.is_none()
        {
            let endings = ["scl", "kbm", "SCL", "KBM"];
            match FileDialog::open(session.host.file_dialog(), "Scala tuning", &endings) {
                Ok(dialog) => self.dialog = Some(dialog),
                Err(problem) => self.problem = Some(problem),
            }
            ui.ctx().request_repaint();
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
                self.start(session, vec![path.trim().trim_matches(['"', '\'']).into()]);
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
            let settings = crate::product::string::settings(&session.heard);
            theme::prose(ui, rect, &slot.with(|tuning| tuning.title(&settings)), BODY, TEXT);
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
