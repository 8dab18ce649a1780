//! A delay that can be tuned to a sliver of a sample and moved without a click, and a plucked
//! string built on it.
//!
//! With `default-features = false` the crate is only [`dsp`] and [`tuning`]. The default features
//! add the two plugins and the `sliver` command.
//!
//! ```
//! use sliver::dsp::{Delay, Interpolator};
//!
//! let mut delay = Delay::new(48_000, Interpolator::Thiran(4));
//! delay.set_delay(100.37);
//! let mut block = [0.0; 256];
//! block[0] = 1.0;
//! delay.process(&mut block);
//! assert!(block[100] > 0.5);
//! ```

#![warn(missing_docs)]

pub mod dsp;
pub mod tuning;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "plugin")]
mod editor;
#[cfg(feature = "product")]
mod files;
#[cfg(test)]
mod fuzz;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "product")]
mod product;
#[cfg(all(test, feature = "plugin"))]
mod skip;

/// Runs the `sliver` command on this process's arguments.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn command_line() -> std::process::ExitCode {
    #[cfg(feature = "standalone")]
    return cli::main(Some(plugin::standalone::run));
    #[cfg(not(feature = "standalone"))]
    cli::main(None)
}

/// The factory presets of the plugin with this name, for the tests and the benchmark: each one's
/// name, and its values as pairs of a parameter's name and typed text.
#[cfg(feature = "product")]
#[doc(hidden)]
pub fn factory_presets(plugin: &str) -> Vec<(&'static str, Vec<(&'static str, &'static str)>)> {
    let mut presets = Vec::new();
    for product in [&product::delay::DELAY, &product::string::STRING] {
        let groups = product.presets.iter().filter(|_| product.name == plugin);
        for preset in groups.flat_map(|group| group.presets) {
            let values = preset.values.iter().map(|&(id, text)| (product.spec(id).name, text));
            presets.push((preset.name, values.collect()));
        }
    }
    presets
}
