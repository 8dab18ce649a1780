//! The audio thread's side of the editor's keyboard.

use std::sync::atomic::Ordering::Relaxed;

use super::master::MasterHz;
use crate::dsp::{Note, Strings};
use crate::product::event::Event;
use crate::product::readings::{Press, Readings};

/// The id of the notes from the editor's keyboard. Hosts never use it, so these notes' ends are not
/// reported to them.
pub const NOTE_ID: Option<i32> = Some(-2);

#[derive(Default)]
pub struct Keyboard {
    last: Press,
}

impl Keyboard {
    /// Starts following the editor's keyboard. A key that was pressed before now is not played.
    pub fn new(readings: &Readings) -> Self {
        Self { last: Press { down: false, ..readings.press() } }
    }

    /// Plays any new press or release. A key stays down for at least one block.
    pub fn play(&mut self, strings: &mut Strings, readings: &Readings, master_hz: impl MasterHz) {
        let note = |press: &Press| Note { channel: 0, key: press.key, id: NOTE_ID };
        let press = readings.press();
        let pressed = press.count != self.last.count;
        if self.last.down && (pressed || !press.down) {
            strings.note_off(note(&self.last).into());
            self.last.down = false;
        }
        if pressed {
            let event = Event::NoteOn(note(&press), f32::from(press.velocity) / 127.0);
            if event.play(strings, master_hz).is_some() {
                readings.last_key.store(press.key, Relaxed);
            }
            self.last = Press { down: true, ..press };
        }
    }
}

/// Tells the editor which keys are sounding, and the pitch of the last one.
pub fn show(strings: &Strings, readings: &Readings) {
    if readings.editor_open.load(Relaxed) {
        readings.set_sounding(strings.sounding().fold(0, |keys, (note, _)| keys | 1 << note.key));
        let last_key = readings.last_key.load(Relaxed);
        if let Some((_, hz)) = strings.sounding().find(|(note, _)| note.key == last_key) {
            readings.show(&readings.last_hz, hz);
        }
    }
}
