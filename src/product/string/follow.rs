//! Passes the string's automation on to its engine. The plugin and the command line both use it.

use super::settings::settings;
use crate::dsp::Strings;
use crate::product::automation::Automation;

/// Advances the automation by at most `most` samples, gives the instruments any new settings, and
/// returns how many samples it advanced. Before starting a note, call this with `most` at 0, to
/// apply only the parameter steps that are due on that sample.
pub fn follow<'a>(
    automation: &mut Automation,
    most: usize,
    instruments: impl IntoIterator<Item = &'a mut Strings>,
) -> usize {
    let piece = automation.advance(most);
    if let Some(change) = piece.change {
        let settings = settings(automation.values());
        instruments.into_iter().for_each(|strings| strings.set_with(&settings, change));
    }
    piece.len
}
