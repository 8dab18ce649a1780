//! Sliver Delay as a plugin.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;

use super::memory::{Order, Supply};
use super::parameters::vet_state;
use super::shell::{Shell, VENDOR, sidechain};
use super::window::Window;
use crate::dsp::{Echo, EchoSettings, SongPosition};
use crate::product::delay::params::{DIVISION, MOD_SYNC};
use crate::product::delay::{self, DELAY, TempoFollower};

/// How long the edits of a preset may take to come back through the host.
const PRESET_SECONDS: f64 = 0.25;
/// How late after a jump in the song a host may be with the tempo there.
const TEMPO_SECONDS: f64 = 0.05;

pub struct SliverDelay {
    shell: Shell,
    settings: EchoSettings,
    tempo: TempoFollower,
    supply: Supply,
    rate_hz: f64,
    mono_input: bool,
    since_preset_seconds: f64,
    since_jump_seconds: f64,
    /// Made when the sample rate is known.
    echo: Option<Echo>,
}

impl Default for SliverDelay {
    fn default() -> Self {
        Self {
            shell: Shell::new(&DELAY, None),
            settings: EchoSettings::default(),
            tempo: TempoFollower::default(),
            supply: Supply::new(),
            rate_hz: 48e3,
            mono_input: false,
            since_preset_seconds: f64::INFINITY,
            since_jump_seconds: f64::INFINITY,
            echo: None,
        }
    }
}

impl SliverDelay {
    /// Gives the engine the settings, the tempo and the place in the song, for a block of `len`.
    fn update(&mut self, len: usize, context: &mut impl ProcessContext<Self>) {
        let (seconds, old_bpm) = (len as f64 / self.rate_hz, self.tempo.bpm());
        if self.shell.instance.take_preset() {
            self.since_preset_seconds = 0.0;
        }
        let (loaded, moved) = (self.shell.instance.take_loaded(), self.shell.update_values());
        self.tempo.follow(context.transport().tempo, seconds);
        if moved || self.tempo.bpm() != old_bpm {
            self.set(moved, loaded, old_bpm, context);
        }
        let Some(echo) = &mut self.echo else { return };
        // A call with no samples has no transport.
        if len > 0 && echo.follow_song(position(context.transport())) {
            self.since_jump_seconds = 0.0;
        }
        self.since_jump_seconds += seconds;
        self.since_preset_seconds += seconds;

        if let Some(order) = self.supply.serve(echo, self.rate_hz, self.settings.oversampling) {
            context.execute_background(order);
        }
    }

    /// Takes a new tempo, or parameters that have `moved`, perhaps as a state was `loaded`.
    #[inline(never)]
    fn set(
        &mut self,
        moved: bool,
        loaded: bool,
        old_bpm: f64,
        context: &mut impl ProcessContext<Self>,
    ) {
        let Some(echo) = &mut self.echo else { return };
        let (bpm, values, readings) =
            (self.tempo.bpm(), &self.shell.values, &self.shell.instance.readings);
        let in_beats = bpm != old_bpm && delay::length_id(values) == DIVISION;
        let old_latency = self.settings.latency_samples();
        if moved || in_beats || values.is_on(MOD_SYNC) {
            self.settings = delay::settings(values, bpm);
            echo.set(&self.settings);
        }
        let late_tempo = in_beats
            && self.since_jump_seconds < TEMPO_SECONDS
            && (bpm / old_bpm - 1.0).abs() > 0.005;
        if late_tempo || (moved && (loaded || self.since_preset_seconds < PRESET_SECONDS)) {
            echo.crossfade();
        }
        if bpm != old_bpm {
            readings.show(&readings.tempo_bpm, bpm);
        }
        if self.settings.latency_samples() != old_latency {
            context.set_latency_samples(self.settings.latency_samples() as u32);
        }
    }
}

fn position(transport: &Transport) -> Option<SongPosition> {
    let seconds = transport.playing.then(|| transport.pos_seconds())??;
    Some(SongPosition { seconds, beats: transport.pos_beats().unwrap_or(2.0 * seconds) })
}

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    const MONO: &[NonZeroU32] = &[new_nonzero_u32(1)];
    const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2)];
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: if inputs == 1 { MONO } else { STEREO },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for SliverDelay {
    const NAME: &str = DELAY.name;
    const VENDOR: &str = VENDOR;
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 2), layout(1, 1)];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = Order;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let hatch = self.supply.hatch.clone();
        Box::new(move |order| hatch.carry_out(order))
    }

    fn params(&self) -> Arc<dyn Params> {
        self.shell.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(self.shell.window())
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
        let readings = &self.shell.instance.readings;
        readings.show(&readings.rate_hz, config.sample_rate.into());
        // Free the old lines first, so that both are never held at once.
        self.echo = None;
        self.shell.update_values();
        (self.rate_hz, self.settings) =
            (config.sample_rate.into(), delay::settings(&self.shell.values, self.tempo.bpm()));
        let memory = self.supply.first(self.rate_hz, self.settings.oversampling);
        self.echo.insert(Echo::with_memory(self.rate_hz, memory)).set(&self.settings);
        context.set_latency_samples(self.settings.latency_samples() as u32);
        true
    }

    fn reset(&mut self) {
        self.echo.iter_mut().for_each(Echo::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.update(buffer.samples(), context);
        let (Some(echo), channels) = (&mut self.echo, buffer.as_slice()) else {
            return ProcessStatus::Normal;
        };
        if let (true, [left, right]) = (self.mono_input, &mut *channels) {
            right.copy_from_slice(left);
        }
        let readings = &self.shell.instance.readings;
        readings.meter(&readings.input, channels);
        let capture = &self.shell.instance.capture;
        if capture.is_listened_to()
            && let Some((left, right)) = channels.first().zip(channels.last())
        {
            capture.record(sidechain(aux), [left, right]);
        }
        if let [left, rest @ ..] = &mut *channels {
            echo.process(left, rest.first_mut().map(|right| &mut **right));
        }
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
