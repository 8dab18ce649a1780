//! Phase delay and level against frequency, for all four interpolators.

use std::f64::consts::PI;

use egui::{Align2, Color32, Rect, Shape, Stroke, Ui, vec2};

use crate::dsp::{Interpolator, Oversampling, Stage};
use crate::editor::delay::Scene;
use crate::editor::layout::{Cut, columns};
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, ACCENT, BODY, DIM, FAINT, SMALL, TEXT};
use crate::product::param::{INTERPOLATOR_NAMES, interpolators};

const TOLERANCE_SAMPLES: f64 = 0.01;
const POINTS: u32 = 160;

/// The dash and the gap that tell the faint curves apart.
const DASHES: [(f32, f32); 4] = [(1.5, 2.5), (1e3, 0.0), (7.0, 3.0), (3.5, 3.5)];

struct Point {
    /// From 0 at DC to 1 at Nyquist.
    band: f64,
    error_samples: f64,
    level_db: f64,
}

pub struct Curves {
    running: Vec<Point>,
    others: [Vec<Point>; 4],
    /// With oversampling on, the response that the interpolator would have without it.
    without: Option<Vec<Point>>,
    accurate_band: f64,
}

/// In the host's band and samples, for a stage that runs at a multiple of its rate.
fn curve(stage: Stage, oversampling: Oversampling, rate_hz: f64) -> Vec<Point> {
    let filter = stage.filter();
    let factor = oversampling.factor() as f64;
    let bands = || (0..POINTS).map(|i| f64::from(i) / f64::from(POINTS));
    let point = |(band, gain): (f64, f64)| Point {
        band,
        error_samples: (filter.phase_delay(PI * band / factor) - stage.filter_samples()) / factor,
        level_db: 20.0 * (gain * filter.response(PI * band / factor)).norm().log10(),
    };
    bands()
        .zip(oversampling.gains(rate_hz, bands().map(|band| band * rate_hz / 2.0)))
        .map(point)
        .collect()
}

impl Curves {
    pub fn new(scene: &Scene, stage: Stage, order: usize, fir: Interpolator) -> Self {
        let by = scene.settings.oversampling;
        let rate_hz = scene.rate_hz;
        let factor = by.factor() as f64;
        let accurate =
            stage.filter().accurate_to(stage.filter_samples(), TOLERANCE_SAMPLES * factor);
        let plain = scene.settings.interpolator.stage(stage.delay_samples() / factor);
        Self {
            running: curve(stage, by, rate_hz),
            others: interpolators(order)
                .map(|other| if other == Interpolator::Fir { fir } else { other })
                .map(|other| curve(other.stage(stage.delay_samples()), by, rate_hz)),
            without: (by != Oversampling::Off).then(|| curve(plain, Oversampling::Off, rate_hz)),
            accurate_band: (accurate * factor / PI).min(1.0),
        }
    }

    pub fn show(&self, ui: &Ui, mut rect: Rect, scene: &Scene, chosen: usize) {
        let nyquist_khz = scene.rate_hz / 2e3;
        let mut caption = rect.cut_bottom(16.0);
        let others = || (0..4).filter(|&kind| kind != chosen);
        if self.without.is_some() {
            let key = caption.cut_right(150.0);
            ui.painter().hline(key.min.x..=key.min.x + 18.0, key.center().y, Stroke::new(1.2, DIM));
            theme::fitted(ui, key, Align2::RIGHT_CENTER, "Without oversampling", SMALL, DIM);
        }
        let others = || others().filter(|_| self.without.is_none());
        for kind in others().rev() {
            let key = caption.cut_right(64.0);
            let sample = [key.left_center(), key.left_center() + vec2(18.0, 0.0)];
            ui.painter().extend(dashed(&sample, kind, DIM));
            theme::text(
                ui,
                sample[1] + vec2(5.0, 0.0),
                Align2::LEFT_CENTER,
                INTERPOLATOR_NAMES[kind],
                SMALL,
                DIM,
            );
        }
        let right = if scene.is_modulated() { "At worst, right" } else { "Right" };
        let verdict = match self.accurate_band {
            1.0 => format!("{right} to 0.01 sample at every frequency"),
            band => format!("{right} to 0.01 sample up to {:.1} kHz", band * nyquist_khz),
        };
        theme::prose(ui, caption, &verdict, BODY, TEXT);

        let [left, right] = columns(rect, [1.0; 2]);
        let delay = Plot::new(
            ui,
            left,
            "Phase delay error in samples, against kHz",
            0.0..=nyquist_khz,
            -0.25..=0.25,
        );
        let accurate = Rect::from_two_pos(
            delay.at(0.0, -0.25),
            delay.at(self.accurate_band * nyquist_khz, 0.25),
        );
        delay.painter.rect_filled(accurate, 0.0, ACCENT.gamma_multiply(0.06));
        let level = Plot::new(ui, right, "Level in dB, against kHz", 0.0..=nyquist_khz, -9.0..=1.0);
        let values: [fn(&Point) -> f64; 2] = [|point| point.error_samples, |point| point.level_db];
        for (plot, value) in [delay, level].into_iter().zip(values) {
            plot.x_axis(number);
            plot.y_axis();
            for kind in others() {
                let points = self.others[kind]
                    .iter()
                    .map(|point| plot.at(point.band * nyquist_khz, value(point)));
                plot.painter.extend(dashed(&points.collect::<Vec<_>>(), kind, FAINT));
            }
            if let Some(points) = &self.without {
                plot.curve(
                    points.iter().map(|point| (point.band * nyquist_khz, value(point))),
                    Stroke::new(1.2, FAINT),
                );
            }
            plot.curve(
                self.running.iter().map(|point| (point.band * nyquist_khz, value(point))),
                Stroke::new(2.0, ACCENT),
            );
        }
    }
}

fn dashed(points: &[egui::Pos2], kind: usize, colour: Color32) -> Vec<Shape> {
    Shape::dashed_line(points, Stroke::new(1.2, colour), DASHES[kind].0, DASHES[kind].1)
}
