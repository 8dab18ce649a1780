//! A button that sets the delay to the time between its presses.

use egui::{Rect, Ui};

use crate::editor::controls::Controls;
use crate::editor::widgets::button;
use crate::product::delay::params::TIME;
use crate::product::memory::Edit;

/// The delay is the mean of at most this many gaps.
const MOST_GAPS: usize = 4;

#[derive(Default)]
pub struct TapTempo {
    times: Vec<f64>,
    /// The Time that this run of presses last changed it to.
    set_ms: Option<f64>,
}

impl TapTempo {
    pub fn show(&mut self, ui: &Ui, rect: Rect, controls: &mut Controls) {
        let response = button(ui, rect, "Tap Tempo", "Tap Tempo", "Tap in time to set the delay");
        // The beat is where the button goes down.
        let (now, pressed) = ui.input(|input| (input.time, input.pointer.primary_pressed()));
        let by_key = response.clicked() && !response.clicked_by(egui::PointerButton::Primary);
        if !((pressed && response.contains_pointer()) || by_key) {
            return;
        }
        let gap = now - self.times.last().unwrap_or(&f64::MIN);
        if gap > controls.spec(TIME).max / 1e3 {
            self.times.clear();
        } else if self.mean().is_some_and(|mean| gap > 1.5 * mean) {
            // After a pause, this is the first press of a new run.
            self.times.clear();
        } else {
            let kept = if self.mean().is_some_and(|mean| gap < mean / 1.5) { 1 } else { MOST_GAPS };
            self.times.drain(..self.times.len().saturating_sub(kept));
        }
        self.times.push(now);
        match self.mean() {
            Some(seconds) => self.set((1e3 * seconds).round(), controls),
            None => self.set_ms = None,
        }
    }

    /// A run of presses is one step to undo.
    fn set(&mut self, ms: f64, controls: &mut Controls) {
        // A glide to a tapped time would screech, and so would one back from it.
        let change = Edit { values: vec![(TIME, ms)], is_crossfaded: true, ..Edit::default() };
        let before = controls.values;
        let goes_on = self.set_ms == Some(before[TIME]);
        if goes_on {
            controls.amend(change)
        } else {
            controls.change(change)
        }
        self.set_ms =
            (goes_on || controls.values[TIME] != before[TIME]).then_some(controls.values[TIME]);
    }

    fn mean(&self) -> Option<f64> {
        let [first, .., last] = self.times[..] else { return None };
        Some((last - first) / (self.times.len() - 1) as f64)
    }
}
