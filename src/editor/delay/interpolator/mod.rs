//! The engineer's views of the interpolator that is running.

mod noise;
mod response;
mod roots;

use egui::{Rect, Ui};

use super::Scene;
use super::readout::sample_count;
use super::scene::SceneKey;
use crate::dsp::Stage;
use crate::editor::cached::Cached;
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, ROW, columns};
use crate::editor::theme::{self, BODY, DIM, SMALL, TEXT};
use crate::editor::widgets::{button, toggle};
use crate::product::delay::params::{FIR_LENGTH, INTERPOLATOR, ORDER};
use crate::product::memory::Edit;
use crate::product::param::{FIRS, interpolator_name};
use noise::Movement;
use response::Curves;
use roots::Roots;

const SWITCH_WIDTH: f32 = 190.0;
const CURE_WIDTH: f32 = 150.0;
const LINE_HEIGHT: f32 = 14.0;

#[derive(Default)]
pub struct InterpolatorView {
    shows_roots: bool,
    /// The faint curves depend on Order and FIR Length even when the sound does not.
    response: Cached<(SceneKey, usize, usize), (Curves, Option<Movement>)>,
    roots: Cached<Stage, Roots>,
}

impl InterpolatorView {
    pub fn show(
        &mut self,
        ui: &Ui,
        mut area: Rect,
        mut corner: Rect,
        scene: &Scene,
        controls: &mut Controls,
    ) {
        let [response, roots] = columns(corner.cut_right(SWITCH_WIDTH), [1.0, 1.3]);
        let help = "Delay and level against frequency, beside the other interpolators";
        self.shows_roots &= !toggle(ui, response, "Response", !self.shows_roots, help).clicked();
        let help = "Its poles, zeros and impulse response";
        self.shows_roots |= toggle(ui, roots, "Poles and zeros", self.shows_roots, help).clicked();

        theme::prose(ui, area.cut_top(LINE_HEIGHT), &what_runs(scene), SMALL, DIM);
        if self.shows_roots {
            let stage = scene.analysis.first[0];
            self.roots.get(stage, || Roots::new(stage)).show(ui, area);
        } else {
            self.show_response(ui, area, scene, controls);
        }
    }

    fn show_response(&mut self, ui: &Ui, mut area: Rect, scene: &Scene, controls: &mut Controls) {
        let [order, fir] = [ORDER, FIR_LENGTH].map(|id| controls.values[id] as usize);
        let (curves, movement) = self.response.get((scene.key(), order, fir), || {
            let movement = Movement::of(scene, &controls.heard);
            let stage = movement.as_ref().map_or(scene.analysis.first[0], |it| it.worst_stage);
            (Curves::new(scene, stage, order, FIRS[fir]), movement)
        });
        if let Some(movement) = movement {
            show_noise(ui, area.cut_bottom(ROW), movement, controls);
        }
        curves.show(ui, area, scene, controls.values[INTERPOLATOR] as usize);
    }
}

fn show_noise(ui: &Ui, mut row: Rect, movement: &Movement, controls: &mut Controls) {
    if let Some((name, values)) = movement.cure {
        let caption = format!("Clean it: {name}");
        let help = "The cheapest setting that keeps this movement clean";
        if button(ui, row.cut_right(CURE_WIDTH), &caption, &caption, help).clicked() {
            controls.change(Edit { values: values.into(), ..Edit::default() });
        }
    }
    theme::prose(ui, row, &movement.describe(), BODY, TEXT);
}

fn what_runs(scene: &Scene) -> String {
    let Scene { settings, analysis, rate_hz, .. } = scene;
    let mut text = format!(
        "{} samples through {} at {} kHz",
        sample_count(analysis.delay_samples[0]),
        interpolator_name(analysis.first[0].interpolator()),
        rate_hz / 1e3
    );
    if settings.oversampling.factor() > 1 {
        text += &format!(", oversampled {}x", settings.oversampling.factor());
    }
    let repeat = analysis.repeat[0].interpolator();
    if settings.loop_gain() != 0.0 && repeat != analysis.first[0].interpolator() {
        text += &format!("; repeats through {}", interpolator_name(repeat));
    }
    if settings.latency_samples() > 0 {
        text += &format!("; latency {} samples", settings.latency_samples());
    }
    text
}
