//! Sliver Delay's view.

mod advice;
mod align;
mod dice;
mod division;
mod echoes;
mod interpolator;
mod live;
pub mod pages;
mod readout;
mod scene;
mod tap_tempo;
mod tone;

use egui::{Rect, Ui};

use super::controls::Controls;
use super::layout::{Cut, GAP, ROW, SIDE_WIDTH, columns};
use super::theme;
use super::widgets::tabs;
use crate::product::delay::params::{CLEAR, FEEDBACK, FREEZE, MIX, PING_PONG};
pub use dice::DICE;
use pages::{OUTPUT_GROUP, PAGES};
use scene::Scene;

#[derive(Clone, Copy, PartialEq)]
enum Picture {
    Echoes,
    Tone,
    Align,
    Interpolator,
}

impl Picture {
    /// What the mouse can do in the picture, if that does not show.
    fn tip(self) -> Option<&'static str> {
        match self {
            Self::Echoes => Some(
                "Drag an echo sideways for the delay, and outwards for more repeats. Double-click for a tap.",
            ),
            Self::Tone => {
                Some("Drag L and H for the two cuts. While sound plays, its spectrum is in grey.")
            }
            Self::Align | Self::Interpolator => None,
        }
    }
}

const PICTURES: [(Picture, &str, &str); 4] = [
    (
        Picture::Echoes,
        "Echoes",
        "The sound on its way through the repeats, left and right, and the taps",
    ),
    (
        Picture::Tone,
        "Tone",
        "What the whole effect does to each frequency, over the spectrum of the output",
    ),
    (Picture::Align, "Align", "Find the delay between this track and the sidechain"),
    (Picture::Interpolator, "Interpolator", "The filter that takes the fraction of a sample"),
];

#[derive(Default)]
pub struct DelayView {
    picture: usize,
    page: usize,
    watch: live::Watch,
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
        show_essentials(ui, side.cut_bottom(3.0 * ROW + 2.0 * GAP), controls);
        side.max.y -= GAP / 2.0;
        readout::show(ui, side, controls, &scene, &mut self.tap_tempo);
        let mut room = theme::card(ui, area);
        advice::show(ui, &mut room, controls, &scene, PICTURES[self.picture].0.tip());
        self.show_picture(ui, room, controls, &scene);
        super::pages::show(
            ui,
            below,
            controls,
            (&PAGES, "Send & Output", &OUTPUT_GROUP),
            &mut self.page,
        );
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
        let instance = controls.instance.clone();
        let scope = self.watch.scope(ui, instance.readings.scope.get());
        match picture {
            Picture::Echoes => self.echoes.show(ui, area, beside_tabs, scene, scope, controls),
            Picture::Tone => self.tone.show(ui, area, scene, scope, controls),
            Picture::Align => self
                .align
                .get_or_insert_with(|| align::AlignView::new(controls))
                .show(ui, area, controls),
            Picture::Interpolator => self.interpolator.show(ui, area, beside_tabs, scene, controls),
        }
    }
}

/// The controls that stay in sight beside the delay, whatever the page.
fn show_essentials(ui: &mut Ui, area: Rect, controls: &mut Controls) {
    let [feedback, mix, mut switches] = columns(area, [1.0, 1.0, 1.2]);
    controls.knob(ui, feedback, FEEDBACK);
    controls.knob(ui, mix, MIX);
    for id in [PING_PONG, FREEZE, CLEAR] {
        controls.switch(ui, switches.cut_top(ROW), id);
    }
}
