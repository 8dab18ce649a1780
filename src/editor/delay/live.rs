//! Knows whether the host is playing the delay, so that its live pictures never go stale.

use egui::Ui;

use crate::editor::theme::FRAME_SECONDS;
use crate::product::scope::Scope;

/// A host that has sent no block for this long has stopped.
const STOPPED_SECONDS: f64 = 0.5;

#[derive(Default)]
pub struct Watch {
    /// The scope's count of samples at the last frame.
    samples: usize,
    /// When that count last changed.
    since: f64,
}

impl Watch {
    /// Returns the scope, unless the host has stopped playing.
    pub fn scope<'a>(&mut self, ui: &Ui, scope: Option<&'a Scope>) -> Option<&'a Scope> {
        let now = ui.input(|input| input.time);
        let samples = scope?.now();
        if std::mem::replace(&mut self.samples, samples) != samples {
            self.since = now;
        }
        scope.filter(|_| samples > 0 && now < self.since + STOPPED_SECONDS)
    }
}

/// Asks for the next frame of a picture that has sound in it.
pub fn keep_moving(ui: &Ui) {
    ui.ctx().request_repaint_after_secs(FRAME_SECONDS);
}
