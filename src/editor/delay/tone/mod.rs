//! The Tone view: the whole effect's level against frequency, a handle on each cut, and behind them
//! the spectrum of the output.

mod response;
mod spectrum;

use egui::{Color32, CursorIcon, Rect, Stroke, Ui};

use super::scene::SceneKey;
use super::{Scene, live};
use crate::editor::cached::Cached;
use crate::editor::controls::Controls;
use crate::editor::handle;
use crate::editor::plot::Plot;
use crate::editor::theme::{self, ACCENT, FAINT, TEXT};
use crate::product::delay::params::{HIGH_CUT, LOW_CUT, SPECS};
use crate::product::param::{Id, significant};
use crate::product::scope::Scope;
use response::Response;
use spectrum::{FLOOR_DB, Spectrum};

const COLUMNS: u32 = 400;
const LOWEST_DB: f64 = -36.0;
const HIGHEST_DB: f64 = 24.0;
const MARKS: [(f64, &str); 10] = [
    (20.0, "20"),
    (50.0, "50"),
    (100.0, "100"),
    (200.0, "200"),
    (500.0, "500"),
    (1e3, "1k"),
    (2e3, "2k"),
    (5e3, "5k"),
    (10e3, "10k"),
    (20e3, "20k"),
];
/// Two sides that differ by less than this are drawn as one.
const SAME_DB: f64 = 0.5;

/// The least and the most level in each column, in dB.
type Band = Vec<[f64; 2]>;

struct Bands {
    left: Band,
    /// If it differs.
    right: Option<Band>,
    /// The left over the whole swing, if there is modulation.
    swept: Option<Band>,
}

/// The plot's x runs from 0 to 1, in equal ratios of frequency.
#[derive(Clone, Copy)]
struct Scale([f64; 2]);

impl Scale {
    fn hz(self, x: f64) -> f64 {
        let [low, high] = self.0;
        low * (high / low).powf(x)
    }

    /// The frequency at which a column begins.
    fn edge_hz(self, column: u32) -> f64 {
        self.hz(f64::from(column) / f64::from(COLUMNS))
    }

    fn x(self, hz: f64) -> f64 {
        let [low, high] = self.0;
        (hz / low).log(high / low)
    }
}

#[derive(Default)]
pub struct ToneView {
    bands: Cached<SceneKey, Bands>,
    spectrum: Spectrum,
}

impl ToneView {
    pub fn show(
        &mut self,
        ui: &Ui,
        rect: Rect,
        scene: &Scene,
        scope: Option<&Scope>,
        controls: &mut Controls,
    ) {
        let scale = Scale(scene.band_hz());
        let bands = self.bands.get(scene.key(), || Bands::new(scene, scale));
        let title = title(scene, bands);
        let plot = Plot::new(ui, rect, &title, 0.0..=1.0, LOWEST_DB..=HIGHEST_DB);
        theme::describe(ui, plot.rect, "tone", &format!("Tone plot. {title}"));
        for (hz, label) in MARKS.into_iter().filter(|mark| mark.0 <= scale.0[1]) {
            plot.x_mark(scale.x(hz), label);
        }
        for db in (LOWEST_DB as i32..=HIGHEST_DB as i32).step_by(12) {
            plot.y_mark(db.into(), &db.to_string());
        }
        draw_spectrum(ui, &plot, &mut self.spectrum, scope, scale, scene.rate_hz);
        bands.swept.iter().for_each(|band| outline(&plot, band, ACCENT.gamma_multiply(0.25)));
        bands.right.iter().for_each(|band| draw(&plot, band, FAINT.gamma_multiply(0.7)));
        draw(&plot, &bands.left, ACCENT);

        let cuts = scene.settings.trip_response(scene.rate_hz);
        let cuts_db = |x: f64| decibels(cuts(scale.hz(x)).norm());
        plot.curve((0..COLUMNS).map(centre).map(|x| (x, cuts_db(x))), Stroke::new(1.2, TEXT));
        for (id, letter) in [(LOW_CUT, "L"), (HIGH_CUT, "H")] {
            let x = scale.x(controls.values[id]).clamp(0.0, 1.0);
            let at = plot.at(x, cuts_db(x).max(LOWEST_DB));
            let name = format!("Handle of {}", controls.spec(id).name);
            let response = handle::interact(ui, at, &name, &controls.text(id))
                .on_hover_cursor(CursorIcon::ResizeHorizontal)
                .on_hover_text(
                    "Drag it sideways. At its own edge, or after a double-click, the cut is off",
                );
            if response.double_clicked() {
                controls.set(id, controls.spec(id).default);
            } else if let Some(to) = handle::dragged_to(&response) {
                controls.move_to(id, cutoff_hz(id, plot.point(to).0, scale));
            }
            let is_on = Some(controls.values[id]) != controls.spec(id).off();
            handle::draw(ui, at, letter, is_on, &response);
        }
    }
}

