//! Sliver Delay's view.

mod echoes;
mod filter;
mod readout;
mod response;
mod scene;

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, Sense, Stroke, Ui, WidgetInfo};

use super::cached::Cached;
use super::controls::Controls;
use super::layout::{Cut, ROW, columns, share};
use super::theme::{self, ACCENT, BODY, DIM, TEXT};
use crate::dsp::Stage;
use crate::product::delay::{self, params::*};
use crate::product::readings::Readings;
use scene::Scene;

const TABS: [(&str, &str); 3] = [
    ("Echoes", "The repeats in time, left and right"),
    ("Response", "Delay and level against frequency, beside the other interpolators"),
    ("Filter", "The poles, zeros and impulse response of the interpolator"),
];

#[derive(Default)]
pub struct DelayView {
    tab: usize,
    curves: Cached<(Stage, usize), response::Curves>,
    roots: Cached<Stage, filter::Roots>,
}

impl DelayView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        controls: &mut Controls,
        readings: &Readings,
    ) {
        let (rate_hz, settings) = (
            readings.rate_hz.load(Relaxed),
            delay::settings(&controls.heard, readings.tempo_bpm.load(Relaxed)),
        );
        let scene = Scene { rate_hz, settings, analysis: settings.analyse(rate_hz) };
        let knobs = area.cut_bottom((0.1 * area.height() + 112.0).round());
        let left = area.cut_left((0.32 * area.width()).max(330.0));
        readout::show(ui, theme::card(ui, left), controls, &scene);
        self.plots(ui, theme::card(ui, area), controls, &scene);

        let [motion, repeats, stereo, output] = columns(knobs, [3.0, 3.0, 1.4, 2.1]);
        let footer = controls.group(
            ui,
            motion,
            "Motion",
            &[(SMOOTHING, "Smoothing"), (MOD_RATE, "Mod Rate"), (MOD_DEPTH, "Mod Depth")],
            Some(ROW),
        );
        controls.choices(ui, footer, MOTION);
        let footer = controls.group(
            ui,
            repeats,
            "Loop",
            &[(FEEDBACK, "Feedback"), (LOW_CUT, "Low Cut"), (HIGH_CUT, "High Cut")],
            Some(ROW),
        );
        controls.switch(ui, footer, FREEZE);
        let footer = controls.group(ui, stereo, "Stereo", &[(SPREAD, "Spread")], Some(ROW));
        controls.switch(ui, footer, PING_PONG);
        let footer =
            controls.group(ui, output, "Output", &[(MIX, "Mix"), (OUTPUT, "Level")], Some(ROW));
        controls.switch(ui, footer, INVERT);
    }

    fn plots(&mut self, ui: &mut Ui, mut area: Rect, controls: &mut Controls, scene: &Scene) {
        let tabs = area.cut_top(ROW).with_max_x(area.min.x + 250.0);
        for (index, (name, help)) in TABS.into_iter().enumerate() {
            let cell = share(tabs, index, TABS.len());
            let response = ui
                .interact(cell, egui::Id::unique(("tab", index)), Sense::click())
                .on_hover_text(help);
            if response.clicked() {
                self.tab = index;
                ui.ctx().request_repaint();
            }
            let chosen = self.tab == index;
            response.widget_info(|| {
                WidgetInfo::selected(egui::accesskit::Role::Button, true, chosen, name)
            });
            let colour =
                if chosen || response.hovered() || response.has_focus() { TEXT } else { DIM };
            let text =
                theme::text(ui, cell.center(), Align2::CENTER_CENTER, name, BODY + 1.0, colour);
            if chosen {
                ui.painter().hline(text.x_range(), cell.max.y, Stroke::new(2.0, ACCENT));
            }
        }
        let mut footer = area.cut_bottom(ROW);
        theme::fitted(
            ui,
            footer.cut_left(72.0),
            Align2::LEFT_CENTER,
            "Interpolator",
            BODY - 0.5,
            DIM,
        );
        controls.interpolator(
            ui,
            footer.with_max_x(footer.max.x.min(footer.min.x + 460.0)),
            INTERPOLATOR,
            ORDER,
        );

        let order = controls.values[ORDER] as usize;
        match self.tab {
            0 => echoes::show(ui, area, scene),
            1 => self
                .curves
                .get((scene.stage(), order), || response::Curves::new(scene, order))
                .show(ui, area, scene, controls.values[INTERPOLATOR] as usize),
            _ => self
                .roots
                .get(scene.stage(), || filter::Roots::new(&scene.filter()))
                .show(ui, area, scene),
        }
    }
}
