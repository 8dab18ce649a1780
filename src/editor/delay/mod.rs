//! Sliver Delay's view.

mod advice;
mod align;
mod division;
mod echoes;
mod interpolator;
pub mod pages;
mod readout;
mod scene;
mod tap_tempo;
mod tone;

use egui::{Rect, Ui};

use super::controls::Controls;
use super::layout::{Cut, ROW, SIDE_WIDTH};
use super::theme;
use super::widgets::tabs;
use pages::{OUTPUT_GROUP, PAGES};
use scene::Scene;

#[derive(Clone, Copy, PartialEq)]
enum Picture {
    Echoes,
    Tone,
    Align,
    Interpolator,
}

const PICTURES: [(Picture, &str, &str); 4] = [
    (Picture::Echoes, "Echoes", "The repeats in time, left and right, and the taps"),
    (Picture::Tone, "Tone", "What the whole effect does to each frequency, and the two cuts"),
    (Picture::Align, "Align", "Find the delay between this track and the sidechain"),
    (Picture::Interpolator, "Interpolator", "The filter that takes the fraction of a sample"),
];

#[derive(Default)]
pub struct DelayView {
    picture: usize,
    page: usize,
    tap_tempo: tap_tempo::TapTempo,
    echoes: echoes::EchoesView,
    tone: tone::ToneView,
    /// Only while it is in sight.
    align: Option<align::AlignView>,
    interpolator: interpolator::InterpolatorView,
}

impl DelayView {
    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, controls: &mut Controls) {
        let scene = Scene::of(controls);
        controls.resting = pages::resting(&controls.heard);

        let below = area.cut_bottom(super::pages::HEIGHT);
        let mut side = theme::card(ui, area.cut_left(SIDE_WIDTH));
        readout::show(ui, &mut side, controls, &scene, &mut self.tap_tempo);
        advice::show(ui, side, controls, &scene);
        self.show_picture(ui, theme::card(ui, area), controls, &scene);
        super::pages::show(ui, below, controls, (&PAGES, &OUTPUT_GROUP), &mut self.page);
    }

    fn show_picture(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        controls: &mut Controls,
        scene: &Scene,
    ) {
        let names = PICTURES.map(|(_, name, help)| (name, help, false));
        let beside_tabs = tabs(ui, area.cut_top(ROW), &names, &mut self.picture);
        let picture = PICTURES[self.picture].0;
        self.align.take_if(|_| picture != Picture::Align);
        match picture {
            Picture::Echoes => self.echoes.show(ui, area, beside_tabs, scene, controls),
            Picture::Tone => self.tone.show(ui, area, scene, controls),
            Picture::Align => self
                .align
                .get_or_insert_with(|| align::AlignView::new(controls))
                .show(ui, area, controls),
            Picture::Interpolator => self.interpolator.show(ui, area, beside_tabs, scene, controls),
        }
    }
}
