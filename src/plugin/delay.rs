//! Sliver Delay as a plugin.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use super::allocator::{Allocator, Need, Task};
use super::layouts;
use super::notes;
use super::parameters::vet_state;
use super::shell::{Change, Shell, VENDOR, sidechain};
use super::window::Window;
use crate::dsp::{Echo, EchoSettings};
use crate::product::delay::params::{DIVISION, MOD_SYNC};
use crate::product::delay::{
    self, CrossfadeRule, DELAY, HostPosition, Keyboard, Played, SongClock, TempoFollower,
};

pub struct SliverDelay {
    shell: Shell,
    settings: EchoSettings,
    tempo: TempoFollower,
    song: SongClock,
    keyboard: Keyboard,
    crossfade: CrossfadeRule,
    allocator: Allocator,
    need: Need,
    rate_hz: f64,
    mono_input: bool,
    /// Made when the sample rate is known.
    echo: Option<Echo>,
}

impl Default for SliverDelay {
    fn default() -> Self {
        Self {
            shell: Shell::new(&DELAY, None),
            settings: EchoSettings::default(),
            tempo: TempoFollower::default(),
            song: SongClock::default(),
            keyboard: Keyboard::default(),
            crossfade: CrossfadeRule::default(),
            allocator: Allocator::new(),
            need: Need::default(),
            rate_hz: 48e3,
            mono_input: false,
            echo: None,
        }
    }
}

impl SliverDelay {
    /// Gives the engine the settings, the tempo and the place in the song, for a block of `len`.
    fn update(&mut self, len: usize, context: &mut impl ProcessContext<Self>) {
        let seconds = len as f64 / self.rate_hz;
        if self.shell.take_preset() {
            self.crossfade.start_preset();
        }
        let change = self.shell.update_values();
        let old_bpm = self.tempo.bpm();
        self.tempo.follow(context.transport().tempo, seconds);
        if change != Change::None || self.tempo.bpm() != old_bpm {
            self.set(change, old_bpm, context);
        }
        let Some(echo) = &mut self.echo else { return };
        // A call with no samples has no transport.
        if len > 0 {
            let position = self.song.position(host_position(context.transport()), seconds);
            if echo.follow_song(position) {
                self.crossfade.start_jump();
            }
        }
        self.crossfade.advance(seconds);
        if let Some(task) = self.allocator.poll(echo, self.need) {
            context.execute_background(task);
        }
    }

    /// Takes new values, a new tempo, or both.
    fn set(&mut self, change: Change, old_bpm: f64, context: &mut impl ProcessContext<Self>) {
        let bpm = self.tempo.bpm();
        let values = &self.shell.values;
        let is_synced = delay::length_id(values) == DIVISION;
        let old_latency = self.settings.latency_samples();
        if change != Change::None || is_synced || values.is_on(MOD_SYNC) {
            self.set_engine();
        }
        let Some(echo) = &mut self.echo else { return };
        let is_preset = match change {
            Change::None => false,
            Change::Moved => self.crossfade.is_preset(),
            Change::Loaded => true,
        };
        if is_preset || (is_synced && self.crossfade.is_late_tempo(old_bpm, bpm)) {
            echo.crossfade();
        }
        let readings = self.shell.readings();
        readings.show(&readings.tempo_bpm, bpm);
        if self.settings.latency_samples() != old_latency {
            context.set_latency_samples(self.settings.latency_samples() as u32);
        }
    }

    /// Gives the engine the present values, tempo and note.
    fn set_engine(&mut self) {
        self.settings = delay::settings(&self.keyboard.apply(self.shell.values), self.tempo.bpm());
        self.need = Need::new(&self.settings, self.rate_hz);
        self.echo.iter_mut().for_each(|echo| echo.set(&self.settings));
        let readings = self.shell.readings();
        readings.show(&readings.last_hz, self.keyboard.hz().unwrap_or(0.0));
    }

