//! A plugin that does nothing, with the ports of Sliver Delay. What it costs is the cost of the host
//! and the framework, which no plugin built on them can go under.

use std::sync::Arc;

use nice_plug::prelude::*;

#[derive(Default, Params)]
struct NoParams {}

#[derive(Default)]
struct Empty(Arc<NoParams>);

impl Plugin for Empty {
    const NAME: &str = "Empty";
    const VENDOR: &str = "";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = "1";
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: NonZeroU32::new(2),
        main_output_channels: NonZeroU32::new(2),
        aux_input_ports: &[new_nonzero_u32(2)],
        ..AudioIOLayout::const_default()
    }];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Normal
    }
}

impl ClapPlugin for Empty {
    const CLAP_ID: &str = "empty";
    const CLAP_DESCRIPTION: Option<&str> = None;
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::AudioEffect];
}

nice_export_clap!(Empty);
