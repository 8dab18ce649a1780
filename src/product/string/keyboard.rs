//! The audio thread's side of the editor's keyboard.
//!
//! A mouse holds one key at a time, and Strum Keys needs two hands. So while that is on, the
//! keyboard plays the other hand too. A click on a note also strums it. A click on a strum key,
//! with no chord held, also holds the last three notes that were clicked. A click on the picture of
//! the strings plays those three, whatever the settings.

use std::sync::atomic::Ordering::Relaxed;

use super::master::MasterHz;
use crate::dsp::{Note, NoteFilter, STRUM_KEYS, Strings};
use crate::product::event::Event;
use crate::product::readings::{Press, Readings};

/// The id of the notes from the editor's keyboard. Hosts never use it, so these notes' ends are not
/// reported to them.
pub const NOTE_ID: Option<i32> = Some(-2);
/// The key that the editor presses to play the last three notes together. It is past any real key.
pub const CHORD_KEY: u8 = 128;
/// The chord that a strum key plays before any note has been clicked: E major.
const FIRST_CHORD: [u8; 3] = [52, 56, 59];

pub struct Keyboard {
    last: Press,
    /// The last three different notes that were clicked, the latest last.
    chord: [u8; 3],
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { last: Press::default(), chord: FIRST_CHORD }
    }
}

impl Keyboard {
    /// Starts following the editor's keyboard. A key that was pressed before now is not played.
    pub fn new(readings: &Readings) -> Self {
        Self { last: Press { down: false, ..readings.press() }, ..Self::default() }
    }

    /// Plays any new press or release. A key stays down for at least one block, and until any
    /// stroke is over.
    pub fn play(&mut self, strings: &mut Strings, readings: &Readings, master_hz: impl MasterHz) {
        let press = readings.press();
        let is_new = press.count != self.last.count;
        if self.last.down && (is_new || !(press.down || strings.is_strumming())) {
            strings.note_off(NoteFilter { id: NOTE_ID, ..NoteFilter::default() });
            self.last.down = false;
        }
        if !is_new {
            return;
        }
        self.last = Press { down: true, ..press };
        let strike = |strings: &mut Strings, key| {
            let note = Note { channel: 0, key, id: NOTE_ID };
            Event::NoteOn(note, f32::from(press.velocity) / 127.0).play(strings, master_hz);
        };
        let downstroke = *STRUM_KEYS.start();
        let is_strum_key = strings.is_strum_key(press.key);
        if is_strum_key || press.key == CHORD_KEY {
            if !strings.holds_chord() {
                self.chord.into_iter().for_each(|key| strike(strings, key));
            }
        } else {
            readings.last_key.store(press.key, Relaxed);
            strike(strings, press.key);
            if press.key <= *STRUM_KEYS.end() {
                return;
            }
            self.remember(press.key);
        }
        let stroke = if is_strum_key { press.key } else { downstroke };
        if strings.is_strum_key(stroke) {
            strike(strings, stroke);
        }
    }

    fn remember(&mut self, key: u8) {
        let leaving = self.chord.iter().position(|&old| old == key).unwrap_or(0);
        self.chord[leaving] = key;
        self.chord[leaving..].rotate_left(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::StringSettings;

    /// Clicks each key for less than a block. Returns the keys that each click plucked.
    fn click(strings: &mut Strings, keys: &[u8]) -> Vec<Vec<u8>> {
        let readings = Readings::new(|| ());
        let mut keyboard = Keyboard::new(&readings);
        let plucked = |&key: &u8| {
            readings.press_key(key, 100);
            readings.lift_key();
            let mut heard = std::collections::BTreeSet::new();
            for _ in 0..400 {
                keyboard.play(strings, &readings, |_, _| None);
                strings.process(&mut [0.0; 64], &mut [0.0; 64]);
                heard.extend(strings.sounding().map(|(note, _)| note.key));
            }
            heard.into_iter().collect()
        };
        keys.iter().map(plucked).collect()
    }

    #[test]
    fn with_strum_keys_a_click_sounds_its_note_or_strums_the_last_three_or_the_held_chord() {
        let mut strings = Strings::new(48e3);
        strings.set(&StringSettings {
            strum_keys: true,
            strum_seconds: 0.03,
            release_seconds: 0.01,
            ..StringSettings::default()
        });
        let expected: [&[u8]; 6] = [&[52, 56, 59], &[60], &[64], &[60], &[67], &[60, 64, 67]];
        assert_eq!(click(&mut strings, &[24, 60, 64, 60, 67, 26]), expected);
        assert_eq!(strings.sounding().count(), 0);

        strings.midi(&[0x90, 57, 100, 62, 100]);
        assert_eq!(click(&mut strings, &[24]), [[57, 62]]);
        assert_eq!(strings.sounding().count(), 2);
    }

    #[test]
    fn a_click_on_the_strings_plays_the_last_three_notes_with_or_without_strum_keys() {
        for strum_keys in [false, true] {
            let mut strings = Strings::new(48e3);
            strings.set(&StringSettings {
                strum_keys,
                release_seconds: 0.01,
                ..Default::default()
            });
            assert_eq!(click(&mut strings, &[57, 60, 64, CHORD_KEY])[3], [57, 60, 64]);
        }
    }
}
