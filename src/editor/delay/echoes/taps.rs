//! The taps along the loop: a handle on each, and under the plot the chosen one's values.

use egui::{CursorIcon, Pos2, Rect, Response, Ui, Vec2};

use super::axes::{Axes, RANGE_DB, height};
use super::grid::{self, GRIDS};
use super::levels::echo_gains;
use crate::dsp::db_to_gain;
use crate::editor::controls::Controls;
use crate::editor::delay::Scene;
use crate::editor::handle;
use crate::editor::layout::columns;
use crate::editor::widgets::button;
use crate::product::delay::params::{ECHO_LEVEL, TAPS, TapIds};
use crate::product::param::significant;

/// Handles are drawn as for a first echo this loud, at the least, so that they stay in reach.
const LEAST_GAIN: f64 = 0.1;
/// A tap that is dragged this near the centre line, as a share of the plot's height above it, is removed.
const REMOVING_HEIGHT: f64 = 0.04;
/// A hand that strays less than this from one direction leaves the other alone.
const SLACK_POINTS: f32 = 4.0;

struct Drag {
    index: usize,
    /// Where its handle was.
    from: Pos2,
    /// Whether the hand has clearly moved sideways, and up or down.
    moved: [bool; 2],
}

#[derive(Default)]
pub struct TapEditor {
    chosen: usize,
    grid: usize,
    drag: Option<Drag>,
}

fn sounding(controls: &Controls) -> impl Iterator<Item = usize> + use<> {
    let sounds = TAPS.map(|tap| controls.values.is_on(tap.level));
    (0..TAPS.len()).filter(move |&index| sounds[index])
}

impl TapEditor {
    /// Whether there is anything to edit. A tap that is being dragged out still counts.
    pub fn is_in_use(&self, controls: &Controls) -> bool {
        sounding(controls).next().is_some()
            || self.drag.is_some()
            || controls.is_turning(TAPS[self.chosen].level)
            || controls.values[ECHO_LEVEL] != controls.spec(ECHO_LEVEL).default
    }

    /// The chosen tap's values, and the echo's level.
    pub fn show_values(&mut self, ui: &mut Ui, row: Rect, controls: &mut Controls) {
        let is_gone = !controls.values.is_on(TAPS[self.chosen].level);
        if is_gone && self.drag.is_none() && !controls.is_turning(TAPS[self.chosen].level) {
            self.chosen = sounding(controls).next().unwrap_or(self.chosen);
        }
        let tap = TAPS[self.chosen];
        let [position, level, pan, remove, echo] = columns(row, [1.75, 1.0, 0.95, 0.7, 1.3]);
        controls.field(ui, position, tap.position);
        controls.labelled_field(ui, level, tap.level, "Level");
        controls.labelled_field(ui, pan, tap.pan, "Pan");
        if button(ui, remove, "Remove", "Remove tap", "Silence this tap").clicked() {
            controls.set(tap.level, 0.0);
        }
        controls.field(ui, echo, ECHO_LEVEL);
    }

    /// In Sync, the grid and the button that chooses it.
    pub fn show_grid(&mut self, ui: &Ui, corner: Rect, axes: &Axes, scene: &Scene) {
        let Some(step) = grid::step(scene, self.grid) else { return };
        grid::draw(axes, scene, step);
        let name = format!("{} grid", GRIDS[self.grid].0);
        let help = "What taps snap to: straight, dotted or triplet notes. Shift frees them";
        if button(ui, corner, &name, &name, help).clicked() {
            self.grid = (self.grid + 1) % GRIDS.len();
        }
    }

    /// Adds a tap where the plot has been double-clicked, in whichever round of the loop.
    pub fn add(&mut self, ui: &Ui, at: Pos2, axes: &Axes, scene: &Scene, controls: &mut Controls) {
        let (time, y) = axes.point(at);
        let rounds = time / scene.analysis.delay_samples[0];
        if !(rounds.is_finite() && rounds > 0.0) {
            return;
        }
        // A click just after an echo is nearer to that than to the grid's first line.
        let half_step = 0.5 * self.step(ui, scene).unwrap_or(0.0);
        let position = self.position(ui, scene, (rounds - half_step).max(0.0).fract() + half_step);
        let is_there =
            |&index: &usize| (controls.values[TAPS[index].position] - position).abs() < 1e-3;
        if let Some(index) = sounding(controls).find(is_there) {
            self.chosen = index;
        } else if let Some(index) = TAPS.iter().position(|tap| !controls.values.is_on(tap.level)) {
            let tap = TAPS[index];
            controls.move_to(tap.position, position);
            controls.move_to(tap.pan, 0.0);
            controls.move_to(tap.level, level_at(scene, y.abs()).max(1.0));
            controls.let_go();
            self.chosen = index;
        } else {
            controls.notice = Some("All eight taps are in use; remove one first.".into());
        }
    }

