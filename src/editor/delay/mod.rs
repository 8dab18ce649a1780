//! Sliver Delay's view.

mod align;
mod echoes;
mod filter;
pub mod pages;
mod readout;
mod response;
mod scene;
mod tap_tempo;

use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui};

use super::cached::Cached;
use super::controls::Controls;
use super::layout::{Cut, ROW};
use super::theme;
use super::widgets::tabs;
use crate::dsp::{Interpolator, Oversampling, Stage};
use crate::product::Instance;
use crate::product::delay::{self, params::*};
use crate::product::param::FIRS;
use pages::{OUTPUT_GROUP, PAGES};
use scene::Scene;

const PLOTS: [(&str, &str, bool); 4] = [
    ("Echoes", "The repeats in time, left and right, and the taps", false),
    ("Response", "Delay and level against frequency, beside the other interpolators", false),
    ("Filter", "The poles, zeros and impulse response of the interpolator", false),
    ("Align", "Find the delay between this track and the sidechain", false),
];

#[derive(Default)]
pub struct DelayView {
    plot: usize,
    page: usize,
    tap_tempo: tap_tempo::TapTempo,
    echoes: echoes::EchoesView,
    /// Only while it is in sight.
    align: Option<align::AlignView>,
    curves: Cached<(Stage, usize, Interpolator, Oversampling, f64), response::Curves>,
    roots: Cached<Stage, filter::Roots>,
}

impl DelayView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        controls: &mut Controls,
        instance: &Instance,
    ) {
        let readings = &instance.readings;
        let rate_hz = readings.rate_hz.load(Relaxed);
        let ducking_db = readings.ducking_db.load(Relaxed);
        let tempo_bpm = readings.tempo_bpm.load(Relaxed);
        let mut values = controls.heard;
        let note_hz = Some(readings.last_hz.load(Relaxed))
            .filter(|&hz| hz > 0.0 && delay::takes_notes(&values));
        values[PITCH] = note_hz.unwrap_or(values[PITCH]);
        let settings = delay::settings(&values, tempo_bpm);
        let analysis = settings.analyse(rate_hz);
        let settings = settings.as_heard(&analysis);
        let scene = Scene { rate_hz, ducking_db, tempo_bpm, note_hz, settings, analysis };
        controls.resting = pages::resting(&controls.heard);

        let below = area.cut_bottom(super::pages::HEIGHT.max(0.27 * area.height()).round());
        let left = area.cut_left((0.32 * area.width()).max(330.0));
        readout::show(ui, theme::card(ui, left), controls, &scene, &mut self.tap_tempo);
        self.plots(ui, theme::card(ui, area), controls, &scene);
        super::pages::show(ui, below, controls, (&PAGES, &OUTPUT_GROUP), &mut self.page);
    }

    fn plots(&mut self, ui: &mut Ui, mut area: Rect, controls: &mut Controls, scene: &Scene) {
        tabs(ui, area.cut_top(ROW), &PLOTS, &mut self.plot);
        let order = controls.values[ORDER] as usize;
        self.align.take_if(|_| self.plot != 3);
        match self.plot {
            0 => self.echoes.show(ui, area, scene, controls),
            3 => self
                .align
                .get_or_insert_with(|| align::AlignView::new(controls))
                .show(ui, area, controls),
            1 => {
                let fir = FIRS[controls.values[FIR_LENGTH] as usize];
                let key = (scene.stage(), order, fir, scene.settings.oversampling, scene.rate_hz);
                let curves = self.curves.get(key, || response::Curves::new(scene, order, fir));
                curves.show(ui, area, scene, controls.values[INTERPOLATOR] as usize)
            }
            _ => self
                .roots
                .get(scene.stage(), || filter::Roots::new(&scene.filter()))
                .show(ui, area, scene),
        }
    }
}
