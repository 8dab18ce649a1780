//! Tells an open editor what the strings are playing. While none is open, this does nothing.

use std::sync::atomic::Ordering::Relaxed;

use crate::dsp::Strings;
use crate::product::readings::{METER_FLOOR, NO_CHORD, Readings};

/// A string under this level is too quiet to be drawn.
pub const QUIETEST_RMS: f32 = METER_FLOOR / 4.0;

/// Records a block that has just been played: its levels, which keys sound and how loudly, the pitch
/// of the last one, and the guitar's chord.
pub fn show(
    strings: &mut Strings,
    readings: &Readings,
    sidechain: [&[f32]; 2],
    output: &[&mut [f32]],
) {
    if !readings.editor_open.load(Relaxed) {
        return;
    }
    readings.meter(&readings.input, &sidechain);
    readings.meter(&readings.output, output);
    readings.set_sounding(strings.sounding().fold(0, |keys, (note, _)| keys | 1 << note.key));
    let last_key = readings.last_key.load(Relaxed);
    if let Some((_, hz)) = strings.sounding().find(|(note, _)| note.key == last_key) {
        readings.show(&readings.last_hz, hz);
    }

    let mut powers = [0f64; 128];
    strings.levels().for_each(|(key, rms)| powers[usize::from(key) % 128] += rms * rms);
    let chord = strings.chord().unwrap_or(NO_CHORD);
    let mut has_changed = readings.chord.swap(chord, Relaxed) != chord;
    for (slot, power) in readings.key_levels.iter().zip(powers) {
        let rms = Some(power.sqrt() as f32).filter(|&rms| rms > QUIETEST_RMS).unwrap_or(0.0);
        has_changed |= slot.load(Relaxed) != rms;
        slot.store(rms, Relaxed);
    }
    if has_changed {
        (readings.repaint)();
    }
}
