//! The interpolator's poles, zeros and impulse response.

use egui::{Rect, Stroke, Ui, vec2};

use crate::dsp::Stage;
use crate::dsp::design::Complex64;
use crate::editor::layout::Cut;
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{ACCENT, FAINT, RAISED, TEXT};

pub struct Roots {
    stage: Stage,
    poles: Vec<Complex64>,
    zeros: Vec<Complex64>,
}

impl Roots {
    pub fn new(stage: Stage) -> Self {
        let filter = stage.filter();
        Self { stage, poles: filter.poles(), zeros: filter.zeros() }
    }

    pub fn show(&self, ui: &Ui, mut rect: Rect) {
        let outer = rect.cut_left(rect.height().min(rect.width() / 2.0));
        let title = match self.poles.len() + self.zeros.len() {
            0 => "Whole samples: no poles or zeros",
            _ => "Poles ×, zeros o, and the unit circle",
        };
        Plot::new(ui, outer, title, 0.0..=1.0, 0.0..=1.0);
        let plane = outer.with_min_y(outer.min.y + 20.0).shrink(8.0);
        let painter = ui.painter_at(outer);
        let centre = plane.center();
        let unit = plane.size().min_elem() / 4.0;
        painter.hline(plane.x_range(), centre.y, Stroke::new(1.0, RAISED));
        painter.vline(centre.x, plane.y_range(), Stroke::new(1.0, RAISED));
        painter.circle_stroke(centre, unit, Stroke::new(1.0, FAINT));
        // Outside the circle, radius r is drawn at 2 − 1/r: every zero fits, and those of an
        // allpass mirror its poles.
        let place = |z: &Complex64| {
            let z = if z.norm() > 1.0 { z * (2.0 - z.norm().recip()) / z.norm() } else { *z };
            centre + unit * vec2(z.re as f32, -z.im as f32)
        };
        for zero in &self.zeros {
            painter.circle_stroke(place(zero), 3.0, Stroke::new(1.3, TEXT));
        }
        for (pole, arm) in
            self.poles.iter().flat_map(|pole| [(pole, vec2(3.0, 3.0)), (pole, vec2(3.0, -3.0))])
        {
            painter.line_segment([place(pole) - arm, place(pole) + arm], Stroke::new(1.5, ACCENT));
        }

        let stage = self.stage;
        let impulse = stage.filter().impulse((2 * stage.filter_samples() as usize + 2).max(12));
        let title = format!("Impulse response, from sample {}", stage.whole_samples());
        let plot = Plot::new(ui, rect, &title, -0.5..=impulse.len() as f64 - 0.5, -0.4..=1.05);
        plot.x_axis(number);
        plot.y_axis();
        plot.curve(
            [-0.4, 1.05].map(|y| (stage.filter_samples(), y)).into_iter(),
            Stroke::new(1.0, FAINT),
        );
        impulse.iter().enumerate().for_each(|(n, &y)| plot.stem(n as f64, 0.0, y, ACCENT));
    }
}
