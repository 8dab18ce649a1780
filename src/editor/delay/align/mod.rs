//! The Align view: how the input lies against the sidechain, and a button to line them up.

mod choice;
mod listener;

use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Sense, Stroke, Ui, WidgetInfo, vec2};

use crate::dsp::{Doubt, Match};
use crate::editor::controls::Controls;
use crate::editor::layout::{Cut, columns};
use crate::editor::plot::{Plot, number};
use crate::editor::theme::{self, ACCENT, BODY, DIM, TEXT, WARNING};
use crate::editor::widgets::button;
use crate::product::delay::aligned;
use crate::product::memory::Edit;
use listener::{Heard, Listener};

const NO_SIDECHAIN: &str =
    "There is no sidechain. Send the reference track to this plugin's sidechain input.";
const OUT_OF_REACH: &str = "That is beyond Lookahead's reach: delay the other track instead.";
const A_CHOICE: &str =
    "No sure answer: this is a choice, and not a measurement. Compare them by ear.";
/// The stretch of the waveforms that is drawn, round the reference's peak.
const SHOWN_MS: [f64; 2] = [-4.0, 8.0];

pub struct AlignView {
    listener: Listener,
    /// A candidate, or with none a peak, that was chosen by hand. Measuring waits while there is one.
    picked: Option<usize>,
}

impl AlignView {
    pub fn new(controls: &Controls) -> Self {
        Self { listener: Listener::new(controls.instance.clone()), picked: None }
    }

    pub fn show(&mut self, ui: &Ui, mut area: Rect, controls: &mut Controls) {
        self.listener.poll(self.picked.is_some());
        ui.ctx().request_repaint_after_secs(0.2);
        let mut below = area.cut_bottom(34.0);
        let [left, right] = columns(area, [1.0, 1.0]);
        let heard = self.listener.heard.as_ref();
        let choice = heard.filter(|heard| !heard.shortlist.candidates().is_empty());
        let found = match choice {
            Some(heard) => Some(choose(ui, [left, right], heard, &mut self.picked)),
            None => measure(ui, [left, right], heard, &mut self.picked),
        };
        let values = found.zip(heard).and_then(|(found, heard)| aligned(found, heard.rate_hz));
        let has_sidechain = controls.instance.capture.has_sidechain.load(Relaxed);
        let (text, colour) = match (heard, found) {
            _ if choice.is_some() && values.is_some() => (A_CHOICE.into(), TEXT),
            (Some(heard), Some(found)) => {
                let (remark, colour) = match (&values, self.picked) {
                    (None, _) => (OUT_OF_REACH.into(), WARNING),
                    (_, Some(_)) => ("Picked by hand.".into(), TEXT),
                    _ => {
                        (format!("Confidence {:.0} %.", 100.0 * heard.alignment.confidence()), TEXT)
                    }
                };
                (format!("{}. {remark}", describe(found, heard.rate_hz)), colour)
            }
            _ if !has_sidechain => (NO_SIDECHAIN.into(), WARNING),
            (Some(heard), _) => (explain(heard.alignment.best().err()).into(), WARNING),
            _ => (
                "No signal yet. Play the song, with the reference track in the sidechain.".into(),
                DIM,
            ),
        };
        if let Some(values) = values
            && button(
                ui,
                below.cut_right(60.0),
                "Apply",
                "Apply alignment",
                "Set the delay, the polarity, and a clean, fully wet signal",
            )
            .clicked()
        {
            controls.change(Edit { values, ..Edit::default() });
            // The list stays as it is, for the next to be tried.
            self.picked = self.picked.or(choice.map(|_| 0));
        }
        if self.picked.is_some()
            && button(
                ui,
                below.cut_right(108.0),
                "Measure again",
                "Measure again",
                "Drop this choice, and measure what is playing",
            )
            .clicked()
        {
            self.picked = None;
        }
        theme::prose(ui, below, &text, BODY, colour);
    }
}

/// Shows the shortlist, and returns the candidate that is chosen.
fn choose(ui: &Ui, [left, right]: [Rect; 2], heard: &Heard, picked: &mut Option<usize>) -> Match {
    let candidates = heard.shortlist.candidates();
    let chosen = picked.unwrap_or(0);
    let next =
        choice::hits(ui, left, heard, &candidates[chosen]).then(|| (chosen + 1) % candidates.len());
    *picked = choice::list(ui, right, heard, chosen).or(next).or(*picked);
    candidates[chosen].found
}

/// Shows the correlation, and returns the peak that is picked or sure.
fn measure(
    ui: &Ui,
    [left, right]: [Rect; 2],
    heard: Option<&Heard>,
    picked: &mut Option<usize>,
) -> Option<Match> {
    let found = heard.and_then(|heard| match *picked {
        Some(index) => heard.alignment.matches().get(index).copied(),
        None => heard.alignment.best().ok(),
    });
    waveforms(ui, left, heard, found);
    *picked = correlation(ui, right, heard, found).or(*picked);
    found
}

