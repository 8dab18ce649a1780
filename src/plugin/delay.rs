//! Sliver Delay as a plugin.

use std::sync::Arc;

use nice_plug::prelude::*;

use super::parameters::vet_state;
use super::shell::{Shell, VENDOR};
use super::window::Window;
use crate::dsp::Echo;
use crate::product::delay::params::DIVISION;
use crate::product::delay::{self, DELAY};
use crate::product::readings::DEFAULT_TEMPO_BPM;

pub struct SliverDelay {
    shell: Shell,
    tempo_bpm: f64,
    latency_samples: usize,
    mono_input: bool,
    /// Made when the sample rate is known.
    echo: Option<Echo>,
}

impl Default for SliverDelay {
    fn default() -> Self {
        Self {
            shell: Shell::new(&DELAY, None),
            tempo_bpm: DEFAULT_TEMPO_BPM,
            latency_samples: 0,
            mono_input: false,
            echo: None,
        }
    }
}

impl SliverDelay {
    /// Keeps the last usable tempo. Returns whether the delay depends on a change in it.
    fn follow_tempo(&mut self, tempo_bpm: Option<f64>) -> bool {
        let usable = |bpm: &f64| bpm.is_finite() && *bpm > 0.0 && *bpm != self.tempo_bpm;
        let Some(bpm) = tempo_bpm.filter(usable) else { return false };
        self.tempo_bpm = bpm;
        let readings = &self.shell.instance.readings;
        readings.show(&readings.tempo_bpm, bpm);
        delay::length_id(&self.shell.values) == DIVISION
    }

    /// Gives the engine the present settings. Returns the latency, if it has changed.
    fn apply_settings(&mut self) -> Option<u32> {
        let settings = delay::settings(&self.shell.values, self.tempo_bpm);
        self.echo.as_mut()?.set(&settings);
        let latency = settings.latency_samples();
        (std::mem::replace(&mut self.latency_samples, latency) != latency).then_some(latency as u32)
    }
}

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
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
    type BackgroundTask = ();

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
        self.echo = Some(Echo::new(config.sample_rate.into()));
        self.shell.update_values();
        self.apply_settings();
        context.set_latency_samples(self.latency_samples as u32);
        true
    }

    fn reset(&mut self) {
        self.echo.iter_mut().for_each(Echo::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if self.shell.instance.take_loaded() {
            self.reset();
        }
        if self.shell.update_values() | self.follow_tempo(context.transport().tempo)
            && let Some(latency) = self.apply_settings()
        {
            context.set_latency_samples(latency);
        }
        let (Some(echo), channels) = (&mut self.echo, buffer.as_slice()) else {
            return ProcessStatus::Normal;
        };
        if let (true, [left, right]) = (self.mono_input, &mut *channels) {
            right.copy_from_slice(left);
        }
        let readings = &self.shell.instance.readings;
        readings.meter(&readings.input, channels);
        if let [left, rest @ ..] = &mut *channels {
            echo.process(left, rest.first_mut().map(|right| &mut **right));
        }
        readings.meter(&readings.output, channels);
        self.shell.status(echo.tail_samples(), false)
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
