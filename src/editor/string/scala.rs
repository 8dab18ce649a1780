//! Choosing a scale from the menu or from Scala files. Files are read on a thread of their own, as
//! a disk can be slow.

use std::path::PathBuf;

use egui::{Align2, Popup, Rect, Ui, vec2};

use crate::editor::file_chooser::{FileChooser, FileKind};
use crate::editor::icons;
use crate::editor::layout::{Cut, ROW, columns};
use crate::editor::session::Session;
use crate::editor::task::Task;
use crate::editor::theme::{self, DIM, SMALL};
use crate::editor::widgets::{button, remark, toggle};
use crate::product::memory::Edit;
use crate::product::string::scales::{NamedScale, SCALES};
use crate::product::string::tuning::{Format, Tuning};

const SCALA_FILES: FileKind = FileKind {
    name: "Scala tuning",
    endings: &["scl", "kbm"],
    path_label: "Tuning path",
    path_hint: "Path of a .scl or .kbm file",
};

/// The height of a scale in the menu, at which all of them fit above its button.
const MENU_ROW: f32 = 20.0;

#[derive(Default)]
pub struct ScalaBar {
    pub chooser: FileChooser,
    loading: Option<Task<Result<Tuning, String>>>,
    problem: Option<String>,
}

/// The tuning with all these files in it, or what is wrong with one of them.
fn with_files(tuning: Tuning, paths: &[PathBuf]) -> Result<Tuning, String> {
    paths.iter().try_fold(tuning, |tuning, path| {
        let format = Format::of(path)
            .ok_or_else(|| format!("{} is not a .scl or .kbm file", path.display()))?;
        tuning.with_file(path, format)
    })
}

/// Shows the menu of named scales, and returns the one that is chosen.
fn show_menu(ui: &Ui, rect: Rect, session: &Session) -> Option<&'static NamedScale> {
    let slot = session.instance.tuning.as_ref()?;
    let opener = button(ui, rect, "Scales", "Scales", "Choose a scale, which starts on Root");
    icons::chevron(ui.painter(), rect.right_center() - vec2(12.0, 0.0), DIM);
    let mut chosen = None;
    Popup::menu(&opener).show(|ui| {
        for (index, scale) in SCALES.iter().enumerate() {
            let row = ui.allocate_space(vec2(rect.width(), MENU_ROW)).1;
            let is_present = slot.with(|tuning| tuning.is_named(scale));
            let response = toggle(ui, row, scale.name, is_present, scale.purpose);
            // The arrow keys start from the present scale, or else from the first.
            if opener.clicked() && (is_present || index == 0) {
                response.request_focus();
            }
            if response.clicked() {
                chosen = Some(scale);
                ui.close();
            }
        }
    });
    chosen
}

impl ScalaBar {
    /// Names the tuning, or says what is wrong with it. It also takes what has been read since the last frame.
    pub fn show_tuning(&mut self, ui: &Ui, rect: Rect, session: &mut Session) {
        self.take_results(ui, session);
        let instance = &session.instance;
        let Some(slot) = &instance.tuning else { return };
        if self.loading.is_some() {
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
        theme::fitted(ui, rect.cut_top(16.0), Align2::CENTER_TOP, "Scale", SMALL + 0.5, DIM);
        if let Some(scale) = show_menu(ui, rect.cut_top(ROW), session) {
            self.tune(session, Tuning::named(scale));
        }
        let mut row = rect.cut_top(ROW);
        let help = "Choose a scale (.scl), a keyboard mapping (.kbm), or both";
        let load = row.cut_left(row.width() / 2.0);
        if button(ui, load, "Load Scala", "Load tuning", help).clicked() {
            self.chooser.open_dialog(&*session.host, &SCALA_FILES);
        }
        let [path, clear] = columns(row, [1.0; 2]);
        let help = "Type or paste the path of a .scl or .kbm file";
        if button(ui, path, "Path", "Type a tuning path", help).clicked() {
            self.chooser.open_path_box();
        }
        if button(ui, clear, "Clear", "Clear tuning", "Go back to equal temperament").clicked() {
            self.tune(session, Tuning::default());
        }
        self.chooser.show_path_box(ui, rect.cut_top(ROW), &SCALA_FILES);
    }

    /// Changes the tuning, as one step to undo.
    fn tune(&mut self, session: &mut Session, tuning: Tuning) {
        session.change(Edit { tuning: Some(tuning.into()), ..Edit::default() });
        self.problem = None;
    }

    fn take_results(&mut self, ui: &Ui, session: &mut Session) {
        if let Some(task) = self.loading.take_if(|task| task.is_finished()) {
            match task.finish().unwrap_or_else(|| Err("The file was not read".into())) {
                Ok(tuning) => self.tune(session, tuning),
                Err(problem) => self.problem = Some(problem),
            }
        }
        if self.loading.is_none()
            && let Some(choice) = self.chooser.take_choice(ui)
        {
            match choice {
                Ok(paths) => self.start(session, paths),
                Err(problem) => self.problem = Some(problem),
            }
        }
    }

    fn start(&mut self, session: &Session, paths: Vec<PathBuf>) {
        let Some(slot) = &session.instance.tuning else { return };
        let present = slot.with(Tuning::clone);
        match Task::start("sliver-tuning", move || with_files(present, &paths)) {
            Ok(task) => self.loading = Some(task),
            Err(error) => self.problem = Some(error.to_string()),
        }
    }
}
