//! The plugins as applications.

use nice_plug::prelude::nice_export_standalone_with_args as standalone;

use super::delay::SliverDelay;
use super::patched::IS_PATCHED;
use super::string::SliverString;

/// Runs the product with this slug until its window is closed. Returns false if it cannot start.
pub fn run(slug: &str, arguments: Vec<String>) -> bool {
    if !IS_PATCHED {
        eprintln!(
            "sliver: warning: this build lacks the repairs to its plugin framework. \
             In a clone, `cargo xtask install --apps` makes one that has them"
        );
    }
    if slug == "delay" {
        standalone::<SliverDelay, _>(arguments)
    } else {
        standalone::<SliverString, _>(arguments)
    }
}
