//! The two plugins: their parameters, presets and saved state, and host events turned into calls
//! on [`crate::dsp`].

pub mod bank;
pub mod delay;
pub mod live;
pub mod param;
pub mod preset;
pub mod string;

use nice_plug::prelude::*;

use bank::Bank;
use param::{Id, Spec};

/// Everything that describes one of the plugins. The host's parameters, the editor's controls,
/// presets and the command line's flags all come from here.
pub struct Product {
    pub name: &'static str,
    /// One lower-case word, for file names and commands.
    pub slug: &'static str,
    pub specs: &'static [Spec],
    pub presets: &'static [(&'static str, &'static [(Id, &'static str)])],
    /// Pages of eight knobs for hardware controllers.
    pub pages: &'static [(&'static str, &'static [Id])],
}

impl Product {
    pub fn spec(&self, id: Id) -> &'static Spec {
        &self.specs[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.specs.len()).map(Id)
    }

    /// The parameter with this id or name, in any letter case.
    pub fn find(&self, name: &str) -> Option<Id> {
        let wanted = name.trim().to_lowercase().replace([' ', '_'], "-");
        self.ids().find(|&id| self.spec(id).id == wanted)
    }
}

fn remote_controls(bank: &Bank, context: &mut impl RemoteControlsContext) {
    context.add_section(bank.product.name, |section| {
        for &(name, ids) in bank.product.pages {
            section.add_page(name, |page| {
                ids.iter()
                    .for_each(|&id| bank::with_param!(bank, id, param => page.add_param(param)));
            });
        }
    });
}

// Some hosts load only the first plugin in a library.
nice_export_clap!(delay::SliverDelay, string::SliverString);
nice_export_vst3!(delay::SliverDelay, string::SliverString);
