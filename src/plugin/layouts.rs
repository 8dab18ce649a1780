//! The channels that each plugin can have.
//!
//! CLAP projects name a layout by its place in the list, so a new one goes at the end. The first
//! is the default.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames, new_nonzero_u32};

const MONO: &[NonZeroU32] = &[new_nonzero_u32(1)];
const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2)];

pub const DELAY: &[AudioIOLayout] = &[
    layout("Stereo", 2, 2, STEREO),
    layout("Mono to stereo", 1, 2, MONO),
    layout("Mono", 1, 1, MONO),
    layout("Stereo, with a mono sidechain", 2, 2, MONO),
    layout("Mono to stereo, with a stereo sidechain", 1, 2, STEREO),
    layout("Mono, with a stereo sidechain", 1, 1, STEREO),
];

pub const STRING: &[AudioIOLayout] =
    &[layout("Stereo", 0, 2, STEREO), layout("Stereo, with a mono sidechain", 0, 2, MONO)];

const fn layout(
    name: &'static str,
    inputs: u32,
    outputs: u32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
    }
}
