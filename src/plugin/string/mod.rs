//! Sliver String.

pub mod events;
pub mod params;
mod presets;
pub mod tuning;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use super::bank::{Bank, Follower, vet_state};
use super::delay::SliverDelay;
use super::live::{Live, Press};
use crate::dsp::{Note, Strings};
use crate::editor::Window;
use params::STRING;
use tuning::TuningSlot;

/// Notes from the editor's keyboard carry this id, which hosts never use, so they are not
/// reported back.
const MOUSE_ID: Option<i32> = Some(-2);

pub struct SliverString {
    bank: Arc<Bank>,
    live: Arc<Live>,
    follower: Follower,
    key_hz: triple_buffer::Output<[f64; 128]>,
    last_press: Press,
    /// Made when the sample rate is known.
    strings: Option<Strings>,
}

impl Default for SliverString {
    fn default() -> Self {
        let (slot, key_hz) = TuningSlot::new();
        Self {
            bank: Bank::new(&STRING, Some(slot)),
            live: Arc::default(),
            follower: Follower::new(&STRING),
            key_hz,
            last_press: Press::default(),
            strings: None,
        }
    }
}

fn report_ended(
    notes: impl Iterator<Item = Note>,
    timing: usize,
    context: &mut impl ProcessContext<SliverString>,
) {
    for note in notes.filter(|note| note.id != MOUSE_ID) {
        // If the host's queue is full there is no one left to tell.
        let _ = context.try_send_event(events::ended(note, timing as u32));
    }
}

/// Plays the editor's keyboard. A key is lifted one block after it is pressed at the soonest.
fn play_mouse(strings: &mut Strings, live: &Live, last: &mut Press) {
    let (press, note) =
        (live.press(), |press: &Press| Note { channel: 0, key: press.key, id: MOUSE_ID });
    let pressed = press.count != last.count;
    if last.down && (pressed || !press.down) {
        strings.note_off(note(last).into());
        last.down = false;
    }
    if pressed {
        strings.note_on(note(&press), f64::from(press.velocity) / 127.0);
        live.last_key.store(press.key, Relaxed);
        *last = Press { down: true, ..press };
    }
}

fn show_notes(strings: &Strings, live: &Live) {
    if live.editor_open.load(Relaxed) {
        live.set_sounding(strings.sounding().fold(0, |keys, (note, _)| keys | 1 << note.key));
        if let Some((_, hz)) =
            strings.sounding().find(|(note, _)| note.key == live.last_key.load(Relaxed))
        {
            live.show(&live.last_hz, hz);
        }
    }
}

impl Plugin for SliverString {
    const NAME: &str = STRING.name;
    const VENDOR: &str = SliverDelay::VENDOR;
    const URL: &str = SliverDelay::URL;
    const EMAIL: &str = SliverDelay::EMAIL;
    const VERSION: &str = SliverDelay::VERSION;
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: None,
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    // Ardour sends all 2080 of VST3's MIDI controllers at once when it opens a project.
    const INPUT_EVENT_CAPACITY: usize = 8192;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.bank.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.bank.clone(), self.live.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        vet_state(&STRING, state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.live.show(&self.live.rate_hz, config.sample_rate.into());
        self.follower.update(&self.bank);
        self.last_press = Press { down: false, ..self.live.press() };
        let strings = self.strings.insert(Strings::new(config.sample_rate.into()));
        strings.set(&params::settings(&self.follower.values));
        strings.set_keys(self.key_hz.read());
        true
    }

    fn reset(&mut self) {
        self.strings.iter_mut().for_each(Strings::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(strings), [left, right]) = (&mut self.strings, buffer.as_slice()) else {
            buffer.as_slice().iter_mut().for_each(|channel| channel.fill(0.0));
            return ProcessStatus::Normal;
        };
        if self.bank.take_loaded() {
            report_ended(strings.sounding().map(|(note, _)| note), 0, context);
            strings.reset();
        }
        if self.follower.update(&self.bank) {
            strings.set(&params::settings(&self.follower.values));
        }
        if self.key_hz.update() {
            strings.set_keys(self.key_hz.read());
        }
        play_mouse(strings, &self.live, &mut self.last_press);

        let (mut done, len) = (0, left.len());
        loop {
            let event = context.next_event();
            let until = event.map_or(len, |event| (event.timing() as usize).clamp(done, len));
            strings.process(&mut left[done..until], &mut right[done..until]);
            done = until;
            if let Some(note) = event.and_then(|event| events::play(strings, event)) {
                self.live.last_key.store(note.key, Relaxed);
            }
            report_ended(strings.take_ended(), done.min(len.saturating_sub(1)), context);
            if event.is_none() {
                break;
            }
        }
        show_notes(strings, &self.live);
        self.live.meter(&self.live.output, buffer.as_slice());
        // A host that let a silent instrument sleep would not hear the editor's keyboard.
        let awake = !strings.is_silent() || self.live.editor_open.load(Relaxed);
        if awake { ProcessStatus::KeepAlive } else { ProcessStatus::Normal }
    }
}

impl ClapPlugin for SliverString {
    const CLAP_ID: &str = "sliver.string";
    const CLAP_DESCRIPTION: Option<&str> = Some("A plucked string that is exactly in tune");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        super::remote_controls(&self.bank, context);
    }
}

impl Vst3Plugin for SliverString {
    const VST3_CLASS_ID: [u8; 16] = *b"SliverStringPlg1";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];
}
