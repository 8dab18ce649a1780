//! Tells an open editor what the delay is playing. While none is open, this does nothing.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crate::dsp::{Echo, EchoSettings};
use crate::product::readings::{Readings, peak};
use crate::product::scope::Scope;

/// The scope, if an editor is looking at it.
fn watched(readings: &Readings) -> Option<&Scope> {
    readings.scope.get().filter(|_| readings.editor_open.load(Relaxed))
}

/// Records a block that is about to be played with these settings. Returns whether an editor is
/// looking, and if so [`show_output`] must follow, so that all the rings stay in step.
pub fn show_input(readings: &Readings, settings: &EchoSettings, channels: &[&mut [f32]]) -> bool {
    let Some(scope) = watched(readings).filter(|_| !channels.is_empty()) else { return false };
    let len = channels[0].len();
    readings.meter(&readings.input, channels);
    let send = if settings.freeze || settings.bypass { 0.0 } else { settings.send as f32 };
    let loudest = |part: Range<usize>| {
        channels.iter().map(|channel| peak(&channel[part.clone()])).fold(0.0, f32::max)
    };
    scope.sent.write(len, |part| send * loudest(part));
    true
}

/// Records a block that has just been played, and what it has left in the loop.
pub fn show_output(readings: &Readings, echo: &Echo, channels: &[&mut [f32]]) {
    let Some(scope) = readings.scope.get() else { return };
    let len = channels[0].len();
    readings.meter(&readings.output, channels);
    readings.show(&readings.ducking_db, (10.0 * echo.ducking_db()).round() / 10.0);
    let probe = echo.probe();
    scope.filled_samples.store(probe.filled_samples(), Relaxed);
    for side in 0..2 {
        // In mono the one channel is shown on both sides.
        let channel = side.min(channels.len() - 1);
        scope.lines[side].write(len, |part| probe.line_peak(channel, len - part.end, part.len()));
        scope.delay_samples[side].store(probe.delay_samples(channel), Relaxed);
        scope.output[side].write(channels[channel]);
    }
}
