//! Sliver String's view.

mod keyboard;
mod note;
mod scala;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui};

use super::cached::Cached;
use super::controls::Controls;
use super::layout::{Cut, ROW, columns};
use super::theme;
use crate::dsp::{StringAnalysis, StringSettings};
use crate::product::Instance;
use crate::product::string::{self, params::*};

#[derive(Default)]
pub struct StringView {
    analysis: Cached<(StringSettings, f64, f64), StringAnalysis>,
    scala: scala::ScalaBar,
}

impl StringView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut area: Rect,
        controls: &mut Controls,
        instance: &Arc<Instance>,
    ) {
        let readings = &instance.readings;
        let Some(slot) = &instance.tuning else { return };
        let key_hz = slot.with(|tuning| tuning.key_hz);
        let height = area.height();
        keyboard::show(ui, area.cut_bottom((0.12 * height).max(58.0)), readings, &key_hz);
        playing(ui, theme::card(ui, area.cut_bottom(ROW + 20.0)), controls);
        knobs(ui, area.cut_bottom((0.21 * height).max(118.0)), controls);

        let (settings, rate_hz) =
            (string::settings(&controls.heard), readings.rate_hz.load(Relaxed));
        let (key, played_hz) =
            (readings.last_key.load(Relaxed) % 128, readings.last_hz.load(Relaxed));
        // A note that has stopped follows the settings, as it would sound if played again.
        let resting_hz = key_hz[usize::from(key)] * settings.a4_hz / 440.0
            * (settings.transpose_semitones / 12.0).exp2();
        let hz = if readings.sounding() >> key & 1 == 1 && played_hz > 0.0 {
            played_hz
        } else {
            resting_hz
        };
        let analysis = (hz > 0.0)
            .then(|| self.analysis.get((settings, rate_hz, hz), || settings.analyse(rate_hz, hz)));

        let mut left = theme::card(ui, area.cut_left((0.32 * area.width()).max(330.0)));
        let mut right = theme::card(ui, area);
        controls.interpolator(ui, left.cut_bottom(ROW), INTERPOLATOR, ORDER);
        self.scala.show(ui, right.cut_bottom(28.0), instance, &controls.host);
        match analysis {
            Some(analysis) => {
                note::period(ui, left, hz, rate_hz, &settings, analysis);
                note::partials(ui, right, analysis);
            }
            None => theme::prose(
                ui,
                left,
                "The keyboard mapping leaves this key silent.",
                theme::BODY,
                theme::DIM,
            ),
        }
    }
}

fn knobs(ui: &mut Ui, area: Rect, controls: &mut Controls) {
    let [string, pick, vibrato, output] = columns(area, [5.0, 2.1, 2.1, 2.1]);
    let body = [
        (DECAY, "Decay"),
        (DECAY_TRACKING, "Tracking"),
        (BRIGHTNESS, "Brightness"),
        (STIFFNESS, "Stiffness"),
        (RELEASE, "Release"),
    ];
    controls.group(ui, string, "String", &body, None);
    controls.group(ui, pick, "Pick", &[(PICK_POSITION, "Position"), (HARDNESS, "Hardness")], None);
    controls.group(
        ui,
        vibrato,
        "Vibrato",
        &[(VIBRATO_RATE, "Rate"), (VIBRATO_DEPTH, "Depth")],
        None,
    );
    controls.group(ui, output, "Output", &[(WIDTH, "Width"), (OUTPUT, "Level")], None);
}

fn playing(ui: &mut Ui, area: Rect, controls: &mut Controls) {
    let [tuning, transpose, fine, bend, mpe, voices, slide] =
        columns(area, [1.2, 1.25, 1.2, 1.3, 0.65, 0.9, 1.1]);
    for (rect, id) in [
        (tuning, TUNING),
        (transpose, TRANSPOSE),
        (fine, FINE),
        (bend, BEND_RANGE),
        (voices, VOICES),
        (slide, SLIDE),
    ] {
        controls.field(ui, rect, id, controls.spec(id).name);
    }
    controls.switch(ui, mpe, MPE);
    if controls.values[VOICES] > 1.0 {
        // Slide waits for Voices to be 1.
        ui.painter().rect_filled(slide, theme::ROUNDING, theme::CARD.gamma_multiply(0.55));
    }
}
