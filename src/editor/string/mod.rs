//! Sliver String's view.

mod dice;
mod fit;
mod keyboard;
mod note;
pub mod pages;
mod partials;
mod pluck;
mod scala;
mod sounding;

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui};

use super::cached::Cached;
use super::controls::Controls;
use super::layout::{Cut, ROW, SIDE_WIDTH};
use super::theme;
use super::widgets::{remark, tabs};
use crate::dsp::{Fit, StringAnalysis, StringSettings, Strings};
use crate::product::string;
use crate::product::string::params::{BODY, KNOCK, MPE, VOICING};
use crate::product::string::tuning::Format;
pub use dice::DICE;
use pages::{OUTPUT_GROUP, PAGES};

const KEYBOARD_HEIGHT: f32 = 58.0;
const PICTURES: [(&str, &str); 4] = [
    ("Strings", "The strings that sound, and with the Guitar voicing the chord's shape"),
    ("Pluck", "One string, the hands on it, and what they do to its partials"),
    ("Loop", "What the period is made of, and each partial's tuning and decay"),
    ("Fit", "Make the string sound like a recording of your own instrument"),
];
/// The places of three of the pictures in that list.
const STRINGS_PICTURE: usize = 0;
const PLUCK_PICTURE: usize = 1;
const FIT_PICTURE: usize = 3;

#[derive(Default)]
pub struct StringView {
    analysis: Cached<(StringSettings, f64, f64), StringAnalysis>,
    picture: usize,
    page: usize,
    scala: scala::ScalaBar,
    fit: fit::FitView,
}

impl StringView {
    /// Takes dropped files. Those that are no Scala files are taken as recordings.
    pub fn take_files(&mut self, paths: Vec<PathBuf>) {
        let (tunings, recordings): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| Format::of(path).is_some());
        if !recordings.is_empty() {
            self.picture = FIT_PICTURE;
        }
        self.scala.chooser.choose(tunings);
        self.fit.chooser.choose(recordings);
    }

    pub fn show(&mut self, ui: &mut Ui, mut area: Rect, controls: &mut Controls) {
        let instance = controls.instance.clone();
        let readings = &instance.readings;
        let Some(slot) = &instance.tuning else { return };
        self.fit.work(ui, controls);
        let fit = instance.fit.get();
        let master = instance.mts_esp.get().filter(|client| client.has_master());
        let channel = (!controls.heard.is_on(MPE)).then_some(0);
        let settings = string::settings(&controls.heard);
        let mut key_hz = slot.with(|tuning| tuning.key_hz(&settings));
        // A master does not say which degree a key is.
        let degree =
            |key| slot.with(|tuning| tuning.degree(&settings, key)).filter(|_| master.is_none());
        for (key, hz) in (0..).zip(&mut key_hz) {
            *hz = master.and_then(|master| master.hz(key, channel)).unwrap_or(*hz);
        }
        controls.resting = slot.with(|tuning| {
            pages::resting(&controls.heard, tuning, master.is_some(), fit.is_some())
        });

        let rate_hz = readings.rate_hz.load(Relaxed);
        let key = readings.last_key.load(Relaxed) % 128;
        let played_hz = readings.last_hz.load(Relaxed);
        // A note that has stopped follows the settings, as it would sound if played again.
        let resting_hz = settings.transposed(key_hz[usize::from(key)]);
        let is_sounding = readings.sounding() >> key & 1 == 1 && played_hz > 0.0;
        let hz = if is_sounding { played_hz } else { resting_hz };
        let why_silent = why_silent(resting_hz, rate_hz).or_else(|| why_silent(hz, rate_hz));

        let keys = area.cut_bottom(KEYBOARD_HEIGHT);
        let below = area.cut_bottom(super::pages::HEIGHT);
        let mut side = theme::card(ui, area.cut_left(SIDE_WIDTH));
        controls.named_choices(ui, side.cut_top(ROW), BODY, 0.0);
        controls.field(ui, side.cut_top(ROW), KNOCK);
        let mut room = theme::card(ui, area);
        let mut pictures = PICTURES.map(|(name, help)| (name, help, false));
        pictures[FIT_PICTURE].2 = fit.is_some();
        let bar = tabs(ui, room.cut_top(ROW), &pictures, &mut self.picture);
        if why_silent.is_none() {
            let steps = slot.with(|tuning| tuning.steps(&settings));
            note::show(ui, &mut side, hz, settings.a4_hz, degree(key), steps);
        }
        let is_guitar = controls.heard.is_on(VOICING) && !controls.resting.contains(&VOICING);
        let mut is_strummed = false;
        match why_silent {
            _ if self.picture == FIT_PICTURE => self.fit.show(ui, bar, room, controls, hz),
            Some(reason) => remark(ui, room, &reason, resting_hz > 0.0),
            None if self.picture == STRINGS_PICTURE => {
                is_strummed = sounding::show(ui, room, readings, is_guitar);
            }
            None => self.show_picture(ui, room, controls, fit.as_deref(), rate_hz, hz),
        }
        self.scala.show_tuning(ui, side, controls);
        if let Some(free) = super::pages::show(
            ui,
            below,
            controls,
            (&PAGES, "Output", &OUTPUT_GROUP),
            &mut self.page,
        ) {
            self.scala.show_buttons(ui, free, controls);
        }

        let marks = keyboard::Marks {
            key_hz: &key_hz,
            has_strum_keys: settings.strum_keys,
            roots: std::array::from_fn(|key| degree(key as u8) == Some(0)),
            fitted: fit.map_or([false; _], |fit| fitted_keys(&fit, &settings, &key_hz)),
        };
        keyboard::show(ui, keys, readings, &marks, is_strummed);
    }

    fn show_picture(
        &mut self,
        ui: &Ui,
        area: Rect,
        controls: &mut Controls,
        fit: Option<&Fit>,
        rate_hz: f64,
        hz: f64,
    ) {
        let settings = string::settings(&controls.heard);
        let settings = &fit.map_or(settings, |fit| fit.settings_at(&settings, hz));
        let analysis =
            self.analysis.get((*settings, rate_hz, hz), || settings.analyse(rate_hz, hz));
        if self.picture == PLUCK_PICTURE {
            let shape = settings.pluck_shape(fit, rate_hz, hz, pluck::VELOCITY);
            pluck::show(
                ui,
                area,
                &pluck::Note { settings, shape, partials: &analysis.partials },
                controls,
            );
        } else {
            partials::show(ui, area, settings, analysis, rate_hz);
        }
    }
}

/// For each key, whether it is the nearest in pitch to one of a fit's notes.
fn fitted_keys(fit: &Fit, settings: &StringSettings, key_hz: &[f64; 128]) -> [bool; 128] {
    let mut keys = [false; 128];
    for note in fit.notes() {
        let distance = |&key: &usize| (settings.transposed(key_hz[key]) / note.hz).ln().abs();
        let nearest = (0..keys.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.into_iter().for_each(|key| keys[key] = true);
    }
    keys
}

fn why_silent(hz: f64, rate_hz: f64) -> Option<String> {
    let playable = Strings::playable_hz(rate_hz);
    let (least, most) = playable.clone().into_inner();
    match hz {
        _ if playable.contains(&hz) => None,
        0.0 => Some("The keyboard mapping leaves this key silent.".into()),
        _ => Some(format!(
            "This key is silent: it comes to {hz:.2} Hz, and a string plays from {least} to {most} Hz. \
             Edit Transpose, Harmonic or the tuning to bring it in."
        )),
    }
}
