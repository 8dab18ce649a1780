//! A stereo peak meter, with a clip light that holds.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Ui, WidgetInfo, vec2};

use super::layout::Cut;
use super::theme::{self, ACCENT, CLIPPED, DIM, FRAME_SECONDS, RAISED, SMALL};
use crate::product::readings::METER_FLOOR;

const FALL_DB_A_SECOND: f32 = 40.0;
const LIGHT_RADIUS: f32 = 3.5;

#[derive(Default)]
pub struct Meter {
    shown: [f32; 2],
    /// The highest peak since the light was last put out.
    highest: f32,
}

impl Meter {
    /// Takes the `peaks` that have come since the last frame, and draws them. `what` names the
    /// signal in a sentence.
    pub fn show(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        name: &str,
        what: &str,
        peaks: &[AtomicF32; 2],
    ) {
        let whole = rect;
        theme::text(ui, rect.cut_left(20.0).right_center(), Align2::RIGHT_CENTER, name, SMALL, DIM);
        let light = rect.right_center() - vec2(LIGHT_RADIUS, 0.0);
        let fall = 10f32.powf(-FALL_DB_A_SECOND * ui.input(|input| input.unstable_dt) / 20.0);
        for ((shown, peak), y) in self.shown.iter_mut().zip(peaks).zip([-3.0, 3.0]) {
            *shown = peak.swap(0.0, Relaxed).max(*shown * fall);
            self.highest = self.highest.max(*shown);
            let middle = rect.center().y + y;
            let across = rect.min.x - 3.0..=light.x - 2.0 * LIGHT_RADIUS;
            let bar = Rect::from_x_y_ranges(across, middle - 2.0..=middle + 2.0);
            ui.painter().rect_filled(bar, 2.0, RAISED);
            if *shown > METER_FLOOR {
                let length = (1.0 - shown.ln() / METER_FLOOR.ln()).min(1.0) * bar.width();
                ui.painter().rect_filled(bar.with_max_x(bar.min.x + length), 2.0, ACCENT);
                ui.ctx().request_repaint_after_secs(FRAME_SECONDS);
            }
        }

        let has_clipped = self.highest > 1.0;
        ui.painter().circle_filled(light, LIGHT_RADIUS, if has_clipped { CLIPPED } else { RAISED });
        let text = match 20.0 * self.highest.log10() {
            db if has_clipped => {
                format!("{what} has clipped, at {db:+.1} dBFS. Click to put the light out")
            }
            _ if self.highest <= METER_FLOOR => format!("{what} is silent"),
            db => format!("{what} has peaked at {db:.1} dBFS"),
        };
        let response = ui.interact(whole, egui::Id::unique(("meter", name)), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &text));
        if response.on_hover_text(&text).clicked() {
            *self = Self::default();
            ui.ctx().request_repaint();
        }
    }
}