    pub fn show_handles(&mut self, ui: &Ui, axes: &Axes, scene: &Scene, controls: &mut Controls) {
        let dragged = self.drag.as_ref().map(|drag| drag.index);
        for (index, tap) in TAPS.into_iter().enumerate() {
            if !controls.values.is_on(tap.level) && dragged != Some(index) {
                continue;
            }
            let centre = handle_at(tap, axes, scene, controls);
            let response = interact(ui, centre, index, controls);
            if response.clicked() || response.drag_started() || response.gained_focus() {
                self.chosen = index;
                ui.ctx().request_repaint();
            }
            let origin = ui.input(|input| input.pointer.press_origin());
            if response.double_clicked() {
                controls.set(tap.level, 0.0);
            } else if let Some((from, to)) =
                origin.zip(response.interact_pointer_pos()).filter(|_| response.dragged())
            {
                self.drag.get_or_insert(Drag { index, from: centre, moved: [false; 2] });
                // A hand that is still leaves it alone, even as Shift is let go.
                if response.drag_delta() != Vec2::ZERO {
                    self.follow(ui, to - from, axes, scene, controls);
                }
            } else if dragged == Some(index) {
                self.drag = None;
                ui.ctx().request_repaint();
            }
            let centre = handle_at(tap, axes, scene, controls);
            handle::draw(ui, centre, &(index + 1).to_string(), index == self.chosen, &response);
        }
    }

    fn follow(
        &mut self,
        ui: &Ui,
        moved: Vec2,
        axes: &Axes,
        scene: &Scene,
        controls: &mut Controls,
    ) {
        let Some(drag) = &mut self.drag else { return };
        drag.moved = [0, 1].map(|axis| drag.moved[axis] || moved[axis].abs() > SLACK_POINTS);
        let (tap, [is_sideways, is_upright]) = (TAPS[drag.index], drag.moved);
        let (time, y) = axes.point(drag.from + moved);
        let share = time / scene.analysis.delay_samples[0];
        if is_sideways && share.is_finite() {
            controls.move_to(tap.position, self.position(ui, scene, share));
        }
        if is_upright {
            controls.move_to(tap.level, if y < REMOVING_HEIGHT { 0.0 } else { level_at(scene, y) });
        }
    }

    /// The grid's, unless there is none or Shift is down.
    fn step(&self, ui: &Ui, scene: &Scene) -> Option<f64> {
        grid::step(scene, self.grid).filter(|_| !ui.input(|input| input.modifiers.shift))
    }

    /// The value for a `share` of the delay.
    fn position(&self, ui: &Ui, scene: &Scene, share: f64) -> f64 {
        let share = share.clamp(0.0, 1.0);
        match self.step(ui, scene) {
            Some(step) => {
                100.0 * step * (share / step).round().clamp(1.0, (1.0 / step + 1e-9).floor())
            }
            None => (1000.0 * share).round() / 10.0,
        }
    }
}

/// The gain that a tap at full level is drawn with.
fn full_gain(scene: &Scene) -> f64 {
    echo_gains(scene).take(1).fold(LEAST_GAIN, f64::max)
}

fn handle_at(tap: TapIds, axes: &Axes, scene: &Scene, controls: &Controls) -> Pos2 {
    let [position, level] = [tap.position, tap.level].map(|id| controls.values[id] / 100.0);
    axes.at(position * scene.analysis.delay_samples[0], height(level * full_gain(scene)))
}

/// The level of a tap whose handle is at this height.
fn level_at(scene: &Scene, y: f64) -> f64 {
    let gain = db_to_gain((y - 1.0) * RANGE_DB);
    significant(100.0 * gain / full_gain(scene), 2).min(100.0)
}

fn interact(ui: &Ui, centre: Pos2, index: usize, controls: &Controls) -> Response {
    let TapIds { position, level, .. } = TAPS[index];
    let value = format!("at {}, level {}", controls.text(position), controls.text(level));
    let response = handle::interact(ui, centre, &format!("Handle of tap {}", index + 1), &value);
    response.on_hover_cursor(CursorIcon::Move).on_hover_text(
        "Drag for its position and level. Double-click it, or drag it to the line, to remove it",
    )
}
