//! The repeats in time: left above the line, and right below.

use egui::{Align2, CursorIcon, Rect, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::Scene;
use crate::editor::controls::Controls;
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, ACCENT, DIM, LINE, SMALL};
use crate::product::delay::params::FEEDBACK;
use crate::product::delay::{length_samples, nearest_length};

const RANGE_DB: f64 = 48.0;
const MOST_REPEATS: usize = 24;
/// Drive and a howl depend on the level, so the echoes are those of a note with this peak: −12 dBFS.
const INPUT_PEAK: f64 = 0.25;
/// The room before the first echo, as a share of the span. Twice that follows the last.
const MARGIN: f64 = 0.04;
/// A hand that strays less than this from one direction leaves the other alone.
const SLACK_POINTS: f32 = 8.0;

/// Each echo's time in samples, its side and its gain.
fn echoes(scene: &Scene) -> Vec<(f64, usize, f64)> {
    let settings = &scene.settings;
    let delays = scene.analysis.delay_samples;
    let mut echoes = Vec::new();
    for mut side in [0, 1].into_iter().take(if settings.ping_pong { 1 } else { 2 }) {
        let mut time = delays[side];
        for peak in settings.echo_peaks(settings.send * INPUT_PEAK).take(MOST_REPEATS) {
            let gain = settings.mix * peak / INPUT_PEAK;
            if height(gain) == 0.0 {
                break;
            }
            echoes.push((time, side, gain));
            side ^= usize::from(settings.ping_pong);
            time += delays[side].max(1.0);
        }
    }
    echoes
}

fn height(gain: f64) -> f64 {
    (1.0 + 20.0 * gain.abs().log10() / RANGE_DB).clamp(0.0, 1.0)
}

/// An echo that is being dragged, and how things stood when it was taken.
pub struct Grip {
    /// The plot's span in samples, which holds still under the hand.
    span: (f64, f64),
    /// How many times further the echo moves than the delay does.
    leverage: f64,
    /// 1 above the line, and −1 below.
    outwards: f32,
    length_samples: f64,
    feedback: f64,
    /// Whether the hand has clearly moved sideways, and up or down.
    moved: [bool; 2],
}

impl Grip {
    fn follow(&mut self, moved: Vec2, plot: Rect, scene: &Scene, controls: &mut Controls) {
        self.moved = [0, 1].map(|axis| self.moved[axis] || moved[axis].abs() > SLACK_POINTS);
        if self.moved[0] {
            let by = f64::from(moved.x / plot.width())
                * (1.0 + 3.0 * MARGIN)
                * (self.span.1 - self.span.0);
            let samples = self.length_samples + by / self.leverage;
            let (id, value) =
                nearest_length(&controls.values, scene.tempo_bpm, scene.rate_hz, samples);
            controls.move_to(id, value);
        }
        if self.moved[1] {
            let size =
                self.feedback.abs() - f64::from(200.0 * self.outwards * moved.y / plot.height());
            controls.move_to(FEEDBACK, size.clamp(0.0, 100.0).round().copysign(self.feedback));
        }
    }
}

pub fn show(ui: &Ui, rect: Rect, scene: &Scene, controls: &mut Controls, grip: &mut Option<Grip>) {
    let echoes = echoes(scene);
    let ms = 1e3 / scene.rate_hz;
    let times = || echoes.iter().map(|echo| echo.0).chain([scene.analysis.delay_samples[0], 0.0]);
    let (first, last) = grip
        .as_ref()
        .map_or((times().fold(0.0, f64::min), times().fold(4.0, f64::max)), |grip| grip.span);
    let (unit, name) = if last * ms > 3e3 { (ms / 1e3, "seconds") } else { (ms, "ms") };
    let margin = MARGIN * (last - first);
    let title = match scene.ducking_db {
        0.0 => format!("Level in dB against time in {name}; the dry signal is grey"),
        db => format!("Level in dB against time in {name}; ducked by {db:.0} dB"),
    };
    let plot = Plot::new(
        ui,
        rect,
        &title,
        (first - margin) * unit..=(last + 2.0 * margin) * unit,
        -1.0..=1.0,
    );
    plot.x_axis(number);
    for (y, label) in [(1.0, "0"), (0.5, "-24"), (0.0, ""), (-0.5, "-24"), (-1.0, "0")] {
        plot.y_mark(y, label);
    }
    theme::text(ui, plot.rect.right_top() + vec2(0.0, 4.0), Align2::RIGHT_TOP, "Left", SMALL, DIM);
    theme::text(
        ui,
        plot.rect.right_bottom() - vec2(0.0, 4.0),
        Align2::RIGHT_BOTTOM,
        "Right",
        SMALL,
        DIM,
    );
    let signs = [1.0, -1.0];
    let dry = height(1.0 - scene.settings.mix);
    for sign in signs.into_iter().filter(|_| dry > 0.0) {
        plot.stem(0.0, 0.0, sign * dry, DIM);
    }
    let response = ui
        .interact(plot.rect, egui::Id::unique("echoes"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    let origin = ui.input(|input| input.pointer.press_origin());
    match origin.zip(response.interact_pointer_pos()).filter(|_| response.dragged()) {
        Some((from, to)) => {
            let miss = |time: &f64| (plot.at(time * unit, 0.0).x - from.x).abs();
            let delay = scene.analysis.delay_samples[0];
            let time = echoes
                .iter()
                .map(|echo| echo.0)
                .min_by(|a, b| miss(a).total_cmp(&miss(b)))
                .unwrap_or(delay);
            let grip = grip.get_or_insert(Grip {
                span: (first, last),
                leverage: if delay > 0.0 { (time / delay).max(0.25) } else { 1.0 },
                outwards: if from.y <= plot.rect.center().y { 1.0 } else { -1.0 },
                length_samples: length_samples(&controls.values, scene.tempo_bpm, scene.rate_hz),
                feedback: controls.values[FEEDBACK],
                moved: [false; 2],
            });
            grip.follow(to - from, plot.rect, scene, controls);
        }
        None => *grip = None,
    }
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Image, true, "Echo plot"));
    response.on_hover_text("Drag an echo sideways for the delay, and outwards for more feedback");
    // Echoes that come together have no side signal for Width to change.
    let [left, right] = scene.analysis.delay_samples;
    let is_centred = left == right && !scene.settings.ping_pong;
    let placement = if is_centred { [1.0, 0.0] } else { scene.settings.placement() };
    for (time, side, gain) in echoes {
        let [straight, crossed] = placement.map(|share| gain * share);
        let top = signs[side] * height(straight);
        let swing = scene.analysis.depth_samples[side];
        let band = Rect::from_two_pos(
            plot.at((time - swing) * unit, 0.0),
            plot.at((time + swing) * unit, top),
        );
        if time == scene.analysis.delay_samples[side] {
            plot.painter.rect_filled(
                band.expand2(vec2(3.0, 0.0)),
                3.0,
                ACCENT.gamma_multiply(0.14),
            );
        }
        for (sign, gain) in [(signs[side], straight), (-signs[side], crossed)]
            .into_iter()
            .filter(|it| height(it.1) > 0.0)
        {
            if scene.ducking_db > 0.0 {
                plot.stem(time * unit, 0.0, sign * height(gain), LINE);
            }
            plot.stem(
                time * unit,
                0.0,
                sign * (height(gain) - scene.ducking_db / RANGE_DB).max(0.0),
                ACCENT,
            );
        }
    }
}
