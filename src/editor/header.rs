//! The top row: the name, the presets, the dice, undo, A/B, the locks, the meters and the bypass.

use egui::{Align2, Rect, Ui, vec2};

use super::controls::Controls;
use super::dice::{self, Rules};
use super::icons;
use super::layout::{Cut, GAP, ROW};
use super::meter::Meter;
use super::presets::PresetBar;
use super::theme::{self, ACCENT, DIM, LINE, TEXT};
use super::widgets::button;
use crate::product::preset::Library;

/// The room that undo, A/B and the padlock take.
const TOOLS_WIDTH: f32 = 182.0;
const WIDEST_PRESETS: f32 = 440.0;

pub struct Header {
    pub presets: PresetBar,
    dice: &'static Rules,
    input: Meter,
    output: Meter,
}

impl Header {
    pub fn new(library: Library, dice: &'static Rules) -> Self {
        let presets = PresetBar::new(library);
        Self { presets, dice, input: Meter::default(), output: Meter::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls) {
        let instance = controls.instance.clone();
        let readings = &instance.readings;
        let mut rect = Rect::from_center_size(rect.center(), vec2(rect.width(), ROW));
        let (family, name) = instance.product.name.split_once(' ').unwrap_or_default();
        let title = rect.cut_left(128.0).left_center() + vec2(12.0, 0.0);
        let family = theme::text(ui, title, Align2::LEFT_CENTER, family, 20.0, TEXT);
        theme::text(
            ui,
            family.right_center() + vec2(6.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            20.0,
            ACCENT,
        );

        // Only the delay has a bypass, and the string's only input is its sidechain.
        let bypass = instance.product.find("bypass");
        bypass.into_iter().for_each(|id| controls.switch(ui, rect.cut_right(72.0), id));
        let (width, input) =
            if bypass.is_some() { (84.0, "The input") } else { (120.0, "The sidechain") };
        let (upper, lower) =
            rect.cut_right(width).expand2(vec2(0.0, 3.0)).split_top_bottom_at_fraction(0.5);
        self.input.show(ui, upper, "In", input, &readings.input);
        self.output.show(ui, lower, "Out", "The output", &readings.output);

        let room = rect.width() - TOOLS_WIDTH - dice::WIDTH - GAP;
        self.presets.show(ui, rect.cut_left(room.min(WIDEST_PRESETS)), controls);
        dice::show(ui, rect.cut_left(dice::WIDTH), self.dice, controls);
        tools(ui, rect, controls);
    }
}

fn tools(ui: &Ui, mut rect: Rect, controls: &mut Controls) {
    let memory = controls.instance.editor_memory();
    let steps = [memory.history.undo.len(), memory.history.redo.len()];
    let is_b = memory.is_side_b;
    drop(memory);
    let mut next = |width: f32, is_last_of_group: bool| {
        let piece = rect.cut_left(width);
        rect.min.x -= if is_last_of_group { 0.0 } else { GAP - 2.0 };
        piece
    };
    for (forward, name, help) in [
        (false, "Undo", "Undo the last edit, preset or tuning"),
        (true, "Redo", "Redo what was undone"),
    ] {
        let response = button(ui, next(ROW, forward), "", name, help);
        icons::undo(
            ui.painter(),
            response.rect.center(),
            forward,
            if steps[usize::from(forward)] > 0 { TEXT } else { LINE },
        );
        if response.clicked() {
            controls.undo(forward);
        }
    }
    let [side, other] = if is_b { ["B", "A"] } else { ["A", "B"] };
    let response = button(
        ui,
        next(40.0, false),
        "",
        &format!("Switch to {other}"),
        "Compare two sets of settings",
    );
    for (letter, x) in [("A", -8.0), ("B", 8.0)] {
        theme::text(
            ui,
            response.rect.center() + vec2(x, 0.0),
            Align2::CENTER_CENTER,
            letter,
            theme::BODY,
            if letter == side { ACCENT } else { DIM },
        );
    }
    if response.clicked() {
        controls.switch_sides();
    }
    if button(
        ui,
        next(42.0, true),
        "Copy",
        &format!("Copy to {other}"),
        &format!("Copy these settings to {other}"),
    )
    .clicked()
    {
        controls.copy_to_other_side();
    }
    let response = button(
        ui,
        next(ROW, true),
        "",
        "Locks",
        "Choose the controls that presets and the dice leave alone",
    );
    icons::padlock(
        ui.painter(),
        response.rect.center(),
        if controls.locking { ACCENT } else { TEXT },
    );
    controls.locking ^= response.clicked();
}
