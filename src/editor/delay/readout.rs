//! The delay itself: its value, the same in the other units, and anything that stands in its way.

use egui::{Align2, Rect, Ui};

use super::Scene;
use super::tap_tempo::TapTempo;
use crate::dsp::{Length, Limit};
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, ROW, columns};
use crate::editor::theme::{self, ACCENT, DIM, SMALL, WARNING};
use crate::editor::widgets::figures;
use crate::product::delay::{explain, length_id, params::*};
use crate::product::param::{interpolator_name, nearest_note, note_text, significant};

pub fn show(
    ui: &mut Ui,
    mut area: Rect,
    controls: &mut Controls,
    scene: &Scene,
    tap_tempo: &mut TapTempo,
) {
    controls.choices(ui, area.cut_top(ROW), UNIT);
    let (note, warns) = note(scene);
    let mut foot = area.cut_bottom(28.0);
    tap_tempo.show(ui, foot.cut_right(76.0), controls);
    theme::prose(ui, foot, &note, SMALL, if warns { WARNING } else { DIM });

    let samples = scene.analysis.delay_samples[0];
    let rate_hz = scene.rate_hz;
    let round = |value: f64, digits| significant(value, digits) + 0.0;
    let metre =
        Length::Distance { metres: 1.0, celsius: controls.values[TEMPERATURE] }.samples(rate_hz);
    let (hz, pitch) = ring(scene);
    // Round first, so that 99.99999 does not show as 99 and 1.0000.
    let shown = (samples * 1e4).round() / 1e4 + 0.0;
    let split = format!(
        "{} {} {:.4}",
        shown.trunc() + 0.0,
        if shown < 0.0 { "−" } else { "+" },
        shown.fract().abs()
    );
    let [lower, upper] = [(); 2].map(|()| area.cut_bottom(36.0).shrink2(egui::vec2(4.0, 2.0)));
    figures(
        ui,
        upper,
        &[
            ("Time", format!("{} ms", round(1e3 * samples / rate_hz, 6))),
            ("Samples", format!("{shown}")),
            ("Whole + fraction", split),
        ],
    );
    figures(
        ui,
        lower,
        &[
            ("Distance", format!("{} m", round(samples / metre, 4))),
            ("Rings at", hz),
            ("Note", pitch),
        ],
    );

    let length = length_id(&controls.values);
    if length == DISTANCE {
        controls.field(ui, area.cut_bottom(ROW), TEMPERATURE, "Air temperature");
    }
    if length == PITCH {
        let [notes, ring] = columns(area.cut_bottom(ROW), [1.0, 1.0]);
        controls.switch(ui, notes, NOTES);
        controls.field(ui, ring, RING, "Ring");
    }
    match scene.note_hz {
        Some(hz) => {
            controls.field(ui, area.cut_bottom(ROW), PITCH, "Pitch without a note");
            show_note(ui, area, hz);
        }
        None => controls.hero(ui, area, length),
    }
}

/// The note that is playing, where the pitch would be.
fn show_note(ui: &Ui, area: Rect, hz: f64) {
    let (key, cents) = nearest_note(hz);
    let name = note_text(key, cents.round());
    theme::fitted(
        ui,
        area,
        Align2::CENTER_CENTER,
        &name,
        theme::hero_size(area).min(0.9 * area.height()),
        ACCENT,
    );
    theme::describe(ui, area, "note", &format!("Playing {name}"))
        .on_hover_text("The last key down");
}

/// The lowest resonance of the loop, in Hz and as a note.
fn ring(scene: &Scene) -> (String, String) {
    let samples = scene.analysis.delay_samples[0];
    let settings = &scene.settings;
    let trips = if settings.feedback < 0.0 { 2.0 } else { 1.0 };
    let period = match settings.length {
        // The cut filters take part of the period, and the offset is added after tuning.
        Length::Pitch(hz) if scene.analysis.limit != Some(Limit::PitchTooHigh) => {
            scene.rate_hz / hz + trips * settings.offset_samples
        }
        _ => trips * samples,
    };
    if period < 2.0 {
        return ("–".into(), "–".into());
    }
    let hz = scene.rate_hz / period;
    let (key, cents) = nearest_note(hz);
    let note = if key < 0 { "–".into() } else { note_text(key, cents.round()) };
    (format!("{} Hz", significant(hz, 5)), note)
}

/// A line about the delay, and whether it is a warning.
fn note(scene: &Scene) -> (String, bool) {
    let settings = &scene.settings;
    let analysis = &scene.analysis;
    if let Some(limit) = analysis.limit {
        return (explain(limit, settings).into(), true);
    }
    let wanted = interpolator_name(settings.interpolator);
    // A frozen loop runs on an allpass, whatever is chosen.
    let loops = settings.feedback != 0.0 && !settings.freeze;
    let is_replaced = loops && settings.repeat_interpolator() != settings.interpolator;
    let repeats = analysis.repeat.iter().filter(|_| loops && !is_replaced);
    let stages = analysis.first.iter().chain(repeats);
    let lowest = stages
        .map(|stage| stage.interpolator())
        .filter(|&running| running != settings.interpolator)
        .min_by_key(|running| running.order());
    if let Some(running) = lowest {
        return (
            format!(
                "This delay is too short for {wanted}, so {} is running.",
                interpolator_name(running)
            ),
            true,
        );
    }
    let percent = 100.0 * settings.loop_gain().abs();
    if percent > 100.0 {
        return (format!("The loop is at {percent:.0} %, so it can howl."), false);
    }
    let mut note = format!("{wanted} at {} kHz", scene.rate_hz / 1e3);
    if let Length::Beats { tempo_bpm, .. } = settings.length {
        note += &format!(" and {} bpm", significant(tempo_bpm, 5));
    }
    if is_replaced {
        note += &format!(
            ", repeating through {}",
            interpolator_name(analysis.repeat[0].interpolator())
        );
    }
    if settings.oversampling.factor() > 1 {
        note += &format!(", oversampled {}x", settings.oversampling.factor());
    }
    if settings.latency_samples() > 0 {
        note += &format!(", with {} samples of latency", settings.latency_samples());
    }
    (note + ".", false)
}
