//! The delay itself: its unit, its value, and the few figures that suit that unit.

use egui::{Rect, Ui};

use super::tap_tempo::TapTempo;
use super::{Scene, division};
use crate::dsp::{Length, Limit};
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, ROW, columns};
use crate::editor::widgets::{FIGURES_HEIGHT, figures, large_figure};
use crate::product::delay::{length_id, params::*};
use crate::product::param::{Id, nearest_note, note_text, significant};

/// A shorter delay is heard as a colour or a pitch, and a longer one as a rhythm.
const SHORTEST_ECHO_SECONDS: f64 = 0.05;

type Figure = (String, String);

pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    controls: &mut Controls,
    scene: &Scene,
    tap_tempo: &mut TapTempo,
) {
    controls.choices(ui, area.cut_top(ROW), UNIT);
    let length = length_id(&controls.values);
    figures(ui, area.cut_bottom(FIGURES_HEIGHT), &figures_for(length, controls, scene));
    match length {
        TIME => tap_tempo.show(ui, area.cut_bottom(ROW), controls),
        DIVISION => division::show(ui, area.cut_bottom(ROW), controls),
        DISTANCE => controls.field(ui, area.cut_bottom(ROW), TEMPERATURE),
        PITCH => {
            let [notes, ring] = columns(area.cut_bottom(ROW), [1.0, 1.0]);
            controls.switch(ui, notes, NOTES);
            controls.field(ui, ring, RING);
        }
        _ => {}
    }
    match stand_in(length, controls, scene) {
        Some(StandIn { figure, name, label }) => {
            controls.labelled_field(ui, area.cut_bottom(ROW), length, label);
            large_figure(ui, area, name, &figure);
        }
        None => controls.hero(ui, area, length),
    }
}

/// What is heard, shown in the control's place while that is something else.
struct StandIn {
    figure: String,
    name: &'static str,
    /// Of the control, which is then a small field.
    label: &'static str,
}

fn stand_in(length: Id, controls: &Controls, scene: &Scene) -> Option<StandIn> {
    if let Some(hz) = scene.note_hz {
        return Some(StandIn { figure: note(hz), name: "Playing", label: "Pitch without a note" });
    }
    if scene.settings.offset_samples == 0.0 {
        return None;
    }
    let samples = scene.analysis.delay_samples[0];
    let figure = match length {
        TIME => time(samples, scene),
        SAMPLES => format!("{} smp", sample_count(samples)),
        DISTANCE => {
            let metre = Length::Distance { metres: 1.0, celsius: controls.values[TEMPERATURE] };
            format!("{} m", significant(samples / metre.samples(scene.rate_hz), 5) + 0.0)
        }
        _ => return None,
    };
    Some(StandIn { figure, name: "With its Offset the delay is", label: "Before Offset" })
}

fn figures_for(length: Id, controls: &Controls, scene: &Scene) -> Vec<Figure> {
    let figure = |name: &str, text: String| (name.to_owned(), text);
    let [left, right] = scene.analysis.delay_samples;
    let as_time = || figure("Lasts", time(left, scene));
    let as_samples = || figure("In samples", sample_count(left).to_string());
    let tempo = format!("{} bpm", significant(scene.tempo_bpm, 5));
    let is_echo = left >= SHORTEST_ECHO_SECONDS * scene.rate_hz;
    let ring_hz = ring_hz(scene);

    let mut figures = match length {
        TIME if is_echo => vec![(format!("At {tempo}"), as_division(left, scene))],
        TIME => vec![as_samples()],
        DIVISION => vec![as_time(), figure("Tempo", tempo)],
        DISTANCE => vec![as_time(), as_samples()],
        _ => vec![as_time()],
    };
    match (length, ring_hz) {
        (PITCH, Some(hz)) => figures.insert(0, figure("Rings at", both_ways(hz, controls))),
        (TIME | SAMPLES, Some(hz)) if !is_echo && scene.settings.feedback != 0.0 => {
            figures.push(figure("Rings at", note(hz)))
        }
        _ => {}
    }
    if scene.settings.offset_samples != 0.0 {
        figures.truncate(1);
        figures.push(figure("Offset by", controls.text(OFFSET)));
    }
    if right != left {
        figures.push(figure("Right side", time(right, scene)));
    }
    figures
}

fn time(samples: f64, scene: &Scene) -> String {
    format!("{} ms", significant(1e3 * samples / scene.rate_hz, 5) + 0.0)
}

/// To four decimals. Adding zero turns −0 into 0.
pub fn sample_count(samples: f64) -> f64 {
    (samples * 1e4).round() / 1e4 + 0.0
}

fn note(hz: f64) -> String {
    let (key, cents) = nearest_note(hz);
    note_text(key, cents.round())
}

/// A note if Pitch reads in Hz, and in Hz if it reads as a note.
fn both_ways(hz: f64, controls: &Controls) -> String {
    if controls.text(PITCH).ends_with("Hz") {
        note(hz)
    } else {
        format!("{} Hz", significant(hz, 5))
    }
}

/// A delay as a note value if it is one, and otherwise in beats.
fn as_division(samples: f64, scene: &Scene) -> String {
    let beats = samples / scene.rate_hz * scene.tempo_bpm / 60.0;
    division::name_of(beats).map_or_else(|| format!("{beats:.2} beats"), Into::into)
}

/// The lowest resonance of the loop, if it has one under Nyquist.
fn ring_hz(scene: &Scene) -> Option<f64> {
    let settings = &scene.settings;
    let trips = if settings.feedback < 0.0 { 2.0 } else { 1.0 };
    let period = match settings.length {
        // The cut filters take part of the period, and the offset is added after tuning.
        Length::Pitch(hz) if scene.analysis.limit != Some(Limit::PitchTooHigh) => {
            scene.rate_hz / hz + trips * settings.offset_samples
        }
        _ => trips * scene.analysis.delay_samples[0],
    };
    (period >= 2.0).then(|| scene.rate_hz / period)
}
