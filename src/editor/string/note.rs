//! The last note: its pitch, what its period is made of, and its partials.

use egui::{Align2, Rect, Ui, vec2};

use crate::dsp::{Partial, StringAnalysis, StringSettings};
use crate::editor::layout::{Cut, columns};
use crate::editor::plot::{Plot, number, round_up};
use crate::editor::theme::{self, ACCENT, BODY, DIM, FAINT, LINE, SMALL, TEXT, WARNING};
use crate::product::param::{interpolator_name, nearest_note, note_name};

const PARTIALS: usize = 16;

pub fn period(
    ui: &Ui,
    mut area: Rect,
    hz: f64,
    rate_hz: f64,
    settings: &StringSettings,
    analysis: &StringAnalysis,
) {
    theme::heading(ui, area.cut_top(6.0).left_center(), "Last note");
    let stage = analysis.stage;
    let period = analysis.period_samples;
    let damping = analysis.damping_samples as f64;
    let whole = stage.whole_samples() as f64 - damping;
    let parts = [
        ("Whole samples".into(), whole, LINE),
        (
            format!("Tuning stage, {}", interpolator_name(stage.interpolator())),
            period - whole - damping - analysis.stiffness_samples,
            ACCENT,
        ),
        ("Damping".into(), damping, TEXT),
        ("Stiffness".into(), analysis.stiffness_samples.abs(), FAINT),
    ];
    let table = area.cut_bottom(17.0 * parts.len() as f32);
    let bar = area.cut_bottom(6.0);
    let mut from = bar.min.x;
    // Every part that is there gets at least a sliver of the bar.
    let widths = parts
        .each_ref()
        .map(|part| if part.1 > 0.0 { (part.1 / period).max(0.012) as f32 } else { 0.0 });
    for (index, ((name, samples, colour), width)) in parts.iter().zip(widths).enumerate() {
        let to = from + bar.width() * width / widths.iter().sum::<f32>();
        ui.painter().rect_filled(bar.with_min_x(from).with_max_x(to), 0.0, *colour);
        from = to;
        let y = 8.0 + 17.0 * index as f32;
        ui.painter().circle_filled(table.left_top() + vec2(4.0, y), 3.5, *colour);
        theme::text(
            ui,
            table.left_top() + vec2(14.0, y),
            Align2::LEFT_CENTER,
            name,
            BODY - 0.5,
            DIM,
        );
        theme::text(
            ui,
            table.right_top() + vec2(0.0, y),
            Align2::RIGHT_CENTER,
            &format!("{samples:.4}"),
            BODY,
            TEXT,
        );
    }

    let caption = area.cut_bottom(14.0);
    if (period * hz / rate_hz - 1.0).abs() > 1e-9 {
        theme::prose(
            ui,
            caption,
            "This pitch is out of range, so the note is silent.",
            SMALL,
            WARNING,
        );
    } else if stage.interpolator() != settings.interpolator {
        let note = format!(
            "Too short for {}: a period of {period:.4} samples",
            interpolator_name(settings.interpolator)
        );
        theme::prose(ui, caption, &note, SMALL, WARNING);
    } else {
        theme::prose(ui, caption, &format!("A period of {period:.4} samples"), SMALL, DIM);
    }
    let (key, cents) = nearest_note(hz);
    let size = theme::hero_size(area);
    theme::text(ui, area.left_center(), Align2::LEFT_CENTER, &note_name(key), size, ACCENT);
    theme::text(
        ui,
        area.right_center() + vec2(0.0, 2.0),
        Align2::RIGHT_BOTTOM,
        &format!("{hz:.3} Hz"),
        (0.4 * size).clamp(19.0, 30.0).round(),
        TEXT,
    );
    let cents = format!("{:+.2} cents", (cents * 100.0).round() / 100.0 + 0.0);
    theme::text(ui, area.right_center() + vec2(0.0, 4.0), Align2::RIGHT_TOP, &cents, BODY, DIM);
}

/// Names the degree of the scale, counted from 0 as Scala does, in the corner of the note's `area`.
pub fn degree(ui: &Ui, area: Rect, degree: Option<usize>, steps: usize) {
    let text = match degree {
        None => return,
        Some(0) => format!("The root of {steps} steps"),
        Some(degree) => format!("Degree {degree} of {steps}"),
    };
    let corner =
        theme::text(ui, area.right_top() + vec2(0.0, 3.0), Align2::RIGHT_CENTER, &text, SMALL, DIM);
    theme::describe(ui, corner, "degree", &text);
}

/// `body_db` is the body's gain at a frequency, which is drawn behind the decays.
pub fn partials(ui: &Ui, area: Rect, analysis: &StringAnalysis, body_db: impl Fn(f64) -> f64) {
    let partials = &analysis.partials[..analysis.partials.len().min(PARTIALS)];
    let plot = |rect, title, value: fn(&Partial) -> f64, least: f64, behind: &dyn Fn(&Plot)| {
        let most =
            |sign: f64| partials.iter().map(|partial| sign * value(partial)).fold(least, f64::max);
        let signed = least >= 1.0;
        let bottom =
            if signed && most(1.0) <= most(-1.0) * 10.0 { -round_up(most(-1.0)) } else { 0.0 };
        let plot =
            Plot::new(ui, rect, title, 0.5..=PARTIALS as f64 + 0.5, bottom..=1.1 * most(1.0));
        plot.x_axis(number);
        plot.y_axis();
        behind(&plot);
        (1..)
            .zip(partials)
            .for_each(|(n, partial)| plot.stem(f64::from(n), 0.0, value(partial), ACCENT));
    };
    let [left, right] = columns(area, [1.0; 2]);
    plot(left, "Cents from harmonic, by partial", |partial| partial.cents, 1.0, &|_| ());
    let hz = partials.first().map_or(440.0, |first| first.hz);
    let has_body = body_db(hz) != 0.0;
    let body = |plot: &Plot| {
        // From −24 dB at the bottom to +12 at the top, in columns that touch.
        for column in (0..4 * PARTIALS).filter(|_| has_body) {
            let [from, to] = [0.0, 1.0].map(|edge| 0.5 + (column as f64 + edge) / 4.0);
            let height = ((body_db(hz * (from + to) / 2.0) + 24.0) / 36.0).clamp(0.0, 1.0) as f32;
            let top =
                plot.rect.max.y - if height.is_nan() { 0.0 } else { height } * plot.rect.height();
            let bar = Rect::from_x_y_ranges(
                plot.at(from, 0.0).x..=plot.at(to, 0.0).x,
                top..=plot.rect.max.y,
            );
            plot.painter.rect_filled(bar, 0.0, theme::RAISED.gamma_multiply(0.8));
        }
    };
    let title = if has_body {
        "Seconds to fall 60 dB; the body is behind"
    } else {
        "Seconds to fall 60 dB, by partial"
    };
    plot(right, title, |partial| partial.t60_seconds, 0.01, &body);
}