    /// Plays a block through the engine, and each note at its sample.
    fn play(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: [&[f32]; 2],
        context: &mut impl ProcessContext<Self>,
    ) {
        let len = channels.first().map_or(0, |channel| channel.len());
        let mut done = 0;
        while let Some(event) = context.next_event() {
            let played = notes::translate(&event, context.plugin_api())
                .and_then(|event| self.keyboard.play(event, &self.shell.values));
            let Some(played) = played else { continue };
            let until = (event.timing() as usize).clamp(done, len);
            self.process_part(channels, sidechain, done..until);
            done = until;
            self.set_engine();
            if played == Played::Note {
                self.echo.iter_mut().for_each(Echo::step);
            }
        }
        self.process_part(channels, sidechain, done..len);
    }

    fn process_part(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: [&[f32]; 2],
        part: Range<usize>,
    ) {
        let (Some(echo), [left, rest @ ..]) = (&mut self.echo, channels) else { return };
        let right = rest.first_mut().map(|right| &mut right[part.clone()]);
        let sidechain = sidechain.map(|side| side.get(part.start..).unwrap_or_default());
        echo.process_with_sidechain(&mut left[part], right, sidechain);
    }
}

/// Only what the host gave. The framework's methods work out the rest as if the tempo never changed.
fn host_position(transport: &Transport) -> Option<HostPosition> {
    let rate_hz = f64::from(transport.sample_rate);
    let from_samples = transport.pos_samples.map(|samples| samples as f64 / rate_hz);
    transport.playing.then_some(HostPosition {
        seconds: transport.pos_seconds.or(from_samples),
        beats: transport.pos_beats,
        bpm: transport.tempo,
    })
}

impl Plugin for SliverDelay {
    const NAME: &str = DELAY.name;
    const VENDOR: &str = VENDOR;
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = layouts::DELAY;
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let queues = self.allocator.queues();
        Box::new(move |task| queues.run(task))
    }

    fn params(&self) -> Arc<dyn Params> {
        self.shell.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        self.shell.window()
    }

    fn filter_state(state: &mut PluginState) {
        vet_state(&DELAY, state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.mono_input = layout.main_input_channels == NonZeroU32::new(1);
        let readings = self.shell.readings();
        readings.show(&readings.rate_hz, config.sample_rate.into());
        // Free the old lines first, so that both are never held at once.
        self.echo = None;
        self.shell.update_values();
        self.rate_hz = config.sample_rate.into();
        self.keyboard = Keyboard::default();
        self.set_engine();
        let memory = self.allocator.allocate_now(self.need);
        self.echo.insert(Echo::with_memory(self.rate_hz, memory)).set(&self.settings);
        context.set_latency_samples(self.settings.latency_samples() as u32);
        true
    }

    fn reset(&mut self) {
        self.echo.iter_mut().for_each(Echo::reset);
        if std::mem::take(&mut self.keyboard).hz().is_some() {
            self.set_engine();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.update(buffer.samples(), context);
        let channels = buffer.as_slice();
        if let (true, [left, right]) = (self.mono_input, &mut *channels) {
            right.copy_from_slice(left);
        }
        let readings = self.shell.readings();
        readings.meter(&readings.input, channels);
        let capture = self.shell.capture();
        if capture.is_listened_to()
            && let Some((left, right)) = channels.first().zip(channels.last())
        {
            capture.record(sidechain(aux), [left, right]);
        }
        self.play(channels, sidechain(aux), context);
        let Some(echo) = &self.echo else { return ProcessStatus::Normal };
        let readings = self.shell.readings();
        readings.meter(&readings.output, channels);
        if readings.editor_open.load(Relaxed) {
            readings.show(&readings.ducking_db, (10.0 * echo.ducking_db()).round() / 10.0);
        }
        self.shell.status(echo.tail_samples(), echo.is_silent())
    }
}

impl ClapPlugin for SliverDelay {
    const CLAP_ID: &str = "sliver.delay";
    const CLAP_DESCRIPTION: Option<&str> = Some("A fractional delay that moves without a click");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Delay, ClapFeature::Stereo, ClapFeature::Mono];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        self.shell.parameters.remote_controls(context);
    }
}

impl Vst3Plugin for SliverDelay {
    const VST3_CLASS_ID: [u8; 16] = *b"SliverDelayPlug1";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Delay];
}
