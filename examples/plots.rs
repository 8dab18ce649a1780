//! Draws the manual's plots of the interpolators, from the library itself. `cargo xtask plots`
//! runs this.

use std::error::Error;
use std::f64::consts::TAU;
use std::ops::Range;

use plotters::prelude::*;
use sliver::dsp::{Delay, Interpolator};

const RATE_HZ: f64 = 48_000.0;

const KINDS: [(Interpolator, &str, RGBColor); 7] = [
    (Interpolator::Allpass, "Allpass", RGBColor(120, 120, 120)),
    (Interpolator::Thiran(4), "Thiran 4", RGBColor(0, 158, 115)),
    (Interpolator::Thiran(16), "Thiran 16", RGBColor(0, 90, 160)),
    (Interpolator::Farrow(3), "Farrow 3", RGBColor(230, 159, 0)),
    (Interpolator::Farrow(15), "Farrow 15", RGBColor(200, 70, 0)),
    (Interpolator::Fir, "FIR", RGBColor(190, 100, 170)),
    (Interpolator::LongFir(48), "FIR 48", RGBColor(0, 0, 0)),
];

/// The largest value over the fractions of a sample.
fn worst(kind: Interpolator, measure: impl Fn(sliver::dsp::Stage) -> f64) -> f64 {
    (0..20).map(|step| measure(kind.stage(100.0 + f64::from(step) / 20.0))).fold(f64::MIN, f64::max)
}

/// How far a swept tone is from the exact result, in dB, once a steady level is allowed for.
fn sweep_error_db(kind: Interpolator, omega: f64) -> f64 {
    let times = || (0..50_000).map(f64::from);
    let delays: Vec<f64> = times().map(|n| 480.0 + 48.0 * (TAU * n / RATE_HZ).sin()).collect();
    let mut samples: Vec<f32> = times().map(|n| (omega * n).sin() as f32).collect();
    Delay::new(1000, kind).process_moving(&mut samples, &delays);
    let exact = times().zip(&delays).map(|(n, delay)| (omega * (n - delay)).sin());
    let pairs: Vec<(f64, f64)> = exact.zip(samples.into_iter().map(f64::from)).skip(2000).collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
    let level = sum(&|x, y| x * y) / sum(&|x, _| x * x);
    10.0 * (sum(&|x, y| (y - level * x).powi(2)) / sum(&|_, y| y * y)).log10()
}

fn plot(
    name: &str,
    title: &str,
    y: Range<f64>,
    labels: fn(&f64) -> String,
    legend: SeriesLabelPosition,
    value: impl Fn(Interpolator, f64) -> f64,
) -> Result<(), Box<dyn Error>> {
    let path = format!("{}/docs/images/{name}.svg", env!("CARGO_MANIFEST_DIR"));
    let area = SVGBackend::new(&path, (760, 360)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 20))
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(54)
        .build_cartesian_2d(0.0..22.0, y.clone())?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .y_labels(8);
    mesh.x_desc("kHz, at a rate of 48 kHz")
        .x_label_formatter(&|x| format!("{x}"))
        .y_label_formatter(&labels)
        .draw()?;
    for (kind, label, colour) in KINDS {
        let points = (1..=110)
            .map(|step| f64::from(step) / 5.0)
            .map(|khz| (khz, value(kind, TAU * 1e3 * khz / RATE_HZ)));
        let line =
            LineSeries::new(points.filter(|point| y.contains(&point.1)), colour.stroke_width(2));
        chart
            .draw_series(line)?
            .label(label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
    }
    chart
        .configure_series_labels()
        .position(legend)
        .label_font(("sans-serif", 15))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(area.present()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    use SeriesLabelPosition::{LowerLeft, LowerRight};
    plot(
        "delay-error",
        "Delay error in samples, at the worst fraction",
        -7.0..0.0,
        |y| format!("1e{y}"),
        LowerRight,
        |kind, omega| {
            worst(kind, |stage| (stage.filter().phase_delay(omega) - stage.filter_samples()).abs())
                .log10()
        },
    )?;
    plot(
        "level",
        "Level in dB, at the worst fraction (the allpass kinds all lie at 0)",
        -6.0..0.5,
        |y| format!("{y}"),
        LowerLeft,
        |kind, omega| -worst(kind, |stage| -20.0 * stage.filter().response(omega).norm().log10()),
    )?;
    plot(
        "sweep",
        "Error in dB of a tone swept through 10 ms ± 1 ms at 1 Hz",
        -160.0..0.0,
        |y| format!("{y}"),
        LowerRight,
        sweep_error_db,
    )
}
