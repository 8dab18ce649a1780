//! The framework's handling of a sidechain, on a plugin that only passes its own through.

#![allow(dead_code, unused_imports, reason = "the hosts serve other tests too")]

#[path = "host/clap/mod.rs"]
mod clap_host;
#[path = "host/vst3/mod.rs"]
mod vst3_host;

use std::sync::Arc;

use clap_host::library;

use nice_plug::prelude::*;

#[derive(Default)]
struct Probe;

#[derive(Params)]
struct NoParams {}

impl Plugin for Probe {
    const NAME: &str = "Probe";
    const VENDOR: &str = "";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = "1";
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: NonZeroU32::new(1),
        main_output_channels: NonZeroU32::new(2),
        aux_input_ports: &[new_nonzero_u32(2)],
        ..AudioIOLayout::const_default()
    }];

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams {})
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if let ([left, ..], [side]) = (buffer.as_slice(), &mut *aux.inputs) {
            left.fill(-1.0);
            left.iter_mut().zip(&*side.as_slice()[0]).for_each(|(to, from)| *to = *from);
        }
        ProcessStatus::Normal
    }
}

impl ClapPlugin for Probe {
    const CLAP_ID: &str = "probe";
    const CLAP_DESCRIPTION: Option<&str> = None;
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[];
}

impl Vst3Plugin for Probe {
    const VST3_CLASS_ID: [u8; 16] = *b"SliverProbePlug1";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx];
}

nice_export_clap!(Probe);
nice_export_vst3!(Probe);

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_vst3_sidechain_is_heard_and_may_be_left_off() {
    let mut probe = vst3_host::Plugin::from_factory(GetPluginFactory(), "probe", 48e3, "");
    assert_eq!(
        [&[1, 2][..], &[1, 0], &[1], &[2, 2]].map(|inputs| probe.arrange(inputs, 2)),
        [true, true, true, false]
    );
    assert_eq!(probe.audio.process(&[0.0], vst3_host::Sidechain::Playing(&[0.5])), [0.5]);
    for left_off in [vst3_host::Sidechain::Unlisted, vst3_host::Sidechain::Off] {
        assert_eq!(probe.audio.process(&[0.0], left_off), [-1.0]);
    }
}

#[test]
#[ignore = "needs the patched framework: cargo xtask test"]
fn a_clap_sidechain_is_heard_may_be_left_off_and_keeps_the_ids_of_the_ports() {
    // SAFETY: the framework's entry has the layout that CLAP gives it, as has the host's.
    let entry = unsafe {
        clack_host::prelude::PluginEntry::load_from_raw(
            &*std::ptr::from_ref(&clap_entry).cast(),
            c"probe",
        )
    };
    let mut probe = clap_host::Plugin::from_entry(&entry.unwrap(), "probe", 48e3, "");
    assert_eq!((probe.port_ids(true), probe.port_ids(false)), (vec![0, 1], vec![1]));
    probe.sidechain = vec![0.5];
    assert_eq!([probe.play(&[0.0]), probe.play(&[0.0])], [[0.5], [-1.0]]);
}