/// For a handle that is dragged to `x`.
fn cutoff_hz(id: Id, x: f64, scale: Scale) -> f64 {
    let is_at_its_edge = if id == LOW_CUT { x <= 0.0 } else { x >= 1.0 };
    let off = SPECS[id.0].off().filter(|_| is_at_its_edge);
    off.unwrap_or(significant(scale.hz(x), 2))
}

fn title(scene: &Scene, bands: &Bands) -> String {
    let remark = if scene.settings.freeze {
        "; Freeze lets nothing in"
    } else if scene.analysis.layout.shifter_samples > 0 {
        "; Shift is not drawn"
    } else if bands.right.is_some() {
        "; the right side is grey"
    } else {
        ""
    };
    format!(
        "Level in dB against Hz, of dry and echoes together; the filters alone are white{remark}"
    )
}

impl Bands {
    fn new(scene: &Scene, scale: Scale) -> Self {
        let band = |side: usize, is_swept: bool| -> Band {
            let response = Response::new(scene, side);
            let range =
                |column| response.range([column, column + 1].map(|it| scale.edge_hz(it)), is_swept);
            (0..COLUMNS).map(|column| range(column).map(decibels)).collect()
        };
        let (left, right) = (band(0, false), band(1, false));
        let mut levels = left.as_flattened().iter().zip(right.as_flattened());
        let differs = levels.any(|(left, right)| (left - right).abs() > SAME_DB);
        Self {
            left,
            right: differs.then_some(right),
            swept: scene.is_modulated().then(|| band(0, true)),
        }
    }
}

/// Silence lies a little under the plot.
fn decibels(gain: f64) -> f64 {
    (20.0 * gain.log10()).max(LOWEST_DB - 6.0)
}

fn centre(column: u32) -> f64 {
    (f64::from(column) + 0.5) / f64::from(COLUMNS)
}

/// Draws a band as its two edges. Only a faint shade lies between them, so that a comb whose teeth
/// are too fine to draw hides neither the grid nor the spectrum.
fn draw(plot: &Plot, band: &Band, colour: Color32) {
    let ends = (0..).zip(band).map(|(column, range)| range.map(|db| plot.at(centre(column), db)));
    plot.ribbon(ends, colour.gamma_multiply(0.05));
    outline(plot, band, colour);
}

fn outline(plot: &Plot, band: &Band, colour: Color32) {
    for edge in 0..2 {
        let points = (0..).zip(band).map(|(column, range)| (centre(column), range[edge]));
        plot.curve(points, Stroke::new(1.0, colour));
    }
}

/// Draws the output's spectrum over the whole height of the plot, on a scale of its own.
fn draw_spectrum(
    ui: &Ui,
    plot: &Plot,
    spectrum: &mut Spectrum,
    scope: Option<&Scope>,
    scale: Scale,
    rate_hz: f64,
) {
    let edges_hz: Vec<f64> = (0..=COLUMNS).map(|edge| scale.edge_hz(edge)).collect();
    let levels_db =
        spectrum.update(scope, rate_hz, &edges_hz, ui.input(|input| input.unstable_dt).into());
    if levels_db.iter().any(|&db| db > FLOOR_DB) {
        let top = |db: f64| egui::remap_clamp(db, FLOOR_DB..=0.0, LOWEST_DB..=HIGHEST_DB);
        let ends = |(column, &db)| [LOWEST_DB, top(db)].map(|y| plot.at(centre(column), y));
        plot.ribbon((0..).zip(levels_db).map(ends), FAINT.gamma_multiply(0.3));
        theme::describe(ui, plot.rect, "spectrum", "The spectrum of the output");
        live::keep_moving(ui);
    }
}
