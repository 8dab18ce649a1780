//! The top row: the name, the presets, the meters and the bypass.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use egui::{Align2, Rect, Ui, vec2};

use super::controls::Controls;
use super::layout::{Cut, ROW};
use super::presets::PresetBar;
use super::theme::{self, ACCENT, DIM, RAISED, SMALL, TEXT, WARNING};
use crate::product::Instance;
use crate::product::preset::Library;
use crate::product::readings::METER_FLOOR;

const FALL_DB_A_SECOND: f32 = 40.0;

pub struct Header {
    presets: PresetBar,
    input: [f32; 2],
    output: [f32; 2],
}

impl Header {
    pub fn new(library: Library) -> Self {
        Self { presets: PresetBar::new(library), input: [0.0; 2], output: [0.0; 2] }
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls, instance: &Instance) {
        let readings = &instance.readings;
        let mut rect = Rect::from_center_size(rect.center(), vec2(rect.width(), ROW));
        let (family, name) = instance.product.name.split_once(' ').unwrap_or_default();
        let title = rect.cut_left(150.0).left_center() + vec2(12.0, 0.0);
        let family = theme::text(ui, title, Align2::LEFT_CENTER, family, 20.0, TEXT);
        theme::text(
            ui,
            family.right_center() + vec2(6.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            20.0,
            ACCENT,
        );

        let bypass = instance.product.find("bypass");
        if let Some(id) = bypass {
            controls.switch(ui, rect.cut_right(76.0), id);
        }
        meter(ui, rect.cut_right(100.0), "Out", &mut self.output, &readings.output);
        if bypass.is_some() {
            meter(ui, rect.cut_right(100.0), "In", &mut self.input, &readings.input);
        }
        self.presets.show(
            ui,
            rect.with_max_x(rect.max.x.min(rect.min.x + 380.0)),
            controls,
            instance,
        );
    }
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
