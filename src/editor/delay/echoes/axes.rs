//! The Echoes plot's frame: time across, and level outwards from the centre line.

use egui::{Align2, Color32, Pos2, Rect, Ui, vec2};

use crate::dsp::Length;
use crate::editor::delay::Scene;
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, DIM, SMALL};

pub const RANGE_DB: f64 = 48.0;
/// The room before the first echo, as a share of the span. Twice that follows the last.
pub const MARGIN: f64 = 0.04;
/// The ruler divides a beat no further than into sixteenth notes. A plot that is shorter than one of
/// those is marked in ms.
const FINEST_BEATS: f64 = 0.25;
/// Which way each side is drawn: the left up, and the right down.
pub const SIGNS: [f64; 2] = [1.0, -1.0];

/// How far from the centre line a gain is drawn, from 0 to 1.
pub fn height(gain: f64) -> f64 {
    (1.0 + 20.0 * gain.abs().log10() / RANGE_DB).clamp(0.0, 1.0)
}

/// Its times are in samples.
pub struct Axes<'a> {
    pub plot: Plot<'a>,
    /// The first time and the last, without the margins.
    pub span: (f64, f64),
    /// A sample, in the unit of the labels.
    unit: f64,
}

impl<'a> Axes<'a> {
    pub fn show(ui: &'a Ui, rect: Rect, scene: &Scene, span: (f64, f64)) -> Self {
        let (first, last) = span;
        let ms = 1e3 / scene.rate_hz;
        let beat = scene.tempo_bpm / 60.0 / scene.rate_hz;
        let is_synced = matches!(scene.settings.length, Length::Beats { .. });
        let counts_beats = is_synced && last * beat >= FINEST_BEATS;
        let (unit, name) = match last * ms {
            _ if counts_beats => (beat, "beats"),
            ..=3e3 => (ms, "ms"),
            _ => (ms / 1e3, "seconds"),
        };
        let margin = MARGIN * (last - first);
        let title = match scene.ducking_db {
            _ if scene.settings.freeze => {
                format!("Level in dB against time in {name}; Freeze repeats what the loop holds")
            }
            _ if scene.waits_for_send() => {
                format!("Level in dB against time in {name}; these echoes wait for Send")
            }
            0.0 if scene.analysis.layout.slices.is_some() => {
                format!("Level in dB against time in {name}, for a sound that starts a slice")
            }
            0.0 => format!("Level in dB against time in {name}; the dry signal is grey"),
            db => format!("Level in dB against time in {name}; ducked by {db:.0} dB"),
        };
        let times = (first - margin) * unit..=(last + 2.0 * margin) * unit;
        let plot = Plot::new(ui, rect, &title, times, -1.0..=1.0);
        if counts_beats {
            plot.x_axis_in_halves(FINEST_BEATS)
        } else {
            plot.x_axis(number)
        }
        for (y, label) in [(1.0, "0"), (0.5, "-24"), (0.0, ""), (-0.5, "-24"), (-1.0, "0")] {
            plot.y_mark(y, label);
        }
        let inset = vec2(0.0, 4.0);
        theme::text(ui, plot.rect.right_top() + inset, Align2::RIGHT_TOP, "Left", SMALL, DIM);
        theme::text(
            ui,
            plot.rect.right_bottom() - inset,
            Align2::RIGHT_BOTTOM,
            "Right",
            SMALL,
            DIM,
        );
        Self { plot, span, unit }
    }

    pub fn at(&self, time: f64, y: f64) -> Pos2 {
        self.plot.at(time * self.unit, y)
    }

    /// The time and the height of a place on the screen.
    pub fn point(&self, at: Pos2) -> (f64, f64) {
        let (x, y) = self.plot.point(at);
        (x / self.unit, y)
    }

    pub fn stem(&self, time: f64, y: f64, colour: Color32) {
        self.plot.stem(time * self.unit, 0.0, y, colour);
    }
}
