//! What the Align view shows when there is no sure answer: the input's hits, and a list to choose from.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::listener::Heard;
use crate::dsp::Candidate;
use crate::editor::layout::share;
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, ACCENT, BODY, DIM, RAISED, ROUNDING, SMALL, TEXT, WELL};

const MOST_HITS_DRAWN: usize = 3;
/// The stretch that is drawn, round where each hit comes to lie.
const SHOWN_MS: [f64; 2] = [-3.0, 12.0];
const ROW_POINTS: f32 = 26.0;

/// The loudest hits one above the other, each track at its own scale. Returns whether it is clicked.
pub fn hits(ui: &Ui, rect: Rect, heard: &Heard, candidate: &Candidate) -> bool {
    let hits = &heard.shortlist.hits()[..heard.shortlist.hits().len().min(MOST_HITS_DRAWN)];
    let title = "Sidechain in grey, and this track's hits; ms";
    let plot = Plot::new(ui, rect, title, SHOWN_MS[0]..=SHOWN_MS[1], 0.5 - hits.len() as f64..=0.5);
    plot.x_axis(number);
    let ms = 1e3 / heard.rate_hz;
    let found = candidate.found;
    for (&hit, lane) in hits.iter().zip(0u8..) {
        let lane = -f64::from(lane);
        plot.y_mark(lane, "");
        let sign = if found.invert { -1.0 } else { 1.0 };
        let tracks = [
            (hit as f64 + found.delay_samples, 1.0, Stroke::new(2.0, DIM)),
            (hit as f64, sign, Stroke::new(1.0, ACCENT)),
        ];
        for (sound, (start, sign, stroke)) in heard.sounds.iter().zip(tracks) {
            let [from, to] = SHOWN_MS.map(|shown| ((start + shown / ms) as usize).min(sound.len()));
            let peak = sound[from..to].iter().fold(1e-9, |peak, x| x.abs().max(peak));
            let point = |n: usize| {
                ((n as f64 - start) * ms, lane + 0.47 * sign * f64::from(sound[n] / peak))
            };
            plot.curve((from..to).map(point), stroke);
        }
    }
    let response = ui.interact(plot.rect, egui::Id::unique("hits"), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Next candidate"));
    response.on_hover_text("Click to try the next candidate").clicked()
}

/// Returns the one that is clicked.
pub fn list(ui: &Ui, rect: Rect, heard: &Heard, chosen: usize) -> Option<usize> {
    ui.painter().rect_filled(rect, ROUNDING, WELL);
    let candidates = heard.shortlist.candidates();
    let inside = rect.shrink(4.0);
    let height = ROW_POINTS.min(inside.height() / (candidates.len() + 1) as f32);
    let row = |index: usize| {
        inside.with_max_y(inside.min.y + height).translate(vec2(0.0, height * index as f32))
    };
    let cells = |row: Rect, texts: [&str; 4], size, colour| {
        for (column, text) in texts.into_iter().enumerate() {
            theme::fitted(
                ui,
                share(row, column, 4).shrink2(vec2(3.0, 0.0)),
                Align2::RIGHT_CENTER,
                text,
                size,
                colour,
            );
        }
    };
    cells(row(0), ["ms", "Polarity", "Sum, dB", "Bass, dB"], SMALL, DIM);
    let mut clicked = None;
    for (index, Candidate { found, gain_db, bass_gain_db, .. }) in candidates.iter().enumerate() {
        let rect = row(index + 1);
        let response = ui.interact(rect, egui::Id::unique(("candidate", index)), Sense::click());
        if index == chosen || response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, ROUNDING, RAISED);
        }
        let ms = format!("{:+.2}", 1e3 * found.delay_samples / heard.rate_hz);
        let polarity = if found.invert { "inverted" } else { "same" };
        let [gain, bass] = [gain_db, bass_gain_db].map(|db| format!("{db:+.1}"));
        cells(
            rect,
            [&ms, polarity, &gain, &bass],
            BODY,
            if index == chosen { ACCENT } else { TEXT },
        );
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(format!("{ms} ms, {polarity}, sum {gain} dB, bass {bass} dB")),
            ..WidgetInfo::selected(
                Role::RadioButton,
                true,
                index == chosen,
                format!("Candidate {}", index + 1),
            )
        });
        let help =
            "What it does to the sum of the two tracks round these hits, and to that under 150 Hz";
        if response.on_hover_text(help).clicked() {
            clicked = Some(index);
        }
    }
    clicked
}
