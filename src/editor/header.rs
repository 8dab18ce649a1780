//! The top row: the name, the presets, undo, A/B, the locks, the meters and the bypass.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use egui::{Align2, Rect, Ui, vec2};

use super::controls::Controls;
use super::icons;
use super::layout::{Cut, GAP, ROW};
use super::presets::PresetBar;
use super::theme::{self, ACCENT, DIM, LINE, RAISED, SMALL, TEXT, WARNING};
use super::widgets::button;
use crate::product::preset::Library;
use crate::product::readings::METER_FLOOR;

const FALL_DB_A_SECOND: f32 = 40.0;

pub struct Header {
    pub presets: PresetBar,
    input: [f32; 2],
    output: [f32; 2],
}

impl Header {
    pub fn new(library: Library) -> Self {
        Self { presets: PresetBar::new(library), input: [0.0; 2], output: [0.0; 2] }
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

        if let Some(id) = instance.product.find("bypass") {
            controls.switch(ui, rect.cut_right(72.0), id);
            let (upper, lower) =
                rect.cut_right(80.0).expand2(vec2(0.0, 3.0)).split_top_bottom_at_fraction(0.5);
            meter(ui, upper, "In", &mut self.input, &readings.input);
            meter(ui, lower, "Out", &mut self.output, &readings.output);
        } else {
            meter(ui, rect.cut_right(160.0), "Out", &mut self.output, &readings.output);
        }
        let presets = rect.cut_left((rect.width() - 182.0).min(440.0));
        self.presets.show(ui, presets, controls);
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
    let response =
        button(ui, next(ROW, true), "", "Locks", "Choose the controls that presets leave alone");
    icons::padlock(
        ui.painter(),
        response.rect.center(),
        if controls.locking { ACCENT } else { TEXT },
    );
    controls.locking ^= response.clicked();
}

fn meter(ui: &Ui, mut rect: Rect, name: &str, shown: &mut [f32; 2], peaks: &[AtomicF32; 2]) {
    theme::text(ui, rect.cut_left(22.0).right_center(), Align2::RIGHT_CENTER, name, SMALL, DIM);
    let fall = 10f32.powf(-FALL_DB_A_SECOND * ui.input(|input| input.stable_dt) / 20.0);
    for ((shown, peak), y) in shown.iter_mut().zip(peaks).zip([-3.0, 3.0]) {
        *shown = peak.swap(0.0, Relaxed).max(*shown * fall);
        let bar = Rect::from_center_size(rect.center() + vec2(-2.0, y), vec2(rect.width(), 4.0));
        ui.painter().rect_filled(bar, 2.0, RAISED);
        if *shown > METER_FLOOR {
            let length = (1.0 - shown.ln() / METER_FLOOR.ln()).min(1.0) * bar.width();
            ui.painter().rect_filled(
                bar.with_max_x(bar.min.x + length),
                2.0,
                if *shown > 1.0 { WARNING } else { ACCENT },
            );
            ui.ctx().request_repaint_after_secs(1.0 / 30.0);
        }
    }
}