fn describe(Match { delay_samples, invert, .. }: Match, rate_hz: f64) -> String {
    let polarity = if invert { "inverted" } else { "same polarity" };
    format!("{delay_samples:+.3} samples, {:+.3} ms, {polarity}", 1e3 * delay_samples / rate_hz)
}

fn explain(doubt: Option<Doubt>) -> &'static str {
    match doubt {
        Some(Doubt::SilentReference) => {
            "The sidechain is silent, or not connected. Send the reference track to it."
        }
        Some(Doubt::SilentInput) => "This track is silent. Play a part where both tracks sound.",
        Some(Doubt::SteadyTone) => {
            "No sure answer: a steady tone matches at many delays. Play a livelier part."
        }
        Some(Doubt::Repeats | Doubt::FurtherRepeat) => {
            "No sure answer: the sound loops, and matches at other repeats too."
        }
        _ => "No sure answer. Play a part that both tracks share, or pick a peak.",
    }
}

fn waveforms(ui: &Ui, rect: Rect, heard: Option<&Heard>, found: Option<Match>) {
    let title = if found.is_some() {
        "Sidechain in grey, and input once aligned; ms"
    } else {
        "Sidechain in grey, and input; ms"
    };
    let plot = Plot::new(ui, rect, title, SHOWN_MS[0]..=SHOWN_MS[1], -1.0..=1.0);
    plot.x_axis(number);
    plot.y_axis();
    let Some(Heard { sounds, loudest, rate_hz, .. }) = heard else { return };
    let moved = found
        .map_or((0.0, 1.0), |found| (found.delay_samples, if found.invert { -1.0 } else { 1.0 }));
    for (sound, (delay, sign), colour) in
        [(&sounds[0], (0.0, 1.0), DIM), (&sounds[1], moved, ACCENT)]
    {
        let [from, to] = SHOWN_MS
            .map(|ms| ((*loudest as f64 - delay + ms * rate_hz / 1e3) as usize).min(sound.len()));
        let point = |n: usize| {
            ((n as f64 + delay - *loudest as f64) * 1e3 / rate_hz, sign * f64::from(sound[n]))
        };
        plot.curve((from..to).map(point), Stroke::new(1.2, colour));
    }
}

/// Returns the peak that is clicked.
fn correlation(ui: &Ui, rect: Rect, heard: Option<&Heard>, found: Option<Match>) -> Option<usize> {
    let (matches, ms) =
        heard.map_or((&[][..], 0.0), |heard| (heard.alignment.matches(), 1e3 / heard.rate_hz));
    let strong = || matches.iter().enumerate().filter(|(_, peak)| peak.strength > 0.4);
    let places = || strong().map(|(_, peak)| peak.delay_samples * ms);
    let first = places().reduce(f64::min).unwrap_or(0.0);
    let last = places().reduce(f64::max).unwrap_or(0.0);
    let from = first - 2.0 - 0.1 * (last - first);
    let to = last + 2.0 + 0.1 * (last - first);
    let plot = Plot::new(ui, rect, "Correlation against delay in ms", from..=to, -1.1..=1.1);
    plot.x_axis(number);
    plot.y_axis();
    let alignment = &heard?.alignment;
    // Each point is the largest of those that it stands for, so that no peak is lost.
    let step = (to - from) / 600.0;
    let halves = ((to - from) / 600.0 / ms * 2.0).ceil() as usize;
    let largest = |x: f64| {
        (0..halves)
            .map(|half| alignment.correlation(x / ms + half as f64 / 2.0))
            .fold(0f64, |most, y| if y.abs() > most.abs() { y } else { most })
    };
    plot.curve(
        (0..=600).map(|index| from + step * f64::from(index)).map(|x| (x, largest(x))),
        Stroke::new(1.2, ACCENT),
    );
    let mut picked = None;
    for (index, peak) in strong() {
        let at = plot
            .at(peak.delay_samples * ms, if peak.invert { -peak.strength } else { peak.strength });
        let response = ui.interact(
            Rect::from_center_size(at, vec2(14.0, 14.0)),
            egui::Id::unique(("peak", index)),
            Sense::click(),
        );
        response.widget_info(|| {
            WidgetInfo::labeled(egui::accesskit::Role::Button, true, format!("Peak {}", index + 1))
        });
        let fill = if found == Some(*peak) || response.hovered() { TEXT } else { theme::WELL };
        plot.painter.circle(at, 3.5, fill, Stroke::new(1.2, TEXT));
        if response.on_hover_text(format!("Pick {:+.2} samples", peak.delay_samples)).clicked() {
            picked = Some(index);
        }
    }
    picked
}
