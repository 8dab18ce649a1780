//! Sliver String's view.

mod keyboard;
mod note;
pub mod pages;
mod scala;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui};

use super::cached::Cached;
use super::controls::Controls;
use super::layout::Cut;
use super::theme::{self, WARNING};
use crate::dsp::{StringAnalysis, StringSettings, Strings};
use crate::product::Instance;
use crate::product::string;

#[derive(Default)]
pub struct StringView {
    analysis: Cached<(StringSettings, f64, f64), StringAnalysis>,
    page: usize,
    pub scala: scala::ScalaBar,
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
        let master = instance.mts_esp.get().filter(|client| client.has_master());
        let channel = (!controls.heard.is_on(string::params::MPE)).then_some(0);
        let settings = string::settings(&controls.heard);
        let mut key_hz = slot.with(|tuning| tuning.key_hz(&settings));
        // A master does not say which degree a key is.
        let degree =
            |key| slot.with(|tuning| tuning.degree(&settings, key)).filter(|_| master.is_none());
        for (key, hz) in (0..).zip(&mut key_hz) {
            *hz = master.and_then(|master| master.hz(key, channel)).unwrap_or(*hz);
        }
        let height = area.height();
        let marks = keyboard::Marks {
            key_hz: &key_hz,
            has_strum_keys: settings.strum_keys,
            roots: std::array::from_fn(|key| degree(key as u8) == Some(0)),
        };
        keyboard::show(ui, area.cut_bottom((0.12 * height).max(58.0)), readings, &marks);
        controls.resting =
            slot.with(|tuning| pages::resting(&controls.heard, tuning, master.is_some()));
        let below = area.cut_bottom(super::pages::HEIGHT.max(0.25 * height).round());
        super::pages::show(
            ui,
            below,
            controls,
            (&pages::PAGES, &pages::OUTPUT_GROUP),
            &mut self.page,
        );

        let rate_hz = readings.rate_hz.load(Relaxed);
        let key = readings.last_key.load(Relaxed) % 128;
        let played_hz = readings.last_hz.load(Relaxed);
        // A note that has stopped follows the settings, as it would sound if played again.
        let resting_hz = string::transposed(&settings, key_hz[usize::from(key)]);
        let hz = if readings.sounding() >> key & 1 == 1 && played_hz > 0.0 {
            played_hz
        } else {
            resting_hz
        };
        let playable = Strings::playable_hz(rate_hz);
        let analysis = playable
            .contains(&resting_hz)
            .then(|| self.analysis.get((settings, rate_hz, hz), || settings.analyse(rate_hz, hz)));

        let left = theme::card(ui, area.cut_left((0.32 * area.width()).max(330.0)));
        let mut right = theme::card(ui, area);
        self.scala.show(ui, right.cut_bottom(28.0), controls);
        match analysis {
            Some(analysis) => {
                note::period(ui, left, hz, rate_hz, &settings, analysis);
                note::degree(ui, left, degree(key), slot.with(|tuning| tuning.steps(&settings)));
                note::partials(ui, right, analysis, |hz| settings.body.response_db(rate_hz, hz));
            }
            None if resting_hz > 0.0 => {
                let (least, most) = playable.into_inner();
                let text = format!(
                    "This key is silent: it comes to {resting_hz:.2} Hz, and a string plays from {least} to {most} Hz."
                );
                theme::prose(ui, left, &text, theme::BODY, WARNING);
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
