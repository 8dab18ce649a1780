//! The Loop view: what the last note's period is made of, and its partials.

use egui::{Align2, Rect, Ui, vec2};

use crate::dsp::{Partial, StringAnalysis, StringSettings};
use crate::editor::layout::{Cut, columns};
use crate::editor::plot::{Plot, number, round_up};
use crate::editor::theme::{self, ACCENT, BODY, DIM, FAINT, LINE, TEXT};
use crate::editor::widgets::remark;
use crate::product::param::interpolator_name;

const PARTIALS: usize = 16;
const PERIOD_WIDTH: f32 = 160.0;

pub fn show(
    ui: &Ui,
    mut area: Rect,
    settings: &StringSettings,
    analysis: &StringAnalysis,
    rate_hz: f64,
) {
    period(ui, area.cut_left(PERIOD_WIDTH), settings, analysis);
    partials(ui, area, analysis, |hz| settings.body.response_db(rate_hz, hz));
}

fn period(ui: &Ui, mut area: Rect, settings: &StringSettings, analysis: &StringAnalysis) {
    let stage = analysis.stage;
    let period = analysis.period_samples;
    let damping = analysis.damping_samples as f64;
    let whole = stage.whole_samples() as f64 - damping;
    let parts = [
        ("Line".into(), whole, LINE),
        (
            interpolator_name(stage.interpolator()),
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

    let mut text = format!("A period of {period:.4} samples.");
    let is_too_short = stage.interpolator() != settings.interpolator;
    if is_too_short {
        let wanted = interpolator_name(settings.interpolator);
        text += &format!(" That is too short for {wanted}; a higher sample rate has more room.");
    }
    remark(ui, area, &text, is_too_short);
}

/// `body_db` is the body's gain at a frequency, which is drawn behind the decays.
fn partials(ui: &Ui, area: Rect, analysis: &StringAnalysis, body_db: impl Fn(f64) -> f64) {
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
    plot(left, "Cents from harmonic", |partial| partial.cents, 1.0, &|_| ());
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
    let title =
        if has_body { "T60 in seconds; the body behind" } else { "T60 in seconds, by partial" };
    plot(right, title, |partial| partial.t60_seconds, 0.01, &body);
}
