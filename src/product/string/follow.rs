//! Passes the string's automation on to its engine. The plugin and the command line both use it.

use super::settings::settings;
use crate::dsp::Strings;
use crate::product::automation::Automation;

/// Advances the automation by a piece of at most `most` samples, gives the instruments any new
/// settings, and returns the piece's length. Call it with 0 before a note, to apply only the steps
/// that are due.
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
