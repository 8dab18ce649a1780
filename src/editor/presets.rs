//! Choosing and saving presets.

use egui::{Button, Key, Modal, Popup, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};

use super::controls::Controls;
use super::layout::{Cut, ROW};
use super::theme::{self, BODY, DIM, TEXT, WARNING};
use super::widgets::button;
use crate::product::Instance;
use crate::product::preset::{self, Entry, Library, Preset, SaveError};

enum Dialog {
    Name { name: String, problem: Option<String> },
    Replace(Box<Preset>),
    Problem(String),
}

pub struct PresetBar {
    library: Library,
    entries: Vec<Entry>,
    /// The last entry chosen, even if it was broken, so that stepping gets past it.
    cursor: Option<usize>,
    dialog: Option<Dialog>,
}

impl PresetBar {
    pub fn new(library: Library) -> Self {
        Self { entries: library.entries(), library, cursor: None, dialog: None }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        controls: &mut Controls,
        instance: &Instance,
    ) {
        let name =
            instance.editor_memory().preset.clone().unwrap_or_else(|| self.entries[0].name.clone());
        let named =
            |index: &usize| self.entries.get(*index).is_some_and(|entry| entry.name == name);
        let current = self.cursor.filter(named).or_else(|| (0..self.entries.len()).rfind(named));
        let unchanged = current
            .and_then(|index| self.entries[index].values.as_ref().ok())
            .is_some_and(|values| {
                let position = |id, value| instance.product.spec(id).position(value);
                preset::ids(instance.product)
                    .all(|id| position(id, values[id]) == position(id, controls.values[id]))
            });

        if button(
            ui,
            rect.cut_right(52.0),
            "Save",
            "Save preset",
            "Save these settings as a preset",
        )
        .clicked()
        {
            self.dialog = Some(Dialog::Name { name: name.clone(), problem: None });
        }
        let broken = self
            .cursor
            .filter(|&index| self.entries.get(index).is_some_and(|entry| entry.values.is_err()));
        let (count, from) = (self.entries.len(), broken.or(current).unwrap_or(0));
        let mut chosen = None;
        if button(ui, rect.cut_left(ROW), "‹", "Previous preset", "The previous preset").clicked()
        {
            chosen = Some((from + count - 1) % count);
        }
        if button(ui, rect.cut_right(ROW), "›", "Next preset", "The next preset").clicked() {
            chosen = Some((from + 1) % count);
        }
        let list = button(ui, rect, "", "Presets", "Choose a preset");
        theme::prose(
            ui,
            rect.shrink2(vec2(10.0, 0.0)),
            &format!("{name}{}", if unchanged { "" } else { " (edited)" }),
            BODY,
            TEXT,
        );
        if list.clicked() {
            self.entries = self.library.entries();
        }
        Popup::menu(&list).width(rect.width()).show(|ui| {
            ScrollArea::vertical()
                .max_height(440.0)
                .show(ui, |ui| chosen = self.list(ui, current).or(chosen));
        });
        if let Some(index) = chosen {
            self.load(index, controls, instance);
        }
        if let Some(dialog) = self.dialog.take() {
            let modal = Modal::new(egui::Id::unique("preset dialog")).show(ui.ctx(), |ui| {
                ui.set_width(340.0);
                ui.spacing_mut().item_spacing = vec2(8.0, 10.0);
                self.dialog(ui, dialog, controls, instance)
            });
            let dismissed = modal.should_close();
            self.dialog = modal.inner.filter(|_| !dismissed);
        }
    }

    fn list(&self, ui: &mut Ui, current: Option<usize>) -> Option<usize> {
        let mut chosen = None;
        ui.spacing_mut().button_padding = vec2(8.0, 2.0);
        for (index, entry) in self.entries.iter().enumerate() {
            if entry.path.is_some() && self.entries[index - 1].path.is_none() {
                ui.separator();
            }
            let text =
                RichText::new(&entry.name).color(if entry.values.is_ok() { TEXT } else { WARNING });
            if ui.add(Button::selectable(current == Some(index), text).truncate()).clicked() {
                chosen = Some(index);
            }
        }
        chosen
    }

    fn load(&mut self, index: usize, controls: &mut Controls, instance: &Instance) {
        let Some(entry) = self.entries.get(index) else { return };
        self.cursor = Some(index);
        match &entry.values {
            Ok(values) => {
                instance.announce_preset();
                preset::ids(instance.product).for_each(|id| controls.set(id, values[id]));
                instance.editor_memory().preset = Some(entry.name.clone());
            }
            Err(cause) => self.dialog = Some(Dialog::Problem(format!("Not loaded. {cause}"))),
        }
    }

    /// Shows a dialog, and returns the one to show next.
    fn dialog(
        &mut self,
        ui: &mut Ui,
        dialog: Dialog,
        controls: &Controls,
        instance: &Instance,
    ) -> Option<Dialog> {
        let answer = |ui: &mut Ui, yes: &str| {
            ui.horizontal(|ui| (ui.button(yes).clicked(), ui.button("Cancel").clicked())).inner
        };
        match dialog {
            Dialog::Name { mut name, problem } => {
                let label = ui.label(RichText::new("Preset name").color(DIM));
                let entered = ui.input(|input| input.key_pressed(Key::Enter));
                let field = ui
                    .add(TextEdit::singleline(&mut name).desired_width(f32::INFINITY).margin(6.0))
                    .labelled_by(label.id);
                let entered = entered && field.lost_focus();
                if ui.memory(|memory| memory.focused().is_none()) {
                    field.request_focus();
                }
                problem.iter().for_each(|problem| drop(ui.colored_label(WARNING, problem)));
                match answer(ui, "Save") {
                    (_, true) => None,
                    (save, _) if save || entered => self.save(
                        Preset {
                            name: name.trim().into(),
                            values: controls.values,
                            doubts: Vec::new(),
                        },
                        false,
                        instance,
                    ),
                    _ => Some(Dialog::Name { name, problem }),
                }
            }
            Dialog::Replace(preset) => {
                ui.label(format!("You already have a preset called \"{}\".", preset.name));
                match answer(ui, "Replace") {
                    (true, _) => self.save(*preset, true, instance),
                    (_, true) => Some(Dialog::Name { name: preset.name, problem: None }),
                    _ => Some(Dialog::Replace(preset)),
                }
            }
            Dialog::Problem(problem) => {
                ui.colored_label(WARNING, &problem);
                (!ui.button("OK").clicked()).then_some(Dialog::Problem(problem))
            }
        }
    }

    fn save(&mut self, preset: Preset, replace: bool, instance: &Instance) -> Option<Dialog> {
        match self.library.save(&preset, replace) {
            Ok(()) => {
                (self.entries, self.cursor) = (self.library.entries(), None);
                instance.editor_memory().preset = Some(preset.name);
                None
            }
            Err(SaveError::Exists) => Some(Dialog::Replace(preset.into())),
            Err(SaveError::Failed(cause)) => {
                Some(Dialog::Name { name: preset.name, problem: Some(cause) })
            }
        }
    }
}
